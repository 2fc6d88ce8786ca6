//! How far a picture is from the truth, in tone and in texture. `docs/performance.md` defines the measures.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use crate::demo::offscreen::Picture;
use crate::demo::scene::Scene;
use crate::demo::truth;
use crate::demo::vulkan::Context;

/// Columns and rows. A tile is wide, because distance changes with the row.
const BLOCK: [usize; 2] = [16, 16];
const TILE: [usize; 2] = [128, 16];
/// A block or a tile counts if more than this share of it is grass in the truth.
const GRASSY: f64 = 0.25;
/// Contrast below this is not noticed.
const UNSEEN: f64 = 0.003;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Look {
    pub error: f64,
    pub grain: f64,
    pub worst_grain: f64,
}

fn linear(srgb: f64) -> f64 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

fn srgb(linear: f64) -> f64 {
    if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0u32, 0.0), |(count, sum), value| (count + 1, sum + value));
    sum / f64::from(count.max(1))
}

struct Plane {
    size: [usize; 2],
    values: Vec<f64>,
}

impl Plane {
    fn from_fn(size: [usize; 2], value: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, values: (0..size[0] * size[1]).map(|at| value(at % size[0], at / size[0])).collect() }
    }

    /// A weighted sum of a picture's channels, in linear light.
    fn of(picture: &Picture, weights: [f64; 3]) -> Self {
        let table: [f64; 256] = std::array::from_fn(|byte| linear(byte as f64 / 255.0));
        let value = |pixel: &[u8; 4]| {
            (0..3).map(|channel| weights[channel] * table[usize::from(pixel[channel])]).sum()
        };
        Self {
            size: picture.size.map(|side| side as usize),
            values: picture.pixels.iter().map(value).collect(),
        }
    }

    fn at(&self, x: usize, y: usize) -> f64 {
        self.values[y * self.size[0] + x]
    }

    fn map(mut self, change: fn(f64) -> f64) -> Self {
        self.values.iter_mut().for_each(|value| *value = change(*value));
        self
    }

    /// The mean of each whole cell of this size.
    fn means(&self, [wide, high]: [usize; 2]) -> Self {
        Self::from_fn([self.size[0] / wide, self.size[1] / high], |x, y| {
            mean((0..wide * high).map(|at| self.at(x * wide + at % wide, y * high + at / wide)))
        })
    }
}

/// What the measures need of a picture.
struct Features {
    /// Each channel's blocks.
    tones: [Plane; 3],
    /// For each scale and direction, the RMS Haar difference of luma in each tile.
    contrasts: Vec<Plane>,
}

impl Features {
    fn of(picture: &Picture) -> Self {
        let luma = Plane::of(picture, [0.2126, 0.7152, 0.0722]).map(srgb);
        let mut contrasts = Vec::new();
        for scale in [1, 2, 4, 8] {
            let cells = luma.means([scale; 2]);
            for signs in [[1.0, -1.0, 1.0, -1.0], [1.0, 1.0, -1.0, -1.0]] {
                let squares = Plane::from_fn(cells.size.map(|side| side / 2), |x, y| {
                    mean((0..4).map(|at| signs[at] * cells.at(2 * x + at % 2, 2 * y + at / 2))).powi(2)
                });
                contrasts.push(squares.means(TILE.map(|side| side / (2 * scale))).map(f64::sqrt));
            }
        }
        let channels = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        Self { tones: channels.map(|weights| Plane::of(picture, weights).means(BLOCK).map(srgb)), contrasts }
    }
}

pub struct Truth {
    features: Features,
    coverage: Plane,
}

impl Truth {
    pub fn new([picture, coverage]: &[Picture; 2]) -> Self {
        Self { features: Features::of(picture), coverage: Plane::of(coverage, [1.0, 0.0, 0.0]) }
    }

    pub fn render(context: &Arc<Context>, scene: &Scene, size: [u32; 2], time: f64) -> Result<Self> {
        Ok(Self::new(&truth::with_coverage(context, scene, size, time)?))
    }

    pub fn misses(&self, picture: &Picture) -> Misses {
        let (seen, true_) = (&Features::of(picture), &self.features);
        let (blocks, tiles) = (self.coverage.means(BLOCK), self.coverage.means(TILE));
        let tones =
            |at: usize| seen.tones.iter().zip(&true_.tones).map(move |(a, b)| a.values[at] - b.values[at]);
        let stops = |&at: &usize| {
            let bands = seen.contrasts.iter().zip(&true_.contrasts);
            bands.map(move |(a, b)| ((a.values[at] + UNSEEN) / (b.values[at] + UNSEEN)).log2())
        };
        let grassy =
            |cells: &Plane| Vec::from_iter((0..cells.values.len()).filter(|&at| cells.values[at] > GRASSY));
        let grassy_tiles = grassy(&tiles);
        let rows = grassy_tiles.chunk_by(|a, b| a / tiles.size[0] == b / tiles.size[0]);
        Misses {
            tones: grassy(&blocks).into_iter().flat_map(tones).collect(),
            rows: rows.map(|row| row.iter().flat_map(stops).collect()).collect(),
        }
    }

    pub fn look_of(&self, picture: &Picture) -> Look {
        self.misses(picture).look()
    }
}

/// A picture less its truth.
pub struct Misses {
    /// In each channel of each block.
    pub tones: Vec<f64>,
    /// For each row of tiles, in stops, in each band of each.
    pub rows: Vec<Vec<f64>>,
}

pub fn mean_size(values: &[f64]) -> f64 {
    mean(values.iter().map(|value| value.abs()))
}

impl Misses {
    /// The rows of at least three tiles, which have eight bands each.
    pub fn long_rows(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.rows.iter().filter(|row| row.len() >= 3 * 8)
    }

    pub fn look(&self) -> Look {
        Look {
            error: mean_size(&self.tones),
            grain: mean_size(&self.rows.concat()),
            worst_grain: self.long_rows().map(|row| mean_size(row)).fold(0.0, f64::max),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Grey, with grass in its top 32 rows.
    fn look(truth: fn(u32, u32) -> u8, picture: fn(u32, u32) -> u8) -> Look {
        let drawn = |grey: fn(u32, u32) -> u8| Picture {
            size: [384, 64],
            pixels: (0..384 * 64).map(|at| [grey(at % 384, at / 384); 4]).collect(),
        };
        Truth::new(&[drawn(truth), drawn(|_, y| if y < 32 { 255 } else { 0 })]).look_of(&drawn(picture))
    }

    #[test]
    fn error_averages_in_linear_light_and_counts_only_blocks_with_grass() {
        assert!(look(|_, _| 188, |x, y| if y < 32 { 255 * (x % 2) as u8 } else { 0 }).error < 0.002);
        assert!((look(|_, _| 100, |_, _| 151).error - 0.2).abs() < 1e-6);
    }

    #[test]
    fn grain_sees_stripes_that_error_cannot_and_worst_grain_their_row() {
        let Look { error, grain, worst_grain } =
            look(|_, _| 128, |x, y| if y < 16 { [123, 133][x as usize / 4 % 2] } else { 128 });
        // They show in one band of eight.
        let stops = ((5.0 / 255.0 + UNSEEN) / UNSEEN).log2() / 8.0;
        assert!(error < 0.001 && (worst_grain - stops).abs() < 1e-6 && (grain - 0.5 * stops).abs() < 1e-6);
    }
}
