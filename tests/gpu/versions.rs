//! Hosts of older versions of Vulkan, and tables that lack functions.

use std::ffi::{CStr, CString};
use std::sync::Arc;

use ash::vk;
use glam::{DMat4, DVec4};
use sward::demo::vulkan::{Context, Instance, Validation};
use sward::*;

use crate::bare_host::*;
use crate::rig::{Verdict, validated_context};

fn device(instance: &Instance, gpu: vk::PhysicalDevice, info: vk::DeviceCreateInfo) -> ash::Device {
    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    unsafe { instance.create_device(gpu, &info.queue_create_infos(&queues), None) }.unwrap()
}

fn open(minor: u32, validation: Option<Arc<Validation>>) -> (Instance, vk::PhysicalDevice) {
    // The device that the other tests have.
    let wanted = validated_context().1.name.clone();
    let instance = Instance::of_version(vk::make_api_version(0, 1, minor, 0), &[], validation).unwrap();
    let is_wanted = |&gpu: &_| {
        let properties = unsafe { instance.get_physical_device_properties(gpu) };
        properties.device_name_as_c_str().unwrap().to_string_lossy() == wanted
    };
    let gpu = unsafe { instance.enumerate_physical_devices() }.unwrap().into_iter().find(is_wanted).unwrap();
    (instance, gpu)
}

fn address(instance: &ash::Instance, device: vk::Device, name: &CStr) -> *const std::ffi::c_void {
    unsafe { instance.get_device_proc_addr(device, name.as_ptr()) }
        .map_or(std::ptr::null(), |found| found as _)
}

#[test]
fn an_instance_that_is_too_old_is_named_as_the_cause() {
    for minor in 0..3 {
        let verdict = Verdict(Arc::default());
        let (instance, gpu) = open(minor, Some(verdict.0.clone()));
        let device = device(&instance, gpu, Default::default());
        let mut features = Features::default();
        features.synchronization2 = true;
        let mut desc = RendererDesc::new(&instance, gpu, &device, features);
        let stated = vk::make_api_version(0, 1, minor, 0);
        // Where the driver keeps later functions back, the host need not state its version.
        let is_told_by_driver = address(&instance, device.handle(), c"vkCmdPipelineBarrier2").is_null();
        for version in [stated].into_iter().chain(is_told_by_driver.then_some(desc.api_version)) {
            desc.api_version = version;
            let message = unsafe { Renderer::new(&desc) }.err().unwrap().to_string();
            assert!(message.contains(&format!("the instance is of Vulkan 1.{minor}")), "{message}");
            assert_eq!(message.contains("enable that extension"), minor == 2, "{message}");
        }
        unsafe { device.destroy_device(None) };
    }
    // Without validation, since this instance may not even be asked.
    let (instance, gpu) = open(0, None);
    if let Err(error) = unsafe { Features::supported(&instance, gpu) } {
        assert!(error.to_string().contains("the instance is of Vulkan 1.0"), "{error}");
    }
}

fn context_of_1_2() -> (Verdict, Arc<Context>) {
    let verdict = Verdict(Arc::default());
    let (instance, gpu) = open(2, Some(verdict.0.clone()));
    let mut chain = unsafe { FeatureChain::new(&instance, gpu) }.unwrap();
    let features = chain.features;
    let plain = device(&instance, gpu, unsafe { chain.add_to(vk::DeviceCreateInfo::default()) });
    // For the host's own commands.
    let of_extensions = ash::DeviceFnV1_3::load(|name| {
        address(&instance, plain.handle(), &CString::new([name.to_bytes(), b"KHR"].concat()).unwrap())
    });
    let device = ash::Device::from_parts_1_3(
        plain.handle(),
        plain.fp_v1_0().clone(),
        plain.fp_v1_1().clone(),
        plain.fp_v1_2().clone(),
        of_extensions,
    );
    (verdict, unsafe { Context::adopt(Arc::new(instance), gpu, device, 0, features) }.unwrap())
}

#[test]
fn vulkan_1_2_with_the_chained_features_draws_the_same_grass_in_either_depth_order() {
    let expected = Host::new(Config::default(), &small_field()).usual_reference();
    let mut host = Host::on(context_of_1_2(), Config::default(), &small_field());
    assert_alike(&expected, &host.usual_picture(), 0.0);
    host.target.config.depth_order = DepthOrder::Reversed;
    let reversal = DMat4::from_cols(DVec4::X, DVec4::Y, DVec4::NEG_Z, DVec4::Z + DVec4::W);
    assert_alike(
        &expected,
        &host.picture(&host.camera(view_matrix(), reversal * projection()), host.lit),
        0.005,
    );
    assert!(host.grass.pass_times().count() > 3);
}

#[test]
fn every_missing_function_is_named_and_those_are_all_that_a_frame_needs() {
    let mut host = Host::new(Config::default(), &small_field());
    let (expected, context) = (host.usual_reference(), host.context.clone());
    let handle = context.gpu.device.handle();
    let renderer_with = |named: &str| {
        let is_named =
            |name: &CStr| named.split([' ', ',', ':']).any(|word| word.as_bytes() == name.to_bytes());
        let load = |name: &CStr| {
            if is_named(name) { address(&context.instance, handle, name) } else { std::ptr::null() }
        };
        let device = unsafe { ash::Device::load_with(load, handle) };
        let mut desc = context.renderer_desc();
        desc.device = &device;
        unsafe { Renderer::new(&desc) }
    };
    let message = renderer_with("").err().unwrap().to_string();
    assert!(message.contains("vkCreateBuffer, ") && !message.contains("vkQueueSubmit"), "{message}");

    // A call of any other would abort.
    let later =
        "vkCmdDrawIndexedIndirectCount vkCmdPipelineBarrier2 vkCmdWriteTimestamp2 vkCmdSetDepthCompareOp";
    host.grass = renderer_with(&format!("{message} {later}")).unwrap();
    host.grass.add_field(&small_field()).unwrap();
    (host.view, host.lit) =
        (host.grass.add_view(&ViewDesc::new(60_000)).unwrap(), host.pipeline(Output::Lit));
    assert_alike(&expected, &host.usual_picture(), 0.0);
}

#[test]
fn the_driver_has_nothing_to_say_of_the_shaders() {
    unsafe extern "system" fn keep(
        _: vk::DebugUtilsMessageSeverityFlagsEXT,
        _: vk::DebugUtilsMessageTypeFlagsEXT,
        data: *const vk::DebugUtilsMessengerCallbackDataEXT,
        all: *mut std::ffi::c_void,
    ) -> vk::Bool32 {
        let (all, message) =
            unsafe { (&*all.cast::<std::sync::Mutex<String>>(), (*data).message_as_c_str()) };
        all.lock().unwrap().push_str(&message.unwrap_or_default().to_string_lossy());
        vk::FALSE
    }
    let (verdict, context) = validated_context();
    let (said, utils) = (
        std::sync::Mutex::new(String::new()),
        ash::ext::debug_utils::Instance::new(&context.instance.entry, &context.instance),
    );
    let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::from_raw(0x1110))
        .message_type(vk::DebugUtilsMessageTypeFlagsEXT::GENERAL)
        .pfn_user_callback(Some(keep))
        .user_data((&raw const said).cast_mut().cast());
    let messenger = unsafe { utils.create_debug_utils_messenger(&info, None) }.unwrap();
    let mut host = Host::on((verdict, context), Config::default(), &small_field());
    host.usual_picture();
    unsafe { utils.destroy_debug_utils_messenger(messenger, None) };
    assert_eq!(*said.lock().unwrap(), "");
}

#[test]
fn the_features_go_into_whichever_structs_the_host_has_and_its_own_stay() {
    let verdict = Verdict(Arc::default());
    let (instance, gpu) = open(3, Some(verdict.0.clone()));
    let mut chain = unsafe { FeatureChain::new(&instance, gpu) }.unwrap();
    let features = chain.features;
    let names = [ash::khr::synchronization2::NAME.as_ptr()];
    let of_1_0 = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
    let mut opens = |info: vk::DeviceCreateInfo| unsafe {
        let info = chain.add_to(info);
        let enabled = info.p_enabled_features.as_ref().copied();
        device(&instance, gpu, info).destroy_device(None);
        enabled.map(|enabled| [enabled.robust_buffer_access, enabled.multi_draw_indirect])
    };

    let mut synchronization = vk::PhysicalDeviceSynchronization2Features::default();
    let info = vk::DeviceCreateInfo::default().enabled_features(&of_1_0).enabled_extension_names(&names);
    assert_eq!(opens(info.push_next(&mut synchronization)), Some([1, features.multi_draw_indirect.into()]));
    assert_eq!(synchronization.synchronization2, vk::TRUE);

    let mut all = vk::PhysicalDeviceFeatures2::default().features(of_1_0);
    let (mut of_1_2, mut of_1_3) =
        (vk::PhysicalDeviceVulkan12Features::default(), vk::PhysicalDeviceVulkan13Features::default());
    assert_eq!(
        opens(
            vk::DeviceCreateInfo::default().push_next(&mut all).push_next(&mut of_1_2).push_next(&mut of_1_3)
        ),
        None
    );
    let enabled = [
        all.features.multi_draw_indirect,
        of_1_2.draw_indirect_count,
        of_1_3.synchronization2,
        of_1_3.dynamic_rendering,
    ];
    assert_eq!(
        enabled,
        [features.multi_draw_indirect, features.draw_indirect_count, true, true].map(u32::from)
    );
}
