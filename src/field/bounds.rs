//! What the patch pass knows of a terrain's maps: their extremes over each square of patches.

use std::collections::BTreeSet;

use super::Terrain;
use super::grid::{Grid, Region, Table};
use crate::constants::{MAX_CLUMP_PULL, PAGE_METRES, WEIGHT_BYTES};

/// The table stays within this many cells a side, however large the terrain.
const MAX_SIDE: u32 = 2048;

/// The maps as the GPU holds them.
#[derive(Clone)]
pub(crate) struct Sources {
    pub heights: Grid<f32>,
    pub density: Grid<u8>,
    /// The layers of the weights.
    pub weights: Vec<Grid<u8>>,
    /// The pages of paint on any of those masks, by row and then column from the terrain's middle. They may have any value.
    pub pages: BTreeSet<[i32; 2]>,
}

impl Sources {
    fn masks(&self) -> impl Iterator<Item = &Grid<u8>> {
        [&self.density].into_iter().chain(&self.weights)
    }

    fn sizes(&self) -> Vec<[u32; 2]> {
        [self.heights.size()].into_iter().chain(self.masks().map(Grid::size)).collect()
    }
}

/// Cells of 2^`shift` patches a side, from the terrain's -X -Z corner.
#[derive(Clone)]
pub(crate) struct Bounds {
    pub shift: u32,
    pub table: Table,
    /// The least and greatest value that the heightmap has, or had before an edit.
    pub heights: [f32; 2],
    sources: Sources,
    /// A patch's side, as shares of the terrain's.
    patch: [f64; 2],
    /// The terrain's sides, in pages.
    pages: [f64; 2],
}

impl Bounds {
    /// Only the cells under bricks that differ from those of `before` are worked out again.
    pub fn new(terrain: &Terrain, sources: Sources, before: Option<&Self>) -> Self {
        let patch = patch_shares(terrain);
        if let Some(before) = before.filter(|before| {
            before.patch == patch
                && before.pages == pages_in(terrain)
                && before.sources.sizes() == sources.sizes()
        }) {
            let mut bounds = Self { sources, ..before.clone() };
            let (now, old) = (&bounds.sources, &before.sources);
            let mut changed: Vec<_> = now
                .heights
                .changed_since(&old.heights)
                .map(|(region, _)| (region, now.heights.size()))
                .collect();
            for (now, old) in now.masks().zip(old.masks()) {
                changed.extend(now.changed_since(old).map(|(region, _)| (region, now.size())));
            }
            // As regions of a map that has about a texel to a page.
            let in_pages = bounds.pages.map(|count| count.ceil() as u32);
            let pages = now.pages.symmetric_difference(&old.pages);
            changed.extend(pages.map(|&[row, column]| {
                let first = [(column, 0), (row, 1)]
                    .map(|(index, axis)| (in_pages[axis] / 2).saturating_add_signed(index));
                (Region { first, end: first.map(|index| index + 1) }, in_pages)
            }));
            // Many bricks can lie under one cell, which is worked out once.
            let [width, height] = bounds.table.size();
            let mut is_done = vec![false; if changed.is_empty() { 0 } else { (width * height) as usize }];
            for (region, size) in changed {
                for [column, row] in bounds.cells_reading(region, size).cells() {
                    if !std::mem::replace(&mut is_done[(row * width + column) as usize], true) {
                        let cell = bounds.cell(column, row);
                        bounds.heights = spanning(bounds.heights, cell);
                        bounds.table.set(column, row, cell);
                    }
                }
            }
            return bounds;
        }

        // Cells much finer than every map would repeat each other.
        let finest = sources.sizes().into_iter().flatten().max().unwrap_or(1);
        let patches = terrain.patch_counts();
        let shift =
            patches[0].max(patches[1]).div_ceil((2 * finest - 1).min(MAX_SIDE)).next_power_of_two().ilog2();
        Self::with_shift(terrain, sources, shift)
    }

    pub fn with_shift(terrain: &Terrain, sources: Sources, shift: u32) -> Self {
        let (patch, patches) = (patch_shares(terrain), terrain.patch_counts());
        let mut heights = [f32::MAX, f32::MIN];
        let mut bounds =
            Self { shift, table: Table::with_room(0), heights, sources, patch, pages: pages_in(terrain) };
        bounds.table = Grid::from_fn(patches.map(|count| count.div_ceil(1 << shift)), |column, row| {
            let cell = bounds.cell(column, row);
            heights = spanning(heights, cell);
            cell
        });
        bounds.heights = heights;
        bounds
    }

    /// The cells that can depend on a region of a map of `size`.
    fn cells_reading(&self, region: Region, size: [u32; 2]) -> Region {
        let cell = |sample: f64, axis: usize| {
            sample / f64::from(size[axis]) / self.patch[axis] / f64::from(1u32 << self.shift)
        };
        Region {
            first: [0, 1].map(|axis| (cell(f64::from(region.first[axis]) - 3.0, axis) - 1.0) as u32),
            end: [0, 1].map(|axis| {
                ((cell(f64::from(region.end[axis]) + 3.0, axis) + 2.0) as u32).min(self.table.size()[axis])
            }),
        }
    }

    fn cell(&self, column: u32, row: u32) -> [u32; 4] {
        // Its span as shares of the terrain's side, with room for roots that clumps pull out of it.
        let margin = f64::from(MAX_CLUMP_PULL) + 0.01;
        let spans = [(column, 0), (row, 1)].map(|(index, axis)| {
            [f64::from(index << self.shift) - margin, f64::from((index + 1) << self.shift) + margin]
                .map(|edge| edge * self.patch[axis])
        });
        let Sources { heights, density, weights, pages } = &self.sources;
        let [[left, right], [top, bottom]] =
            [0, 1].map(|axis| spans[axis].map(|share| ((share - 0.5) * self.pages[axis]).floor() as i32));
        let is_painted =
            pages.range([top, left]..=[bottom, right]).any(|[_, column]| (left..=right).contains(column));
        let on_corners = |share: f64, samples: u32| share * f64::from(samples - 1);
        let on_texels = |share: f64, samples: u32| share * f64::from(samples) - 0.5;
        let [least, greatest] = under(heights, spans, on_corners)
            .fold([f32::MAX, f32::MIN], |[low, high], value| [low.min(value), high.max(value)]);
        let most =
            |mask| if is_painted { 255 } else { u32::from(under(mask, spans, on_texels).max().unwrap_or(0)) };

        let (density, mut densities) = (most(density), [0; 8]);
        densities[WEIGHT_BYTES as usize] = density as u8;
        for (layer, weight) in weights.iter().enumerate() {
            let out = &mut densities[layer % WEIGHT_BYTES as usize];
            *out = ((density * most(weight)).div_ceil(255) as u8).max(*out);
        }
        let densities = u64::from_le_bytes(densities);
        [least.to_bits(), greatest.to_bits(), densities as u32, (densities >> 32) as u32]
    }
}

fn patch_shares(terrain: &Terrain) -> [f64; 2] {
    terrain.size.map(|side| f64::from(terrain.patch_size) / f64::from(side))
}

fn pages_in(terrain: &Terrain) -> [f64; 2] {
    terrain.size.map(|side| f64::from(side) / f64::from(PAGE_METRES))
}

fn spanning([least, greatest]: [f32; 2], cell: [u32; 4]) -> [f32; 2] {
    [least.min(f32::from_bits(cell[0])), greatest.max(f32::from_bits(cell[1]))]
}

/// The samples that interpolation reads within `spans`. `position` turns a share of a side into samples.
fn under<T: Copy + PartialEq>(
    grid: &Grid<T>,
    spans: [[f64; 2]; 2],
    position: impl Fn(f64, u32) -> f64,
) -> impl Iterator<Item = T> {
    let sample = |axis: usize, end: usize, round: fn(f64) -> f64| {
        (round(position(spans[axis][end], grid.size()[axis])) as u32).min(grid.size()[axis] - 1)
    };
    let region = Region {
        first: [0, 1].map(|axis| sample(axis, 0, f64::floor)),
        end: [0, 1].map(|axis| sample(axis, 1, f64::ceil) + 1),
    };
    grid.runs(region).flatten().copied()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Map;

    fn sources(heights: &Map) -> Sources {
        Sources {
            heights: heights.0.clone(),
            density: Grid::filled([1, 1], 255),
            weights: Vec::new(),
            pages: BTreeSet::new(),
        }
    }

    #[test]
    fn a_cell_bounds_every_height_in_its_patches_after_an_edit_too() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, samples) in [([37.0, 91.0], [150, 90]), ([900.0, 700.0], [70, 133])] {
            let mut heights = Map::from_fn(samples, |_, _| random.f32()).unwrap();
            let before = Bounds::new(&Terrain::new(size), sources(&heights), None);
            heights.write([63, 63], [2, 2], &[9.0, -9.0, 5.0, 7.0]).unwrap();
            let terrain =
                Terrain { heightmap: Some(heights.clone()), height_range: [0.0, 1.0], ..Terrain::new(size) };
            let bounds = Bounds::new(&terrain, sources(&heights), Some(&before));
            assert_eq!(bounds.table.to_vec(), Bounds::new(&terrain, sources(&heights), None).table.to_vec());
            for _ in 0..5000 {
                let [x, z] = size.map(|side| random.f32() * side);
                let [column, row] = [x, z].map(|at| (at / terrain.patch_size) as u32 >> bounds.shift);
                let [least, greatest, ..] = bounds.table.at(column, row).map(f32::from_bits);
                assert!(
                    (least - 1e-4..=greatest + 1e-4)
                        .contains(&terrain.height_at(x - 0.5 * size[0], z - 0.5 * size[1]))
                );
            }
        }
    }

    #[test]
    fn a_terrain_without_maps_has_one_cell_at_any_size() {
        let bounds = Bounds::new(&Terrain::new([100_000.0; 2]), sources(&Map::constant([1, 1], 0.0)), None);
        assert_eq!(bounds.table.to_vec(), [[0, 0, 0, 255 << 24]]);
    }
}
