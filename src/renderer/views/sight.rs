//! Where a view counts distances from, and how far its grass and shadows reach. All follow what is on screen.

use glam::{DVec3, Vec2, Vec4Swizzles};

use crate::camera::{USUAL_SLOPE, frustum_planes};
use crate::constants::RANGE_FADE;
use crate::renderer::queries::World;
use crate::shadows::ShadowMap;
use crate::{Camera, Cull, Stage};

#[derive(Clone, Copy)]
pub struct Sight {
    /// The eye. An orthographic camera has none that matters, so its is where a usual lens would show as much.
    pub viewpoint: DVec3,
    pub range: f32,
    /// 0 if no grass is in its cascades.
    pub shadow_range: f32,
}

/// How far the range may be extended, so that it visits at most 640,000 patches of a terrain.
fn range_limit(world: &World) -> f32 {
    let terrains = world.fields.iter().filter_map(|(_, placed)| placed.gpu.field.surface.terrain());
    terrains.map(|terrain| 400.0 * terrain.patch_size).fold(1000.0, f32::min)
}

/// How far from the viewpoint a cascade holds what the camera shows.
fn reach_of(map: &ShadowMap, camera: &Camera, viewpoint: DVec3) -> f32 {
    let [sides @ .., _, _] = frustum_planes(map.clip_from_world);
    let backward = camera.backward();
    let leaves = sides.map(|plane| {
        let (inside, closing) = (plane.dot(viewpoint.extend(1.0)), plane.truncate().dot(backward));
        if closing > 0.0 { inside / closing } else { f64::MAX }
    });
    leaves.into_iter().fold(f64::MAX, f64::min).min(1e6) as f32
}

impl Sight {
    pub fn of_camera(camera: &Camera, world: &World) -> Self {
        /// A flatter view is taken to show no more ground than one at this sine.
        const LOWEST_SINE: f32 = 0.2;
        const FARTHEST_BACK: f32 = 100.0;
        const SHARP_LINES: f32 = 720.0;
        let (quality, limit) = (&camera.quality, range_limit(world));
        let extended = |range: f32, to: f32| to.min(limit).max(range);
        if !camera.is_orthographic() {
            // With every blade drawn the range is just what was asked for.
            let zoom = if camera.disabled_stages & Stage::Distance.bit() == 0 { camera.zoom() } else { 1.0 };
            // Where a small picture no longer resolves blades, their shadows would be specks with too much contrast.
            let resolved = (camera.raster.viewport.height.abs() / SHARP_LINES).min(1.0);
            let [range, shadow_range] = [(quality.range, zoom), (quality.shadow_range, zoom * resolved)]
                .map(|(range, zoom)| extended(range, range * zoom));
            return Self { viewpoint: camera.eye(), range, shadow_range };
        }
        let (backward, viewport) = (camera.backward(), camera.raster.viewport);
        let half = 0.5 * Vec2::new(viewport.width, viewport.height.abs()) * camera.pixel_metres()[1];
        let sine = (backward.dot(world.axes.matrix().y_axis).abs() as f32).max(LOWEST_SINE);
        let back = (half.y / USUAL_SLOPE).min(FARTHEST_BACK);
        let whole = (back + (half * Vec2::new(1.0, 1.0 / sine)).length()) / (1.0 - RANGE_FADE);

        // The middle of the near plane.
        let nearest = f64::from(backward.dot(camera.clip_from_world().row(2).xyz()) > 0.0);
        let start = camera.steady_clip_from_world().inverse().project_point3(DVec3::Z * nearest);
        Self {
            viewpoint: world.focus(start, -backward).unwrap_or(start) + backward * f64::from(back),
            range: extended(quality.range, whole),
            shadow_range: if quality.shadow_range > 0.0 {
                extended(quality.shadow_range, whole)
            } else {
                0.0
            },
        }
    }

    /// Grass casts into the first `casting` cascades.
    pub fn of(cull: &Cull, world: &World, casting: usize) -> Self {
        let (camera, sight) = (cull.camera, Self::of_camera(cull.camera, world));
        let shadows = cull.caster.map(|(shadows, _)| shadows).or(cull.shadows);
        let cascades =
            shadows.map_or(&[][..], |shadows| &shadows.maps()[..shadows.cascade_count().min(casting)]);
        let shadow_range =
            match cascades.iter().map(|map| reach_of(map, camera, sight.viewpoint)).reduce(f32::max) {
                // What an orthographic camera shows lies all around its axis, and none of it may fade.
                Some(_) if camera.is_orthographic() => sight.shadow_range.max(1e-3),
                Some(reach) => sight.shadow_range.min(reach).max(camera.quality.shadow_range).max(1e-3),
                None if cull.caster.is_some() => sight.shadow_range.max(1e-3),
                None => 0.0,
            };
        Self { shadow_range, ..sight }
    }
}
