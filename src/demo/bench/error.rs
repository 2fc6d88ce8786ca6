//! How far a picture is from the truth: the same frame with thinning and LOD off, supersampled 2x2.

use std::rc::Rc;

use anyhow::{Result, ensure};
use glam::{DMat4, DVec3, Vec3};

use super::cases::{SIZE, TIME};
use crate::demo::engine::hooks::{Hooks, NoHooks};
use crate::demo::engine::{Show, Stage};
use crate::demo::offscreen::Offscreen;

const BLOCK: usize = 16;
const COLUMNS: usize = SIZE[0] as usize / BLOCK;
const BLOCKS: usize = COLUMNS * (SIZE[1] as usize / BLOCK);

/// Adds a picture that covers the screen from `corner`, at `scale` of its pixels to one, into block means.
fn accumulate(blocks: &mut [Vec3], pixels: &[Vec3], corner: [usize; 2], scale: usize) {
    let width = SIZE[0] as usize;
    for (index, pixel) in pixels.iter().enumerate() {
        let [x, y] = [corner[0] + index % width / scale, corner[1] + index / width / scale];
        blocks[y / BLOCK * COLUMNS + x / BLOCK] += *pixel / (BLOCK * scale).pow(2) as f32;
    }
}

fn srgb(linear: Vec3) -> Vec3 {
    linear
        .min(Vec3::ONE)
        .map(|value| if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 })
}

struct Crop(DMat4);

impl Hooks for Crop {
    fn crop(&self) -> DMat4 {
        self.0
    }
}

pub struct Truth {
    color: Vec<Vec3>,
    coverage: Vec<Vec3>,
}

impl Truth {
    /// Draws a quarter of the picture at a time, so that every blade fits in a view's budget.
    pub fn render(offscreen: &mut Offscreen) -> Result<Self> {
        let mut truth = Self { color: vec![Vec3::ZERO; BLOCKS], coverage: vec![Vec3::ZERO; BLOCKS] };
        offscreen.engine.disabled = vec![Stage::Distance, Stage::Lod];
        for [x, y] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let shift = DVec3::new(1.0 - 2.0 * x as f64, 1.0 - 2.0 * y as f64, 0.0);
            offscreen.engine.hooks =
                Rc::new(Crop(DMat4::from_translation(shift) * DMat4::from_scale(DVec3::new(2.0, 2.0, 1.0))));
            for (show, blocks) in [(Show::Coverage, &mut truth.coverage), (Show::Lit, &mut truth.color)] {
                offscreen.engine.show = show;
                offscreen.draw(TIME)?;
                ensure!(
                    offscreen.engine.stats().dropped == 0,
                    "the true picture does not fit in a view's budget"
                );
                accumulate(
                    blocks,
                    &offscreen.read_hdr()?,
                    [x * SIZE[0] as usize / 2, y * SIZE[1] as usize / 2],
                    2,
                );
            }
        }
        (offscreen.engine.disabled, offscreen.engine.hooks) = (Vec::new(), Rc::new(NoHooks));
        Ok(truth)
    }

    /// The mean absolute difference in sRGB, over the blocks in which the truth has grass.
    pub fn error_of(&self, pixels: &[Vec3]) -> f64 {
        let mut blocks = vec![Vec3::ZERO; BLOCKS];
        accumulate(&mut blocks, pixels, [0, 0], 1);
        let grassy = (0..BLOCKS).filter(|&block| self.coverage[block].x > 0.0);
        let differences: Vec<f32> = grassy
            .map(|block| (srgb(blocks[block]) - srgb(self.color[block])).abs().element_sum() / 3.0)
            .collect();
        f64::from(differences.iter().sum::<f32>()) / differences.len().max(1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn error_averages_in_linear_light_and_counts_only_blocks_with_grass() {
        let mut truth = Truth { color: vec![Vec3::splat(0.5); BLOCKS], coverage: vec![Vec3::ZERO; BLOCKS] };
        truth.coverage[..COLUMNS].fill(Vec3::ONE);
        let pixels = |top: fn(usize) -> f32| {
            Vec::from_iter(
                (0..1280 * 720).map(|index| Vec3::splat(if index < 1280 * 16 { top(index) } else { 0.0 })),
            )
        };
        assert!(truth.error_of(&pixels(|index| (index % 2) as f32)) < 1e-5);
        assert!((truth.error_of(&pixels(|_| 1.0)) - (1.0 - 0.7354)).abs() < 1e-3);
    }
}
