//! A terrain that is streamed in tiles, and the preparing of one.

use std::sync::Arc;

use glam::{UVec2, Vec2, Vec3};

use super::bounds::{Bounds, Sources};
use super::grid::Grid;
use super::map::{MAX_STATURE, byte};
use super::paint::bilinear;
use super::weights::{Presence, Weights};
use super::{Field, Map, Terrain, Texture};
use crate::constants::TILE_BLOCKS;
use crate::settings::settings;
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
        /// Room for so many weight maps in a tile. Those that are all black or all white take none, and species that stay apart
        /// there share one, so a few more than grow together are enough.
        weight_layers: u32 = 0, 0.0..=64.0;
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
        Ok(())
    }

    /// Whether tiles have each mask: density, stature, and each layer of weights.
    pub(crate) fn masks(&self) -> impl Iterator<Item = bool> + Clone {
        [self.has_density, self.has_stature]
            .into_iter()
            .chain(std::iter::repeat_n(true, self.weight_layers as usize))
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
#[derive(Clone, Debug)]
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
    /// For each species, what multiplies its density. For one that does not grow here, a map of one 0 will do.
    pub weight_maps: [Option<Map>; Field::MAX_SPECIES],
}

impl Default for TileMaps {
    fn default() -> TileMaps {
        Self {
            heightmap: None,
            density_map: None,
            stature_map: None,
            color_map: None,
            weight_maps: [const { None }; _],
        }
    }
}

/// A tile that is ready for [`Renderer::put_tile`](crate::Renderer::put_tile). Clones share their data.
#[derive(Clone)]
pub struct Tile {
    pub(crate) tiling: Tiling,
    pub(crate) patch_size: f32,
    /// The least and greatest value of its heightmap.
    pub(crate) heights: [f32; 2],
    pub(crate) presence: Presence,
    pub(super) layer_of: Arc<[Option<u8>]>,
    /// As they are copied to the GPU: its bounds, any two layers of `sward_presence`, its heights, any colours, and each mask, padded to four bytes.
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
        let given = [
            ("density_map", &maps.density_map, tiling.has_density),
            ("stature_map", &maps.stature_map, tiling.has_stature),
        ];
        let lacking =
            given.iter().find(|(_, map, has_room)| map.is_some() && !has_room).map(|(name, ..)| *name);
        let lacking = lacking.or((maps.color_map.is_some() && !tiling.has_color).then_some("color_map"));
        let has_weights = maps.weight_maps.iter().any(Option::is_some);
        if let Some(name) = lacking.or((has_weights && tiling.weight_layers == 0).then_some("weight_maps")) {
            return Err(Error::invalid(name, "is given, but the terrain's tiling has no room for it"));
        }

        let size = [tiling.map_texels; 2];
        let bytes_of =
            |map: &Map, full: f32| map.resampled(size).0.converted(None, |value| byte(value / full));
        let masks = given.map(|(name, map, has_room)| {
            let full = if name == "stature_map" { MAX_STATURE } else { 1.0 };
            has_room.then(|| bytes_of(map.as_ref().unwrap_or(&Map::constant([1; 2], 1.0)), full))
        });
        let varying = |map: &Option<Map>| {
            Some(bytes_of(map.as_ref()?, 1.0)).filter(|mask| mask.regions_other_than(255).next().is_some())
        };
        let Weights { presence, layer_of, layers, .. } =
            Weights::new(maps.weight_maps.iter().map(varying).collect(), [TILE_BLOCKS; 2], false, &[], None);
        if layers.len() > tiling.weight_layers as usize {
            let problem = format!(
                "need {} layers in this tile: raise tiles.weight_layers from {}",
                layers.len(),
                tiling.weight_layers
            );
            return Err(Error::invalid("weight_maps", problem));
        }
        let heights = on_samples(maps.heightmap.as_ref(), tiling.height_samples);
        let density = masks[0].clone().unwrap_or_else(|| Grid::filled([1; 2], 255));
        let sources =
            Sources { heights: heights.clone(), density, weights: layers.clone(), pages: Default::default() };
        let whole = Terrain { patch_size: terrain.patch_size, ..Terrain::new([tiling.size; 2]) };
        let bounds = Bounds::with_shift(&whole, sources, tiling.bounds_cells(terrain.patch_size).1);

        let mut bytes = Vec::from(bytemuck::cast_slice(&bounds.table.to_vec()));
        if tiling.weight_layers > 0 {
            bytes.extend_from_slice(bytemuck::cast_slice(&presence.0.to_vec()));
            let planes = layer_of.iter().map(|layer| layer.map_or(0, |layer| layer + 1));
            bytes.extend(planes.chain(std::iter::repeat(0)).take(8 * TILE_BLOCKS.pow(2) as usize));
        }
        bytes.extend_from_slice(bytemuck::cast_slice(&heights.to_vec()));
        if tiling.has_color {
            let colors = maps
                .color_map
                .as_ref()
                .map_or_else(|| Texture::constant(size, [0; 4]), |map| map.resized(size));
            bytes.extend_from_slice(colors.to_vec().as_flattened());
        }
        let layers = layers.into_iter().chain(std::iter::repeat(Grid::filled(size, 0)));
        for mask in masks.into_iter().flatten().chain(layers.take(tiling.weight_layers as usize)) {
            bytes.extend(mask.to_vec());
            bytes.resize(bytes.len().next_multiple_of(4), 0);
        }
        Ok(Self {
            tiling: tiling.clone(),
            patch_size: terrain.patch_size,
            heights: bounds.heights,
            presence,
            layer_of: layer_of.into(),
            bytes: bytes.into(),
        })
    }

    /// Where its heights start among its bytes.
    pub(super) fn heights_start(&self) -> usize {
        16 * (self.tiling.bounds_cells(self.patch_size).0.pow(2)
            + TILE_BLOCKS.pow(2) * self.tiling.weight_layers.min(1)) as usize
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

    pub(crate) fn weight_at(&self, species: usize, within: Vec2) -> f32 {
        let weight = self.layer_of[species].and_then(|layer| self.mask_at(2 + usize::from(layer), within));
        weight.unwrap_or(1.0) * (self.presence.within([within; 2]) >> species & 1) as f32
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
