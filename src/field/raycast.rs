//! Where a ray meets a surface, for an editor's cursor.

use glam::{DVec3, Vec3};

use super::{Mesh, Terrain};

/// Where a ray meets a surface, in the surface's own space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The point.
    pub position: [f32; 3],
    /// The unit normal there.
    pub normal: [f32; 3],
}

impl Terrain {
    /// The first point at which a ray comes down on the ground.
    pub fn raycast(&self, origin: [f32; 3], direction: [f32; 3]) -> Option<Hit> {
        const MAX_STEPS: f64 = 50_000.0;
        let (origin, direction) =
            (Vec3::from(origin).as_dvec3(), Vec3::from(direction).as_dvec3().try_normalize()?);
        let half = DVec3::new(0.5 * f64::from(self.size[0]), 1e6, 0.5 * f64::from(self.size[1]));
        let [near, far] = [-half, half].map(|side| (side - origin) / direction);
        let (enters, leaves) = (near.min(far).max_element().max(0.0), near.max(far).min_element());
        let at = |along: f64| (origin + direction * along).as_vec3();
        let clearance = |along: f64| at(along).y - self.height_at(at(along).x, at(along).z);

        // Half a cell of the heightmap at a time; flat ground takes one step.
        let cells = self.heightmap.as_ref().map_or(0.0, |map| {
            let across = direction.abs() * (leaves - enters) / half;
            across.x * f64::from(map.size()[0]) + across.z * f64::from(map.size()[1])
        });
        let steps = cells.clamp(1.0, MAX_STEPS).ceil();
        let along = |step: u32| enters + (leaves - enters) * f64::from(step) / steps;
        let step = (0..steps as u32).find(|&step| {
            enters < leaves && clearance(along(step)) >= 0.0 && clearance(along(step + 1)) < 0.0
        })?;
        let (mut above, mut below) = (along(step), along(step + 1));
        for _ in 0..48 {
            let middle = above.midpoint(below);
            *(if clearance(middle) >= 0.0 { &mut above } else { &mut below }) = middle;
        }
        Some(Hit { position: at(above).into(), normal: self.normal_at(at(above).x, at(above).z).into() })
    }
}

impl Mesh {
    /// The first point at which a ray meets either side of a triangle. It tries every one.
    pub fn raycast(&self, origin: [f32; 3], direction: [f32; 3]) -> Option<Hit> {
        let (origin, direction) = (Vec3::from(origin), Vec3::from(direction));
        let hits = self.triangles().iter().filter_map(|&triangle| {
            let [a, b, c] = self.corners(triangle).map(|corner| corner - origin);
            let sides = Vec3::from([a.cross(b), b.cross(c), c.cross(a)].map(|edge| edge.dot(direction)));
            let normal = (b - a).cross(c - a);
            let along = a.dot(normal) / direction.dot(normal);
            ((sides.min_element() >= 0.0 || sides.max_element() <= 0.0) && along.is_finite() && along >= 0.0)
                .then_some((along, normal))
        });
        let (along, normal) = hits.min_by(|first, second| first.0.total_cmp(&second.0))?;
        let facing = normal.normalize_or(Vec3::Y) * -direction.dot(normal).signum();
        Some(Hit { position: (origin + direction * along).into(), normal: facing.into() })
    }
}
