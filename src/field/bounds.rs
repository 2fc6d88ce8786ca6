//! What the patch pass knows of a terrain's maps: their extremes over each square of patches.

use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};

use super::map::Mask;
use super::{Map, Terrain};
use crate::constants::{MAX_CLUMP_PULL, MAX_SPECIES};

/// The grid stays within this many cells a side, however large the terrain.
const MAX_SIDE: u32 = 2048;

/// A texel of `sward_bounds`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(crate) struct Cell {
    pub heights: [f32; 2],
    pub densities: [u8; MAX_SPECIES as usize],
}

/// Cells of 2^`shift` patches a side, from the terrain's -X -Z corner.
pub(crate) struct Bounds {
    pub shift: u32,
    pub size: [u32; 2],
    pub cells: Vec<Cell>,
}

impl Bounds {
    /// `weights` has an entry for each species.
    pub fn new(terrain: &Terrain, heights: &Map, density: &Mask, weights: &[Option<&Mask>]) -> Self {
        // Cells much finer than every map would repeat each other.
        let sizes =
            [heights.size(), density.size].into_iter().chain(weights.iter().flatten().map(|mask| mask.size));
        let finest = sizes.flatten().max().unwrap_or(1);
        let patches = terrain.patch_counts();
        let side = (2 * finest - 1).min(MAX_SIDE);
        let shift = patches[0].max(patches[1]).div_ceil(side).next_power_of_two().ilog2();
        let size = patches.map(|count| count.div_ceil(1 << shift));

        // A cell's span as shares of the terrain's side, with room for roots that clumps pull out of it.
        let span = |index: u32, axis: usize| {
            let patch = f64::from(terrain.patch_size) / f64::from(terrain.size[axis]);
            let margin = f64::from(MAX_CLUMP_PULL) + 0.01;
            [f64::from(index << shift) - margin, f64::from((index + 1) << shift) + margin]
                .map(|edge| edge * patch)
        };
        let cells = (0..size[0] * size[1])
            .map(|index| {
                let spans = [span(index % size[0], 0), span(index / size[0], 1)];
                let density = u32::from(greatest(density, spans));
                let mut densities = [0; MAX_SPECIES as usize];
                for (out, weight) in densities.iter_mut().zip(weights) {
                    let weight = weight.map_or(255, |mask| greatest(mask, spans));
                    *out = (density * u32::from(weight)).div_ceil(255) as u8;
                }
                Cell { heights: extremes(heights, spans), densities }
            })
            .collect();
        Self { shift, size, cells }
    }
}

/// The samples that interpolation reads between two positions, counted in samples.
fn touched([start, end]: [f64; 2], samples: u32) -> RangeInclusive<u32> {
    (start.floor() as u32).min(samples - 1)..=(end.ceil() as u32).min(samples - 1)
}

fn extremes(heights: &Map, spans: [[f64; 2]; 2]) -> [f32; 2] {
    let [columns, rows] = [0, 1].map(|axis| {
        let samples = heights.size()[axis];
        touched(spans[axis].map(|share| share * f64::from(samples - 1)), samples)
    });
    let values = rows.flat_map(|row| columns.clone().map(move |column| heights.at(column, row)));
    values.fold([f32::MAX, f32::MIN], |[least, greatest], value| [least.min(value), greatest.max(value)])
}

fn greatest(mask: &Mask, spans: [[f64; 2]; 2]) -> u8 {
    let [columns, rows] = [0, 1].map(|axis| {
        touched(spans[axis].map(|share| share * f64::from(mask.size[axis]) - 0.5), mask.size[axis])
    });
    let texels = rows.flat_map(|row| {
        columns.clone().map(move |column| mask.bytes[(row * mask.size[0] + column) as usize])
    });
    texels.max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_bounds_every_height_in_its_patches() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, samples) in [([37.0, 91.0], [50, 9]), ([900.0, 700.0], [17, 33])] {
            let heights = Map::from_fn(samples, |_, _| random.f32()).unwrap();
            let terrain =
                Terrain { heightmap: Some(heights.clone()), height_range: [0.0, 1.0], ..Terrain::new(size) };
            let bounds = Bounds::new(&terrain, &heights, &Map::constant(1.0).mask([1, 1]), &[None]);
            for _ in 0..5000 {
                let [x, z] = size.map(|side| random.f32() * side);
                let [column, row] = [x, z].map(|at| (at / terrain.patch_size) as u32 >> bounds.shift);
                let [least, greatest] = bounds.cells[(row * bounds.size[0] + column) as usize].heights;
                let height = terrain.height_at(x - 0.5 * size[0], z - 0.5 * size[1]);
                assert!((least - 1e-5..=greatest + 1e-5).contains(&height));
            }
        }
    }

    #[test]
    fn a_terrain_without_maps_has_one_cell_at_any_size() {
        let flat = Map::constant(0.0);
        let bounds =
            Bounds::new(&Terrain::new([100_000.0; 2]), &flat, &Map::constant(1.0).mask([1, 1]), &[None]);
        assert_eq!(bounds.size, [1, 1]);
        assert_eq!(bounds.cells[0].densities[..2], [255, 0]);
    }
}
