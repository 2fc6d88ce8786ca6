//! The Vulkan functions that Sward calls. Where one is missing, ash has a stub that aborts the process, so all are checked
//! before any is used.

use std::ffi::CStr;

use ash::{ext, khr, vk};

use crate::versions::{NEEDS, check_instance, device_version, missing, old_instance, require};
use crate::{Error, Features, RendererDesc, Result};

/// What Sward calls Vulkan through.
pub struct Functions {
    /// The host's table; on Vulkan 1.2, with the extension's functions in the place of 1.3's.
    pub device: ash::Device,
    pub debug_utils: Option<ext::debug_utils::Device>,
    pub is_vulkan_1_3: bool,
}

impl Functions {
    /// # Safety
    ///
    /// The handles in `desc` must be valid and belong together.
    pub unsafe fn new(desc: &RendererDesc) -> Result<Self> {
        let RendererDesc { instance, physical_device, device, .. } = *desc;
        check_instance(instance)?;
        let of_1_0 = missing!(device.fp_v1_0(), ash::DeviceFnV1_0,
            allocate_descriptor_sets allocate_memory bind_buffer_memory bind_image_memory cmd_bind_descriptor_sets
            cmd_bind_index_buffer cmd_bind_pipeline cmd_bind_vertex_buffers cmd_copy_buffer cmd_copy_buffer_to_image
            cmd_dispatch cmd_dispatch_indirect cmd_draw cmd_draw_indexed cmd_draw_indexed_indirect cmd_fill_buffer cmd_push_constants
            cmd_reset_query_pool cmd_set_depth_bias cmd_set_scissor cmd_set_viewport cmd_update_buffer create_buffer create_buffer_view
            create_compute_pipelines create_descriptor_pool create_descriptor_set_layout create_graphics_pipelines
            create_image create_image_view create_pipeline_layout create_query_pool create_sampler create_shader_module
            destroy_buffer destroy_buffer_view destroy_descriptor_pool destroy_descriptor_set_layout destroy_image destroy_image_view
            destroy_pipeline destroy_pipeline_layout destroy_query_pool destroy_sampler destroy_shader_module
            flush_mapped_memory_ranges free_memory get_buffer_memory_requirements get_image_memory_requirements
            get_query_pool_results invalidate_mapped_memory_ranges map_memory unmap_memory update_descriptor_sets);
        require(&of_1_0, "check how the device's functions were loaded")?;

        // No call tells an instance's version, but most drivers keep the functions of later ones back.
        let later = [
            missing!(device.fp_v1_1(), ash::DeviceFnV1_1, cmd_dispatch_base),
            missing!(device.fp_v1_2(), ash::DeviceFnV1_2, cmd_draw_indexed_indirect_count),
            missing!(device.fp_v1_3(), ash::DeviceFnV1_3, cmd_pipeline_barrier2 cmd_write_timestamp2 cmd_set_depth_compare_op),
        ];
        let minor = later.iter().rposition(Vec::is_empty).map_or(0, |index| index as u32 + 1);
        let version = desc.api_version.min(vk::make_api_version(0, 1, minor, 0));
        let of_device = unsafe { device_version(instance, physical_device) };
        if version < vk::API_VERSION_1_2 && version < of_device {
            return Err(old_instance(version));
        }
        unsafe { Features::supported(instance, physical_device) }?;
        if desc.features.draw_indirect_count {
            require(&later[1], "clear draw_indirect_count in the features")?;
        }

        let is_vulkan_1_3 = version.min(of_device) >= vk::API_VERSION_1_3;
        let mut of_1_3 = device.fp_v1_3().clone();
        if !is_vulkan_1_3 {
            let load = |name: &CStr| unsafe { instance.get_device_proc_addr(device.handle(), name.as_ptr()) };
            let extension = khr::synchronization2::DeviceFn::load(|name| {
                load(name).map_or(std::ptr::null(), |found| found as _)
            });
            if !missing!(&extension, khr::synchronization2::DeviceFn, cmd_pipeline_barrier2_khr cmd_write_timestamp2_khr).is_empty() {
                let older = if of_device < vk::API_VERSION_1_3 { "device" } else { "instance" };
                return Err(Error::Unsupported(format!(
                    "the {older} is of Vulkan 1.2, and {NEEDS}: enable that extension on the device"
                )));
            }
            of_1_3.cmd_pipeline_barrier2 = extension.cmd_pipeline_barrier2_khr;
            of_1_3.cmd_write_timestamp2 = extension.cmd_write_timestamp2_khr;
        }
        if !desc.features.synchronization2 {
            return Err(Error::Unsupported("Sward needs synchronization2: enable it on the device".into()));
        }

        let debug_utils = desc.debug_utils.then(|| ext::debug_utils::Device::new(instance, device));
        if let Some(debug_utils) = &debug_utils {
            let missing = missing!(debug_utils.fp(), ext::debug_utils::DeviceFn,
                set_debug_utils_object_name_ext cmd_begin_debug_utils_label_ext cmd_end_debug_utils_label_ext);
            require(&missing, "enable VK_EXT_debug_utils on the instance, or clear debug_utils")?;
        }
        let (of_1_0, of_1_1, of_1_2) =
            (device.fp_v1_0().clone(), device.fp_v1_1().clone(), device.fp_v1_2().clone());
        let device = ash::Device::from_parts_1_3(device.handle(), of_1_0, of_1_1, of_1_2, of_1_3);
        Ok(Self { device, debug_utils, is_vulkan_1_3 })
    }
}
