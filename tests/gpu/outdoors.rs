//! A bare host with ground of its own, and a view with the default budget.

use std::sync::Arc;

use ash::vk;
use glam::dcamera::rh::{proj::vulkan as projections, view::look_at_mat4};
use glam::{DMat4, DVec3, Vec3, Vec4, vec3};
use sward::demo::gpu::{Access, Buffer, GraphicsDesc, Owned, Uploads, pipeline};
use sward::demo::offscreen::Picture;
use sward::*;

use crate::bare_host::*;
use crate::rig::shader;

pub const SOIL: Vec3 = vec3(0.2, 0.13, 0.07);

/// Three corners, each a position and the light that leaves it.
pub type Triangle = [[Vec3; 2]; 3];

/// A square of ground about the origin, in so many quads a side.
pub fn ground(side: f32, quads: u16, height: impl Fn(f32, f32) -> f32, light: Vec3) -> Vec<Triangle> {
    let corner = |column: u16, row: u16| {
        let [x, z] = [column, row].map(|index| side * (f32::from(index) / f32::from(quads) - 0.5));
        [vec3(x, height(x, z), z), light]
    };
    let cells = (0..quads).flat_map(|row| (0..quads).map(move |column| (column, row)));
    let halves = [[(0, 0), (0, 1), (1, 0)], [(1, 0), (0, 1), (1, 1)]];
    cells
        .flat_map(|(x, z)| halves.map(|half| half.map(|(across, down)| corner(x + across, z + down))))
        .collect()
}

/// `view_from_world` and `clip_from_view`, for reversed depth.
pub fn looking(eye: [f64; 3], target: [f64; 3], degrees: f64) -> [DMat4; 2] {
    [
        look_at_mat4(eye.into(), target.into(), DVec3::Y),
        projections::perspective_infinite_reverse(degrees.to_radians(), 16.0 / 9.0, 0.1),
    ]
}

/// Of a leaf rather than of soil, sky or nothing.
pub fn is_green(pixel: &Vec4) -> bool {
    pixel.y > 1.05 * pixel.x && pixel.y > pixel.z
}

pub fn share<'a>(pixels: impl IntoIterator<Item = &'a Vec4>, test: impl Fn(&Vec4) -> bool) -> f64 {
    crate::rig::mean(pixels.into_iter().map(|pixel| f64::from(test(pixel))))
}

/// Linear pixels as a picture that is `shrunk` times smaller along each side.
pub fn displayed(pixels: &[Vec4], [width, height]: [u32; 2], shrunk: u32) -> Picture {
    let size = [width / shrunk, height / shrunk];
    let pixel = |at: u32| {
        let first = (at / size[0] * width + at % size[0]) * shrunk;
        let parts =
            (0..shrunk * shrunk).map(|part| pixels[(first + part / shrunk * width + part % shrunk) as usize]);
        let light = parts.sum::<Vec4>().with_w(1e3) / (shrunk * shrunk) as f32;
        light.to_array().map(|light| {
            (255.0 * (12.92 * light).min(1.055 * light.max(0.0031).powf(1.0 / 2.4) - 0.055)).round() as u8
        })
    };
    Picture { size, pixels: (0..size[0] * size[1]).map(pixel).collect() }
}

struct Scenery {
    vertices: Arc<Buffer>,
    count: u32,
    pipeline: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    paints: bool,
}

pub struct Outdoors {
    scenery: Option<Scenery>,
    pub host: Host,
}

impl Outdoors {
    pub fn new(size: [u32; 2], samples: u32, field: &Field) -> Self {
        let color = vk::Format::R16G16B16A16_SFLOAT;
        let mut host = Host::new(
            Config { size, samples, color, depth_order: DepthOrder::Reversed, ..Config::default() },
            field,
        );
        host.grass.remove_view(host.view).unwrap();
        host.view = host.grass.add_view(&ViewDesc::default()).unwrap();
        let mut clear = Lighting::default();
        clear.fog_density = 0.0;
        host.grass.set_lighting(&clear).unwrap();
        Self { scenery: None, host }
    }

    /// With `paints`, its shader calls `sward_ground`.
    pub fn set_scenery(&mut self, triangles: &[Triangle], paints: bool) {
        let (host, mut uploads) = (&self.host, Uploads::default());
        let gpu = &host.context.gpu;
        let vertices = uploads
            .buffer(gpu, "scenery", vk::BufferUsageFlags::VERTEX_BUFFER, bytemuck::cast_slice(triangles))
            .unwrap();
        host.upload(
            &uploads,
            Access::new(vk::PipelineStageFlags2::VERTEX_INPUT, vk::AccessFlags2::VERTEX_ATTRIBUTE_READ),
        );
        let sets = if paints { host.grass.set_layouts().to_vec() } else { Vec::new() };
        let pushed = vk::PushConstantRange { stage_flags: vk::ShaderStageFlags::VERTEX, offset: 0, size: 80 };
        let layout = pipeline::layout(gpu, "scenery", &sets, &[pushed]).unwrap();
        let config = &host.target.config;
        let desc = GraphicsDesc {
            fragment: Some(if paints {
                shader!("tests/scenery_painted.frag")
            } else {
                shader!("tests/scenery.frag")
            }),
            attributes: &[(vk::Format::R32G32B32_SFLOAT, 12); 2],
            color_formats: &[config.color],
            depth_format: config.depth,
            samples: vk::SampleCountFlags::from_raw(config.samples),
            depth_test: vk::CompareOp::GREATER_OR_EQUAL,
            ..GraphicsDesc::new("scenery", *layout, shader!("tests/scenery.vert"))
        };
        let (pipeline, count) = (desc.build(gpu).unwrap(), 3 * triangles.len() as u32);
        self.scenery = Some(Scenery { vertices, count, pipeline, layout, paints });
    }

    /// One frame: the host's triangles, and then the grass.
    pub fn frame(&mut self, matrices: [DMat4; 2], off: &[Stage], pipeline: Option<PipelineId>) -> Vec<Vec4> {
        let Self { scenery, host } = self;
        let camera =
            off.iter().fold(host.camera(matrices[0], matrices[1]), |camera, &stage| camera.without(stage));
        let (view, field, [width, height]) = (host.view, host.field, host.target.config.size);
        host.submit(&[Cull::camera(view, &camera)], |commands, grass| unsafe {
            if let Some(Scenery { vertices, count, pipeline, layout, paints }) = scenery {
                let viewport =
                    vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0);
                commands.bind_graphics(**pipeline, viewport, vk::CompareOp::GREATER_OR_EQUAL);
                if *paints {
                    grass
                        .bind_sets(commands.buffer, vk::PipelineBindPoint::GRAPHICS, **layout, 0, view, field)
                        .unwrap();
                }
                let clip_from_world = (matrices[1] * matrices[0]).as_mat4().to_cols_array_2d();
                let pushed: [[f32; 4]; 5] = std::array::from_fn(|column| {
                    clip_from_world
                        .get(column)
                        .copied()
                        .unwrap_or(matrices[0].inverse().w_axis.as_vec4().into())
                });
                commands.push(**layout, vk::ShaderStageFlags::VERTEX, &pushed);
                commands.device().cmd_bind_vertex_buffers(commands.buffer, 0, &[*vertices.handle], &[0]);
                commands.draw_vertices(*count);
            }
            pipeline.into_iter().for_each(|pipeline| grass.draw(commands.buffer, view, pipeline).unwrap());
        });
        host.finish()
    }

    /// Once the budget has settled.
    pub fn picture(&mut self, matrices: [DMat4; 2], off: &[Stage], pipeline: PipelineId) -> Vec<Vec4> {
        for _ in 0..12 {
            self.frame(matrices, off, None);
            if self.host.stats().is_settled {
                return self.frame(matrices, off, Some(pipeline));
            }
        }
        panic!("the budget does not settle: {:?}", self.host.stats())
    }

    pub fn lit(&mut self, matrices: [DMat4; 2]) -> Vec<Vec4> {
        self.picture(matrices, &[], self.host.lit)
    }

    /// With a shader of the host's, which writes the albedo.
    pub fn gbuffer(&mut self) -> PipelineId {
        let shader = HostShader::new(&bytemuck::pod_collect_to_vec(shader!("tests/albedo.frag").spirv));
        unsafe { self.host.grass.add_pipeline(&self.host.target.pipeline_desc(Output::Host).shader(shader)) }
            .unwrap()
    }
}

pub const EVERY_BLADE: [Stage; 3] = [Stage::Distance, Stage::Lod, Stage::Blend];
