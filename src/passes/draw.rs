//! Draws a view's blades inside one of the host's render passes.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;

use super::structs::{Batch, Draw, Shapes};
use super::work::{BatchWork, ViewWork};
use crate::camera::Raster;
use crate::constants::{self, BLADES_PER_INSTANCE, INDICES_PER_BLADE, LODS};
use crate::gpu::pipeline::{Blend, shader};
use crate::gpu::{Buffer, Commands, Gpu, GraphicsDesc, Owned};
use crate::{Features, Output, PipelineDesc, Result};

/// The nodes of `sward_node_t` that each LOD keeps. The last is the tip.
const NODES: [&[u16]; LODS as usize] = [&[0, 1, 2, 3, 4, 5], &[0, 2, 4, 5], &[0, 5]];

/// Where each LOD's run of `blade_indices` is.
pub const SHAPES: Shapes = {
    let mut shapes = Shapes { first_index: [0; LODS as usize], indices_per_blade: [0; LODS as usize] };
    let (mut lod, mut first) = (0, 0);
    while lod < NODES.len() {
        shapes.first_index[lod] = first;
        shapes.indices_per_blade[lod] = 3 * (2 * NODES[lod].len() as u32 - 3);
        first += shapes.indices_per_blade[lod] * BLADES_PER_INSTANCE;
        lod += 1;
    }
    shapes
};

/// For each LOD, the triangles of one instance's worth of blades.
pub fn blade_indices() -> Vec<u16> {
    let mut indices = Vec::new();
    for nodes in NODES {
        // Left and right corners in turn make a strip, which ends in a single corner at the tip.
        let mut strip: Vec<u16> = nodes.iter().flat_map(|node| [2 * node, 2 * node + 1]).collect();
        strip.pop();
        for blade in 0..BLADES_PER_INSTANCE {
            indices
                .extend(strip.windows(3).flatten().map(|corner| (blade * INDICES_PER_BLADE) as u16 + corner));
        }
    }
    indices
}

const IS_TEXTURED_ID: u32 = 100;
const RECEIVES_SHADOWS_ID: u32 = 101;
const SHOW_ID: u32 = 102;

pub struct DrawPass {
    pub output: Output,
    /// For lit output, one for each choice of textured (1) and shadowed (2). Otherwise just one.
    variants: Vec<Owned<vk::Pipeline>>,
}

impl DrawPass {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout, desc: &PipelineDesc) -> Result<Self> {
        let name = format!("draw {:?}", desc.output).to_lowercase();
        let base = GraphicsDesc {
            color_formats: &desc.color_formats,
            depth_format: desc.depth_format,
            stencil_format: desc.stencil_format,
            samples: desc.samples,
            fragment: Some(shader!("draw_debug.frag")),
            ..GraphicsDesc::new(&name, layout, shader!("draw_color.vert"))
        };
        let debug = |show| GraphicsDesc { constants: &[[SHOW_ID, show]], ..base }.build(gpu);
        let lit = |variant: u32| {
            let constants = &[[IS_TEXTURED_ID, variant & 1], [RECEIVES_SHADOWS_ID, variant >> 1]];
            GraphicsDesc { fragment: Some(shader!("draw_color.frag")), constants, ..base }.build(gpu)
        };
        let variants = match desc.output {
            Output::Lit => (0..4).map(lit).collect::<Result<_>>()?,
            Output::Depth => {
                let vertex = shader!("draw_depth.vert");
                vec![GraphicsDesc { vertex, fragment: None, blend: Blend::Discard, ..base }.build(gpu)?]
            }
            Output::Coverage => vec![debug(constants::SHOW_COVERAGE)?],
            Output::Lod => vec![debug(constants::SHOW_LOD)?],
            Output::Normals => vec![debug(constants::SHOW_NORMALS)?],
            Output::Overdraw => {
                vec![GraphicsDesc { blend: Blend::Add, writes_depth: false, ..base }.build(gpu)?]
            }
            Output::DepthPyramid => {
                let (vertex, fragment) = (shader!("fullscreen.vert"), Some(shader!("draw_pyramid.frag")));
                vec![GraphicsDesc { vertex, fragment, writes_depth: false, ..base }.build(gpu)?]
            }
        };
        Ok(Self { output: desc.output, variants })
    }

    /// Reads the draw commands and the blades.
    pub fn record(
        &self,
        commands: Commands,
        features: Features,
        indices: &Buffer,
        view: &ViewWork,
        raster: Raster,
        is_shadowed: bool,
    ) {
        let point = vk::PipelineBindPoint::GRAPHICS;
        if self.output == Output::DepthPyramid {
            commands.bind_graphics(*self.variants[0], raster.viewport, vk::CompareOp::ALWAYS);
            view.bind(commands, point);
            return commands.draw_vertices(3);
        }
        unsafe {
            commands.device().cmd_bind_index_buffer(
                commands.buffer,
                *indices.handle,
                0,
                vk::IndexType::UINT16,
            )
        }
        for batch in view.active_batches() {
            let variant =
                (usize::from(batch.is_textured) + 2 * usize::from(is_shadowed)) % self.variants.len();
            commands.bind_graphics(*self.variants[variant], raster.viewport, raster.depth_order.test());
            view.bind_batch(commands, point, batch);
            draw_batch(commands, features, view.commands, batch);
        }
    }
}

fn draw_batch(commands: Commands, features: Features, buffer: vk::Buffer, batch: &BatchWork) {
    const MOST: u32 = 2 * LODS;
    const STRIDE: u32 = size_of::<Draw>() as u32;
    let (device, cmd) = (commands.device(), commands.buffer);
    let draws = batch.commands_offset() + offset_of!(Batch, draws) as u64;
    let count = batch.commands_offset() + offset_of!(Batch, draw_count) as u64;
    unsafe {
        // Without multiDrawIndirect a count above 1 is invalid, in a buffer too.
        match (features.multi_draw_indirect, features.draw_indirect_count) {
            (true, true) => {
                device.cmd_draw_indexed_indirect_count(cmd, buffer, draws, buffer, count, MOST, STRIDE)
            }
            (true, false) => device.cmd_draw_indexed_indirect(cmd, buffer, draws, MOST, STRIDE),
            (false, _) => (0..MOST).for_each(|draw| {
                device.cmd_draw_indexed_indirect(cmd, buffer, draws + u64::from(draw * STRIDE), 1, STRIDE);
            }),
        }
    }
}
