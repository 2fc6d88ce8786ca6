//! The renderer. `frame.rs` has the calls that record, and `api/` the others.

mod api;
mod barriers;
mod effects;
mod fields;
mod frame;
mod handles;
mod queries;
mod shared;
mod snapshot;
mod streaming;
mod views;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use glam::DVec3;

pub use api::pipelines::Needs;
pub use fields::host_maps::{HostMap, HostMaps};
pub use handles::{FieldId, PipelineId, ViewId};
pub use queries::clippings::Clippings;
pub use queries::cover::Cover;
pub use views::ViewDesc;

use crate::Weather;
use crate::functions::Functions;
use crate::gpu::compiler::Compiler;
use crate::gpu::retired::Retired;
use crate::gpu::timer::Timer;
use crate::gpu::{Gpu, Image, Uploads};
use crate::passes::compute::ComputePasses;
use crate::passes::draw::DrawPass;
use crate::passes::variants::{Uses, Variant};
use crate::versions::offers;
use crate::{CommandCounts, DefaultAllocator, Error, Features, Lighting, Pass, RendererDesc, Result, Wind};
use effects::Effects;
use effects::marks::MarkStore;
use fields::placement::PlacedField;
use handles::Table;
use shared::Shared;
use snapshot::Frame;
use streaming::cache::TileCache;
use views::uniform::Conditions;
use views::uniform::Nudges;
use views::{GpuView, MAX_FIELDS};

/// All the grass of one device. It records commands, and never submits, waits or reads back within a frame.
///
/// Anything may be added, changed or removed at any time: what frames in flight use lives until they finish.
pub struct Renderer {
    /// First, so that its threads end before what they use is dropped.
    compiler: Compiler,
    instance: ash::Instance,
    physical_device: ash::vk::PhysicalDevice,
    features: Features,
    frames_in_flight: u32,
    shared: Shared,
    passes: ComputePasses,
    /// One for each frame in flight, or none.
    timers: Vec<Timer<Pass>>,

    fields: Table<PlacedField>,
    /// For each streamed terrain.
    tile_caches: Vec<(FieldId, TileCache)>,
    views: Table<GpuView>,
    pipelines: Table<DrawPass>,
    /// What the host has said that it will add.
    announced: Vec<Variant>,
    uses: Uses,
    wind: Wind,
    wind_map: Arc<Image>,
    lighting: Lighting,
    weather: Weather,
    nudges: Nudges,
    effects: Effects,
    marks: MarkStore,
    origin: DVec3,

    /// One for each edit since the last frame began.
    uploads: Vec<Uploads>,
    retired: Retired,
    frame: Frame,
    finished_frame: u64,
    pass_ms: [Option<f32>; Pass::ALL.len()],
    /// For each frame in flight.
    command_counts: Vec<CommandCounts>,
    fragment_reads: barriers::FragmentReads,
    /// Whether the host has asked for the layouts of the sets.
    has_layouts: AtomicBool,
}

impl Renderer {
    /// A renderer with no fields, the default wind and the default lighting.
    ///
    /// # Safety
    ///
    /// The handles in `desc` must be valid and belong together, and what it says is enabled must be.
    /// Drop the renderer before the device, once the GPU has finished all of its frames.
    pub unsafe fn new(desc: &RendererDesc) -> Result<Self> {
        desc.check()?;
        let RendererDesc { instance, physical_device, .. } = *desc;
        let Functions { device, debug_utils, is_vulkan_1_3 } = unsafe { Functions::new(desc) }?;
        let limits = unsafe { instance.get_physical_device_properties(physical_device) }.limits;
        let allocator = match &desc.allocator {
            Some(allocator) => allocator.clone(),
            None => Arc::new(unsafe { DefaultAllocator::new(instance, physical_device, &device) }?),
        };
        let mut gpu =
            unsafe { Gpu::new(device, limits, allocator, desc.pipeline_cache, debug_utils, "sward") };
        gpu.split_queues = desc.split_queues.map(|families| [families.compute, families.graphics]);
        gpu.has_dynamic_depth_test = is_vulkan_1_3;
        let gpu = Arc::new(gpu);

        let families = unsafe { instance.get_physical_device_queue_family_properties(physical_device) };
        if gpu.split_queues.iter().flatten().any(|&index| index as usize >= families.len()) {
            return Err(Error::invalid(
                "split_queues",
                format!("must name families below {}", families.len()),
            ));
        }
        let timestamp_bits = match desc.timed_queue_family.map(|index| families.get(index as usize)) {
            Some(Some(family)) => family.timestamp_valid_bits,
            Some(None) => {
                return Err(Error::invalid(
                    "timed_queue_family",
                    format!("must be below {}", families.len()),
                ));
            }
            None => 0,
        };
        let timed_frames = if timestamp_bits > 0 { desc.frames_in_flight } else { 0 };
        let timers = (0..timed_frames).map(|_| Timer::new(&gpu, timestamp_bits)).collect::<Result<_>>()?;

        let mut uploads = Uploads::default();
        let shared = Shared::new(gpu, desc.axes, &mut uploads)?;
        let wind_map = shared.no_wind_map.clone();
        let is_portability = unsafe { offers(instance, physical_device, ash::khr::portability_subset::NAME) };
        Ok(Self {
            features: Features {
                draw_indirect_count: desc.features.draw_indirect_count && !is_portability,
                ..desc.features
            },
            frames_in_flight: desc.frames_in_flight,
            compiler: Compiler::new(desc.compiling, desc.compile_threads),
            passes: ComputePasses::new(&shared.gpu, &shared.layouts, desc.features.multiview),
            shared,
            timers,
            fields: Table::new("field"),
            tile_caches: Vec::new(),
            views: Table::new("view"),
            pipelines: Table::new("pipeline"),
            announced: Vec::new(),
            uses: Uses::default(),
            wind: Wind::default(),
            wind_map: wind_map.clone(),
            lighting: Lighting {
                to_sun: (desc.axes.matrix().as_mat3() * glam::Vec3::from(Lighting::default().to_sun)).into(),
                ..Lighting::default()
            },
            weather: Weather::default(),
            nudges: Nudges::default(),
            effects: Effects::default(),
            marks: MarkStore::default(),
            origin: DVec3::ZERO,
            uploads: vec![uploads],
            retired: Retired::default(),
            frame: Frame {
                number: 0,
                slot: 0,
                fields: Vec::with_capacity(MAX_FIELDS),
                effects: Effects::default(),
                marks: Default::default(),
                conditions: Conditions { axes: desc.axes, ..Conditions::default() },
                wind_map,
            },
            finished_frame: 0,
            pass_ms: [None; Pass::ALL.len()],
            command_counts: vec![CommandCounts::default(); desc.frames_in_flight as usize],
            fragment_reads: Default::default(),
            has_layouts: false.into(),
            instance: instance.clone(),
            physical_device,
        })
    }
}
