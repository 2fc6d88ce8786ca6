//! Recording a frame, and what it did.

use std::ffi::c_char;

use ash::vk::{self, Handle};

use super::boundary::*;
use super::renderer::{SwardFieldId, SwardPipelineId, SwardRenderer, SwardViewId, editing};
use super::results::SwardResult;
use super::settings::SwardQuality;
use super::shadows::{DEPTH_ORDERS, SwardShadows};
use super::sized::{SizedStruct, sized};
use crate::{Camera, Cull, FieldId, Occluders, PipelineId, Renderer, Shadows, Stage, ViewId};

pub const SWARD_STAGE_DENSITY: u32 = 1;
pub const SWARD_STAGE_FRUSTUM: u32 = 2;
pub const SWARD_STAGE_DISTANCE: u32 = 4;
pub const SWARD_STAGE_OCCLUSION: u32 = 8;
pub const SWARD_STAGE_LOD: u32 = 16;
pub const SWARD_STAGE_BLEND: u32 = 32;

/// The most views in one sward_cull.
pub const SWARD_MAX_CULLS: usize = 16;

/// Where grass is seen from, with any projection into Vulkan's clip space.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardCamera {
    pub struct_size: u32,
    /// One of SWARD_DEPTH_*.
    pub depth_order: u32,
    pub view_from_world: [f64; 16],
    pub clip_from_view: [f64; 16],
    pub viewport: VkViewport,
    /// The projection without its jitter, for motion vectors; or NULL.
    pub unjittered_clip_from_view: *const f64,
    /// NULL for the default.
    pub quality: *const SwardQuality,
    /// The SWARD_STAGE_* to switch off.
    pub disabled_stages: u32,
}

/// A view to fill with blades. Past `camera`, zero leaves each out.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardCull {
    pub struct_size: u32,
    pub view: SwardViewId,
    pub camera: *const SwardCamera,
    /// The depth aspect of the host's opaque depth for this view, readable by compute shaders.
    pub occluders: VkImageView,
    pub occluders_layout: VkImageLayout,
    pub occluders_samples: u32,
    /// What the built-in lighting receives; or, with `is_shadow`, what the view casts into.
    pub shadows: *const SwardShadows,
    pub is_shadow: u32,
    /// Which of its maps, counting the cascades first.
    pub cascade: u32,
    /// For stereo, culled once for both eyes.
    pub second_eye: *const SwardCamera,
    /// To look at the culling from outside.
    pub drawn_by: *const SwardCamera,
    /// The second eye's depth, with the layout and samples of the first's. Stereo takes both, or neither.
    pub second_occluders: VkImageView,
}

/// The last finished frame of a view. `candidates` is `drawn`, `dropped` and the four `culled` together.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardStats {
    pub struct_size: u32,
    /// 0 until a frame in which the view was culled has finished.
    pub is_ready: u32,
    pub candidates: u64,
    pub generated: u64,
    pub drawn: u64,
    pub drawn_by_lod: [u64; 3],
    pub dropped: u64,
    pub culled_density: u64,
    pub culled_frustum: u64,
    pub culled_distance: u64,
    pub culled_occlusion: u64,
    pub triangles: u64,
    /// The calls that Sward recorded in that frame, for all views together.
    pub dispatches: u64,
    pub barriers: u64,
    pub draws: u64,
    /// The blades that it had room for, and whether later frames of the same view will keep the same ones.
    pub budget: u64,
    pub is_settled: u64,
}

sized! { SwardCamera[disabled_stages]; SwardCull[drawn_by]; SwardStats[triangles, draws]; }

const STAGES: [(u32, Stage); 6] = [
    (SWARD_STAGE_DENSITY, Stage::Density),
    (SWARD_STAGE_FRUSTUM, Stage::Frustum),
    (SWARD_STAGE_DISTANCE, Stage::Distance),
    (SWARD_STAGE_OCCLUSION, Stage::Occlusion),
    (SWARD_STAGE_LOD, Stage::Lod),
    (SWARD_STAGE_BLEND, Stage::Blend),
];

pub(super) unsafe fn camera(pointer: *const SwardCamera) -> Outcome<Option<Camera>> {
    let Some(given) = unsafe { SwardCamera::read_optional(pointer) }? else { return Ok(None) };
    let mut camera = Camera::new(
        given.view_from_world,
        given.clip_from_view,
        [1, 1],
        choice(&DEPTH_ORDERS, given.depth_order, "depth_order")?,
    )
    .viewport(given.viewport);
    for (bit, stage) in STAGES {
        if given.disabled_stages & bit != 0 {
            camera = camera.without(stage);
        }
    }
    if let Some(quality) = unsafe { SwardQuality::read_optional(given.quality) }? {
        camera = camera.quality(&unsafe { quality.to_rust() }?);
    }
    Ok(Some(
        unsafe { given.unjittered_clip_from_view.cast::<[f64; 16]>().as_ref() }
            .into_iter()
            .fold(camera, |camera, steady| camera.unjittered(*steady)),
    ))
}

/// What a `Cull` borrows.
struct Parts {
    given: SwardCull,
    camera: Camera,
    second_eye: Option<Camera>,
    drawn_by: Option<Camera>,
    shadows: Option<Shadows>,
}

impl Parts {
    unsafe fn new(given: SwardCull) -> Outcome<Self> {
        if given.is_shadow != 0 && given.shadows.is_null() {
            return Err(invalid("shadows", "must not be NULL in a shadow view"));
        }
        unsafe {
            Ok(Self {
                given,
                camera: camera(given.camera)?.ok_or_else(|| invalid("camera", "must not be NULL"))?,
                second_eye: camera(given.second_eye)?,
                drawn_by: camera(given.drawn_by)?,
                shadows: SwardShadows::read_optional(given.shadows)?
                    .map(|shadows| shadows.to_rust())
                    .transpose()?,
            })
        }
    }

    fn cull(&self) -> Cull<'_> {
        let Self { given, .. } = self;
        let samples = vk::SampleCountFlags::from_raw(given.occluders_samples.max(1));
        let occluders = |view: VkImageView| {
            (!view.is_null()).then(|| Occluders::new(view, given.occluders_layout, samples))
        };
        Cull {
            view: ViewId(given.view),
            camera: &self.camera,
            occluders: occluders(given.occluders),
            second_occluders: occluders(given.second_occluders),
            shadows: self.shadows.as_ref().filter(|_| given.is_shadow == 0),
            caster: self
                .shadows
                .as_ref()
                .filter(|_| given.is_shadow != 0)
                .map(|shadows| (shadows, given.cascade as usize)),
            second_eye: self.second_eye.as_ref(),
            drawn_by: self.drawn_by.as_ref(),
        }
    }
}

/// The whole of a call that changes nothing, which several threads may make at once.
pub(super) unsafe fn reading(
    handle: *const SwardRenderer,
    body: impl FnOnce(&Renderer) -> Outcome,
) -> SwardResult {
    let log = unsafe { handle.as_ref() }.map_or(Log(None, std::ptr::null_mut()), |handle| handle.log);
    log.after(guard(|| body(&unsafe { given(handle, "renderer") }?.renderer)))
}

fn recording(cmd: VkCommandBuffer) -> Outcome<VkCommandBuffer> {
    if cmd.is_null() { Err(invalid("cmd", "must not be NULL")) } else { Ok(cmd) }
}

/// Starts a frame at `seconds`, and records the upload of what has changed. Call it outside a render pass,
/// once the frame that began frames_in_flight calls ago has finished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_begin_frame(
    renderer: *mut SwardRenderer,
    cmd: VkCommandBuffer,
    seconds: f64,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.begin_frame(recording(cmd)?, seconds)?)) }
}

/// Fills each view with blades. Call it outside a render pass, at most once in a frame for any view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_cull(
    renderer: *mut SwardRenderer,
    cmd: VkCommandBuffer,
    views: *const SwardCull,
    count: usize,
) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| {
            if count > SWARD_MAX_CULLS {
                return Err(invalid(
                    "count",
                    format!("must be at most {SWARD_MAX_CULLS}: cull the rest in another call"),
                ));
            }
            // On the stack, so that a frame allocates nothing.
            let mut parts = [const { None }; SWARD_MAX_CULLS];
            for (slot, given) in parts.iter_mut().zip(SwardCull::read_each(views, count)) {
                *slot = Some(Parts::new(given?)?);
            }
            let Some(first) = &parts[0] else { return Ok(renderer.cull(recording(cmd)?, &[])?) };
            Ok(renderer.cull(
                recording(cmd)?,
                &parts.each_ref().map(|parts| parts.as_ref().unwrap_or(first).cull())[..count],
            )?)
        })
    }
}

/// Draws a view that was culled in this frame, inside a pass with the pipeline's attachments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_draw(
    renderer: *const SwardRenderer,
    cmd: VkCommandBuffer,
    view: SwardViewId,
    pipeline: SwardPipelineId,
) -> SwardResult {
    unsafe {
        reading(renderer, |renderer| {
            Ok(renderer.draw(recording(cmd)?, ViewId(view), PipelineId(pipeline))?)
        })
    }
}

/// Gives two layouts, of the view set and the field set, for a host's pipeline that includes Sward's GLSL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_layouts(
    renderer: *const SwardRenderer,
    out: *mut VkDescriptorSetLayout,
) -> SwardResult {
    unsafe { reading(renderer, |renderer| give(out.cast(), || Ok(renderer.set_layouts()))) }
}

/// Binds the sets of a culled view and of a field as `first_set` and the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_bind_sets(
    renderer: *const SwardRenderer,
    cmd: VkCommandBuffer,
    point: VkPipelineBindPoint,
    layout: VkPipelineLayout,
    first_set: u32,
    view: SwardViewId,
    field: SwardFieldId,
) -> SwardResult {
    unsafe {
        reading(renderer, |renderer| {
            Ok(renderer.bind_sets(recording(cmd)?, point, layout, first_set, ViewId(view), FieldId(field))?)
        })
    }
}

/// A pipeline's layout, with which the host binds its own sets and push constants before sward_draw.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_pipeline_layout(
    renderer: *const SwardRenderer,
    pipeline: SwardPipelineId,
    out: *mut VkPipelineLayout,
) -> SwardResult {
    unsafe { reading(renderer, |renderer| give(out, || Ok(renderer.pipeline_layout(PipelineId(pipeline))?))) }
}

/// Says that the GPU has finished every frame, so that the last one's statistics arrive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_finish_frames(renderer: *mut SwardRenderer) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| {
            renderer.finish_frames();
            Ok(())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_stats(
    renderer: *const SwardRenderer,
    view: SwardViewId,
    out: *mut SwardStats,
) -> SwardResult {
    let converted = |stats: crate::Stats| SwardStats {
        struct_size: 0,
        is_ready: 1,
        candidates: stats.candidates,
        generated: stats.generated,
        drawn: stats.drawn,
        drawn_by_lod: stats.drawn_by_lod,
        dropped: stats.dropped,
        budget: stats.budget,
        is_settled: stats.is_settled.into(),
        culled_density: stats.culled.density,
        culled_frustum: stats.culled.frustum,
        culled_distance: stats.culled.distance,
        culled_occlusion: stats.culled.occlusion,
        triangles: stats.triangles,
        dispatches: stats.commands.dispatches.into(),
        barriers: stats.commands.barriers.into(),
        draws: stats.commands.draws.into(),
    };
    unsafe {
        reading(renderer, |renderer| {
            renderer.stats(ViewId(view)).map_or(SwardStats::defaults(), converted).write(out)
        })
    }
}

/// The name and the GPU milliseconds of a pass of the last finished frame. Past the last, the name is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_pass_time(
    renderer: *const SwardRenderer,
    index: usize,
    name: *mut *const c_char,
    milliseconds: *mut f32,
) -> SwardResult {
    unsafe {
        reading(renderer, |renderer| {
            let (label, time) = renderer
                .pass_times()
                .nth(index)
                .map_or((std::ptr::null(), 0.0), |(pass, time)| (pass.label().as_ptr(), time));
            give(name, || Ok(label)).and_then(|()| give(milliseconds, || Ok(time)))
        })
    }
}

/// The bytes of GPU memory in views and what they share, and in the fields' maps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_memory_bytes(
    renderer: *const SwardRenderer,
    grass: *mut u64,
    maps: *mut u64,
) -> SwardResult {
    unsafe {
        reading(renderer, |renderer| {
            give(grass, || Ok(renderer.memory_bytes().grass))
                .and_then(|()| give(maps, || Ok(renderer.memory_bytes().maps)))
        })
    }
}
