//! The device, and what every helper needs to know about it.

use std::ffi::CString;
use std::sync::Arc;

use ash::ext::debug_utils;
use ash::vk;

use super::commands::Tally;
use crate::{Allocator, Error, Result};

/// A borrowed device: dropping this destroys nothing of the host's.
pub struct Gpu {
    pub device: ash::Device,
    pub limits: vk::PhysicalDeviceLimits,
    pub allocator: Arc<dyn Allocator>,
    pub pipeline_cache: vk::PipelineCache,
    pub debug_utils: Option<debug_utils::Device>,
    /// The family of a compute-only queue that all barriers are recorded for, and of the graphics queue
    /// that shares every resource with it.
    pub split_queues: Option<[u32; 2]>,
    /// Vulkan 1.2 cannot set it in a command buffer, so there each pipeline has its own.
    pub has_dynamic_depth_test: bool,
    pub tally: Tally,
    name_prefix: &'static str,
}

impl Gpu {
    /// # Safety
    ///
    /// The device must outlive this and all that is made from it. Whoever uses the helpers must pass
    /// them handles of this device, and drop no object that the GPU is still using.
    pub unsafe fn new(
        device: ash::Device,
        limits: vk::PhysicalDeviceLimits,
        allocator: Arc<dyn Allocator>,
        pipeline_cache: vk::PipelineCache,
        debug_utils: Option<debug_utils::Device>,
        name_prefix: &'static str,
    ) -> Self {
        Self {
            device,
            limits,
            allocator,
            pipeline_cache,
            debug_utils,
            split_queues: None,
            has_dynamic_depth_test: true,
            tally: Tally::default(),
            name_prefix,
        }
    }

    /// The sharing mode of a new resource, and its queue families.
    pub fn sharing(&self) -> (vk::SharingMode, &[u32]) {
        match &self.split_queues {
            Some(families @ [compute, graphics]) if compute != graphics => {
                (vk::SharingMode::CONCURRENT, families)
            }
            _ => (vk::SharingMode::EXCLUSIVE, &[]),
        }
    }

    pub fn full_name(&self, name: &str) -> String {
        format!("{} {name}", self.name_prefix)
    }

    /// Names an object for debuggers. A name is a courtesy, so failing to set it is no error.
    pub fn name(&self, handle: impl vk::Handle, name: &str) {
        let Some(debug_utils) = &self.debug_utils else { return };
        let Ok(name) = CString::new(self.full_name(name)) else { return };
        let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle).object_name(&name);
        let _ = unsafe { debug_utils.set_debug_utils_object_name(&info) };
    }
}

/// Names the Vulkan call in its error.
pub trait Called<T> {
    fn called(self, call: &'static str) -> Result<T>;
}

impl<T> Called<T> for ash::prelude::VkResult<T> {
    fn called(self, call: &'static str) -> Result<T> {
        self.map_err(|result| Error::Vulkan { call, result })
    }
}
