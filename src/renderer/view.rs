//! A view on the GPU: its buffers, and what it holds in the current frame.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Zeroable;
use glam::DMat4;

use super::interactors::{Bodies, Felt, Slabs};
use super::shared::Shared;
use super::snapshot::Frame;
use super::view_uniform::view_uniform;
use crate::camera::Raster;
use crate::constants::{self, BUCKETS, CHUNK_SIZE, MAX_BUDGET, RINGS};
use crate::gpu::retired::Retired;
use crate::gpu::{Buffer, Commands, Descriptor, Gpu, Sets};
use crate::passes::structs::{self, Batch, Counters, Placement, Record, Scratch, Shapes};
use crate::passes::variants::Variant;
use crate::passes::work::{BatchWork, FieldWork, PLACEMENT_STRIDE, PyramidWork, UNIFORM_ALIGNMENT, ViewWork};
use crate::{Cull, Culled, DepthOrder, Error, Field, Result, Stage, Stats};

/// The most fields in a renderer: their placements must fit in one vkCmdUpdateBuffer.
pub const MAX_FIELDS: usize = 64;
const MAX_BATCHES: usize = MAX_FIELDS * Field::MAX_SPECIES;
const MIN_BUDGET: u32 = 256;
const COUNTERS_BYTES: u64 = size_of::<Counters>() as u64;

// The view's uniform buffer: the view, a placement for each field, the interactors and their slabs.
const PLACEMENTS_OFFSET: u64 = (size_of::<structs::View>() as u64).next_multiple_of(UNIFORM_ALIGNMENT);
const BODIES_OFFSET: u64 = PLACEMENTS_OFFSET + MAX_FIELDS as u64 * PLACEMENT_STRIDE;
const SLABS_OFFSET: u64 = BODIES_OFFSET + (size_of::<Bodies>() as u64).next_multiple_of(UNIFORM_ALIGNMENT);

/// The size of a view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ViewDesc {
    /// The most blades that the view generates in a frame, at 34 bytes each: from 256 to 4,194,000.
    /// Near the limit the farthest grass narrows away, and past it [`Stats::dropped`] counts the loss.
    /// The default of 600,000 suits the default quality up to about 1080 lines.
    pub budget: u32,
    /// Whether the view keeps each blade as it was a frame ago too, for motion vectors. That takes 32 bytes
    /// more for each, and halves the greatest budget.
    pub motion: bool,
}

impl ViewDesc {
    /// The greatest budget.
    pub const MAX_BUDGET: u32 = MAX_BUDGET;

    /// A view with this budget.
    pub fn new(budget: u32) -> Self {
        Self { budget, motion: false }
    }
}

impl Default for ViewDesc {
    fn default() -> Self {
        Self::new(600_000)
    }
}

/// A buffer that is replaced by a larger one when a frame needs it.
struct Growing {
    name: String,
    usage: Usage,
    buffer: Buffer,
}

impl Growing {
    fn new(gpu: &Arc<Gpu>, name: String, usage: Usage, size: u64) -> Result<Self> {
        let buffer = Buffer::on_device(gpu, &name, size, usage)?;
        Ok(Self { name, usage, buffer })
    }

    fn reserve(&mut self, gpu: &Arc<Gpu>, size: u64, retired: &mut Retired, frame: u64) -> Result<()> {
        let limit = u64::from(gpu.limits.max_storage_buffer_range);
        if size > limit {
            return Err(Error::Unsupported(format!(
                "{} needs {size} bytes, and this device's buffers end at {limit}: lower quality.range",
                self.name
            )));
        }
        if size > self.buffer.size {
            // With room to spare, because the patches in range vary as the eye moves.
            let larger = Buffer::on_device(gpu, &self.name, (size + size / 8).min(limit) & !3, self.usage)?;
            retired.keep(frame, std::mem::replace(&mut self.buffer, larger));
        }
        Ok(())
    }
}

/// The buffers exist once, not once for each frame in flight: a barrier orders one frame's use after the last's.
pub struct GpuView {
    pub desc: ViewDesc,
    blades: Buffer,
    uniforms: Buffer,
    commands: Buffer,
    scratch: Growing,
    pyramid: Growing,
    /// For each frame in flight: a set, which names the host's images, and the counters on their way back.
    sets: Sets,
    readbacks: Vec<Readback>,

    uniform_bytes: Vec<u8>,
    felt: Felt,
    cleared_bytes: u64,
    pub work: ViewWork,
    pub culled: Option<CulledAs>,
    pub stats: Option<Stats>,
}

struct Readback {
    buffer: Buffer,
    is_pending: bool,
}

/// How a view was last culled.
#[derive(Clone, Copy)]
pub struct CulledAs {
    pub frame: u64,
    pub raster: Raster,
    pub is_shadow: bool,
    pub steady_clip_from_world: DMat4,
}

impl GpuView {
    pub fn new(shared: &Shared, key: u64, desc: &ViewDesc, frames_in_flight: u32) -> Result<Self> {
        let records_per_blade = 1 + u32::from(desc.motion);
        let greatest = MAX_BUDGET / records_per_blade;
        if !(MIN_BUDGET..=greatest).contains(&desc.budget) {
            return Err(Error::invalid(
                "budget",
                format!("must be from {MIN_BUDGET} to {greatest}, not {}", desc.budget),
            ));
        }
        let gpu = &shared.gpu;
        let name = |part: &str| format!("view {key} {part}");
        let buffer = |part, size: usize, usage| Buffer::on_device(gpu, &name(part), size as u64, usage);
        let uniforms_size = SLABS_OFFSET as usize + size_of::<Slabs>();
        let scratch_usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let readback = |_| {
            Ok(Readback {
                buffer: Buffer::for_readback(gpu, &name("counters"), COUNTERS_BYTES)?,
                is_pending: false,
            })
        };
        Ok(Self {
            desc: desc.clone(),
            blades: buffer(
                "blades",
                (desc.budget * records_per_blade) as usize * size_of::<Record>(),
                Usage::STORAGE_BUFFER,
            )?,
            uniforms: buffer("uniforms", uniforms_size, Usage::UNIFORM_BUFFER | Usage::TRANSFER_DST)?,
            commands: buffer(
                "commands",
                MAX_BATCHES * size_of::<Batch>(),
                Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER,
            )?,
            scratch: Growing::new(gpu, name("scratch"), scratch_usage, 0)?,
            pyramid: Growing::new(gpu, name("pyramid"), Usage::STORAGE_BUFFER, 0)?,
            sets: Sets::new(gpu, &name("set"), &shared.layouts.view, frames_in_flight)?,
            readbacks: (0..frames_in_flight).map(readback).collect::<Result<_>>()?,
            uniform_bytes: Vec::with_capacity(BODIES_OFFSET as usize),
            felt: Felt::default(),
            cleared_bytes: 0,
            work: ViewWork {
                fields: Vec::with_capacity(MAX_FIELDS),
                batches: Vec::with_capacity(MAX_BATCHES),
                active_fields: Vec::with_capacity(MAX_FIELDS),
                active_batches: Vec::with_capacity(MAX_BATCHES),
                ..Default::default()
            },
            culled: None,
            stats: None,
        })
    }

    /// Does all that can fail before any command is recorded. Allocates only if a buffer must grow.
    pub fn prepare(
        &mut self,
        shared: &Shared,
        frame: &Frame,
        cull: &Cull,
        retired: &mut Retired,
    ) -> Result<()> {
        let mut uniform = view_uniform(
            cull,
            &frame.weather,
            frame.landscape(),
            self.culled.map(|culled| culled.steady_clip_from_world),
        );
        let tallest = frame
            .fields
            .iter()
            .flat_map(|(_, placed)| &placed.gpu.field.species)
            .map(|species| 2.0 * species.reach());
        let anchor = frame.weather.anchor_near(cull.camera.eye());
        self.felt.gather(&frame.interactors, anchor, frame.weather.elapsed, tallest.fold(0.0, f32::max));
        uniform.interactor_count = self.felt.count as u32;
        uniform.budget = self.desc.budget;

        uniform.bucket_count =
            frame.fields.iter().map(|(_, placed)| placed.gpu.batches.len() as u32 * BUCKETS).sum();
        uniform.first_histogram_word = 4 * uniform.bucket_count;
        uniform.first_cursor_word = uniform.first_histogram_word + RINGS * uniform.bucket_count;
        uniform.first_chunk_word = uniform.first_cursor_word + RINGS * uniform.bucket_count;

        let raster = cull.raster();
        let occluders = cull.occluders.filter(|_| uniform.stages & Stage::Occlusion.bit() != 0);
        self.work.pyramid =
            occluders.map(|depth| PyramidWork::new(raster.covered_size(), raster.depth_order, depth.samples));
        if let Some(pyramid) = &self.work.pyramid {
            (uniform.pyramid_levels, uniform.pyramid_level_count) = (pyramid.levels, pyramid.level_count);
            self.pyramid.reserve(&shared.gpu, 4 * u64::from(pyramid.texel_count), retired, frame.number)?;
        }

        self.uniform_bytes.clear();
        self.append_uniform(bytemuck::bytes_of(&uniform), PLACEMENTS_OFFSET);
        let words = self.place_fields(frame, cull, &uniform)?;
        let bytes_to = |word: u64| size_of::<Scratch>() as u64 + 4 * word;
        self.cleared_bytes = bytes_to(uniform.first_cursor_word.into());
        self.scratch.reserve(&shared.gpu, bytes_to(words), retired, frame.number)?;

        self.work.layout = *shared.layouts.pipeline;
        self.work.set = self.sets.handles[frame.slot];
        self.work.commands = *self.commands.handle;
        self.write_set(shared, frame, cull);
        Ok(())
    }

    /// Lists the fields and their batches, and returns the words of scratch that the view needs.
    fn place_fields(&mut self, frame: &Frame, cull: &Cull, uniform: &structs::View) -> Result<u64> {
        self.work.fields.clear();
        self.work.batches.clear();
        let mut words = u64::from(uniform.first_chunk_word + 2 * self.desc.budget.div_ceil(CHUNK_SIZE));
        let eye = cull.camera.eye();
        // A shadow view need not visit patches that are too far away to cast.
        let range =
            if cull.caster.is_some() { uniform.range.min(uniform.shadow_range) } else { uniform.range };
        for (index, (_, placed)) in frame.fields.iter().enumerate() {
            let mut placement =
                placed.placement(frame.weather.axes, frame.weather.anchor_near(eye), eye, range)?;
            (placement.first_batch, placement.first_patch_word) =
                (self.work.batches.len() as u32, words as u32);
            self.append_uniform(bytemuck::bytes_of(&placement), PLACEMENT_STRIDE);

            let (field, patch_count) = (&placed.gpu, placement.patch_counts[0] * placement.patch_counts[1]);
            words += u64::from(patch_count) * field.field.species.len() as u64;
            let tramples = field.trails.is_some() && cull.caster.is_none();
            self.work.fields.push(FieldWork {
                index: index as u32,
                set: field.sets.handles[0],
                surface: field.batches[0].variant.surface,
                patch_count,
                trampling: tramples.then(|| self.felt.trampling(&placement, uniform.eye.into())).flatten(),
            });
            self.work.batches.extend((placement.first_batch..).zip(&field.batches).map(|(number, batch)| {
                BatchWork {
                    field: index,
                    variant: Variant {
                        has_motion: self.desc.motion,
                        has_maps: batch.variant.has_maps || frame.weather.wind.map.is_some(),
                        receives_shadows: cull.shadows.is_some(),
                        ..batch.variant
                    },
                    shapes: Shapes { batch: number, ..batch.shapes },
                    plant: batch
                        .plant
                        .as_ref()
                        .map(|buffers| buffers.each_ref().map(|buffer| *buffer.handle)),
                }
            }));
        }
        self.work.list_active();
        if frame.fields.is_empty() {
            self.append_uniform(bytemuck::bytes_of(&Placement::zeroed()), PLACEMENT_STRIDE);
        }
        Ok(words)
    }

    fn append_uniform(&mut self, bytes: &[u8], room: u64) {
        let end = self.uniform_bytes.len() + room as usize;
        self.uniform_bytes.extend_from_slice(bytes);
        self.uniform_bytes.resize(end, 0);
    }

    fn write_set(&self, shared: &Shared, frame: &Frame, cull: &Cull) {
        let shadow_map = match cull.shadows {
            Some(shadows) => {
                Descriptor::view(shadows.view, shadows.layout, shared.shadow_sampler(shadows.depth_order))
            }
            None => Descriptor::sampled(&shared.no_shadows, shared.shadow_sampler(DepthOrder::Standard)),
        };
        let host_depth = match cull.occluders {
            Some(depth) => Descriptor::view(depth.view, depth.layout, *shared.nearest),
            None => Descriptor::sampled(&shared.no_wind_map, *shared.nearest),
        };
        let descriptors = [
            Descriptor::range(&self.uniforms, 0, size_of::<structs::View>() as u64),
            Descriptor::range(&self.uniforms, PLACEMENTS_OFFSET, size_of::<Placement>() as u64),
            Descriptor::sampled(&shared.noise, *shared.tiling),
            Descriptor::sampled(&frame.wind_map, *shared.tiling),
            shadow_map,
            Descriptor::buffer(&self.blades),
            Descriptor::buffer(&self.scratch.buffer),
            Descriptor::buffer(&self.commands),
            Descriptor::buffer(&self.pyramid.buffer),
            host_depth,
            Descriptor::range(&self.uniforms, BODIES_OFFSET, size_of::<Bodies>() as u64),
            Descriptor::range(&self.uniforms, SLABS_OFFSET, size_of::<Slabs>() as u64),
            Descriptor::sampled(&shared.patterns, *shared.tiling),
        ];
        shared.layouts.view.write(&shared.gpu, self.work.set, &descriptors);
    }

    /// Writes the uniforms and clears the counters.
    pub fn record_reset(&self, commands: Commands) {
        commands.update(&self.uniforms, 0, &self.uniform_bytes);
        if self.felt.count > 0 {
            commands.update(
                &self.uniforms,
                BODIES_OFFSET,
                bytemuck::cast_slice(&self.felt.bodies[..self.felt.count]),
            );
            commands.update(&self.uniforms, SLABS_OFFSET, bytemuck::bytes_of(&*self.felt.slabs));
        }
        commands.zero(&self.scratch.buffer, self.cleared_bytes);
    }

    pub fn record_readback(&self, commands: Commands, slot: usize) {
        commands.copy(&self.scratch.buffer, *self.readbacks[slot].buffer.handle, 0, COUNTERS_BYTES);
    }

    pub fn mark_culled(&mut self, frame: &Frame, cull: &Cull) {
        self.readbacks[frame.slot].is_pending = true;
        let (is_shadow, steady_clip_from_world) =
            (cull.caster.is_some(), cull.camera.steady_clip_from_world());
        self.culled =
            Some(CulledAs { frame: frame.number, raster: cull.raster(), is_shadow, steady_clip_from_world });
    }

    /// Takes the counters of the finished frame in `slot`, if the view was culled in it.
    pub fn collect_stats(&mut self, slot: usize) {
        let readback = &mut self.readbacks[slot];
        if std::mem::take(&mut readback.is_pending)
            && let Ok(bytes) = readback.buffer.memory.read()
        {
            self.stats = Some(stats_from(bytemuck::pod_read_unaligned(&bytes[..COUNTERS_BYTES as usize])));
        }
    }

    pub fn bytes(&self) -> u64 {
        let own = [&self.blades, &self.uniforms, &self.commands, &self.scratch.buffer, &self.pyramid.buffer];
        own.into_iter()
            .chain(self.readbacks.iter().map(|readback| &readback.buffer))
            .map(|buffer| buffer.memory.size)
            .sum()
    }
}

fn stats_from(counters: Counters) -> Stats {
    let wide =
        |index: u32| u64::from(counters.low[index as usize]) | u64::from(counters.high[index as usize]) << 32;
    let drawn_by_lod = counters.drawn_by_lod.map(u64::from);
    Stats {
        candidates: wide(constants::CANDIDATES),
        generated: counters.generated.into(),
        drawn: drawn_by_lod.iter().sum(),
        drawn_by_lod,
        dropped: wide(constants::DROPPED),
        culled: Culled {
            density: wide(constants::CULLED_DENSITY),
            frustum: wide(constants::CULLED_FRUSTUM),
            distance: wide(constants::CULLED_DISTANCE),
            occlusion: wide(constants::CULLED_OCCLUSION),
        },
        triangles: wide(constants::TRIANGLES),
    }
}
