//! Making a renderer, with its fields and views.

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use ash::vk;

use super::allocator::SwardAllocator;
use super::boundary::*;
use super::results::*;
use super::sized::{SizedStruct, sized};
use super::species::KINDS;
use crate::{
    Allocator, Axes, Clearing, Compiling, Features, FieldId, HostMap, HostMaps, Interactor, Light, Needs,
    QueueFamilies, Renderer, RendererDesc, ViewDesc, ViewId,
};

/// Bits for the device features of these names. The first is required, and the second without a render pass.
/// A device with VK_KHR_portability_subset must also have mutableComparisonSamplers enabled.
pub const SWARD_FEATURE_SYNCHRONIZATION2: u32 = 1;
pub const SWARD_FEATURE_DYNAMIC_RENDERING: u32 = 2;
pub const SWARD_FEATURE_MULTI_DRAW_INDIRECT: u32 = 4;
pub const SWARD_FEATURE_DRAW_INDIRECT_COUNT: u32 = 8;
pub const SWARD_FEATURE_MULTIVIEW: u32 = 16;
pub const SWARD_FEATURE_DEPTH_CLAMP: u32 = 32;
pub const SWARD_FEATURE_DEPTH_BIAS_CLAMP: u32 = 64;

pub const SWARD_AXES_Y_UP_RIGHT_HANDED: u32 = 0;
pub const SWARD_AXES_Y_UP_LEFT_HANDED: u32 = 1;
pub const SWARD_AXES_Z_UP_RIGHT_HANDED: u32 = 2;
pub const SWARD_AXES_Z_UP_LEFT_HANDED: u32 = 3;

const AXES: [(u32, Axes); 4] = [
    (SWARD_AXES_Y_UP_RIGHT_HANDED, Axes::YUpRightHanded),
    (SWARD_AXES_Y_UP_LEFT_HANDED, Axes::YUpLeftHanded),
    (SWARD_AXES_Z_UP_RIGHT_HANDED, Axes::ZUpRightHanded),
    (SWARD_AXES_Z_UP_LEFT_HANDED, Axes::ZUpLeftHanded),
];

/// Pipelines are made in the call that needs them, from that call on (see sward_progress), or by the first frame that binds each.
pub const SWARD_COMPILING_IN_CALLS: u32 = 0;
pub const SWARD_COMPILING_IN_BACKGROUND: u32 = 1;
pub const SWARD_COMPILING_ON_FIRST_USE: u32 = 2;

const COMPILING: [(u32, Compiling); 3] = [
    (SWARD_COMPILING_IN_CALLS, Compiling::InCalls),
    (SWARD_COMPILING_IN_BACKGROUND, Compiling::InBackground),
    (SWARD_COMPILING_ON_FIRST_USE, Compiling::OnFirstUse),
];

pub type SwardFieldId = u64;
pub type SwardViewId = u64;
pub type SwardPipelineId = u64;

/// The host's device, of Vulkan 1.3, or of 1.2 with VK_KHR_synchronization2. Past `features`, zero is the default of each.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardRendererDesc {
    pub struct_size: u32,
    /// Sward loads every Vulkan function through this.
    pub get_instance_proc_addr: PFN_vkGetInstanceProcAddr,
    pub instance: VkInstance,
    pub physical_device: VkPhysicalDevice,
    pub device: VkDevice,
    /// The SWARD_FEATURE_* that are enabled.
    pub features: u32,
    /// From 1 to 8; the default is 2.
    pub frames_in_flight: u32,
    /// Whether VK_EXT_debug_utils is enabled.
    pub debug_utils: u32,
    /// One of SWARD_AXES_*.
    pub axes: u32,
    /// The family of the host's queue, to have passes timed.
    pub timed_queue_family: *const u32,
    /// A compute and a graphics family, to cull on one queue and draw on another.
    pub split_queue_families: *const u32,
    pub allocator: *const SwardAllocator,
    pub pipeline_cache: VkPipelineCache,
    pub log: SwardLogCallback,
    pub log_user: *mut c_void,
    /// The instance's VkApplicationInfo::apiVersion; the default is 1.3.
    pub api_version: u32,
    /// One of SWARD_COMPILING_*.
    pub compiling: u32,
    /// The most threads that make pipelines; the default is one for each core, up to eight. An externally synchronized
    /// pipeline cache needs 1.
    pub compile_threads: u32,
}

/// What the host is going to use.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardNeeds {
    pub struct_size: u32,
    /// For each kind of species, the bit 1 << SWARD_KIND_*.
    pub kinds: u32,
    /// Whether they will grow on each surface.
    pub terrains: u32,
    pub streamed_terrains: u32,
    pub meshes: u32,
    pub points: u32,
    /// Whether there will be interactors. Their memory is taken at once.
    pub interactors: u32,
    /// Whether there will be lights, and clearings.
    pub lights: u32,
    pub clearings: u32,
    /// Whether a view will receive cascades in an atlas, and maps that are in perspective or belong to lights.
    pub shadow_atlas: u32,
    pub light_shadows: u32,
    /// Whether there will be cuts, whose memory is taken at once, and sources of wind.
    pub cuts: u32,
    pub wind_sources: u32,
}

/// Room for the blades of one camera or shadow cascade.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardViewDesc {
    pub struct_size: u32,
    /// The most blades in a frame; with 0 it grows and shrinks to fit.
    pub budget: u32,
    /// Whether it keeps what motion vectors need.
    pub motion: u32,
}

sized! { SwardRendererDesc[log_user, api_version]; SwardViewDesc[motion]; SwardNeeds[]; }

/// All the grass of one device.
pub struct SwardRenderer {
    pub(super) renderer: Renderer,
    pub(super) log: Log,
    /// Kept, so that a frame allocates nothing.
    pub(super) interactors: Vec<Interactor>,
    pub(super) lights: Vec<Light>,
    pub(super) clearings: Vec<Clearing>,
    pub(super) wind_sources: Vec<crate::WindSource>,
}

/// The whole of a call that changes a renderer.
pub(super) unsafe fn editing(
    handle: *mut SwardRenderer,
    body: impl FnOnce(&mut Renderer) -> Outcome,
) -> SwardResult {
    let log = unsafe { handle.as_ref() }.map_or(Log(None, std::ptr::null_mut()), |handle| handle.log);
    log.after(guard(|| body(&mut unsafe { given_mut(handle, "renderer") }?.renderer)))
}

unsafe fn load_instance(
    get: PFN_vkGetInstanceProcAddr,
    instance: VkInstance,
    physical_device: VkPhysicalDevice,
) -> Outcome<ash::Instance> {
    use vk::Handle;
    match get {
        Some(get_instance_proc_addr) if !instance.is_null() && !physical_device.is_null() => {
            Ok(unsafe { ash::Instance::load(&ash::StaticFn { get_instance_proc_addr }, instance) })
        }
        _ => Err(invalid("instance", "and its physical device and get_instance_proc_addr must not be NULL")),
    }
}

/// The message of the last call that failed on this thread. It lasts until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn sward_last_error() -> *const c_char {
    last_error()
}

/// The SWARD_FEATURE_* that a device offers and Sward can use, for the host to enable. It leaves out the last three,
/// which a host that uses them adds itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_supported_features(
    get_instance_proc_addr: PFN_vkGetInstanceProcAddr,
    instance: VkInstance,
    physical_device: VkPhysicalDevice,
    out: *mut u32,
) -> SwardResult {
    guard(|| unsafe {
        let found = Features::supported(
            &load_instance(get_instance_proc_addr, instance, physical_device)?,
            physical_device,
        )?;
        let bits = [
            (SWARD_FEATURE_SYNCHRONIZATION2, found.synchronization2),
            (SWARD_FEATURE_DYNAMIC_RENDERING, found.dynamic_rendering),
            (SWARD_FEATURE_MULTI_DRAW_INDIRECT, found.multi_draw_indirect),
            (SWARD_FEATURE_DRAW_INDIRECT_COUNT, found.draw_indirect_count),
        ];
        give(out, || Ok(bits.into_iter().map(|(bit, is_set)| bit * u32::from(is_set)).sum()))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_renderer_create(
    desc: *const SwardRendererDesc,
    out: *mut *mut SwardRenderer,
) -> SwardResult {
    let mut log = Log(None, std::ptr::null_mut());
    let make = || unsafe {
        let given = SwardRendererDesc::read(desc)?;
        log = Log(given.log, given.log_user);
        let instance = load_instance(given.get_instance_proc_addr, given.instance, given.physical_device)?;
        let allocator = SwardAllocator::read_optional(given.allocator)?;
        if vk::Handle::is_null(given.device)
            || allocator.is_some_and(|allocator| allocator.allocate.is_none() || allocator.release.is_none())
        {
            return Err(invalid("device", "and both callbacks of any allocator must not be NULL"));
        }
        crate::versions::check_instance(&instance)?;
        let device = ash::Device::load(instance.fp_v1_0(), given.device);
        let has = |bit: u32| given.features & bit != 0;
        let features = Features {
            synchronization2: has(SWARD_FEATURE_SYNCHRONIZATION2),
            dynamic_rendering: has(SWARD_FEATURE_DYNAMIC_RENDERING),
            multi_draw_indirect: has(SWARD_FEATURE_MULTI_DRAW_INDIRECT),
            draw_indirect_count: has(SWARD_FEATURE_DRAW_INDIRECT_COUNT),
            multiview: has(SWARD_FEATURE_MULTIVIEW),
            depth_clamp: has(SWARD_FEATURE_DEPTH_CLAMP),
            depth_bias_clamp: has(SWARD_FEATURE_DEPTH_BIAS_CLAMP),
        };
        let defaults = RendererDesc::new(&instance, given.physical_device, &device, features);
        let desc = RendererDesc {
            frames_in_flight: if given.frames_in_flight == 0 {
                defaults.frames_in_flight
            } else {
                given.frames_in_flight
            },
            api_version: if given.api_version == 0 { defaults.api_version } else { given.api_version },
            debug_utils: given.debug_utils != 0,
            timed_queue_family: given.timed_queue_family.as_ref().copied(),
            allocator: allocator.map(|allocator| Arc::new(allocator) as Arc<dyn Allocator>),
            pipeline_cache: given.pipeline_cache,
            compiling: choice(&COMPILING, given.compiling, "compiling")?,
            compile_threads: given.compile_threads,
            axes: choice(&AXES, given.axes, "axes")?,
            split_queues: given
                .split_queue_families
                .cast::<[u32; 2]>()
                .as_ref()
                .map(|&[compute, graphics]| QueueFamilies { compute, graphics }),
            ..defaults
        };
        Ok(SwardRenderer {
            renderer: Renderer::new(&desc)?,
            log,
            interactors: Vec::new(),
            wind_sources: Vec::new(),
            lights: Vec::new(),
            clearings: Vec::new(),
        })
    };
    let code = unsafe { create(out, make) };
    log.after(code)
}

/// Call this before destroying the device, once the GPU has finished the renderer's frames.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_renderer_destroy(renderer: *mut SwardRenderer) {
    unsafe { destroy(renderer) }
}

/// Makes the Vulkan pipelines for what the host will use, now and with each view and pipeline that it adds later.
/// Without this, the first field of each kind and surface and the first use of each other thing here make some.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_prepare(
    renderer: *mut SwardRenderer,
    needs: *const SwardNeeds,
) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| {
            let given = SwardNeeds::read(needs)?;
            let kinds = (0..32).filter(|code| given.kinds >> code & 1 != 0);
            Ok(renderer.prepare(&Needs {
                kinds: kinds.map(|code| choice(&KINDS, code, "kinds")).collect::<Outcome<_>>()?,
                terrains: given.terrains != 0,
                streamed_terrains: given.streamed_terrains != 0,
                meshes: given.meshes != 0,
                points: given.points != 0,
                interactors: given.interactors != 0,
                cuts: given.cuts != 0,
                wind_sources: given.wind_sources != 0,
                lights: given.lights != 0,
                clearings: given.clearings != 0,
                shadow_atlas: given.shadow_atlas != 0,
                light_shadows: given.light_shadows != 0,
            })?)
        })
    }
}

/// How many pipelines have been made, of how many, for a loading screen. It is done when the two are equal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_progress(
    renderer: *const SwardRenderer,
    made: *mut u32,
    total: *mut u32,
) -> SwardResult {
    guard(|| unsafe {
        let progress = given(renderer, "renderer")?.renderer.progress();
        give(made, || Ok(progress.made))?;
        give(total, || Ok(progress.total))
    })
}

/// Adds a field at the world's origin. The renderer keeps a clone of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_add_field(
    renderer: *mut SwardRenderer,
    field: *const SwardField,
    out: *mut SwardFieldId,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| give(out, || Ok(renderer.add_field(given(field, "field")?)?.0))) }
}

/// Replaces what a field is, uploading only what it does not share with what it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_update_field(
    renderer: *mut SwardRenderer,
    id: SwardFieldId,
    field: *const SwardField,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.update_field(FieldId(id), given(field, "field")?)?)) }
}

/// Moves a field by a matrix of 16 doubles. A mesh and points may be scaled too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_move_field(
    renderer: *mut SwardRenderer,
    id: SwardFieldId,
    world_from_field: *const f64,
) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| {
            Ok(renderer
                .move_field(FieldId(id), *given(world_from_field.cast::<[f64; 16]>(), "world_from_field")?)?)
        })
    }
}

/// Takes a terrain's heights from the first channel of the host's image, or with VK_NULL_HANDLE goes back to
/// its heightmap. The image must be in `layout`, and readable by compute and vertex shaders, in every frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_host_heights(
    renderer: *mut SwardRenderer,
    id: SwardFieldId,
    view: VkImageView,
    layout: VkImageLayout,
    width: u32,
    height: u32,
) -> SwardResult {
    let heights = (!vk::Handle::is_null(view)).then(|| HostMap::new(view, layout, [width, height]));
    unsafe {
        editing(renderer, |renderer| {
            let maps = HostMaps { heights, ..renderer.host_maps(FieldId(id))? };
            Ok(renderer.set_host_maps(FieldId(id), &maps)?)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_remove_field(renderer: *mut SwardRenderer, id: SwardFieldId) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.remove_field(FieldId(id))?)) }
}

/// `desc` may be NULL, for the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_add_view(
    renderer: *mut SwardRenderer,
    desc: *const SwardViewDesc,
    out: *mut SwardViewId,
) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| {
            let SwardViewDesc { budget, motion, .. } =
                SwardViewDesc::read_optional(desc)?.unwrap_or(SwardViewDesc::defaults());
            let desc = ViewDesc { budget, motion: motion != 0 };
            give(out, || Ok(renderer.add_view(&desc)?.0))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_remove_view(renderer: *mut SwardRenderer, id: SwardViewId) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.remove_view(ViewId(id))?)) }
}
