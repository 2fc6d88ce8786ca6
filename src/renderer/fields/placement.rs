//! Where a field lies relative to a view, worked out in doubles so that the shaders need only small numbers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytemuck::Zeroable;
use glam::{DMat3, DMat4, DVec2, DVec3, UVec2, Vec2, Vec3, Vec3Swizzles};

use super::GpuField;
use super::uniform::noise_uv;
use crate::camera::check_matrix;
use crate::constants::PAGE_METRES;
use crate::field::weights::SpeciesSet;
use crate::passes::structs::{Placement, View};
use crate::renderer::streaming::cache::TileCache;
use crate::{Axes, Error, FarGround, Result, Surface, Terrain};

/// 65,535 workgroups of patches.
const MAX_PATCHES: u64 = 4_194_000;

/// A field where the host has put it.
#[derive(Clone)]
pub struct PlacedField {
    pub gpu: Arc<GpuField>,
    pub world_from_field: DMat4,
    /// In the last frame, if it was there.
    pub world_from_field_before: Option<DMat4>,
    /// From a point of the field to its velocity in the world, as it last moved.
    pub velocity_of: DMat4,
    /// Whether the host has bound it for a graphics pipeline of its own.
    pub is_bound: Arc<AtomicBool>,
    /// For a streamed terrain, the box of its tiles in its own space, if it has any.
    pub tiled: Option<[DVec3; 2]>,
}

pub fn check_transform(world_from_field: DMat4, surface: &Surface) -> Result<()> {
    const NAME: &str = "world_from_field";
    check_matrix(NAME, world_from_field)?;
    let axes = DMat3::from_mat4(world_from_field);
    let scales_sanely =
        [axes, axes.inverse()].iter().all(|axes| axes.to_cols_array().iter().all(|part| part.abs() <= 1e4));
    if !world_from_field.row(3).abs_diff_eq(glam::DVec4::W, 1e-6)
        || !scales_sanely
        || world_from_field.w_axis.abs().max_element() > 1e10
    {
        return Err(Error::invalid(
            NAME,
            "must be affine, scale by 0.0001 to 10,000, and move by at most 1e10",
        ));
    }
    if surface.terrain().is_some() && !(axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, 1e-3) {
        return Err(Error::invalid(NAME, "may move, turn and mirror a terrain, but not scale or shear it"));
    }
    Ok(())
}

/// The most by which `axes` enlarges an area: the largest singular value of its cofactor matrix.
fn area_scale(axes: DMat3) -> f64 {
    let cofactors = axes.inverse() * axes.determinant();
    let mut power = cofactors.transpose() * cofactors;
    let squared = power;
    // Repeated squaring leaves only the direction that is enlarged most, in every column that has any of it.
    for _ in 0..12 {
        power *= power;
        power /= power.x_axis.x + power.y_axis.y + power.z_axis.z;
    }
    let direction =
        power.col(DVec3::new(power.x_axis.x, power.y_axis.y, power.z_axis.z).max_position()).normalize();
    direction.dot(squared * direction).sqrt()
}

impl PlacedField {
    /// `has_layouts` says whether the host has asked for the layouts of the sets. Then in a field's first frame it may yet bind them.
    pub fn host_paints(&self, has_layouts: bool) -> bool {
        match self.gpu.field.far_ground {
            FarGround::Auto => {
                self.is_bound.load(Ordering::Relaxed)
                    || (has_layouts && self.world_from_field_before.is_none())
            }
            choice => choice == FarGround::Host,
        }
    }

    /// Takes its velocity from the frame that has ended, unless time has stood still or gone back.
    pub fn measure_velocity(&mut self, seconds: f32) {
        if seconds > 0.0 {
            let before = self.world_from_field_before.unwrap_or(self.world_from_field);
            self.velocity_of = (self.world_from_field - before) / f64::from(seconds);
        }
    }

    /// From the field's own space. A terrain is laid out east, up and south; a mesh and points are in the host's axes already.
    pub fn world_from_own(&self, axes: Axes) -> DMat4 {
        let is_terrain = self.gpu.field.surface.terrain().is_some();
        self.world_from_field * if is_terrain { DMat4::from_mat3(axes.matrix()) } else { DMat4::IDENTITY }
    }

    /// The metres in a unit of that space, along each of its axes.
    pub fn scale(&self) -> Vec3 {
        match self.gpu.field.surface.terrain() {
            Some(_) => Vec3::ONE,
            None => [0, 1, 2].map(|axis| self.world_from_field.col(axis).length() as f32).into(),
        }
    }

    /// From the space of marks that were first made at this `scale`.
    pub fn world_from_marks(&self, axes: Axes, scale: Vec3) -> DMat4 {
        self.world_from_own(axes) * DMat4::from_scale(scale.as_dvec3().recip())
    }

    /// The box of its surface in its own space, if it has any. The heights of a host's image are taken to be in the terrain's range.
    pub fn own_box(&self) -> Option<[DVec3; 2]> {
        let roots = self.gpu.bounds.roots.map(|corner| corner.as_dvec3());
        let Some(terrain) = self.gpu.field.surface.terrain() else {
            return roots[0].cmple(roots[1]).all().then_some(roots);
        };
        if terrain.tiles.is_some() {
            return self.tiled;
        }
        let heights = if self.gpu.host.heights.is_some() {
            terrain.height_range.map(f64::from)
        } else {
            roots.map(|corner| corner.y)
        };
        let half = 0.5 * Vec2::from(terrain.size).as_dvec2();
        Some([DVec3::new(-half.x, heights[0], -half.y), DVec3::new(half.x, heights[1], half.y)])
    }

    /// The species that a view may show, out to a range. `origin` is that of its local space.
    pub fn shown(
        &self,
        seen: (&Placement, &View, f32),
        origin: DVec2,
        tiles: Option<&TileCache>,
    ) -> SpeciesSet {
        let size =
            Vec2::from(self.gpu.field.surface.terrain().map_or([1.0; 2], |terrain| terrain.size)).as_dvec2();
        self.gpu.bounds.shown(
            seen,
            self.tiled.map(|corners| corners.map(|corner| corner.y as f32)),
            |local| {
                let corners = local.map(|corner| corner.as_dvec2() + origin);
                match tiles {
                    Some(tiles) => tiles.present_within(corners),
                    None => self
                        .gpu
                        .maps
                        .packed
                        .presence
                        .within(corners.map(|corner| (corner / size + 0.5).as_vec2())),
                }
            },
        )
    }

    /// The placement for an eye that sees `range` far, less its place in the view's buffers; and the origin of its local space.
    pub fn placement(&self, axes: Axes, anchor: DVec3, eye: DVec3, range: f32) -> Result<(Placement, DVec2)> {
        let field = &self.gpu.field;
        let world_from_field = self.world_from_own(axes);
        let (origin, window) = match field.surface.terrain() {
            Some(terrain) => {
                self.window(terrain, world_from_field.inverse().transform_point3(eye).xz(), range)?
            }
            None => (
                DVec2::ZERO,
                Placement { patch_counts: [self.gpu.maps.cluster_count, 1], ..Zeroable::zeroed() },
            ),
        };

        let anchor_from_world = DMat4::from_translation(-anchor);
        let anchor_from_local = anchor_from_world
            * world_from_field
            * DMat4::from_translation(DVec3::new(origin.x, 0.0, origin.y));
        let before = self.world_from_field_before.unwrap_or(self.world_from_field);
        let before_from_now =
            anchor_from_world * before * self.world_from_field.inverse() * anchor_from_world.inverse();
        // From a terrain's corner, as its patches are, so that it looks the same whole and in tiles.
        let from_corner =
            glam::IVec2::from(window.origin_patch).as_dvec2() * f64::from(field.surface.patch_size());
        let placement = Placement {
            anchor_from_local: anchor_from_local.as_mat4().to_cols_array(),
            local_from_anchor: anchor_from_local.inverse().as_mat4().to_cols_array(),
            before_from_now: before_from_now.as_mat4().to_cols_array(),
            origin_noise: noise_uv(field, from_corner).into(),
            origin_uvs: self.gpu.mappings.map(|mapping| mapping.uv_at(origin)),
            area_scale: area_scale(DMat3::from_mat4(world_from_field)) as f32,
            ..window
        };
        Ok((placement, origin))
    }

    /// The origin of local space on a terrain, and the patches around `eye`.
    fn window(&self, terrain: &Terrain, eye: DVec2, range: f32) -> Result<(DVec2, Placement)> {
        /// Patches each way from the origin of a streamed terrain, which has no other edge.
        const ENDLESS: f64 = 2e9;
        let patch_size = f64::from(terrain.patch_size);
        // `size` is what one heightmap covers, and `corner` is where patches are counted from.
        let (size, corner, [least, greatest]) = match &terrain.tiles {
            Some(tiling) => {
                (DVec2::splat(tiling.size.into()), DVec2::ZERO, [-ENDLESS, ENDLESS].map(DVec2::splat))
            }
            None => {
                let size = Vec2::from(terrain.size).as_dvec2();
                (size, -0.5 * size, [DVec2::ZERO, UVec2::from(terrain.patch_counts()).as_dvec2()])
            }
        };
        let patch_at = |offset: f64| ((eye - corner + offset) / patch_size).floor();
        // A patch's bounds reach a little into its neighbours.
        let reach = f64::from(range) + 0.25 * patch_size;
        let first = patch_at(-reach).clamp(least, greatest);
        let counts = ((patch_at(reach) + 1.0).clamp(least, greatest) - first).as_uvec2();
        if u64::from(counts.x) * u64::from(counts.y) > MAX_PATCHES {
            let problem =
                format!("{range} m spans over {MAX_PATCHES} patches: lower it, or raise terrain.patch_size");
            return Err(Error::invalid("quality.range", problem));
        }

        let origin_patch = patch_at(0.0).clamp(least, greatest);
        let origin = origin_patch * patch_size;
        // A whole terrain's tiles are its pages of paint, which are counted from the field's origin too.
        let (tile_size, edges) = match terrain.tiles {
            Some(_) => (size.x, [least, greatest].map(|patch| patch * patch_size)),
            None => (PAGE_METRES.into(), [DVec2::ZERO, size]),
        };
        let origin_tile = ((origin + corner) / tile_size).floor();
        let in_tile = (origin + corner - origin_tile * tile_size) / tile_size;
        let in_heightmap = if terrain.tiles.is_some() { in_tile } else { origin / size };
        let height_texel = in_heightmap * (UVec2::from(self.gpu.height_samples) - 1).as_dvec2();
        let window = Placement {
            origin_patch: origin_patch.as_ivec2().into(),
            first_patch: first.as_ivec2().into(),
            patch_counts: counts.into(),
            origin_height_texel: height_texel.floor().as_ivec2().into(),
            origin_height_fraction: height_texel.fract_gl().as_vec2().into(),
            origin_tile: origin_tile.as_ivec2().into(),
            origin_in_tile: in_tile.as_vec2().into(),
            edges: bytemuck::cast(edges.map(|edge| (edge - origin).as_vec2().to_array())),
            ..Zeroable::zeroed()
        };
        Ok((origin + corner, window))
    }
}
