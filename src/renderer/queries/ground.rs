//! The ground of a field near a point, and what its maps say there: the CPU's side of `read_maps` in `site.glsl`.

use glam::{DMat4, DVec2, DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::rays::tile_under;
use crate::field::clusters::Triangle;
use crate::field::map::MAX_STATURE;
use crate::field::noise::repeating;
use crate::field::paint::Canvas;
use crate::field::tree::{Box3, distance_to_box, nearest_in};
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::fields::uniform::FLATTEN;
use crate::renderer::streaming::cache::TileCache;
use crate::{Axes, Field, Map, MeshSurface, Points, Surface, Terrain};

/// The placed points within this of a point count for it.
const DISC_METRES: f32 = 0.5;

type EachSpecies = [f32; Field::MAX_SPECIES];

pub struct Ground {
    /// In world space.
    pub position: DVec3,
    /// The same in the field's own, and which way a mesh or points face there.
    pub own: DVec3,
    pub normal: Vec3,
    /// Where the age of the grass is looked up.
    pub flattened: DVec2,
    /// The share of full density, of all species together and of each.
    pub crowding: f32,
    pub shares: EachSpecies,
    pub statures: EachSpecies,
}

/// `place` is as a `SwardSpot` has it, and `weight` that of a species' map.
fn shares(
    field: &Field,
    crowding: f32,
    place: [f32; 2],
    weight: impl Fn(usize, Option<&Map>) -> Option<f32>,
) -> EachSpecies {
    let mut shares = [0.0; _];
    for (index, (share, species)) in shares.iter_mut().zip(&field.species).enumerate() {
        *share = crowding
            * weight(index, species.weight_map.as_ref()).unwrap_or(1.0).clamp(0.0, 1.0)
            * species.limits().share(place[0], place[1]);
    }
    shares
}

fn flattened(local: Vec3) -> DVec2 {
    (local.xz() + local.y * Vec2::from(FLATTEN)).as_dvec2()
}

impl Ground {
    /// A terrain's is straight above or below the point. Any other must be within `reach`.
    pub fn near(
        placed: &PlacedField,
        tiles: Option<&TileCache>,
        axes: Axes,
        point: DVec3,
        reach: f64,
    ) -> Option<Self> {
        let field = &placed.gpu.field;
        match &field.surface {
            Surface::Terrain(terrain) => {
                let world_from_field = placed.world_from_field * DMat4::from_mat3(axes.matrix());
                let at = world_from_field.inverse().transform_point3(point).xz();
                let ground = match tiles {
                    Some(tiles) => Self::on_tiles(field, terrain, tiles, at),
                    None => Self::on_terrain(field, terrain, at),
                }?;
                Some(Self { position: world_from_field.transform_point3(ground.own), ..ground })
            }
            Surface::Mesh(mesh) => {
                Self::on_mesh(placed, mesh, Ball::new(placed, point, reach)?, axes.matrix().y_axis.as_vec3())
            }
            Surface::Points(points) => Self::among_points(
                placed,
                points,
                Ball::new(placed, point, reach.max(DISC_METRES.into()))?,
                axes.matrix().y_axis.as_vec3(),
            ),
        }
    }

    fn on_terrain(field: &Field, terrain: &Terrain, at: DVec2) -> Option<Self> {
        let size = Vec2::from(terrain.size).as_dvec2();
        let (from_corner, [x, z]) = (at + 0.5 * size, at.as_vec2().to_array());
        (at.abs().cmple(0.5 * size).all()).then(|| {
            let value = |map: &Map| Canvas(terrain.size).value_at(Some(&map.0), at);
            let height = terrain.height_at(x, z);
            let normal_y = terrain.normal_at(x, z).y;
            let crowding = terrain.limits().share(height, normal_y)
                * terrain.density_map.as_ref().map_or(1.0, value).clamp(0.0, 1.0);
            Self {
                position: DVec3::ZERO,
                own: DVec3::new(at.x, height.into(), at.y),
                normal: Vec3::Y,
                flattened: from_corner,
                crowding,
                shares: shares(field, crowding, [height, normal_y], |_, map| map.map(value)),
                statures: [terrain.stature_map.as_ref().map_or(1.0, value).clamp(0.0, MAX_STATURE);
                    Field::MAX_SPECIES],
            }
        })
    }

    fn on_tiles(field: &Field, terrain: &Terrain, tiles: &TileCache, at: DVec2) -> Option<Self> {
        let (tile, within) = tile_under(tiles, at)?;
        let (height, normal) = tile.ground_at(terrain, within);
        let crowding = terrain.limits().share(height, normal.y) * tile.mask_at(0, within).unwrap_or(1.0);
        Some(Self {
            position: DVec3::ZERO,
            own: DVec3::new(at.x, height.into(), at.y),
            normal: Vec3::Y,
            flattened: at,
            crowding,
            shares: shares(field, crowding, [height, normal.y], |species, _| {
                Some(tile.weight_at(species, within))
            }),
            statures: [tile.mask_at(1, within).map_or(1.0, |share| share * MAX_STATURE); Field::MAX_SPECIES],
        })
    }

    fn on_mesh(placed: &PlacedField, mesh: &MeshSurface, ball: Ball, up: Vec3) -> Option<Self> {
        let corners = |triangle: &Triangle| triangle.map(|corner| corner.position);
        let blend = |[a, b, c]: [Vec3; 3], shares: Vec3| a * shares.x + b * shares.y + c * shares.z;
        // The nearest triangle, and whether the point is over it and not beside the mesh's edge.
        let search = |must_be_over: bool| {
            let mut nearest = None;
            let visit = &mut |triangle, limit: f64| {
                let offsets @ [a, b, c] = corners(triangle).map(|corner| ball.offset(corner));
                let shares = nearest_in(offsets);
                let offset = blend(offsets, shares);
                let above = offset.dot((b - a).cross(c - a).normalize_or_zero()).abs();
                let is_over = offset.length() <= 0.02 + 1.2 * above;
                if f64::from(offset.length()) > limit || (must_be_over && !is_over) {
                    return limit;
                }
                nearest = Some((is_over, (offset, triangle, shares)));
                offset.length().into()
            };
            placed.gpu.maps.clusters.nearest(ball.radius.into(), &|bounds| ball.distance_to(bounds), visit);
            nearest
        };
        // A search that passes triangles over narrows late, so it comes second.
        let (_, (offset, triangle, shares)) =
            Some(search(false)?).filter(|(is_over, _)| *is_over).or_else(|| search(true))?;

        let local = blend(corners(triangle), shares);
        let normal = blend(triangle.map(|corner| corner.normal), shares).normalize_or(up);
        let on_it = blend(triangle.map(|corner| corner.uv.extend(corner.mask)), shares);
        let (uv, mask) = (on_it.truncate(), on_it.z);
        let value = |map: &Map| {
            repeating(map.size(), uv, |column, row| Vec4::splat(map.at(column, row).clamp(0.0, 1.0))).x
        };
        let paint = mesh.paint.as_ref().map_or(Vec2::ONE, |paint| paint.shares_at(local));
        let crowding = mask * paint.x * mesh.density_map.as_ref().map_or(1.0, value);
        Some(Self {
            position: ball.world + offset.as_dvec3(),
            own: local.as_dvec3(),
            normal,
            flattened: flattened(local),
            crowding,
            shares: self::shares(&placed.gpu.field, crowding, [local.dot(up), normal.dot(up)], |_, map| {
                map.map(value)
            }),
            statures: [paint.y; Field::MAX_SPECIES],
        })
    }

    fn among_points(placed: &PlacedField, points: &Points, ball: Ball, up: Vec3) -> Option<Self> {
        let field = &placed.gpu.field;
        let (mut counts, mut heights, mut rise) =
            ([0f32; Field::MAX_SPECIES], [0.0; Field::MAX_SPECIES], 0.0);
        let mut nearest = (f32::MAX, Vec3::ZERO, up);
        let is_near = |bounds| ball.distance_to(bounds) <= ball.radius.into();
        placed.gpu.maps.clusters.each_point(points, &is_near, |point| {
            let offset = ball.offset(point.position.into());
            if offset.length() <= ball.radius && offset.reject_from_normalized(up).length() <= DISC_METRES {
                counts[point.species as usize] += 1.0;
                heights[point.species as usize] += point.height;
                rise += offset.dot(up);
                if offset.length() < nearest.0 {
                    nearest = (offset.length(), point.position.into(), point.normal.into());
                }
            }
        });
        let all = Some(counts.iter().sum::<f32>()).filter(|&all| all > 0.0)?;
        let full = |index: usize| field.species.get(index).map_or(1.0, |species| species.density.max(1e-3));
        Some(Self {
            position: ball.world + (up * rise / all).as_dvec3(),
            own: nearest.1.as_dvec3(),
            normal: nearest.2,
            flattened: flattened(ball.local.as_vec3()),
            crowding: 1.0,
            shares: std::array::from_fn(|index| {
                counts[index] / (std::f32::consts::PI * DISC_METRES.powi(2) * full(index))
            }),
            statures: std::array::from_fn(|index| heights[index] / counts[index].max(1.0)),
        })
    }
}

/// A ball in the world, for looking through a field that may be scaled.
#[derive(Clone, Copy)]
struct Ball {
    world: DVec3,
    radius: f32,
    local: DVec3,
    /// No more than the metres in a unit of the field, along each of its axes.
    least_scale: DVec3,
    world_from_field: DMat4,
}

impl Ball {
    /// None if it is clear of the field.
    fn new(
        placed @ &PlacedField { world_from_field, .. }: &PlacedField,
        world: DVec3,
        radius: f64,
    ) -> Option<Self> {
        let (scale, local) = (placed.scale().as_dvec3(), world_from_field.inverse().transform_point3(world));
        let [x, y, z] = [0, 1, 2].map(|axis| world_from_field.col(axis).truncate().normalize());
        // Axes that are not square shorten some vectors, but by no more than this.
        let shear =
            (1.0 - x.dot(y).abs() - y.dot(z).abs() - z.dot(x).abs()).max(x.cross(y).dot(z).powi(2) / 2.25);
        let ball =
            Self { world, radius: radius as f32, local, least_scale: scale * shear.sqrt(), world_from_field };
        (ball.distance_to(placed.own_box()?) <= radius).then_some(ball)
    }

    /// No more than that from its center to a box of the field, in the world.
    fn distance_to(&self, bounds: Box3) -> f64 {
        0.9999
            * distance_to_box(bounds.map(|corner| corner * self.least_scale), self.local * self.least_scale)
    }

    /// From its center to a point of the field, in the world.
    fn offset(&self, local: Vec3) -> Vec3 {
        self.world_from_field.transform_vector3(local.as_dvec3() - self.local).as_vec3()
    }
}
