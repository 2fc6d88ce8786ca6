//! A rectangle of ground with a heightmap.

use super::paint::Canvas;
use super::{Map, Texture, Tiling};
use crate::Result;
use crate::settings::{check, settings};

/// The shape of the ground between a heightmap's samples. Choose the one that the host draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Sampling {
    /// A smooth saddle, as a host gets by filtering the heightmap on a much finer mesh.
    Bilinear,
    /// Two triangles that share the diagonal from a cell's -X -Z corner to its +X +Z corner.
    #[default]
    MainDiagonal,
    /// Two triangles that share the diagonal from a cell's +X -Z corner to its -X +Z corner.
    AntiDiagonal,
}

settings! {
    /// A rectangle in the field's XZ plane, centered on its origin, with Y up.
    pub struct Terrain {
        /// Its extent along X and Z, each from 0.01 to 1,000,000 metres.
        size: [f32; 2] = [100.0, 100.0];
        /// The heights of the heightmap's values 0 and 1, in metres.
        height_range: [f32; 2] = [0.0, 20.0], -100000.0..=100000.0;
        /// The shape of the ground between the heightmap's samples.
        sampling: Sampling = Sampling::MainDiagonal;
        /// The least and greatest slope on which grass grows, in degrees.
        slope: [f32; 2] = [0.0, 90.0], 0.0..=90.0;
        /// The least and greatest height at which grass grows, in metres.
        altitude: [f32; 2] = [-1000000.0, 1000000.0], -1000000.0..=1000000.0;
        /// The side of the square patches that are culled together, in metres. Smaller ones suit dense
        /// turf seen from close by, and larger ones a long range. Changing it moves every blade.
        patch_size: f32 = 2.0, 0.25..=32.0;

        /// Heights on a grid whose outermost samples lie on the terrain's edges. Without one, the ground
        /// is flat, at the height of the value 0.
        #[cfg_attr(feature = "serde", serde(skip))]
        heightmap: Option<Map> = None;
        /// Multiplies the density of every species, clamped to 0..1. Its texels tile the terrain.
        #[cfg_attr(feature = "serde", serde(skip))]
        density_map: Option<Map> = None;
        /// Multiplies the height of every species, clamped to 0..2. Its texels tile the terrain.
        #[cfg_attr(feature = "serde", serde(skip))]
        stature_map: Option<Map> = None;
        /// Replaces each species' middle colour, by as much as its alpha says. Root and tip follow in
        /// proportion. Its texels tile the terrain.
        #[cfg_attr(feature = "serde", serde(skip))]
        color_map: Option<Texture> = None;
        /// Streams the terrain in [`Tile`](crate::Tile)s, in place of `size` and all whole maps but paint, and maps of one texel, which multiply the tiles'. It then has no edge,
        /// and is bare wherever it has no tile.
        #[cfg_attr(feature = "serde", serde(skip))]
        tiles: Option<Tiling> = None;
    }
}

impl Terrain {
    /// Flat ground of this extent along X and Z.
    pub fn new(size: [f32; 2]) -> Self {
        Self { size, ..Self::default() }
    }

    /// The height at which a root at `x`, `z` stands. Past an edge it is that of the nearest point on it.
    ///
    /// A terrain in tiles does not hold those, and gives NaN: ask [`Renderer::raycast`](crate::Renderer::raycast).
    pub fn height_at(&self, x: f32, z: f32) -> f32 {
        if self.tiles.is_some() {
            return f32::NAN;
        }
        let Some(map) = &self.heightmap else { return self.height_range[0] };
        let locate = |coordinate: f32, axis: usize| {
            let cells = f64::from(map.size()[axis] - 1);
            let along = (f64::from(coordinate) / f64::from(self.size[axis]) + 0.5).clamp(0.0, 1.0) * cells;
            (along as u32, along.fract() as f32)
        };
        let ((column, x), (row, z)) = (locate(x, 0), locate(z, 1));
        self.height_in_cell(
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(i, j)| map.at(column + i, row + j)),
            [x, z],
        )
    }

    /// From the heightmap's values at a cell's corners, row by row.
    pub(super) fn height_in_cell(&self, [h00, h10, h01, h11]: [f32; 4], [x, z]: [f32; 2]) -> f32 {
        let twisted = match self.sampling {
            Sampling::Bilinear => x * z,
            Sampling::MainDiagonal => x.min(z),
            Sampling::AntiDiagonal => (x + z - 1.0).max(0.0),
        };
        let value = h00 + (h10 - h00) * x + (h01 - h00) * z + (h11 - h10 - h01 + h00) * twisted;
        self.height_range[0] + value * (self.height_range[1] - self.height_range[0])
    }

    pub(crate) fn normal_at(&self, x: f32, z: f32) -> glam::Vec3 {
        let cells = self.heightmap.as_ref().map_or([2, 2], Map::size);
        let [across, down] = [0, 1].map(|axis| 0.25 * self.size[axis] / cells[axis] as f32);
        let east = (self.height_at(x + across, z) - self.height_at(x - across, z)) / (2.0 * across);
        let south = (self.height_at(x, z + down) - self.height_at(x, z - down)) / (2.0 * down);
        glam::Vec3::new(-east, 1.0, -south).normalize_or(glam::Vec3::Y)
    }

    pub(crate) fn canvas(&self) -> Canvas {
        if self.tiles.is_some() { Canvas::ENDLESS } else { Canvas(self.size) }
    }

    pub(crate) fn limits(&self) -> super::limits::Limits {
        super::limits::Limits { slope: self.slope, altitude: self.altitude }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.size.iter().try_for_each(|side| check("size", side, 0.01, 1_000_000.0))?;
        self.check_ranges()?;
        self.tiles
            .iter()
            .try_for_each(|tiling| tiling.check(self.patch_size).map_err(|error| error.under("tiles")))
    }

    /// The numbers of patches along X and Z. The last of each may be cut short by the edge.
    pub(crate) fn patch_counts(&self) -> [u32; 2] {
        self.size.map(|side| (f64::from(side) / f64::from(self.patch_size)).ceil() as u32)
    }
}
