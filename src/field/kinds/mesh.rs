//! A species' own meshes, bent along the blade's curve.

use glam::{Vec2, Vec3};

use super::traits::{Geometry, Look, Plant, Stand, Traits, spread_of};
use crate::constants::KIND_MESH;
use crate::field::mesh::area;
use crate::{Error, Mesh, Result, Texture};

pub const TRAITS: Traits = Traits {
    code: KIND_MESH,
    geometry: Geometry::Meshes,
    shares_batch: false,
    stays_above: true,
    is_cut_out: true,
    has_close_shapes: false,
    fade: 0.3,
};

const MAX_PLANT_TRIANGLES: usize = 20_000;

/// The height and the radius that hold all of a plant's meshes.
pub fn plant_size(meshes: &[Mesh]) -> (f32, f32) {
    meshes.iter().map(Mesh::plant_size).fold((0.0, 0.0), |all, one| (one.0.max(all.0), one.1.max(all.1)))
}

/// A mesh's UVs, moved by whole tiles so that they start in the first.
pub fn plant_uvs(mesh: &Mesh) -> Vec<Vec2> {
    let uvs = mesh.uvs().iter().copied().map(Vec2::from);
    let first = (uvs.clone().reduce(Vec2::min).unwrap_or_default() + 0.04).floor();
    uvs.map(|uv| uv - first).chain(std::iter::repeat(Vec2::ZERO)).take(mesh.positions().len()).collect()
}

/// Those of one variant. A mesh that has none serves them all.
pub fn triangles_of(mesh: &Mesh, variant: u32) -> impl Iterator<Item = [u32; 3]> {
    let is_its = move |triangle: &[u32; 3]| {
        mesh.variant_at(triangle[0] as usize).is_none_or(|own| u32::from(own) == variant)
    };
    mesh.triangles().iter().copied().filter(is_its)
}

impl Plant for Vec<Mesh> {
    fn leaf_area(&self, stand: Stand) -> f32 {
        let area = self[0].area() as f32 / self.variants() as f32;
        stand.density * area * (stand.mean_height() / plant_size(self).0).powi(2)
    }

    fn variants(&self) -> u32 {
        self.iter().map(Mesh::variant_count).max().unwrap_or(1)
    }

    fn check(&self) -> Result<()> {
        if !(1..=3).contains(&self.len()) {
            return Err(Error::invalid(
                "meshes",
                format!("must have from 1 to 3 meshes for this kind, not {}", self.len()),
            ));
        }
        for (index, mesh) in self.iter().enumerate() {
            let (name, (height, radius)) = (format!("meshes[{index}]"), mesh.plant_size());
            if !(1..=MAX_PLANT_TRIANGLES).contains(&mesh.triangles().len()) {
                return Err(Error::invalid(
                    name,
                    format!(
                        "must have from 1 to {MAX_PLANT_TRIANGLES} triangles, not {}",
                        mesh.triangles().len()
                    ),
                ));
            }
            if ![1, self.variants()].contains(&mesh.variant_count()) {
                let problem =
                    format!("has {} variants, and another LOD {}", mesh.variant_count(), self.variants());
                return Err(Error::invalid(name, problem));
            }
            if height <= 0.02 * radius || radius == 0.0 {
                return Err(Error::invalid(name, "must rise above its origin along +Y, and have some width"));
            }
        }
        Ok(())
    }

    /// The mean colour of its finest mesh in each third of its height. A third with little area takes after the rest.
    fn look(&self, _: Stand, texture: Option<&Texture>) -> Look {
        /// Where a triangle is sampled, as the weights of its corners.
        const SPOTS: [[f32; 3]; 3] = [[4.0, 1.0, 1.0], [1.0, 4.0, 1.0], [1.0, 1.0, 4.0]];
        let (mesh, height, uvs) = (&self[0], plant_size(self).0, plant_uvs(&self[0]));
        let (mut thirds, mut top) = ([glam::Vec4::ZERO; 3], glam::Vec4::ZERO);
        for (&triangle, spot) in
            mesh.triangles().iter().flat_map(|triangle| SPOTS.map(|spot| (triangle, spot)))
        {
            let mean = |of: &dyn Fn(usize) -> Vec3| {
                (0..3).map(|at| of(triangle[at] as usize) * spot[at] / 6.0).sum::<Vec3>()
            };
            let color =
                mean(&|vertex| mesh.colors().get(vertex).map_or(Vec3::ONE, |color| Vec3::from_slice(color)));
            let uv = mean(&|vertex| uvs[vertex].extend(0.0)).fract_gl();
            let texel = texture.map_or(glam::Vec4::ONE, |texture| texture.linear_at(uv.truncate()));
            let along = mean(&|vertex| mesh.positions()[vertex].into()).y / height;
            let color = (color.clamp(Vec3::ZERO, Vec3::ONE) * texel.truncate()).extend(1.0);
            let part = color * (texel.w * area(mesh.corners(triangle)));
            thirds[((3.0 * along) as usize).min(2)] += part;
            // A low ray ends in the top tenth or so of a stand.
            top += part * (10.0 * (along - 1.0)).exp();
        }
        let all = thirds.iter().sum::<glam::Vec4>();
        let has_color = (texture.is_some() || !mesh.colors().is_empty()) && all.w > 0.0;
        let gradient = thirds.map(|third| third + 0.25 * all).map(|sum| sum.truncate() / sum.w);
        // A blade has about a fifth of its area in its top third. What a plant has beyond that is its head.
        let head_share = if has_color { ((thirds[2].w / all.w - 0.2) / 0.8).max(0.0) } else { 0.0 };
        let head_color = top.truncate() / top.w.max(1e-20);
        Look { gradient: has_color.then_some(gradient), texel_mean: Vec3::ONE, head_share, head_color }
    }

    fn leaf_spread(&self, lean: f32) -> f32 {
        let (mesh, normals) = (&self[0], self[0].normals());
        let parts = mesh.triangles().iter().map(|&triangle| {
            let upward: f32 = triangle.iter().map(|&vertex| normals[vertex as usize][1].powi(2) / 3.0).sum();
            Vec2::new(upward, 1.0) * area(mesh.corners(triangle))
        });
        let (sum, tipped) = (parts.sum::<Vec2>(), lean.sin().powi(2));
        let upward = (sum.x / sum.y.max(1e-20)).min(1.0);
        spread_of(upward * (1.0 - tipped) + 0.5 * (1.0 - upward) * tipped)
    }

    /// It keeps its proportions.
    fn width(&self, stand: Stand) -> ([f32; 2], f32) {
        let (height, radius) = plant_size(self);
        (stand.height.map(|own| 2.0 * own * radius / height), 1.0)
    }
}
