//! Painting: brushes that edit a terrain's maps or a mesh's paint, or place and edit points.

use std::sync::Arc;

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::mesh::area;
use super::mesh_paint::Coat;
use super::noise::hash;
use super::points::Cluster;
use super::{Field, Map, Mesh, MeshSurface, Point, Points, Species, Surface, Terrain, Texture};
use crate::settings::{check, settings};
use crate::{Error, Result};

/// What a brush does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Tool {
    /// Raises the density map, or places points of the brush's species up to its density.
    #[default]
    Add,
    /// Lowers the density map, or removes points.
    Remove,
    /// Shortens the grass, down to a tenth of its height.
    Cut,
    /// Lengthens the grass, up to twice its height.
    Grow,
    /// Gives the grass the brush's colour.
    Color,
    /// Replaces the other species with the brush's.
    Species,
    /// Adds the brush's species, and leaves the others as they are.
    Sow,
    /// Takes out the brush's species alone.
    Weed,
}

settings! {
    /// One dab of paint.
    pub struct Brush {
        /// What it does.
        tool: Tool = Tool::Add;
        /// Its radius, in the field's units.
        radius: f32 = 2.0, 0.01..=1000.0;
        /// The share of the radius over which it fades out.
        falloff: f32 = 0.5, 0.0..=1.0;
        /// How much of the way to its goal one dab goes, in its middle.
        strength: f32 = 1.0, 0.0..=1.0;
        /// It leaves alone what is steeper than this, in degrees from the field's Y.
        max_slope: f32 = 180.0, 0.0..=180.0;
        /// The linear colour that it paints.
        color: [f32; 3] = [0.45, 0.1, 0.05], 0.0..=1.0;
        /// The index of the species that it paints.
        species: u32 = 0;
    }
}

const SHORTEST: f32 = 0.1;
const TALLEST: f32 = 2.0;
/// The most points that one dab tries to place.
const MAX_TRIES: f32 = 200_000.0;

impl Brush {
    /// How much the brush does at `distance` from its center, on ground with this unit normal.
    fn weight(&self, distance: f32, normal: Vec3) -> f32 {
        let inside = ((1.0 - distance / self.radius) / self.falloff.max(1e-6)).clamp(0.0, 1.0);
        let is_gentle = normal.y.clamp(-1.0, 1.0).acos().to_degrees() <= self.max_slope + 1e-3;
        if is_gentle { self.strength * inside * inside * (3.0 - 2.0 * inside) } else { 0.0 }
    }
}

fn toward(value: f32, goal: f32, weight: f32) -> f32 {
    value + (goal - value) * weight
}

impl Field {
    /// Paints one dab at `center`, in the field's space. Pass the field to
    /// [`Renderer::update_field`](crate::Renderer::update_field) to show it; keep a clone to undo it.
    ///
    /// On a terrain this lays paint over a map, and makes the map if it is missing. The map carries its paint, and its
    /// values show that as nearly as its texels can. Paint stays at its place in the field when the terrain's size
    /// changes, and over whatever [`Map::write`] puts under it. On points it edits them, and
    /// [`Tool::Add`] places new ones on `ground`. On a mesh it edits [`MeshSurface::paint`], with any
    /// tool that is not for one species.
    ///
    /// A terrain in tiles keeps its paint in the same maps, and the renderer lays it over each tile that it has or gets. There
    /// `ground` gives the slope, for a brush that has a limit.
    pub fn paint(&mut self, brush: &Brush, center: [f32; 3], ground: Option<&Mesh>) -> Result<()> {
        brush.check_ranges().map_err(|error| error.under("brush"))?;
        check("center", &center, -1e7, 1e7)?;
        self.check()?;
        if brush.species as usize >= self.species.len() {
            return Err(Error::invalid(
                "brush.species",
                format!("is {}, but the field has {}", brush.species, self.species.len()),
            ));
        }
        match &mut self.surface {
            Surface::Terrain(terrain) => {
                paint_terrain(terrain, &mut self.species, brush, Vec3::from(center).xz(), ground)?
            }
            Surface::Points(points) if matches!(brush.tool, Tool::Add | Tool::Sow) => {
                let ground = ground.ok_or_else(|| Error::invalid("ground", "is needed to place points"))?;
                points.add(&scatter(
                    points,
                    ground,
                    self.species[brush.species as usize].density,
                    brush,
                    center.into(),
                ))?;
            }
            Surface::Points(points) => edit_points(points, &self.species, brush, center.into())?,
            Surface::Mesh(_) if matches!(brush.tool, Tool::Species | Tool::Sow | Tool::Weed) => {
                return Err(Error::invalid("field", "is a mesh: paint species on a field of points over it"));
            }
            Surface::Mesh(mesh) => paint_mesh(mesh, brush, center.into())?,
        }
        Ok(())
    }
}

/// The brush's colour over another, whose alpha is how much of it shows.
fn colored(under: Vec4, brush: &Brush, weight: f32) -> Vec4 {
    let alpha = toward(under.w, 1.0, weight);
    under.truncate().lerp(brush.color.into(), weight / alpha).extend(alpha)
}

fn paint_mesh(mesh: &mut MeshSurface, brush: &Brush, center: Vec3) -> Result<()> {
    let change = |coat: Coat, weight: f32| match brush.tool {
        Tool::Add | Tool::Species | Tool::Sow => Coat { density: toward(coat.density, 1.0, weight), ..coat },
        Tool::Remove | Tool::Weed => Coat { density: toward(coat.density, 0.0, weight), ..coat },
        Tool::Cut => Coat { stature: toward(coat.stature, SHORTEST, weight), ..coat },
        Tool::Grow => Coat { stature: toward(coat.stature, TALLEST, weight), ..coat },
        Tool::Color => Coat { color: colored(coat.color, brush, weight), ..coat },
    };
    mesh.dab((center, brush.radius), |distance, normal| brush.weight(distance, normal), change)
}

fn paint_terrain(
    terrain: &mut Terrain,
    species: &mut [Species],
    brush: &Brush,
    center: Vec2,
    ground: Option<&Mesh>,
) -> Result<()> {
    let (shape, canvas, disc) = (terrain.clone(), terrain.canvas(), (center.as_dvec2(), brush.radius.into()));
    let normal_at =
        |Vec2 { x, y: z }| match ground.filter(|_| shape.tiles.is_some() && brush.max_slope < 90.0) {
            Some(ground) => {
                ground.raycast([x, 1e5, z], [0.0, -1.0, 0.0]).map_or(Vec3::Y, |hit| hit.normal.into())
            }
            None => shape.normal_at(x, z),
        };
    let weight = |at: DVec2| brush.weight(at.distance(disc.0) as f32, normal_at(at.as_vec2()));
    let blended = |map: &Option<Map>, goal: f32| {
        let painted =
            canvas.dab(map.as_ref().map(|map| &map.0), disc, Vec4::new(goal, 0.0, 0.0, 1.0), weight);
        painted.map(|grid| Some(Map(grid)))
    };
    match brush.tool {
        Tool::Add => terrain.density_map = blended(&terrain.density_map, 1.0)?,
        Tool::Remove => terrain.density_map = blended(&terrain.density_map, 0.0)?,
        Tool::Cut => terrain.stature_map = blended(&terrain.stature_map, SHORTEST)?,
        Tool::Grow => terrain.stature_map = blended(&terrain.stature_map, TALLEST)?,
        Tool::Color => {
            let (map, goal) =
                (terrain.color_map.as_ref().map(|map| &map.0), Vec3::from(brush.color).extend(1.0));
            terrain.color_map = Some(Texture(canvas.dab(map, disc, goal, weight)?));
        }
        Tool::Sow | Tool::Weed => {
            let own = &mut species[brush.species as usize].weight_map;
            *own = blended(own, f32::from(brush.tool == Tool::Sow))?;
        }
        Tool::Species => {
            let maps = (0..)
                .zip(&*species)
                .map(|(index, own)| blended(&own.weight_map, f32::from(index == brush.species)));
            let maps = maps.collect::<Result<Vec<_>>>()?;
            species.iter_mut().zip(maps).for_each(|(species, map)| species.weight_map = map);
        }
    }
    Ok(())
}

fn random_for(points: &Points, center: Vec3) -> fastrand::Rng {
    fastrand::Rng::with_seed(
        center.to_array().iter().fold(points.len() as u32, |seed, part| hash(seed ^ part.to_bits())).into(),
    )
}

fn reaches([least, greatest]: [Vec3; 2], brush: &Brush, center: Vec3) -> bool {
    center.clamp(least, greatest).distance(center) <= brush.radius
}

/// New points on `ground` that bring the species toward `density`.
fn scatter(points: &Points, ground: &Mesh, density: f32, brush: &Brush, center: Vec3) -> Vec<Point> {
    let mut random = random_for(points, center);
    let disc_area = std::f32::consts::PI * brush.radius.powi(2);
    let density = density.min(MAX_TRIES / disc_area);
    let (mut found, mut normals) = (Vec::new(), None);
    for &triangle in ground.triangles() {
        let corners @ [a, b, c] = ground.corners(triangle);
        let Some(face) = (b - a)
            .cross(c - a)
            .try_normalize()
            .filter(|_| reaches([a.min(b).min(c), a.max(b).max(c)], brush, center))
        else {
            continue;
        };
        let normals: &Vec<[f32; 3]> = normals.get_or_insert_with(|| ground.normals());
        // Tries fall on the triangle or on the brush's disc in its plane, whichever is smaller.
        let (across, down) = face.any_orthonormal_pair();
        for _ in 0..(density * area(corners).min(disc_area) + random.f32()) as u32 {
            let (outward, around) = (random.f32().sqrt(), random.f32());
            let on_disc = Vec2::from_angle(around * std::f32::consts::TAU) * outward * brush.radius;
            let position = match area(corners) < disc_area {
                true => a.lerp(b.lerp(c, around), outward),
                false => center - face * (center - a).dot(face) + across * on_disc.x + down * on_disc.y,
            };
            let shares =
                [(b, c), (c, a), (a, b)].map(|(from, to)| (from - position).cross(to - position).dot(face));
            let normal = (0..3)
                .map(|corner| Vec3::from(normals[triangle[corner] as usize]) * shares[corner])
                .sum::<Vec3>()
                .normalize_or(face);
            if shares.iter().all(|&share| share >= 0.0) && position.distance(center) < brush.radius {
                found.push(Point { species: brush.species, ..Point::new(position.into(), normal.into()) });
            }
        }
    }

    // Each plant that is there already takes the place of a new one nearby, so dabs do not pile up.
    let cell = |point: &Point| (Vec3::from(point.position) * density.sqrt() / 3.0).floor().as_ivec3();
    let mut standing = std::collections::HashMap::<_, u32>::new();
    let near = points
        .0
        .iter()
        .filter(|cluster| cluster.species() == Some(brush.species) && reaches(cluster.bounds, brush, center));
    for point in near
        .flat_map(|cluster| &cluster.points)
        .filter(|point| center.distance(point.position.into()) < brush.radius)
    {
        *standing.entry(cell(point)).or_default() += 1;
    }
    found.retain(|point| match standing.get_mut(&cell(point)) {
        Some(count @ 1..) => {
            *count -= 1;
            false
        }
        _ => random.f32() < brush.weight(center.distance(point.position.into()), point.normal.into()),
    });
    found
}

fn edit_points(points: &mut Points, species: &[Species], brush: &Brush, center: Vec3) -> Result<()> {
    let mut random = random_for(points, center);
    let (mut edited, mut converted) = (points.clone(), Vec::new());
    for cluster in
        Arc::make_mut(&mut edited.0).iter_mut().filter(|cluster| reaches(cluster.bounds, brush, center))
    {
        let mut kept = cluster.points.clone();
        kept.retain_mut(|point| {
            let weight =
                brush.weight(center.distance(point.position.into()), Vec3::from(point.normal).normalize());
            match brush.tool {
                Tool::Cut => point.height = toward(point.height, SHORTEST, weight),
                Tool::Grow => point.height = toward(point.height, TALLEST, weight),
                Tool::Color => {
                    let own = Vec3::from(species[point.species as usize].middle_color).max(Vec3::splat(0.01));
                    let goal = Vec3::from(brush.color) / own;
                    point.color =
                        [0, 1, 2].map(|channel| toward(point.color[channel], goal[channel], weight));
                }
                Tool::Species if point.species != brush.species && random.f32() < weight => {
                    converted.push(Point { species: brush.species, ..*point });
                    return false;
                }
                Tool::Remove => return random.f32() >= weight,
                Tool::Weed => return point.species != brush.species || random.f32() >= weight,
                Tool::Add | Tool::Species | Tool::Sow => {}
            }
            true
        });
        if kept != cluster.points {
            *cluster = Cluster::new(kept);
        }
    }
    edited.add(&converted)?;
    *points = edited;
    Ok(())
}
