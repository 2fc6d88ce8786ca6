//! A small forward renderer, with reversed infinite depth, that hosts Sward.

pub mod attachments;
pub mod balls;
pub mod cascades;
mod frame;
mod glows;
pub mod grass;
pub mod ground;
pub mod hooks;
pub mod play;
mod post;
mod props;
pub mod stream;
mod switches;
mod taa;
pub mod world;

use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Result, bail};
use ash::vk;
use glam::DVec3;
use sward::RendererDesc;

use crate::demo::scene::{Pose, Scene};
use crate::demo::vulkan::{Context, FRAMES_IN_FLIGHT, Frames};
use crate::gpu::{Commands, Image, ImageDesc, Uploads};
use attachments::{HDR_FORMAT, State, Targets};
use balls::Balls;
use cascades::Cascades;
use grass::Grass;
use hooks::{Hooks, NoHooks};
use play::Play;
use post::{Bloom, Post};
use stream::{Pace, Stream};
pub use switches::{Show, Stage};
use taa::Taa;
use world::{Scenery, World};

/// What is fixed for an engine's life.
#[derive(Clone, Copy)]
pub struct Setup {
    pub size: [u32; 2],
    pub samples: u32,
    pub shadow_side: u32,
    pub output_format: vk::Format,
}

pub struct Engine {
    pub scene: Scene,
    pub show: Show,
    pub disabled: Vec<Stage>,
    /// The camera that culls, if that is not the scene's.
    pub frozen: Option<Pose>,
    pub balls: Balls,
    pub play: Play,
    pub hooks: Rc<dyn Hooks>,
    pub grass: Grass,
    pub targets: Targets,
    /// With the index of its field.
    pub streams: Vec<(usize, Stream)>,
    /// The heights of tiles: those for the next frame, and those of the frames in flight, newest first.
    ground_uploads: [Vec<Uploads>; FRAMES_IN_FLIGHT + 1],
    glows: Vec<glows::Glow>,
    taa: Option<Taa>,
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
        let grass = Grass::new(desc, samples)?;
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
            play: Play::default(),
            hooks: Rc::new(NoHooks),
            streams: Vec::new(),
            ground_uploads: Default::default(),
            glows: Vec::new(),
            taa: None,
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
        let streams = Self::streams_for(&scene)?;
        if !self.streams.is_empty() {
            // With their tiles.
            self.grass.fields.drain(..).try_for_each(|id| self.grass.renderer.remove_field(id))?;
        }
        if let Err(error) = self.grass.follow(&scene) {
            self.streams = Self::streams_for(&self.scene)?;
            self.grass.follow(&self.scene)?;
            return Err(error);
        }
        Frames::new(&self.context, 1)?.run(|commands| {
            uploads.record(commands, &World::BUFFER_READERS, World::IMAGE_READERS);
            Ok(())
        })?;
        (self.scene, self.scenery, self.streams, self.ground_uploads) =
            (scene, scenery, streams, Default::default());
        self.taa.iter_mut().for_each(Taa::forget);
        Ok(())
    }

    fn streams_for(scene: &Scene) -> Result<Vec<(usize, Stream)>> {
        let streamed = scene.terrains().filter_map(|(field, terrain, _)| {
            Some((field, scene.grass.fields[field].tiles.as_ref()?, terrain))
        });
        streamed.map(|(field, source, terrain)| Ok((field, Stream::new(source, terrain)?))).collect()
    }

    /// Brings the streamed terrains up to date with the camera. Call it before each frame.
    pub fn stream(&mut self, pace: Pace) -> Result<()> {
        let pose = self.frozen.unwrap_or(self.scene.camera);
        let (camera, aspect) = (self.camera(&pose), self.aspect());
        for (field, stream) in &mut self.streams {
            let Some((_, ground, _)) = self.scenery.grounds.iter_mut().find(|(index, ..)| index == field)
            else {
                continue;
            };
            let size = f64::from(ground.terrain.tiles.as_ref().map_or(0.0, |tiling| tiling.size));
            let world_from_field = self.scene.world_from_field(*field);
            let is_in_view = |[x, z]: [i32; 2]| {
                let center = world_from_field
                    .transform_point3(DVec3::new(f64::from(x) + 0.5, 0.0, f64::from(z) + 0.5) * size);
                pose.may_see(center, 0.71 * size + self.scene.grass_range(), aspect)
            };
            let pace = if stream.resident() == 0 { Pace::Whole } else { pace };
            let parts = (&mut self.grass.renderer, self.grass.fields[*field], &mut *ground);
            let arrived =
                stream.update(parts, (&camera, self.scene.grass_range() as f32), is_in_view, pace)?;
            if !arrived.is_empty() {
                let mut uploads = Uploads::default();
                ground.put_tiles(&self.context.gpu, &mut uploads, &arrived)?;
                self.ground_uploads[0].push(uploads);
            }
        }
        Ok(())
    }

    pub fn record_ground_uploads(&mut self, commands: Commands) {
        self.ground_uploads[0].iter().for_each(|uploads| uploads.record(commands, &[], World::IMAGE_READERS));
        self.ground_uploads.rotate_right(1);
        self.ground_uploads[0].clear();
    }

    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        self.context.wait_idle();
        let targets = Targets::new(&self.context.gpu, size, self.samples)?;
        self.bloom = self.post.bloom_for(&self.context.gpu, &targets.hdr)?;
        let taa = self.taa.as_ref().map(|_| Taa::new(&self.context.gpu, &self.post, &targets)).transpose()?;
        (self.targets, self.taa) = (targets, taa);
        Ok(())
    }

    pub fn has_taa(&self) -> bool {
        self.taa.is_some()
    }

    /// Switches temporal anti-aliasing on or off, waiting for the GPU.
    pub fn set_taa(&mut self, is_on: bool) -> Result<()> {
        if is_on == self.has_taa() {
            return Ok(());
        }
        self.context.wait_idle();
        self.taa = is_on.then(|| Taa::new(&self.context.gpu, &self.post, &self.targets)).transpose()?;
        self.grass.set_motion(&self.scene, is_on.then_some(self.samples))
    }

    /// The last frame in linear light, before tone mapping. It is `State::SAMPLED`.
    pub fn picture(&self) -> &Image {
        self.taa.as_ref().map_or(&self.targets.hdr, Taa::picture)
    }

    /// Tone maps a picture in linear light into `output`, which has its size, as a frame would be. This waits.
    pub fn develop(&self, pixels: &[glam::Vec3], output: &Image) -> Result<()> {
        let (gpu, mut uploads) = (&self.context.gpu, Uploads::default());
        let texels = Vec::from_iter(
            pixels
                .iter()
                .map(|pixel| pixel.extend(1.0).to_array().map(|value| half::f16::from_f32(value).to_bits())),
        );
        let picture = uploads.image(
            gpu,
            "picture",
            ImageDesc::sampled(HDR_FORMAT, output.desc.size),
            bytemuck::cast_slice(&texels),
        )?;
        let bloom = self.post.bloom_for(gpu, &picture)?;
        Frames::new(&self.context, 1)?.run(|commands| {
            uploads.record(commands, &[], State::SAMPLED.0);
            commands.dependency(&[], &[State::COLOR.discarded().to(State::COLOR, output)]);
            self.post.record(commands, &bloom, &self.scene.render, self.show, *output.view, output.desc.size);
            Ok(())
        })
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
        self.grass.renderer.stats(self.grass.views[0]).unwrap_or_default()
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.context.wait_idle();
    }
}
