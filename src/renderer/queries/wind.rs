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
    let (wind, [old_gust, old_eddy, old_map]) =
        wind_uniform(&conditions.wind, &conditions.wind_state, conditions.level(point).xz());
    let dissolved = |at: &dyn Fn(Vec2) -> Vec4, origin: [f32; 2], [x, y, _, share]: [f32; 4]| {
        at(origin.into()).lerp(at(Vec2::new(x, y)), share)
    };
    let fronts = dissolved(&|uv| noise.fronts(uv), wind.gust_origin, old_gust);
    let eddies = dissolved(&|uv| noise.blotches(uv), wind.eddy_origin, old_eddy);
    let front = rising(FRONT_EDGE, fronts.dot(wind.front_weights.into()) + FRONT_ROUGHNESS * eddies.z);
    let painted = conditions.wind.map.as_ref().map_or(Vec2::ZERO, |map| {
        let texel = |column, row| Vec4::from(map.0.at(column, row).map(f32::from));
        (dissolved(&|uv| repeating(map.size(), uv, texel), wind.map_origin, old_map).xy() - 128.0) / 127.0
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
