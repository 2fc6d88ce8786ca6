//! The brush: where the cursor meets the ground, strokes, and the ring that shows it.

use anyhow::Result;
use egui::{Color32, Pos2, Stroke, pos2};
use glam::{DMat4, DVec3, Vec2, Vec3};
use sward::assets::SceneField;
use sward::{Brush, Field, Hit, Kind, Points, Species, Surface, Tool};

use super::places::Placing;
use crate::demo::engine::Engine;
use crate::demo::scene::Scene;

pub const TOOLS: [Tool; 8] =
    [Tool::Add, Tool::Remove, Tool::Cut, Tool::Grow, Tool::Color, Tool::Species, Tool::Sow, Tool::Weed];

#[derive(Default)]
pub struct Painter {
    /// Whether the left button paints, instead of turning the camera.
    pub is_on: bool,
    pub brush: Brush,
    /// What a click places, in place of painting.
    pub placing: Option<Placing>,
    /// The field that is edited.
    pub field: usize,
    last_dab: Option<Vec3>,
}

/// The field whose surface is under the chosen one: itself, or for points the nearest before it that lies as they do, or else
/// the first that has ground.
fn ground_of(scene: &Scene, field: usize) -> usize {
    let has_ground = |index: &usize| !matches!(scene.grass.fields[*index].field.surface, Surface::Points(_));
    let alike =
        (0..=field).rev().filter(|&index| scene.world_from_field(index) == scene.world_from_field(field));
    alike.chain(0..scene.grass.fields.len()).find(has_ground).unwrap_or(field)
}

/// A point of a field, at its terrain's height if it has one there.
fn on_terrain(scene: &Scene, field: usize, at: Vec3) -> Vec3 {
    let Surface::Terrain(terrain) = &scene.grass.fields[field].field.surface else { return at };
    at.with_y(scene.height_at(field, terrain, Vec2::new(at.x, at.z).as_dvec2()).unwrap_or(at.y))
}

impl Painter {
    /// Where the ray through `ndc` meets the ground, in the ground's field's space.
    pub fn aim(
        &self,
        Engine { scene, grass, .. }: &Engine,
        clip_from_world: DMat4,
        ndc: Vec2,
    ) -> Option<Hit> {
        let ground = ground_of(scene, self.field);
        let field_from_clip = (clip_from_world * scene.world_from_field(ground)).inverse();
        let [near, far] =
            [1.0, 0.5].map(|depth| field_from_clip.project_point3(ndc.as_dvec2().extend(depth)));
        let (origin, direction) = (near.as_vec3().into(), (far - near).normalize().as_vec3().into());
        // Points have no ground.
        let hit = grass.renderer.raycast(*grass.fields.get(ground)?, origin, direction);
        hit.unwrap_or_else(|_| sward::Terrain::new([1e5; 2]).raycast(origin, direction))
    }

    /// From the space of what `aim` hits.
    pub fn world_from_ground(&self, scene: &Scene) -> DMat4 {
        scene.world_from_field(ground_of(scene, self.field))
    }

    pub fn end_stroke(&mut self) {
        self.last_dab = None;
    }

    /// Continues a stroke to `hit`, with dabs close enough that a quick hand leaves no gaps.
    pub fn stroke_to(&mut self, scene: &mut Scene, hit: Hit) -> Result<()> {
        const MAX_DABS: f32 = 64.0;
        let to = Vec3::from(hit.position);
        let from = self.last_dab.unwrap_or(to);
        let dabs = (from.distance(to) / (0.3 * self.brush.radius)).min(MAX_DABS) as u32;
        if dabs == 0 && self.last_dab.is_some() {
            return Ok(());
        }
        self.last_dab = Some(to);
        (1..=dabs.max(1)).try_for_each(|dab| self.dab(scene, from.lerp(to, dab as f32 / dabs.max(1) as f32)))
    }

    fn dab(&self, scene: &mut Scene, center: Vec3) -> Result<()> {
        let index = self.field;
        let ground = ground_of(scene, self.field);
        let field_from_ground = scene.world_from_field(index).inverse() * scene.world_from_field(ground);
        let into_field = |point: Vec3| field_from_ground.transform_point3(point.as_dvec3()).as_vec3();
        let is_placing = index != ground && matches!(self.brush.tool, Tool::Add | Tool::Sow);
        let mesh = match &scene.grass.fields[ground].field.surface {
            Surface::Terrain(terrain)
                if is_placing || (terrain.tiles.is_some() && self.brush.max_slope < 90.0) =>
            {
                Some(sheet(center, self.brush.radius, |at| into_field(on_terrain(scene, ground, at)))?)
            }
            _ if !is_placing && !matches!(scene.grass.fields[ground].field.surface, Surface::Points(_)) => {
                None
            }
            Surface::Mesh(surface) if field_from_ground.abs_diff_eq(DMat4::IDENTITY, 1e-9) => {
                Some(surface.mesh.clone())
            }
            Surface::Mesh(surface) => {
                let positions: Vec<[f32; 3]> =
                    surface.mesh.positions().iter().map(|&point| into_field(point.into()).into()).collect();
                Some(sward::Mesh::new(&positions, surface.mesh.triangles().as_flattened())?)
            }
            _ => Some(sheet(center, self.brush.radius, into_field)?),
        };
        let (field, mut brush) = (&mut scene.grass.fields[index].field, self.brush.clone());
        brush.species = brush.species.min(field.species.len() as u32 - 1);
        Ok(field.paint(&brush, into_field(center).into(), mesh.as_ref())?)
    }

    /// Draws the brush's edge, and the ring within which it has full strength.
    pub fn draw_cursor(&self, painter: &egui::Painter, scene: &Scene, clip_from_world: DMat4, hit: Hit) {
        let ground = ground_of(scene, self.field);
        let (clip_from_field, screen) =
            (clip_from_world * scene.world_from_field(ground), painter.clip_rect());
        let (across, down) = Vec3::from(hit.normal).any_orthonormal_pair();
        for (share, alpha) in [(1.0, 255), (1.0 - self.brush.falloff, 110)] {
            let on_screen = |step: u32| -> Option<Pos2> {
                let around =
                    Vec2::from_angle(step as f32 * std::f32::consts::TAU / 48.0) * self.brush.radius * share;
                let point = match &scene.grass.fields[ground].field.surface {
                    Surface::Terrain(_) => on_terrain(
                        scene,
                        ground,
                        Vec3::from(hit.position) + Vec3::new(around.x, 0.0, around.y),
                    ),
                    _ => Vec3::from(hit.position) + across * around.x + down * around.y,
                };
                let clip = clip_from_field * DVec3::from(point).extend(1.0);
                let [x, y] = [clip.x, clip.y].map(|part| (0.5 + 0.5 * part / clip.w) as f32);
                (clip.w > 0.05).then(|| pos2(x * screen.width(), y * screen.height()))
            };
            for ends in (0..48).filter_map(|step| Some([on_screen(step)?, on_screen(step + 1)?])) {
                painter.line_segment(ends, Stroke::new(2.0, Color32::from_white_alpha(alpha)));
            }
        }
    }
}

/// Adds a field for plants that are placed on a mesh, and returns its index.
pub fn add_points_over(fields: &mut Vec<SceneField>, mesh: usize) -> usize {
    let mut placed = fields[mesh].clone();
    let mut species: Vec<Species> =
        placed.field.species.iter().filter(|species| species.kind != Kind::Shell).cloned().collect();
    species.iter_mut().for_each(|species| species.weight_map = None);
    species.resize(species.len().max(1), Species::default());
    placed.field = Field::new(Points::default(), species);
    fields.push(placed);
    fields.len() - 1
}

/// A level grid under the brush, with each vertex moved by `place`.
fn sheet(center: Vec3, radius: f32, place: impl Fn(Vec3) -> Vec3) -> sward::Result<sward::Mesh> {
    const SIDE: u32 = 17;
    let offset = |index: u32| (2.0 * index as f32 / (SIDE - 1) as f32 - 1.0) * radius;
    let positions: Vec<[f32; 3]> = (0..SIDE * SIDE)
        .map(|index| place(center + Vec3::new(offset(index % SIDE), 0.0, offset(index / SIDE))).into())
        .collect();
    let corners = (0..SIDE * (SIDE - 1)).filter(|index| index % SIDE != SIDE - 1);
    let indices: Vec<u32> =
        corners.flat_map(|corner| [0, SIDE, SIDE + 1, 0, SIDE + 1, 1].map(|step| corner + step)).collect();
    sward::Mesh::new(&positions, &indices)
}
