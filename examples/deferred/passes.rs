//! The engine's render pass. Subpass 0 fills the G-buffer with its ground and with the grass, and subpass 1 lights it.

use ash::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage};
use glam::{Mat4, Vec3, Vec4};
use sward::{HostShader, Lighting, MemoryUse, Output, PipelineDesc};

use super::common::{DEPTH, Engine, Outcome};
use super::environment;
use super::transfer::{FORMAT as HALVES, Transfer};

/// Albedo, normal and roughness, finish, depth, and the lit picture.
const FORMATS: [vk::Format; 5] =
    [vk::Format::R8G8B8A8_SRGB, HALVES, vk::Format::R8G8B8A8_UNORM, DEPTH, HALVES];
const ONE_SAMPLE: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_1;
const FRAGMENT: vk::ShaderStageFlags = vk::ShaderStageFlags::FRAGMENT;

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

unsafe fn render_pass(device: &ash::Device) -> Outcome<vk::RenderPass> {
    use vk::{AccessFlags as Access, PipelineStageFlags as Stage};
    let attachments = FORMATS.map(|format| {
        let info = vk::AttachmentDescription::default().format(format).samples(ONE_SAMPLE);
        info.load_op(vk::AttachmentLoadOp::CLEAR)
            .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
            .final_layout(Layout::GENERAL)
    });
    let all =
        [0, 1, 2, 3, 4].map(|attachment| vk::AttachmentReference { attachment, layout: Layout::GENERAL });
    let subpasses = [
        vk::SubpassDescription::default().color_attachments(&all[..3]).depth_stencil_attachment(&all[3]),
        vk::SubpassDescription::default().input_attachments(&all[..4]).color_attachments(&all[4..]),
    ];
    let dependencies = [vk::SubpassDependency::default()
        .dst_subpass(1)
        .dependency_flags(vk::DependencyFlags::BY_REGION)
        .src_stage_mask(
            Stage::COLOR_ATTACHMENT_OUTPUT | Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS,
        )
        .src_access_mask(Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE)
        .dst_stage_mask(Stage::FRAGMENT_SHADER | Stage::LATE_FRAGMENT_TESTS | Stage::COLOR_ATTACHMENT_OUTPUT)
        .dst_access_mask(
            Access::INPUT_ATTACHMENT_READ
                | Access::DEPTH_STENCIL_ATTACHMENT_WRITE
                | Access::COLOR_ATTACHMENT_WRITE,
        )];
    let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    Ok(unsafe { device.create_render_pass(&info.dependencies(&dependencies), None) }?)
}

/// A set with the G-buffer and the environment map, and a pipeline layout for it.
unsafe fn lighting_set(
    engine: &Engine,
    gbuffer: &[vk::ImageView],
) -> Outcome<(vk::DescriptorSet, vk::PipelineLayout)> {
    use vk::DescriptorType as Kind;
    unsafe {
        let device = &engine.device;
        let (image, sky) =
            engine.attachment(HALVES, environment::SIZE, ONE_SAMPLE, Usage::SAMPLED | Usage::TRANSFER_DST)?;
        Transfer::new(engine, image, environment::SIZE, MemoryUse::Upload)?.write(&environment::texels())?;
        let smooth =
            vk::SamplerCreateInfo::default().mag_filter(vk::Filter::LINEAR).min_filter(vk::Filter::LINEAR);
        let sampler = device.create_sampler(&smooth, None)?;

        let kind = |binding| if binding < 4 { Kind::INPUT_ATTACHMENT } else { Kind::COMBINED_IMAGE_SAMPLER };
        let one = vk::DescriptorSetLayoutBinding::default().descriptor_count(1).stage_flags(FRAGMENT);
        let bindings = [0, 1, 2, 3, 4].map(|binding| one.binding(binding).descriptor_type(kind(binding)));
        let layouts = [device.create_descriptor_set_layout(
            &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
            None,
        )?];
        let sizes = [0, 4].map(|binding| vk::DescriptorPoolSize { ty: kind(binding), descriptor_count: 4 });
        let pool = device.create_descriptor_pool(
            &vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes),
            None,
        )?;
        let set = device.allocate_descriptor_sets(
            &vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts),
        )?[0];
        for (binding, &image_view) in (0..).zip(gbuffer.iter().chain([&sky])) {
            let image = [vk::DescriptorImageInfo { sampler, image_view, image_layout: Layout::GENERAL }];
            let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding);
            device.update_descriptor_sets(&[write.descriptor_type(kind(binding)).image_info(&image)], &[]);
        }
        let pushed = [vk::PushConstantRange { stage_flags: FRAGMENT, offset: 0, size: 96 }];
        let info =
            vk::PipelineLayoutCreateInfo::default().set_layouts(&layouts).push_constant_ranges(&pushed);
        Ok((set, device.create_pipeline_layout(&info, None)?))
    }
}

pub struct Passes<'a> {
    engine: &'a Engine,
    size: vk::Extent2D,
    pass: vk::RenderPass,
    framebuffer: vk::Framebuffer,
    set: vk::DescriptorSet,
    layout: vk::PipelineLayout,
    /// The ground's and the lighting's.
    pipelines: [vk::Pipeline; 2],
    picture: Transfer<'a>,
}

impl<'a> Passes<'a> {
    pub unsafe fn new(engine: &'a Engine, size: vk::Extent2D) -> Outcome<Self> {
        unsafe {
            let pass = render_pass(&engine.device)?;
            let target = |format| {
                let usage =
                    if format == DEPTH { Usage::DEPTH_STENCIL_ATTACHMENT } else { Usage::COLOR_ATTACHMENT };
                engine.attachment(
                    format,
                    size,
                    ONE_SAMPLE,
                    usage | Usage::INPUT_ATTACHMENT | Usage::TRANSFER_SRC,
                )
            };
            let (images, views): (Vec<_>, Vec<_>) =
                FORMATS.into_iter().map(target).collect::<Outcome<_>>()?;
            let info = vk::FramebufferCreateInfo::default().render_pass(pass).attachments(&views);
            let framebuffer = engine
                .device
                .create_framebuffer(&info.width(size.width).height(size.height).layers(1), None)?;
            let (set, layout) = lighting_set(engine, &views[..4])?;
            let picture = Transfer::new(engine, images[4], size, MemoryUse::Readback)?;
            let mut passes =
                Self { engine, size, pass, framebuffer, set, layout, pipelines: Default::default(), picture };
            passes.pipelines = [
                passes.fullscreen(0, &spirv!("examples/soil.frag"))?,
                passes.fullscreen(1, &spirv!("examples/lighting.frag"))?,
            ];
            Ok(passes)
        }
    }

    unsafe fn fullscreen(&self, subpass: u32, fragment: &[u32]) -> Outcome<vk::Pipeline> {
        let (device, size) = (&self.engine.device, self.size);
        let stage = |stage, code: &[u32]| {
            let module = unsafe {
                device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None)
            };
            module.map(|module| {
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
            })
        };
        let stages =
            [stage(vk::ShaderStageFlags::VERTEX, &spirv!("fullscreen.vert"))?, stage(FRAGMENT, fragment)?];
        let (viewports, scissors) = (
            [vk::Viewport::default().width(size.width as f32).height(size.height as f32).max_depth(1.0)],
            [size.into()],
        );
        let writes = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA); 3];
        let input = Default::default();
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(ONE_SAMPLE);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(true)
            .depth_compare_op(vk::CompareOp::ALWAYS);
        let blend = vk::PipelineColorBlendStateCreateInfo::default()
            .attachments(&writes[..if subpass == 0 { 3 } else { 1 }]);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .layout(self.layout)
            .render_pass(self.pass)
            .subpass(subpass);
        Ok(unsafe { device.create_graphics_pipelines(Default::default(), &[info], None) }
            .map_err(|(_, error)| error)?[0])
    }

    /// Sward: how to draw into the G-buffer.
    pub fn for_grass(&self) -> Outcome<PipelineDesc> {
        let shader = HostShader::new(&spirv!("examples/gbuffer.frag"));
        Ok(PipelineDesc::new(Output::Host, &FORMATS[..3], DEPTH).subpass(self.pass, 0).shader(shader))
    }

    pub unsafe fn record(
        &self,
        [view, projection]: [Mat4; 2],
        lighting: &Lighting,
        draw_grass: impl FnOnce() -> Outcome,
    ) -> Outcome {
        let (device, cmd) = (&self.engine.device, self.engine.cmd);
        let ray_from_clip = (projection * Mat4 { w_axis: Vec4::W, ..view }).inverse();
        let sun = Vec3::from(lighting.to_sun).normalize().extend(view.inverse().w_axis.y);
        let light = Vec3::from(lighting.sun_color).extend(lighting.fog_density);
        let pushed = [&ray_from_clip.to_cols_array()[..], &sun.to_array(), &light.to_array()].concat();
        let fullscreen = |pipeline| unsafe {
            device.cmd_bind_pipeline(cmd, vk::PipelineBindPoint::GRAPHICS, pipeline);
            device.cmd_push_constants(cmd, self.layout, FRAGMENT, 0, bytemuck::cast_slice(&pushed));
            device.cmd_draw(cmd, 3, 1, 0, 0);
        };
        let zeros = [vk::ClearValue::default(); 5];
        let begin = vk::RenderPassBeginInfo::default().render_pass(self.pass).framebuffer(self.framebuffer);
        unsafe {
            device.cmd_begin_render_pass(
                cmd,
                &begin.render_area(self.size.into()).clear_values(&zeros),
                vk::SubpassContents::INLINE,
            );
            fullscreen(self.pipelines[0]);
            draw_grass()?;
            device.cmd_next_subpass(cmd, vk::SubpassContents::INLINE);
            device.cmd_bind_descriptor_sets(
                cmd,
                vk::PipelineBindPoint::GRAPHICS,
                self.layout,
                0,
                &[self.set],
                &[],
            );
            fullscreen(self.pipelines[1]);
            device.cmd_end_render_pass(cmd);
        }
        Ok(())
    }

    /// The last frame's light, four channels to a pixel.
    pub unsafe fn picture(&self) -> Outcome<Vec<f32>> {
        unsafe { self.picture.read() }
    }
}
