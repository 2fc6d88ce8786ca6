//! A species' own meshes, bent along the blade's curve.

use super::traits::{Geometry, Plant, Stand, Traits};
use crate::constants::KIND_MESH;
use crate::{Error, Mesh, Result};

pub const TRAITS: Traits = Traits {
    code: KIND_MESH,
    geometry: Geometry::Meshes,
    shares_batch: false,
    stays_above: true,
    is_cut_out: true,
};

const MAX_PLANT_TRIANGLES: usize = 20_000;

/// The height and the radius that hold all of a plant's meshes.
pub fn plant_size(meshes: &[Mesh]) -> (f32, f32) {
    meshes.iter().map(Mesh::plant_size).fold((0.0, 0.0), |all, one| (one.0.max(all.0), one.1.max(all.1)))
}

impl Plant for Vec<Mesh> {
    fn leaf_area(&self, stand: Stand) -> f32 {
        stand.density * 0.5 * self[0].area() as f32 * (stand.mean_height() / plant_size(self).0).powi(2)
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
            if height <= 0.02 * radius || radius == 0.0 {
                return Err(Error::invalid(name, "must rise above its origin along +Y, and have some width"));
            }
        }
        Ok(())
    }

    /// It keeps its proportions.
    fn width(&self, stand: Stand) -> ([f32; 2], f32) {
        let (height, radius) = plant_size(self);
        (stand.height.map(|own| 2.0 * own * radius / height), 1.0)
    }
}
