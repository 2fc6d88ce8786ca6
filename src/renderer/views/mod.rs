//! A view on the GPU: its buffers, and what it holds in the current frame.

mod budget;
mod counters;
mod descriptors;
mod far_ground;
mod growing;
mod placing;
pub mod shadows;
pub mod sight;
pub mod uniform;

use ash::vk::BufferUsageFlags as Usage;
use glam::DMat4;

use super::effects::marks::watchers::Watcher;
use super::shared::Shared;
use super::snapshot::Frame;
use super::streaming::cache::TileCache;
use crate::camera::Raster;
use crate::constants::{self, BUCKETS, CHUNK_SIZE, MAX_BATCHES, MAX_BUDGET, RINGS};
use crate::gpu::retired::Retired;
use crate::gpu::{Buffer, Commands, Sets};
use crate::passes::plants::Part;
use crate::passes::structs::{self, Batch, Counters, Placement, Record, Scratch, Shapes};
use crate::passes::work::{PyramidWork, ViewWork};
use crate::{CommandCounts, Cull, Features, FieldId, Result, Stage, Stats};
use budget::{Allowance, Budget};
use counters::stats_from;
use descriptors::{Tables, Uniforms};
use growing::Growing;
use sight::Sight;
use uniform::view_uniform;

/// The most fields in a renderer: their placements must fit in one vkCmdUpdateBuffer.
pub const MAX_FIELDS: usize = constants::MAX_FIELDS as usize;
const COUNTERS_BYTES: u64 = size_of::<Counters>() as u64;

/// The size of a view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ViewDesc {
    /// The most blades that the view generates in a frame, at 36 bytes each, or 40 with meshes in view: from 256 to 4,194,000. Where more are wanted, all
    /// species thin together, and [`Stats::dropped`] counts the loss. The default, 0, grows and shrinks to fit, up to 168 MB.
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
        Self::new(0)
    }
}

/// The large buffers exist once, not once for each frame in flight: a barrier orders one frame's use after the last's.
pub struct GpuView {
    pub desc: ViewDesc,
    budget: Budget,
    blades: Growing,
    commands: Buffer,
    scratch: Growing,
    pyramid: Growing,
    /// For each frame in flight, as the slots are, and with multiview as many again for second eyes. A set names the host's images.
    sets: Sets,
    slots: Vec<Slot>,

    tables: Tables,
    placements: Vec<Placement>,
    shapes: Vec<Shapes>,
    parts: Vec<Part>,
    cleared_bytes: u64,
    pub work: ViewWork,
    pub culled: Option<CulledAs>,
    pub watcher: Option<Watcher>,
    pub stats: Option<Stats>,
}

/// What a view has for one frame in flight.
struct Slot {
    uniforms: Uniforms,
    /// The counters on their way back.
    readback: Buffer,
    is_pending: bool,
    /// The blades in range of the fields that were wholly out of view.
    unseen: u64,
    allowance: Allowance,
}

/// How a view was last culled.
#[derive(Clone, Copy)]
pub struct CulledAs {
    pub frame: u64,
    pub raster: Raster,
    pub is_shadow: bool,
    pub cascades_cast: usize,
    pub steady_clip_from_world: DMat4,
}

impl GpuView {
    pub fn new(
        shared: &Shared,
        key: u64,
        desc: &ViewDesc,
        frames_in_flight: u32,
        features: Features,
    ) -> Result<Self> {
        let budget = Budget::new(desc)?;
        let gpu = &shared.gpu;
        let name = |part: &str| format!("view {key} {part}");
        let buffer = |part, size: usize, usage| Buffer::on_device(gpu, &name(part), size as u64, usage);
        let scratch_usage =
            Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let slot = |_| {
            Ok(Slot {
                uniforms: Uniforms::new(gpu, &name("uniforms"), 0)?,
                readback: Buffer::for_readback(gpu, &name("counters"), COUNTERS_BYTES)?,
                is_pending: false,
                unseen: 0,
                allowance: Allowance::default(),
            })
        };
        Ok(Self {
            desc: desc.clone(),
            budget,
            blades: Growing::new(
                gpu,
                name("blades"),
                Usage::STORAGE_BUFFER,
                record_bytes(desc, desc.budget),
            )?,
            commands: buffer(
                "commands",
                size_of::<structs::Commands>() + MAX_BATCHES as usize * size_of::<Batch>(),
                Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER | Usage::TRANSFER_DST,
            )?,
            scratch: Growing::new(gpu, name("scratch"), scratch_usage, 0)?,
            pyramid: Growing::new(gpu, name("pyramid"), Usage::STORAGE_BUFFER, 0)?,
            sets: Sets::new(
                gpu,
                &name("set"),
                &shared.layouts.view,
                frames_in_flight << u32::from(features.multiview),
            )?,
            slots: (0..frames_in_flight).map(slot).collect::<Result<_>>()?,
            tables: Tables::default(),
            placements: Vec::with_capacity(MAX_FIELDS),
            shapes: Vec::with_capacity(MAX_BATCHES as usize),
            parts: Vec::new(),
            cleared_bytes: 0,
            work: ViewWork {
                fields: Vec::with_capacity(MAX_FIELDS),
                batches: Vec::with_capacity(MAX_BATCHES as usize),
                grounds: Vec::with_capacity(MAX_FIELDS),
                ..Default::default()
            },
            culled: None,
            watcher: None,
            stats: None,
        })
    }

    /// Does all that can fail before any command is recorded. Allocates only if a buffer must grow.
    pub fn prepare(
        &mut self,
        shared: &Shared,
        (frame, tiles): (&Frame, &[(FieldId, TileCache)]),
        cull: &Cull,
        sight: Sight,
        retired: &mut Retired,
    ) -> Result<()> {
        let mut uniform = view_uniform(
            cull,
            &frame.conditions,
            frame.daylight(),
            sight,
            self.culled.map(|culled| culled.steady_clip_from_world),
        );
        let allowance = self.budget.for_frame(frame, cull, sight);
        self.blades.resize(&shared.gpu, record_bytes(&self.desc, allowance.slots), retired, frame.number)?;
        (uniform.budget, uniform.thrift, self.slots[frame.slot].allowance) =
            (allowance.slots, allowance.thrift, allowance);
        uniform.motion_offset = if self.desc.motion && cull.caster.is_none() { uniform.budget } else { 0 };

        let (anchor, most_texels) =
            (frame.conditions.anchor_near(sight.viewpoint), shared.gpu.limits.max_texel_buffer_elements);
        self.tables.effects.gather(frame, cull, anchor, &mut uniform, most_texels);
        (self.work.has_trails, self.watcher) =
            (uniform.has_trails != 0, Some(Watcher::new(cull.camera, sight.viewpoint)));
        // The last frame that used these has finished.
        let uniforms = &mut self.slots[frame.slot].uniforms;
        if uniforms.texel_count() < self.tables.texel_count() {
            *uniforms = Uniforms::new(&shared.gpu, "view uniforms", self.tables.texel_count())?;
        }

        self.place_fields((frame, tiles), cull, sight, &uniform)?;
        uniform.bucket_count = self.work.batches.len() as u32 * BUCKETS;
        uniform.first_histogram_word = 4 * uniform.bucket_count;
        uniform.first_cursor_word = uniform.first_histogram_word + RINGS * uniform.bucket_count;
        uniform.first_chunk_word = uniform.first_cursor_word + RINGS * uniform.bucket_count;

        let raster = cull.raster();
        let occluders = cull.occluders.filter(|_| uniform.stages & Stage::Occlusion.bit() != 0);
        self.work.pyramid =
            occluders.map(|depth| PyramidWork::new(raster.covered_size(), raster.depth_order, depth.samples));
        if let Some(pyramid) = &self.work.pyramid {
            (uniform.pyramid_levels, uniform.pyramid_level_count) = (pyramid.levels, pyramid.level_count);
            uniform.second_pyramid_texel = cull.second_occluders.map_or(0, |_| pyramid.texel_count);
            let texels = u64::from(uniform.second_pyramid_texel + pyramid.texel_count);
            self.pyramid.reserve(&shared.gpu, 4 * texels, retired, frame.number)?;
        }

        // `sort_plants` has two words for each slot where the chunks were.
        let chunks =
            if self.work.has_meshes() { uniform.budget } else { uniform.budget.div_ceil(CHUNK_SIZE) };
        uniform.first_part_word = uniform.first_chunk_word + 2 * chunks;
        let mut words = u64::from(uniform.first_part_word) + size_of_val(&self.parts[..]) as u64 / 4;
        for (placement, field) in self.placements.iter_mut().zip(&self.work.fields) {
            placement.first_patch_word = words as u32;
            words += u64::from(field.patch_count) * u64::from(2 + field.species_count);
        }
        self.tables.set_view(&uniform, &self.placements);
        let bytes_to = |word: u64| size_of::<Scratch>() as u64 + 4 * word;
        self.cleared_bytes = bytes_to(uniform.first_cursor_word.into());
        self.scratch.reserve(&shared.gpu, bytes_to(words), retired, frame.number)?;

        self.work.layout = *shared.layouts.pipeline;
        self.work.set = self.sets.handles[frame.slot];
        self.work.commands = *self.commands.handle;
        self.work.parts = (*self.scratch.buffer.handle, bytes_to(uniform.first_part_word.into()));
        self.work.second_set =
            cull.second_occluders.map(|_| self.sets.handles[self.slots.len() + frame.slot]);
        let storage = [&self.blades.buffer, &self.scratch.buffer, &self.commands, &self.pyramid.buffer];
        let eyes = [(self.work.set, cull.occluders)]
            .into_iter()
            .chain(self.work.second_set.map(|set| (set, cull.second_occluders)));
        for (set, occluders) in eyes {
            let descriptors = descriptors::of_view(
                shared,
                frame,
                &self.slots[frame.slot].uniforms,
                storage,
                cull.shadows,
                occluders,
                self.work.draws_read_trails(),
            );
            shared.layouts.view.write(&shared.gpu, set, &descriptors);
        }
        Ok(())
    }

    /// Writes the uniforms, the shapes and the parts, and clears the counters.
    pub fn record_reset(&self, commands: Commands, slot: usize) {
        self.tables.record(commands, &self.slots[slot].uniforms);
        commands.update(&self.commands, 0, bytemuck::cast_slice(&self.shapes));
        commands.update(&self.scratch.buffer, self.work.parts.1, bytemuck::cast_slice(&self.parts));
        commands.zero(&self.scratch.buffer, self.cleared_bytes);
    }

    pub fn record_readback(&self, commands: Commands, slot: usize) {
        commands.copy(&self.scratch.buffer, *self.slots[slot].readback.handle, 0, COUNTERS_BYTES);
    }

    pub fn mark_culled(&mut self, frame: &Frame, cull: &Cull) {
        self.slots[frame.slot].is_pending = true;
        self.culled = Some(CulledAs {
            frame: frame.number,
            raster: cull.drawn_raster(),
            is_shadow: cull.caster.is_some(),
            cascades_cast: cull.cascades_cast(),
            steady_clip_from_world: cull.camera.steady_clip_from_world(),
        });
    }

    /// Takes the counters of the finished frame in `slot`, if the view was culled in it.
    pub fn collect_stats(&mut self, slot: usize, commands: CommandCounts) {
        let slot = &mut self.slots[slot];
        if std::mem::take(&mut slot.is_pending)
            && let Ok(bytes) = slot.readback.memory.read()
        {
            let counters: Counters = bytemuck::pod_read_unaligned(&bytes[..COUNTERS_BYTES as usize]);
            let stats = stats_from(counters, slot.unseen, commands);
            let around = (slot.unseen == 0).then(|| counters.sum(constants::AROUND));
            let is_settled = self.budget.learn(slot.allowance, &stats, counters.wanted, around);
            self.stats = Some(Stats { budget: slot.allowance.slots.into(), is_settled, ..stats });
        }
    }

    pub fn bytes(&self) -> u64 {
        let own = [&self.blades.buffer, &self.commands, &self.scratch.buffer, &self.pyramid.buffer];
        own.into_iter()
            .chain(self.slots.iter().flat_map(|slot| [&slot.uniforms.buffer, &slot.readback]))
            .map(|buffer| buffer.memory.size)
            .sum()
    }
}

fn record_bytes(desc: &ViewDesc, slots: u32) -> u64 {
    u64::from(slots << u32::from(desc.motion)) * size_of::<Record>() as u64
}
