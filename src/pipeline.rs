//! What the host wants drawn, and into what.

use ash::vk;

use crate::constants::ID_SURFACE as FIRST_OWN_CONSTANT;
use crate::{Error, Features, Result};

/// What a pipeline draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// Linear colour from the built-in lighting, and depth.
    Lit,
    /// Depth alone: for a pre-pass with a camera's view, or a shadow map with a shadow view.
    Depth,
    /// White.
    Coverage,
    /// Red, green and blue for the finest, the middle and the coarsest LOD.
    Lod,
    /// The world-space normal, as 0.5 + 0.5 * normal.
    Normals,
    /// Adds 1 for each fragment that passes the depth test, and writes no depth.
    Overdraw,
    /// The first four levels of the depth pyramid, over the whole viewport.
    DepthPyramid,
    /// In red and green, where each point is less where it was in the last frame, as shares of the viewport's
    /// width and height. It needs a view with [`ViewDesc::motion`](crate::ViewDesc::motion).
    Motion,
    /// Whatever the [`HostShader`] writes.
    Host,
}

/// The host's own fragment shader, written against `sward/fragment.glsl`. One shader serves every kind.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HostShader {
    /// Its SPIR-V, whose entry point is `main`.
    pub spirv: Vec<u32>,
    /// The layouts of the host's descriptor sets, which are sets 2 and on.
    pub set_layouts: Vec<vk::DescriptorSetLayout>,
    /// The bytes of push constants that it reads.
    pub push_constant_bytes: u32,
    /// Whether it reads `motion`, which then needs a view with [`ViewDesc::motion`](crate::ViewDesc::motion).
    pub reads_motion: bool,
    /// Its specialization constants, each an ID below 100 and the 32 bits of its value.
    pub constants: Vec<[u32; 2]>,
}

impl HostShader {
    /// A shader with no sets or push constants of its own.
    pub fn new(spirv: &[u32]) -> Self {
        Self { spirv: spirv.to_vec(), ..Self::default() }
    }
}

/// An output, and the attachments of the pass in which it will be drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PipelineDesc {
    /// What to draw.
    pub output: Output,
    /// The formats of the pass's colour attachments.
    pub color_formats: Vec<vk::Format>,
    /// The format of its depth attachment.
    pub depth_format: vk::Format,
    /// The format of its stencil attachment. The default is none.
    pub stencil_format: vk::Format,
    /// How both sides of a blade test and write the stencil. By default they leave it alone.
    pub stencil: Option<vk::StencilOpState>,
    /// Whether depth is clamped and not clipped, so that what lies before a cascade's near plane casts too. It needs
    /// [`Features::depth_clamp`].
    pub depth_clamp: bool,
    /// The attachments' sample count. The default is 1.
    pub samples: vk::SampleCountFlags,
    /// Whether, with more than one sample, the alpha of output 0 softens cut-out edges. Otherwise they are
    /// hard, and the host's shader may write any alpha. The default is true.
    pub alpha_to_coverage: bool,
    /// Whether it writes depth. The default is true. After an [`Output::Depth`] pre-pass of the same view it need not:
    /// cut-outs and shells then keep the GPU's early depth test, and the attachment may be read-only.
    pub writes_depth: bool,
    /// The render pass and subpass, if the host does not use dynamic rendering. The formats must still be given.
    pub subpass: Option<(vk::RenderPass, u32)>,
    /// The pass's view mask: 0, or 0b11 for stereo with [`Cull::second_eye`](crate::Cull::second_eye).
    pub view_mask: u32,
    /// The shader for [`Output::Host`].
    pub shader: Option<HostShader>,
}

impl PipelineDesc {
    /// A pipeline for a pass with these attachments.
    pub fn new(output: Output, color_formats: &[vk::Format], depth_format: vk::Format) -> Self {
        Self {
            output,
            color_formats: color_formats.to_vec(),
            depth_format,
            stencil_format: vk::Format::UNDEFINED,
            stencil: None,
            depth_clamp: false,
            samples: vk::SampleCountFlags::TYPE_1,
            alpha_to_coverage: true,
            writes_depth: true,
            subpass: None,
            view_mask: 0,
            shader: None,
        }
    }

    /// Sets the sample count.
    #[must_use]
    pub fn samples(self, samples: vk::SampleCountFlags) -> Self {
        Self { samples, ..self }
    }

    /// Draws in a subpass of a render pass.
    #[must_use]
    pub fn subpass(self, render_pass: vk::RenderPass, index: u32) -> Self {
        Self { subpass: Some((render_pass, index)), ..self }
    }

    /// Draws with the host's shader, as [`Output::Host`].
    #[must_use]
    pub fn shader(self, shader: HostShader) -> Self {
        Self { output: Output::Host, shader: Some(shader), ..self }
    }

    /// Whether it is likely to draw shadow maps.
    pub(crate) fn casts(&self) -> bool {
        self.output == Output::Depth && self.color_formats.is_empty()
    }

    pub(crate) fn shows_ground(&self) -> bool {
        matches!(self.output, Output::Lit | Output::Host | Output::Motion | Output::Normals)
    }

    pub(crate) fn reads_motion(&self) -> bool {
        self.output == Output::Motion || self.shader.as_ref().is_some_and(|shader| shader.reads_motion)
    }

    fn check_shader(&self, limits: &vk::PhysicalDeviceLimits) -> Result<()> {
        const SPIRV_MAGIC: u32 = 0x0723_0203;
        if self.shader.is_some() != (self.output == Output::Host) {
            return Err(Error::invalid("shader", "must be given for the host's output, and for no other"));
        }
        let Some(shader) = &self.shader else { return Ok(()) };
        if shader.spirv.len() < 5 || shader.spirv[0] != SPIRV_MAGIC {
            return Err(Error::invalid("shader.spirv", "is not SPIR-V"));
        }
        for (index, &[id, _]) in shader.constants.iter().enumerate() {
            if id >= FIRST_OWN_CONSTANT || shader.constants[..index].iter().any(|earlier| earlier[0] == id) {
                let problem =
                    format!("has the ID {id}: each must be below {FIRST_OWN_CONSTANT}, and given once");
                return Err(Error::invalid("shader.constants", problem));
            }
        }
        if shader.set_layouts.len() + 2 > limits.max_bound_descriptor_sets as usize {
            return Err(Error::Unsupported(format!(
                "the device binds {} sets, and Sward takes two",
                limits.max_bound_descriptor_sets
            )));
        }
        if !shader.push_constant_bytes.is_multiple_of(4)
            || shader.push_constant_bytes > limits.max_push_constants_size
        {
            return Err(Error::invalid(
                "shader.push_constant_bytes",
                format!("must be a multiple of 4 up to {}", limits.max_push_constants_size),
            ));
        }
        Ok(())
    }

    fn check_stencil(&self) -> Result<()> {
        let Some(stencil) = self.stencil else { return Ok(()) };
        if self.stencil_format == vk::Format::UNDEFINED {
            return Err(Error::invalid("stencil", "needs a stencil_format"));
        }
        let [fail, pass, depth_fail] =
            [stencil.fail_op, stencil.pass_op, stencil.depth_fail_op].map(vk::StencilOp::as_raw);
        if [fail, pass, depth_fail, stencil.compare_op.as_raw()].iter().any(|code| !(0..8).contains(code)) {
            return Err(Error::invalid("stencil", "has an operation that Vulkan does not know"));
        }
        Ok(())
    }

    pub(crate) fn check(&self, features: Features, limits: &vk::PhysicalDeviceLimits) -> Result<()> {
        self.check_shader(limits)?;
        self.check_stencil()?;
        if self.depth_clamp && !features.depth_clamp {
            return Err(Error::Unsupported(
                "depth_clamp needs depthClamp: enable it on the device, and in the features".into(),
            ));
        }
        if ![0, 0b11].contains(&self.view_mask) {
            return Err(Error::invalid("view_mask", format!("must be 0 or 0b11, not {:#b}", self.view_mask)));
        }
        if self.view_mask != 0 && !features.multiview {
            return Err(Error::Unsupported(
                "a view mask needs multiview: enable it on the device, and in the features".into(),
            ));
        }
        if self.color_formats.len() > limits.max_color_attachments as usize {
            return Err(Error::Unsupported(format!(
                "the device has {} colour attachments",
                limits.max_color_attachments
            )));
        }
        if self.subpass.is_none() && !features.dynamic_rendering {
            return Err(Error::Unsupported(
                "this pipeline needs dynamicRendering: enable it on the device, or give a subpass".into(),
            ));
        }
        if self.depth_format == vk::Format::UNDEFINED {
            return Err(Error::invalid("depth_format", "must be given: blades are not sorted"));
        }
        if !matches!(self.output, Output::Depth | Output::Host) && self.color_formats.len() != 1 {
            let problem =
                format!("must have one format for {:?}, not {}", self.output, self.color_formats.len());
            return Err(Error::invalid("color_formats", problem));
        }
        let offered = limits.framebuffer_color_sample_counts & limits.framebuffer_depth_sample_counts;
        if !self.samples.as_raw().is_power_of_two() || !offered.contains(self.samples) {
            let counts: Vec<u32> =
                (0..7).map(|bit| 1 << bit).filter(|count| offered.as_raw() & count != 0).collect();
            let asked = self.samples.as_raw();
            return Err(Error::Unsupported(format!(
                "the device cannot draw with {asked} samples: use one of {counts:?}"
            )));
        }
        Ok(())
    }
}
