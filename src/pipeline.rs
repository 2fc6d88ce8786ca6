//! What the host wants drawn, and into what.

use ash::vk;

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
    /// Red, green and blue for five, three and one segments.
    Lod,
    /// The world-space normal, as 0.5 + 0.5 * normal.
    Normals,
    /// Adds 1 for each fragment that passes the depth test, and writes no depth.
    Overdraw,
    /// The first four levels of the depth pyramid, over the whole viewport.
    DepthPyramid,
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
    /// The format of its stencil attachment, which Sward leaves alone. The default is none.
    pub stencil_format: vk::Format,
    /// The attachments' sample count. The default is 1.
    pub samples: vk::SampleCountFlags,
}

impl PipelineDesc {
    /// A pipeline for a pass with these attachments.
    pub fn new(output: Output, color_formats: &[vk::Format], depth_format: vk::Format) -> Self {
        Self {
            output,
            color_formats: color_formats.to_vec(),
            depth_format,
            stencil_format: vk::Format::UNDEFINED,
            samples: vk::SampleCountFlags::TYPE_1,
        }
    }

    /// Sets the sample count.
    #[must_use]
    pub fn samples(self, samples: vk::SampleCountFlags) -> Self {
        Self { samples, ..self }
    }

    pub(crate) fn check(&self, features: Features, limits: &vk::PhysicalDeviceLimits) -> Result<()> {
        if !features.dynamic_rendering {
            return Err(Error::Unsupported(
                "this pipeline needs dynamicRendering: enable it on the device".into(),
            ));
        }
        if self.depth_format == vk::Format::UNDEFINED {
            return Err(Error::invalid("depth_format", "must be given: blades are not sorted"));
        }
        if self.output != Output::Depth && self.color_formats.len() != 1 {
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
