//! Where a ray meets a surface, for an editor's cursor.

use glam::{DVec3, Vec3};

use super::tree::{BoxTree, box_of, span_in_box};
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

/// How far along a ray, within `span`, it first comes down on the ground. `clearance` is its height above that, where there is any.
pub(crate) fn landing(
    [enters, leaves]: [f64; 2],
    steps: f64,
    clearance: impl Fn(f64) -> Option<f64>,
) -> Option<f64> {
    const MAX_STEPS: f64 = 50_000.0;
    let steps = steps.clamp(1.0, MAX_STEPS).ceil();
    let along = |step: u32| enters + (leaves - enters) * f64::from(step) / steps;
    let is_under = |along: f64| clearance(along).map(|metres| metres < 0.0);
    let step = (0..steps as u32)
        .find(|&step| is_under(along(step + 1)) == Some(true) && is_under(along(step)) == Some(false))?;
    let (mut above, mut below) = (along(step), along(step + 1));
    for _ in 0..48 {
        let middle = above.midpoint(below);
        *(if is_under(middle) == Some(true) { &mut below } else { &mut above }) = middle;
    }
    Some(above)
}

impl Terrain {
    /// The first point at which a ray comes down on the ground. A terrain in tiles does not hold those, and has none: ask
    /// [`Renderer::raycast`](crate::Renderer::raycast).
    pub fn raycast(&self, origin: [f32; 3], direction: [f32; 3]) -> Option<Hit> {
        let (origin, direction) =
            (Vec3::from(origin).as_dvec3(), Vec3::from(direction).as_dvec3().try_normalize()?);
        let half = DVec3::new(0.5 * f64::from(self.size[0]), 1e6, 0.5 * f64::from(self.size[1]));
        let span = span_in_box([-half, half], origin, direction).filter(|_| self.tiles.is_none())?;
        let at = |along: f64| (origin + direction * along).as_vec3();
        // Half a cell of the heightmap at a time; flat ground takes one step.
        let steps = self.heightmap.as_ref().map_or(0.0, |map| {
            let across = direction.abs() * (span[1] - span[0]) / half;
            across.x * f64::from(map.size()[0]) + across.z * f64::from(map.size()[1])
        });
        let clearance = |along: f64| Some((at(along).y - self.height_at(at(along).x, at(along).z)).into());
        let point = at(landing(span, steps, clearance)?);
        Some(Hit { position: point.into(), normal: self.normal_at(point.x, point.z).into() })
    }
}

impl Mesh {
    /// The first point at which a ray meets either side of a triangle. The first call makes a tree of them, which clones share.
    pub fn raycast(&self, origin: [f32; 3], direction: [f32; 3]) -> Option<Hit> {
        let (origin, direction) = (Vec3::from(origin), Vec3::from(direction));
        let tree = self.tree().get_or_init(|| {
            BoxTree::new((0..).zip(self.triangles().iter().map(|&triangle| box_of(self.corners(triangle)))))
        });
        let entry = |bounds| span_in_box(bounds, origin.as_dvec3(), direction.as_dvec3());
        let mut nearest = None;
        tree.nearest(
            f64::MAX,
            &|bounds| entry(bounds).map_or(f64::INFINITY, |span| span[0]),
            &mut |index, limit| {
                let [a, b, c] = self.corners(self.triangles()[index as usize]).map(|corner| corner - origin);
                let sides = Vec3::from([a.cross(b), b.cross(c), c.cross(a)].map(|edge| edge.dot(direction)));
                let normal = (b - a).cross(c - a);
                let along = a.dot(normal) / direction.dot(normal);
                if (sides.min_element() >= 0.0 || sides.max_element() <= 0.0)
                    && (0.0..limit).contains(&along.into())
                {
                    nearest = Some((along, normal));
                    return along.into();
                }
                limit
            },
        );
        let (along, normal) = nearest?;
        let facing = normal.normalize_or(Vec3::Y) * -direction.dot(normal).signum();
        Some(Hit { position: (origin + direction * along).into(), normal: facing.into() })
    }
}
