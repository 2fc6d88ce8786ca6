//! Adding, changing and removing fields.

use std::sync::Arc;

use glam::DMat4;

use crate::camera::matrix;
use crate::constants::MAX_BATCHES;
use crate::gpu::Uploads;
use crate::passes::variants::Uses;
use crate::renderer::effects::marks::ledgers::home_of;
use crate::renderer::fields::GpuField;
use crate::renderer::fields::placement::{PlacedField, check_transform};
use crate::renderer::streaming::cache::TileCache;
use crate::renderer::views::MAX_FIELDS;
use crate::{Error, Field, FieldId, HostMaps, Renderer, Result};

impl Renderer {
    /// Adds a field at the world's origin. A renderer holds up to 64.
    pub fn add_field(&mut self, field: &Field) -> Result<FieldId> {
        if self.fields.iter().len() == MAX_FIELDS {
            return Err(Error::invalid("field", format!("a renderer holds at most {MAX_FIELDS}")));
        }
        let gpu = self.upload_field(FieldId(self.fields.next_key()), field, HostMaps::default(), None)?;
        let id = FieldId(self.fields.insert(PlacedField {
            gpu,
            world_from_field: DMat4::IDENTITY,
            world_from_field_before: None,
            is_bound: Arc::default(),
            tiled: None,
            velocity_of: DMat4::ZERO,
        }));
        self.marks.ledgers.newcomers.push(id);
        self.match_marks();
        Ok(id)
    }

    /// Replaces what a field is. If `field` is an edited clone of what it was, only the edits are uploaded.
    pub fn update_field(&mut self, id: FieldId, field: &Field) -> Result<()> {
        let placed = self.fields.get(id.0)?;
        check_transform(placed.world_from_field, &field.surface)?;
        self.replace_field(id.0, field, placed.gpu.host)
    }

    pub(super) fn replace_field(&mut self, key: u64, field: &Field, host: HostMaps) -> Result<()> {
        let before = self.fields.get(key)?.gpu.clone();
        if (&before.field, before.host) != (field, host) {
            self.fields.get_mut(key)?.gpu = self.upload_field(FieldId(key), field, host, Some(&before))?;
            self.retired.keep(self.frame.number, before);
        }
        Ok(())
    }

    fn upload_field(
        &mut self,
        id: FieldId,
        field: &Field,
        host: HostMaps,
        before: Option<&GpuField>,
    ) -> Result<Arc<GpuField>> {
        // Kept apart until all has gone well, so that a failure leaves nothing behind.
        let mut uploads = Uploads::default();
        let uploaded = GpuField::new(&self.shared, &mut uploads, field, host, before)?;
        let others =
            self.fields.iter().filter(|(key, _)| *key != id.0).map(|(_, placed)| placed.gpu.batches.len());
        if others.sum::<usize>() + uploaded.batches.len() > MAX_BATCHES as usize {
            let problem =
                format!("of all fields together are over {MAX_BATCHES}, counting each field's blades as one");
            return Err(Error::invalid("species", problem));
        }
        let batches = |field: &GpuField| Vec::from_iter(field.variants());
        if before.is_none_or(|before| batches(before) != batches(&uploaded)) {
            self.make_pipelines(Uses::default(), batches(&uploaded))?;
        }
        self.follow_tiles(id, &uploaded)?;
        self.uploads.push(uploads);
        Ok(Arc::new(uploaded))
    }

    /// Gives a field the cache of tiles that it needs, and those their paint.
    fn follow_tiles(&mut self, id: FieldId, uploaded: &GpuField) -> Result<()> {
        let (gpu, surface, paint) = (&self.shared.gpu, &uploaded.field.surface, &uploaded.tile_paint);
        let mut known = self.tile_caches.iter_mut().find(|(field, _)| *field == id).map(|(_, tiles)| tiles);
        let is_same = |tiles: &TileCache| {
            surface.tiling().is_some_and(|tiling| tiles.takes(tiling, surface.patch_size()))
        };
        if known.as_deref().is_some_and(|tiles| !tiles.is_empty() && !is_same(tiles)) {
            let problem = "and patch_size cannot change while the terrain has tiles: remove them first";
            return Err(Error::invalid("terrain.tiles", problem));
        }
        let has_atlas = |tiles: &mut &mut TileCache| {
            is_same(tiles) && uploaded.atlas.as_ref().is_some_and(|atlas| Arc::ptr_eq(atlas, &tiles.atlas))
        };
        if let Some(tiles) = known.take_if(has_atlas) {
            return tiles.repaint(gpu, paint, None, self.finished_frame);
        }
        let fresh = uploaded.atlas.clone().zip(surface.tiling()).map(|(atlas, tiling)| {
            let mut tiles = TileCache::new(gpu, atlas, tiling.clone(), self.frames_in_flight)?;
            tiles.repaint(gpu, paint, known.as_deref(), self.finished_frame).map(|()| tiles)
        });
        let fresh = fresh.transpose()?;
        self.retire_tiles(id);
        self.tile_caches.extend(fresh.map(|tiles| (id, tiles)));
        Ok(())
    }

    fn retire_tiles(&mut self, id: FieldId) {
        self.tile_caches
            .extract_if(.., |(field, _)| *field == id)
            .for_each(|tiles| self.retired.keep(self.frame.number, tiles));
    }

    /// Moves and turns a field with its grass, cuts and trails, and scales a mesh or points. The matrix is column-major.
    /// This uploads nothing. Blades keep their size and density in the world.
    pub fn move_field(&mut self, id: FieldId, world_from_field: [impl Into<f64>; 16]) -> Result<()> {
        let (placed, world_from_field) = (self.fields.get_mut(id.0)?, matrix(world_from_field));
        check_transform(world_from_field, &placed.gpu.field.surface)?;
        placed.world_from_field = world_from_field;
        if self.marks.ledgers.newcomers.contains(&id) {
            self.match_marks();
        }
        Ok(())
    }

    /// Removes a field. Its cuts are kept for one that takes its place.
    pub fn remove_field(&mut self, id: FieldId) -> Result<()> {
        self.retire_tiles(id);
        let placed = self.fields.remove(id.0)?;
        self.marks.ledgers.disown(id, home_of(&placed, self.frame.conditions.axes, self.origin));
        self.marks.has_staged_cuts = false;
        self.retired.keep(self.frame.number, placed);
        Ok(())
    }
}
