//! Where a line of sight comes to the grass.

use glam::{DVec3, Vec3Swizzles};

use super::World;
use super::ground::Ground;
use crate::FieldId;
use crate::renderer::fields::placement::PlacedField;

impl World<'_> {
    /// The point of a ray at which it first meets a field, or else passes nearest to one. It is the same wherever before
    /// that the ray starts.
    pub fn focus(&self, start: DVec3, direction: DVec3) -> Option<DVec3> {
        let passes =
            self.fields.iter().filter_map(|(key, placed)| self.pass(FieldId(key), placed, start, direction));
        let nearest = passes
            .min_by(|first, second| first[0].total_cmp(&second[0]).then(first[1].total_cmp(&second[1])));
        nearest.map(|[_, along]| start + direction * along)
    }

    /// By how many whole metres the ray misses a field's box, and how far along it that is.
    fn pass(&self, id: FieldId, placed: &PlacedField, start: DVec3, direction: DVec3) -> Option<[f64; 2]> {
        /// A ray that falls by less than this is taken to look at a terrain from the side.
        const LEVEL: f64 = 0.05;
        let terrain = placed.gpu.field.surface.terrain();
        // Tiles come and go, and the focus must not move with them.
        let endless = terrain.filter(|terrain| terrain.tiles.is_some()).map(|terrain| {
            let heights = placed
                .tiled
                .map_or(terrain.height_range.map(f64::from), |corners| corners.map(|corner| corner.y));
            [DVec3::new(-1e12, heights[0], -1e12), DVec3::new(1e12, heights[1], 1e12)]
        });
        let [least, greatest] = endless.or_else(|| placed.own_box())?;
        let own_from_world = placed.world_from_own(self.axes).inverse();
        let (from, way) =
            (own_from_world.transform_point3(start), own_from_world.transform_vector3(direction));
        let [first, second] = [least, greatest]
            .map(|corner| (corner - from) / way.map(|part| part.abs().max(1e-12).copysign(part)));
        let (enters, leaves) = (first.min(second), first.max(second));
        let along = if terrain.is_some() && way.y < -LEVEL {
            self.landing(
                id,
                placed,
                |along| start + direction * along,
                [enters.y, leaves.y].map(|along| along.max(0.0)),
            )
        } else if terrain.is_some() && enters.xz().max_element() <= leaves.xz().min_element() {
            enters.xz().max_element().max(0.0)
        } else if enters.max_element() <= leaves.min_element() {
            enters.max_element().max(0.0)
        } else {
            ((least.midpoint(greatest) - from).dot(way) / way.length_squared()).max(0.0)
        };
        let point = from + way * along;
        Some([point.distance(point.clamp(least, greatest)).floor(), along])
    }

    /// How far along a falling ray it goes under a terrain, between two distances that span its heights.
    fn landing(
        &self,
        id: FieldId,
        placed: &PlacedField,
        ray: impl Fn(f64) -> DVec3,
        [first, last]: [f64; 2],
    ) -> f64 {
        const STEPS: u32 = 32;
        let tiles = self.tiles_of(id);
        let up = placed.world_from_own(self.axes).y_axis.truncate();
        let is_under = |along: f64| {
            let ground = Ground::near(placed, tiles, self.axes, ray(along), 0.0);
            ground.is_some_and(|ground| (ray(along) - ground.position).dot(up) <= 1e-3)
        };
        let step = (last - first) / f64::from(STEPS);
        let found = (1..=STEPS).map(|index| first + step * f64::from(index)).find(|&along| is_under(along));
        // The CPU does not know a host's heights.
        let Some(under) = found.filter(|_| placed.gpu.host.heights.is_none()) else {
            return first.midpoint(last);
        };
        (1..=24).fold(under, |under, halvings| {
            let nearer = under - step / f64::from(1 << halvings);
            if is_under(nearer) { nearer } else { under }
        })
    }
}
