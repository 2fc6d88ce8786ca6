//! The ways of drawing a view.

use ash::vk;

use super::boundary::*;
use super::renderer::{SwardPipelineId, SwardRenderer, editing};
use super::results::SwardResult;
use super::sized::{SizedStruct, sized};
use crate::{HostShader, Output, PipelineDesc, PipelineId};

pub const SWARD_OUTPUT_LIT: u32 = 0;
pub const SWARD_OUTPUT_DEPTH: u32 = 1;
pub const SWARD_OUTPUT_COVERAGE: u32 = 2;
pub const SWARD_OUTPUT_LOD: u32 = 3;
pub const SWARD_OUTPUT_NORMALS: u32 = 4;
pub const SWARD_OUTPUT_OVERDRAW: u32 = 5;
pub const SWARD_OUTPUT_DEPTH_PYRAMID: u32 = 6;
pub const SWARD_OUTPUT_MOTION: u32 = 7;
pub const SWARD_OUTPUT_HOST: u32 = 8;

const OUTPUTS: [(u32, Output); 9] = [
    (SWARD_OUTPUT_LIT, Output::Lit),
    (SWARD_OUTPUT_DEPTH, Output::Depth),
    (SWARD_OUTPUT_COVERAGE, Output::Coverage),
    (SWARD_OUTPUT_LOD, Output::Lod),
    (SWARD_OUTPUT_NORMALS, Output::Normals),
    (SWARD_OUTPUT_OVERDRAW, Output::Overdraw),
    (SWARD_OUTPUT_DEPTH_PYRAMID, Output::DepthPyramid),
    (SWARD_OUTPUT_MOTION, Output::Motion),
    (SWARD_OUTPUT_HOST, Output::Host),
];

/// What to draw, and the attachments of the pass. Past `depth_format`, zero is the default of each.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardPipelineDesc {
    pub struct_size: u32,
    /// One of SWARD_OUTPUT_*.
    pub output: u32,
    pub color_formats: *const VkFormat,
    pub color_format_count: u32,
    pub depth_format: VkFormat,
    pub stencil_format: VkFormat,
    pub samples: u32,
    /// Makes cut-out edges hard with several samples too, so that a host's shader may write any alpha.
    pub no_alpha_to_coverage: u32,
    /// 0, or 3 for stereo.
    pub view_mask: u32,
    /// VK_NULL_HANDLE for dynamic rendering. It must live until the pipeline is removed, as must the set layouts.
    pub render_pass: VkRenderPass,
    pub subpass: u32,
    /// For SWARD_OUTPUT_HOST, as is the rest: a fragment shader written against sward/fragment.glsl.
    pub spirv_word_count: u32,
    pub spirv: *const u32,
    /// The host's sets, which are 2 and on.
    pub set_layouts: *const VkDescriptorSetLayout,
    pub set_layout_count: u32,
    pub push_constant_bytes: u32,
    pub reads_motion: u32,
    /// Leaves depth as it is, for a pass that follows a SWARD_OUTPUT_DEPTH pre-pass. It keeps the early depth test.
    pub no_depth_write: u32,
    /// Clamps depth and does not clip it. It needs SWARD_FEATURE_DEPTH_CLAMP.
    pub depth_clamp: u32,
    /// How both sides of a blade test and write the stencil; NULL leaves it alone.
    pub stencil: *const VkStencilOpState,
    /// The specialization constants of the host's shader, two words for each: an ID below 100, and the bits of its value.
    pub constants: *const u32,
    pub constant_count: u32,
}

sized! { SwardPipelineDesc[reads_motion]; }

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_add_pipeline(
    renderer: *mut SwardRenderer,
    desc: *const SwardPipelineDesc,
    out: *mut SwardPipelineId,
) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| {
            let given = SwardPipelineDesc::read(desc)?;
            let shader = HostShader {
                spirv: slice(given.spirv, given.spirv_word_count as usize, "spirv")?.to_vec(),
                set_layouts: slice(given.set_layouts, given.set_layout_count as usize, "set_layouts")?
                    .to_vec(),
                push_constant_bytes: given.push_constant_bytes,
                reads_motion: given.reads_motion != 0,
                constants: slice(
                    given.constants.cast::<[u32; 2]>(),
                    given.constant_count as usize,
                    "constants",
                )?
                .to_vec(),
            };
            let desc = PipelineDesc {
                output: choice(&OUTPUTS, given.output, "output")?,
                color_formats: slice(
                    given.color_formats,
                    given.color_format_count as usize,
                    "color_formats",
                )?
                .to_vec(),
                depth_format: given.depth_format,
                stencil_format: given.stencil_format,
                stencil: given.stencil.as_ref().copied(),
                depth_clamp: given.depth_clamp != 0,
                samples: vk::SampleCountFlags::from_raw(given.samples.max(1)),
                alpha_to_coverage: given.no_alpha_to_coverage == 0,
                writes_depth: given.no_depth_write == 0,
                subpass: (!vk::Handle::is_null(given.render_pass))
                    .then_some((given.render_pass, given.subpass)),
                view_mask: given.view_mask,
                shader: Some(shader).filter(|shader| !shader.spirv.is_empty()),
            };
            give(out, || Ok(renderer.add_pipeline(&desc)?.0))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_remove_pipeline(
    renderer: *mut SwardRenderer,
    id: SwardPipelineId,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.remove_pipeline(PipelineId(id))?)) }
}
