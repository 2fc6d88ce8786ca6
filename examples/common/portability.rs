//! What an engine does to start on macOS, where Vulkan is a layer over Metal that lacks a few things.

use std::ffi::{CStr, c_char};

use ash::khr::portability_enumeration;
use ash::prelude::VkResult;
use ash::vk;

/// macOS does not search the folders where the Vulkan SDK and Homebrew put the loader.
pub unsafe fn load_vulkan() -> Result<ash::Entry, ash::LoadingError> {
    let from = |folder| unsafe { ash::Entry::load_from(format!("{folder}/libvulkan.1.dylib")) };
    unsafe { ash::Entry::load() }
        .or_else(|error| from("/usr/local/lib").or_else(|_| from("/opt/homebrew/lib")).or(Err(error)))
}

fn has(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

/// An instance of Vulkan 1.3 that lists such devices too.
pub unsafe fn create_instance(entry: &ash::Entry, extensions: &[*const c_char]) -> VkResult<ash::Instance> {
    let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
    let (mut info, mut extensions) =
        (vk::InstanceCreateInfo::default().application_info(&application), extensions.to_vec());
    if has(&unsafe { entry.enumerate_instance_extension_properties(None) }?, portability_enumeration::NAME) {
        extensions.push(portability_enumeration::NAME.as_ptr());
        info.flags = vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
    }
    unsafe { entry.create_instance(&info.enabled_extension_names(&extensions), None) }
}
