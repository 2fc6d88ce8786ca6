//! A terrain that is streamed in tiles, and the preparing of one.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3};

use super::bounds::{Bounds, Sources};
use super::grid::Grid;
use super::map::{MAX_STATURE, byte};
use super::paint::bilinear;
use super::{Field, Map, Terrain, Texture};
use crate::settings::{check, settings};
use crate::{Error, Result};

settings! {
    /// What all the tiles of a streamed [`Terrain`] have in common. Its GPU memory follows from this alone.
    pub struct Tiling {
        /// A tile's side, in metres. Tile (x, z) spans from x to x + 1 times this along X, and likewise along Z.
        size: f32 = 64.0, 1.0..=100000.0;
        /// How many tiles may be resident.
        capacity: u32 = 256, 1.0..=16384.0;
        /// The samples along a side of a tile's heightmap. Neighbours share those on their edge.
        height_samples: u32 = 65, 2.0..=4096.0;
        /// The texels along a side of each of its other maps. Neighbours share none.
        map_texels: u32 = 64, 1.0..=4096.0;
        /// Whether tiles have a density map.
        has_density: bool = false;
        /// Whether they have a stature map.
        has_stature: bool = false;
        /// Whether they have a colour map.
        has_color: bool = false;
        /// For each species, 0 if tiles have no weight map for it, and otherwise the rough mean of that map, up to 1.
        /// The species share the blades that the screen has room for by these means.
        mean_weights: [f32; Field::MAX_SPECIES] = [0.0; Field::MAX_SPECIES];
    }
}

impl Tiling {
    pub(crate) fn check(&self, patch_size: f32) -> Result<()> {
        self.check_ranges()?;
        if self.size < patch_size {
            return Err(Error::invalid(
                "size",
                format!("must be at least the terrain's patch_size, {patch_size}"),
            ));
        }
        self.mean_weights.iter().try_for_each(|mean| check("mean_weights", mean, 0.0, 1.0))
    }

    /// Whether tiles have each mask: density, stature, and each species' weight.
    pub(crate) fn masks(&self) -> impl Iterator<Item = bool> + Clone {
        [self.has_density, self.has_stature].into_iter().chain(self.mean_weights.map(|mean| mean > 0.0))
    }

    /// The cells along a side of a tile's bounds, and the power of two of patches that each spans.
    pub(crate) fn bounds_cells(&self, patch_size: f32) -> (u32, u32) {
        const MOST: u32 = 32;
        let [patches, _] = Terrain { patch_size, ..Terrain::new([self.size; 2]) }.patch_counts();
        let shift = patches.div_ceil(MOST).next_power_of_two().ilog2();
        (patches.div_ceil(1 << shift), shift)
    }
}

/// The maps of one tile. They mean what a whole [`Terrain`]'s do, and so does the lack of one. A map of another size
/// than the [`Tiling`] says is resampled, which can show as a seam.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TileMaps {
    /// Its outermost samples lie on the tile's edges.
    pub heightmap: Option<Map>,
    /// Multiplies the density of every species.
    pub density_map: Option<Map>,
    /// Multiplies the height of every species.
    pub stature_map: Option<Map>,
    /// Replaces each species' middle colour, by as much as its alpha says.
    pub color_map: Option<Texture>,
    /// For each species, what multiplies its density.
    pub weight_maps: [Option<Map>; Field::MAX_SPECIES],
}

/// A tile that is ready for [`Renderer::put_tile`](crate::Renderer::put_tile). Clones share their data.
#[derive(Clone)]
pub struct Tile {
    pub(crate) tiling: Tiling,
    pub(crate) patch_size: f32,
    /// The least and greatest value of its heightmap.
    pub(crate) heights: [f32; 2],
    /// As they are copied to the GPU: its bounds, heights, any colours, and each mask, padded to four bytes.
    pub(crate) bytes: Arc<[u8]>,
}

impl std::fmt::Debug for Tile {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "Tile({} bytes)", self.bytes.len())
    }
}

impl Tile {
    /// Prepares a tile for a terrain that has [`tiles`](Terrain::tiles). This is the heavy part, and needs no renderer,
    /// so call it on a worker thread.
    pub fn new(terrain: &Terrain, maps: &TileMaps) -> Result<Self> {
        terrain.check().map_err(|error| error.under("terrain"))?;
        let tiling = terrain
            .tiles
            .as_ref()
            .ok_or_else(|| Error::invalid("terrain.tiles", "must be given for a terrain to have tiles"))?;
        let given = [("density_map", &maps.density_map), ("stature_map", &maps.stature_map)];
        let given = given.into_iter().chain(maps.weight_maps.iter().map(|map| ("weight_maps", map)));
        let has_room = given.clone().map(|(name, map)| (name, map.is_some())).zip(tiling.masks());
        let mut has_room = has_room.chain([(("color_map", maps.color_map.is_some()), tiling.has_color)]);
        if let Some(((name, _), _)) = has_room.find(|&((_, is_given), has_room)| is_given && !has_room) {
            return Err(Error::invalid(name, "is given, but the terrain's tiling has no room for it"));
        }

        let size = [tiling.map_texels; 2];
        let masks = Vec::from_iter(given.zip(tiling.masks()).map(|((name, map), has_room)| {
            let full = if name == "stature_map" { MAX_STATURE } else { 1.0 };
            let map = map.as_ref().map_or_else(|| Map::constant(size, 1.0), |map| map.resampled(size));
            has_room.then(|| map.0.converted(None, |value| byte(value / full)))
        }));
        let heights = on_samples(maps.heightmap.as_ref(), tiling.height_samples);
        let density = masks[0].clone().unwrap_or_else(|| Grid::filled([1; 2], 255));
        let sources = Sources {
            heights: heights.clone(),
            density,
            weights: masks[2..].to_vec(),
            pages: Default::default(),
        };
        let whole = Terrain { patch_size: terrain.patch_size, ..Terrain::new([tiling.size; 2]) };
        let bounds = Bounds::with_shift(&whole, sources, tiling.bounds_cells(terrain.patch_size).1);

        let mut bytes = Vec::from(bytemuck::cast_slice(&bounds.table.to_vec()));
        bytes.extend_from_slice(bytemuck::cast_slice(&heights.to_vec()));
        if tiling.has_color {
            let colors = maps
                .color_map
                .as_ref()
                .map_or_else(|| Texture::constant(size, [0; 4]), |map| map.resized(size));
            bytes.extend_from_slice(colors.to_vec().as_flattened());
        }
        for mask in masks.into_iter().flatten() {
            bytes.extend(mask.to_vec());
            bytes.resize(bytes.len().next_multiple_of(4), 0);
        }
        Ok(Self {
            tiling: tiling.clone(),
            patch_size: terrain.patch_size,
            heights: bounds.heights,
            bytes: bytes.into(),
        })
    }

    /// Where its heights start among its bytes.
    fn heights_start(&self) -> usize {
        16 * self.tiling.bounds_cells(self.patch_size).0.pow(2) as usize
    }

    /// The height and the normal at a point, in shares of its side.
    pub(crate) fn ground_at(&self, terrain: &Terrain, within: Vec2) -> (f32, Vec3) {
        let samples = self.tiling.height_samples;
        let at = within * (samples - 1) as f32;
        let cell = at.as_uvec2().min(UVec2::splat(samples - 2));
        let corners = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, z)| {
            let first = self.heights_start() + 4 * ((cell.y + z) * samples + cell.x + x) as usize;
            bytemuck::pod_read_unaligned(&self.bytes[first..first + 4])
        });
        let height = |step: Vec2| terrain.height_in_cell(corners, (at - cell.as_vec2() + step).into());
        let rise = |step: Vec2| {
            (height(0.1 * step) - height(-0.1 * step)) * 5.0 * (samples - 1) as f32 / self.tiling.size
        };
        (height(Vec2::ZERO), Vec3::new(-rise(Vec2::X), 1.0, -rise(Vec2::Y)).normalize_or(Vec3::Y))
    }

    /// One of `Tiling::masks` there, from 0 to 1, if it has that.
    pub(crate) fn mask_at(&self, mask: usize, within: Vec2) -> Option<f32> {
        self.tiling.masks().nth(mask).filter(|&is_there| is_there)?;
        let side = self.tiling.map_texels;
        let later = self.tiling.masks().skip(mask).filter(|&is_there| is_there).count();
        let plane = &self.bytes[self.bytes.len() - later * (side * side).next_multiple_of(4) as usize..];
        let texel =
            |x: u32, z: u32| f32::from(plane[(z.min(side - 1) * side + x.min(side - 1)) as usize]) / 255.0;
        Some(bilinear(texel, (within * side as f32 - 0.5).as_dvec2()))
    }
}

/// A heightmap with so many samples a side, whose edges are still on the tile's.
fn on_samples(heightmap: Option<&Map>, samples: u32) -> Grid<f32> {
    match heightmap {
        Some(map) if map.size() == [samples; 2] => map.0.clone(),
        _ => {
            let unit =
                Terrain { heightmap: heightmap.cloned(), height_range: [0.0, 1.0], ..Terrain::new([1.0; 2]) };
            let along = |index: u32| index as f32 / (samples - 1) as f32 - 0.5;
            Grid::from_fn([samples; 2], |column, row| unit.height_at(along(column), along(row)))
        }
    }
}
