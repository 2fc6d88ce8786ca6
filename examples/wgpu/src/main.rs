//! Sward inside wgpu: a few frames of grass around a wall that wgpu draws, the last of them written to `wgpu.png`. Its
//! argument is the height of the eye, or `window` to show them in one.
//!
//! `grass.rs` has all that is Sward's. This file is what any wgpu program has already.

mod grass;
mod window;

use glam::camera::rh::{proj::directx::perspective_infinite_reverse, view::look_at_mat4};
use glam::{Mat4, Vec3, vec3};
use sward::ash::vk;
use sward::{Camera, DepthOrder, Field, Species, Terrain};
use wgpu::util::DeviceExt;

use grass::Grass;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A row is a whole number of the 256 bytes by which wgpu copies.
const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 1280, height: 720, depth_or_array_layers: 1 };
/// A window takes one of them.
const COLORS: [(wgpu::TextureFormat, vk::Format); 2] = [
    (wgpu::TextureFormat::Rgba8UnormSrgb, vk::Format::R8G8B8A8_SRGB),
    (wgpu::TextureFormat::Bgra8UnormSrgb, vk::Format::B8G8R8A8_SRGB),
];
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const SAMPLES: u32 = 4;

fn main() -> Outcome {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let height = match std::env::args().nth(1).as_deref() {
        Some("window") => return window::run(instance),
        metres => metres.map_or(Ok(1.7), str::parse)?,
    };
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let mut world = World::new(&adapter, COLORS[0], height)?;
    let picture = target(&world.device, COLORS[0].0, 1);
    (0..4).try_for_each(|frame| world.draw(&picture, f64::from(frame) / 60.0))?;
    save(&world.device, &world.queue, picture.texture())
}

struct World {
    grass: Grass,
    scenery: Scenery,
    camera: Camera,
    targets: [wgpu::TextureView; 2],
    queue: wgpu::Queue,
    device: wgpu::Device,
}

impl World {
    fn new(
        adapter: &wgpu::Adapter,
        (color, raw_color): (wgpu::TextureFormat, vk::Format),
        height: f32,
    ) -> Outcome<Self> {
        let (device, queue, features) = grass::request_device(adapter, &Default::default())?;
        let mut grass = Grass::new(&device, features, raw_color, vk::Format::D32_SFLOAT, SAMPLES)?;
        let mut tall = Species::default();
        tall.height = [0.4, 1.15];
        grass.renderer.add_field(&Field::new(Terrain::new([20_000.0; 2]), [tall]))?;

        let eye = vec3(0.0, height, 2.2 * (height - 1.7));
        let view = look_at_mat4(eye, eye + vec3(0.0, -0.12 - 0.02 * (height - 1.7), -1.0), Vec3::Y);
        let projection = perspective_infinite_reverse(1.0, SIZE.width as f32 / SIZE.height as f32, 0.1);
        let size = [SIZE.width, SIZE.height];
        let camera =
            Camera::new(view.to_cols_array(), projection.to_cols_array(), size, DepthOrder::Reversed);
        let (scenery, targets) = (
            Scenery::new(&device, color, projection * view),
            [color, DEPTH].map(|format| target(&device, format, SAMPLES)),
        );
        Ok(Self { grass, scenery, camera, targets, queue, device })
    }

    /// `picture` may be a window's, since only wgpu touches it.
    fn draw(&mut self, picture: &wgpu::TextureView, seconds: f64) -> Outcome {
        let [color, depth] = &self.targets;
        self.queue.submit([self.scenery.draw(&self.device, color, depth)]);
        self.grass.draw(&self.queue, [color, depth], self.camera.clone(), seconds)?;
        self.queue.submit([resolve(&self.device, color, picture)]);
        Ok(())
    }
}

fn target(device: &wgpu::Device, format: wgpu::TextureFormat, sample_count: u32) -> wgpu::TextureView {
    let desc = wgpu::TextureDescriptor {
        label: None,
        size: SIZE,
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    device.create_texture(&desc).create_view(&Default::default())
}

struct Scenery {
    pipeline: wgpu::RenderPipeline,
    camera: wgpu::BindGroup,
}

impl Scenery {
    fn new(device: &wgpu::Device, color: wgpu::TextureFormat, clip_from_world: Mat4) -> Self {
        let module = &device.create_shader_module(wgpu::include_wgsl!("scenery.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(color.into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        let matrix = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: clip_from_world.to_cols_array().map(f32::to_ne_bytes).as_flattened(),
            usage: wgpu::BufferUsages::UNIFORM,
        });
        let camera = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: matrix.as_entire_binding() }],
        });
        Self { pipeline, camera }
    }

    fn draw(
        &self,
        device: &wgpu::Device,
        color: &wgpu::TextureView,
        depth: &wgpu::TextureView,
    ) -> wgpu::CommandBuffer {
        let sky = wgpu::LoadOp::Clear(wgpu::Color { r: 0.6, g: 0.76, b: 1.0, a: 1.0 });
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: color,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: sky, store: wgpu::StoreOp::Store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(0.0),
                    store: wgpu::StoreOp::Store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.camera, &[]);
        pass.draw(0..6, 0..3);
        drop(pass);
        encoder.finish()
    }
}

fn resolve(
    device: &wgpu::Device,
    view: &wgpu::TextureView,
    picture: &wgpu::TextureView,
) -> wgpu::CommandBuffer {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Discard };
    let color =
        wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: Some(picture), ops };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(color)],
        ..Default::default()
    });
    encoder.finish()
}

fn save(device: &wgpu::Device, queue: &wgpu::Queue, picture: &wgpu::Texture) -> Outcome {
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(4 * SIZE.width * SIZE.height),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE.width), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        picture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        SIZE,
    );
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;

    let mut png = png::Encoder::new(std::fs::File::create("wgpu.png")?, SIZE.width, SIZE.height);
    png.set_color(png::ColorType::Rgba);
    Ok(png.write_header()?.write_image_data(&buffer.get_mapped_range(..)?)?)
}
