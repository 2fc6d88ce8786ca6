//! The camera, wind and light of a view, as its shaders see them: relative to an anchor near the eye.

use bytemuck::Zeroable;
use glam::{DMat4, DVec2, DVec3, DVec4, Vec3, Vec3Swizzles};

use crate::constants::ROOT_BITS;
use crate::field::noise::{BLOTCHES_PER_TILE, FRONTS_PER_TILE};
use crate::field::wind::WindState;
use crate::passes::structs;
use crate::{Cull, Lighting, Shadows, Stage, Wind};

/// The wind and the light of one frame.
#[derive(Clone, Default)]
pub struct Weather {
    pub wind: Wind,
    pub wind_state: WindState,
    pub lighting: Lighting,
}

/// Whole metres, so that the anchor is on every grid of packed roots.
pub fn anchor_near(eye: DVec3) -> DVec3 {
    eye.round()
}

/// All but the view's buffers and its pyramid.
pub fn view_uniform(cull: &Cull, weather: &Weather) -> structs::View {
    let (camera, raster) = (cull.camera, cull.raster());
    let anchor = anchor_near(camera.eye());
    let eye = (camera.eye() - anchor).as_vec3();
    let world_from_anchor = DMat4::from_translation(anchor);
    let clip_from_anchor = match cull.caster {
        Some((shadows, cascade)) => shadows.cascades()[cascade] * world_from_anchor,
        None => camera.clip_from_view * (camera.view_from_world * world_from_anchor),
    };
    let [x, y, z, w] = [0, 1, 2, 3].map(|index| clip_from_anchor.row(index));
    let viewport = raster.viewport;
    let sign = raster.depth_order.nearness_sign();
    let quality = &camera.quality;
    // Roots of a patch that is in range can be a little out of it.
    let root_reach = (quality.range as u32 + 64).next_power_of_two();
    let no_occluders = if cull.occluders.is_some() { 0 } else { Stage::Occlusion.bit() };
    let has_shadows = cull.shadows.is_some() || cull.caster.is_some();

    structs::View {
        clip_from_anchor: clip_from_anchor.as_mat4().to_cols_array(),
        planes: [w + x, w - x, w + y, w - y, z, w - z].map(|plane| plane.as_vec4().into()),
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
        eye: eye.into(),
        root_step: root_reach as f32 / (1 << (ROOT_BITS - 1)) as f32,
        pixel_metres: camera.pixel_metres(),
        nearness: [sign * (viewport.max_depth - viewport.min_depth), sign * viewport.min_depth],
        lod_pixels: [quality.lod_pixels[1], quality.lod_pixels[0]],
        range: quality.range,
        detail: quality.detail,
        shadow_range: if has_shadows { quality.shadow_range.max(1e-3) } else { 0.0 },
        is_shadow: cull.caster.is_some().into(),
        stages: !(camera.disabled_stages | no_occluders),
        wind: wind_uniform(weather, anchor.xz()),
        lighting: lighting_uniform(weather, anchor.xz()),
        shadows: cull
            .shadows
            .map_or(Zeroable::zeroed(), |shadows| shadows_uniform(shadows, world_from_anchor)),
        ..Zeroable::zeroed()
    }
}

/// Where the anchor falls in a texture that tiles at `scale` per metre and has moved by `travel`.
fn tiled(anchor: DVec2, travel: DVec2, scale: f32) -> [f32; 2] {
    ((anchor - travel) * f64::from(scale)).fract_gl().as_vec2().into()
}

fn wind_uniform(Weather { wind, wind_state: state, .. }: &Weather, anchor: DVec2) -> structs::Wind {
    // Eddies are smaller than gusts and lag behind them, so a gust changes shape as it goes. The ratio
    // of sizes is irrational enough that the two never repeat together.
    const EDDY_SIZE: f32 = 0.683;
    const EDDY_SPEED: f64 = 0.55;
    let gust_scale = 1.0 / (wind.gust_length * FRONTS_PER_TILE);
    let eddy_scale = 1.0 / (wind.gust_length * EDDY_SIZE * BLOTCHES_PER_TILE);
    let map_scale = 1.0 / wind.map_size;
    structs::Wind {
        front_weights: state.front_weights().into(),
        push: state.push.into(),
        gust_origin: tiled(anchor, state.travel, gust_scale),
        eddy_origin: tiled(anchor, state.travel * EDDY_SPEED, eddy_scale),
        map_origin: tiled(anchor, state.map_travel, map_scale),
        gust_scale,
        eddy_scale,
        map_scale,
        map_strength: if wind.map.is_some() { wind.map_strength * state.strength } else { 0.0 },
        gustiness: state.gustiness,
        flutter: state.flutter,
        flutter_phase: state.flutter_phase(),
        unused: 0.0,
    }
}

fn lighting_uniform(Weather { lighting, wind_state, .. }: &Weather, anchor: DVec2) -> structs::Lighting {
    let cloud_scale = 1.0 / (lighting.cloud_size * BLOTCHES_PER_TILE);
    structs::Lighting {
        to_sun: Vec3::from(lighting.to_sun).as_dvec3().normalize().as_vec3().into(),
        fog_density: lighting.fog_density,
        sun_color: lighting.sun_color,
        cloud_shadows: lighting.cloud_shadows,
        sky_color: lighting.sky_color,
        cloud_scale,
        ground_color: lighting.ground_color,
        fog_color: lighting.fog_color,
        fog_glow: lighting.fog_glow,
        cloud_origin: tiled(anchor, wind_state.travel, cloud_scale),
        ..Zeroable::zeroed()
    }
}

fn shadows_uniform(shadows: &Shadows, world_from_anchor: DMat4) -> structs::Shadows {
    let map_from_clip =
        DMat4::from_cols(0.5 * DVec4::X, 0.5 * DVec4::Y, DVec4::Z, DVec4::new(0.5, 0.5, 0.0, 1.0));
    let texel = 1.0 / shadows.side as f32;
    let mut uniform = structs::Shadows {
        texel: [texel; 2],
        cascades: shadows.cascades().len() as u32,
        ..Zeroable::zeroed()
    };
    for (index, clip_from_world) in shadows.cascades().iter().enumerate() {
        let map_from_anchor = map_from_clip * *clip_from_world * world_from_anchor;
        let uv_per_metre = [0, 1].map(|axis| map_from_anchor.row(axis).truncate().length() as f32);
        uniform.map_from_anchor[index] = map_from_anchor.as_mat4().to_cols_array();
        uniform.texel_metres[index] = texel / uv_per_metre[0].min(uv_per_metre[1]);
    }
    uniform
}
