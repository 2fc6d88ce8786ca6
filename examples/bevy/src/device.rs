//! Sward's renderer on Bevy's device, and the start and the end of its frames.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, OnceLock};

use bevy::prelude::*;
use bevy::render::renderer::raw_vulkan_init::RawVulkanInitSettings;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use sward::ash::vk;
use sward::{
    Compiling, FeatureChain, Features, Needs, Output, PipelineDesc, PipelineId, Quality, Renderer,
    RendererDesc, ViewId,
};
use wgpu::hal::api::Vulkan;

use crate::Sward;
use crate::cameras::{CameraState, Passes};
use crate::fields::Fields;
use crate::raw::Raw;

pub const NOT_VULKAN: &str = "there will be no grass: Sward needs Bevy's Vulkan backend";
const FRAMES_IN_FLIGHT: usize = 3;

/// What the device was given for Sward, or why it could not be.
#[derive(Resource, Clone, Default)]
pub struct Asked(Arc<OnceLock<Result<Features, String>>>);

pub struct Gpu {
    pub renderer: Renderer,
    pub raw: Raw,
    pub fields: Fields,
    pub cameras: HashMap<Entity, CameraState>,
    pub pipelines: HashMap<Passes, PipelineId>,
    pub shadow_pipeline: PipelineId,
    /// For each of Bevy's shadow views that grass casts into, with the last frame in which it did.
    pub casters: HashMap<Entity, (ViewId, u64)>,
    pub quality: Quality,
    pub seconds: f64,
    pub frame: u64,
    /// Of the frames in flight, oldest first. wgpu itself sets no limit to them.
    submitted: VecDeque<wgpu::SubmissionIndex>,
    reported: HashSet<String>,
    /// Last, so that it outlives the renderer.
    device: wgpu::Device,
}

pub fn ask_for_features(app: &mut App) {
    let asked = Asked::default();
    app.insert_resource(asked.clone());
    let mut settings = app.world_mut().get_resource_or_init::<RawVulkanInitSettings>();
    // SAFETY: it only adds what the adapter has.
    unsafe {
        settings.add_create_device_callback(move |device, adapter, _| {
            let chain =
                FeatureChain::new(adapter.shared_instance().raw_instance(), adapter.raw_physical_device());
            let features = chain.map_err(|error| error.to_string()).map(|chain| {
                // The description points into it after this returns.
                let chain = Box::leak(Box::new(chain));
                let features = chain.features;
                device.extensions.retain(|name| !chain.extensions.contains(name));
                device.extensions.extend(&chain.extensions);
                *device.create_info = chain.add_to(*device.create_info);
                features
            });
            asked.0.get_or_init(|| features);
        });
    }
}

impl Gpu {
    fn new(device: &wgpu::Device, asked: &Asked) -> Result<Self, String> {
        let (Some(hal), Some(features)) = (unsafe { device.as_hal::<Vulkan>() }, asked.0.get()) else {
            return Err(NOT_VULKAN.into());
        };
        let failed = |problem: &dyn std::fmt::Display| format!("there will be no grass: {problem}");
        let (instance, mut features) =
            (hal.shared_instance(), features.clone().map_err(|problem| failed(&problem))?);
        features.depth_clamp = device.features().contains(wgpu::Features::DEPTH_CLIP_CONTROL);
        let mut desc =
            RendererDesc::new(instance.raw_instance(), hal.raw_physical_device(), hal.raw_device(), features);
        (desc.api_version, desc.frames_in_flight, desc.compiling) =
            (instance.instance_api_version(), FRAMES_IN_FLIGHT as u32, Compiling::InBackground);
        let make = || unsafe {
            let mut renderer = Renderer::new(&desc)?;
            // So that the first step or swing stalls no frame.
            let mut needs = Needs::default();
            needs.clearings = true;
            renderer.prepare(&needs)?;
            let mut shadows = PipelineDesc::new(Output::Depth, &[], vk::Format::D32_SFLOAT);
            shadows.depth_clamp = features.depth_clamp;
            sward::Result::Ok((renderer.add_pipeline(&shadows)?, renderer))
        };
        let (shadow_pipeline, renderer) = make().map_err(|error| failed(&error))?;
        Ok(Self {
            renderer,
            raw: Raw::new(&hal),
            fields: default(),
            cameras: default(),
            pipelines: default(),
            shadow_pipeline,
            casters: default(),
            quality: default(),
            seconds: 0.0,
            frame: 0,
            submitted: default(),
            reported: default(),
            device: device.clone(),
        })
    }

    /// Whether every pipeline that has been asked for is made.
    pub fn is_done(&self) -> bool {
        let progress = self.renderer.progress();
        progress.made == progress.total
    }

    pub fn report(&mut self, outcome: Result<(), impl std::fmt::Display>) {
        const MOST: usize = 100;
        let problem = outcome.err().and_then(|error| Some(error.to_string().lines().next()?.to_owned()));
        if let Some(problem) =
            problem.filter(|problem| self.reported.len() < MOST && self.reported.insert(problem.clone()))
        {
            error!("grass: {problem}");
        }
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }
}

pub fn start(sward: Res<Sward>, device: Res<RenderDevice>, asked: Res<Asked>) {
    let gpu = Gpu::new(device.wgpu_device(), &asked).inspect_err(|problem| warn!("{problem}"));
    sward.gpu.lock().into_iter().zip([gpu.ok()]).for_each(|(mut known, gpu)| *known = gpu);
}

pub fn begin_frame(sward: Res<Sward>, device: Res<RenderDevice>, queue: Res<RenderQueue>) {
    // The game's systems may go on asking while this waits.
    let oldest =
        sward.with(|gpu| (gpu.submitted.len() >= FRAMES_IN_FLIGHT).then(|| gpu.submitted.pop_front())?);
    let waited = oldest
        .flatten()
        .map(|index| device.poll(wgpu::PollType::Wait { submission_index: Some(index), timeout: None }));
    sward.try_with(|gpu| {
        waited.transpose()?;
        gpu.frame += 1;
        let mut unused = gpu.casters.extract_if(|_, (_, last)| *last + 60 < gpu.frame);
        unused.try_for_each(|(_, (view, _))| gpu.renderer.remove_view(view))?;
        // SAFETY: the frame of so many calls ago has finished, and this one is submitted before any other of Sward's commands.
        let (commands, begun) =
            Raw::record(&device, |cmd| unsafe { gpu.renderer.begin_frame(cmd, gpu.seconds) });
        queue.submit([commands]);
        begun
    });
}

pub fn end_frame(sward: Res<Sward>, queue: Res<RenderQueue>) {
    sward.with(|gpu| gpu.submitted.push_back(queue.submit([])));
}
