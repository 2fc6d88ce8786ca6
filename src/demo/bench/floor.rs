//! The driver's floor: Sward's own triangles, in the same passes, with trivial shaders.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage, PipelineBindPoint as Point};

use crate::demo::engine::attachments::{DEPTH_FORMAT, HDR_FORMAT};
use crate::demo::engine::grass::Grass;
use crate::demo::engine::hooks::Hooks;
use crate::demo::engine::world::Lens;
use crate::demo::vulkan::Context;
use crate::gpu::descriptors::SetLayout;
use crate::gpu::pipeline::{self, shader};
use crate::gpu::{Access, Barrier, Binding, Buffer, Commands, Descriptor, GraphicsDesc, Owned, Sets};

/// One view's triangles, in clip space.
struct Captured {
    blades: u32,
    triangles: u32,
    sets: Sets,
    vertices: Buffer,
    indices: Buffer,
}

pub struct Floor {
    views: Vec<Captured>,
    capture: Owned<vk::Pipeline>,
    color: Owned<vk::Pipeline>,
    shadow: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    _set_layout: SetLayout<2>,
}

impl Floor {
    /// With room for what the views of `grass` drew in their last frame.
    pub fn new(context: &Context, grass: &Grass, samples: u32) -> Result<Self> {
        let gpu = &context.gpu;
        let storage =
            Binding { kind: vk::DescriptorType::STORAGE_BUFFER, stages: vk::ShaderStageFlags::COMPUTE };
        let set_layout = SetLayout::new(gpu, "floor", [storage; 2])?;
        let [view_set, field_set] = grass.renderer.set_layouts();
        let layout = pipeline::layout(gpu, "floor", &[view_set, field_set, *set_layout.handle], &[])?;
        let views = grass.views.iter().map(|view| {
            let sward::Stats { drawn, triangles, .. } = grass.renderer.stats(*view).unwrap_or_default();
            let buffer = |bytes, usage| Buffer::on_device(gpu, "floor", bytes, Usage::STORAGE_BUFFER | usage);
            let vertices = buffer(16 * (triangles + 2 * drawn), Usage::VERTEX_BUFFER)?;
            let indices = buffer(12 * triangles, Usage::INDEX_BUFFER)?;
            let sets =
                Sets::filled(gpu, "floor", &set_layout, &[&vertices, &indices].map(Descriptor::buffer))?;
            Ok(Captured { blades: drawn as u32, triangles: triangles as u32, sets, vertices, indices })
        });
        let shadow = GraphicsDesc {
            attributes: &[(vk::Format::R32G32B32A32_SFLOAT, 16)],
            depth_format: DEPTH_FORMAT,
            ..GraphicsDesc::new("floor", *layout, shader!("bench/floor.vert"))
        };
        let color = GraphicsDesc {
            fragment: Some(shader!("bench/floor.frag")),
            color_formats: &[HDR_FORMAT],
            samples: vk::SampleCountFlags::from_raw(samples),
            ..shadow
        };
        Ok(Self {
            views: views.collect::<Result<_>>()?,
            capture: pipeline::compute(gpu, shader!("bench/capture.comp"), *layout, &[])?,
            color: color.build(gpu)?,
            shadow: shadow.build(gpu)?,
            layout,
            _set_layout: set_layout,
        })
    }

    /// Takes the triangles of a frame like that one, once its views are culled.
    pub fn record_capture(&self, commands: Commands, grass: &Grass) -> Result<()> {
        commands.barrier([Barrier(Access::COMPUTE_WRITE, Access::COMPUTE_READ)]);
        commands.bind_compute(*self.capture);
        for (captured, view) in self.views.iter().zip(&grass.views) {
            unsafe {
                grass.renderer.bind_sets(
                    commands.buffer,
                    Point::COMPUTE,
                    *self.layout,
                    0,
                    *view,
                    grass.fields[0],
                )?;
                commands.device().cmd_bind_descriptor_sets(
                    commands.buffer,
                    Point::COMPUTE,
                    *self.layout,
                    2,
                    &captured.sets.handles,
                    &[],
                );
            }
            commands.dispatch(captured.blades.div_ceil(64), 1);
        }
        commands.barrier([Barrier(Access::COMPUTE_WRITE, Access::INDEX_READ.and(Access::ATTRIBUTE_READ))]);
        Ok(())
    }
}

impl Hooks for Floor {
    fn culls_occluded(&self) -> bool {
        false
    }

    fn shades_ground_first(&self) -> bool {
        true
    }

    fn draw_instead(&self, commands: Commands, _: &Grass, view: usize, lens: &Lens) -> Result<bool> {
        let (device, cmd, captured) = (commands.device(), commands.buffer, &self.views[view]);
        let pipeline = if view == 0 { *self.color } else { *self.shadow };
        commands.bind_graphics(pipeline, lens.viewport, vk::CompareOp::GREATER_OR_EQUAL);
        unsafe {
            device.cmd_bind_vertex_buffers(cmd, 0, &[*captured.vertices.handle], &[0]);
            device.cmd_bind_index_buffer(cmd, *captured.indices.handle, 0, vk::IndexType::UINT32);
            device.cmd_draw_indexed(cmd, 3 * captured.triangles, 1, 0, 0, 0);
        }
        Ok(true)
    }
}
