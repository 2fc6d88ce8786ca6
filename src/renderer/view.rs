//! A view on the GPU: its buffers, and what it holds in the current frame.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Zeroable;

use super::placement::PlacedField;
use super::shared::Shared;
use super::view_uniform::{Weather, anchor_near, view_uniform};
use crate::camera::Raster;
use crate::constants::{self, CHUNK_SIZE, LODS, MAX_BUDGET, RINGS};
use crate::gpu::retired::Retired;
use crate::gpu::{Buffer, Commands, Descriptor, Gpu, Image, Sets};
use crate::passes::depth_pyramid::PyramidWork;
use crate::passes::structs::{self, Batch, Counters, Placement, Record, Scratch};
use crate::passes::work::{BatchWork, UNIFORM_ALIGNMENT, ViewWork};
use crate::{Cull, Culled, DepthOrder, Error, FieldId, Result, Stage, Stats};

/// The most fields in a renderer: their placements must fit in one vkCmdUpdateBuffer.
pub const MAX_FIELDS: usize = 64;
const MIN_BUDGET: u32 = 256;
const VIEW_BYTES: u64 = (size_of::<structs::View>() as u64).next_multiple_of(UNIFORM_ALIGNMENT);
const COUNTERS_BYTES: u64 = size_of::<Counters>() as u64;

/// The size of a view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ViewDesc {
    /// The most blades that the view generates in a frame, at 34 bytes each: from 256 to 4,194,000.
    /// Near the limit the farthest grass narrows away, and past it [`Stats::dropped`] counts the loss.
    /// The default of 400,000 suits the default quality up to 1080 lines.
    pub budget: u32,
}

impl ViewDesc {
    /// The greatest budget.
    pub const MAX_BUDGET: u32 = MAX_BUDGET;

    /// A view with this budget.
    pub fn new(budget: u32) -> Self {
        Self { budget }
    }
}

impl Default for ViewDesc {
    fn default() -> Self {
        Self::new(400_000)
    }
}

/// What a view is culled from: the renderer as it was when the frame began.
pub struct Frame {
    pub number: u64,
    /// Which of the frames in flight this is.
    pub slot: usize,
    pub fields: Vec<(FieldId, PlacedField)>,
    pub weather: Weather,
    pub wind_map: Arc<Image>,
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
    budget: u32,
    blades: Buffer,
    uniforms: Buffer,
    commands: Buffer,
    scratch: Growing,
    pyramid: Growing,
    /// For each frame in flight: a set, which names the host's images, and the counters on their way back.
    sets: Sets,
    readbacks: Vec<Readback>,

    uniform_bytes: Vec<u8>,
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
    pub is_shadowed: bool,
}

impl GpuView {
    pub fn new(shared: &Shared, key: u64, desc: &ViewDesc, frames_in_flight: u32) -> Result<Self> {
        if !(MIN_BUDGET..=MAX_BUDGET).contains(&desc.budget) {
            return Err(Error::invalid(
                "budget",
                format!("must be from {MIN_BUDGET} to {MAX_BUDGET}, not {}", desc.budget),
            ));
        }
        let gpu = &shared.gpu;
        let name = |part: &str| format!("view {key} {part}");
        let buffer = |part, size: usize, usage| Buffer::on_device(gpu, &name(part), size as u64, usage);
        let uniforms_size = VIEW_BYTES as usize + MAX_FIELDS * UNIFORM_ALIGNMENT as usize;
        let scratch_usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let readback = |_| {
            Ok(Readback {
                buffer: Buffer::for_readback(gpu, &name("counters"), COUNTERS_BYTES)?,
                is_pending: false,
            })
        };
        Ok(Self {
            budget: desc.budget,
            blades: buffer("blades", desc.budget as usize * size_of::<Record>(), Usage::STORAGE_BUFFER)?,
            uniforms: buffer("uniforms", uniforms_size, Usage::UNIFORM_BUFFER | Usage::TRANSFER_DST)?,
            commands: buffer(
                "commands",
                MAX_FIELDS * size_of::<Batch>(),
                Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER,
            )?,
            scratch: Growing::new(gpu, name("scratch"), scratch_usage, 0)?,
            pyramid: Growing::new(gpu, name("pyramid"), Usage::STORAGE_BUFFER, 0)?,
            sets: Sets::new(gpu, &name("set"), &shared.layouts.view, frames_in_flight)?,
            readbacks: (0..frames_in_flight).map(readback).collect::<Result<_>>()?,
            uniform_bytes: Vec::with_capacity(uniforms_size),
            cleared_bytes: 0,
            work: ViewWork { batches: Vec::with_capacity(MAX_FIELDS), ..Default::default() },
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
        let mut uniform = view_uniform(cull, &frame.weather);
        uniform.budget = self.budget;
        uniform.bucket_count = frame.fields.len() as u32 * LODS;
        uniform.first_histogram_word = 3 * uniform.bucket_count;
        uniform.first_cursor_word = uniform.first_histogram_word + RINGS * uniform.bucket_count;
        uniform.first_chunk_word = uniform.first_cursor_word + RINGS * uniform.bucket_count;
        let mut words = u64::from(uniform.first_chunk_word + 2 * self.budget.div_ceil(CHUNK_SIZE));

        let raster = cull.raster();
        let occluders = cull.occluders.filter(|_| uniform.stages & Stage::Occlusion.bit() != 0);
        self.work.pyramid =
            occluders.map(|depth| PyramidWork::new(raster.covered_size(), raster.depth_order, depth.samples));
        if let Some(pyramid) = &self.work.pyramid {
            (uniform.pyramid_levels, uniform.pyramid_level_count) = (pyramid.levels, pyramid.level_count);
            self.pyramid.reserve(&shared.gpu, 4 * u64::from(pyramid.texel_count), retired, frame.number)?;
        }

        self.uniform_bytes.clear();
        self.append_uniform(bytemuck::bytes_of(&uniform));
        self.work.batches.clear();
        let eye = cull.camera.eye();
        // A shadow view need not visit patches that are too far away to cast.
        let range =
            if cull.caster.is_some() { uniform.range.min(uniform.shadow_range) } else { uniform.range };
        for (index, (_, placed)) in (0..).zip(&frame.fields) {
            let placement = placed.placement(anchor_near(eye), eye, range)?;
            let patch_count = placement.patch_counts[0] * placement.patch_counts[1];
            let species = &placed.gpu.field.species;
            self.append_uniform(bytemuck::bytes_of(&Placement {
                batch: index,
                first_patch_word: words as u32,
                ..placement
            }));
            words += u64::from(patch_count) * species.len() as u64;
            let is_textured = species.iter().any(|species| species.texture.is_some());
            self.work.batches.push(BatchWork {
                index,
                field_set: placed.gpu.sets.handles[0],
                patch_count,
                is_textured,
            });
        }
        if frame.fields.is_empty() {
            self.append_uniform(bytemuck::bytes_of(&Placement::zeroed()));
        }
        let bytes_to = |word: u64| size_of::<Scratch>() as u64 + 4 * word;
        self.cleared_bytes = bytes_to(uniform.first_cursor_word.into());
        self.scratch.reserve(&shared.gpu, bytes_to(words), retired, frame.number)?;

        self.work.layout = *shared.layouts.pipeline;
        self.work.set = self.sets.handles[frame.slot];
        self.work.commands = *self.commands.handle;
        self.write_set(shared, frame, cull);
        Ok(())
    }

    fn append_uniform(&mut self, bytes: &[u8]) {
        self.uniform_bytes.extend_from_slice(bytes);
        self.uniform_bytes.resize(self.uniform_bytes.len().next_multiple_of(UNIFORM_ALIGNMENT as usize), 0);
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
            Descriptor::range(&self.uniforms, VIEW_BYTES, size_of::<Placement>() as u64),
            Descriptor::sampled(&shared.noise, *shared.tiling),
            Descriptor::sampled(&frame.wind_map, *shared.tiling),
            shadow_map,
            Descriptor::buffer(&self.blades),
            Descriptor::buffer(&self.scratch.buffer),
            Descriptor::buffer(&self.commands),
            Descriptor::buffer(&self.pyramid.buffer),
            host_depth,
        ];
        shared.layouts.view.write(&shared.gpu, self.work.set, &descriptors);
    }

    /// Writes the uniforms and clears the counters.
    pub fn record_reset(&self, commands: Commands) {
        commands.update(&self.uniforms, 0, &self.uniform_bytes);
        commands.zero(&self.scratch.buffer, self.cleared_bytes);
    }

    pub fn record_readback(&self, commands: Commands, slot: usize) {
        commands.copy(&self.scratch.buffer, *self.readbacks[slot].buffer.handle, 0, COUNTERS_BYTES);
    }

    pub fn mark_culled(&mut self, frame: &Frame, cull: &Cull) {
        self.readbacks[frame.slot].is_pending = true;
        let (is_shadow, is_shadowed) = (cull.caster.is_some(), cull.shadows.is_some());
        self.culled = Some(CulledAs { frame: frame.number, raster: cull.raster(), is_shadow, is_shadowed });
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
        triangles: counters.triangles.into(),
    }
}
