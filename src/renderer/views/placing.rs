//! Where each field lies in a view, and which of its batches the view has.

use super::GpuView;
use super::shadows::receives;
use super::sight::Sight;
use crate::passes::structs;
use crate::passes::variants::{Casts, Variant};
use crate::passes::work::{BatchWork, FieldWork, PlantWork};
use crate::renderer::effects::ViewEffects;
use crate::renderer::fields::bounds::Showing;
use crate::renderer::fields::uniform::words;
use crate::renderer::snapshot::Frame;
use crate::renderer::streaming::cache::TileCache;
use crate::{Cull, FieldId, Result, Stage};

impl GpuView {
    /// Places every field, and lists the batches of those that the view can see.
    pub(super) fn place_fields(
        &mut self,
        (frame, tiles): (&Frame, &[(FieldId, TileCache)]),
        cull: &Cull,
        sight: Sight,
        uniform: &structs::View,
    ) -> Result<()> {
        self.work.fields.clear();
        self.work.batches.clear();
        self.placements.clear();
        self.parts.clear();
        // For those out of view too, so that turning the camera allocates nothing.
        let batches = frame.fields.iter().flat_map(|(_, placed)| &placed.gpu.batches);
        self.parts.reserve(batches.map(|batch| batch.shapes.parts as usize).sum());
        self.slots[frame.slot].unseen = 0;
        self.work.grounds.clear();
        self.tables.far_grounds.clear();
        let eye = sight.viewpoint;
        let in_view = |variant| Variant {
            has_motion: uniform.motion_offset > 0,
            receives: receives(cull),
            has_lights: uniform.light_count > 0,
            plays: ViewEffects::are_at_play(uniform),
            casts: if cull.caster.is_some() { Casts::Always } else { Casts::Never },
            ..variant
        };
        let has_lod = uniform.stages & Stage::Lod.bit() != 0;
        // A shadow view need not visit patches that are too far away to cast.
        let range =
            if cull.caster.is_some() { uniform.range.min(uniform.shadow_range) } else { uniform.range };
        for (index, (id, placed)) in frame.fields.iter().enumerate() {
            let field = &placed.gpu;
            let (mut placement, origin) =
                placed.placement(frame.conditions.axes, frame.conditions.anchor_near(eye), eye, range)?;
            frame.marks.place(*id, origin, &mut placement);
            placement.first_batch = self.work.batches.len() as u32;
            if let Some(ground) =
                field.ground().filter(|_| cull.caster.is_none() && !placed.host_paints(false))
            {
                let (ground, later) = ((index, placed, in_view(ground)), frame.fields.len() - index - 1);
                self.tables.far_grounds.add(
                    ground,
                    (&mut placement, origin),
                    uniform,
                    later,
                    &mut self.work.grounds,
                );
            }
            let shown = match field.bounds.showing(&placement, uniform, range) {
                Showing::Seen => {
                    let tiles = tiles.iter().find(|(known, _)| known == id).map(|(_, tiles)| tiles);
                    placed.shown((&placement, uniform, range), origin, tiles)
                }
                Showing::Unseen(blades) => {
                    placement.patch_counts = [0; 2];
                    self.slots[frame.slot].unseen += blades;
                    0
                }
            };
            let batches = field.batches.iter().enumerate().filter(|(_, batch)| batch.species & shown != 0);
            placement.shown = words(shown);
            placement.shown_batches = words(batches.clone().map(|(index, _)| 1 << index).sum());
            self.placements.push(placement);

            self.work.fields.push(FieldWork {
                index: index as u32,
                set: field.sets.handles[0],
                surface: field.batches[0].variant.surface,
                patch_count: placement.patch_counts[0] * placement.patch_counts[1],
                species_count: shown.count_ones(),
                cull_patches: Default::default(),
            });
            self.work.batches.extend((placement.first_batch..).zip(batches).map(|(number, (_, batch))| {
                let shapes = structs::Shapes { first_part: self.parts.len() as u32, ..batch.shapes };
                self.parts.extend(batch.plant.iter().flat_map(|plant| &*plant.parts));
                BatchWork {
                    number,
                    field: index,
                    first_species: batch.species.trailing_zeros(),
                    variant: Variant {
                        has_maps: batch.variant.has_maps || frame.conditions.wind.map.is_some(),
                        ..in_view(batch.variant)
                    },
                    generate_blades: Default::default(),
                    shapes: if has_lod { shapes } else { shapes.without_lod() },
                    plant: batch.plant.as_ref().map(|plant| PlantWork {
                        vertices: *plant.vertices.handle,
                        indices: *plant.indices.handle,
                        set: field.sets.handles[batch.set],
                    }),
                }
            }));
        }
        self.shapes.clear();
        self.shapes.extend(self.work.batches.iter().map(|batch| batch.shapes));
        Ok(())
    }
}
