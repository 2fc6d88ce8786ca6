//! The tiling noise behind gusts, clouds and the age of the grass: sums of waves with whole numbers of
//! crests across the tile.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec4};
use half::f16;

use super::map::byte;
use crate::constants::BLOTCH_SPAN;

/// Texels a side.
pub(crate) const SIDE: usize = 256;
/// Gust fronts across a tile, on average.
pub(crate) const FRONTS_PER_TILE: f32 = 14.0;
/// Blotches across a tile, on average.
pub(crate) const BLOTCHES_PER_TILE: f32 = 9.0;

const WAVES: u32 = 40;
/// The standard deviation, which keeps nearly all values within -1..1.
const SPREAD: f32 = 0.45;

/// The two layers of `sward_noise`, in halves.
pub(crate) struct Texels(pub Vec<[u16; 4]>);

impl Texels {
    pub fn fronts(&self, uv: Vec2) -> Vec4 {
        self.filtered(0, uv)
    }

    pub fn blotches(&self, uv: Vec2) -> Vec4 {
        self.filtered(1, uv)
    }

    fn filtered(&self, layer: usize, uv: Vec2) -> Vec4 {
        repeating([SIDE as u32; 2], uv, |column, row| {
            let texel = self.0[(layer * SIDE + row as usize) * SIDE + column as usize];
            texel.map(|half| f16::from_bits(half).to_f32()).into()
        })
    }
}

/// What a linear sampler that repeats reads from an image of this size.
pub(crate) fn repeating(size: [u32; 2], uv: Vec2, texel: impl Fn(u32, u32) -> Vec4) -> Vec4 {
    let at = uv.fract_gl() * glam::UVec2::from(size).as_vec2() - 0.5;
    let (first, within) = (at.floor().as_ivec2(), at.fract_gl());
    let wrapped = |index: i32, axis: usize| index.rem_euclid(size[axis] as i32) as u32;
    let across = |row| texel(wrapped(first.x, 0), row).lerp(texel(wrapped(first.x + 1, 0), row), within.x);
    across(wrapped(first.y, 1)).lerp(across(wrapped(first.y + 1, 1)), within.y)
}

/// GLSL's.
pub(crate) fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

pub fn rising(between: Vec2, value: f32) -> f32 {
    smoothstep(between.x, between.y, value)
}

pub fn falling(between: Vec2, value: f32) -> f32 {
    1.0 - rising(between, value)
}

/// The two layers of `sward_noise`, and the three of `sward_patterns`. Channel `n` of the fronts travels at `n`
/// times 45 degrees from east toward south.
pub(crate) fn layers() -> (Texels, Vec<[u8; 4]>) {
    let fronts = [0, 1, 2, 3].map(|channel| {
        waves(channel, |[angle, pitch]| {
            // Fronts are about twice as long as they are far apart.
            let heading = channel as f32 * PI / 4.0 + (angle - 0.5) * 1.5;
            (Vec2::from_angle(heading) * FRONTS_PER_TILE * (1.5 * pitch - 0.75).exp2(), 1.0)
        })
    });
    let blotches = [4, 5, 6, 7].map(|channel| {
        waves(channel, |[angle, pitch]| {
            let octave = (3.6 * pitch - 1.4).exp2();
            (Vec2::from_angle(angle * PI) * BLOTCHES_PER_TILE * octave, octave.powf(-0.6))
        })
    });
    // One octave, so that none of it is finer than a pixel. It takes many waves not to look woven.
    let tufts = (8..16)
        .map(|seed| waves(seed, |[angle, pitch]| (Vec2::from_angle(angle * PI) * 28.0 * pitch.exp2(), 1.0)));
    let tufts = tufts.fold(vec![0.0; SIDE * SIDE], |sum, more| {
        sum.iter().zip(more).map(|(sum, more)| sum + more / 8f32.sqrt()).collect()
    });
    let texels = |channels: &[Vec<f32>; 4]| {
        Vec::from_iter((0..SIDE * SIDE).map(|index| channels.each_ref().map(|channel| channel[index])))
    };
    let (fronts, blotches) = (texels(&fronts), texels(&blotches));
    let halves =
        fronts.iter().chain(&blotches).map(|texel| texel.map(|value| f16::from_f32(value).to_bits()));
    let bytes = blotches.iter().map(|texel| texel.map(|value| byte(value / BLOTCH_SPAN + 0.5)));
    (
        Texels(halves.collect()),
        bytes.chain(dots()).chain(tufts.iter().map(|value| [byte(value / BLOTCH_SPAN + 0.5); 4])).collect(),
    )
}

/// The strands of shell grass: where the nearest stands, in 64ths of their spacing and wrapped to a byte, and
/// two random numbers of that strand.
fn dots() -> impl Iterator<Item = [u8; 4]> {
    const ACROSS: i32 = crate::constants::DOTS_ACROSS as i32;
    (0..SIDE * SIDE).map(|index| {
        let at =
            (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) * ACROSS as f32 / SIDE as f32;
        let strands = (0..9).map(|neighbour| {
            let cell = at.as_ivec2() + glam::IVec2::new(neighbour % 3 - 1, neighbour / 3 - 1);
            let seed = hash((cell.y.rem_euclid(ACROSS) * ACROSS + cell.x.rem_euclid(ACROSS)) as u32 + 1);
            let [x, y, height, mark] = seed.to_le_bytes();
            let place = cell * 64 + glam::IVec2::new((x / 4).into(), (y / 4).into());
            (at.distance(place.as_vec2() / 64.0), [place.x as u8, place.y as u8, height, mark])
        });
        strands.min_by(|first, second| first.0.total_cmp(&second.0)).unwrap_or_default().1
    })
}

/// `wave` turns two numbers in 0..1 into crests across the tile and an amplitude.
fn waves(seed: u32, wave: impl Fn([f32; 2]) -> (Vec2, f32)) -> Vec<f32> {
    let sines: [f32; SIDE] = std::array::from_fn(|step| (TAU * step as f32 / SIDE as f32).sin());
    let sum: &mut [f32] = &mut vec![0.0; SIDE * SIDE];
    let mut power = 0.0;
    for index in 0..WAVES {
        let random = |stream: u32| hash((seed * WAVES + index) * 4 + stream);
        let share = |stream: u32| random(stream) as f32 / u32::MAX as f32;
        let (crests, amplitude) = wave([share(1), (index as f32 + share(2)) / WAVES as f32]);
        let [across, down] =
            crests.round().to_array().map(|count| (count as i32).rem_euclid(SIDE as i32) as usize);
        let phase = random(3) as usize % SIDE;
        // A plain loop, since iterators make this several times slower in a build that is not fully optimized.
        let mut texel = 0;
        while texel < SIDE * SIDE {
            sum[texel] += amplitude * sines[(texel % SIDE * across + texel / SIDE * down + phase) % SIDE];
            texel += 1;
        }
        power += 0.5 * amplitude * amplitude;
    }
    sum.iter().map(|value| value * SPREAD / power.sqrt()).collect()
}

/// `hash` of `random.glsl`.
pub(crate) fn hash(mut x: u32) -> u32 {
    x = (x ^ x >> 16).wrapping_mul(0x7feb_352d);
    x = (x ^ x >> 15).wrapping_mul(0x846c_a68b);
    x ^ x >> 16
}
