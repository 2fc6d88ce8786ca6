//! Temporal anti-aliasing, fed by Sward's motion vectors. What is not grass is taken to stand still.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, ShaderStageFlags as Stages};
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2};

use super::attachments::{HDR_FORMAT, State, Targets, cleared, color_target, kept, pass, viewport};
use super::post::{Bloom, Post};
use crate::gpu::descriptors::SetLayout;
use crate::gpu::pipeline::{self, shader};
use crate::gpu::{Binding, Commands, Descriptor, Gpu, GraphicsDesc, Image, Owned, Sets, image};

/// The jitter repeats after this many frames.
const PHASES: u32 = 8;

/// `Frame` of `taa.glsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Constants {
    clip_before_from_clip: [f32; 16],
    jitter: [f32; 2],
    frames: u32,
    unused: u32,
}

/// One of the two pictures that take turns as the history.
struct Turn {
    /// For the frame that writes this one.
    sets: Sets,
    bloom: Bloom,
    image: Image,
}

pub struct Taa {
    turns: Vec<Turn>,
    /// The grass's motion, with its coverage in alpha.
    motion: Image,
    /// How many frames have been drawn, and how many of those are in the history.
    drawn: u32,
    remembered: u32,
    clip_from_world_before: DMat4,
    resolve: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    _samplers: [Owned<vk::Sampler>; 2],
    _set_layout: SetLayout<4>,
}

fn halton(index: u32, base: u32) -> f64 {
    if index == 0 { 0.0 } else { (f64::from(index % base) + halton(index / base, base)) / f64::from(base) }
}

impl Taa {
    pub fn new(gpu: &Arc<Gpu>, post: &Post, targets: &Targets) -> Result<Self> {
        let sampled = Binding { kind: vk::DescriptorType::COMBINED_IMAGE_SAMPLER, stages: Stages::FRAGMENT };
        let set_layout = SetLayout::new(gpu, "taa set", [sampled; 4])?;
        let constants = vk::PushConstantRange {
            stage_flags: Stages::FRAGMENT,
            offset: 0,
            size: size_of::<Constants>() as u32,
        };
        let layout = pipeline::layout(gpu, "taa", &[*set_layout.handle], &[constants])?;
        let sampler =
            |filter| image::sampler(gpu, "taa", filter, vk::SamplerAddressMode::CLAMP_TO_EDGE, None);
        let (nearest, linear) = (sampler(vk::Filter::NEAREST)?, sampler(vk::Filter::LINEAR)?);
        let target = |name| color_target(gpu, name, HDR_FORMAT, targets.size);
        let (motion, images) = (target("motion")?, [target("history")?, target("history")?]);
        let sets = |history: &Image| {
            let [picture, motion, depth] =
                [&targets.hdr, &motion, &targets.depth].map(|image| Descriptor::sampled(image, *nearest));
            Sets::filled(
                gpu,
                "taa set",
                &set_layout,
                &[picture, motion, depth, Descriptor::sampled(history, *linear)],
            )
        };
        let turns = [sets(&images[1])?, sets(&images[0])?].into_iter().zip(images);
        let turns = turns.map(|(sets, image)| Ok(Turn { sets, bloom: post.bloom_for(gpu, &image)?, image }));
        let resolve = GraphicsDesc {
            fragment: Some(if targets.multisampled.is_some() {
                shader!("demo/taa_msaa.frag")
            } else {
                shader!("demo/taa.frag")
            }),
            color_formats: &[HDR_FORMAT],
            ..GraphicsDesc::new("taa", *layout, shader!("fullscreen.vert"))
        };
        Ok(Self {
            turns: turns.collect::<Result<_>>()?,
            motion,
            drawn: 0,
            remembered: 0,
            clip_from_world_before: DMat4::IDENTITY,
            resolve: resolve.build(gpu)?,
            layout,
            _samplers: [nearest, linear],
            _set_layout: set_layout,
        })
    }

    /// Starts anew, after a cut.
    pub fn forget(&mut self) {
        self.remembered = 0;
    }

    /// How far the next frame is shifted, in pixels.
    fn offset(&self) -> DVec2 {
        DVec2::from([2, 3].map(|base| halton(self.drawn % PHASES + 1, base))) - DVec2::new(0.445, 0.5)
    }

    /// The same, to apply after the projection.
    pub fn jitter(&self) -> DMat4 {
        DMat4::from_translation(
            (2.0 * self.offset() / DVec2::from(self.motion.desc.size.map(f64::from))).extend(0.0),
        )
    }

    fn last(&self) -> &Turn {
        &self.turns[(self.drawn as usize + 1) % 2]
    }

    pub fn picture(&self) -> &Image {
        &self.last().image
    }

    pub fn resolved(&self) -> &Bloom {
        &self.last().bloom
    }

    /// Calls `draw` in a pass over the finished depth, so that only the grass that shows writes its motion.
    pub fn record_motion(
        &self,
        commands: Commands,
        targets: &Targets,
        draw: impl FnOnce() -> sward::Result<()>,
    ) -> Result<()> {
        let mut transitions = vec![
            State::SAMPLED.discarded().to(State::COLOR, &self.motion),
            State::DEPTH.to(State::DEPTH, &targets.depth),
        ];
        transitions.extend(
            targets.multisampled.iter().map(|image| State::COLOR.discarded().to(State::COLOR, image)),
        );
        commands.dependency(&[], &transitions);
        let depth = Some(kept(*targets.depth.view, State::DEPTH));
        pass(commands, c"motion", targets.size, &[targets.color_attachment(&self.motion)], depth, draw)?;
        commands.dependency(
            &[],
            &[State::COLOR.to(State::SAMPLED, &self.motion), State::DEPTH.to(State::SAMPLED, &targets.depth)],
        );
        Ok(())
    }

    /// Blends the frame into the history. `clip_from_world` has no jitter.
    pub fn record_resolve(&mut self, commands: Commands, targets: &Targets, clip_from_world: DMat4) {
        let constants = Constants {
            clip_before_from_clip: (self.clip_from_world_before * clip_from_world.inverse())
                .as_mat4()
                .to_cols_array(),
            jitter: self.offset().as_vec2().into(),
            frames: self.remembered,
            unused: 0,
        };
        let turn = &self.turns[self.drawn as usize % 2];
        let mut transitions = vec![State::SAMPLED.discarded().to(State::COLOR, &turn.image)];
        // It is bound though it is not read.
        transitions
            .extend((self.drawn == 0).then(|| State::SAMPLED.discarded().to(State::SAMPLED, self.picture())));
        commands.dependency(&[], &transitions);
        pass(commands, c"taa", targets.size, &[cleared(*turn.image.view, State::COLOR)], None, || {
            commands.bind_graphics(*self.resolve, viewport(targets.size), vk::CompareOp::ALWAYS);
            let point = vk::PipelineBindPoint::GRAPHICS;
            unsafe {
                commands.device().cmd_bind_descriptor_sets(
                    commands.buffer,
                    point,
                    *self.layout,
                    0,
                    &turn.sets.handles,
                    &[],
                )
            };
            commands.push(*self.layout, Stages::FRAGMENT, &constants);
            commands.draw_vertices(3);
        });
        commands.dependency(
            &[],
            &[State::COLOR.to(State::SAMPLED, &turn.image), State::SAMPLED.to(State::DEPTH, &targets.depth)],
        );
        (self.drawn, self.remembered) = (self.drawn.wrapping_add(1), self.remembered.saturating_add(1));
        self.clip_from_world_before = clip_from_world;
    }
}
