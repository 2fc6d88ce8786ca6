//! Where each species of a generated world grows: in which biomes, and in what drifts.

use glam::Vec2;
use serde::{Deserialize, Serialize};

use super::generated::{noise, smoothstep};
use crate::Map;
use crate::field::grid::Grid;
use crate::settings::settings;

/// In their order around a circle of climates.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Biome {
    Meadow,
    Prairie,
    Scree,
    Heath,
    Bracken,
    Marsh,
}

settings! {
    /// Where one species grows.
    pub struct Habitat {
        /// The biomes that it grows in.
        biomes: Vec<Biome> = Vec::new();
        /// The distance between its drifts, in metres.
        spacing: f32 = 20.0, 1.0..=100000.0;
        /// About how much of the ground those cover.
        coverage: f32 = 1.0, 0.0..=1.0;
    }
}

/// A square weight map for each habitat. `point` gives where a texel lies.
pub fn weights(
    habitats: &[Habitat],
    (seed, biome_size): (u32, f32),
    texels: u32,
    point: impl Fn(u32, u32) -> Vec2,
) -> Vec<Map> {
    /// Two biomes blend where their climates suit within this much of each other.
    const BLEND: f32 = 0.05;
    let climates = [10, 11].map(|index| noise(seed.wrapping_add(index), 3.0 * biome_size, 5, 0.42));
    let shares = Grid::from_fn([texels; 2], |column, row| {
        let at = point(column, row);
        let climate = Vec2::from(climates.each_ref().map(|climate| climate.get_noise_2d(at.x, at.y)));
        let suits: [f32; 6] = std::array::from_fn(|biome| {
            climate.dot(Vec2::from_angle(biome as f32 * std::f32::consts::FRAC_PI_3))
        });
        let best = suits.into_iter().fold(f32::MIN, f32::max);
        let shares = suits.map(|suit| smoothstep(best - BLEND, best, suit));
        shares.map(|share| share / shares.iter().sum::<f32>())
    });
    let map = |(index, habitat): (u32, &Habitat)| {
        let drifts = noise(seed.wrapping_add(20 + index), habitat.spacing, 2, 0.5);
        Map(Grid::from_fn([texels; 2], |column, row| {
            let share: f32 = habitat.biomes.iter().map(|&biome| shares.at(column, row)[biome as usize]).sum();
            if share == 0.0 || habitat.coverage == 1.0 {
                return share;
            }
            let (at, edge) = (point(column, row), 0.55 - 1.1 * habitat.coverage);
            share * smoothstep(edge - 0.15, edge + 0.15, drifts.get_noise_2d(at.x, at.y))
        }))
    };
    (0..).zip(habitats).map(map).collect()
}
