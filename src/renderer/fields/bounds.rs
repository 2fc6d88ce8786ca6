//! Whether a view can see any of a field, so that one that it cannot see costs no command.

use glam::{IVec2, Mat3, Mat4, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::maps::FieldMaps;
use super::uniform::Parts;
use crate::constants::MAX_CLUMP_PULL;
use crate::field::weights::{SpeciesSet, first_species};
use crate::passes::structs::{Placement, View};
use crate::{Field, Species, Stage, Surface};

/// Where a field's plants can be.
pub struct FieldBounds {
    /// The box of the roots, in the field's space. A terrain's has only the heights.
    pub roots: [Vec3; 2],
    /// The most by which the surface enlarges a plant.
    scale: f32,
    /// The farthest that a plant of its own size gets from its root, before it is widened.
    radius: f32,
    /// On each square metre of a terrain, on a mesh at its own scale, or in a list of points.
    plants: f32,
    is_by_area: bool,
    patch_size: Option<f32>,
    listed: SpeciesSet,
    /// Those of them that may grow anywhere.
    anywhere: SpeciesSet,
}

pub enum Showing {
    Seen,
    /// With about this many blades in range.
    Unseen(u64),
}

impl FieldBounds {
    pub fn new(field: &Field, maps: &FieldMaps, parts: &Parts) -> Self {
        let radius = |species: &Species| {
            1.02 * species.reach() + species.plant().width(species.stand()).0[1] * species.plant().size()[1]
        };
        let density: f32 = field
            .species
            .iter()
            .filter(|species| !species.kind.traits().is_turf())
            .map(|species| species.density)
            .sum();
        let listed = first_species(field.species.len());
        let mut own = Self {
            roots: [Vec3::MAX, Vec3::MIN],
            scale: parts.max_stature,
            radius: field.species.iter().map(radius).fold(0.0, f32::max),
            plants: 0.0,
            is_by_area: !matches!(field.surface, Surface::Points(_)),
            patch_size: None,
            listed,
            anywhere: listed & maps.packed.presence.within([Vec2::ZERO, Vec2::ONE]),
        };
        if let (Some(terrain), Some(bounds)) = (field.surface.terrain(), &maps.bounds) {
            let [zero, one] = terrain.height_range;
            let heights = if parts.has_host_heights || parts.atlas.is_some() {
                [-1e7, 1e7]
            } else {
                bounds.heights.map(|value| zero + value * (one - zero))
            };
            return Self {
                roots: heights.map(Vec3::splat),
                plants: density,
                patch_size: Some(terrain.patch_size),
                ..own
            };
        }
        let mut add = |[least, greatest]: [Vec3; 2], plants: f32| {
            own.roots = [own.roots[0].min(least), own.roots[1].max(greatest)];
            own.plants += plants;
        };
        maps.clusters.clusters.iter().for_each(|cluster| add(cluster.bounds, cluster.area * density));
        if let Surface::Points(points) = &field.surface {
            let filled = points.0.iter().filter(|cluster| !cluster.points.is_empty());
            filled.clone().for_each(|cluster| add(cluster.bounds, cluster.points.len() as f32));
            own.anywhere = filled
                .clone()
                .filter_map(|cluster| cluster.species())
                .fold(0, |all, species| all | 1 << species);
            own.scale = filled.fold(own.scale, |most, cluster| most.max(1.001 * cluster.size.max_element()));
        }
        own
    }

    /// The farthest that any plant gets from its root, before it is widened.
    pub fn farthest(&self) -> f32 {
        self.scale * self.radius
    }

    /// The box of the roots that may be in range, in local space.
    fn local_roots(&self, placement: &Placement) -> [Vec3; 2] {
        let Some(patch_size) = self.patch_size else { return self.roots };
        let first = (IVec2::from(placement.first_patch) - IVec2::from(placement.origin_patch)).as_vec2();
        let ends =
            [first - MAX_CLUMP_PULL, first + UVec2::from(placement.patch_counts).as_vec2() + MAX_CLUMP_PULL];
        [0, 1].map(|end| Vec3::new(ends[end].x * patch_size, self.roots[end].y, ends[end].y * patch_size))
    }

    /// Whether the plants of a box of roots in local space may show, if it is in range. This errs toward that, by more than the
    /// patch pass does.
    fn is_seen(
        &self,
        [least, greatest]: [Vec3; 2],
        placement: &Placement,
        view: &View,
        range: f32,
    ) -> Option<bool> {
        let anchor_from_local = Mat4::from_cols_array(&placement.anchor_from_local);
        let center = anchor_from_local.transform_point3(least.midpoint(greatest));
        let extent = Mat3::from_mat4(anchor_from_local).abs() * (0.5 * (greatest - least));
        let extent = extent + 0.01 + 1e-5 * (extent + center.abs());
        let nearest = ((Vec3::from(view.viewpoint) - center).abs() - extent).max(Vec3::ZERO).length();
        // Widening adds three pixels to the mean plant, which is at least a quarter as wide as the widest.
        let pixel =
            view.pixel_metres[0] * (nearest + 2.0 * extent.length()).min(2.0 * range) + view.pixel_metres[1];
        let is_inside = |plane: &[f32; 4]| {
            let plane = Vec4::from(*plane);
            plane.truncate().dot(center) + plane.truncate().abs().dot(extent) + plane.w
                >= -self.scale * (self.radius + 12.0 * pixel)
        };
        (nearest <= 1.01 * range).then(|| {
            view.stages & Stage::Frustum.bit() == 0
                || view.planes.chunks(6).any(|eye| eye.iter().all(is_inside))
        })
    }

    /// The species that may show, of which there is at least one. `present` gives those within a box of a terrain's local XZ, and
    /// `heights` are that terrain's, if it is streamed.
    pub fn shown(
        &self,
        (placement, view, range): (&Placement, &View, f32),
        heights: Option<[f32; 2]>,
        present: impl Fn([Vec2; 2]) -> SpeciesSet,
    ) -> SpeciesSet {
        const PARTS: u32 = 12;
        if view.stages & Stage::Density.bit() == 0 {
            return self.listed;
        }
        let Some(patch_size) = self.patch_size else { return self.anywhere.max(1) };
        let [least, greatest] = self.local_roots(placement);
        let (heights, mut shown) = (heights.unwrap_or([least.y, greatest.y]), 0);
        for part in (0..PARTS * PARTS).map(|index| UVec2::new(index % PARTS, index / PARTS)) {
            let corners = [0, 1]
                .map(|end| least.xz() + (greatest - least).xz() * (part + end).as_vec2() / PARTS as f32);
            let roots = [0, 1].map(|end| corners[end].extend(heights[end]).xzy());
            if shown != self.anywhere && self.is_seen(roots, placement, view, range) == Some(true) {
                shown |= self.anywhere & present([corners[0] - patch_size, corners[1] + patch_size]);
            }
        }
        shown.max(1)
    }

    pub fn showing(&self, placement: &Placement, view: &View, range: f32) -> Showing {
        let (roots, eye) = (self.local_roots(placement), Vec3::from(view.viewpoint));
        if placement.patch_counts.contains(&0) || roots[0].cmpgt(roots[1]).any() {
            return Showing::Unseen(0);
        }
        match self.is_seen(roots, placement, view, range) {
            None => return Showing::Unseen(0),
            Some(true) => return Showing::Seen,
            Some(false) => {}
        }
        Showing::Unseen(
            (self.plants
                * self.patch_size.map_or(if self.is_by_area { placement.area_scale } else { 1.0 }, |_| {
                    area_in_range(placement, eye, range)
                })) as u64,
        )
    }
}

/// The area of a terrain that lies within `range` of the eye, seen from above.
fn area_in_range(placement: &Placement, eye: Vec3, range: f32) -> f32 {
    const STRIPS: u32 = 32;
    let eye = Mat4::from_cols_array(&placement.local_from_anchor).transform_point3(eye).xz();
    let [least, greatest] = [0, 2].map(|first| {
        (Vec2::from_slice(&placement.edges[first..]) - eye).clamp(Vec2::splat(-range), Vec2::splat(range))
    });
    let depth = (greatest.y - least.y) / STRIPS as f32;
    let width = |strip: u32| {
        let half_chord = (range.powi(2) - (least.y + (strip as f32 + 0.5) * depth).powi(2)).max(0.0).sqrt();
        (greatest.x.min(half_chord) - least.x.max(-half_chord)).max(0.0)
    };
    depth * (0..STRIPS).map(width).sum::<f32>()
}
