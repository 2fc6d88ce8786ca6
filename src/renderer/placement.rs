//! Where a field lies relative to a view, worked out in doubles so that the shaders need only small numbers.

use std::sync::Arc;

use glam::{DMat3, DMat4, DVec2, DVec3, IVec2, UVec2, Vec2, Vec3Swizzles};

use super::field::{GpuField, noise_per_metre};
use crate::camera::check_matrix;
use crate::field::noise::hash;
use crate::passes::structs::Placement;
use crate::{Error, Result, Surface};

/// 65,535 workgroups of patches.
const MAX_PATCHES: u64 = 4_194_000;

/// A field where the host has put it.
#[derive(Clone)]
pub struct PlacedField {
    pub gpu: Arc<GpuField>,
    pub world_from_field: DMat4,
}

pub fn check_transform(world_from_field: DMat4) -> Result<()> {
    check_matrix("world_from_field", world_from_field)?;
    let axes = DMat3::from_mat4(world_from_field);
    let is_affine = world_from_field.row(3).abs_diff_eq(glam::DVec4::W, 1e-6);
    if !is_affine || !(axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, 1e-3) {
        return Err(Error::invalid(
            "world_from_field",
            "may move, turn and mirror a terrain, but not scale or shear it",
        ));
    }
    Ok(())
}

impl PlacedField {
    /// The placement for an eye that sees `range` far, less its place in the view's buffers.
    pub fn placement(&self, anchor: DVec3, eye: DVec3, range: f32) -> Result<Placement> {
        let field = &self.gpu.field;
        let Surface::Terrain(terrain) = &field.surface;
        let size = Vec2::from(terrain.size).as_dvec2();
        let patch_size = f64::from(terrain.patch_size);
        let patches = UVec2::from(terrain.patch_counts()).as_dvec2();

        // Everything below is measured from the terrain's -X -Z corner.
        let eye = self.world_from_field.inverse().transform_point3(eye).xz() + 0.5 * size;
        let patch_at = |offset: f64| ((eye + offset) / patch_size).floor();
        // A patch's bounds reach a little into its neighbours.
        let reach = f64::from(range) + 0.25 * patch_size;
        let first = patch_at(-reach).clamp(DVec2::ZERO, patches);
        let counts = ((patch_at(reach) + 1.0).clamp(DVec2::ZERO, patches) - first).as_uvec2();
        if u64::from(counts.x) * u64::from(counts.y) > MAX_PATCHES {
            let problem =
                format!("{range} m spans over {MAX_PATCHES} patches: lower it, or raise terrain.patch_size");
            return Err(Error::invalid("quality.range", problem));
        }

        let origin_patch = patch_at(0.0).clamp(DVec2::ZERO, patches);
        let origin = origin_patch * patch_size;
        let centred = origin - 0.5 * size;
        let anchor_from_local = DMat4::from_translation(-anchor)
            * self.world_from_field
            * DMat4::from_translation(DVec3::new(centred.x, 0.0, centred.y));
        let height_texel = origin / size * (UVec2::from(self.gpu.maps.heights.desc.size) - 1).as_dvec2();
        let noise_shift =
            IVec2::new(hash(field.seed) as i32 & 255, hash(field.seed) as i32 >> 8 & 255).as_dvec2() / 256.0;
        let noise = centred * f64::from(noise_per_metre(field)) + noise_shift;
        let (least, greatest) = ((-origin).as_vec2(), (size - origin).as_vec2());
        Ok(Placement {
            anchor_from_local: anchor_from_local.as_mat4().to_cols_array(),
            local_from_anchor: anchor_from_local.inverse().as_mat4().to_cols_array(),
            origin_patch: origin_patch.as_ivec2().into(),
            first_patch: first.as_ivec2().into(),
            patch_counts: counts.into(),
            origin_height_texel: height_texel.floor().as_ivec2().into(),
            origin_height_fraction: height_texel.fract_gl().as_vec2().into(),
            origin_uv: (origin / size).as_vec2().into(),
            origin_noise: noise.fract_gl().as_vec2().into(),
            batch: 0,
            first_patch_word: 0,
            edges: [least.x, least.y, greatest.x, greatest.y],
        })
    }
}
