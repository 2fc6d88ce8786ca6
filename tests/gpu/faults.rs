//! Failed allocations, bad input, and long use.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ash::vk;
use glam::{DMat4, DVec3};
use sward::*;

use crate::bare_host::*;
use crate::function_table::FAIL_AFTER;
use crate::kinds::EVERY_KIND;
use crate::rig::{ridge, scene};

thread_local! {
    static HEAP_ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_ALLOCATIONS.set(HEAP_ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn field_of_every_kind() -> Field {
    let species = EVERY_KIND.map(|species| format!("{{ {species} }}")).join(", ");
    let mut field =
        scene(&format!("terrain = {{ size = [12, 12], height_range = [0, 1] }}\nspecies = [{species}]"))
            .grass
            .fields
            .remove(0)
            .field;
    let Surface::Terrain(terrain) = &mut field.surface else { unreachable!() };
    terrain.heightmap = Some(ridge());
    field
}

#[test]
fn recording_a_frame_allocates_nothing() {
    let mut host = Host::new(Config { frames_in_flight: 2, ..Config::default() }, &small_field());
    // On the real function table, since the wrapped one allocates.
    let mut grass = unsafe { Renderer::new(&host.context.renderer_desc()) }.unwrap();
    let (field, view) =
        (grass.add_field(&field_of_every_kind()).unwrap(), grass.add_view(&ViewDesc::new(20_000)).unwrap());
    let lit = unsafe { grass.add_pipeline(&host.target.pipeline_desc(Output::Lit)) }.unwrap();
    let (camera, balls) = (host.usual_camera(), [Interactor::sphere([0.0; 3], 1.0); 300]);
    let mut per_frame = Vec::new();
    for frame in 0..8 {
        let (target, allocations) = (&host.target, Cell::new(0));
        let counted = |call: &mut dyn FnMut() -> sward::Result<()>| {
            let before = HEAP_ALLOCATIONS.get();
            call().unwrap();
            allocations.set(allocations.get() + HEAP_ALLOCATIONS.get() - before);
        };
        let recorded = host.frames.submit(&[], &[], |commands| unsafe {
            counted(&mut || grass.set_interactors(&balls));
            counted(&mut || {
                grass.move_field(field, DMat4::from_rotation_y(0.01 * f64::from(frame)).to_cols_array())
            });
            counted(&mut || grass.begin_frame(commands.buffer, frame.into()));
            target.record_depth(commands);
            counted(&mut || {
                grass.cull(commands.buffer, &[Cull::camera(view, &camera).occluders(target.occluders())])
            });
            target.record_color(commands, || counted(&mut || grass.draw(commands.buffer, view, lit)));
            Ok(())
        });
        recorded.unwrap();
        per_frame.push(allocations.get());
    }
    host.context.wait_idle();
    // The first frame sizes the buffers, and the third frees the first one's uploads.
    assert!(per_frame[0] > 0 && per_frame[3..] == [0; 5], "{per_frame:?}");
}

/// Fails the first creation or allocation of `call`, then the second, and so on until it has no more.
fn survives<T>(spy: &crate::spy_allocator::Spy, mut call: impl FnMut() -> sward::Result<T>) -> T {
    let bytes = spy.live_bytes();
    for succeeding in 0.. {
        FAIL_AFTER.set(Some(succeeding));
        let result = call();
        match (result, FAIL_AFTER.take()) {
            (Ok(value), Some(_)) if succeeding > 0 => return value,
            (Err(Error::Vulkan { .. }), None) => {
                assert_eq!(spy.live_bytes(), bytes, "a leak after {succeeding} calls")
            }
            (other, left) => panic!("after {succeeding} calls: {:?} with {left:?} to go", other.map(drop)),
        }
    }
    unreachable!()
}

#[test]
fn any_failed_allocation_or_creation_gives_an_error_leaks_nothing_and_leaves_the_renderer_working() {
    let (field, mut painted, mut brush, mut wind) =
        (field_of_every_kind(), field_of_every_kind(), Brush::default(), Wind::default());
    brush.tool = Tool::Remove;
    painted.paint(&brush, [0.0, 0.0, 3.0], None).unwrap();
    let mut again = painted.clone();
    again.paint(&brush, [2.0, 0.0, 3.0], None).unwrap();
    wind.map = Texture::new([1, 1], &[[200, 128, 0, 0]]).ok();
    let balls = [Interactor::sphere([0.0, 0.3, 5.0], 0.5)];
    let mut host = Host::new(Config::eager(), &again);
    host.grass.set_interactors(&balls).and(host.grass.set_wind(&wind)).unwrap();
    let expected = host.usual_reference();

    let (spy, config) = (host.spy.0.clone(), host.target.config.clone());
    host.grass = survives(&spy, || renderer(&host.context, &spy, &config));
    host.field = survives(&spy, || host.grass.add_field(&field));
    host.view = survives(&spy, || host.grass.add_view(&ViewDesc::new(60_000)));
    host.lit = survives(&spy, || unsafe { host.grass.add_pipeline(&host.target.pipeline_desc(Output::Lit)) });
    survives(&spy, || host.grass.update_field(host.field, &painted));
    survives(&spy, || host.grass.update_field(host.field, &again));
    survives(&spy, || host.grass.set_interactors(&balls));
    survives(&spy, || host.grass.set_wind(&wind));

    // The first cull makes the view's buffers grow.
    let camera = host.usual_camera();
    let Host { frames, grass, target, view, time, .. } = &mut host;
    let recorded = frames.run(|commands| unsafe {
        grass.begin_frame(commands.buffer, *time)?;
        target.record_depth(commands);
        let attempts = (0..).take_while(|&succeeding| {
            FAIL_AFTER.set(Some(succeeding));
            grass
                .cull(commands.buffer, &[Cull::camera(*view, &camera).occluders(target.occluders())])
                .is_err()
        });
        assert!(attempts.count() >= 3 && FAIL_AFTER.take().is_some());
        target.record_color(commands, || {});
        Ok(())
    });
    recorded.unwrap();
    assert_alike(&expected, &host.usual_picture(), 1e-4);
}

#[test]
fn bad_values_and_calls_get_typed_errors_and_change_nothing() {
    let mut host = Host::new(Config::default(), &small_field());
    let expected = host.usual_reference();
    let names = |result: sward::Result<()>, wanted: &str| {
        assert!(matches!(&result, Err(Error::Invalid { name, .. }) if name.contains(wanted)), "{result:?}")
    };
    let (grass, id) = (&mut host.grass, host.field);
    for bad in [f32::NAN, f32::INFINITY, -1.0] {
        let (mut field, mut wind) = (small_field(), Wind::default());
        (field.species[0].width[1], wind.speed) = (bad, bad);
        names(grass.update_field(id, &field), "species[0].width");
        names(
            grass.add_field(&Field::new(Terrain::new([bad, 1.0]), [Species::default()])).map(drop),
            "terrain.size",
        );
        names(grass.set_wind(&wind), "wind.speed");
        names(grass.set_interactors(&[Interactor::sphere([0.0; 3], bad)]), "interactors[0].radius");
    }
    names(grass.add_field(&Field::new(Terrain::default(), [])).map(drop), "species");
    names(
        grass.add_field(&Field::new(Terrain::default(), vec![Species::default(); 65])).map(drop),
        "species",
    );
    names(grass.add_view(&ViewDesc::new(u32::MAX)).map(drop), "budget");
    for matrix in [DMat4::ZERO, DMat4::NAN, DMat4::from_scale(DVec3::splat(2.0))] {
        names(grass.move_field(id, matrix.to_cols_array()), "world_from_field");
    }
    names(
        unsafe { grass.add_pipeline(&PipelineDesc::new(Output::Lit, &[], vk::Format::D32_SFLOAT)) }.map(drop),
        "color_formats",
    );
    let removed = grass.add_field(&Field::new(MeshSurface::default(), [Species::default()])).unwrap();
    grass.remove_field(removed).unwrap();
    assert_eq!(grass.remove_field(removed), Err(Error::StaleHandle("field")));

    let camera = host.usual_camera();
    let bad_cameras = [
        (host.camera(DMat4::ZERO, projection()), "view_from_world"),
        (host.camera(view_matrix(), DMat4::NAN), "clip_from_view"),
        (
            Camera::new(
                view_matrix().to_cols_array(),
                projection().to_cols_array(),
                [0, 9],
                DepthOrder::Standard,
            ),
            "viewport",
        ),
    ];
    let Host { frames, grass, view, lit, time, .. } = &mut host;
    let recorded = frames.run(|commands| unsafe {
        let cull = Cull::camera(*view, &camera);
        assert!(matches!(grass.cull(commands.buffer, &[cull]), Err(Error::CallOrder(_))));
        names(grass.begin_frame(commands.buffer, f64::NAN), "time");
        grass.begin_frame(commands.buffer, *time)?;
        bad_cameras.iter().for_each(|(camera, name)| {
            names(grass.cull(commands.buffer, &[Cull::camera(*view, camera)]), name)
        });
        assert!(matches!(grass.cull(commands.buffer, &[cull, cull]), Err(Error::CallOrder(_))));
        assert!(matches!(grass.draw(commands.buffer, *view, *lit), Err(Error::CallOrder(_))));
        Ok(())
    });
    recorded.unwrap();
    assert_alike(&expected, &host.usual_picture(), 0.0);
}

#[test]
fn empty_fields_and_no_fields_draw_nothing() {
    let mut host = Host::new(Config::default(), &small_field());
    let mut bare = small_field();
    bare.species[0].density = 0.0;
    for field in [
        Some(bare),
        Some(Field::new(MeshSurface::default(), [Species::default()])),
        Some(Field::new(Points::default(), [Species::default()])),
        None,
    ] {
        match field {
            Some(field) => host.grass.update_field(host.field, &field).unwrap(),
            None => host.grass.remove_field(host.field).unwrap(),
        }
        assert!(host.usual_picture().iter().all(|pixel| *pixel == glam::Vec4::ZERO));
        let mut stats = host.stats();
        (stats.budget, stats.is_settled) = Default::default();
        assert!(std::mem::take(&mut stats.commands).barriers > 0 && stats == Stats::default(), "{stats:?}");
    }
}

#[test]
fn settings_anywhere_in_their_ranges_draw_finite_colours_with_counters_that_add_up() {
    let mut host = Host::new(Config { size: [48, 27], ..Config::default() }, &small_field());
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..60 {
        let mut field = field_of_every_kind();
        let mut pick = |least: f32, greatest: f32| {
            [least, greatest, least + (greatest - least) * random.f32().powi(6)][random.usize(..3)]
        };
        for species in &mut field.species {
            let mut range = |least, greatest| {
                let [a, b] = [pick(least, greatest), pick(least, greatest)];
                [a.min(b), a.max(b)]
            };
            (species.height, species.width, species.tilt, species.bend) =
                (range(0.001, 20.0), range(0.0001, 10.0), range(0.0, 80.0), range(0.0, 80.0));
            (species.stiffness, species.curvature, species.billboard.size) =
                (range(0.1, 100.0), range(0.0, 1.0), range(0.01, 10.0));
            (species.density, species.clump_size, species.clump_pull, species.hide_distance) =
                (pick(0.0, 1e5), pick(0.05, 30.0), pick(0.0, 1.0), pick(0.1, 1000.0));
            (species.middle_color, species.dryness, species.shell.thickness) =
                ([pick(0.0, 1.0); 3], pick(0.0, 1.0), pick(0.1, 2.0));
        }
        let (mut wind, mut quality) = (Wind::default(), Quality::default());
        (wind.strength, wind.gust_length, quality.detail, quality.range) =
            (pick(0.0, 10.0), pick(0.5, 1000.0), pick(0.01, 2.0), pick(1.0, 1000.0));
        host.grass.update_field(host.field, &field).and(host.grass.set_wind(&wind)).unwrap();
        let picture = host.picture(&host.usual_camera().quality(&quality), host.lit);
        assert!(picture.iter().all(|pixel| pixel.is_finite() && pixel.min_element() >= 0.0), "{field:?}");
        crate::rig::assert_counters_add_up(&host.stats());
    }
}

#[test]
fn two_thousand_frames_of_random_edits_keep_memory_flat_and_validation_quiet() {
    let config = Config { size: [40, 24], frames_in_flight: 3, ..Config::default() };
    let tiny = |seed: u32| {
        let mut field = Field::new(Terrain::new([8.0, 8.0]), vec![Species::default(); 2]);
        (field.seed, field.species[1].kind) =
            (seed, [Kind::Blade, Kind::Billboard, Kind::Shell][seed as usize % 3]);
        field
    };
    let mut host = Host::new(config.clone(), &tiny(0));
    let mut random = fastrand::Rng::with_seed(5);
    let (mut fields, mut views) = (vec![(host.field, tiny(0))], vec![host.view]);
    let (mut old_targets, mut peaks) = (std::collections::VecDeque::new(), [0; 4]);
    for frame in 0..2000 {
        host.time += 0.016;
        let (grass, which) = (&mut host.grass, random.usize(..fields.len()));
        match random.u32(..14) {
            0 if fields.len() < 3 => fields.push((grass.add_field(&tiny(frame)).unwrap(), tiny(frame))),
            1 if fields.len() > 1 => grass.remove_field(fields.swap_remove(which).0).unwrap(),
            2 if views.len() < 3 => {
                views.push(grass.add_view(&ViewDesc::new(random.u32(256..3000))).unwrap())
            }
            3 if views.len() > 1 => {
                grass.remove_view(views.swap_remove(random.usize(..views.len()))).unwrap()
            }
            4 => {
                let target = Target::new(
                    &host.context,
                    &Config { size: [random.u32(1..64), random.u32(1..40)], ..config.clone() },
                );
                old_targets.push_back((frame, std::mem::replace(&mut host.target, target)));
            }
            5 => grass
                .move_field(fields[which].0, DMat4::from_rotation_y(random.f64()).to_cols_array())
                .unwrap(),
            6 => grass
                .set_interactors(&vec![Interactor::sphere([random.f64(), 0.2, 2.0], 0.5); random.usize(..3)])
                .unwrap(),
            7..=9 => {
                let mut brush = Brush::default();
                brush.tool =
                    [Tool::Add, Tool::Remove, Tool::Cut, Tool::Color, Tool::Species][random.usize(..5)];
                brush.radius = 0.5;
                let (id, field) = &mut fields[which];
                field
                    .paint(&brush, [4.0 * random.f32(), 0.0, 4.0 * random.f32()], None)
                    .and_then(|()| grass.update_field(*id, field))
                    .unwrap();
            }
            _ => {}
        }
        let (camera, lit) = (host.usual_camera(), host.lit);
        let culls = Vec::from_iter(
            views.iter().map(|&view| Cull::camera(view, &camera).occluders(host.target.occluders())),
        );
        host.submit(&culls, |commands, grass| {
            views.iter().for_each(|&view| unsafe { grass.draw(commands.buffer, view, lit) }.unwrap())
        });
        old_targets.retain(|(retired, _)| retired + 3 > frame);
        let peak = &mut peaks[frame as usize / 500];
        *peak = host.spy.0.live_bytes().max(*peak);
    }
    host.finish();
    assert!(peaks[3] as f64 <= 1.25 * peaks[1] as f64, "{peaks:?}");
    let held = host.grass.memory_bytes();
    assert!(host.spy.0.live_bytes() as u64 == held.grass + held.maps, "{held:?}");
}
