//! The truth: every blade, shaded and shadowed as it is at the viewer's feet, with 16 samples to a pixel.
//!
//! It is drawn in tiles, so that the blades fit in a view's budget, and so that each tile has shadow maps of its own
//! that are fine enough for single blades at any distance.

use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::dcamera::rh::proj::vulkan::orthographic;
use glam::{DMat4, DVec2, DVec3, UVec2, Vec3};
use sward::{Quality, Surface};

use crate::demo::engine::attachments::{State, color_target};
use crate::demo::engine::cascades::{self, CASTER_REACH, light_from_world};
use crate::demo::engine::hooks::{Hooks, NoHooks};
use crate::demo::engine::{Engine, Setup, Show, Stage};
use crate::demo::offscreen::{FORMAT, Offscreen, Picture, read_image};
use crate::demo::scene::Scene;
use crate::demo::vulkan::Context;

/// Each pixel is drawn as 2x2, with 4 samples in each.
const SCALE: u32 = 2;
/// A tile covers at most this many of the picture's pixels a side.
const TILE_SIDE: u32 = 320;
/// A tile whose blades do not fit is drawn as four, down to this scale.
const GREATEST_SCALE: u32 = 16;

/// For the engine that draws the tiles of a picture of `size`.
pub fn setup(size: [u32; 2]) -> Setup {
    let tile = size.map(|side| side.div_ceil(side.div_ceil(TILE_SIDE)) * SCALE);
    Setup { size: tile, samples: 4, shadow_side: 2048, output_format: FORMAT }
}

struct Tile {
    crop: DMat4,
    cascades: Option<[DMat4; cascades::COUNT]>,
}

impl Hooks for Tile {
    fn crop(&self) -> DMat4 {
        self.crop
    }

    fn cascades(&self) -> Option<[DMat4; cascades::COUNT]> {
        self.cascades
    }
}

/// The box in the world that holds a scene's grass.
fn grass_bounds(scene: &Scene) -> [DVec3; 2] {
    let extremes = |points: &mut dyn Iterator<Item = DVec3>| {
        points.fold([DVec3::MAX, DVec3::MIN], |[least, greatest], point| {
            [least.min(point), greatest.max(point)]
        })
    };
    let mut corners = Vec::new();
    for (index, placed) in scene.grass.fields.iter().enumerate() {
        let widened = |point: [f32; 3]| Vec3::from(point).as_dvec3();
        let [least, greatest] = match &placed.field.surface {
            // Tiles can be anywhere, at any height.
            Surface::Terrain(terrain) if terrain.tiles.is_some() => [-1e9, 1e9].map(DVec3::splat),
            Surface::Terrain(terrain) => {
                let ([zero, one], [x, z]) = (terrain.height_range, terrain.size);
                let values = terrain.heightmap.as_ref().map_or(vec![0.0], sward::Map::to_vec);
                let heights = values.into_iter().map(|value| zero + value * (one - zero));
                extremes(&mut heights.flat_map(|y| [-0.5, 0.5].map(|side| widened([side * x, y, side * z]))))
            }
            Surface::Mesh(surface) => extremes(&mut surface.mesh.positions().iter().copied().map(widened)),
            Surface::Points(points) if !points.is_empty() => {
                extremes(&mut points.iter().map(|point| widened(point.position)))
            }
            _ => continue,
        };
        let tallest = placed
            .field
            .species
            .iter()
            .map(|species| species.height[1] + species.billboard.lift)
            .fold(0.0, f32::max);
        for corner in 0..8 {
            let side = glam::BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0);
            let corner = scene.world_from_field(index).transform_point3(DVec3::select(side, greatest, least));
            corners.extend([
                corner - DVec3::new(1.0, 0.0, 1.0) * f64::from(tallest),
                corner + f64::from(tallest),
            ]);
        }
    }
    extremes(&mut corners.into_iter())
}

/// Cascades around the part of `bounds` that the engine's lens sees within `range`, if it sees any.
fn fit_cascades(
    engine: &Engine,
    [least, greatest]: [DVec3; 2],
    range: f64,
) -> Option<[DMat4; cascades::COUNT]> {
    const RAYS: u32 = 33;
    let lens = engine.lens(&engine.scene.camera);
    let world_from_clip = (lens.clip_from_world * DMat4::from_translation(lens.eye)).inverse();
    let viewpoint = engine.scene.camera.viewpoint();
    let spans = (0..RAYS * RAYS).filter_map(|ray| {
        let ndc = UVec2::new(ray % RAYS, ray / RAYS).as_dvec2() * 2.0 / f64::from(RAYS - 1) - 1.0;
        let [far, near] = [0.5, 0.75].map(|depth| world_from_clip.project_point3(ndc.extend(depth)));
        let direction = (far - near).normalize();
        // An orthographic camera's rays start side by side.
        let start = lens.eye + far - direction * (far + lens.eye - viewpoint).dot(direction);
        let [first, second] = [least, greatest].map(|corner| (corner - start) / direction);
        let (enters, leaves) =
            (first.min(second).max_element().max(0.0), first.max(second).min_element().min(range));
        (enters < leaves).then_some(((start, direction), enters, leaves))
    });
    let spans = Vec::from_iter(spans);
    let farthest = spans.iter().map(|span| span.2).reduce(f64::max)?;
    let nearest = spans.iter().map(|span| span.1).fold(farthest, f64::min).max(farthest / 40.0);

    let light_from_world = light_from_world(Vec3::from(engine.scene.grass.lighting.to_sun).as_dvec3());
    let end = |cascade: usize| nearest * (farthest / nearest).powf(cascade as f64 / cascades::COUNT as f64);
    Some(std::array::from_fn(|cascade| {
        // A ray can graze grass that its neighbours miss, so each is taken to reach a slice's far end if it can.
        let [from, to] = [if cascade == 0 { 0.0 } else { end(cascade) }, end(cascade + 1)];
        let points = spans.iter().filter(|&&(_, enters, leaves)| enters <= to * 1.3 && leaves >= from / 1.3);
        let points = points.flat_map(|&((start, direction), enters, leaves)| {
            [enters.clamp(from, to), (1.3 * leaves).clamp(from, to)]
                .map(|along| light_from_world.transform_point3(start + direction * along))
        });
        let eye = light_from_world.transform_point3(lens.eye);
        let [low, high] = points
            .map(|point| [point; 2])
            .reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
            .unwrap_or([eye; 2]);
        // Shaders fade a cascade out near its edges.
        let margin = 0.1 * (high - low) + 0.3;
        let (low, high) = (low - margin, high + margin);
        orthographic(low.x, high.x, low.y, high.y, -low.z, -high.z - CASTER_REACH) * light_from_world
    }))
}

struct Painter<'a> {
    offscreen: &'a mut Offscreen,
    size: UVec2,
    time: f64,
    bounds: [DVec3; 2],
    pixels: Vec<Vec3>,
}

impl Painter<'_> {
    /// Adds the tile that starts at `corner`, which is counted in pixels of the picture enlarged by `scale`.
    fn add_tile(&mut self, corner: UVec2, scale: u32) -> Result<()> {
        let engine = &mut self.offscreen.engine;
        let (tile, whole) = (UVec2::from(engine.targets.size), self.size * scale);
        let center = (corner.as_dvec2() + 0.5 * tile.as_dvec2()) / whole.as_dvec2() * 2.0 - 1.0;
        // The engine projects for the shape of a tile.
        let zoom = whole.as_dvec2() / tile.as_dvec2();
        let crop = DMat4::from_translation((-center * zoom).extend(0.0))
            * DMat4::from_scale(DVec2::splat(zoom.y).extend(1.0));
        engine.hooks = Rc::new(Tile { crop, cascades: None });
        let cascades = fit_cascades(engine, self.bounds, engine.scene.grass.quality.range.into());
        engine.hooks = Rc::new(Tile { crop, cascades });
        self.offscreen.draw(self.time)?;

        let grass = &self.offscreen.engine.grass;
        let used = if self.offscreen.engine.show == Show::Lit { &grass.views[..] } else { &grass.views[..1] };
        let is_tight = |&view: &sward::ViewId| {
            grass
                .renderer
                .stats(view)
                .is_some_and(|stats| (stats.generated + stats.dropped) * 10 > 9 * stats.budget)
        };
        if used.iter().any(is_tight) {
            ensure!(scale < GREATEST_SCALE, "the truth has too many blades to draw: lower quality.range");
            let quarters = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE];
            return quarters
                .into_iter()
                .try_for_each(|quarter| self.add_tile(2 * corner + quarter * tile, 2 * scale));
        }
        for (index, pixel) in (0..).zip(self.offscreen.read_hdr()?) {
            let at = (corner + UVec2::new(index % tile.x, index / tile.x)) / scale;
            if at.cmplt(self.size).all() {
                self.pixels[(at.y * self.size.x + at.x) as usize] += pixel / (scale * scale) as f32;
            }
        }
        Ok(())
    }
}

/// The truth of what `offscreen` shows, which must have been made with [`setup`] for this size.
pub fn render(
    context: &Arc<Context>,
    offscreen: &mut Offscreen,
    size: [u32; 2],
    time: f64,
) -> Result<Picture> {
    let engine = &mut offscreen.engine;
    let (scene, disabled) = (engine.scene.clone(), engine.disabled.clone());
    let mut quality = Quality::default();
    quality.range = scene.grass_range() as f32;
    // Casters fade over the last two fifths of this.
    quality.shadow_range = (quality.range / 0.6).min(1000.0);
    quality.eye_clearance = scene.grass.quality.eye_clearance;
    (engine.scene.grass.quality, engine.scene.render.budget) = (quality, None);
    engine.disabled.extend([Stage::Distance, Stage::Lod, Stage::Blend]);
    engine.grass.casting = cascades::COUNT;
    engine.grass.follow(&engine.scene)?;

    let (tile, size) = (UVec2::from(engine.targets.size), UVec2::from(size));
    let pixels = vec![Vec3::ZERO; size.element_product() as usize];
    let mut painter = Painter { offscreen, size, time, bounds: grass_bounds(&scene), pixels };
    for y in (0..size.y * SCALE).step_by(tile.y as usize) {
        (0..size.x * SCALE)
            .step_by(tile.x as usize)
            .try_for_each(|x| painter.add_tile(UVec2::new(x, y), SCALE))?;
    }

    let (engine, output) =
        (&mut painter.offscreen.engine, color_target(&context.gpu, "truth", FORMAT, size.into())?);
    (engine.scene, engine.disabled, engine.hooks) = (scene, disabled, Rc::new(NoHooks));
    engine.develop(&painter.pixels, &output)?;
    Ok(Picture { size: size.into(), pixels: read_image(context, &output, State::COLOR)? })
}

/// The truth of a scene's picture, and of its coverage.
pub fn with_coverage(
    context: &Arc<Context>,
    scene: &Scene,
    size: [u32; 2],
    time: f64,
) -> Result<[Picture; 2]> {
    let mut offscreen = Offscreen::new(context, &context.renderer_desc(), setup(size), scene.clone())?;
    let lit = render(context, &mut offscreen, size, time)?;
    offscreen.engine.show = Show::Coverage;
    Ok([lit, render(context, &mut offscreen, size, time)?])
}
