//! What Sward needs of a device, and how to enable it.

use std::ffi::{CStr, c_char};
use std::ptr::NonNull;

use ash::{khr, vk};

use crate::versions::{NEEDS, check_instance, device_version, offers, old_instance, version_name};
use crate::{Error, Result};

/// Device features that Sward needs or can use.
///
/// A [`FeatureChain`] enables them. Sward uses no feature that is not set here, except that a device with
/// `VK_KHR_portability_subset` must have `mutableComparisonSamplers` enabled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Features {
    /// `synchronization2`, of Vulkan 1.3 or `VK_KHR_synchronization2`. Required.
    pub synchronization2: bool,
    /// `dynamicRendering`, of Vulkan 1.3 or `VK_KHR_dynamic_rendering`. Required for pipelines that have no render pass.
    pub dynamic_rendering: bool,
    /// `multiDrawIndirect`, of Vulkan 1.0. Without it, each indirect draw is a call of its own.
    pub multi_draw_indirect: bool,
    /// `drawIndirectCount`, of Vulkan 1.2. Without it, empty draws are issued too. It is not used on a device with
    /// `VK_KHR_portability_subset`, where each such draw can end the render pass.
    pub draw_indirect_count: bool,
    /// `multiview`, of Vulkan 1.1. Required for pipelines with a view mask. Sward does not
    /// enable it, nor the two that follow: a host that uses one has enabled it already, and says so here.
    pub multiview: bool,
    /// `depthClamp`, of Vulkan 1.0. Required for [`PipelineDesc::depth_clamp`](crate::PipelineDesc::depth_clamp).
    pub depth_clamp: bool,
    /// `depthBiasClamp`, of Vulkan 1.0. Required for a clamp in [`Shadows::depth_bias`](crate::Shadows::depth_bias).
    pub depth_bias_clamp: bool,
}

impl Features {
    /// What `physical_device` offers, or why Sward cannot run on it.
    ///
    /// # Safety
    ///
    /// `physical_device` must belong to `instance`, which should be of Vulkan 1.2 or later.
    pub unsafe fn supported(instance: &ash::Instance, physical_device: vk::PhysicalDevice) -> Result<Self> {
        check_instance(instance)?;
        let version = unsafe { device_version(instance, physical_device) };
        let has = |extension| {
            version >= vk::API_VERSION_1_3 || unsafe { offers(instance, physical_device, extension) }
        };
        if version < vk::API_VERSION_1_2 || !has(khr::synchronization2::NAME) {
            return Err(Error::Unsupported(format!(
                "the device has Vulkan {}, and {}: update its driver",
                version_name(version),
                NEEDS
            )));
        }
        let mut of_1_2 = vk::PhysicalDeviceVulkan12Features::default();
        let mut synchronization = vk::PhysicalDeviceSynchronization2Features::default();
        let mut rendering = vk::PhysicalDeviceDynamicRenderingFeatures::default();
        let mut all =
            vk::PhysicalDeviceFeatures2::default().push_next(&mut of_1_2).push_next(&mut synchronization);
        if has(khr::dynamic_rendering::NAME) {
            all = all.push_next(&mut rendering);
        }
        unsafe { instance.get_physical_device_features2(physical_device, &mut all) };
        let features = Self {
            multi_draw_indirect: all.features.multi_draw_indirect == vk::TRUE,
            draw_indirect_count: of_1_2.draw_indirect_count == vk::TRUE,
            synchronization2: synchronization.synchronization2 == vk::TRUE,
            dynamic_rendering: rendering.dynamic_rendering == vk::TRUE,
            ..Self::default()
        };
        // Such a device has it. But for an instance of 1.0 the loader answers by itself, and fills in no chained struct.
        if !features.synchronization2 {
            return Err(old_instance(vk::API_VERSION_1_0));
        }
        Ok(features)
    }
}

/// Adds what Sward needs to the description of the host's device, whichever structs that has.
#[derive(Debug)]
#[non_exhaustive]
pub struct FeatureChain {
    /// What the device will have, for [`RendererDesc::new`](crate::RendererDesc::new).
    pub features: Features,
    /// The device extensions that it adds.
    pub extensions: Vec<&'static CStr>,
    names: Names,
    of_1_0: vk::PhysicalDeviceFeatures,
    synchronization: vk::PhysicalDeviceSynchronization2Features<'static>,
    rendering: vk::PhysicalDeviceDynamicRenderingFeatures<'static>,
    portability: vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'static>,
}

/// The host's extensions and Sward's.
#[derive(Debug, Default)]
struct Names(Vec<*const c_char>);

// SAFETY: nothing reads through them but the driver, while `add_to`'s borrow lasts.
unsafe impl Send for Names {}
unsafe impl Sync for Names {}

/// The struct of this type in the chain of `info`.
///
/// # Safety
///
/// That chain must be valid and writable.
unsafe fn chained<'a, T: vk::TaggedStructure>(info: &vk::DeviceCreateInfo) -> Option<&'a mut T> {
    let first = NonNull::new(info.p_next.cast_mut().cast::<vk::BaseOutStructure>());
    let mut all = std::iter::successors(first, |link| NonNull::new(unsafe { link.as_ref() }.p_next));
    all.find(|link| unsafe { link.as_ref() }.s_type == T::STRUCTURE_TYPE)
        .map(|link| unsafe { link.cast().as_mut() })
}

/// The same, after adding `own` if there is none.
unsafe fn chained_or<'a, T: vk::TaggedStructure + vk::ExtendsDeviceCreateInfo + Default>(
    info: &mut vk::DeviceCreateInfo<'a>,
    own: &'a mut T,
) -> Option<&'a mut T> {
    if unsafe { chained::<T>(info) }.is_none() {
        *own = T::default();
        *info = info.push_next(own);
    }
    unsafe { chained(info) }
}

impl FeatureChain {
    /// What `physical_device` offers, or why Sward cannot run on it.
    ///
    /// # Safety
    ///
    /// As for [`Features::supported`].
    pub unsafe fn new(instance: &ash::Instance, physical_device: vk::PhysicalDevice) -> Result<Self> {
        let supported = unsafe { Features::supported(instance, physical_device) }?;
        let mut extensions =
            vec![khr::synchronization2::NAME, khr::dynamic_rendering::NAME, khr::portability_subset::NAME];
        extensions.extend(supported.draw_indirect_count.then_some(khr::draw_indirect_count::NAME));
        extensions.retain(|extension| unsafe { offers(instance, physical_device, extension) });
        let draw_indirect_count = extensions.contains(&khr::draw_indirect_count::NAME);
        Ok(Self {
            features: Features { draw_indirect_count, ..supported },
            extensions,
            names: Names::default(),
            of_1_0: Default::default(),
            synchronization: Default::default(),
            rendering: Default::default(),
            portability: Default::default(),
        })
    }

    /// Adds its extensions and features to those of `info`. A feature goes into the host's own struct where one has it, and else
    /// into one of Sward's. So call this last.
    ///
    /// # Safety
    ///
    /// The pointers in `info` must be valid, and its chain writable, as ash's builders leave them.
    pub unsafe fn add_to<'a>(&'a mut self, mut info: vk::DeviceCreateInfo<'a>) -> vk::DeviceCreateInfo<'a> {
        let (features, names) = (self.features, &mut self.names.0);
        let enable = |flag: &mut vk::Bool32, is_on: bool| *flag |= u32::from(is_on);
        unsafe {
            *names = Vec::from_iter(
                (0..info.enabled_extension_count as usize)
                    .map(|index| *info.pp_enabled_extension_names.add(index)),
            );
            names.retain(|&name| !self.extensions.contains(&CStr::from_ptr(name)));
            names.extend(self.extensions.iter().map(|name| name.as_ptr()));

            if let Some(all) = chained::<vk::PhysicalDeviceFeatures2>(&info) {
                enable(&mut all.features.multi_draw_indirect, features.multi_draw_indirect);
            } else {
                self.of_1_0 = info.p_enabled_features.as_ref().copied().unwrap_or_default();
                enable(&mut self.of_1_0.multi_draw_indirect, features.multi_draw_indirect);
                info = info.enabled_features(&self.of_1_0);
            }
            if let Some(of_1_2) = chained::<vk::PhysicalDeviceVulkan12Features>(&info) {
                enable(&mut of_1_2.draw_indirect_count, features.draw_indirect_count);
            }
            if let Some(of_1_3) = chained::<vk::PhysicalDeviceVulkan13Features>(&info) {
                enable(&mut of_1_3.synchronization2, true);
                enable(&mut of_1_3.dynamic_rendering, features.dynamic_rendering);
            } else {
                chained_or(&mut info, &mut self.synchronization)
                    .into_iter()
                    .for_each(|own| own.synchronization2 = vk::TRUE);
                if features.dynamic_rendering {
                    chained_or(&mut info, &mut self.rendering)
                        .into_iter()
                        .for_each(|own| own.dynamic_rendering = vk::TRUE);
                }
            }
            if self.extensions.contains(&khr::portability_subset::NAME) {
                chained_or(&mut info, &mut self.portability)
                    .into_iter()
                    .for_each(|own| own.mutable_comparison_samplers = vk::TRUE);
            }
        }
        info.enabled_extension_names(names)
    }
}
