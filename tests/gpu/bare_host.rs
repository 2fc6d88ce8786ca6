//! A bare host that can differ from the demo in every way that the contract allows. Its only geometry is a
//! wall across the left of the picture.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::dcamera::rh::{proj::vulkan as projections, view::look_at_mat4};
use glam::{DMat4, DVec3, Vec4};
use sward::*;

use crate::function_table;
use crate::rig::{LeakCheck, Verdict, validated_context};
use crate::spy_allocator::Spy;
use sward::demo::engine::attachments::{State, kept};
use sward::demo::gpu::{Commands, Image, ImageDesc, Owned, image};
use sward::demo::offscreen::read_image;
use sward::demo::vulkan::{Context, Frames};

pub const SIZE: [u32; 2] = [192, 108];
pub const WIDTH: usize = SIZE[0] as usize;

#[derive(Clone)]
pub struct Config {
    pub size: [u32; 2],
    pub color: vk::Format,
    pub depth: vk::Format,
    pub samples: u32,
    pub has_render_pass: bool,
    pub is_stereo: bool,
    pub frames_in_flight: u32,
    pub depth_order: DepthOrder,
    /// The wall's depth, if there is one.
    pub wall: Option<f32>,
    pub adjust: fn(&mut RendererDesc),
}

impl Config {
    /// With every pipeline made when an engine's would be, for a test that counts them or makes them fail.
    pub fn eager() -> Self {
        Self {
            adjust: |desc| (desc.compiling, desc.compile_threads) = (Compiling::InCalls, 1),
            ..Self::default()
        }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            size: SIZE,
            color: vk::Format::R32G32B32A32_SFLOAT,
            depth: vk::Format::D32_SFLOAT,
            samples: 1,
            has_render_pass: false,
            is_stereo: false,
            frames_in_flight: 1,
            depth_order: DepthOrder::Standard,
            wall: None,
            adjust: |_| {},
        }
    }
}

pub fn view_matrix() -> DMat4 {
    look_at_mat4(DVec3::new(1.0, 1.7, 8.0), DVec3::new(0.0, 0.0, 0.0), DVec3::Y)
}

pub fn projection() -> DMat4 {
    projections::perspective(1.0, 16.0 / 9.0, 0.5, 100.0)
}

/// For a test of the blades themselves, with nothing drawn between them.
pub fn blades_alone(mut field: Field) -> Field {
    field.far_ground = FarGround::Host;
    field
}

pub fn small_field() -> Field {
    Field::new(Terrain::new([24.0, 24.0]), [Species::default()])
}

/// The attachments, and the passes into them.
pub struct Target {
    classic: Option<(Owned<vk::Framebuffer>, Owned<vk::RenderPass>)>,
    /// For each eye.
    depth_aspects: Vec<Owned<vk::ImageView>>,
    depth: Image,
    multisampled: Option<Image>,
    color: Image,
    pub config: Config,
}

impl Target {
    pub fn new(context: &Context, config: &Config) -> Self {
        let (gpu, samples) = (&context.gpu, vk::SampleCountFlags::from_raw(config.samples));
        let image = |format, samples, usage| {
            let desc = ImageDesc {
                samples,
                usage,
                layers: config.is_stereo.then_some(2),
                ..ImageDesc::sampled(format, config.size)
            };
            Image::new(gpu, "target", desc).unwrap()
        };
        let color =
            image(config.color, vk::SampleCountFlags::TYPE_1, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC);
        let multisampled =
            (config.samples > 1).then(|| image(config.color, samples, Usage::COLOR_ATTACHMENT));
        let depth = image(config.depth, samples, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED);
        let range = depth.desc.whole().aspect_mask(vk::ImageAspectFlags::DEPTH).layer_count(1);
        let aspect = |eye| {
            image::view(
                gpu,
                "depth",
                *depth.handle,
                config.depth,
                vk::ImageViewType::TYPE_2D,
                range.base_array_layer(eye),
            )
            .unwrap()
        };
        let depth_aspects = (0..=u32::from(config.is_stereo)).map(aspect).collect();

        // The grass is in the second of two subpasses.
        let classic = config.has_render_pass.then(|| unsafe {
            let images: Vec<&Image> = [&depth].into_iter().chain(&multisampled).chain([&color]).collect();
            let layout = |index: usize| if index == 0 { State::DEPTH.1 } else { State::COLOR.1 };
            let attachments = Vec::from_iter(images.iter().enumerate().map(|(index, image)| {
                let info = vk::AttachmentDescription::default()
                    .format(image.desc.format)
                    .samples(image.desc.samples);
                let load = if index == 1 { vk::AttachmentLoadOp::CLEAR } else { vk::AttachmentLoadOp::LOAD };
                info.load_op(load).initial_layout(layout(index)).final_layout(layout(index))
            }));
            let [depth, color, resolve] = [0, 1, 2]
                .map(|index| [vk::AttachmentReference { attachment: index as u32, layout: layout(index) }]);
            let second = vk::SubpassDescription::default()
                .color_attachments(&color)
                .depth_stencil_attachment(&depth[0]);
            let subpasses = [
                Default::default(),
                if multisampled.is_some() { second.resolve_attachments(&resolve) } else { second },
            ];
            let pass = gpu
                .device
                .create_render_pass(
                    &vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses),
                    None,
                )
                .unwrap();
            let views = Vec::from_iter(images.iter().map(|image| *image.view));
            let info = vk::FramebufferCreateInfo::default()
                .render_pass(pass)
                .attachments(&views)
                .width(config.size[0])
                .height(config.size[1])
                .layers(1);
            (
                Owned::new(gpu, gpu.device.create_framebuffer(&info, None).unwrap(), "host"),
                Owned::new(gpu, pass, "host"),
            )
        });
        Self { classic, depth_aspects, depth, multisampled, color, config: config.clone() }
    }

    pub fn pipeline_desc(&self, output: Output) -> PipelineDesc {
        let mut desc = PipelineDesc::new(output, &[self.config.color], self.config.depth)
            .samples(self.depth.desc.samples);
        desc.subpass = self.classic.as_ref().map(|(_, pass)| (**pass, 1));
        desc.view_mask = if self.config.is_stereo { 0b11 } else { 0 };
        desc
    }

    pub fn occluders(&self) -> Occluders {
        self.occluders_of(0)
    }

    pub fn occluders_of(&self, eye: usize) -> Occluders {
        Occluders::new(*self.depth_aspects[eye], State::OCCLUDERS.1, self.depth.desc.samples)
    }

    fn rendering(&self) -> vk::RenderingInfo<'static> {
        let area = vk::Extent2D { width: self.config.size[0], height: self.config.size[1] }.into();
        vk::RenderingInfo::default().render_area(area).layer_count(1).view_mask(if self.config.is_stereo {
            0b11
        } else {
            0
        })
    }

    /// Clears depth, draws the wall, and leaves it ready to cull against.
    pub fn record_depth(&self, commands: Commands) {
        let (device, cmd, [width, height]) = (commands.device(), commands.buffer, self.config.size);
        let value =
            |depth| vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil: 0 } };
        let far = value(f32::from(self.config.depth_order == DepthOrder::Standard));
        let attachment =
            kept(*self.depth.view, State::DEPTH).load_op(vk::AttachmentLoadOp::CLEAR).clear_value(far);
        commands.dependency(&[], &[State::DEPTH.discarded().to(State::DEPTH, &self.depth)]);
        unsafe {
            device.cmd_begin_rendering(cmd, &self.rendering().depth_attachment(&attachment));
            if let Some(depth) = self.config.wall {
                let wall = vk::ClearAttachment {
                    aspect_mask: vk::ImageAspectFlags::DEPTH,
                    color_attachment: 0,
                    clear_value: value(depth),
                };
                let rect = vk::Extent2D { width: width / 3, height }.into();
                device.cmd_clear_attachments(
                    cmd,
                    &[wall],
                    &[vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 }],
                );
            }
            device.cmd_end_rendering(cmd);
        }
        commands.dependency(&[], &[State::DEPTH.to(State::OCCLUDERS, &self.depth)]);
    }

    pub fn record_color(&self, commands: Commands, draw: impl FnOnce()) {
        let (device, cmd) = (commands.device(), commands.buffer);
        let colors = self
            .multisampled
            .iter()
            .chain([&self.color])
            .map(|image| State::COLOR.discarded().to(State::COLOR, image));
        commands
            .dependency(&[], &Vec::from_iter(colors.chain([State::OCCLUDERS.to(State::DEPTH, &self.depth)])));
        unsafe {
            if let Some((framebuffer, pass)) = &self.classic {
                let zeros = [vk::ClearValue::default(); 2];
                let info = vk::RenderPassBeginInfo::default()
                    .render_pass(**pass)
                    .framebuffer(**framebuffer)
                    .clear_values(&zeros);
                device.cmd_begin_render_pass(
                    cmd,
                    &info.render_area(self.rendering().render_area),
                    vk::SubpassContents::INLINE,
                );
                device.cmd_next_subpass(cmd, vk::SubpassContents::INLINE);
                draw();
                return device.cmd_end_render_pass(cmd);
            }
            let mut color = kept(*self.multisampled.as_ref().unwrap_or(&self.color).view, State::COLOR)
                .load_op(vk::AttachmentLoadOp::CLEAR);
            if self.multisampled.is_some() {
                color = color
                    .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                    .resolve_image_view(*self.color.view)
                    .resolve_image_layout(State::COLOR.1);
            }
            device.cmd_begin_rendering(
                cmd,
                &self
                    .rendering()
                    .color_attachments(&[color])
                    .depth_attachment(&kept(*self.depth.view, State::DEPTH)),
            );
            draw();
            device.cmd_end_rendering(cmd);
        }
    }

    /// Linear colours, layer after layer.
    pub fn read(&self, context: &Arc<Context>) -> Vec<Vec4> {
        fn linear(byte: u8) -> f32 {
            let value = f32::from(byte) / 255.0;
            if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
        }
        fn texels<T: bytemuck::Pod>(
            context: &Arc<Context>,
            image: &Image,
            decode: fn(T) -> f32,
        ) -> Vec<Vec4> {
            read_image::<[T; 4]>(context, image, State::COLOR)
                .unwrap()
                .into_iter()
                .map(|texel| texel.map(decode).into())
                .collect()
        }
        match self.config.color {
            vk::Format::R8G8B8A8_SRGB => texels(context, &self.color, linear),
            vk::Format::R16G16B16A16_SFLOAT => {
                texels(context, &self.color, |bits| half::f16::from_bits(bits).to_f32())
            }
            _ => texels(context, &self.color, |value: f32| value),
        }
    }
}

pub struct Host {
    pub frames: Frames,
    pub grass: Renderer,
    pub field: FieldId,
    pub view: ViewId,
    pub lit: PipelineId,
    pub target: Target,
    pub time: f64,
    pub spy: LeakCheck,
    pub context: Arc<Context>,
    _verdict: Verdict,
}

/// A renderer on the wrapped function table, with the spy's memory.
pub fn renderer(context: &Context, spy: &Arc<Spy>, config: &Config) -> sward::Result<Renderer> {
    let device = function_table::wrapped(&context.gpu.device);
    let mut desc = context.renderer_desc();
    (desc.device, desc.allocator, desc.frames_in_flight) =
        (&device, Some(spy.clone() as Arc<dyn sward::Allocator>), config.frames_in_flight);
    (desc.features.multiview, desc.features.dynamic_rendering) = (config.is_stereo, !config.has_render_pass);
    desc.compiling = Compiling::OnFirstUse;
    (config.adjust)(&mut desc);
    unsafe { Renderer::new(&desc) }
}

impl Host {
    pub fn new(config: Config, field: &Field) -> Self {
        Self::on(validated_context(), config, field)
    }

    pub fn on((verdict, context): (Verdict, Arc<Context>), config: Config, field: &Field) -> Self {
        let spy = Spy::new(context.gpu.allocator.clone(), 0xff);
        let mut grass = renderer(&context, &spy, &config).unwrap();
        let target = Target::new(&context, &config);
        let mut desc = ViewDesc::new(60_000);
        desc.motion = true;
        Self {
            frames: Frames::new(&context, config.frames_in_flight as usize).unwrap(),
            field: grass.add_field(field).unwrap(),
            view: grass.add_view(&desc).unwrap(),
            lit: unsafe { grass.add_pipeline(&target.pipeline_desc(Output::Lit)) }.unwrap(),
            grass,
            target,
            time: 2.0,
            spy: LeakCheck(spy),
            context,
            _verdict: verdict,
        }
    }

    pub fn pipeline(&mut self, output: Output) -> PipelineId {
        unsafe { self.grass.add_pipeline(&self.target.pipeline_desc(output)) }.unwrap()
    }

    pub fn camera(&self, view_from_world: DMat4, clip_from_view: DMat4) -> Camera {
        Camera::new(
            view_from_world.to_cols_array(),
            clip_from_view.to_cols_array(),
            self.target.config.size,
            self.target.config.depth_order,
        )
    }

    pub fn usual_camera(&self) -> Camera {
        self.camera(view_matrix(), projection())
    }

    /// Submits a frame without waiting for it.
    pub fn submit(&mut self, culls: &[Cull], draw: impl FnOnce(Commands, &Renderer)) {
        let Self { frames, grass, target, time, .. } = self;
        let record = |commands: Commands| unsafe {
            grass.begin_frame(commands.buffer, *time)?;
            target.record_depth(commands);
            grass.cull(commands.buffer, culls)?;
            target.record_color(commands, || draw(commands, grass));
            Ok(())
        };
        frames.submit(&[], &[], record).unwrap();
    }

    pub fn finish(&mut self) -> Vec<Vec4> {
        self.context.wait_idle();
        unsafe { self.grass.finish_frames() };
        self.target.read(&self.context)
    }

    /// Draws one camera, culled against the wall.
    pub fn picture(&mut self, camera: &Camera, pipeline: PipelineId) -> Vec<Vec4> {
        let view = self.view;
        for _ in 0..self.target.config.frames_in_flight {
            self.submit(
                &[Cull::camera(view, camera).occluders(self.target.occluders())],
                |commands, grass| unsafe {
                    grass.draw(commands.buffer, view, pipeline).unwrap();
                },
            );
        }
        self.finish()
    }

    pub fn usual_picture(&mut self) -> Vec<Vec4> {
        self.picture(&self.usual_camera(), self.lit)
    }

    /// Where two blades have the same depth. The one that is drawn last shows there, and on a GPU that can be either.
    pub fn ties(&mut self, camera: &Camera) -> Vec<bool> {
        let (view, passes) =
            (self.view, [Output::Depth, Output::Overdraw].map(|output| self.pipeline(output)));
        self.submit(&[Cull::camera(view, camera)], |commands, grass| {
            passes.iter().for_each(|&pass| unsafe { grass.draw(commands.buffer, view, pass) }.unwrap())
        });
        let ties = Vec::from_iter(self.finish().iter().map(|pixel| pixel.x > 1.001));
        passes.into_iter().for_each(|pass| self.grass.remove_pipeline(pass).unwrap());
        assert!(
            ties.iter().filter(|&&is_tied| is_tied).count() * 500 < ties.len(),
            "too many ties to compare"
        );
        ties
    }

    /// A lit picture for others to equal, with `TIED` where they need not.
    pub fn reference(&mut self, camera: &Camera) -> Vec<Vec4> {
        let ties = self.ties(camera);
        let picture = self.picture(camera, self.lit);
        picture.into_iter().zip(ties).map(|(pixel, is_tied)| if is_tied { TIED } else { pixel }).collect()
    }

    pub fn usual_reference(&mut self) -> Vec<Vec4> {
        self.reference(&self.usual_camera())
    }

    pub fn stats(&self) -> Stats {
        self.grass.stats(self.view).unwrap()
    }
}

const TIED: Vec4 = Vec4::new(0.0, 0.0, 0.0, -1.0);

/// Whether a picture is just as a reference is, but for its ties.
pub fn is_same(reference: &[Vec4], picture: &[Vec4]) -> bool {
    reference.len() == picture.len() && reference.iter().zip(picture).all(|(a, b)| *a == TIED || a == b)
}

/// The share of pixels that differ by more than rounding.
pub fn mismatch(first: &[Vec4], second: &[Vec4]) -> f64 {
    assert_eq!(first.len(), second.len());
    assert!(
        first.iter().filter(|pixel| pixel.y > 0.0).count() * 10 > first.len(),
        "there is hardly any grass"
    );
    first
        .iter()
        .zip(second)
        .filter(|(a, b)| {
            **a != TIED
                && !a.truncate().min(glam::Vec3::ONE).abs_diff_eq(b.truncate().min(glam::Vec3::ONE), 0.012)
        })
        .count() as f64
        / first.len() as f64
}

#[track_caller]
pub fn assert_alike(first: &[Vec4], second: &[Vec4], share: f64) {
    assert!(mismatch(first, second) <= share, "{} of the pixels differ", mismatch(first, second));
}
