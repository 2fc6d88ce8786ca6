//! All the wind at a point, in a frame.

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use crate::constants::{EDDY_PUSH, FRONT_EDGE, FRONT_ROUGHNESS, MEAN_FRONT, MEAN_PUSH, SWELL_PUSH};
use crate::field::noise::{Texels, repeating, rising};
use crate::renderer::snapshot::Frame;
use crate::renderer::views::uniform::wind_uniform;

/// `point` is relative to the origin of that frame.
pub fn push_at(frame: &Frame, noise: &Texels, point: DVec3) -> [f32; 3] {
    let conditions = &frame.conditions;
    let Some(time) = conditions.time.filter(|_| point.abs().cmplt(DVec3::splat(1e11)).all()) else {
        return [0.0; 3];
    };
    // As `sward_gust` has it, at the anchor.
    let wind = wind_uniform(&conditions.wind, &conditions.wind_state, conditions.level(point).xz());
    let (fronts, eddies) = (noise.fronts(wind.gust_origin.into()), noise.blotches(wind.eddy_origin.into()));
    let front = rising(FRONT_EDGE, fronts.dot(wind.front_weights.into()) + FRONT_ROUGHNESS * eddies.z);
    let painted = conditions.wind.map.as_ref().map_or(Vec2::ZERO, |map| {
        let texel = |column, row| Vec4::from(map.0.at(column, row).map(f32::from));
        (repeating(map.size(), wind.map_origin.into(), texel).xy() - 128.0) / 127.0
    });
    let push = Vec2::from(wind.push);
    let level = push * (MEAN_PUSH + SWELL_PUSH * (front - MEAN_FRONT) * wind.gustiness)
        + push.perp() * (EDDY_PUSH * wind.gustiness * eddies.w)
        + painted * wind.map_strength;

    let axes = conditions.axes.matrix().as_mat3();
    let sources = frame.effects.wind_sources.iter();
    let local: Vec3 = sources.map(|source| source.push_at(point, axes, time, wind.flutter_phase)).sum();
    (axes * Vec3::new(level.x, 0.0, level.y) + local).into()
}
