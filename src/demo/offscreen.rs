//! The engine without a window: frames that are waited for and read back.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use ash::vk;
use image::ImageEncoder;
use image::codecs::png::PngEncoder;

use crate::demo::engine::attachments::{State, color_target};
use crate::demo::engine::balls::rolling_seconds;
use crate::demo::engine::stream::Pace;
use crate::demo::engine::{Engine, Setup};
use crate::demo::scene::Scene;
use crate::demo::vulkan::{Context, Frames};
use crate::gpu::{Access, Barrier, Buffer, Image};

pub const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;

/// sRGB pixels, top row first.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub fn save(&self, path: &Path) -> Result<()> {
        let rgb: Vec<u8> = self.pixels.iter().flat_map(|pixel| &pixel[..3]).copied().collect();
        let mut png = Vec::new();
        PngEncoder::new(&mut png).write_image(
            &rgb,
            self.size[0],
            self.size[1],
            image::ExtendedColorType::Rgb8,
        )?;
        std::fs::write(path, png).with_context(|| format!("cannot write {}", path.display()))
    }
}

pub struct Offscreen {
    pub frames: Frames,
    pub output: Image,
    pub engine: Engine,
    context: Arc<Context>,
}

impl Offscreen {
    pub fn new(
        context: &Arc<Context>,
        desc: &sward::RendererDesc,
        setup: Setup,
        scene: Scene,
    ) -> Result<Self> {
        Ok(Self {
            output: color_target(&context.gpu, "picture", FORMAT, setup.size)?,
            engine: Engine::new(context, desc, setup, scene)?,
            frames: Frames::new(context, 1)?,
            context: context.clone(),
        })
    }

    /// Plays the balls' paths up to `time` in small steps, but only as far back as their trails still show.
    fn lay_trails(&mut self, time: f64) -> Result<()> {
        const STEP_SECONDS: f64 = 1.0 / 30.0;
        /// Grass may swing for so long after its recovery.
        const SWING_SECONDS: f32 = 6.0;
        let scene = &self.engine.scene;
        let recoveries = scene
            .grass
            .fields
            .iter()
            .flat_map(|placed| &placed.field.species)
            .map(|species| species.recovery + SWING_SECONDS);
        let start =
            (time - f64::from(recoveries.fold(0.0, f32::max))).max(self.engine.balls.time().unwrap_or(0.0));
        let end = (time - 0.5 * STEP_SECONDS).min(rolling_seconds(scene) + STEP_SECONDS);
        let first_step = u32::from(self.engine.balls.time() == Some(start));
        for moment in (first_step..)
            .map(|step| start + f64::from(step) * STEP_SECONDS)
            .take_while(|&moment| moment < end)
        {
            self.frames.run(|commands| self.engine.record_trails(commands, moment))?;
        }
        Ok(())
    }

    /// Draws a frame and waits for it; and again, until the budgets have settled.
    pub fn draw(&mut self, time: f64) -> Result<()> {
        const MOST_TRIES: u32 = 16;
        self.engine.stream(Pace::Whole)?;
        if !self.engine.scene.rollers.is_empty() {
            self.lay_trails(time)?;
        }
        for _ in 0..MOST_TRIES {
            self.frames.run(|commands| {
                commands.dependency(&[], &[State::COLOR.discarded().to(State::COLOR, &self.output)]);
                self.engine.record(commands, time, *self.output.view, self.output.desc.size)
            })?;
            unsafe { self.engine.grass.renderer.finish_frames() };
            if self.engine.grass.is_settled() {
                break;
            }
        }
        Ok(())
    }

    /// The last frame in linear light, before tone mapping.
    pub fn read_hdr(&self) -> Result<Vec<glam::Vec3>> {
        let texels: Vec<[u16; 4]> = read_image(&self.context, self.engine.picture(), State::SAMPLED)?;
        Ok(texels
            .iter()
            .map(|texel| [0, 1, 2].map(|channel| half::f16::from_bits(texel[channel]).to_f32()).into())
            .collect())
    }

    /// Draws the frames that lead up to `time`, if the engine has a history to fill.
    pub fn settle(&mut self, time: f64) -> Result<()> {
        const FRAMES: u32 = 32;
        let frames = if self.engine.has_taa() { FRAMES } else { 0 };
        (1..=frames).rev().try_for_each(|ago| self.draw(time - f64::from(ago) / 60.0))
    }

    pub fn render(&mut self, time: f64) -> Result<Picture> {
        self.draw(time)?;
        self.read()
    }

    /// What the last frame left in `output`.
    pub fn read(&self) -> Result<Picture> {
        Ok(Picture {
            size: self.output.desc.size,
            pixels: read_image(&self.context, &self.output, State::COLOR)?,
        })
    }
}

/// The texels of a single-sample image that is in `state`, and is left so.
pub fn read_image<Texel: bytemuck::Pod>(
    context: &Arc<Context>,
    image: &Image,
    state: State,
) -> Result<Vec<Texel>> {
    let [width, height] = image.desc.size;
    let layer_count = image.desc.whole().layer_count;
    let bytes = width as usize * height as usize * layer_count as usize * size_of::<Texel>();
    let buffer = Buffer::for_readback(&context.gpu, "readback", bytes as u64)?;
    Frames::new(context, 1)?.run(|commands| {
        let layers = vk::ImageSubresourceLayers::default()
            .aspect_mask(image.desc.whole().aspect_mask)
            .layer_count(layer_count);
        let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(vk::Extent3D {
            width,
            height,
            depth: 1,
        });
        commands.dependency(&[], &[state.to(State::COPIED, image)]);
        unsafe {
            commands.device().cmd_copy_image_to_buffer(
                commands.buffer,
                *image.handle,
                State::COPIED.1,
                *buffer.handle,
                &[region],
            )
        };
        commands.dependency(
            &[Barrier(Access::COPY_WRITE, Access::HOST_READ).on_memory()],
            &[State::COPIED.to(state, image)],
        );
        Ok(())
    })?;
    Ok(buffer.memory.read()?[..bytes]
        .chunks_exact(size_of::<Texel>())
        .map(bytemuck::pod_read_unaligned)
        .collect())
}
