//! A window's surface and swapchain.

use std::sync::Arc;

use anyhow::{Context as _, Result};
use ash::khr;
use ash::vk::{self, AccessFlags2 as Mask, PipelineStageFlags2 as Stage};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::Window;

use crate::demo::engine::attachments::State;
use crate::demo::vulkan::{Context, FRAMES_IN_FLIGHT, Frames, Instance};
use crate::gpu::{Access, Barrier, Called, Commands, Owned, image};

const COLOR_RANGE: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: 1,
};

pub struct Surface {
    pub handle: vk::SurfaceKHR,
    calls: khr::surface::Instance,
    _instance: Arc<Instance>,
    pub window: Arc<Window>,
}

impl Surface {
    pub fn new(instance: &Arc<Instance>, window: Arc<Window>) -> Result<Self> {
        let (display, handle) = (window.display_handle()?.as_raw(), window.window_handle()?.as_raw());
        let handle = unsafe { ash_window::create_surface(&instance.entry, instance, display, handle, None) }
            .called("creating the window's surface")?;
        Ok(Self {
            handle,
            calls: khr::surface::Instance::new(&instance.entry, instance),
            _instance: instance.clone(),
            window,
        })
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        unsafe { self.calls.destroy_surface(self.handle, None) }
    }
}

struct Target {
    image: vk::Image,
    view: Owned<vk::ImageView>,
    /// One for each image: only acquiring the image again shows that its last presentation has waited.
    drawn: Owned<vk::Semaphore>,
}

pub struct Swapchain {
    pub format: vk::SurfaceFormatKHR,
    pub size: [u32; 2],
    /// Set when the swapchain no longer fits the window.
    pub is_stale: bool,
    frames: Frames,
    handle: vk::SwapchainKHR,
    targets: Vec<Target>,
    /// One for each frame in flight.
    acquired: Vec<Owned<vk::Semaphore>>,
    calls: khr::swapchain::Device,
    surface: Surface,
    context: Arc<Context>,
}

fn semaphore(context: &Context, name: &str) -> Result<Owned<vk::Semaphore>> {
    let handle = unsafe { context.gpu.device.create_semaphore(&Default::default(), None) }
        .called("vkCreateSemaphore")?;
    Ok(Owned::new(&context.gpu, handle, name))
}

impl Swapchain {
    /// The swapchain itself is made by the first `refresh`.
    pub fn new(context: &Arc<Context>, surface: Surface) -> Result<Self> {
        let formats = unsafe {
            surface.calls.get_physical_device_surface_formats(context.physical_device, surface.handle)
        }?;
        let preferred = [
            vk::Format::B8G8R8A8_UNORM,
            vk::Format::R8G8B8A8_UNORM,
            vk::Format::B8G8R8A8_SRGB,
            vk::Format::R8G8B8A8_SRGB,
        ];
        let format = preferred
            .map(|format| vk::SurfaceFormatKHR { format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR });
        Ok(Self {
            format: format
                .into_iter()
                .find(|format| formats.contains(format))
                .context("the window offers no 8-bit sRGB format: try `sward render`")?,
            size: [0, 0],
            is_stale: true,
            frames: Frames::new(context, FRAMES_IN_FLIGHT)?,
            handle: vk::SwapchainKHR::null(),
            targets: Vec::new(),
            acquired: (0..FRAMES_IN_FLIGHT)
                .map(|_| semaphore(context, "image acquired"))
                .collect::<Result<_>>()?,
            calls: khr::swapchain::Device::new(&context.instance, &context.gpu.device),
            surface,
            context: context.clone(),
        })
    }

    /// Makes the swapchain fit the window. Returns false while the window has no area.
    pub fn refresh(&mut self) -> Result<bool> {
        if !self.is_stale {
            return Ok(true);
        }
        let limits = unsafe {
            self.surface
                .calls
                .get_physical_device_surface_capabilities(self.context.physical_device, self.surface.handle)
        }
        .called("querying the window's surface")?;
        let (window, least, greatest) =
            (self.surface.window.inner_size(), limits.min_image_extent, limits.max_image_extent);
        let extent = match limits.current_extent.width {
            u32::MAX => vk::Extent2D {
                width: window.width.max(least.width).min(greatest.width),
                height: window.height.max(least.height).min(greatest.height),
            },
            _ => limits.current_extent,
        };
        if [extent.width, extent.height, window.width, window.height].contains(&0) {
            return Ok(false);
        }
        let most_images = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        // The lowest bit is OPAQUE, where the surface has that.
        let alpha = vk::CompositeAlphaFlagsKHR::from_raw(
            1 << limits.supported_composite_alpha.as_raw().trailing_zeros(),
        );
        let identity = vk::SurfaceTransformFlagsKHR::IDENTITY;
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface.handle)
            .min_image_count((limits.min_image_count + 1).min(most_images))
            .image_format(self.format.format)
            .image_color_space(self.format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(if limits.supported_transforms.contains(identity) {
                identity
            } else {
                limits.current_transform
            })
            .composite_alpha(alpha)
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true)
            .old_swapchain(self.handle);
        self.context.wait_idle();
        let handle = unsafe { self.calls.create_swapchain(&info, None) }.called("vkCreateSwapchainKHR")?;
        self.destroy();
        (self.handle, self.size, self.is_stale) = (handle, [extent.width, extent.height], false);
        for image in unsafe { self.calls.get_swapchain_images(handle) }? {
            let view = image::view(
                &self.context.gpu,
                "swapchain image",
                image,
                self.format.format,
                vk::ImageViewType::TYPE_2D,
                COLOR_RANGE,
            )?;
            self.targets.push(Target { image, view, drawn: semaphore(&self.context, "image drawn")? });
        }
        Ok(true)
    }

    /// Records a frame into the next image, which is `State::COLOR`, and presents it. If the swapchain
    /// turns out to be out of date, `record` may not be called.
    pub fn present(&mut self, record: impl FnOnce(Commands, vk::ImageView) -> Result<()>) -> Result<()> {
        /// A hidden window may never get an image, and must still answer events.
        const PATIENCE_NANOSECONDS: u64 = 200_000_000;
        let acquired = *self.acquired[self.frames.wait()?];
        let index = match unsafe {
            self.calls.acquire_next_image(self.handle, PATIENCE_NANOSECONDS, acquired, vk::Fence::null())
        } {
            // A suboptimal image has been acquired all the same, and presenting it will say so again.
            Ok((index, _)) => index,
            Err(
                result @ (vk::Result::ERROR_OUT_OF_DATE_KHR | vk::Result::TIMEOUT | vk::Result::NOT_READY),
            ) => {
                self.is_stale |= result == vk::Result::ERROR_OUT_OF_DATE_KHR;
                return Ok(());
            }
            Err(result) => Err(result).called("vkAcquireNextImageKHR")?,
        };

        let target = &self.targets[index as usize];
        let output = Access::new(Stage::COLOR_ATTACHMENT_OUTPUT, Mask::NONE);
        let at_output =
            |semaphore| [vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(output.stages)];
        self.frames.submit(&at_output(acquired), &at_output(*target.drawn), |commands| {
            let State(drawing, layout) = State::COLOR;
            commands.dependency(
                &[],
                &[Barrier(output, drawing).on_image(
                    target.image,
                    COLOR_RANGE,
                    [vk::ImageLayout::UNDEFINED, layout],
                )],
            );
            record(commands, *target.view)?;
            commands.dependency(
                &[],
                &[Barrier(drawing, output).on_image(
                    target.image,
                    COLOR_RANGE,
                    [layout, vk::ImageLayout::PRESENT_SRC_KHR],
                )],
            );
            Ok(())
        })?;

        self.surface.window.pre_present_notify();
        let (waits, swapchains, indices) = ([*target.drawn], [self.handle], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&indices);
        self.is_stale |= match unsafe { self.calls.queue_present(self.context.queue, &info) } {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => true,
            other => other.called("vkQueuePresentKHR")?,
        };
        Ok(())
    }

    fn destroy(&mut self) {
        self.targets.clear();
        unsafe { self.calls.destroy_swapchain(self.handle, None) }
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.context.wait_idle();
        self.destroy();
    }
}
