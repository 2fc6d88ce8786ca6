//! Which tiles a streamed terrain has, and those that are on their way to the GPU.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2};

use super::atlas::TileAtlas;
use crate::field::directory::{self, Entry};
use crate::field::tile_paint::TilePaint;
use crate::field::weights::SpeciesSet;
use crate::gpu::{Buffer, Commands, Gpu};
use crate::{Error, Result, Tile, Tiling};

/// A tile takes this long to grow in.
const GROWTH_SECONDS: f32 = 0.75;
/// So much staging memory is kept for the next tiles.
const SPARE_BYTES: u64 = 4 << 20;

struct CachedTile {
    slot: u32,
    /// As the host gave it, and with its paint, which queries read.
    given: Tile,
    tile: Tile,
    /// From 0 to 1.
    age: f32,
    /// Its bytes, until a frame has recorded their copy.
    staged: Option<Buffer>,
}

pub struct TileCache {
    pub atlas: Arc<TileAtlas>,
    /// The terrain's own. The atlas has room for its paint too.
    tiling: Tiling,
    paint: TilePaint,
    tiles: BTreeMap<[i32; 2], CachedTile>,
    free_slots: Vec<u32>,
    /// Staging buffers, each with the last frame that reads it, oldest first.
    used: VecDeque<(u64, Buffer)>,
    entries: Vec<Entry>,
    /// For each frame in flight, the directory on its way.
    directories: Vec<Buffer>,
    /// Whether the GPU's directory is out of date.
    pub has_changed: bool,
    /// Tiles that are there from the first frame need not grow in.
    has_shown: bool,
}

fn spare_count(tile_bytes: u64) -> usize {
    (SPARE_BYTES / tile_bytes).min(16) as usize
}

impl TileCache {
    pub fn new(gpu: &Arc<Gpu>, atlas: Arc<TileAtlas>, tiling: Tiling, frames_in_flight: u32) -> Result<Self> {
        let entries = vec![[0; 4]; atlas.directory_entries()];
        let directory = |_| Buffer::for_upload(gpu, "directory of tiles", 16 * entries.len() as u64);
        Ok(Self {
            directories: (0..frames_in_flight).map(directory).collect::<Result<_>>()?,
            entries,
            tiling,
            paint: TilePaint::default(),
            tiles: BTreeMap::new(),
            free_slots: (0..atlas.tiling.capacity).rev().collect(),
            used: VecDeque::new(),
            has_changed: false,
            has_shown: false,
            atlas,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.tiles.is_empty()
    }

    /// The box of its tiles in the terrain's space.
    pub fn bounds(&self, [zero, one]: [f32; 2]) -> Option<[DVec3; 2]> {
        let size = f64::from(self.atlas.tiling.size);
        let boxes = self.tiles.iter().map(|(&[x, z], resident)| {
            [0, 1].map(|end| {
                let [x, z] = [x, z].map(|index| (f64::from(index) + end as f64) * size);
                DVec3::new(x, (zero + resident.tile.heights[end] * (one - zero)).into(), z)
            })
        });
        boxes.reduce(|all, one| [all[0].min(one[0]), all[1].max(one[1])])
    }

    /// The species that may grow within a box of the terrain's XZ.
    pub fn present_within(&self, corners: [DVec2; 2]) -> SpeciesSet {
        let [least, greatest] = corners.map(|corner| corner / f64::from(self.atlas.tiling.size));
        let [first, last] = [least, greatest].map(|corner| corner.floor().as_ivec2());
        let tiles = (first.x..=last.x).flat_map(|x| self.tiles.range([x, first.y]..=[x, last.y]));
        tiles.fold(0, |all, (&place, resident)| {
            all | resident
                .tile
                .presence
                .within([least, greatest].map(|corner| (corner - IVec2::from(place).as_dvec2()).as_vec2()))
        })
    }

    pub fn tile(&self, place: [i32; 2]) -> Option<&Tile> {
        self.tiles.get(&place).map(|resident| &resident.tile)
    }

    /// Whether tiles that were prepared for these are its own.
    pub fn takes(&self, tiling: &Tiling, patch_size: f32) -> bool {
        *tiling == self.tiling && self.atlas.fits(&self.atlas.tiling, patch_size)
    }

    /// Gives its tiles this paint, and takes in those of another cache.
    pub fn repaint(
        &mut self,
        gpu: &Arc<Gpu>,
        paint: &TilePaint,
        from: Option<&Self>,
        finished_frame: u64,
    ) -> Result<()> {
        let before = std::mem::replace(&mut self.paint, paint.clone());
        let changed = self
            .tiles
            .iter()
            .filter(|(place, _)| before != *paint && paint.differs(&before, **place, self.tiling.size));
        let all = changed.chain(from.into_iter().flat_map(|other| &other.tiles));
        let all = Vec::from_iter(all.map(|(&place, own)| (place, own.given.clone())));
        let put = all.iter().try_for_each(|(place, tile)| self.put(gpu, *place, tile, finished_frame));
        put.inspect_err(|_| self.paint = before)
    }

    pub fn put(&mut self, gpu: &Arc<Gpu>, place: [i32; 2], given: &Tile, finished_frame: u64) -> Result<()> {
        if !self.takes(&given.tiling, given.patch_size) {
            return Err(Error::invalid(
                "tile",
                "was prepared for another tiling or patch_size than the field has",
            ));
        }
        let known = self.tiles.get(&place).map(|resident| (resident.slot, resident.age));
        let fresh = self.free_slots.last().map(|&slot| (slot, f32::from(!self.has_shown)));
        let Some((slot, age)) = known.or(fresh) else {
            let capacity = self.atlas.tiling.capacity;
            return Err(Error::invalid(
                "tile",
                format!(
                    "does not fit: the terrain has all {capacity} of its tiles.capacity, so remove one first"
                ),
            ));
        };
        let is_bare = self.paint == TilePaint::default();
        let tile = if is_bare { given.clone() } else { self.paint.over(given, place, &self.atlas.tiling)? };
        let mut staged = self.staging(gpu, &tile, finished_frame)?;
        staged.memory.write(&tile.bytes)?;
        if self
            .tiles
            .insert(place, CachedTile { slot, given: given.clone(), tile, age, staged: Some(staged) })
            .is_none()
        {
            self.free_slots.pop();
        }
        self.has_changed = true;
        Ok(())
    }

    fn staging(&mut self, gpu: &Arc<Gpu>, tile: &Tile, finished_frame: u64) -> Result<Buffer> {
        let fresh = || Buffer::for_upload(gpu, "tile", tile.bytes.len() as u64);
        if self.has_shown {
            let spare = self.used.pop_front_if(|(frame, _)| *frame <= finished_frame);
            return spare.map_or_else(fresh, |(_, spare)| Ok(spare));
        }
        // Memory is slow when it is first written, so the spares are made and written while the host is loading.
        while self.used.len() < spare_count(tile.bytes.len() as u64) {
            let mut spare = fresh()?;
            spare.memory.write(&tile.bytes)?;
            self.used.push_back((0, spare));
        }
        fresh()
    }

    pub fn remove(&mut self, place: [i32; 2]) -> bool {
        let removed = self.tiles.remove(&place).map(|resident| self.free_slots.push(resident.slot)).is_some();
        self.has_changed |= removed;
        removed
    }

    /// Does all of a frame's upload that can fail. `slot` is the frame's, and `elapsed` the seconds since the last.
    pub fn stage(&mut self, slot: usize, elapsed: f32) -> Result<()> {
        if !self.has_changed {
            return Ok(());
        }
        self.entries.fill([0; 4]);
        for (place, resident) in &mut self.tiles {
            // It grows while time stands still too, as it does in an editor.
            resident.age =
                (resident.age + if elapsed > 0.0 { elapsed } else { 1.0 / 60.0 } / GROWTH_SECONDS).min(1.0);
            let grown = resident.age.powi(2) * (3.0 - 2.0 * resident.age);
            directory::insert(
                &mut self.entries,
                place.map(i32::cast_unsigned),
                self.atlas.place(resident.slot),
                grown,
            );
        }
        self.directories[slot].memory.write(bytemuck::cast_slice(&self.entries))
    }

    /// Records what `stage` has staged, if it has changed.
    pub fn record(&self, commands: Commands, slot: usize) {
        self.atlas.record_directory(commands, &self.directories[slot]);
        for resident in self.tiles.values() {
            resident.staged.iter().for_each(|bytes| self.atlas.record_tile(commands, bytes, resident.slot));
        }
    }

    /// Says that `frame` has recorded it.
    pub fn mark_recorded(&mut self, frame: u64, finished_frame: u64) {
        self.has_shown = true;
        if self.has_changed {
            self.used.extend(
                self.tiles.values_mut().filter_map(|resident| Some((frame, resident.staged.take()?))),
            );
            self.has_changed = self.tiles.values().any(|resident| resident.age < 1.0);
        }
        // One in a frame, since freeing all that a host has loaded at once would take milliseconds.
        let count = self.used.len();
        self.used.pop_front_if(|(frame, spare)| *frame <= finished_frame && count > spare_count(spare.size));
    }
}
