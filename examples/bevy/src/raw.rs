//! Vulkan commands among wgpu's.

use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;
use sward::ash::{self, khr, vk};
use wgpu::hal::api::Vulkan;

pub struct Raw {
    device: ash::Device,
    /// A device of Vulkan 1.2 has only the extension's functions.
    rendering: Option<khr::dynamic_rendering::Device>,
}

pub fn handle(view: &wgpu::TextureView) -> Result<vk::ImageView> {
    Ok(unsafe { view.as_hal::<Vulkan>().ok_or("a texture has been destroyed")?.raw_handle() })
}

/// wgpu's clip space has Y up.
pub fn flipped(corner: UVec2, size: UVec2) -> vk::Viewport {
    let (corner, size) = (corner.as_vec2(), size.as_vec2());
    vk::Viewport::default().x(corner.x).y(corner.y + size.y).width(size.x).height(-size.y).max_depth(1.0)
}

impl Raw {
    pub fn new(hal: &wgpu::hal::vulkan::Device) -> Self {
        let has_extension = hal.enabled_device_extensions().contains(&khr::dynamic_rendering::NAME);
        let load =
            || khr::dynamic_rendering::Device::new(hal.shared_instance().raw_instance(), hal.raw_device());
        Self { device: hal.raw_device().clone(), rendering: has_extension.then(load) }
    }

    /// A command buffer of its own, since wgpu does not allow raw commands and its own in one. Submit it even after a failure.
    pub fn record<E: Into<BevyError>>(
        device: &RenderDevice,
        record: impl FnOnce(vk::CommandBuffer) -> Result<(), E>,
    ) -> (wgpu::CommandBuffer, Result) {
        let mut encoder = device.create_command_encoder(&default());
        let outcome = unsafe {
            encoder.as_hal_mut::<Vulkan, _, Result>(|hal| {
                record(hal.ok_or("the encoder is not Vulkan's")?.raw_handle()).map_err(Into::into)
            })
        };
        (encoder.finish(), outcome)
    }

    /// # Safety
    ///
    /// wgpu's last use of each view must be as an attachment, in which layout it expects to find it again.
    pub unsafe fn pass(
        &self,
        cmd: vk::CommandBuffer,
        colors: &[&wgpu::TextureView],
        depth: &wgpu::TextureView,
        draw: impl FnOnce() -> sward::Result<()>,
    ) -> Result {
        let kept = |view, layout| {
            Result::<_>::Ok(
                vk::RenderingAttachmentInfo::default().image_view(handle(view)?).image_layout(layout),
            )
        };
        let colors = colors
            .iter()
            .map(|view| kept(*view, vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL))
            .collect::<Result<Vec<_>>>()?;
        let wgpu::Extent3d { width, height, .. } = depth.texture().size();
        let depth = kept(depth, vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL)?;
        let pass = vk::RenderingInfo::default()
            .render_area(vk::Extent2D { width, height }.into())
            .layer_count(1)
            .color_attachments(&colors)
            .depth_attachment(&depth);
        unsafe {
            self.between_passes(cmd);
            match &self.rendering {
                Some(extension) => extension.cmd_begin_rendering(cmd, &pass),
                None => self.device.cmd_begin_rendering(cmd, &pass),
            }
            let drawn = draw();
            match &self.rendering {
                Some(extension) => extension.cmd_end_rendering(cmd),
                None => self.device.cmd_end_rendering(cmd),
            }
            self.between_passes(cmd);
            Ok(drawn?)
        }
    }

    /// wgpu does not know of the pass, so it orders none of its own against it.
    unsafe fn between_passes(&self, cmd: vk::CommandBuffer) {
        use vk::{AccessFlags as Access, PipelineStageFlags as Stage};
        let stages =
            Stage::COLOR_ATTACHMENT_OUTPUT | Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS;
        let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
        let reads = Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ;
        let barrier = vk::MemoryBarrier::default().src_access_mask(writes).dst_access_mask(reads | writes);
        unsafe { self.device.cmd_pipeline_barrier(cmd, stages, stages, default(), &[barrier], &[], &[]) }
    }
}
