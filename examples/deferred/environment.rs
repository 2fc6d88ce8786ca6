//! The engine's environment map, as `glsl/examples/lighting.frag` reads it. An engine would load one.

use std::f32::consts::{PI, TAU};

use ash::vk;
use glam::{Vec3, vec3};

const MAP: [u32; 2] = [16, 65];
/// The power of the cosine by which each map after the first is blurred.
const BLURS: [i32; 4] = [200, 30, 5, 1];
pub const SIZE: vk::Extent2D = vk::Extent2D { width: MAP[0], height: MAP[1] * (1 + BLURS.len() as u32) };

fn direction(texel: u32) -> Vec3 {
    let around = TAU * ((texel % MAP[0]) as f32 + 0.5) / MAP[0] as f32;
    let down = PI * (texel / MAP[0]) as f32 / (MAP[1] - 1) as f32;
    vec3(down.sin() * around.cos(), down.cos(), down.sin() * around.sin())
}

fn sky(direction: Vec3) -> Vec3 {
    let haze = vec3(0.58, 0.76, 0.98).lerp(vec3(0.86, 0.92, 0.95), direction.x.max(0.0).powi(2));
    let (far, clearing) =
        if direction.y > 0.0 { (vec3(0.1, 0.29, 0.68), 5.0) } else { (vec3(0.12, 0.16, 0.06), 30.0) };
    far.lerp(haze, (-clearing * direction.y.abs()).exp())
}

pub fn texels() -> Vec<half::f16> {
    let directions = Vec::from_iter((0..MAP[0] * MAP[1]).map(direction));
    let sharp = Vec::from_iter(directions.iter().map(|&direction| sky(direction).extend(1.0)));
    let blurred = |middle: Vec3, power: i32| {
        let weight =
            |from: &Vec3| from.dot(middle).max(0.0).powi(power) * (1.0 - from.y * from.y).max(1e-4).sqrt();
        let sum: glam::Vec4 = directions.iter().zip(&sharp).map(|(from, light)| weight(from) * *light).sum();
        sum / sum.w
    };
    let rest = BLURS.iter().flat_map(|&power| directions.iter().map(move |&middle| blurred(middle, power)));
    sharp.iter().copied().chain(rest).flat_map(|texel| texel.to_array().map(half::f16::from_f32)).collect()
}
