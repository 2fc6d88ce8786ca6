//! The renderer, and the calls that change what it holds. `frame.rs` has the calls that record.

mod barriers;
mod field;
mod field_maps;
mod frame;
mod handles;
mod placement;
mod shared;
mod view;
mod view_uniform;

use std::sync::Arc;

use glam::DMat4;

pub use handles::{FieldId, PipelineId, ViewId};
pub use view::ViewDesc;

use crate::camera::matrix;
use crate::gpu::retired::Retired;
use crate::gpu::timer::Timer;
use crate::gpu::{Gpu, Image, Uploads};
use crate::passes::ComputePasses;
use crate::passes::draw::DrawPass;
use crate::{
    DefaultAllocator, Error, Features, Field, Lighting, MemoryBytes, Pass, PipelineDesc, RendererDesc,
    Result, Stats, Wind,
};
use field::GpuField;
use handles::Table;
use placement::{PlacedField, check_transform};
use shared::{Shared, upload_wind_map};
use view::{Frame, GpuView, MAX_FIELDS};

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
    views: Table<GpuView>,
    pipelines: Table<DrawPass>,
    wind: Wind,
    wind_map: Arc<Image>,
    lighting: Lighting,

    uploads: Uploads,
    retired: Retired,
    frame: Frame,
    finished_frame: u64,
    pass_ms: [Option<f32>; Pass::ALL.len()],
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
        let RendererDesc { instance, physical_device, device, .. } = *desc;
        unsafe { Features::supported(instance, physical_device) }?;
        let limits = unsafe { instance.get_physical_device_properties(physical_device) }.limits;
        let allocator = match &desc.allocator {
            Some(allocator) => allocator.clone(),
            None => Arc::new(unsafe { DefaultAllocator::new(instance, physical_device, device) }?),
        };
        let debug_utils = desc.debug_utils.then(|| ash::ext::debug_utils::Device::new(instance, device));
        let gpu =
            unsafe { Gpu::new(device.clone(), limits, allocator, desc.pipeline_cache, debug_utils, "sward") };

        let families = unsafe { instance.get_physical_device_queue_family_properties(physical_device) };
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
        Ok(Self {
            features: desc.features,
            frames_in_flight: desc.frames_in_flight,
            passes: ComputePasses::new(&shared.gpu, &shared.layouts)?,
            shared,
            timers,
            fields: Table::new("field"),
            views: Table::new("view"),
            pipelines: Table::new("pipeline"),
            wind: Wind::default(),
            wind_map: wind_map.clone(),
            lighting: Lighting::default(),
            uploads,
            retired: Retired::default(),
            frame: Frame {
                number: 0,
                slot: 0,
                fields: Vec::with_capacity(MAX_FIELDS),
                weather: Default::default(),
                wind_map,
            },
            finished_frame: 0,
            pass_ms: [None; Pass::ALL.len()],
        })
    }

    /// Adds a field at the world's origin. A renderer holds up to 64.
    pub fn add_field(&mut self, field: &Field) -> Result<FieldId> {
        if self.fields.iter().len() == MAX_FIELDS {
            return Err(Error::invalid("field", format!("a renderer holds at most {MAX_FIELDS}")));
        }
        let gpu = self.upload_field(field, None)?;
        Ok(FieldId(self.fields.insert(PlacedField { gpu, world_from_field: DMat4::IDENTITY })))
    }

    /// Replaces what a field is. Maps that are clones of the ones it had are not uploaded again.
    pub fn update_field(&mut self, id: FieldId, field: &Field) -> Result<()> {
        let before = self.fields.get(id.0)?.gpu.clone();
        if before.field != *field {
            self.fields.get_mut(id.0)?.gpu = self.upload_field(field, Some(&before))?;
            self.retired.keep(self.frame.number, before);
        }
        Ok(())
    }

    fn upload_field(&mut self, field: &Field, before: Option<&GpuField>) -> Result<Arc<GpuField>> {
        // Kept apart until all has gone well, so that a failure leaves nothing behind.
        let mut uploads = Uploads::default();
        let uploaded = GpuField::new(&self.shared, &mut uploads, field, before)?;
        self.uploads.append(uploads);
        Ok(Arc::new(uploaded))
    }

    /// Moves and turns a field, with its grass. The matrix is column-major. This uploads nothing.
    pub fn move_field(&mut self, id: FieldId, world_from_field: [impl Into<f64>; 16]) -> Result<()> {
        let world_from_field = matrix(world_from_field);
        check_transform(world_from_field)?;
        self.fields.get_mut(id.0)?.world_from_field = world_from_field;
        Ok(())
    }

    /// Removes a field.
    pub fn remove_field(&mut self, id: FieldId) -> Result<()> {
        self.fields.remove(id.0).map(|field| self.retired.keep(self.frame.number, field))
    }

    /// Adds a view: room for the blades of one camera or one shadow cascade.
    pub fn add_view(&mut self, desc: &ViewDesc) -> Result<ViewId> {
        let view = GpuView::new(&self.shared, self.views.next_key(), desc, self.frames_in_flight)?;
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
    pub unsafe fn add_pipeline(&mut self, desc: &PipelineDesc) -> Result<PipelineId> {
        desc.check(self.features, &self.shared.gpu.limits)?;
        let pipeline = DrawPass::new(&self.shared.gpu, *self.shared.layouts.pipeline, desc)?;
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
                Some(map) => upload_wind_map(&self.shared.gpu, &mut self.uploads, map)?,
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
    /// It is empty without [`RendererDesc::timed_queue_family`].
    pub fn pass_times(&self) -> impl Iterator<Item = (Pass, f32)> {
        Pass::ALL.iter().zip(self.pass_ms).filter_map(|(&pass, ms)| Some((pass, ms?)))
    }

    /// The GPU memory in use.
    pub fn memory_bytes(&self) -> MemoryBytes {
        let fields = || self.fields.iter().map(|(_, placed)| &placed.gpu);
        let views: u64 = self.views.iter().map(|(_, view)| view.bytes()).sum();
        let wind_map = if self.wind.map.is_some() { self.wind_map.memory.size } else { 0 };
        MemoryBytes {
            grass: self.shared.bytes() + views + fields().map(|field| field.uniform.memory.size).sum::<u64>(),
            maps: wind_map + fields().map(|field| field.maps.bytes()).sum::<u64>(),
        }
    }
}
