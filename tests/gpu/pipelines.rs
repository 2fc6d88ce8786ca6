//! How many pipelines are made, when, and on which threads. The driver makes none here: a table hands out null ones.

use std::collections::HashSet;
use std::sync::{Condvar, Mutex};
use std::thread::{self, ThreadId};

use ash::vk;
use sward::demo::bench::load;
use sward::*;

use crate::bare_host::*;
use crate::function_table::calls;
use crate::rig::validated_context;

struct Driver {
    /// The thread of each call.
    calls: Vec<ThreadId>,
    /// No call returns until so many threads have made one.
    awaits_threads: usize,
    fails: bool,
}

static DRIVER: Mutex<Driver> = Mutex::new(Driver { calls: Vec::new(), awaits_threads: 0, fails: false });
static CHANGED: Condvar = Condvar::new();

fn set(change: impl FnOnce(&mut Driver)) {
    change(&mut DRIVER.lock().unwrap());
    CHANGED.notify_all();
}

fn made() -> usize {
    DRIVER.lock().unwrap().calls.len()
}

unsafe extern "system" fn make<Info>(
    _: vk::Device,
    _: vk::PipelineCache,
    _: u32,
    _: *const Info,
    _: *const vk::AllocationCallbacks,
    out: *mut vk::Pipeline,
) -> vk::Result {
    set(|driver| driver.calls.push(thread::current().id()));
    let is_held = |driver: &mut Driver| HashSet::<_>::from_iter(&driver.calls).len() < driver.awaits_threads;
    let driver = CHANGED.wait_while(DRIVER.lock().unwrap(), is_held).unwrap();
    unsafe { out.write(vk::Pipeline::null()) };
    if driver.fails { vk::Result::ERROR_OUT_OF_HOST_MEMORY } else { vk::Result::SUCCESS }
}

unsafe extern "system" fn make_module(
    _: vk::Device,
    _: *const vk::ShaderModuleCreateInfo,
    _: *const vk::AllocationCallbacks,
    out: *mut vk::ShaderModule,
) -> vk::Result {
    unsafe { out.write(vk::ShaderModule::null()) };
    vk::Result::SUCCESS
}

fn with_renderer(compiling: Compiling, threads: u32, test: impl FnOnce(&mut Renderer)) {
    let (_verdict, context) = validated_context();
    let real = &context.gpu.device;
    let mut of_1_0 = real.fp_v1_0().clone();
    (of_1_0.create_compute_pipelines, of_1_0.create_graphics_pipelines) = unsafe {
        // Only their lifetimes differ.
        use std::mem::transmute;
        (
            transmute::<*const (), vk::PFN_vkCreateComputePipelines>(make::<()> as _),
            transmute::<*const (), vk::PFN_vkCreateGraphicsPipelines>(make::<()> as _),
        )
    };
    of_1_0.create_shader_module = make_module;
    let device = ash::Device::from_parts_1_3(
        real.handle(),
        of_1_0,
        real.fp_v1_1().clone(),
        real.fp_v1_2().clone(),
        real.fp_v1_3().clone(),
    );
    let mut desc = context.renderer_desc();
    (desc.device, desc.debug_utils, desc.compiling, desc.compile_threads) =
        (&device, false, compiling, threads);
    set(|driver| *driver = Driver { calls: Vec::new(), awaits_threads: 0, fails: false });
    test(&mut unsafe { Renderer::new(&desc) }.unwrap());
}

/// A field of every kind that is needed, on each such surface.
fn add_fields(grass: &mut Renderer, needs: &Needs) {
    let mut tiled = Terrain::default();
    tiled.tiles = Some(Tiling::default());
    tiled.tiles.iter_mut().for_each(|tiling| tiling.capacity = 1);
    let points = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap();
    let surfaces: [(bool, Surface); 4] = [
        (needs.terrains, Terrain::new([4.0; 2]).into()),
        (needs.streamed_terrains, tiled.into()),
        (needs.meshes, MeshSurface::new(crate::commands::square()).into()),
        (needs.points, points.into()),
    ];
    for (_, surface) in surfaces.into_iter().filter(|(is_needed, _)| *is_needed) {
        let kinds =
            needs.kinds.iter().filter(|&&kind| kind != Kind::Shell || !matches!(surface, Surface::Points(_)));
        let species = Vec::from_iter(kinds.map(|&kind| crate::commands::species(kind)));
        grass.add_field(&Field::new(surface, species)).unwrap();
    }
}

fn use_effects(grass: &mut Renderer) {
    grass.set_lights(&[Light::point([0.0, 1.0, 4.0], [1.0; 3], 3.0)]).unwrap();
    grass.set_clearings(&[Clearing::cuboid([0.0; 3], [1.0; 3])]).unwrap();
    grass.set_interactors(&[Interactor::sphere([0.0, 0.3, 4.0], 0.5)]).unwrap();
    grass.set_wind_sources(&[WindSource::new(Flow::Vortex, [0.0; 3], 4.0, 0.0)]).unwrap();
    grass.cut(&Cut::capsule([0.0; 3], [1.0, 0.0, 0.0], 1.0)).unwrap();
}

#[test]
fn each_sort_of_host_keeps_within_its_count_in_any_order_and_makes_none_after_it_has_prepared() {
    for (host, most) in load::hosts().into_iter().zip([20, 80, 200]) {
        let play = |grass: &mut Renderer| host.needs.cuts.then(|| use_effects(grass));
        with_renderer(Compiling::InCalls, 0, |grass| {
            host.load(grass).unwrap();
            let count = made();
            assert!((most / 2..=most).contains(&count), "{}: {count}", host.name);
            add_fields(grass, &host.needs);
            play(grass);
            assert_eq!(made(), count, "{}", host.name);
        });
        with_renderer(Compiling::InCalls, 0, |grass| {
            add_fields(grass, &host.needs);
            host.pipelines.iter().for_each(|desc| _ = unsafe { grass.add_pipeline(desc) }.unwrap());
            grass.add_view(&host.view).unwrap();
            play(grass);
            grass.prepare(&host.needs).unwrap();
            assert!(made() <= most, "{}, announced last: {}", host.name, made());
        });
    }
}

#[test]
fn once_one_effect_has_its_pipelines_the_others_need_none() {
    with_renderer(Compiling::InCalls, 0, |grass| {
        load::hosts()[0].load(grass).unwrap();
        grass.set_lights(&[Light::point([0.0; 3], [1.0; 3], 1.0)]).unwrap();
        grass.set_interactors(&[Interactor::sphere([0.0; 3], 0.5)]).unwrap();
        let count = made();
        use_effects(grass);
        assert_eq!(made(), count);
    });
}

#[test]
fn they_are_made_on_several_threads_at_once_and_a_failure_on_any_is_returned() {
    with_renderer(Compiling::InCalls, 3, |grass| {
        let needs = &load::hosts()[0].needs;
        set(|driver| (driver.awaits_threads, driver.fails) = (3, true));
        assert!(matches!(grass.prepare(needs), Err(Error::Vulkan { .. })));
        let tried = made();
        set(|driver| driver.fails = false);
        grass.prepare(needs).unwrap();
        assert!(grass.progress().is_done() && made() == 2 * tried);
    });
}

#[test]
fn in_the_background_no_call_waits_and_the_progress_counts_up_to_all() {
    with_renderer(Compiling::InBackground, 2, |grass| {
        set(|driver| driver.awaits_threads = usize::MAX);
        load::hosts()[1].load(grass).unwrap();
        let held = grass.progress();
        assert!(held.made == 0 && held.total > 40 && !held.is_done());
        set(|driver| driver.awaits_threads = 0);
        while !grass.progress().is_done() {
            thread::yield_now();
        }
        assert_eq!([grass.progress().made, made() as u32], [held.total; 2]);
        assert!(!DRIVER.lock().unwrap().calls.contains(&thread::current().id()));
    });
}

#[test]
fn a_frame_that_comes_before_the_background_is_done_has_the_whole_picture() {
    let mut host = Host::new(Config::default(), &small_field());
    let expected = host.usual_reference();
    let context = host.context.clone();
    let mut desc = context.renderer_desc();
    desc.compiling = Compiling::InBackground;
    host.grass = unsafe { Renderer::new(&desc) }.unwrap();
    host.grass.add_field(&small_field()).unwrap();
    host.view = host.grass.add_view(&ViewDesc::new(60_000)).unwrap();
    let unwanted = host.pipeline(Output::Normals);
    host.grass.remove_pipeline(unwanted).unwrap();
    host.lit = host.pipeline(Output::Lit);
    assert_alike(&expected, &host.usual_picture(), 0.002);
}

#[test]
fn after_prepare_a_shadow_view_makes_none_even_with_motion_and_no_depth_pipeline() {
    let mut host = Host::new(Config::eager(), &small_field());
    host.grass.prepare(&Needs::default()).unwrap();
    assert!(calls("pipelines") > 0);
    let (view, camera) = (host.view, host.usual_camera());
    let sun = glam::dcamera::rh::proj::vulkan::orthographic(-9.0, 9.0, -9.0, 9.0, 0.0, 40.0) * view_matrix();
    let shadows = Shadows::new(vk::ImageView::null(), vk::ImageLayout::GENERAL, 64, DepthOrder::Standard);
    host.submit(&[Cull::shadow(view, &camera, &shadows.cascade(sun.to_cols_array()), 0)], |_, _| {});
    host.finish();
    assert!(calls("pipelines") == 0 && host.stats().drawn > 0);
}
