//! All that a wgpu engine adds for Sward: a device with its features, and an encoder with its commands.

use sward::ash::{self, khr, vk};
use sward::*;
use wgpu::hal::api::Vulkan;

use crate::Outcome;

/// In place of `Adapter::request_device`, which cannot enable synchronization2 or dynamic rendering.
pub fn request_device(
    adapter: &wgpu::Adapter,
    desc: &wgpu::DeviceDescriptor,
) -> Outcome<(wgpu::Device, wgpu::Queue, Features)> {
    let hal = unsafe { adapter.as_hal::<Vulkan>() }.ok_or("the adapter is not Vulkan's")?;
    let (instance, gpu) = (hal.shared_instance().raw_instance(), hal.raw_physical_device());
    let mut chain = unsafe { FeatureChain::new(instance, gpu) }?;
    let features = chain.features;
    let chain = &mut chain;
    let opened = unsafe {
        hal.open_with_callback(
            desc.required_features,
            &desc.required_limits,
            &desc.memory_hints,
            Some(Box::new(move |device| {
                // wgpu puts its own list, and its own features of 1.0, in place of those in the description.
                device.extensions.retain(|name| !chain.extensions.contains(name));
                device.extensions.extend(&chain.extensions);
                *device.create_info = chain.add_to(*device.create_info);
            })),
        )
    }?;
    let (device, queue) = unsafe { adapter.create_device_from_hal(opened, desc) }?;
    Ok((device, queue, features))
}

pub struct Grass {
    pub renderer: Renderer,
    view: ViewId,
    lit: PipelineId,
    raw: ash::Device,
    /// A device of Vulkan 1.2 has only the extension's functions.
    rendering: Option<khr::dynamic_rendering::Device>,
    /// The last submission of each frame in flight, oldest first. wgpu itself sets no limit to them.
    submitted: [Option<wgpu::SubmissionIndex>; 2],
    /// Last, so that it outlives the renderer.
    device: wgpu::Device,
}

impl Grass {
    /// For passes with these formats.
    pub fn new(
        device: &wgpu::Device,
        features: Features,
        color: vk::Format,
        depth: vk::Format,
        samples: u32,
    ) -> Outcome<Self> {
        let hal = unsafe { device.as_hal::<Vulkan>() }.ok_or("the device is not Vulkan's")?;
        let instance = hal.shared_instance();
        let mut desc =
            RendererDesc::new(instance.raw_instance(), hal.raw_physical_device(), hal.raw_device(), features);
        desc.api_version = instance.instance_api_version();
        let mut renderer = unsafe { Renderer::new(&desc) }?;
        Ok(Self {
            view: renderer.add_view(&ViewDesc::default())?,
            lit: unsafe {
                renderer.add_pipeline(
                    &PipelineDesc::new(Output::Lit, &[color], depth)
                        .samples(vk::SampleCountFlags::from_raw(samples)),
                )
            }?,
            renderer,
            raw: hal.raw_device().clone(),
            rendering: (hal.enabled_device_extensions().contains(&khr::dynamic_rendering::NAME))
                .then(|| khr::dynamic_rendering::Device::new(instance.raw_instance(), hal.raw_device())),
            submitted: [None, None],
            device: device.clone(),
        })
    }

    /// Draws over a colour and a depth target. wgpu's last use of both must be a render pass that has been submitted: it
    /// leaves them in the layouts of attachments, and expects to find them so.
    ///
    /// So neither may be a window's texture, which wgpu hands to the window after each submission. Resolve or copy into that afterward.
    pub fn draw(
        &mut self,
        queue: &wgpu::Queue,
        targets: [&wgpu::TextureView; 2],
        camera: Camera,
        seconds: f64,
    ) -> Outcome {
        if let Some(oldest) = self.submitted[0].take() {
            self.device.poll(wgpu::PollType::Wait { submission_index: Some(oldest), timeout: None })?;
        }
        let wgpu::Extent3d { width, height, .. } = targets[0].texture().size();
        // wgpu's clip space has Y up.
        let flipped = vk::Viewport::default()
            .y(height as f32)
            .width(width as f32)
            .height(-(height as f32))
            .max_depth(1.0);
        let [Some(color), Some(depth)] =
            targets.map(|view| unsafe { view.as_hal::<Vulkan>().map(|view| view.raw_handle()) })
        else {
            return Err("the targets are not Vulkan's".into());
        };

        // An encoder of its own, since wgpu does not allow raw commands and its own in one.
        let mut encoder = self.device.create_command_encoder(&Default::default());
        unsafe {
            encoder.as_hal_mut::<Vulkan, _, Outcome>(|hal| {
                let cmd = hal.ok_or("the encoder is not Vulkan's")?.raw_handle();
                self.renderer.begin_frame(cmd, seconds)?;
                self.renderer.cull(cmd, &[Cull::camera(self.view, &camera.viewport(flipped))])?;
                self.record_pass(cmd, color, depth, vk::Extent2D { width, height })
            })
        }?;
        self.submitted = [self.submitted[1].take(), queue.submit([encoder.finish()])];
        Ok(())
    }

    unsafe fn record_pass(
        &self,
        cmd: vk::CommandBuffer,
        color: vk::ImageView,
        depth: vk::ImageView,
        size: vk::Extent2D,
    ) -> Outcome {
        let kept =
            |view, layout| vk::RenderingAttachmentInfo::default().image_view(view).image_layout(layout);
        let colors = [kept(color, vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)];
        let depth = kept(depth, vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let pass = vk::RenderingInfo::default()
            .render_area(size.into())
            .layer_count(1)
            .color_attachments(&colors)
            .depth_attachment(&depth);
        unsafe {
            self.between_passes(cmd);
            match &self.rendering {
                Some(extension) => extension.cmd_begin_rendering(cmd, &pass),
                None => self.raw.cmd_begin_rendering(cmd, &pass),
            }
            let drawn = self.renderer.draw(cmd, self.view, self.lit);
            match &self.rendering {
                Some(extension) => extension.cmd_end_rendering(cmd),
                None => self.raw.cmd_end_rendering(cmd),
            }
            self.between_passes(cmd);
            Ok(drawn?)
        }
    }

    /// wgpu does not know of this pass, so it orders none of its own against it.
    unsafe fn between_passes(&self, cmd: vk::CommandBuffer) {
        use vk::{AccessFlags as Access, PipelineStageFlags as Stage};
        let stages =
            Stage::COLOR_ATTACHMENT_OUTPUT | Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS;
        let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
        let reads = Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ;
        let barrier = vk::MemoryBarrier::default().src_access_mask(writes).dst_access_mask(reads | writes);
        unsafe {
            self.raw.cmd_pipeline_barrier(cmd, stages, stages, Default::default(), &[barrier], &[], &[])
        }
    }
}

impl Drop for Grass {
    fn drop(&mut self) {
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }
}
