//! A world that is made tile by tile: plains, hills and cliffs, with biomes and paths.

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{Vec2, Vec3};

use super::generated::{noise, smoothstep};
use super::habitats::{self, Habitat};
use crate::field::grid::Grid;
use crate::settings::{check_each, settings};
use crate::{Map, Result, TileMaps, Tiling};

settings! {
    /// Heights in metres, paths as density, and a biome for each of the first four species: meadow, dry plain, wet
    /// hollow and upland. With `habitats` it has six others, and those say where each species grows.
    pub struct World {
        /// Its side, in metres. It is centered on the origin.
        extent: f32 = 16384.0, 1.0..=200000.0;
        /// Picks the land.
        seed: u32 = 0;
        /// About how far apart those six biomes are, in metres.
        biome_size: f32 = 250.0, 10.0..=100000.0;
        /// One for each of the first species.
        habitats: Vec<Habitat> = Vec::new();
    }
}

const CELLS: u32 = 128;
const TEXELS: u32 = 256;
/// Biomes and paths vary so slowly that this many cells of a tile are enough to interpolate.
const COARSE_CELLS: u32 = 32;

/// `values` at a point that is these shares of the way across them.
fn between(values: &Grid<Vec3>, shares: Vec2) -> Vec3 {
    let at = shares * (values.size()[0] - 1) as f32;
    let (cell, within) = (at.as_uvec2(), at.fract());
    let across = |row| values.at(cell.x, row).lerp(values.at(cell.x + 1, row), within.x);
    across(cell.y).lerp(across(cell.y + 1), within.y)
}

struct Land {
    rolling: FastNoiseLite,
    ridges: FastNoiseLite,
    uplift: FastNoiseLite,
    moisture: FastNoiseLite,
    paths: FastNoiseLite,
}

impl Land {
    fn new(seed: u32) -> Self {
        let layer =
            |index: u32, spacing, octaves, gain| noise(seed.wrapping_add(index), spacing, octaves, gain);
        let mut ridges = layer(1, 1500.0, 5, 0.47);
        ridges.set_fractal_type(Some(FractalType::Ridged));
        Self {
            rolling: layer(0, 520.0, 4, 0.4),
            ridges,
            uplift: layer(2, 3600.0, 1, 0.5),
            moisture: layer(3, 760.0, 5, 0.55),
            paths: layer(4, 1100.0, 4, 0.36),
        }
    }

    fn height(&self, at: Vec2) -> f32 {
        // The origin lies in a plain, with mountains around it.
        let uplift = smoothstep(-0.25, 0.6, self.uplift.get_noise_2d(at.x, at.y))
            * smoothstep(250.0, 1100.0, at.length());
        let smooth = 22.0 * self.rolling.get_noise_2d(at.x, at.y)
            + uplift * 150.0 * (1.0 + self.ridges.get_noise_2d(at.x, at.y));
        // Hard beds of rock break the slopes into cliffs.
        let beds = smooth / 46.0;
        let stepped = 46.0 * (beds.floor() + smoothstep(0.3, 0.7, beds - beds.floor()));
        smooth + (stepped - smooth) * 0.55 * uplift
    }

    /// The moisture, and the signed metres to the nearest path, which follows a contour of its noise.
    fn moisture_and_path(&self, at: Vec2) -> Vec2 {
        let level = |at: Vec2| self.paths.get_noise_2d(at.x, at.y);
        let slope = Vec2::new(level(at + 2.0 * Vec2::X), level(at + 2.0 * Vec2::Y)) - level(at);
        Vec2::new(self.moisture.get_noise_2d(at.x, at.y), 2.0 * level(at) / slope.length().max(1e-3))
    }
}

impl World {
    pub fn check(&self) -> Result<()> {
        self.check_ranges().and(check_each("habitats", &self.habitats, Habitat::check_ranges))
    }

    pub fn tiling(&self, species: usize, base: Tiling) -> Tiling {
        let (map_texels, layers) =
            if self.habitats.is_empty() { (TEXELS, species.min(4)) } else { (CELLS, self.habitats.len()) };
        Tiling {
            height_samples: CELLS + 1,
            map_texels,
            has_density: true,
            weight_layers: layers.min(64) as u32,
            ..base
        }
    }

    pub fn has(&self, tiling: &Tiling, place: [i32; 2]) -> bool {
        place
            .iter()
            .all(|&index| (index as f32 + 0.5).abs() * tiling.size < 0.5 * (self.extent + tiling.size))
    }

    pub fn tile(&self, tiling: &Tiling, place: [i32; 2]) -> TileMaps {
        let land = Land::new(self.seed);
        // From whole numbers, so that neighbours agree exactly on their edge.
        let point = |cells: u32, column: u32, row: u32| {
            Vec2::from(
                [(0, column), (1, row)]
                    .map(|(axis, index)| (place[axis] * cells as i32 + index as i32) as f32),
            ) * (tiling.size / cells as f32)
        };
        let heights = Grid::from_fn([CELLS + 1; 2], |column, row| land.height(point(CELLS, column, row)));
        let coarse = Grid::from_fn([COARSE_CELLS + 1; 2], |column, row| {
            let height = heights.at(column * CELLS / COARSE_CELLS, row * CELLS / COARSE_CELLS);
            land.moisture_and_path(point(COARSE_CELLS, column, row)).extend(height)
        });
        // Density, then the weights.
        let texels = tiling.map_texels;
        let masks = Grid::from_fn([texels; 2], |column, row| {
            let [moisture, to_path, height] =
                between(&coarse, (Vec2::new(column as f32, row as f32) + 0.5) / texels as f32).into();
            let upland = smoothstep(55.0, 110.0, height - 60.0 * moisture);
            let dry = smoothstep(-0.08, -0.2, moisture) * (1.0 - upland);
            let wet = smoothstep(0.22, 0.3, moisture - 0.004 * height) * (1.0 - upland);
            [smoothstep(0.7, 1.9, to_path.abs()), 1.0 - dry - upland - 0.4 * wet, dry, wet, upland]
        });
        let mask = |index: usize| Map(masks.converted(None, |values| values[index]));
        let mut weights = match self.habitats.len() {
            0 => Vec::from_iter((1..=tiling.weight_layers.min(4) as usize).map(mask)),
            _ => {
                let middle = |column, row| point(texels, column, row) + 0.5 * tiling.size / texels as f32;
                habitats::weights(&self.habitats, (self.seed, self.biome_size), texels, middle)
            }
        }
        .into_iter();
        TileMaps {
            heightmap: Some(Map(heights)),
            density_map: Some(mask(0)),
            weight_maps: std::array::from_fn(|_| weights.next()),
            ..TileMaps::default()
        }
    }
}
