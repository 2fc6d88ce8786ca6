//! Shaders and pipelines.

use std::sync::Arc;

use ash::vk;

use super::{Called, Gpu, Owned};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Shader<'a> {
    pub name: &'a str,
    pub spirv: &'a [u8],
}

/// The shader that build.rs made from this file under `glsl/`.
macro_rules! shader {
    ($name:literal) => {
        $crate::gpu::Shader {
            name: $name,
            spirv: include_bytes!(concat!(env!("OUT_DIR"), "/glsl/", $name, ".spv")),
        }
    };
    ($name:literal, multiview: $is_multiview:expr) => {
        match $is_multiview {
            false => shader!($name),
            true => $crate::gpu::Shader {
                name: $name,
                spirv: include_bytes!(concat!(env!("OUT_DIR"), "/glsl/", $name, ".multiview.spv")),
            },
        }
    };
}
pub(crate) use shader;

impl Shader<'_> {
    fn module(self, gpu: &Arc<Gpu>) -> Result<Owned<vk::ShaderModule>> {
        let words = ash::util::read_spv(&mut std::io::Cursor::new(self.spirv)).map_err(|error| {
            Error::Invalid { name: self.name.into(), problem: format!("is not SPIR-V: {error}") }
        })?;
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        let module =
            unsafe { gpu.device.create_shader_module(&info, None) }.called("vkCreateShaderModule")?;
        Ok(Owned::new(gpu, module, self.name))
    }
}

pub fn layout(
    gpu: &Arc<Gpu>,
    name: &str,
    sets: &[vk::DescriptorSetLayout],
    push_constants: &[vk::PushConstantRange],
) -> Result<Owned<vk::PipelineLayout>> {
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(sets).push_constant_ranges(push_constants);
    let layout =
        unsafe { gpu.device.create_pipeline_layout(&info, None) }.called("vkCreatePipelineLayout")?;
    Ok(Owned::new(gpu, layout, name))
}

fn stage(
    stage: vk::ShaderStageFlags,
    module: vk::ShaderModule,
) -> vk::PipelineShaderStageCreateInfo<'static> {
    vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
}

/// Specialization constants, each an id and a value, as Vulkan's map of them.
fn map_entries(constants: &[[u32; 2]]) -> Vec<vk::SpecializationMapEntry> {
    let entry = |(index, &[constant_id, _]): (u32, &[u32; 2])| vk::SpecializationMapEntry {
        constant_id,
        offset: 8 * index + 4,
        size: 4,
    };
    (0..).zip(constants).map(entry).collect()
}

pub fn compute(
    gpu: &Arc<Gpu>,
    shader: Shader,
    layout: vk::PipelineLayout,
    constants: &[[u32; 2]],
) -> Result<Owned<vk::Pipeline>> {
    named_compute(gpu, shader.name.trim_end_matches(".comp"), shader, layout, constants)
}

pub fn named_compute(
    gpu: &Arc<Gpu>,
    name: &str,
    shader: Shader,
    layout: vk::PipelineLayout,
    constants: &[[u32; 2]],
) -> Result<Owned<vk::Pipeline>> {
    let module = shader.module(gpu)?;
    let entries = map_entries(constants);
    let constants =
        vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(constants));
    let info = vk::ComputePipelineCreateInfo::default()
        .stage(stage(vk::ShaderStageFlags::COMPUTE, *module).specialization_info(&constants))
        .layout(layout);
    let made = unsafe { gpu.device.create_compute_pipelines(gpu.pipeline_cache, &[info], None) };
    let made = made.map_err(|(_, result)| result).called("vkCreateComputePipelines")?;
    Ok(Owned::new(gpu, made[0], name))
}

/// How a fragment joins the colour that is already there.
#[derive(Clone, Copy, PartialEq)]
pub enum Blend {
    Replace,
    Add,
    /// By its alpha.
    Over,
    /// Leaves the colour attachments alone.
    Discard,
}

/// A triangle-list pipeline whose viewport, scissor and depth comparison are dynamic.
#[derive(Clone, Copy)]
pub struct GraphicsDesc<'a> {
    pub name: &'a str,
    pub layout: vk::PipelineLayout,
    pub vertex: Shader<'a>,
    pub fragment: Option<Shader<'a>>,
    /// Specialization constants of both stages: id and value.
    pub constants: &'a [[u32; 2]],
    /// Formats of the attributes of binding 0 and their sizes, tightly packed.
    pub attributes: &'a [(vk::Format, u32)],
    pub color_formats: &'a [vk::Format],
    pub depth_format: vk::Format,
    pub stencil_format: vk::Format,
    pub samples: vk::SampleCountFlags,
    pub cull: vk::CullModeFlags,
    pub writes_depth: bool,
    /// Only for a device without `has_dynamic_depth_test`.
    pub depth_test: vk::CompareOp,
    /// The bias itself is dynamic.
    pub has_depth_bias: bool,
    pub clamps_depth: bool,
    pub stencil: Option<vk::StencilOpState>,
    pub blend: Blend,
    pub alpha_to_coverage: bool,
    /// A render pass and its subpass, instead of dynamic rendering.
    pub subpass: Option<(vk::RenderPass, u32)>,
    pub view_mask: u32,
}

impl<'a> GraphicsDesc<'a> {
    /// With no attachments yet.
    pub fn new(name: &'a str, layout: vk::PipelineLayout, vertex: Shader<'a>) -> Self {
        Self {
            name,
            layout,
            vertex,
            fragment: None,
            constants: &[],
            attributes: &[],
            color_formats: &[],
            depth_format: vk::Format::UNDEFINED,
            stencil_format: vk::Format::UNDEFINED,
            samples: vk::SampleCountFlags::TYPE_1,
            cull: vk::CullModeFlags::NONE,
            writes_depth: true,
            depth_test: vk::CompareOp::ALWAYS,
            has_depth_bias: false,
            clamps_depth: false,
            stencil: None,
            blend: Blend::Replace,
            alpha_to_coverage: false,
            subpass: None,
            view_mask: 0,
        }
    }

    fn blend_state(&self) -> vk::PipelineColorBlendAttachmentState {
        let written = if self.blend == Blend::Discard {
            vk::ColorComponentFlags::empty()
        } else {
            vk::ColorComponentFlags::RGBA
        };
        use vk::BlendFactor as Factor;
        let [new, old] = if self.blend == Blend::Over {
            [Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA]
        } else {
            [Factor::ONE; 2]
        };
        vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(written)
            .blend_enable(matches!(self.blend, Blend::Add | Blend::Over))
            .src_color_blend_factor(new)
            .dst_color_blend_factor(old)
            .src_alpha_blend_factor(Factor::ONE)
            .dst_alpha_blend_factor(if self.blend == Blend::Over { old } else { Factor::ZERO })
    }

    pub fn build(&self, gpu: &Arc<Gpu>) -> Result<Owned<vk::Pipeline>> {
        let entries = map_entries(self.constants);
        let constants = vk::SpecializationInfo::default()
            .map_entries(&entries)
            .data(bytemuck::cast_slice(self.constants));
        let vertex = self.vertex.module(gpu)?;
        let fragment = self.fragment.map(|shader| shader.module(gpu)).transpose()?;
        let stages: Vec<_> = [stage(vk::ShaderStageFlags::VERTEX, *vertex)]
            .into_iter()
            .chain(fragment.iter().map(|module| stage(vk::ShaderStageFlags::FRAGMENT, **module)))
            .map(|stage| stage.specialization_info(&constants))
            .collect();

        let mut stride = 0;
        let mut attributes = Vec::new();
        for (location, &(format, size)) in (0..).zip(self.attributes) {
            attributes.push(vk::VertexInputAttributeDescription {
                location,
                binding: 0,
                format,
                offset: stride,
            });
            stride += size;
        }
        let bindings = [vk::VertexInputBindingDescription::default().stride(stride)];
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings[..attributes.len().min(1)])
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(self.cull)
            .line_width(1.0)
            .depth_bias_enable(self.has_depth_bias)
            .depth_clamp_enable(self.clamps_depth);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(self.samples)
            .alpha_to_coverage_enable(self.alpha_to_coverage);
        let has_depth = self.depth_format != vk::Format::UNDEFINED;
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(has_depth)
            .depth_write_enable(has_depth && self.writes_depth)
            .depth_compare_op(self.depth_test)
            .stencil_test_enable(self.stencil.is_some())
            .front(self.stencil.unwrap_or_default())
            .back(self.stencil.unwrap_or_default());
        let attachments = vec![self.blend_state(); self.color_formats.len()];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let mut dynamic = vec![vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR];
        dynamic.extend(gpu.has_dynamic_depth_test.then_some(vk::DynamicState::DEPTH_COMPARE_OP));
        dynamic.extend(self.has_depth_bias.then_some(vk::DynamicState::DEPTH_BIAS));
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(self.view_mask)
            .color_attachment_formats(self.color_formats)
            .depth_attachment_format(self.depth_format)
            .stencil_attachment_format(self.stencil_format);

        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout);
        let info = match self.subpass {
            Some((render_pass, subpass)) => info.render_pass(render_pass).subpass(subpass),
            None => info.push_next(&mut rendering),
        };
        let made = unsafe { gpu.device.create_graphics_pipelines(gpu.pipeline_cache, &[info], None) };
        let made = made.map_err(|(_, result)| result).called("vkCreateGraphicsPipelines")?;
        Ok(Owned::new(gpu, made[0], self.name))
    }
}
