//! What Sward needs from the host's device, and how the host hands it over.

use std::ffi::CStr;
use std::sync::Arc;

use ash::vk;
use glam::{DMat3, DVec3};

use crate::{Allocator, Error, Result};

/// Device features that Sward needs or can use.
///
/// Ask [`Features::supported`] before making the device, enable what it returns, and pass the same to
/// [`RendererDesc::new`]. Sward uses no feature that is not set here, except that a device with
/// `VK_KHR_portability_subset` must have `mutableComparisonSamplers` enabled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Features {
    /// `synchronization2`, of Vulkan 1.3. Required.
    pub synchronization2: bool,
    /// `dynamicRendering`, of Vulkan 1.3. Required for pipelines that have no render pass.
    pub dynamic_rendering: bool,
    /// `multiDrawIndirect`, of Vulkan 1.0. Without it, each indirect draw is a call of its own.
    pub multi_draw_indirect: bool,
    /// `drawIndirectCount`, of Vulkan 1.2. Without it, empty draws are issued too. It is not used on a device with
    /// `VK_KHR_portability_subset`, where each such draw can end the render pass.
    pub draw_indirect_count: bool,
    /// `multiview`, of Vulkan 1.1. Required for pipelines with a view mask. Neither `supported` nor `enable`
    /// sets it: a host that draws in stereo has enabled it already, and says so here.
    pub multiview: bool,
}

pub(crate) unsafe fn offers(instance: &ash::Instance, device: vk::PhysicalDevice, extension: &CStr) -> bool {
    let extensions = unsafe { instance.enumerate_device_extension_properties(device) };
    extensions.iter().flatten().any(|found| found.extension_name_as_c_str() == Ok(extension))
}

impl Features {
    /// What `physical_device` offers, or why Sward cannot run on it.
    ///
    /// # Safety
    ///
    /// `physical_device` must belong to `instance`, which must be of Vulkan 1.3 or later.
    pub unsafe fn supported(instance: &ash::Instance, physical_device: vk::PhysicalDevice) -> Result<Self> {
        let version = unsafe { instance.get_physical_device_properties(physical_device) }.api_version;
        let too_old = || {
            let (major, minor) = (vk::api_version_major(version), vk::api_version_minor(version));
            Error::Unsupported(format!(
                "the device has Vulkan {major}.{minor}, and Sward needs 1.3: update its driver"
            ))
        };
        // RenderDoc reports 1.2 for a 1.3 device whose buffer addresses it cannot replay. Sward uses none.
        let has_tool = || unsafe { offers(instance, physical_device, ash::ext::tooling_info::NAME) };
        if version < vk::API_VERSION_1_3 && !(version >= vk::API_VERSION_1_2 && has_tool()) {
            return Err(too_old());
        }
        let mut of_1_2 = vk::PhysicalDeviceVulkan12Features::default();
        let mut of_1_3 = vk::PhysicalDeviceVulkan13Features::default();
        let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut of_1_2).push_next(&mut of_1_3);
        unsafe { instance.get_physical_device_features2(physical_device, &mut all) };
        let features = Self {
            multi_draw_indirect: all.features.multi_draw_indirect == vk::TRUE,
            draw_indirect_count: of_1_2.draw_indirect_count == vk::TRUE,
            synchronization2: of_1_3.synchronization2 == vk::TRUE,
            dynamic_rendering: of_1_3.dynamic_rendering == vk::TRUE,
            multiview: false,
        };
        // Every 1.3 device has this.
        if !features.synchronization2 {
            return Err(too_old());
        }
        Ok(features)
    }

    /// Adds these features to the ones that the host will make its device with.
    pub fn enable(
        self,
        of_1_0: &mut vk::PhysicalDeviceFeatures,
        of_1_2: &mut vk::PhysicalDeviceVulkan12Features,
        of_1_3: &mut vk::PhysicalDeviceVulkan13Features,
    ) {
        of_1_0.multi_draw_indirect |= u32::from(self.multi_draw_indirect);
        of_1_2.draw_indirect_count |= u32::from(self.draw_indirect_count);
        of_1_3.synchronization2 |= u32::from(self.synchronization2);
        of_1_3.dynamic_rendering |= u32::from(self.dynamic_rendering);
    }
}

/// The axes of the host's world. Sward's own are east, up and south: a terrain's X, Y and Z, in which the
/// wind's direction is measured too. Every other position and direction is in the host's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axes {
    /// East is +X, up is +Y and south is +Z.
    #[default]
    YUpRightHanded,
    /// East is +X, up is +Y and south is -Z.
    YUpLeftHanded,
    /// East is +X, up is +Z and south is -Y.
    ZUpRightHanded,
    /// East is +X, up is +Z and south is +Y.
    ZUpLeftHanded,
}

impl Axes {
    /// East, up and south, as columns.
    pub(crate) fn matrix(self) -> DMat3 {
        let (up, south) = match self {
            Self::YUpRightHanded => (DVec3::Y, DVec3::Z),
            Self::YUpLeftHanded => (DVec3::Y, DVec3::NEG_Z),
            Self::ZUpRightHanded => (DVec3::Z, DVec3::NEG_Y),
            Self::ZUpLeftHanded => (DVec3::Z, DVec3::Y),
        };
        DMat3::from_cols(DVec3::X, up, south)
    }
}

/// The families of the host's queues, when it culls on one and draws on another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QueueFamilies {
    /// For `begin_frame` and `cull`. It need not have graphics.
    pub compute: u32,
    /// For `draw`.
    pub graphics: u32,
}

/// The host's device, and how the host runs it.
#[non_exhaustive]
pub struct RendererDesc<'a> {
    /// The host's instance.
    pub instance: &'a ash::Instance,
    /// The host's physical device.
    pub physical_device: vk::PhysicalDevice,
    /// The host's device. Sward calls Vulkan through its function pointers.
    pub device: &'a ash::Device,
    /// The features that are enabled on it.
    pub features: Features,
    /// How many frames may be unfinished, counting the one being recorded: from 1 to 8. The default is 2.
    pub frames_in_flight: u32,
    /// Whether `VK_EXT_debug_utils` is enabled. Then every object has a name and every pass a label.
    pub debug_utils: bool,
    /// The family of the host's queue. With it, Sward times its passes where that family has timestamps.
    pub timed_queue_family: Option<u32>,
    /// The host's allocator, instead of a [`DefaultAllocator`](crate::DefaultAllocator).
    pub allocator: Option<Arc<dyn Allocator>>,
    /// The host's pipeline cache, or null.
    pub pipeline_cache: vk::PipelineCache,
    /// The axes of the host's world.
    pub axes: Axes,
    /// Set this to cull on a compute queue. Then Sward's resources are shared between the two families, its
    /// barriers name no graphics stage, and the host's semaphores order culling and drawing: see
    /// `docs/embedding.md`.
    pub split_queues: Option<QueueFamilies>,
}

impl<'a> RendererDesc<'a> {
    /// A description with the defaults for everything else.
    pub fn new(
        instance: &'a ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &'a ash::Device,
        features: Features,
    ) -> Self {
        Self {
            instance,
            physical_device,
            device,
            features,
            frames_in_flight: 2,
            debug_utils: false,
            timed_queue_family: None,
            allocator: None,
            pipeline_cache: vk::PipelineCache::null(),
            axes: Axes::default(),
            split_queues: None,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !self.features.synchronization2 {
            return Err(Error::Unsupported("Sward needs synchronization2: enable it on the device".into()));
        }
        if !(1..=8).contains(&self.frames_in_flight) {
            return Err(Error::invalid(
                "frames_in_flight",
                format!("must be from 1 to 8, not {}", self.frames_in_flight),
            ));
        }
        Ok(())
    }
}
