//! A view on the GPU: its buffers, and what it holds in the current frame.

mod budget;
mod counters;
mod descriptors;
mod far_ground;
pub mod shadows;
pub mod sight;
pub mod uniform;

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use glam::DMat4;

use super::effects::ViewEffects;
use super::fields::bounds::Showing;
use super::fields::uniform::words;
use super::shared::Shared;
use super::snapshot::Frame;
use super::streaming::cache::TileCache;
use crate::camera::Raster;
use crate::constants::{self, BUCKETS, CHUNK_SIZE, MAX_BATCHES, MAX_BUDGET, RINGS};
use crate::gpu::retired::Retired;
use crate::gpu::{Buffer, Commands, Gpu, Sets};
use crate::passes::structs::{self, Batch, Counters, Placement, Record, Scratch, Shapes};
use crate::passes::variants::{Casts, Variant};
use crate::passes::work::{BatchWork, FieldWork, PyramidWork, ViewWork};
use crate::{CommandCounts, Cull, Error, Features, FieldId, Result, Stage, Stats};
use budget::{Allowance, Budget};
use counters::stats_from;
use descriptors::{Tables, Uniforms};
use shadows::receives;
use sight::Sight;
use uniform::view_uniform;

/// The most fields in a renderer: their placements must fit in one vkCmdUpdateBuffer.
pub const MAX_FIELDS: usize = constants::MAX_FIELDS as usize;
const COUNTERS_BYTES: u64 = size_of::<Counters>() as u64;

/// The size of a view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ViewDesc {
    /// The most blades that the view generates in a frame, at 34 bytes each: from 256 to 4,194,000. Where more are wanted, all
    /// species thin together, and [`Stats::dropped`] counts the loss. The default, 0, grows and shrinks to fit, up to 143 MB.
    pub budget: u32,
    /// Whether the view keeps each blade as it was a frame ago too, for motion vectors. That takes 32 bytes
    /// more for each, and halves the greatest budget.
    pub motion: bool,
}

impl ViewDesc {
    /// The greatest budget.
    pub const MAX_BUDGET: u32 = MAX_BUDGET;

    /// A view with this budget.
    pub fn new(budget: u32) -> Self {
        Self { budget, motion: false }
    }
}

impl Default for ViewDesc {
    fn default() -> Self {
        Self::new(0)
    }
}

/// A buffer that is replaced when a frame needs another size.
struct Growing {
    name: String,
    usage: Usage,
    buffer: Buffer,
}

impl Growing {
    fn new(gpu: &Arc<Gpu>, name: String, usage: Usage, size: u64) -> Result<Self> {
        let buffer = Buffer::on_device(gpu, &name, size, usage)?;
        Ok(Self { name, usage, buffer })
    }

    fn reserve(&mut self, gpu: &Arc<Gpu>, size: u64, retired: &mut Retired, frame: u64) -> Result<()> {
        /// It is not made anew to save less than this.
        const SMALL_BYTES: u64 = 1 << 19;
        let limit = u64::from(gpu.limits.max_storage_buffer_range);
        if size > limit {
            return Err(Error::Unsupported(format!(
                "{} needs {size} bytes, and this device's buffers end at {limit}: lower quality.range",
                self.name
            )));
        }
        if size > self.buffer.size || 3 * size + SMALL_BYTES < self.buffer.size {
            // With room to spare, because the patches in range vary as the eye moves.
            self.resize(gpu, (size + size / 8).min(limit) & !3, retired, frame)?;
        }
        Ok(())
    }

    fn resize(&mut self, gpu: &Arc<Gpu>, size: u64, retired: &mut Retired, frame: u64) -> Result<()> {
        if size != self.buffer.size {
            let other = Buffer::on_device(gpu, &self.name, size, self.usage)?;
            retired.keep(frame, std::mem::replace(&mut self.buffer, other));
        }
        Ok(())
    }
}

/// The large buffers exist once, not once for each frame in flight: a barrier orders one frame's use after the last's.
pub struct GpuView {
    pub desc: ViewDesc,
    budget: Budget,
    blades: Growing,
    commands: Buffer,
    scratch: Growing,
    pyramid: Growing,
    /// For each frame in flight, as the slots are, and with multiview as many again for second eyes. A set names the host's images.
    sets: Sets,
    slots: Vec<Slot>,

    tables: Tables,
    placements: Vec<Placement>,
    shapes: Vec<Shapes>,
    cleared_bytes: u64,
    pub work: ViewWork,
    pub culled: Option<CulledAs>,
    pub stats: Option<Stats>,
}

/// What a view has for one frame in flight.
struct Slot {
    uniforms: Uniforms,
    /// The counters on their way back.
    readback: Buffer,
    is_pending: bool,
    /// The blades in range of the fields that were wholly out of view.
    unseen: u64,
    allowance: Allowance,
}

/// How a view was last culled.
#[derive(Clone, Copy)]
pub struct CulledAs {
    pub frame: u64,
    pub raster: Raster,
    pub is_shadow: bool,
    pub cascades_cast: usize,
    pub steady_clip_from_world: DMat4,
}

impl GpuView {
    pub fn new(
        shared: &Shared,
        key: u64,
        desc: &ViewDesc,
        frames_in_flight: u32,
        features: Features,
    ) -> Result<Self> {
        let budget = Budget::new(desc)?;
        let gpu = &shared.gpu;
        let name = |part: &str| format!("view {key} {part}");
        let buffer = |part, size: usize, usage| Buffer::on_device(gpu, &name(part), size as u64, usage);
        let scratch_usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let slot = |_| {
            Ok(Slot {
                uniforms: Uniforms::new(gpu, &name("uniforms"))?,
                readback: Buffer::for_readback(gpu, &name("counters"), COUNTERS_BYTES)?,
                is_pending: false,
                unseen: 0,
                allowance: Allowance::default(),
            })
        };
        Ok(Self {
            desc: desc.clone(),
            budget,
            blades: Growing::new(
                gpu,
                name("blades"),
                Usage::STORAGE_BUFFER,
                record_bytes(desc, desc.budget),
            )?,
            commands: buffer(
                "commands",
                size_of::<structs::Commands>() + MAX_BATCHES as usize * size_of::<Batch>(),
                Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER | Usage::TRANSFER_DST,
            )?,
            scratch: Growing::new(gpu, name("scratch"), scratch_usage, 0)?,
            pyramid: Growing::new(gpu, name("pyramid"), Usage::STORAGE_BUFFER, 0)?,
            sets: Sets::new(
                gpu,
                &name("set"),
                &shared.layouts.view,
                frames_in_flight << u32::from(features.multiview),
            )?,
            slots: (0..frames_in_flight).map(slot).collect::<Result<_>>()?,
            tables: Tables::default(),
            placements: Vec::with_capacity(MAX_FIELDS),
            shapes: Vec::with_capacity(MAX_BATCHES as usize),
            cleared_bytes: 0,
            work: ViewWork {
                fields: Vec::with_capacity(MAX_FIELDS),
                batches: Vec::with_capacity(MAX_BATCHES as usize),
                grounds: Vec::with_capacity(MAX_FIELDS),
                ..Default::default()
            },
            culled: None,
            stats: None,
        })
    }

    /// Does all that can fail before any command is recorded. Allocates only if a buffer must grow.
    pub fn prepare(
        &mut self,
        shared: &Shared,
        (frame, tiles): (&Frame, &[(FieldId, TileCache)]),
        cull: &Cull,
        sight: Sight,
        retired: &mut Retired,
    ) -> Result<()> {
        let mut uniform = view_uniform(
            cull,
            &frame.conditions,
            frame.landscape(),
            sight,
            self.culled.map(|culled| culled.steady_clip_from_world),
        );
        self.tables.effects.gather(frame, cull, frame.conditions.anchor_near(sight.viewpoint), &mut uniform);
        self.work.trampling = self.tables.effects.felt.trampling(&uniform).filter(|_| cull.caster.is_none());
        self.work.has_trails = uniform.has_trails != 0;
        let allowance = self.budget.for_frame(frame, cull, sight);
        self.blades.resize(&shared.gpu, record_bytes(&self.desc, allowance.slots), retired, frame.number)?;
        (uniform.budget, uniform.thrift, self.slots[frame.slot].allowance) =
            (allowance.slots, allowance.thrift, allowance);
        uniform.motion_offset = if self.desc.motion && cull.caster.is_none() { uniform.budget } else { 0 };

        self.place_fields((frame, tiles), cull, sight, &uniform)?;
        uniform.bucket_count = self.work.batches.len() as u32 * BUCKETS;
        uniform.first_histogram_word = 4 * uniform.bucket_count;
        uniform.first_cursor_word = uniform.first_histogram_word + RINGS * uniform.bucket_count;
        uniform.first_chunk_word = uniform.first_cursor_word + RINGS * uniform.bucket_count;

        let raster = cull.raster();
        let occluders = cull.occluders.filter(|_| uniform.stages & Stage::Occlusion.bit() != 0);
        self.work.pyramid =
            occluders.map(|depth| PyramidWork::new(raster.covered_size(), raster.depth_order, depth.samples));
        if let Some(pyramid) = &self.work.pyramid {
            (uniform.pyramid_levels, uniform.pyramid_level_count) = (pyramid.levels, pyramid.level_count);
            uniform.second_pyramid_texel = cull.second_occluders.map_or(0, |_| pyramid.texel_count);
            let texels = u64::from(uniform.second_pyramid_texel + pyramid.texel_count);
            self.pyramid.reserve(&shared.gpu, 4 * texels, retired, frame.number)?;
        }

        let mut words = u64::from(uniform.first_chunk_word + 2 * uniform.budget.div_ceil(CHUNK_SIZE));
        for (placement, field) in self.placements.iter_mut().zip(&self.work.fields) {
            placement.first_patch_word = words as u32;
            words += u64::from(field.patch_count) * u64::from(1 + field.species_count);
        }
        self.tables.set_view(&uniform, &self.placements);
        let bytes_to = |word: u64| size_of::<Scratch>() as u64 + 4 * word;
        self.cleared_bytes = bytes_to(uniform.first_cursor_word.into());
        self.scratch.reserve(&shared.gpu, bytes_to(words), retired, frame.number)?;

        self.work.layout = *shared.layouts.pipeline;
        self.work.set = self.sets.handles[frame.slot];
        self.work.commands = *self.commands.handle;
        self.work.second_set =
            cull.second_occluders.map(|_| self.sets.handles[self.slots.len() + frame.slot]);
        let storage = [&self.blades.buffer, &self.scratch.buffer, &self.commands, &self.pyramid.buffer];
        let eyes = [(self.work.set, cull.occluders)]
            .into_iter()
            .chain(self.work.second_set.map(|set| (set, cull.second_occluders)));
        for (set, occluders) in eyes {
            let descriptors = descriptors::of_view(
                shared,
                frame,
                &self.slots[frame.slot].uniforms,
                storage,
                cull.shadows,
                occluders,
                self.work.draws_read_trails(),
            );
            shared.layouts.view.write(&shared.gpu, set, &descriptors);
        }
        Ok(())
    }

    /// Places every field, and lists the batches of those that the view can see.
    fn place_fields(
        &mut self,
        (frame, tiles): (&Frame, &[(FieldId, TileCache)]),
        cull: &Cull,
        sight: Sight,
        uniform: &structs::View,
    ) -> Result<()> {
        self.work.fields.clear();
        self.work.batches.clear();
        self.placements.clear();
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
                BatchWork {
                    number,
                    field: index,
                    first_species: batch.species.trailing_zeros(),
                    variant: Variant {
                        has_maps: batch.variant.has_maps || frame.conditions.wind.map.is_some(),
                        ..in_view(batch.variant)
                    },
                    generate_blades: Default::default(),
                    shapes: if has_lod { batch.shapes } else { batch.shapes.without_lod() },
                    plant: batch
                        .plant
                        .as_ref()
                        .map(|buffers| buffers.each_ref().map(|buffer| *buffer.handle)),
                }
            }));
        }
        self.shapes.clear();
        self.shapes.extend(self.work.batches.iter().map(|batch| batch.shapes));
        Ok(())
    }

    /// Writes the uniforms and the shapes, and clears the counters.
    pub fn record_reset(&self, commands: Commands, slot: usize) {
        self.tables.record(commands, &self.slots[slot].uniforms);
        if !self.shapes.is_empty() {
            commands.update(&self.commands, 0, bytemuck::cast_slice(&self.shapes));
        }
        commands.zero(&self.scratch.buffer, self.cleared_bytes);
    }

    pub fn record_readback(&self, commands: Commands, slot: usize) {
        commands.copy(&self.scratch.buffer, *self.slots[slot].readback.handle, 0, COUNTERS_BYTES);
    }

    pub fn mark_culled(&mut self, frame: &Frame, cull: &Cull) {
        self.slots[frame.slot].is_pending = true;
        self.culled = Some(CulledAs {
            frame: frame.number,
            raster: cull.drawn_raster(),
            is_shadow: cull.caster.is_some(),
            cascades_cast: cull.cascades_cast(),
            steady_clip_from_world: cull.camera.steady_clip_from_world(),
        });
    }

    /// Takes the counters of the finished frame in `slot`, if the view was culled in it.
    pub fn collect_stats(&mut self, slot: usize, commands: CommandCounts) {
        let slot = &mut self.slots[slot];
        if std::mem::take(&mut slot.is_pending)
            && let Ok(bytes) = slot.readback.memory.read()
        {
            let counters: Counters = bytemuck::pod_read_unaligned(&bytes[..COUNTERS_BYTES as usize]);
            let stats = stats_from(counters, slot.unseen, commands);
            let around = (slot.unseen == 0).then(|| counters.sum(constants::AROUND));
            let is_settled = self.budget.learn(slot.allowance, &stats, counters.wanted, around);
            self.stats = Some(Stats { budget: slot.allowance.slots.into(), is_settled, ..stats });
        }
    }

    pub fn bytes(&self) -> u64 {
        let own = [&self.blades.buffer, &self.commands, &self.scratch.buffer, &self.pyramid.buffer];
        own.into_iter()
            .chain(self.slots.iter().flat_map(|slot| [&slot.uniforms.buffer, &slot.readback]))
            .map(|buffer| buffer.memory.size)
            .sum()
    }
}

fn record_bytes(desc: &ViewDesc, slots: u32) -> u64 {
    u64::from(slots << u32::from(desc.motion)) * size_of::<Record>() as u64
}
