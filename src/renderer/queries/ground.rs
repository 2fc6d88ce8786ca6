//! The ground of a field near a point, and what its maps say there: the CPU's side of `read_maps` in `site.glsl`.

use glam::{DMat4, DVec2, DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};

use crate::field::clusters::{Clusters, Triangle};
use crate::field::map::MAX_STATURE;
use crate::field::noise::repeating;
use crate::field::paint::Canvas;
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::fields::uniform::FLATTEN;
use crate::renderer::streaming::cache::TileCache;
use crate::{Axes, Field, Map, MeshSurface, Points, Surface, Terrain};

type EachSpecies = [f32; Field::MAX_SPECIES];

pub struct Ground {
    /// In world space.
    pub position: DVec3,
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
                Some(Self { position: world_from_field.transform_point3(ground.position), ..ground })
            }
            Surface::Mesh(mesh) => {
                Self::on_mesh(placed, mesh, Ball::new(placed, point, reach), axes.matrix().y_axis.as_vec3())
            }
            Surface::Points(points) => Self::among_points(
                field,
                points,
                Ball::new(placed, point, reach),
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
                position: DVec3::new(at.x, height.into(), at.y),
                flattened: from_corner,
                crowding,
                shares: shares(field, crowding, [height, normal_y], |_, map| map.map(value)),
                statures: [terrain.stature_map.as_ref().map_or(1.0, value).clamp(0.0, MAX_STATURE);
                    Field::MAX_SPECIES],
            }
        })
    }

    fn on_tiles(field: &Field, terrain: &Terrain, tiles: &TileCache, at: DVec2) -> Option<Self> {
        let in_tiles = at / f64::from(tiles.atlas.tiling.size);
        let (tile, within) = (tiles.tile(in_tiles.floor().as_ivec2().into())?, in_tiles.fract_gl().as_vec2());
        let (height, normal) = tile.ground_at(terrain, within);
        let crowding = terrain.limits().share(height, normal.y) * tile.mask_at(0, within).unwrap_or(1.0);
        Some(Self {
            position: DVec3::new(at.x, height.into(), at.y),
            flattened: at,
            crowding,
            shares: shares(field, crowding, [height, normal.y], |species, _| {
                Some(tile.weight_at(species, within))
            }),
            statures: [tile.mask_at(1, within).map_or(1.0, |share| share * MAX_STATURE); Field::MAX_SPECIES],
        })
    }

    fn on_mesh(placed: &PlacedField, mesh: &MeshSurface, ball: Ball, up: Vec3) -> Option<Self> {
        let Clusters { clusters, triangles } = &*placed.gpu.maps.clusters;
        let near = clusters.iter().filter(|cluster| ball.may_touch(cluster.bounds));
        let triangles =
            near.flat_map(|cluster| cluster.triangles.clone()).map(|index| &triangles[index as usize]);
        let corners = |triangle: &Triangle| triangle.map(|corner| corner.position);
        let blend = |[a, b, c]: [Vec3; 3], shares: Vec3| a * shares.x + b * shares.y + c * shares.z;
        let nearest = triangles.filter_map(|triangle| {
            let offsets @ [a, b, c] = corners(triangle).map(|corner| ball.offset(corner));
            let shares = nearest_in(offsets);
            let offset = blend(offsets, shares);
            // Not beside the mesh's edge.
            let above = offset.dot((b - a).cross(c - a).normalize_or_zero()).abs();
            (offset.length() <= ball.radius.min(0.02 + 1.2 * above)).then_some((offset, triangle, shares))
        });
        let (offset, triangle, shares) =
            nearest.min_by(|first, second| first.0.length().total_cmp(&second.0.length()))?;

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
            flattened: flattened(local),
            crowding,
            shares: self::shares(&placed.gpu.field, crowding, [local.dot(up), normal.dot(up)], |_, map| {
                map.map(value)
            }),
            statures: [paint.y; Field::MAX_SPECIES],
        })
    }

    /// Those within a disc around the point count.
    fn among_points(field: &Field, points: &Points, ball: Ball, up: Vec3) -> Option<Self> {
        const DISC_METRES: f32 = 0.5;
        let near = points
            .0
            .iter()
            .filter(|cluster| ball.may_touch(cluster.bounds))
            .flat_map(|cluster| &cluster.points);
        let (mut counts, mut heights, mut rise) =
            ([0f32; Field::MAX_SPECIES], [0.0; Field::MAX_SPECIES], 0.0);
        for point in near {
            let offset = ball.offset(point.position.into());
            if offset.length() <= ball.radius && offset.reject_from_normalized(up).length() <= DISC_METRES {
                counts[point.species as usize] += 1.0;
                heights[point.species as usize] += point.height;
                rise += offset.dot(up);
            }
        }
        let all = Some(counts.iter().sum::<f32>()).filter(|&all| all > 0.0)?;
        let full = |index: usize| field.species.get(index).map_or(1.0, |species| species.density.max(1e-3));
        Some(Self {
            position: ball.world + (up * rise / all).as_dvec3(),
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
    /// Of the box around it in the field's space.
    extent: Vec3,
    world_from_field: DMat4,
}

impl Ball {
    fn new(&PlacedField { world_from_field, .. }: &PlacedField, world: DVec3, radius: f64) -> Self {
        let inverse = world_from_field.inverse();
        let extent = DVec3::from([0, 1, 2].map(|axis| inverse.row(axis).truncate().length())) * radius;
        Self {
            world,
            radius: radius as f32,
            local: inverse.transform_point3(world),
            extent: extent.as_vec3(),
            world_from_field,
        }
    }

    fn may_touch(&self, [least, greatest]: [Vec3; 2]) -> bool {
        let center = self.local.as_vec3();
        (center + self.extent).cmpge(least).all() && (center - self.extent).cmple(greatest).all()
    }

    /// From its center to a point of the field, in the world.
    fn offset(&self, local: Vec3) -> Vec3 {
        self.world_from_field.transform_vector3(local.as_dvec3() - self.local).as_vec3()
    }
}

/// The barycentric coordinates of a triangle's point that is nearest to the origin.
fn nearest_in(corners @ [a, b, c]: [Vec3; 3]) -> Vec3 {
    let normal = (b - a).cross(c - a);
    let inside = Vec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|area| area.dot(normal)))
        / normal.length_squared();
    if inside.cmpge(Vec3::ZERO).all() {
        return inside;
    }
    let on_edges = (0..3).map(|from| {
        let (to, span) = ((from + 1) % 3, corners[(from + 1) % 3] - corners[from]);
        let share = (-corners[from].dot(span) / span.length_squared().max(1e-20)).clamp(0.0, 1.0);
        ((corners[from] + span * share).length(), Vec3::AXES[from].lerp(Vec3::AXES[to], share))
    });
    on_edges.min_by(|first, second| first.0.total_cmp(&second.0)).map_or(Vec3::X, |(_, shares)| shares)
}
