//! The camera, wind and light of a view, as its shaders see them: relative to an anchor near the viewpoint.

use ash::vk;
use bytemuck::Zeroable;
use glam::{DMat4, DVec2, DVec3, DVec4, Vec3, Vec3Swizzles, Vec4Swizzles};

use super::shadows::{light_of, shaded_planes, shadows_uniform, texel_metres};
use super::sight::Sight;
use crate::camera::{frustum_planes, is_orthographic};
use crate::constants::ROOT_BITS;
use crate::field::marks::clock::LONGEST_FRAME_SECONDS;
use crate::field::wind::{EDDY_SPEED, WindState};
use crate::passes::structs;
use crate::{Axes, Camera, Cull, Lighting, Stage, Wind};

pub type Nudges = [[f32; 4]; crate::constants::MOST_FITTED as usize / 4];

/// The world in one frame, but for its fields.
#[derive(Clone, Default)]
pub struct Conditions {
    pub axes: Axes,
    /// Where the host's origin is now, in the world as it began. The wind stays where it was.
    pub origin: DVec3,
    pub time: Option<f64>,
    /// Seconds since the last frame.
    pub elapsed: f32,
    pub wind: Wind,
    pub wind_state: WindState,
    pub wind_state_before: WindState,
    pub lighting: Lighting,
    pub weather: crate::Weather,
    pub nudges: Nudges,
}

impl Conditions {
    /// `viewpoint` is a camera's, in the world as it began.
    pub fn advance(&mut self, wind: &Wind, time: f64, viewpoint: DVec3) {
        if self.wind != *wind {
            self.wind = wind.clone();
        }
        self.wind_state_before = self.wind_state;
        let pivot = (self.axes.matrix().transpose() * viewpoint).xz();
        self.wind_state.advance(wind, self.lighting.cloud_size, time, pivot);
        match self.time.replace(time) {
            Some(before) => self.elapsed = (time - before).clamp(0.0, LONGEST_FRAME_SECONDS) as f32,
            None => self.wind_state_before = self.wind_state,
        }
    }

    /// A point's metres east, up and south in the world as it began.
    pub fn level(&self, point: DVec3) -> DVec3 {
        self.axes.matrix().transpose() * (point + self.origin)
    }

    /// Whole metres of the world as it began, so that the anchor is on every grid of packed roots.
    pub fn anchor_near(&self, eye: DVec3) -> DVec3 {
        (eye + self.origin).round() - self.origin
    }
}

/// All but the view's buffers, its pyramid, interactors, lights and clearings. `steady_before` is the camera's matrix
/// when the view was last culled.
pub fn view_uniform(
    cull: &Cull,
    conditions: &Conditions,
    daylight: f32,
    Sight { viewpoint, range, shadow_range }: Sight,
    steady_before: Option<DMat4>,
) -> structs::View {
    let (camera, raster) = (cull.camera, cull.raster());
    let anchor = conditions.anchor_near(viewpoint);
    let eye = (camera.eye() - anchor).as_vec3();
    let world_from_anchor = DMat4::from_translation(anchor);
    let anchored = |clip_from_world: DMat4| (clip_from_world * world_from_anchor).as_mat4().to_cols_array();
    let clip_from_world = cull.cast_into().map_or(camera.clip_from_world(), |map| map.clip_from_world);
    let eyes = [clip_from_world, cull.second_eye.map_or(clip_from_world, Camera::clip_from_world)];
    let (to_light, light_is_near) =
        cull.cast_into().map_or((Vec3::ZERO, 0.0), |map| light_of(map, world_from_anchor));
    let planes = eyes.map(|clip_from_world| {
        let mut planes = frustum_planes(clip_from_world * world_from_anchor);
        // With a depth clamp, what lies between a cascade and the sun casts too.
        planes
            .iter_mut()
            .skip(4)
            .filter(|plane| light_is_near == 0.0 && plane.xyz().dot(to_light.as_dvec3()) < 0.0)
            .for_each(|plane| *plane = DVec4::W);
        // An infinite projection's far plane has no normal.
        planes.map(|plane| (plane / plane.xyz().length().max(1e-12)).as_vec4().to_array())
    });
    let viewport = raster.viewport;
    let sign = raster.depth_order.nearness_sign();
    let quality = &camera.quality;
    // Roots of a patch that is in range can be a little out of it.
    let root_reach = (range as u32 + 64).next_power_of_two();
    let no_occluders = if cull.occluders.is_some() { 0 } else { Stage::Occlusion.bit() };
    let axes = conditions.axes.matrix();
    let level_anchor = conditions.level(anchor).xz();

    let [(wind, old_layers), (wind_before, old_layers_before)] =
        [&conditions.wind_state, &conditions.wind_state_before]
            .map(|state| wind_uniform(&conditions.wind, state, level_anchor));
    let drawn = cull.drawn_by.map_or(eyes, |camera| [camera.clip_from_world(); 2]);
    let is_in_perspective = !is_orthographic(drawn[0]);

    structs::View {
        drawn_clip_from_anchor: drawn.map(anchored),
        anchor_from_fragment: drawn.map(|clip_from_world| {
            anchor_from_fragment(
                clip_from_world * world_from_anchor,
                cull.drawn_raster().viewport,
                is_in_perspective,
            )
        }),
        is_drawn_in_perspective: is_in_perspective.into(),
        clip_from_anchor: anchored(clip_from_world),
        second_clip_from_anchor: anchored(eyes[1]),
        steady_clip_from_anchor: anchored(camera.steady_clip_from_world()),
        steady_clip_from_anchor_before: anchored(steady_before.unwrap_or(camera.steady_clip_from_world())),
        planes: bytemuck::cast(planes),
        shaded_planes: if cull.casts_for_sun() && light_is_near == 0.0 {
            shaded_planes(camera.clip_from_world() * world_from_anchor, to_light.as_dvec3(), axes.y_axis)
        } else {
            Zeroable::zeroed()
        },
        viewport: [
            0.5 * viewport.width,
            0.5 * viewport.height,
            viewport.x + 0.5 * viewport.width,
            viewport.y + 0.5 * viewport.height,
        ],
        viewer: if camera.is_orthographic() {
            camera.backward().as_vec3().extend(0.0)
        } else {
            eye.extend(1.0)
        }
        .into(),
        to_light: to_light.into(),
        light_is_near,
        map_texel_metres: cull
            .cast_into()
            .filter(|_| light_is_near == 0.0)
            .map_or(0.0, |map| texel_metres(map, map.clip_from_world)),
        handedness: axes.determinant() as f32,
        east: axes.x_axis.as_vec3().into(),
        up: axes.y_axis.as_vec3().into(),
        south: axes.z_axis.as_vec3().into(),
        elapsed: conditions.elapsed,
        eye: eye.into(),
        viewpoint: (viewpoint - anchor).as_vec3().into(),
        root_step: root_reach as f32 / (1 << (ROOT_BITS - 1)) as f32,
        pixel_metres: camera.pixel_metres(),
        nearness: [sign * (viewport.max_depth - viewport.min_depth), sign * viewport.min_depth],
        lod_pixels: [quality.lod_pixels[1], quality.lod_pixels[0]],
        range,
        eye_clearance: quality.eye_clearance,
        detail: quality.detail,
        weather: [conditions.weather.wetness, conditions.weather.snow, conditions.weather.autumn],
        nudges: conditions.nudges,
        shadow_range,
        // Not more for a long lens, whose cascades may end just behind what it shows.
        shadow_fade: 1.0 / (0.4 * quality.shadow_range).max(1e-3),
        is_shadow: cull.caster.is_some().into(),
        stages: !(camera.disabled_stages | no_occluders),
        wind,
        wind_before: structs::Wind { old_layers: 4 * wind_before.old_layers, ..wind_before },
        old_layers: bytemuck::cast([old_layers, old_layers_before]),
        lighting: lighting_uniform(conditions, daylight, level_anchor),
        shadows: cull
            .shadows
            .map_or(Zeroable::zeroed(), |shadows| shadows_uniform(shadows, world_from_anchor)),
        ..Zeroable::zeroed()
    }
}

/// From `gl_FragCoord`'s X and Y, and its W in perspective or else its Z, to a homogeneous point.
fn anchor_from_fragment(
    clip_from_anchor: DMat4,
    viewport: vk::Viewport,
    is_in_perspective: bool,
) -> [f32; 16] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|index| clip_from_anchor.row(index));
    let spanning = |row: DVec4, start: f32, size: f32| row * f64::from(size) + w * f64::from(start);
    let fragment_from_anchor = DMat4::from_cols(
        spanning(0.5 * (x + w), viewport.x, viewport.width),
        spanning(0.5 * (y + w), viewport.y, viewport.height),
        if is_in_perspective {
            DVec4::W
        } else {
            spanning(z, viewport.min_depth, viewport.max_depth - viewport.min_depth)
        },
        w,
    );
    fragment_from_anchor.transpose().inverse().as_mat4().to_cols_array()
}

/// With the old layers of the gusts, the eddies and the map.
pub fn wind_uniform(wind: &Wind, state: &WindState, anchor: DVec2) -> (structs::Wind, [[f32; 4]; 3]) {
    let (gust_origin, gust_scale, old_gust) = state.gusts.at(anchor - state.travel);
    let (eddy_origin, eddy_scale, old_eddy) = state.eddies.at(anchor - state.travel * EDDY_SPEED);
    let (map_origin, map_scale, old_map) = state.map.at(anchor - state.map_travel);
    let uniform = structs::Wind {
        front_weights: state.front_weights().into(),
        push: state.eased.push.into(),
        gust_origin,
        eddy_origin,
        map_origin,
        gust_scale,
        eddy_scale,
        map_scale,
        map_strength: if wind.map.is_some() { wind.map_strength * state.eased.strength } else { 0.0 },
        gustiness: state.eased.gustiness,
        flutter: state.eased.flutter,
        flutter_phase: state.flutter_phase(),
        old_layers: (old_gust.w + old_eddy.w + old_map.w > 0.0).into(),
    };
    (uniform, [old_gust, old_eddy, old_map].map(Into::into))
}

fn lighting_uniform(
    Conditions { lighting, wind_state, axes, .. }: &Conditions,
    daylight: f32,
    anchor: DVec2,
) -> structs::Lighting {
    /// The sun and the sky together. Glow is set for lighting up to this, and keeps its proportion to any more.
    const BRIGHT_DAY: f32 = 4.5;
    let (cloud_origin, cloud_scale, old_cloud) = wind_state.clouds.at(anchor - wind_state.travel);
    let to_sun = Vec3::from(lighting.to_sun).as_dvec3().normalize();
    structs::Lighting {
        to_sun: to_sun.as_vec3().into(),
        scattering: 0.45 * to_sun.dot(axes.matrix().y_axis).max(0.0).sqrt() as f32,
        fog_density: lighting.fog_density,
        sun_color: lighting.sun_color.map(|channel| channel * daylight),
        glare: 1.5 * daylight * Vec3::from(lighting.sun_color).max_element(),
        glow_scale: ((Vec3::from(lighting.sun_color) + Vec3::from(lighting.sky_color)).max_element()
            / BRIGHT_DAY)
            .max(1.0),
        cloud_shadows: lighting.cloud_shadows,
        sky_color: lighting.sky_color,
        cloud_scale,
        ground_color: lighting.ground_color,
        fog_color: lighting.fog_color,
        fog_glow: lighting.fog_glow,
        cloud_origin,
        old_cloud: old_cloud.into(),
    }
}
