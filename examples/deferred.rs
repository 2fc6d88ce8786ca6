//! A deferred engine with a classic render pass and its own lighting. Sward draws into the G-buffer with the
//! engine's fragment shader, `glsl/examples/gbuffer.frag`, and the picture goes to `deferred.png`.

mod common;

use ash::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage};
use common::{DEPTH, Engine, Outcome, camera};
use sward::*;

const SIZE: vk::Extent2D = vk::Extent2D { width: 960, height: 540 };
/// Albedo, normal, depth and the lit picture.
const FORMATS: [vk::Format; 4] =
    [vk::Format::R8G8B8A8_SRGB, vk::Format::R16G16B16A16_SFLOAT, DEPTH, vk::Format::R8G8B8A8_SRGB];

macro_rules! spirv {
    ($name:literal) => {
        ash::util::read_spv(&mut std::io::Cursor::new(include_bytes!(concat!(
            env!("OUT_DIR"),
            "/glsl/",
            $name,
            ".spv"
        ))))?
    };
}

/// Subpass 0 fills the G-buffer, and subpass 1 lights it.
unsafe fn render_pass(device: &ash::Device) -> Outcome<vk::RenderPass> {
    let attachments = FORMATS.map(|format| {
        let info = vk::AttachmentDescription::default().format(format).samples(vk::SampleCountFlags::TYPE_1);
        info.load_op(vk::AttachmentLoadOp::CLEAR)
            .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
            .final_layout(Layout::GENERAL)
    });
    let [albedo, normal, depth, picture] =
        [0, 1, 2, 3].map(|attachment| vk::AttachmentReference { attachment, layout: Layout::GENERAL });
    let (gbuffer, picture) = ([albedo, normal], [picture]);
    let subpasses = [
        vk::SubpassDescription::default().color_attachments(&gbuffer).depth_stencil_attachment(&depth),
        vk::SubpassDescription::default().input_attachments(&gbuffer).color_attachments(&picture),
    ];
    let dependency =
        vk::SubpassDependency::default().dst_subpass(1).dependency_flags(vk::DependencyFlags::BY_REGION);
    let dependency = dependency
        .src_stage_mask(vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT)
        .src_access_mask(vk::AccessFlags::COLOR_ATTACHMENT_WRITE);
    let dependencies = [dependency
        .dst_stage_mask(vk::PipelineStageFlags::FRAGMENT_SHADER)
        .dst_access_mask(vk::AccessFlags::INPUT_ATTACHMENT_READ)];
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    Ok(unsafe { device.create_render_pass(&info, None) }?)
}

/// The engine's lighting: returns what records it.
unsafe fn lighting(engine: &Engine, pass: vk::RenderPass, gbuffer: [vk::ImageView; 2]) -> Outcome<impl Fn()> {
    unsafe {
        let (device, kind) = (&engine.device, vk::DescriptorType::INPUT_ATTACHMENT);
        let binding = vk::DescriptorSetLayoutBinding::default()
            .descriptor_type(kind)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT);
        let layouts = [device.create_descriptor_set_layout(
            &vk::DescriptorSetLayoutCreateInfo::default().bindings(&[binding, binding.binding(1)]),
            None,
        )?];
        let sizes = [vk::DescriptorPoolSize { ty: kind, descriptor_count: 2 }];
        let pool = device.create_descriptor_pool(
            &vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes),
            None,
        )?;
        let sets = device.allocate_descriptor_sets(
            &vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts),
        )?;
        let images = gbuffer
            .map(|view| vk::DescriptorImageInfo::default().image_view(view).image_layout(Layout::GENERAL));
        device.update_descriptor_sets(
            &[vk::WriteDescriptorSet::default().dst_set(sets[0]).descriptor_type(kind).image_info(&images)],
            &[],
        );
        let layout = device
            .create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&layouts), None)?;

        let stage = |stage, code: Vec<u32>| {
            let module =
                device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None);
            module.map(|module| {
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
            })
        };
        let stages = [
            stage(vk::ShaderStageFlags::VERTEX, spirv!("fullscreen.vert"))?,
            stage(vk::ShaderStageFlags::FRAGMENT, spirv!("examples/lighting.frag"))?,
        ];
        let (viewports, scissors) =
            ([vk::Viewport::default().width(SIZE.width as f32).height(SIZE.height as f32)], [SIZE.into()]);
        let writes =
            [vk::PipelineColorBlendAttachmentState::default()
                .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let (input, assembly) = (
            Default::default(),
            vk::PipelineInputAssemblyStateCreateInfo::default()
                .topology(vk::PrimitiveTopology::TRIANGLE_LIST),
        );
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&writes);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly);
        let info = info
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .color_blend_state(&blend);
        let made = device.create_graphics_pipelines(
            Default::default(),
            &[info.layout(layout).render_pass(pass).subpass(1)],
            None,
        );
        let pipeline = made.map_err(|(_, error)| error)?[0];
        Ok(move || {
            device.cmd_bind_pipeline(engine.cmd, vk::PipelineBindPoint::GRAPHICS, pipeline);
            device.cmd_bind_descriptor_sets(
                engine.cmd,
                vk::PipelineBindPoint::GRAPHICS,
                layout,
                0,
                &sets,
                &[],
            );
            device.cmd_draw(engine.cmd, 3, 1, 0, 0);
        })
    }
}

fn main() -> Outcome {
    unsafe {
        let entry = common::load_vulkan()?;
        let engine = Engine::new(&entry, &[], &[])?;
        let (device, cmd) = (&engine.device, engine.cmd);
        let pass = render_pass(device)?;
        let target = |format| {
            engine.attachment(
                format,
                SIZE,
                if format == DEPTH {
                    Usage::DEPTH_STENCIL_ATTACHMENT
                } else {
                    Usage::COLOR_ATTACHMENT | Usage::INPUT_ATTACHMENT | Usage::TRANSFER_SRC
                },
            )
        };
        let (images, views): (Vec<_>, Vec<_>) = FORMATS.into_iter().map(target).collect::<Outcome<_>>()?;
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(pass)
            .attachments(&views)
            .width(SIZE.width)
            .height(SIZE.height)
            .layers(1);
        let framebuffer = device.create_framebuffer(&info, None)?;
        let light = lighting(&engine, pass, [views[0], views[1]])?;

        // Sward: a pipeline for subpass 0, with the engine's shader.
        let mut grass =
            Renderer::new(&RendererDesc::new(&engine.instance, engine.gpu, device, engine.features))?;
        grass.add_field(&Field::new(Terrain::new([400.0, 400.0]), [Species::default()]))?;
        let view = grass.add_view(&ViewDesc::default())?;
        let desc = PipelineDesc::new(Output::Host, &FORMATS[..2], DEPTH).subpass(pass, 0);
        let gbuffer = grass.add_pipeline(&desc.shader(HostShader::new(&spirv!("examples/gbuffer.frag"))))?;

        engine.frame(|| {
            grass.begin_frame(cmd, 0.0)?;
            grass.cull(cmd, &[Cull::camera(view, &camera(SIZE, 0.0))])?;
            let zeros = [vk::ClearValue::default(); 4];
            let begin = vk::RenderPassBeginInfo::default()
                .render_pass(pass)
                .framebuffer(framebuffer)
                .render_area(SIZE.into());
            device.cmd_begin_render_pass(cmd, &begin.clear_values(&zeros), vk::SubpassContents::INLINE);
            grass.draw(cmd, view, gbuffer)?;
            device.cmd_next_subpass(cmd, vk::SubpassContents::INLINE);
            light();
            device.cmd_end_render_pass(cmd);
            Ok(())
        })?;
        engine.save(images[3], SIZE, "deferred.png")
    }
}

impl Engine {
    /// Writes an RGBA8 image that is in the general layout.
    unsafe fn save(&self, image: vk::Image, size: vk::Extent2D, path: &str) -> Outcome {
        unsafe {
            let (device, general, bytes) =
                (&self.device, vk::ImageLayout::GENERAL, 4 * size.width * size.height);
            let buffer = device.create_buffer(
                &vk::BufferCreateInfo::default().size(bytes.into()).usage(vk::BufferUsageFlags::TRANSFER_DST),
                None,
            )?;
            let place = self.memory.allocate(&AllocationRequest::new(
                "",
                device.get_buffer_memory_requirements(buffer),
                MemoryUse::Readback,
                true,
            ))?;
            device.bind_buffer_memory(buffer, place.memory, place.offset)?;
            self.frame(|| {
                self.transition(image, vk::Format::R8G8B8A8_SRGB, general, general);
                let layers = vk::ImageSubresourceLayers::default()
                    .aspect_mask(vk::ImageAspectFlags::COLOR)
                    .layer_count(1);
                let region =
                    vk::BufferImageCopy::default().image_subresource(layers).image_extent(size.into());
                device.cmd_copy_image_to_buffer(self.cmd, image, general, buffer, &[region]);
                let visible = [vk::MemoryBarrier::default()
                    .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
                    .dst_access_mask(vk::AccessFlags::HOST_READ)];
                device.cmd_pipeline_barrier(
                    self.cmd,
                    vk::PipelineStageFlags::TRANSFER,
                    vk::PipelineStageFlags::HOST,
                    Default::default(),
                    &visible,
                    &[],
                    &[],
                );
                Ok(())
            })?;
            let mut png = png::Encoder::new(std::fs::File::create(path)?, size.width, size.height);
            png.set_color(png::ColorType::Rgba);
            png.write_header()?.write_image_data(std::slice::from_raw_parts(
                place.mapped.ok_or("not mapped")?.as_ptr(),
                bytes as usize,
            ))?;
            println!("wrote {path}");
            Ok(())
        }
    }
}
