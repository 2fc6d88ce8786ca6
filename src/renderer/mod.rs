//! The renderer, and the calls that change what it holds. `frame.rs` has the calls that record.

mod barriers;
mod clearings;
mod clippings;
mod cover;
mod cuts;
mod directory;
mod field;
mod field_maps;
mod field_uniform;
mod footing;
mod frame;
mod handles;
mod host_maps;
mod interactors;
mod lights;
mod nearby;
mod pages;
mod pipelines;
mod placement;
mod reach;
mod residents;
mod shadow_uniform;
mod shared;
mod sheets;
mod snapshot;
mod streaming;
mod synced;
mod view;
mod view_set;
mod view_uniform;
mod wind_sources;

use std::sync::Arc;

use glam::{DMat4, DVec3};

pub use clippings::Clippings;
pub use cover::Cover;
pub use handles::{FieldId, PipelineId, ViewId};
pub use host_maps::{HostHeights, HostMap, HostMaps};
pub use pipelines::Needs;
pub use view::ViewDesc;

use crate::camera::matrix;
use crate::constants::TRAIL_SIDE;
use crate::features::offers;
use crate::field::cut_map::CutMap;
use crate::functions::Functions;
use crate::gpu::retired::Retired;
use crate::gpu::timer::Timer;
use crate::gpu::{Gpu, Image, Uploads};
use crate::passes::ComputePasses;
use crate::passes::draw::DrawPass;
use crate::passes::variants::{Effects, Variant};
use crate::settings::check_each;
use crate::{
    Clearing, CommandCounts, DefaultAllocator, Error, Features, Field, Interactor, Light, Lighting,
    MemoryBytes, Pass, PipelineDesc, RendererDesc, Result, Stats, Wind, WindSource,
};
use field::{Extras, GpuField};
use handles::Table;
use placement::{PlacedField, check_transform};
use residents::Residents;
use shared::{Shared, trail_map, upload_wind_map};
use snapshot::Frame;
use view::{GpuView, MAX_FIELDS};
use view_uniform::Weather;

/// All the grass of one device. It records commands, and never submits, waits or reads back within a frame.
///
/// Anything may be added, changed or removed at any time: what frames in flight use lives until they finish.
pub struct Renderer {
    features: Features,
    frames_in_flight: u32,
    shared: Shared,
    passes: ComputePasses,
    /// One for each frame in flight, or none.
    timers: Vec<Timer<Pass>>,

    fields: Table<PlacedField>,
    /// For each streamed terrain.
    residents: Vec<(FieldId, Residents)>,
    views: Table<GpuView>,
    pipelines: Table<DrawPass>,
    /// What the host has said that it will add.
    needed: Vec<Variant>,
    effects: Effects,
    wind: Wind,
    wind_map: Arc<Image>,
    lighting: Lighting,
    lights: Vec<Light>,
    clearings: Vec<Clearing>,
    wind_sources: Vec<WindSource>,
    cuts: CutMap,
    /// From the first cut on.
    cut_image: Option<Arc<Image>>,

    interactors: Vec<Interactor>,
    /// From the first interactor on. Until then, none of their cost is paid.
    trails: Option<Arc<Image>>,
    origin: DVec3,

    /// One for each edit since the last frame began.
    uploads: Vec<Uploads>,
    retired: Retired,
    frame: Frame,
    finished_frame: u64,
    pass_ms: [Option<f32>; Pass::ALL.len()],
    /// For each frame in flight.
    command_counts: Vec<CommandCounts>,
    /// In a box, so that `Renderer` stays `Freeze`, as it was released.
    fragment_reads: Box<barriers::FragmentReads>,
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
        let shared = Shared::new(gpu, &mut uploads)?;
        let wind_map = shared.no_wind_map.clone();
        let is_portability = unsafe { offers(instance, physical_device, ash::khr::portability_subset::NAME) };
        Ok(Self {
            features: Features {
                draw_indirect_count: desc.features.draw_indirect_count && !is_portability,
                ..desc.features
            },
            frames_in_flight: desc.frames_in_flight,
            passes: ComputePasses::new(&shared.gpu, &shared.layouts)?,
            shared,
            timers,
            fields: Table::new("field"),
            residents: Vec::new(),
            views: Table::new("view"),
            pipelines: Table::new("pipeline"),
            needed: Vec::new(),
            effects: Effects::default(),
            wind: Wind::default(),
            wind_map: wind_map.clone(),
            lighting: Lighting {
                to_sun: (desc.axes.matrix().as_mat3() * glam::Vec3::from(Lighting::default().to_sun)).into(),
                ..Lighting::default()
            },
            lights: Vec::new(),
            clearings: Vec::new(),
            wind_sources: Vec::new(),
            cuts: CutMap::default(),
            cut_image: None,
            interactors: Vec::new(),
            trails: None,
            origin: DVec3::ZERO,
            uploads: vec![uploads],
            retired: Retired::default(),
            frame: Frame {
                number: 0,
                slot: 0,
                fields: Vec::with_capacity(MAX_FIELDS),
                interactors: Vec::new(),
                lights: Vec::new(),
                clearings: Vec::new(),
                wind_sources: Vec::new(),
                cuts: None,
                weather: Weather { axes: desc.axes, ..Weather::default() },
                wind_map,
                trails: None,
            },
            finished_frame: 0,
            pass_ms: [None; Pass::ALL.len()],
            command_counts: vec![CommandCounts::default(); desc.frames_in_flight as usize],
            fragment_reads: Box::default(),
        })
    }

    /// Adds a field at the world's origin. A renderer holds up to 64.
    pub fn add_field(&mut self, field: &Field) -> Result<FieldId> {
        if self.fields.iter().len() == MAX_FIELDS {
            return Err(Error::invalid("field", format!("a renderer holds at most {MAX_FIELDS}")));
        }
        let gpu = self.upload_field(FieldId(self.fields.next_key()), field, Extras::default(), None)?;
        Ok(FieldId(self.fields.insert(PlacedField {
            gpu,
            world_from_field: DMat4::IDENTITY,
            world_from_field_before: None,
        })))
    }

    /// Replaces what a field is. If `field` is an edited clone of what it was, only the edits are uploaded.
    pub fn update_field(&mut self, id: FieldId, field: &Field) -> Result<()> {
        let placed = self.fields.get(id.0)?;
        check_transform(placed.world_from_field, &field.surface)?;
        self.replace_field(id.0, field, placed.gpu.extras)
    }

    fn replace_field(&mut self, key: u64, field: &Field, extras: Extras) -> Result<()> {
        let before = self.fields.get(key)?.gpu.clone();
        if (&before.field, before.extras) != (field, extras) {
            self.fields.get_mut(key)?.gpu = self.upload_field(FieldId(key), field, extras, Some(&before))?;
            self.retired.keep(self.frame.number, before);
        }
        Ok(())
    }

    fn upload_field(
        &mut self,
        id: FieldId,
        field: &Field,
        extras: Extras,
        before: Option<&GpuField>,
    ) -> Result<Arc<GpuField>> {
        // Kept apart until all has gone well, so that a failure leaves nothing behind.
        let mut uploads = Uploads::default();
        let uploaded = GpuField::new(&self.shared, &mut uploads, field, extras, before)?;
        uploaded.batches.iter().try_for_each(|batch| {
            self.prepare_variant(Variant { interacts: self.trails.is_some(), ..batch.variant })
        })?;
        let known = self.residents.iter().find(|(field, _)| *field == id).map(|(_, tiles)| tiles);
        if known.map(|tiles| Arc::as_ptr(&tiles.sheets)) != uploaded.sheets.as_ref().map(Arc::as_ptr) {
            if known.is_some_and(|tiles| !tiles.is_empty()) {
                return Err(Error::invalid(
                    "terrain.tiles",
                    "and patch_size cannot change while the terrain has tiles: remove them first",
                ));
            }
            let fresh = uploaded
                .sheets
                .clone()
                .map(|sheets| Residents::new(&self.shared.gpu, sheets, self.frames_in_flight))
                .transpose()?;
            self.retire_tiles(id);
            self.residents.extend(fresh.map(|tiles| (id, tiles)));
        }
        self.uploads.push(uploads);
        Ok(Arc::new(uploaded))
    }

    fn retire_tiles(&mut self, id: FieldId) {
        self.residents
            .extract_if(.., |(field, _)| *field == id)
            .for_each(|tiles| self.retired.keep(self.frame.number, tiles));
    }

    /// Moves and turns a field with its grass, and scales a mesh or points. The matrix is column-major.
    /// This uploads nothing. Blades keep their size and density in the world.
    pub fn move_field(&mut self, id: FieldId, world_from_field: [impl Into<f64>; 16]) -> Result<()> {
        let (placed, world_from_field) = (self.fields.get_mut(id.0)?, matrix(world_from_field));
        check_transform(world_from_field, &placed.gpu.field.surface)?;
        placed.world_from_field = world_from_field;
        Ok(())
    }

    /// Says that the host has moved its origin to `new_origin`, so that every position is that much less.
    /// All that the renderer holds follows, with the wind and motion vectors, and nothing that is drawn changes.
    pub fn shift_origin(&mut self, new_origin: [f64; 3]) -> Result<()> {
        let shift = DVec3::from(new_origin);
        crate::settings::check("new_origin", &(self.origin + shift).as_vec3().to_array(), -1e10, 1e10)?;
        self.origin += shift;
        for placed in self.fields.values_mut() {
            for transform in placed.world_from_field_before.iter_mut().chain([&mut placed.world_from_field]) {
                transform.w_axis -= shift.extend(0.0);
            }
        }
        let ends = self.interactors.iter_mut().flat_map(|body| &mut body.ends);
        let lights = self.lights.iter_mut().map(|light| &mut light.position);
        let clearings = self.clearings.iter_mut().map(|clearing| &mut clearing.position);
        let sources = self.wind_sources.iter_mut().map(|source| &mut source.position);
        ends.chain(lights)
            .chain(clearings)
            .chain(sources)
            .for_each(|point| *point = (DVec3::from(*point) - shift).into());
        Ok(())
    }

    /// Sets what presses the grass, until the next call. A view feels the 256 that are nearest to its eye.
    ///
    /// The first call with any makes a trail map of 4 MB, which all fields share, and pipelines, unless
    /// [`prepare`](Self::prepare) has.
    pub fn set_interactors(&mut self, interactors: &[Interactor]) -> Result<()> {
        check_each("interactors", interactors, Interactor::check)?;
        if !interactors.is_empty() {
            self.start_interacting()?;
        }
        self.interactors.clear();
        self.interactors.extend_from_slice(interactors);
        Ok(())
    }

    fn start_interacting(&mut self) -> Result<()> {
        if self.trails.is_some() {
            return Ok(());
        }
        let mut uploads = Uploads::default();
        let trails = trail_map(&self.shared.gpu, &mut uploads, TRAIL_SIDE)?;
        self.variants()
            .into_iter()
            .try_for_each(|variant| self.prepare_variant(Variant { interacts: true, ..variant }))?;
        self.uploads.push(uploads);
        self.trails = Some(trails);
        Ok(())
    }

    /// Removes a field.
    pub fn remove_field(&mut self, id: FieldId) -> Result<()> {
        self.retire_tiles(id);
        self.fields.remove(id.0).map(|field| self.retired.keep(self.frame.number, field))
    }

    /// Adds a view: room for the blades of one camera or one shadow cascade.
    pub fn add_view(&mut self, desc: &ViewDesc) -> Result<ViewId> {
        let view =
            GpuView::new(&self.shared, self.views.next_key(), desc, self.frames_in_flight, self.features)?;
        self.start(Effects { motion: desc.motion, ..Effects::default() })?;
        Ok(ViewId(self.views.insert(view)))
    }

    /// Removes a view.
    pub fn remove_view(&mut self, id: ViewId) -> Result<()> {
        self.views.remove(id.0).map(|view| self.retired.keep(self.frame.number, view))
    }

    /// Adds a way of drawing any view into passes with certain attachments.
    ///
    /// # Safety
    ///
    /// The device must support the formats as attachments, and blending for [`Output::Overdraw`](crate::Output).
    /// Any render pass and set layouts must live until the pipeline is removed, because a field of a new kind
    /// makes further Vulkan pipelines from them. A host's shader must be valid for them.
    pub unsafe fn add_pipeline(&mut self, desc: &PipelineDesc) -> Result<PipelineId> {
        desc.check(self.features, &self.shared.gpu.limits)?;
        let mut pipeline = DrawPass::new(&self.shared.gpu, &self.shared.layouts, desc)?;
        self.variants()
            .into_iter()
            .try_for_each(|variant| pipeline.prepare(&self.shared.gpu, variant, self.effects))?;
        self.passes.depth_pyramid.prepare(&self.shared.gpu, *self.shared.layouts.pipeline, desc.samples)?;
        self.start(Effects { casters: desc.casts(), ..Effects::default() })?;
        Ok(PipelineId(self.pipelines.insert(pipeline)))
    }

    /// Removes a pipeline.
    pub fn remove_pipeline(&mut self, id: PipelineId) -> Result<()> {
        self.pipelines.remove(id.0).map(|pipeline| self.retired.keep(self.frame.number, pipeline))
    }

    /// Sets the wind of every field.
    pub fn set_wind(&mut self, wind: &Wind) -> Result<()> {
        wind.check()?;
        if wind.map != self.wind.map {
            let map = match &wind.map {
                Some(map) => {
                    let mut uploads = Uploads::default();
                    let image = upload_wind_map(&self.shared.gpu, &mut uploads, map)?;
                    self.uploads.push(uploads);
                    image
                }
                None => self.shared.no_wind_map.clone(),
            };
            self.retired.keep(self.frame.number, std::mem::replace(&mut self.wind_map, map));
        }
        self.wind = wind.clone();
        Ok(())
    }

    /// Sets the inputs of the built-in lighting.
    pub fn set_lighting(&mut self, lighting: &Lighting) -> Result<()> {
        lighting.check().map(|()| self.lighting = lighting.clone())
    }

    /// The counts of the last finished frame in which `view` was culled, if there has been one.
    pub fn stats(&self, view: ViewId) -> Option<Stats> {
        self.views.get(view.0).ok()?.stats
    }

    /// The GPU time, in milliseconds, of each pass of the last finished frame, over all views.
    /// It is empty without [`RendererDesc::timed_queue_family`]. Multiview draws are not timed.
    pub fn pass_times(&self) -> impl Iterator<Item = (Pass, f32)> {
        Pass::ALL.iter().zip(self.pass_ms).filter_map(|(&pass, ms)| Some((pass, ms?)))
    }

    /// The GPU memory in use.
    pub fn memory_bytes(&self) -> MemoryBytes {
        let fields =
            |part: usize| self.fields.iter().map(|(_, placed)| placed.gpu.bytes()[part]).sum::<u64>();
        let views: u64 = self.views.iter().map(|(_, view)| view.bytes()).sum();
        let wind_map = if self.wind.map.is_some() { self.wind_map.memory.size } else { 0 };
        MemoryBytes {
            grass: self.shared.bytes()
                + self.trails.iter().chain(&self.cut_image).map(|image| image.memory.size).sum::<u64>()
                + views
                + fields(0),
            maps: wind_map + fields(1),
        }
    }
}
