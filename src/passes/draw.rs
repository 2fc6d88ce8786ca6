//! Draws a view's blades inside one of the host's render passes.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;

use super::layouts::Layouts;
use super::plants::{PLANT_ATTRIBUTES, Part};
use super::shapes::GROUND_INDICES;
use super::structs::{Batch, Draw, Shapes};
use super::variants::{Tier, Uses, Variant, drawing, lights_corners};
use super::work::{BatchWork, ViewWork};
use crate::camera::Raster;
use crate::constants::{self};
use crate::field::kinds::Geometry;
use crate::gpu::commands::Counted;
use crate::gpu::compiler::{Compiler, Pipelines, Planned};
use crate::gpu::pipeline::{self, Blend, shader};
use crate::gpu::{Buffer, Commands, Gpu, GraphicsDesc, Owned, Shader};
use crate::{DepthOrder, Features, Output, PipelineDesc, Result};

pub struct DrawPass {
    pub desc: Arc<PipelineDesc>,
    pub pipelines: Pipelines<Variant>,
    /// Sward's two sets, then any of the host's.
    pub layout: Arc<Owned<vk::PipelineLayout>>,
    /// Whether its colour attachment can be blended into.
    can_blend: bool,
    gpu: Arc<Gpu>,
}

impl DrawPass {
    pub fn new(gpu: &Arc<Gpu>, layouts: &Layouts, desc: &PipelineDesc, can_blend: bool) -> Result<Self> {
        let host = desc.shader.clone().unwrap_or_default();
        let sets = [&[*layouts.view.handle, *layouts.field.handle], &host.set_layouts[..]].concat();
        let constants = vk::PushConstantRange {
            stage_flags: vk::ShaderStageFlags::FRAGMENT,
            offset: 0,
            size: host.push_constant_bytes,
        };
        let layout =
            pipeline::layout(gpu, "draw", &sets, Some(constants).filter(|range| range.size > 0).as_slice())?;
        Ok(Self {
            desc: Arc::new(desc.clone()),
            pipelines: Pipelines::default(),
            layout: Arc::new(layout),
            can_blend,
            gpu: gpu.clone(),
        })
    }

    fn variants(&self, need: Variant) -> [Variant; 2] {
        if self.desc.output == Output::DepthPyramid {
            [Variant::default(); 2]
        } else {
            drawing(need, &self.desc)
        }
    }

    /// Plans what it has even with no field: the pyramid's picture, or one variant by which a fault in a host's shader shows.
    pub fn plan_alone(&mut self, compiler: &Compiler) {
        if matches!(self.desc.output, Output::DepthPyramid | Output::Host) {
            self.plan(compiler, Variant::default());
        }
    }

    fn plan(&mut self, compiler: &Compiler, need: Variant) {
        let variant = self.variants(need)[0];
        self.pipelines.plan(compiler, variant, || {
            let (gpu, layout, desc) = (self.gpu.clone(), self.layout.clone(), self.desc.clone());
            let can_blend = self.can_blend;
            Planned::new(move || build(&gpu, **layout, &desc, variant, can_blend))
        });
    }

    /// Plans the pipelines for a batch, in every sort of view.
    pub fn plan_for(&mut self, compiler: &Compiler, batch: Variant, uses: Uses) {
        if batch.is_ground && !self.desc.shows_ground() {
            return;
        }
        for depth_order in [DepthOrder::Standard, fixed_order(&self.gpu, DepthOrder::Reversed)] {
            let needs = tiers(batch).flat_map(|tier| uses.in_drawing(Variant { tier, depth_order, ..batch }));
            needs.for_each(|need| self.plan(compiler, need));
        }
    }

    pub fn pipeline(&self, need: Variant) -> Result<vk::Pipeline> {
        self.pipelines.first_of(self.variants(need))
    }

    /// Reads the draw commands and the blades. `is_hosts` says whether the host paints a field's far ground.
    pub fn record(
        &self,
        commands: Commands,
        features: Features,
        shared_indices: &Buffer,
        view: &ViewWork,
        raster: Raster,
        is_hosts: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let (device, cmd, point) = (commands.device(), commands.buffer, vk::PipelineBindPoint::GRAPHICS);
        if self.desc.output == Output::DepthPyramid {
            let pipeline = self.pipeline(Variant::default())?;
            commands.bind_graphics(pipeline, raster.viewport, vk::CompareOp::ALWAYS);
            unsafe { device.cmd_bind_descriptor_sets(cmd, point, **self.layout, 0, &[view.set], &[0]) };
            commands.draw_vertices(3);
            return Ok(());
        }
        let depth_order = fixed_order(commands.gpu, raster.depth_order);
        let bind = |variant| -> Result<()> {
            let pipeline = self.pipeline(Variant { depth_order, ..variant })?;
            commands.bind_graphics(pipeline, raster.viewport, raster.depth_order.test());
            if has_depth_bias(&self.desc) {
                let [constant, clamp, slope] = raster.depth_bias;
                unsafe { device.cmd_set_depth_bias(cmd, constant, clamp, slope) };
            }
            Ok(())
        };
        // Turf and the far ground go last: their fragments are the dearest, and what stands in them hides some.
        let of_kind = |is_turf| {
            view.batches.iter().filter(move |batch| batch.variant.kind.traits().is_turf() == is_turf)
        };
        for batch in of_kind(false).chain(of_kind(true)) {
            let mut field = view.fields[batch.field];
            if let Some(plant) = batch.plant {
                view.bind_field_to(commands, point, **self.layout, 0, &field);
                bind(batch.variant)?;
                unsafe {
                    device.cmd_bind_vertex_buffers(cmd, 0, &[plant.vertices], &[0]);
                    device.cmd_bind_index_buffer(cmd, plant.indices, 0, vk::IndexType::UINT32);
                }
                Draws::of_parts(view, batch).record(commands, features, view);
                field.set = plant.set;
            }
            view.bind_field_to(commands, point, **self.layout, 0, &field);
            unsafe { device.cmd_bind_index_buffer(cmd, *shared_indices.handle, 0, vk::IndexType::UINT16) };
            let lists = batch.shapes.tier_lists;
            for tier in Tier::ALL.into_iter().filter(|&tier| lists[tier as usize] < lists[tier as usize + 1])
            {
                bind(Variant { tier, ..batch.variant })?;
                Draws::of_tier(view, batch, tier).record(commands, features, view);
            }
        }
        for ground in view.grounds.iter().filter(|ground| self.desc.shows_ground() && !is_hosts(ground.field))
        {
            view.bind_field_to(commands, point, **self.layout, 0, &view.fields[ground.field]);
            bind(ground.variant)?;
            let (first, count) = (ground.range.start, ground.range.len() as u32);
            commands.gpu.tally.add(Counted::Draw);
            unsafe {
                if ground.variant.surface == constants::SURFACE_MESH {
                    device.cmd_draw(cmd, 3 * count, 1, 3 * first, 0);
                } else {
                    device.cmd_bind_index_buffer(cmd, *shared_indices.handle, 0, vk::IndexType::UINT16);
                    device.cmd_draw_indexed(cmd, GROUND_INDICES, count, 0, 0, first);
                }
            }
        }
        Ok(())
    }
}

/// The depth order that a pipeline is made for, so as to draw in `order`.
fn fixed_order(gpu: &Gpu, order: DepthOrder) -> DepthOrder {
    if gpu.has_dynamic_depth_test { DepthOrder::default() } else { order }
}

/// Whether it may draw into a shadow map.
fn has_depth_bias(desc: &PipelineDesc) -> bool {
    desc.casts() || desc.output == Output::Host
}

fn tiers(variant: Variant) -> impl Iterator<Item = Tier> {
    Tier::ALL.into_iter().filter(move |&tier| {
        tier == Tier::Wide
            || variant.kind.traits().has_close_shapes
            || Variant { tier, ..variant }.is_impostor()
    })
}

fn build(
    gpu: &Arc<Gpu>,
    layout: vk::PipelineLayout,
    desc: &PipelineDesc,
    variant: Variant,
    can_blend: bool,
) -> Result<Owned<vk::Pipeline>> {
    let (output, is_multiview) = (desc.output, desc.view_mask != 0);
    let traits = variant.kind.traits();
    let blends = variant.is_ground && output == Output::Lit && can_blend;
    let has_soft_edges =
        (variant.is_textured && traits.is_cut_out) || (variant.is_ground && output == Output::Host);
    let has_holes = has_soft_edges || !matches!(traits.geometry, Geometry::Strips(_));
    let is_lit_at_corners = variant.tier != Tier::Wide && lights_corners(output, variant);
    let vertex = match traits.geometry {
        _ if output == Output::DepthPyramid => shader!("fullscreen.vert"),
        _ if variant.is_ground => shader!("draw_ground.vert", multiview: is_multiview),
        Geometry::Strips(_) if output == Output::Depth && !has_holes => {
            shader!("draw_depth.vert", multiview: is_multiview)
        }
        Geometry::Strips(_) if is_lit_at_corners => shader!("draw_narrow.vert", multiview: is_multiview),
        Geometry::Strips(_) => shader!("draw_blades.vert", multiview: is_multiview),
        Geometry::Meshes if variant.is_impostor() => shader!("draw_impostors.vert", multiview: is_multiview),
        Geometry::Meshes => shader!("draw_meshes.vert", multiview: is_multiview),
        Geometry::Turf => shader!("draw_shell.vert", multiview: is_multiview),
    };
    let alpha_to_coverage =
        has_soft_edges && desc.alpha_to_coverage && desc.samples != vk::SampleCountFlags::TYPE_1;
    let fragment = match (output, &desc.shader) {
        (_, Some(host)) => {
            Some(Shader { name: "the host's shader", spirv: bytemuck::cast_slice(&host.spirv) })
        }
        (Output::Depth, _) if alpha_to_coverage => Some(shader!("draw_soft_cutout.frag")),
        (Output::Depth, _) => has_holes.then_some(shader!("draw_cutout.frag")),
        (Output::Lit, _) if is_lit_at_corners => Some(shader!("draw_narrow.frag")),
        (Output::Lit, _) => Some(shader!("draw_color.frag")),
        (Output::DepthPyramid, _) => Some(shader!("draw_pyramid.frag")),
        _ => Some(shader!("draw_debug.frag")),
    };
    let show = match output {
        Output::Lod => constants::SHOW_LOD,
        Output::Normals => constants::SHOW_NORMALS,
        Output::Motion => constants::SHOW_MOTION,
        _ => constants::SHOW_COVERAGE,
    };

    let more = [
        [constants::ID_SHOW, show],
        [constants::ID_ALPHA_TO_COVERAGE, alpha_to_coverage.into()],
        // Motion is for every pixel that the colour may have touched.
        [constants::ID_BLENDS, (blends || output == Output::Motion).into()],
    ];
    let hosts = desc.shader.as_ref().map_or(&[][..], |shader| &shader.constants);
    GraphicsDesc {
        fragment,
        constants: &[&variant.constants()[..], &more, hosts].concat(),
        attributes: if matches!(traits.geometry, Geometry::Meshes) && !variant.is_impostor() {
            &PLANT_ATTRIBUTES
        } else {
            &[]
        },
        color_formats: &desc.color_formats,
        depth_format: desc.depth_format,
        stencil_format: desc.stencil_format,
        samples: desc.samples,
        writes_depth: desc.writes_depth && !matches!(output, Output::Overdraw | Output::DepthPyramid),
        depth_test: if output == Output::DepthPyramid {
            vk::CompareOp::ALWAYS
        } else {
            variant.depth_order.test()
        },
        has_depth_bias: has_depth_bias(desc),
        clamps_depth: desc.depth_clamp,
        stencil: desc.stencil,
        blend: match output {
            Output::Depth => Blend::Discard,
            Output::Overdraw => Blend::Add,
            _ if blends => Blend::Over,
            _ => Blend::Replace,
        },
        alpha_to_coverage,
        subpass: desc.subpass,
        view_mask: desc.view_mask,
        ..GraphicsDesc::new(&variant.name(&format!("draw {output:?}")), layout, vertex)
    }
    .build(gpu)
}

/// Indexed indirect draws, `stride` bytes apart. The view's commands say how many of them there are.
struct Draws {
    first: (vk::Buffer, u64),
    stride: u32,
    most: u32,
    count_offset: u64,
}

impl Draws {
    fn of_tier(view: &ViewWork, batch: &BatchWork, tier: Tier) -> Self {
        let [first, end] = [0, 1].map(|next| 2 * batch.shapes.tier_lists[tier as usize + next]);
        let (stride, start) = (size_of::<Draw>() as u32, batch.commands_offset());
        Self {
            first: (view.commands, start + offset_of!(Batch, draws) as u64 + u64::from(first * stride)),
            stride,
            most: end - first,
            count_offset: start + offset_of!(Batch, draw_counts) as u64 + 4 * tier as u64,
        }
    }

    /// A part with no plants has no instances. These need no count, but lavapipe 22.3 would use the last one that it was given.
    fn of_parts(view: &ViewWork, batch: &BatchWork) -> Self {
        let stride = size_of::<Part>() as u32;
        Self {
            first: (view.parts.0, view.parts.1 + u64::from(batch.shapes.first_part * stride)),
            stride,
            most: batch.shapes.parts,
            count_offset: (batch.number as usize * size_of::<Shapes>() + offset_of!(Shapes, parts)) as u64,
        }
    }

    fn record(self, commands: Commands, features: Features, view: &ViewWork) {
        let (device, cmd, Self { first: (buffer, first), stride, most, count_offset }) =
            (commands.device(), commands.buffer, self);
        // Without multiDrawIndirect a count above 1 is invalid, in a buffer too.
        let per_call = if features.multi_draw_indirect { most } else { 1 };
        for offset in (0..most).step_by(per_call as usize).map(|index| first + u64::from(index * stride)) {
            commands.gpu.tally.add(Counted::Draw);
            unsafe {
                if features.multi_draw_indirect && features.draw_indirect_count {
                    device.cmd_draw_indexed_indirect_count(
                        cmd,
                        buffer,
                        offset,
                        view.commands,
                        count_offset,
                        per_call,
                        stride,
                    )
                } else {
                    device.cmd_draw_indexed_indirect(cmd, buffer, offset, per_call, stride)
                }
            }
        }
    }
}
