//! A small forward renderer, with reversed infinite depth, that hosts Sward.

pub mod attachments;
pub mod balls;
pub mod cascades;
mod frame;
pub mod grass;
mod ground;
mod post;
mod props;
pub mod world;

use std::sync::Arc;

use anyhow::{Result, bail};
use ash::vk;
use sward::RendererDesc;

use crate::cli::{SceneArgs, Show, Stage};
use crate::gpu::{Commands, Uploads};
use crate::scene::{Pose, Scene};
use crate::vulkan::{Context, Frames};
use attachments::Targets;
use balls::Balls;
use cascades::Cascades;
use grass::Grass;
use post::{Bloom, Post};
use world::{Scenery, World};

/// Draws in Sward's place, with its views' uniforms and depth pyramid: the benchmark's other renderers.
pub trait Substitute {
    /// Whether it reads the pyramid.
    fn culls_occluded(&self) -> bool {
        false
    }

    /// Called after Sward has culled the first `views` of `grass`, outside any pass.
    fn cull(&self, _commands: Commands, _grass: &Grass, _views: usize, _eye: glam::DVec3) -> Result<()> {
        Ok(())
    }

    /// Called in the colour pass for view 0, and in a cascade's pass for each other.
    fn draw(&self, _commands: Commands, _grass: &Grass, _view: usize, _lens: &world::Lens) -> Result<()> {
        Ok(())
    }
}

/// What only the benchmark changes.
#[derive(Default)]
pub struct Trial {
    pub substitute: Option<std::rc::Rc<dyn Substitute>>,
    /// Shades the ground first, so that its cost is the same whatever grass covers it.
    pub ground_first: bool,
    /// Applied after the projection, to draw a part of the picture enlarged.
    pub crop: Option<glam::DMat4>,
}

/// What is fixed for an engine's life.
#[derive(Clone, Copy)]
pub struct Setup {
    pub size: [u32; 2],
    pub samples: u32,
    pub shadow_side: u32,
    pub output_format: vk::Format,
}

impl Setup {
    pub fn new(context: &Context, args: &SceneArgs, size: [u32; 2], output_format: vk::Format) -> Self {
        Self {
            size,
            // Every device has 4 samples.
            samples: args.msaa.unwrap_or(if context.is_cpu { 1 } else { 4 }),
            shadow_side: if context.is_cpu && size[1] < 540 { 1024 } else { 2048 },
            output_format,
        }
    }
}

pub struct Engine {
    pub scene: Scene,
    pub show: Show,
    pub disabled: Vec<Stage>,
    /// The camera that culls, if that is not the scene's.
    pub frozen: Option<Pose>,
    pub balls: Balls,
    pub trial: Trial,
    pub grass: Grass,
    pub targets: Targets,
    bloom: Bloom,
    cascades: Cascades,
    scenery: Scenery,
    world: World,
    post: Post,
    samples: vk::SampleCountFlags,
    context: Arc<Context>,
}

impl Engine {
    pub fn new(context: &Arc<Context>, desc: &RendererDesc, setup: Setup, scene: Scene) -> Result<Self> {
        let gpu = &context.gpu;
        let samples = vk::SampleCountFlags::from_raw(setup.samples);
        let grass = Grass::new(desc, samples, setup.size[1])?;
        if !gpu.limits.sampled_image_depth_sample_counts.contains(samples) {
            bail!("the device cannot read depth with {} samples: use --msaa 4", setup.samples);
        }
        let targets = Targets::new(gpu, setup.size, samples)?;
        let post = Post::new(gpu, setup.output_format)?;
        let mut engine = Self {
            scene: scene.clone(),
            show: Show::Lit,
            disabled: Vec::new(),
            frozen: None,
            balls: Balls::default(),
            trial: Trial::default(),
            bloom: post.bloom_for(gpu, &targets.hdr)?,
            cascades: Cascades::new(gpu, setup.shadow_side)?,
            scenery: Scenery::default(),
            world: World::new(gpu, &grass.renderer, samples)?,
            grass,
            targets,
            post,
            samples,
            context: context.clone(),
        };
        engine.load(scene)?;
        Ok(engine)
    }

    /// Changes to another scene, waiting for the GPU. If that fails, the engine keeps the one that it had.
    pub fn load(&mut self, scene: Scene) -> Result<()> {
        let mut uploads = Uploads::default();
        let scenery = self.world.scenery(&self.context.gpu, &mut uploads, &scene)?;
        if let Err(error) = self.grass.follow(&scene) {
            self.grass.follow(&self.scene)?;
            return Err(error);
        }
        Frames::new(&self.context, 1)?.run(|commands| {
            uploads.record(commands, &World::BUFFER_READERS, World::IMAGE_READERS);
            Ok(())
        })?;
        (self.scene, self.scenery) = (scene, scenery);
        Ok(())
    }

    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        self.context.wait_idle();
        let targets = Targets::new(&self.context.gpu, size, self.samples)?;
        self.bloom = self.post.bloom_for(&self.context.gpu, &targets.hdr)?;
        self.targets = targets;
        Ok(())
    }

    /// Puts the steered ball on the ground ahead of the camera, or takes it away.
    pub fn toggle_ball(&mut self) {
        let camera = &self.scene.camera;
        let in_field = |point| self.scene.world_from_field(0).inverse().transform_point3(point).as_vec3();
        let (eye, ahead) = (in_field(camera.eye()), in_field(camera.eye() + camera.forward() * 7.0));
        let place = match self.scene.grass.fields[0].field.surface {
            sward::Surface::Mesh(_) => {
                [eye.x.atan2(eye.z), eye.normalize_or_zero().y.asin()].map(f32::to_degrees)
            }
            _ => [ahead.x, ahead.z],
        };
        self.balls.steered = self.balls.steered.xor(Some(place.into()));
    }

    /// The counts of the camera's view, some frames ago.
    pub fn stats(&self) -> sward::Stats {
        self.grass.renderer.stats(self.grass.views[0].id).unwrap_or_default()
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.context.wait_idle();
    }
}
