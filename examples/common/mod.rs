//! What any engine has already, for the examples that are about something else: a device, attachments and a
//! command buffer. It waits for each frame, and leaves clean-up to the end of the process.

mod portability;

use std::ffi::c_char;

use ash::vk;
use glam::camera::rh::{proj::vulkan::perspective_infinite_reverse, view::look_at_mat4};
use glam::{Mat4, Vec3, vec3};
pub use portability::load_vulkan;
use sward::{
    AllocationRequest, Allocator, Camera, DefaultAllocator, DepthOrder, FeatureChain, Features, MemoryUse,
};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub const DEPTH: vk::Format = vk::Format::D32_SFLOAT;

pub struct Engine {
    pub instance: ash::Instance,
    pub gpu: vk::PhysicalDevice,
    pub device: ash::Device,
    pub features: Features,
    pub queue: vk::Queue,
    pub cmd: vk::CommandBuffer,
    pub memory: std::mem::ManuallyDrop<DefaultAllocator>,
}

pub fn range(format: vk::Format) -> vk::ImageSubresourceRange {
    let aspect_mask = if format == DEPTH { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR };
    vk::ImageSubresourceRange { aspect_mask, level_count: 1, layer_count: 1, ..Default::default() }
}

/// The height of the eye: the program's argument, if it has one.
pub fn eye_height() -> Outcome<f32> {
    Ok(std::env::args().nth(1).map_or(Ok(1.7), |metres| metres.parse())?)
}

/// `view_from_world` and `clip_from_view`, of an eye that looks a little down and is turned by `angle`.
pub fn matrices(size: vk::Extent2D, height: f32, angle: f32) -> [Mat4; 2] {
    let (eye, ahead) = (vec3(0.0, height, 0.0), vec3(angle.sin(), -0.25, -angle.cos()));
    [
        look_at_mat4(eye, eye + ahead, Vec3::Y),
        perspective_infinite_reverse(0.9, size.width as f32 / size.height as f32, 0.1),
    ]
}

pub fn camera(size: vk::Extent2D, [view, projection]: [Mat4; 2]) -> Camera {
    Camera::new(
        view.to_cols_array(),
        projection.to_cols_array(),
        [size.width, size.height],
        DepthOrder::Reversed,
    )
}

impl Engine {
    pub unsafe fn new(
        entry: &ash::Entry,
        instance_extensions: &[*const c_char],
        device_extensions: &[*const c_char],
    ) -> Outcome<Self> {
        unsafe {
            let instance = portability::create_instance(entry, instance_extensions)?;
            let gpu = *instance.enumerate_physical_devices()?.first().ok_or("there is no Vulkan device")?;
            let families = instance.get_physical_device_queue_family_properties(gpu);
            let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
            let family = families
                .iter()
                .position(|family| family.queue_flags.contains(wanted))
                .ok_or("no queue draws")? as u32;

            let queues =
                [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
            let info = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(device_extensions);
            let mut chain = FeatureChain::new(&instance, gpu)?;
            let (device, features) =
                (instance.create_device(gpu, &chain.add_to(info), None)?, chain.features);
            Self::on(instance, gpu, device, features, family)
        }
    }

    /// On a device that has a queue of this family.
    pub unsafe fn on(
        instance: ash::Instance,
        gpu: vk::PhysicalDevice,
        device: ash::Device,
        features: Features,
        family: u32,
    ) -> Outcome<Self> {
        unsafe {
            let info = vk::CommandPoolCreateInfo::default()
                .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER)
                .queue_family_index(family);
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(device.create_command_pool(&info, None)?)
                .command_buffer_count(1);
            let (queue, cmd) =
                (device.get_device_queue(family, 0), device.allocate_command_buffers(&info)?[0]);
            let memory = std::mem::ManuallyDrop::new(DefaultAllocator::new(&instance, gpu, &device)?);
            Ok(Self { instance, gpu, device, features, queue, cmd, memory })
        }
    }

    pub unsafe fn view(&self, image: vk::Image, format: vk::Format) -> Outcome<vk::ImageView> {
        let info = vk::ImageViewCreateInfo::default()
            .image(image)
            .format(format)
            .view_type(vk::ImageViewType::TYPE_2D);
        Ok(unsafe { self.device.create_image_view(&info.subresource_range(range(format)), None) }?)
    }

    pub unsafe fn attachment(
        &self,
        format: vk::Format,
        size: vk::Extent2D,
        samples: vk::SampleCountFlags,
        usage: vk::ImageUsageFlags,
    ) -> Outcome<(vk::Image, vk::ImageView)> {
        unsafe {
            let info = vk::ImageCreateInfo::default()
                .image_type(vk::ImageType::TYPE_2D)
                .format(format)
                .extent(size.into());
            let image = self
                .device
                .create_image(&info.mip_levels(1).array_layers(1).samples(samples).usage(usage), None)?;
            let place = self.memory.allocate(&AllocationRequest::new(
                "",
                self.device.get_image_memory_requirements(image),
                MemoryUse::Device,
                false,
            ))?;
            self.device.bind_image_memory(image, place.memory, place.offset)?;
            Ok((image, self.view(image, format)?))
        }
    }

    /// Makes all earlier writes visible to all that follows, and changes an image's layout.
    pub unsafe fn transition(
        &self,
        image: vk::Image,
        format: vk::Format,
        old: vk::ImageLayout,
        new: vk::ImageLayout,
    ) {
        let (all, access) = (
            vk::PipelineStageFlags2::ALL_COMMANDS,
            vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE,
        );
        let barrier = vk::ImageMemoryBarrier2::default()
            .image(image)
            .subresource_range(range(format))
            .old_layout(old)
            .new_layout(new);
        let barriers =
            [barrier.src_stage_mask(all).src_access_mask(access).dst_stage_mask(all).dst_access_mask(access)];
        unsafe {
            self.device.cmd_pipeline_barrier2(
                self.cmd,
                &vk::DependencyInfo::default().image_memory_barriers(&barriers),
            )
        }
    }

    /// Records into `cmd`, submits it and waits.
    pub unsafe fn frame(&self, record: impl FnOnce() -> Outcome) -> Outcome {
        unsafe {
            self.device.begin_command_buffer(self.cmd, &Default::default())?;
            record()?;
            self.device.end_command_buffer(self.cmd)?;
            self.device.queue_submit(
                self.queue,
                &[vk::SubmitInfo::default().command_buffers(&[self.cmd])],
                vk::Fence::null(),
            )?;
            Ok(self.device.queue_wait_idle(self.queue)?)
        }
    }
}
