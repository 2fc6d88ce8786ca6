//! From the HDR picture to the screen: bloom and tone mapping.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, ShaderStageFlags as Stages};
use bytemuck::{Pod, Zeroable};

use super::attachments::{HDR_FORMAT, State, cleared, color_target, kept, pass, viewport};
use super::switches::Show;
use crate::demo::scene::Render;
use crate::gpu::descriptors::SetLayout;
use crate::gpu::pipeline::{self, Blend, shader};
use crate::gpu::{Binding, Commands, Descriptor, Gpu, GraphicsDesc, Image, Owned, Sets, image};

const BLOOM_LEVELS: u32 = 5;

/// `Grade` of `tone_map.frag`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Grade {
    exposure: f32,
    bloom: f32,
    mode: u32,
    encodes_srgb: u32,
}

/// An image, and a set through which to sample it.
struct Source {
    image: Image,
    sets: Sets,
}

/// What depends on the picture's size.
pub struct Bloom {
    picture: Sets,
    levels: Vec<Source>,
}

pub struct Post {
    set_layout: SetLayout<1>,
    layout: Owned<vk::PipelineLayout>,
    linear: Owned<vk::Sampler>,
    shrink: Owned<vk::Pipeline>,
    grow: Owned<vk::Pipeline>,
    tone_map: Owned<vk::Pipeline>,
    encodes_srgb: bool,
}

impl Post {
    pub fn new(gpu: &Arc<Gpu>, output_format: vk::Format) -> Result<Self> {
        let source = Binding { kind: vk::DescriptorType::COMBINED_IMAGE_SAMPLER, stages: Stages::FRAGMENT };
        let set_layout = SetLayout::new(gpu, "post set", [source])?;
        let constants = vk::PushConstantRange {
            stage_flags: Stages::FRAGMENT,
            offset: 0,
            size: size_of::<Grade>() as u32,
        };
        let layout = pipeline::layout(gpu, "post", &[*set_layout.handle; 2], &[constants])?;
        let blur = GraphicsDesc {
            fragment: Some(shader!("demo/blur.frag")),
            color_formats: &[HDR_FORMAT],
            ..GraphicsDesc::new("bloom", *layout, shader!("fullscreen.vert"))
        };
        let tone_map = GraphicsDesc {
            name: "tone map",
            fragment: Some(shader!("demo/tone_map.frag")),
            color_formats: &[output_format],
            ..blur
        };
        Ok(Self {
            linear: image::sampler(
                gpu,
                "linear",
                vk::Filter::LINEAR,
                vk::SamplerAddressMode::CLAMP_TO_EDGE,
                None,
            )?,
            shrink: blur.build(gpu)?,
            grow: GraphicsDesc { blend: Blend::Add, ..blur }.build(gpu)?,
            tone_map: tone_map.build(gpu)?,
            encodes_srgb: !matches!(output_format, vk::Format::B8G8R8A8_SRGB | vk::Format::R8G8B8A8_SRGB),
            set_layout,
            layout,
        })
    }

    pub fn bloom_for(&self, gpu: &Arc<Gpu>, picture: &Image) -> Result<Bloom> {
        let sets = |image: &Image| {
            Sets::filled(gpu, "post set", &self.set_layout, &[Descriptor::sampled(image, *self.linear)])
        };
        let level = |level: u32| {
            let image = color_target(
                gpu,
                "bloom",
                HDR_FORMAT,
                picture.desc.size.map(|side| side.div_ceil(2 << level)),
            )?;
            Ok(Source { sets: sets(&image)?, image })
        };
        Ok(Bloom { picture: sets(picture)?, levels: (0..BLOOM_LEVELS).map(level).collect::<Result<_>>()? })
    }

    fn fill(
        &self,
        commands: Commands,
        pipeline: vk::Pipeline,
        size: [u32; 2],
        sources: &[vk::DescriptorSet],
    ) {
        commands.bind_graphics(pipeline, viewport(size), vk::CompareOp::ALWAYS);
        let point = vk::PipelineBindPoint::GRAPHICS;
        unsafe {
            commands.device().cmd_bind_descriptor_sets(commands.buffer, point, *self.layout, 0, sources, &[])
        };
        commands.draw_vertices(3);
    }

    /// Blurs the picture down a chain of halvings, and adds them back up.
    fn record_bloom(&self, commands: Commands, bloom: &Bloom) {
        let blur = |pipeline, from: &Sets, to: &Image, before: State, attachment| {
            commands.dependency(&[], &[before.to(State::COLOR, to)]);
            pass(commands, c"bloom", to.desc.size, &[attachment], None, || {
                self.fill(commands, pipeline, to.desc.size, &from.handles)
            });
            commands.dependency(&[], &[State::COLOR.to(State::SAMPLED, to)]);
        };
        let sources = [&bloom.picture].into_iter().chain(bloom.levels.iter().map(|level| &level.sets));
        for (from, Source { image, .. }) in sources.zip(&bloom.levels) {
            blur(*self.shrink, from, image, State::SAMPLED.discarded(), cleared(*image.view, State::COLOR));
        }
        for pair in bloom.levels.windows(2).rev() {
            blur(
                *self.grow,
                &pair[1].sets,
                &pair[0].image,
                State::SAMPLED,
                kept(*pair[0].image.view, State::COLOR),
            );
        }
    }

    /// The picture must be `State::SAMPLED`, and `output` `State::COLOR`.
    pub fn record(
        &self,
        commands: Commands,
        bloom: &Bloom,
        render: &Render,
        show: Show,
        output: vk::ImageView,
        size: [u32; 2],
    ) {
        let blooms = show == Show::Lit && render.bloom > 0.0;
        if blooms {
            self.record_bloom(commands, bloom);
        }
        let grade = Grade {
            exposure: render.exposure,
            bloom: render.bloom,
            mode: match show {
                Show::Lit => 0,
                Show::Overdraw => 1,
                Show::Normals => 2,
                Show::Coverage | Show::Lod | Show::DepthPyramid => 3,
            },
            encodes_srgb: self.encodes_srgb.into(),
        };
        let glow = if blooms { &bloom.levels[0].sets } else { &bloom.picture };
        pass(commands, c"tone map", size, &[cleared(output, State::COLOR)], None, || {
            commands.push(*self.layout, Stages::FRAGMENT, &grade);
            self.fill(commands, *self.tone_map, size, &[bloom.picture.handles[0], glow.handles[0]]);
        });
    }
}
