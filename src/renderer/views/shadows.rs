//! What a view's shaders are told of the host's shadow maps.

use bytemuck::Zeroable;
use glam::{DMat4, DVec3, Vec3};

use super::GpuView;
use crate::camera::{frustum_planes, is_orthographic};
use crate::constants::MAX_CASCADES;
use crate::passes::structs;
use crate::passes::variants::Receives;
use crate::renderer::handles::Table;
use crate::shadows::ShadowMap;
use crate::{Cull, Shadows};

/// How many of the sun's cascades have grass in them, from the finest. Past those, the shading must stand in for its shadows.
///
/// A host may cull its casters in a later call than its camera, so the last frame counts, and in the first any view
/// that is still to come.
pub fn casting_cascades(views: &Table<GpuView>, frame: u64, culls: &[Cull]) -> usize {
    let is_first = culls.iter().all(|cull| views.get(cull.view.0).is_ok_and(|view| view.culled.is_none()));
    let others = views.iter().filter(|(key, _)| culls.iter().all(|cull| cull.view.0 != *key));
    let own = culls.iter().map(Cull::cascades_cast).max().unwrap_or(0);
    let earlier = others.map(|(_, view)| match view.culled {
        None if is_first && own == 0 => MAX_CASCADES as usize,
        Some(culled) if culled.frame + 1 >= frame => culled.cascades_cast,
        _ => 0,
    });
    earlier.fold(own, usize::max)
}

pub fn receives(cull: &Cull) -> Receives {
    match cull.shadows {
        None => Receives::Nothing,
        Some(shadows) if !shadows.are_plain() => Receives::Anything,
        Some(shadows) if shadows.is_atlas => Receives::Atlas,
        Some(_) => Receives::Layers,
    }
}

/// Where a map's light is: a position and 1, or a direction and 0.
pub fn light_of(map: &ShadowMap, world_from_anchor: DMat4) -> (Vec3, f32) {
    let clip_from_anchor = map.clip_from_world * world_from_anchor;
    if is_orthographic(clip_from_anchor) {
        return (map.raster.backward(clip_from_anchor).as_vec3(), 0.0);
    }
    // The one point whose X, Y and W are all zero.
    let apex = clip_from_anchor.inverse().z_axis;
    ((apex.truncate() / apex.w).as_vec3(), 1.0)
}

/// The sides of a camera's frustum. Each is scaled so that a plant which is outside it by its own height can just reach
/// in, with its shadow on level ground.
pub fn shaded_planes(clip_from_anchor: DMat4, to_sun: DVec3, up: DVec3) -> [[f32; 4]; 4] {
    let shadow = -to_sun / to_sun.dot(up).max(1e-3);
    let [sides @ .., _, _] = frustum_planes(clip_from_anchor);
    sides.map(|plane| {
        let reach = plane.truncate().length() + plane.truncate().dot(shadow).max(0.0);
        (plane / reach.max(1e-12)).as_vec4().to_array()
    })
}

/// Of a map's two sides, where w is 1.
fn shares_per_metre(to_clip: DMat4) -> [f32; 2] {
    [0, 1].map(|axis| 0.5 * to_clip.row(axis).truncate().length() as f32)
}

pub fn texel_metres(map: &ShadowMap, to_clip: DMat4) -> f32 {
    let ([across, down], viewport) = (shares_per_metre(to_clip), map.raster.viewport);
    1.0 / (across * viewport.width).min(down * viewport.height.abs())
}

fn map_uniform(map: &ShadowMap, [width, height]: [u32; 2], world_from_anchor: DMat4) -> structs::ShadowMap {
    let viewport = map.raster.viewport;
    let image = DVec3::new(width.into(), height.into(), 1.0);
    let corner = Vec3::new(viewport.x, viewport.y, viewport.min_depth).as_dvec3() / image;
    let size = Vec3::new(viewport.width, viewport.height, viewport.max_depth - viewport.min_depth).as_dvec3()
        / image;
    let center = corner + 0.5 * size;
    let image_from_clip = DMat4::from_translation(center.with_z(corner.z))
        * DMat4::from_scale(size * DVec3::new(0.5, 0.5, 1.0));

    let mut clip_from_anchor = map.clip_from_world * world_from_anchor;
    if is_orthographic(clip_from_anchor) {
        clip_from_anchor /= clip_from_anchor.w_axis.w;
    }
    let [across, down] = shares_per_metre(clip_from_anchor);
    let (center, inverse) = (center.as_vec3(), size.abs().recip().as_vec3());
    structs::ShadowMap {
        from_anchor: (image_from_clip * clip_from_anchor).as_mat4().to_cols_array(),
        area: [center.x, center.y, inverse.x, inverse.y],
        depths: [center.z, inverse.z],
        texel_metres: texel_metres(map, clip_from_anchor),
        share_per_metre: across.max(down),
    }
}

pub fn shadows_uniform(shadows: &Shadows, world_from_anchor: DMat4) -> structs::Shadows {
    let mut uniform = structs::Shadows {
        texel: shadows.size.map(|side| 1.0 / side as f32),
        cascades: shadows.cascade_count() as u32,
        is_atlas: shadows.is_atlas.into(),
        ..Zeroable::zeroed()
    };
    for (slot, map) in uniform.maps.iter_mut().zip(shadows.maps()) {
        *slot = map_uniform(map, shadows.size, world_from_anchor);
    }
    uniform
}
