//! The engine's render targets, the states that they pass through, and passes into them.

use std::ffi::CStr;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::{
    self, AccessFlags2 as Mask, ImageLayout as Layout, ImageUsageFlags as Usage, PipelineStageFlags2 as Stage,
};

use crate::gpu::{Access, Barrier, Commands, Gpu, Image, ImageDesc};

pub const HDR_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

/// A use of an image.
#[derive(Clone, Copy)]
pub struct State(pub Access, pub Layout);

const DEPTH_TESTS: Stage =
    Stage::from_raw(Stage::EARLY_FRAGMENT_TESTS.as_raw() | Stage::LATE_FRAGMENT_TESTS.as_raw());

impl State {
    pub const COLOR: Self = Self(
        Access::new(Stage::COLOR_ATTACHMENT_OUTPUT, Mask::COLOR_ATTACHMENT_WRITE)
            .and(Access::new(Stage::NONE, Mask::COLOR_ATTACHMENT_READ)),
        Layout::COLOR_ATTACHMENT_OPTIMAL,
    );
    pub const DEPTH: Self = Self(
        Access::new(DEPTH_TESTS, Mask::DEPTH_STENCIL_ATTACHMENT_WRITE)
            .and(Access::new(DEPTH_TESTS, Mask::DEPTH_STENCIL_ATTACHMENT_READ)),
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    );
    pub const SAMPLED: Self = Self(
        Access::new(Stage::FRAGMENT_SHADER, Mask::SHADER_SAMPLED_READ),
        Layout::SHADER_READ_ONLY_OPTIMAL,
    );
    pub const OCCLUDERS: Self =
        Self(Access::new(Stage::COMPUTE_SHADER, Mask::SHADER_SAMPLED_READ), Layout::SHADER_READ_ONLY_OPTIMAL);
    pub const COPIED: Self = Self(Access::COPY_READ, Layout::TRANSFER_SRC_OPTIMAL);

    /// The same use, whose contents are no longer wanted.
    pub const fn discarded(self) -> Self {
        Self(self.0, Layout::UNDEFINED)
    }

    pub fn to(self, next: Self, image: &Image) -> vk::ImageMemoryBarrier2<'static> {
        Barrier(self.0, next.0).on_image(*image.handle, image.desc.whole(), [self.1, next.1])
    }
}

pub fn color_target(gpu: &Arc<Gpu>, name: &str, format: vk::Format, size: [u32; 2]) -> Result<Image> {
    let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC;
    Ok(Image::new(gpu, name, ImageDesc { usage, ..ImageDesc::sampled(format, size) })?)
}

pub fn depth_desc(size: [u32; 2]) -> ImageDesc {
    let usage = Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC;
    ImageDesc { usage, ..ImageDesc::sampled(DEPTH_FORMAT, size) }
}

pub struct Targets {
    pub size: [u32; 2],
    pub hdr: Image,
    /// What is drawn to, if it is not `hdr` itself.
    pub multisampled: Option<Image>,
    pub depth: Image,
}

impl Targets {
    pub fn new(gpu: &Arc<Gpu>, size: [u32; 2], samples: vk::SampleCountFlags) -> Result<Self> {
        let multisampled =
            ImageDesc { samples, usage: Usage::COLOR_ATTACHMENT, ..ImageDesc::sampled(HDR_FORMAT, size) };
        let multisampled = (samples != vk::SampleCountFlags::TYPE_1)
            .then(|| Image::new(gpu, "multisampled picture", multisampled));
        Ok(Self {
            size,
            multisampled: multisampled.transpose()?,
            hdr: color_target(gpu, "picture", HDR_FORMAT, size)?,
            depth: Image::new(gpu, "depth", ImageDesc { samples, ..depth_desc(size) })?,
        })
    }

    /// Draws into `target`, through the multisampled image if there is one.
    pub fn color_attachment(&self, target: &Image) -> vk::RenderingAttachmentInfo<'static> {
        let Some(multisampled) = &self.multisampled else { return cleared(*target.view, State::COLOR) };
        cleared(*multisampled.view, State::COLOR)
            .store_op(vk::AttachmentStoreOp::DONT_CARE)
            .resolve_mode(vk::ResolveModeFlags::AVERAGE)
            .resolve_image_view(*target.view)
            .resolve_image_layout(State::COLOR.1)
    }
}

/// Cleared to zero: black, or the far end of reversed depth.
pub fn cleared(view: vk::ImageView, state: State) -> vk::RenderingAttachmentInfo<'static> {
    kept(view, state).load_op(vk::AttachmentLoadOp::CLEAR)
}

pub fn kept(view: vk::ImageView, state: State) -> vk::RenderingAttachmentInfo<'static> {
    vk::RenderingAttachmentInfo::default().image_view(view).image_layout(state.1)
}

pub fn viewport([width, height]: [u32; 2]) -> vk::Viewport {
    vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0)
}

/// A labelled render pass around `draw`.
pub fn pass<T>(
    commands: Commands,
    label: &CStr,
    [width, height]: [u32; 2],
    colors: &[vk::RenderingAttachmentInfo],
    depth: Option<vk::RenderingAttachmentInfo>,
    draw: impl FnOnce() -> T,
) -> T {
    let _label = commands.label(label);
    let area = vk::Extent2D { width, height }.into();
    let mut info = vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(colors);
    if let Some(depth) = &depth {
        info = info.depth_attachment(depth);
    }
    unsafe { commands.device().cmd_begin_rendering(commands.buffer, &info) };
    let result = draw();
    unsafe { commands.device().cmd_end_rendering(commands.buffer) };
    result
}
