//! The renderer that Sward is measured against: the stored-blade design.

use std::cell::Cell;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage, PipelineBindPoint as Point, ShaderStageFlags as Stages};
use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::tuning::Tuning;
use crate::demo::engine::attachments::{DEPTH_FORMAT, HDR_FORMAT};
use crate::demo::engine::grass::Grass;
use crate::demo::engine::hooks::Hooks;
use crate::demo::engine::world::Lens;
use crate::demo::vulkan::{Context, Frames};
use crate::gpu::descriptors::SetLayout;
use crate::gpu::pipeline::{self, shader};
use crate::gpu::timer::Timer;
use crate::gpu::{
    Access, Barrier, Binding, Buffer, Commands, Descriptor, Gpu, GraphicsDesc, Owned, Sets, Uploads,
};

const PUSHED: Stages = Stages::from_raw(Stages::COMPUTE.as_raw() | Stages::VERTEX.as_raw());
const GROUP_SIZE: u32 = 128;
/// The corners of each list, as strips: see `stored.glsl`.
const STRIPS: [&[u16]; 4] = [&[36, 37, 90], &[0, 36, 37, 72, 73, 90], FIVE_SEGMENTS, FIVE_SEGMENTS];
const FIVE_SEGMENTS: &[u16] = &[0, 1, 18, 19, 36, 37, 54, 55, 72, 73, 90];
const LISTS: u64 = STRIPS.len() as u64;
const WIDE: u32 = 3;
const DRAW_BYTES: u64 = 20;
/// `SWARD_RECEIVES_SHADOWS`.
const RECEIVES_SHADOWS_ID: u32 = 103;
/// `SWARD_HAS_MAPS` is false: the baseline reads its heights when it stores, and no scene has a wind map.
const NO_MAPS: [u32; 2] = [109, 0];
const NO_PLAY: [u32; 2] = [106, 0];
/// `SWARD_SHADOW_IMAGE` and `SWARD_HAS_LIGHTS`, as Sward has them in these scenes.
const LAYERED_SHADOWS: [u32; 2] = [115, 1];
const NO_LIGHTS: [u32; 2] = [113, 0];
/// `SWARD_FOR_HOST` is false.
const BUILT_IN_LIGHTING: [u32; 2] = [117, 0];

/// `Part` of `stored.glsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Constants {
    eye: [f32; 3],
    first_blade: u32,
    blades: u32,
    list: u32,
    tuning: Tuning,
}

struct Lists {
    sets: Sets,
    lists: Buffer,
    draws: Buffer,
}

/// As many blades as one storage buffer can hold, with their lists for each view.
struct Part {
    constants: Constants,
    views: Vec<Lists>,
    stored: Buffer,
}

pub struct Baseline {
    pub tuning: Cell<Tuning>,
    parts: Vec<Part>,
    is_stored: Cell<bool>,
    indices: Arc<Buffer>,
    counts: Buffer,
    timer: Option<Timer<()>>,
    store: Owned<vk::Pipeline>,
    cull: Owned<vk::Pipeline>,
    wide: Owned<vk::Pipeline>,
    narrow: Owned<vk::Pipeline>,
    shadow: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    _set_layout: SetLayout<3>,
}

fn draw_commands() -> [[u32; 5]; 4] {
    let indices = STRIPS.map(|strip| 3 * (strip.len() as u32 - 2));
    [0, 1, 2, 3].map(|list| [indices[list], 0, indices[..list].iter().sum(), 0, 0])
}

impl Baseline {
    /// The first frame stores the blades, and must have the whole field in range.
    pub fn new(context: &Arc<Context>, grass: &Grass, blades: u32, samples: u32) -> Result<Self> {
        let gpu = &context.gpu;
        let storage = |stages| Binding { kind: vk::DescriptorType::STORAGE_BUFFER, stages };
        let set_layout =
            SetLayout::new(gpu, "baseline", [storage(PUSHED), storage(PUSHED), storage(Stages::COMPUTE)])?;
        let [view_set, field_set] = grass.renderer.set_layouts();
        let constants =
            vk::PushConstantRange { stage_flags: PUSHED, offset: 0, size: size_of::<Constants>() as u32 };
        let layout =
            pipeline::layout(gpu, "baseline", &[view_set, field_set, *set_layout.handle], &[constants])?;

        let per_part = (gpu.limits.max_storage_buffer_range / 32).min(65_535 * GROUP_SIZE);
        let part = |first_blade: u32| {
            let blades = per_part.min(blades - first_blade);
            let stored =
                Buffer::on_device(gpu, "stored blades", 32 * u64::from(blades), Usage::STORAGE_BUFFER)?;
            let view = |index: usize| {
                let count = if index == 0 { LISTS } else { 2 };
                let lists =
                    Buffer::on_device(gpu, "lists", count * 4 * u64::from(blades), Usage::STORAGE_BUFFER)?;
                let usage = Usage::STORAGE_BUFFER
                    | Usage::INDIRECT_BUFFER
                    | Usage::TRANSFER_DST
                    | Usage::TRANSFER_SRC;
                let draws = Buffer::on_device(gpu, "draws", LISTS * DRAW_BYTES, usage)?;
                Ok(Lists {
                    sets: Sets::filled(
                        gpu,
                        "baseline",
                        &set_layout,
                        &[&stored, &lists, &draws].map(Descriptor::buffer),
                    )?,
                    lists,
                    draws,
                })
            };
            let views = (0..grass.views.len()).map(view).collect::<Result<_>>()?;
            Ok(Part { constants: Constants { first_blade, blades, ..Zeroable::zeroed() }, views, stored })
        };
        let parts: Vec<Part> = (0..blades).step_by(per_part as usize).map(part).collect::<Result<_>>()?;

        let mut uploads = Uploads::default();
        let indices: Vec<u16> = STRIPS
            .iter()
            .flat_map(|strip| strip.windows(3))
            .flat_map(|corners| corners.iter().rev().copied())
            .collect();
        let indices =
            uploads.buffer(gpu, "baseline indices", Usage::INDEX_BUFFER, bytemuck::cast_slice(&indices))?;
        Frames::new(context, 1)?.run(|commands| {
            uploads.record(commands, &[Access::INDEX_READ], Access::NONE);
            Ok(())
        })?;
        let shadow = GraphicsDesc {
            depth_format: DEPTH_FORMAT,
            constants: &[NO_MAPS, NO_PLAY],
            ..GraphicsDesc::new("baseline", *layout, shader!("bench/shadow.vert"))
        };
        let constants = [
            NO_MAPS,
            NO_PLAY,
            LAYERED_SHADOWS,
            NO_LIGHTS,
            BUILT_IN_LIGHTING,
            [RECEIVES_SHADOWS_ID, (grass.views.len() > 1).into()],
        ];
        let wide = GraphicsDesc {
            vertex: shader!("bench/color.vert"),
            fragment: Some(shader!("draw_color.frag")),
            constants: &constants,
            color_formats: &[HDR_FORMAT],
            samples: vk::SampleCountFlags::from_raw(samples),
            ..shadow
        };
        let narrow = GraphicsDesc {
            vertex: shader!("bench/narrow.vert"),
            fragment: Some(shader!("draw_narrow.frag")),
            ..wide
        };
        let bits = context.timestamp_bits();
        Ok(Self {
            counts: Buffer::for_readback(gpu, "baseline counts", LISTS * DRAW_BYTES * parts.len() as u64)?,
            tuning: Cell::new(Tuning::DEFAULT),
            parts,
            is_stored: Cell::new(false),
            indices,
            timer: (bits > 0).then(|| Timer::new(gpu, bits)).transpose()?,
            store: pipeline::compute(gpu, shader!("bench/store.comp"), *layout, &[])?,
            cull: pipeline::compute(gpu, shader!("bench/cull.comp"), *layout, &constants)?,
            wide: wide.build(gpu)?,
            narrow: narrow.build(gpu)?,
            shadow: shadow.build(gpu)?,
            layout,
            _set_layout: set_layout,
        })
    }

    /// Calls `record` for each part, with its sets and constants bound for a view.
    fn each_part(
        &self,
        commands: Commands,
        point: Point,
        grass: &Grass,
        view: usize,
        eye: DVec3,
        record: impl Fn(Constants, &Lists),
    ) -> Result<()> {
        unsafe {
            grass.renderer.bind_sets(
                commands.buffer,
                point,
                *self.layout,
                0,
                grass.views[view],
                grass.fields[0],
            )
        }?;
        for part in &self.parts {
            unsafe {
                commands.device().cmd_bind_descriptor_sets(
                    commands.buffer,
                    point,
                    *self.layout,
                    2,
                    &part.views[view].sets.handles,
                    &[],
                )
            };
            let constants =
                Constants { eye: eye.as_vec3().into(), tuning: self.tuning.get(), ..part.constants };
            commands.push(*self.layout, PUSHED, &constants);
            record(constants, &part.views[view]);
        }
        Ok(())
    }

    /// The time of the last frame's culling.
    pub fn cull_ms(&self, gpu: &Gpu) -> f64 {
        let mut total = 0.0;
        self.timer.iter().for_each(|timer| timer.read(gpu, |(), ms| total += f64::from(ms)));
        total
    }

    /// The blades and the triangles in the last frame's camera view.
    pub fn drawn(&self) -> Result<[u64; 2]> {
        let draws = self
            .counts
            .memory
            .read()?
            .chunks_exact(DRAW_BYTES as usize)
            .take(STRIPS.len() * self.parts.len());
        let draws = draws.map(bytemuck::pod_read_unaligned::<[u32; 5]>).map(|draw| draw.map(u64::from));
        Ok(draws.fold([0, 0], |[blades, triangles], [indices, instances, ..]| {
            [blades + instances, triangles + instances * indices / 3]
        }))
    }

    pub fn blades(&self) -> u32 {
        self.parts.iter().map(|part| part.constants.blades).sum()
    }

    pub fn bytes(&self) -> u64 {
        let lists =
            self.parts.iter().flat_map(|part| &part.views).flat_map(|view| [&view.lists, &view.draws]);
        lists.chain(self.parts.iter().map(|part| &part.stored)).map(|buffer| buffer.memory.size).sum()
    }
}

impl Hooks for Baseline {
    fn shades_ground_first(&self) -> bool {
        true
    }

    fn after_cull(&self, commands: Commands, grass: &Grass, views: usize, eye: DVec3) -> Result<()> {
        let dispatch =
            |constants: Constants, _: &Lists| commands.dispatch(constants.blades.div_ceil(GROUP_SIZE), 1);
        if !self.is_stored.replace(true) {
            commands.bind_compute(*self.store);
            self.each_part(commands, Point::COMPUTE, grass, 0, eye, dispatch)?;
            commands.barrier([Barrier(Access::COMPUTE_WRITE, Access::COMPUTE_READ.and(Access::VERTEX_READ))]);
        }
        self.timer.iter().for_each(|timer| timer.reset(commands));
        let span = self.timer.as_ref().and_then(|timer| timer.span(commands, ()));
        // The frame before may still be drawing, or copying its counts.
        let earlier = Access::INDIRECT_READ.and(Access::VERTEX_READ).and(Access::TRANSFER_WRITE);
        commands.barrier([Barrier(earlier, Access::TRANSFER_WRITE)]);
        for lists in self.parts.iter().flat_map(|part| &part.views) {
            commands.update(&lists.draws, 0, bytemuck::bytes_of(&draw_commands()));
        }
        commands.barrier([Barrier(Access::TRANSFER_WRITE, Access::COMPUTE_READ_WRITE)]);
        commands.bind_compute(*self.cull);
        (0..views)
            .try_for_each(|view| self.each_part(commands, Point::COMPUTE, grass, view, eye, dispatch))?;
        commands.barrier([Barrier(
            Access::COMPUTE_WRITE,
            Access::INDIRECT_READ.and(Access::VERTEX_READ).and(Access::COPY_READ),
        )]);
        drop(span);

        for (index, part) in (0..).zip(&self.parts) {
            commands.copy(
                &part.views[0].draws,
                *self.counts.handle,
                index * LISTS * DRAW_BYTES,
                LISTS * DRAW_BYTES,
            );
        }
        commands.barrier([Barrier(Access::COPY_WRITE, Access::HOST_READ)]);
        Ok(())
    }

    fn draw_instead(&self, commands: Commands, grass: &Grass, view: usize, lens: &Lens) -> Result<bool> {
        unsafe {
            commands.device().cmd_bind_index_buffer(
                commands.buffer,
                *self.indices.handle,
                0,
                vk::IndexType::UINT16,
            )
        };
        // From near to far.
        (0..if view == 0 { LISTS as u32 } else { 2 }).rev().try_for_each(|list| {
            let pipeline = if view > 0 {
                &self.shadow
            } else if list == WIDE {
                &self.wide
            } else {
                &self.narrow
            };
            commands.bind_graphics(**pipeline, lens.viewport, vk::CompareOp::GREATER_OR_EQUAL);
            self.each_part(commands, Point::GRAPHICS, grass, view, lens.eye, |constants, lists| {
                commands.push(*self.layout, PUSHED, &Constants { list, ..constants });
                unsafe {
                    commands.device().cmd_draw_indexed_indirect(
                        commands.buffer,
                        *lists.draws.handle,
                        u64::from(list) * DRAW_BYTES,
                        1,
                        0,
                    )
                };
            })
        })?;
        Ok(true)
    }
}
