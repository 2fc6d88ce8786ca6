//! `sward shaders`: what a GPU's compiler makes of the pipelines that a scene uses.
//!
//! The scene runs on one device, through a function table that makes each of Sward's pipelines on a second device
//! too. That one need only compile, so it can be a GPU that is not there.

use std::collections::{BTreeSet, HashMap};
use std::ffi::{CStr, c_char};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context as _, Result};
use ash::khr::pipeline_executable_properties as executables;
use ash::vk::{self, Handle};
use serde_json::{Value, json};

use crate::demo::cli::ShadersArgs;
use crate::demo::console::print;
use crate::demo::offscreen::{FORMAT, Offscreen};
use crate::demo::scene::Scene;
use crate::demo::vulkan::{Context, Instance};

/// What the functions below share, since Vulkan gives them no pointer of their own.
struct Mirror {
    instance: ash::Instance,
    real: ash::Device,
    compiler: ash::Device,
    /// For each object on the real device, its twin on the compiler.
    twins: HashMap<u64, u64>,
    /// Every twin, to be destroyed.
    made: Vec<(vk::ObjectType, u64)>,
    names: HashMap<u64, String>,
    bound: BTreeSet<u64>,
}

static MIRROR: Mutex<Option<Mirror>> = Mutex::new(None);

fn mirror<T>(work: impl FnOnce(&mut Mirror) -> T) -> Option<T> {
    MIRROR.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map(work)
}

impl Mirror {
    fn twin<H: Handle>(&self, handle: H) -> H {
        H::from_raw(self.twins.get(&handle.as_raw()).copied().unwrap_or(0))
    }
}

/// Defines a creating function that makes the object on both devices. The closure's body leads `info` to the twins.
macro_rules! twinned {
    ($call:ident($($before:ident: $kind:ty = $for_twin:expr),*) -> $handle:ident, |$mirror:ident, $info:ident: $info_kind:ident| $($adapt:stmt);*) => {
        unsafe extern "system" fn $call(
            device: vk::Device,
            $($before: $kind,)*
            given: *const vk::$info_kind,
            callbacks: *const vk::AllocationCallbacks,
            out: *mut vk::$handle,
        ) -> vk::Result {
            let both = |$mirror: &mut Mirror| unsafe {
                ($mirror.real.fp_v1_0().$call)(device, $($before,)* given, callbacks, out).result()?;
                let ($info, mut twin) = (*given, vk::$handle::null());
                $($adapt)*
                ($mirror.compiler.fp_v1_0().$call)($mirror.compiler.handle(), $($for_twin,)* &$info, callbacks, &mut twin).result()?;
                $mirror.twins.insert((*out).as_raw(), twin.as_raw());
                $mirror.made.push((vk::$handle::TYPE, twin.as_raw()));
                Ok(())
            };
            mirror(both).map_or(vk::Result::ERROR_UNKNOWN, |made| made.err().unwrap_or(vk::Result::SUCCESS))
        }
    };
}

const COUNTED: vk::PipelineCreateFlags = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;

twinned!(create_shader_module() -> ShaderModule, |all, info: ShaderModuleCreateInfo|);
twinned!(create_descriptor_set_layout() -> DescriptorSetLayout, |all, info: DescriptorSetLayoutCreateInfo|);
twinned!(create_pipeline_layout() -> PipelineLayout, |all, info: PipelineLayoutCreateInfo|
    let sets = std::slice::from_raw_parts(info.p_set_layouts, info.set_layout_count as usize);
    let sets = Vec::from_iter(sets.iter().map(|&set| all.twin(set)));
    let info = info.set_layouts(&sets)
);
// Sward makes one pipeline in a call.
twinned!(create_compute_pipelines(cache: vk::PipelineCache = vk::PipelineCache::null(), count: u32 = 1) -> Pipeline,
    |all, info: ComputePipelineCreateInfo|
    let info = info.flags(COUNTED).layout(all.twin(info.layout)).stage(info.stage.module(all.twin(info.stage.module)))
);
twinned!(create_graphics_pipelines(cache: vk::PipelineCache = vk::PipelineCache::null(), count: u32 = 1) -> Pipeline,
    |all, info: GraphicsPipelineCreateInfo|
    let stages = std::slice::from_raw_parts(info.p_stages, info.stage_count as usize);
    let stages = Vec::from_iter(stages.iter().map(|stage| stage.module(all.twin(stage.module))));
    let info = info.flags(COUNTED).layout(all.twin(info.layout)).stages(&stages)
);

unsafe extern "system" fn bind_pipeline(
    cmd: vk::CommandBuffer,
    point: vk::PipelineBindPoint,
    pipeline: vk::Pipeline,
) {
    mirror(|all| {
        all.bound.insert(pipeline.as_raw());
        unsafe { all.real.cmd_bind_pipeline(cmd, point, pipeline) }
    });
}

unsafe extern "system" fn set_name(
    _: vk::Device,
    info: *const vk::DebugUtilsObjectNameInfoEXT,
) -> vk::Result {
    let (handle, name) =
        unsafe { ((*info).object_handle, (*info).object_name_as_c_str().unwrap_or_default()) };
    mirror(|all| all.names.insert(handle, name.to_string_lossy().trim_start_matches("sward ").to_owned()));
    vk::Result::SUCCESS
}

unsafe extern "system" fn load(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let own = match unsafe { CStr::from_ptr(name) }.to_bytes() {
        b"vkCreateShaderModule" => create_shader_module as *const (),
        b"vkCreateDescriptorSetLayout" => create_descriptor_set_layout as _,
        b"vkCreatePipelineLayout" => create_pipeline_layout as _,
        b"vkCreateComputePipelines" => create_compute_pipelines as _,
        b"vkCreateGraphicsPipelines" => create_graphics_pipelines as _,
        b"vkCmdBindPipeline" => bind_pipeline as _,
        b"vkSetDebugUtilsObjectNameEXT" => set_name as _,
        _ => return mirror(|all| unsafe { all.instance.get_device_proc_addr(device, name) }).flatten(),
    };
    // SAFETY: each has the signature of the function that it is named for, to which the caller casts it back.
    unsafe { std::mem::transmute(own) }
}

impl Mirror {
    /// A row for each shader of each pipeline that was bound.
    fn rows(&mut self) -> Result<Vec<Value>> {
        let (compiler, mut rows) = (executables::Device::new(&self.instance, &self.compiler), Vec::new());
        for real in &self.bound {
            let pipeline = self.twin(vk::Pipeline::from_raw(*real));
            let shaders = unsafe {
                compiler
                    .get_pipeline_executable_properties(&vk::PipelineInfoKHR::default().pipeline(pipeline))
            }?;
            for (index, shader) in (0..).zip(shaders) {
                let info =
                    vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
                let mut row = json!({ "pipeline": self.names.get(real), "stage": format!("{:?}", shader.stages).to_lowercase() });
                for statistic in unsafe { compiler.get_pipeline_executable_statistics(&info) }? {
                    if statistic.format == vk::PipelineExecutableStatisticFormatKHR::UINT64 {
                        row[&*statistic.name_as_c_str()?.to_string_lossy()] =
                            unsafe { statistic.value.u64 }.into();
                    }
                }
                rows.push(row);
            }
        }
        rows.sort_by_key(|row| row["pipeline"].to_string());
        Ok(rows)
    }
}

impl Drop for Mirror {
    fn drop(&mut self) {
        let device = &self.compiler;
        for &(kind, raw) in self.made.iter().rev() {
            unsafe {
                match kind {
                    vk::ObjectType::PIPELINE => device.destroy_pipeline(Handle::from_raw(raw), None),
                    vk::ObjectType::PIPELINE_LAYOUT => {
                        device.destroy_pipeline_layout(Handle::from_raw(raw), None)
                    }
                    vk::ObjectType::SHADER_MODULE => {
                        device.destroy_shader_module(Handle::from_raw(raw), None)
                    }
                    _ => device.destroy_descriptor_set_layout(Handle::from_raw(raw), None),
                }
            }
        }
        unsafe { device.destroy_device(None) }
    }
}

/// A device on the first GPU whose compiler reports statistics, and its name.
fn open_compiler(instance: &Instance) -> Result<(ash::Device, String)> {
    let gpu = unsafe { instance.enumerate_physical_devices() }?
        .into_iter()
        .find(|&gpu| instance.offers(gpu, executables::NAME));
    let gpu = gpu.context(
        "no device has VK_KHR_pipeline_executable_properties: scripts/shaders has RADV compile without one",
    )?;
    let mut of_1_3 = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true);
    let mut statistics =
        vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
    let (queues, extensions) =
        ([vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])], [executables::NAME.as_ptr()]);
    let info =
        vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&extensions);
    let name = unsafe { instance.get_physical_device_properties(gpu) }
        .device_name_as_c_str()?
        .to_string_lossy()
        .into_owned();
    Ok((
        unsafe {
            instance.create_device(gpu, &info.push_next(&mut of_1_3).push_next(&mut statistics), None)
        }?,
        name,
    ))
}

fn draw_scene(args: &ShadersArgs, context: &Arc<Context>) -> Result<Vec<Value>> {
    let real = &context.instance;
    let of_1_0 = ash::InstanceFnV1_0 { get_device_proc_addr: load, ..real.fp_v1_0().clone() };
    let device = unsafe { ash::Device::load(&of_1_0, context.gpu.device.handle()) };
    let instance =
        ash::Instance::from_parts_1_3(real.handle(), of_1_0, real.fp_v1_1().clone(), real.fp_v1_3().clone());
    let mut desc = context.renderer_desc();
    (desc.instance, desc.device) = (&instance, &device);

    let scene = Scene::open(&args.scene.scene, &args.scene.overrides)?;
    // Every pipeline is bound whether or not it has blades to draw, so a small picture will do.
    let setup = args.scene.setup(context, args.scene.size.unwrap_or([64, 36]), FORMAT);
    let mut offscreen = Offscreen::new(context, &desc, setup, scene)?;
    (offscreen.engine.show, offscreen.engine.disabled) = (args.scene.show, args.scene.disable.clone());
    offscreen.engine.set_taa(args.scene.taa)?;
    offscreen.draw(0.0)?;
    mirror(Mirror::rows).context("the compiler has gone")?
}

pub fn run(args: &ShadersArgs) -> Result<()> {
    let context = Context::new(Arc::new(Instance::new(&[], None)?), args.scene.device.as_deref(), None)?;
    let (compiler, name) = open_compiler(&context.instance)?;
    let replace = |with| std::mem::replace(&mut *MIRROR.lock().unwrap_or_else(PoisonError::into_inner), with);
    replace(Some(Mirror {
        instance: ash::Instance::clone(&context.instance),
        real: context.gpu.device.clone(),
        compiler,
        twins: HashMap::new(),
        made: Vec::new(),
        names: HashMap::new(),
        bound: BTreeSet::new(),
    }));
    let rows = draw_scene(args, &context);
    replace(None);
    let rows = rows?;
    if args.json {
        return print(format_args!("{:#}", json!({ "version": 1, "compiler": name, "shaders": rows })));
    }
    print(format_args!(
        "{name}\n{:<52}{:<10}{:>13}{:>8}{:>8}{:>8}",
        "pipeline", "stage", "instructions", "VGPRs", "SGPRs", "spills"
    ))?;
    rows.iter().try_for_each(|row| {
        // Each driver has its own names for these.
        let sum = |is_wanted: &dyn Fn(&str) -> bool| {
            let all = row.as_object().into_iter().flatten();
            all.filter(|(key, _)| is_wanted(&key.to_lowercase()))
                .filter_map(|(_, count)| count.as_u64())
                .sum::<u64>()
        };
        let (instructions, spills) =
            (sum(&|key| key.starts_with("instruction")), sum(&|key| key.contains("spill")));
        let (vector, scalar) =
            (sum(&|key| key == "vgprs" || key == "register count"), sum(&|key| key == "sgprs"));
        let [pipeline, stage] = ["pipeline", "stage"].map(|key| row[key].as_str().unwrap_or_default());
        print(format_args!("{pipeline:<52}{stage:<10}{instructions:>13}{vector:>8}{scalar:>8}{spills:>8}"))
    })
}
