//! Choosing a GPU, and making a device on it.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result, anyhow, bail};
use ash::khr::{surface, swapchain};
use ash::vk::{self, PhysicalDeviceType as Kind};
use serde_json::json;
use sward::{Allocator, DefaultAllocator, FeatureChain, Features, RendererDesc};

use super::instance::Instance;
use super::platform::{Part, Platform};
use crate::demo::console::write_json;
use crate::gpu::Gpu;

pub const FRAMES_IN_FLIGHT: usize = 2;

struct Candidate {
    handle: vk::PhysicalDevice,
    name: String,
    properties: vk::PhysicalDeviceProperties,
    /// Its features and queue family, or what it lacks.
    fitness: Result<(Features, u32), String>,
}

fn fitness(
    instance: &Instance,
    device: vk::PhysicalDevice,
    window: Option<vk::SurfaceKHR>,
) -> Result<(Features, u32), String> {
    let features = unsafe { Features::supported(instance, device) }.map_err(|error| error.to_string())?;
    // RenderDoc reports 1.2 for a 1.3 device whose buffer addresses it cannot replay.
    let is_1_3 =
        unsafe { instance.get_physical_device_properties(device) }.api_version >= vk::API_VERSION_1_3;
    if !is_1_3 && !instance.offers(device, ash::ext::tooling_info::NAME) {
        return Err(
            "the device has Vulkan 1.2, on which the library runs but the demo does not: update its driver"
                .into(),
        );
    }
    if !features.dynamic_rendering {
        return Err("the device lacks dynamicRendering: update its driver".into());
    }
    let presents = |family| {
        let surfaces = surface::Instance::new(&instance.entry, instance);
        let supports = |window| unsafe { surfaces.get_physical_device_surface_support(device, family, window) } == Ok(true);
        window.is_none_or(|window| instance.offers(device, swapchain::NAME) && supports(window))
    };
    let families = unsafe { instance.get_physical_device_queue_family_properties(device) };
    let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
    let family =
        (0..).zip(families).find(|(index, family)| family.queue_flags.contains(wanted) && presents(*index));
    let (family, _) =
        family.ok_or("the device has no queue that draws, computes and presents: try `sward render`")?;
    Ok((features, family))
}

fn candidates(instance: &Instance, window: Option<vk::SurfaceKHR>) -> Result<Vec<Candidate>> {
    let handles = unsafe { instance.enumerate_physical_devices() }.unwrap_or_default();
    if handles.is_empty() {
        bail!("there is no Vulkan device: {}", Platform::HERE.how_to_get(Part::Driver));
    }
    let describe = |handle| {
        let properties = unsafe { instance.get_physical_device_properties(handle) };
        let name = properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned();
        Candidate { handle, name, properties, fitness: fitness(instance, handle, window) }
    };
    Ok(handles.into_iter().map(describe).collect())
}

/// Best first.
const KINDS: [(Kind, &str); 5] = [
    (Kind::DISCRETE_GPU, "discrete GPU"),
    (Kind::INTEGRATED_GPU, "integrated GPU"),
    (Kind::VIRTUAL_GPU, "virtual GPU"),
    (Kind::OTHER, "other"),
    (Kind::CPU, "CPU driver"),
];

impl Candidate {
    fn rank(&self) -> usize {
        KINDS.iter().position(|(kind, _)| *kind == self.properties.device_type).unwrap_or(3)
    }
}

/// What stands for `--device` where that is not given, in the tests too.
fn named_by_environment() -> Option<String> {
    std::env::var("SWARD_DEVICE").ok()
}

fn choose<'a>(candidates: &'a [Candidate], wanted: Option<&str>) -> Result<&'a Candidate> {
    let matching = candidates.iter().enumerate().filter(|(index, candidate)| match wanted {
        Some(wanted) => wanted
            .parse()
            .map_or(candidate.name.to_lowercase().contains(&wanted.to_lowercase()), |number: usize| {
                number == *index
            }),
        None => true,
    });
    let best = matching
        .map(|(_, candidate)| candidate)
        .min_by_key(|candidate| (candidate.fitness.is_err(), candidate.rank()));
    best.ok_or_else(|| {
        anyhow!("no device matches `{}`: `sward devices` lists them", wanted.unwrap_or_default())
    })
}

/// `sward devices`.
pub fn list_devices(json: Option<&Path>) -> Result<()> {
    let instance = Instance::new(&[], None)?;
    let candidates = candidates(&instance, None)?;
    let default = choose(&candidates, named_by_environment().as_deref())?.handle;
    let mut all = Vec::new();
    for (index, candidate) in candidates.iter().enumerate() {
        let verdict = match &candidate.fitness {
            Ok((features, _)) => {
                let counts = features.draw_indirect_count && features.multi_draw_indirect;
                let role = if candidate.handle == default { "usable, the default" } else { "usable" };
                format!(
                    "{role}{}",
                    if counts { "" } else { "; no drawIndirectCount, so it draws with a fixed count" }
                )
            }
            Err(lack) => format!("unusable: {lack}"),
        };
        let version = candidate.properties.api_version;
        let (major, minor) = (vk::api_version_major(version), vk::api_version_minor(version));
        crate::demo::console::print(format_args!(
            "{index}: {} ({}, Vulkan {major}.{minor}): {verdict}",
            candidate.name,
            KINDS[candidate.rank()].1
        ))?;
        all.push(json!({
            "name": candidate.name,
            "driver": instance.driver_of(candidate.handle),
            "vulkan": format!("{major}.{minor}"),
            "is_cpu": candidate.properties.device_type == Kind::CPU,
            "is_default": candidate.handle == default && candidate.fitness.is_ok(),
            "verdict": verdict,
        }));
    }
    json.map_or(Ok(()), |path| write_json(path, &json!({ "version": 1, "devices": all })))
}

struct Device(ash::Device);

impl Drop for Device {
    fn drop(&mut self) {
        unsafe { self.0.destroy_device(None) }
    }
}

/// Whatever holds objects of `gpu` must hold this too, in a later field.
pub struct Context {
    pub gpu: Arc<Gpu>,
    pub queue: vk::Queue,
    pub family: u32,
    pub features: Features,
    pub physical_device: vk::PhysicalDevice,
    pub name: String,
    pub is_cpu: bool,
    /// Whether the benchmark can count shader invocations.
    pub counts_invocations: bool,
    _device: Device,
    pub instance: Arc<Instance>,
}

impl Context {
    pub fn new(
        instance: Arc<Instance>,
        wanted: Option<&str>,
        window: Option<vk::SurfaceKHR>,
    ) -> Result<Arc<Self>> {
        let candidates = candidates(&instance, window)?;
        let Candidate { handle, name, fitness, .. } =
            choose(&candidates, wanted.or(named_by_environment().as_deref()))?;
        let (_, family) = fitness.clone().map_err(|lack| anyhow!("{name}: {lack}"))?;

        let (mut of_1_0, mut of_1_3) =
            (vk::PhysicalDeviceFeatures::default(), vk::PhysicalDeviceVulkan13Features::default());
        let offered = unsafe { instance.get_physical_device_features(*handle) };
        of_1_0.pipeline_statistics_query = offered.pipeline_statistics_query;
        // The demo needs none of these four, but its tests do. Every device of 1.3 has the last two.
        (of_1_0.depth_clamp, of_1_0.depth_bias_clamp) = (offered.depth_clamp, offered.depth_bias_clamp);
        of_1_3.shader_demote_to_helper_invocation = vk::TRUE;
        let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
        let extensions = Vec::from_iter(window.map(|_| swapchain::NAME.as_ptr()));
        let queues =
            [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&of_1_0);
        let info = info.enabled_extension_names(&extensions).push_next(&mut multiview).push_next(&mut of_1_3);
        let mut chain = unsafe { FeatureChain::new(&instance, *handle) }?;
        let device = unsafe { instance.create_device(*handle, &chain.add_to(info), None) }
            .with_context(|| format!("cannot open {name}"))?;
        unsafe { Self::adopt(instance, *handle, device, family, chain.features) }
    }

    /// # Safety
    ///
    /// `device` must be of `handle`, with a queue of `family` and with `features`. It is destroyed with the context.
    pub unsafe fn adopt(
        instance: Arc<Instance>,
        handle: vk::PhysicalDevice,
        device: ash::Device,
        family: u32,
        features: Features,
    ) -> Result<Arc<Self>> {
        let (device, properties) =
            (Device(device), unsafe { instance.get_physical_device_properties(handle) });
        let allocator: Arc<dyn Allocator> =
            Arc::new(unsafe { DefaultAllocator::new(&instance, handle, &device.0) }?);
        let debug_utils =
            instance.has_debug_utils.then(|| ash::ext::debug_utils::Device::new(&instance, &device.0));
        Ok(Arc::new(Self {
            gpu: Arc::new(unsafe {
                Gpu::new(
                    device.0.clone(),
                    properties.limits,
                    allocator,
                    Default::default(),
                    debug_utils,
                    "demo",
                )
            }),
            queue: unsafe { device.0.get_device_queue(family, 0) },
            family,
            features,
            physical_device: handle,
            name: properties.device_name_as_c_str()?.to_string_lossy().into_owned(),
            is_cpu: properties.device_type == Kind::CPU,
            counts_invocations: unsafe { instance.get_physical_device_features(handle) }
                .pipeline_statistics_query
                == vk::TRUE,
            _device: device,
            instance,
        }))
    }

    /// How this host hands its device to Sward.
    pub fn renderer_desc(&self) -> RendererDesc<'_> {
        let mut desc =
            RendererDesc::new(&self.instance, self.physical_device, &self.gpu.device, self.features);
        desc.frames_in_flight = FRAMES_IN_FLIGHT as u32;
        desc.debug_utils = self.instance.has_debug_utils;
        desc.timed_queue_family = Some(self.family);
        desc
    }

    /// Of the queue. With none, it has no timestamps.
    pub fn timestamp_bits(&self) -> u32 {
        let families =
            unsafe { self.instance.get_physical_device_queue_family_properties(self.physical_device) };
        families[self.family as usize].timestamp_valid_bits
    }

    /// Waits for the GPU before things are dropped. A lost device counts as idle.
    pub fn wait_idle(&self) {
        let _ = unsafe { self.gpu.device.device_wait_idle() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usable_discrete_gpu_is_preferred_unless_another_is_named() {
        let candidate = |name: &str, device_type, is_usable: bool| Candidate {
            handle: Default::default(),
            name: name.into(),
            properties: vk::PhysicalDeviceProperties { device_type, ..Default::default() },
            fitness: if is_usable { Ok(Default::default()) } else { Err("too old".into()) },
        };
        let all = [
            candidate("Soft", Kind::CPU, true),
            candidate("Old card", Kind::DISCRETE_GPU, false),
            candidate("Built in", Kind::INTEGRATED_GPU, true),
            candidate("New card", Kind::DISCRETE_GPU, true),
        ];
        let chosen = |among: &[Candidate], wanted| choose(among, wanted).map(|found| found.name.clone()).ok();
        assert_eq!(chosen(&all, None).unwrap(), "New card");
        assert_eq!(chosen(&all[..3], None).unwrap(), "Built in");
        assert_eq!(chosen(&all, Some("soft")).unwrap(), "Soft");
        assert_eq!(chosen(&all, Some("1")).unwrap(), "Old card");
        assert_eq!(chosen(&all, Some("7")), None);
    }
}
