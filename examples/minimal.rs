//! The shortest whole program that embeds Sward: one frame of grass, written to `minimal.png`. Its argument is the
//! height of the eye.
//!
//! The lines marked "Sward" are all that an engine adds. The rest is what any engine has already.

mod common {
    pub mod backdrop;
    pub mod portability;
}

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use common::{backdrop, portability};
use glam::camera::rh::{proj::vulkan::perspective_infinite_reverse, view::look_at_mat4};
use glam::{Vec3, vec3};
use sward::*;

const SIZE: vk::Extent2D = vk::Extent2D { width: 1280, height: 720 };
const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;
const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
const SAMPLES: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_4;

type Outcome<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome<()> {
    unsafe { run(std::env::args().nth(1).map_or(Ok(1.7), |metres| metres.parse())?) }
}

unsafe fn run(height: f32) -> Outcome<()> {
    unsafe {
        let entry = portability::load_vulkan()?;
        let instance = portability::create_instance(&entry, &[])?;
        let gpu = *instance.enumerate_physical_devices()?.first().ok_or("there is no Vulkan device")?;
        let families = instance.get_physical_device_queue_family_properties(gpu);
        let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        let family =
            families.iter().position(|family| family.queue_flags.contains(wanted)).ok_or("no queue draws")?
                as u32;

        let queues =
            [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        // Sward: enable what it can use.
        let mut chain = FeatureChain::new(&instance, gpu)?;
        let (device, features) = (instance.create_device(gpu, &chain.add_to(info), None)?, chain.features);
        let memory = DefaultAllocator::new(&instance, gpu, &device)?;

        // Sward: a field, a view and a pipeline.
        let mut grass = Renderer::new(&RendererDesc::new(&instance, gpu, &device, features))?;
        grass.add_field(&Field::new(Terrain::new([20_000.0; 2]), [Species::default()]))?;
        let view = grass.add_view(&ViewDesc::default())?;
        let lit = grass.add_pipeline(&PipelineDesc::new(Output::Lit, &[COLOR], DEPTH).samples(SAMPLES))?;

        let target = |format, samples, usage, aspect_mask| -> Outcome<_> {
            let info = vk::ImageCreateInfo::default()
                .image_type(vk::ImageType::TYPE_2D)
                .format(format)
                .extent(SIZE.into());
            let image = device
                .create_image(&info.mip_levels(1).array_layers(1).samples(samples).usage(usage), None)?;
            let place = memory.allocate(&AllocationRequest::new(
                "",
                device.get_image_memory_requirements(image),
                MemoryUse::Device,
                false,
            ))?;
            device.bind_image_memory(image, place.memory, place.offset)?;
            let range = vk::ImageSubresourceRange {
                aspect_mask,
                level_count: 1,
                layer_count: 1,
                ..Default::default()
            };
            let info = vk::ImageViewCreateInfo::default()
                .image(image)
                .format(format)
                .view_type(vk::ImageViewType::TYPE_2D);
            let barrier = vk::ImageMemoryBarrier2::default().image(image).subresource_range(range);
            Ok((barrier, device.create_image_view(&info.subresource_range(range), None)?))
        };
        let samples =
            target(COLOR, SAMPLES, vk::ImageUsageFlags::COLOR_ATTACHMENT, vk::ImageAspectFlags::COLOR)?;
        let color = target(
            COLOR,
            vk::SampleCountFlags::TYPE_1,
            vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC,
            vk::ImageAspectFlags::COLOR,
        )?;
        let depth = target(
            DEPTH,
            SAMPLES,
            vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
            vk::ImageAspectFlags::DEPTH,
        )?;
        let bytes = 4 * SIZE.width * SIZE.height;
        let buffer = device.create_buffer(
            &vk::BufferCreateInfo::default().size(bytes.into()).usage(vk::BufferUsageFlags::TRANSFER_DST),
            None,
        )?;
        let pixels = memory.allocate(&AllocationRequest::new(
            "",
            device.get_buffer_memory_requirements(buffer),
            MemoryUse::Readback,
            true,
        ))?;
        device.bind_buffer_memory(buffer, pixels.memory, pixels.offset)?;

        let pool = device
            .create_command_pool(&vk::CommandPoolCreateInfo::default().queue_family_index(family), None)?;
        let cmd = device.allocate_command_buffers(
            &vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1),
        )?[0];
        device.begin_command_buffer(cmd, &Default::default())?;

        // Sward: cull, outside the render pass.
        let view_from_world = look_at_mat4(vec3(0.0, height, 0.0), vec3(0.0, height - 2.5, -10.0), Vec3::Y);
        let clip_from_view = perspective_infinite_reverse(0.9, 16.0 / 9.0, 0.1);
        let camera = Camera::new(
            view_from_world.to_cols_array(),
            clip_from_view.to_cols_array(),
            [SIZE.width, SIZE.height],
            DepthOrder::Reversed,
        );
        grass.begin_frame(cmd, 0.0)?;
        grass.cull(cmd, &[Cull::camera(view, &camera)])?;

        let (drawing, written) = (Stage::ALL_GRAPHICS, Access::MEMORY_READ | Access::MEMORY_WRITE);
        let barriers = [samples.0, color.0, depth.0]
            .map(|image| image.dst_stage_mask(drawing).dst_access_mask(written).new_layout(Layout::GENERAL));
        device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default().image_memory_barriers(&barriers));
        let attachment = |image_view| {
            let info =
                vk::RenderingAttachmentInfo::default().image_view(image_view).image_layout(Layout::GENERAL);
            info.load_op(vk::AttachmentLoadOp::CLEAR).resolve_image_layout(Layout::GENERAL)
        };
        let colors =
            [attachment(samples.1).resolve_mode(vk::ResolveModeFlags::AVERAGE).resolve_image_view(color.1)];
        let info =
            vk::RenderingInfo::default().render_area(SIZE.into()).layer_count(1).color_attachments(&colors);
        device.cmd_begin_rendering(cmd, &info.depth_attachment(&attachment(depth.1)));
        backdrop::paint(&device, cmd, SIZE, [view_from_world, clip_from_view]);
        // Sward: draw, inside it and after the ground.
        grass.draw(cmd, view, lit)?;
        device.cmd_end_rendering(cmd);

        let barrier = |before, after| {
            let barrier =
                vk::MemoryBarrier2::default().src_stage_mask(before).src_access_mask(Access::MEMORY_WRITE);
            let barriers = [barrier.dst_stage_mask(after).dst_access_mask(Access::MEMORY_READ)];
            device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default().memory_barriers(&barriers));
        };
        barrier(drawing, Stage::COPY);
        let layers =
            vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
        let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(SIZE.into());
        device.cmd_copy_image_to_buffer(cmd, color.0.image, Layout::GENERAL, buffer, &[region]);
        barrier(Stage::COPY, Stage::HOST);
        device.end_command_buffer(cmd)?;
        let queue = device.get_device_queue(family, 0);
        device.queue_submit(
            queue,
            &[vk::SubmitInfo::default().command_buffers(&[cmd])],
            vk::Fence::null(),
        )?;
        device.queue_wait_idle(queue)?;

        let mut png = png::Encoder::new(std::fs::File::create("minimal.png")?, SIZE.width, SIZE.height);
        png.set_color(png::ColorType::Rgba);
        png.write_header()?.write_image_data(std::slice::from_raw_parts(
            pixels.mapped.ok_or("not mapped")?.as_ptr(),
            bytes as usize,
        ))?;
        println!("wrote minimal.png");

        // Sward: drop it once the GPU is idle, before the device.
        drop(grass);
        for (barrier, view) in [samples, color, depth] {
            device.destroy_image_view(view, None);
            device.destroy_image(barrier.image, None);
        }
        device.destroy_buffer(buffer, None);
        device.destroy_command_pool(pool, None);
        drop(memory);
        device.destroy_device(None);
        instance.destroy_instance(None);
        Ok(())
    }
}
