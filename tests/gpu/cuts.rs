//! Cutting, scorching and growing back.

use glam::{DVec3, Vec3};
use sward::Cut;
use sward::demo::engine::Show;
use sward::demo::gpu::{Image, ImageDesc};

use crate::bare_host::{Config, Host, assert_alike, small_field};
use crate::function_table::FAIL_AFTER;
use crate::kinds::EVERY_KIND;
use crate::probe::{Blade, pairs};
use crate::rig::*;
use crate::visibility::assert_culling_is_invisible;

const MEADOW: &str = "wind.strength = 0\nspecies = { density = 40, height = [0.6, 1] }";

fn at(x: f64, y: f64, z: f64) -> [f64; 3] {
    (FAR_CORNER + DVec3::new(x, y, z)).into()
}

fn within(blades: &[Blade], is_in: impl Fn(DVec3) -> bool) -> Vec<&Blade> {
    let found = Vec::from_iter(blades.iter().filter(|blade| is_in(blade.root - FAR_CORNER)));
    assert!(found.len() > 20);
    found
}

fn mean_length(rig: &mut Rig) -> f64 {
    mean(within(&rig.blades(), |at| at.length() < 1.0).iter().map(|blade| blade.length))
}

#[test]
fn a_sphere_a_capsule_and_a_swept_blade_leave_blunt_stubble_in_the_next_frame_and_say_what_they_took() {
    let mut rig = far_tiles(MEADOW);
    let before = rig.blades();
    let sweep = Cut::capsule(at(3.0, 0.2, -5.0), at(3.0, 0.2, -3.0), 0.0)
        .swept_from(at(-3.0, 0.2, -5.0), at(-3.0, 0.2, -3.0));
    // Each with the distance from its edge.
    type Outside = fn(DVec3) -> f64;
    let shapes: [(Cut, Outside); 3] = [
        (Cut::sphere(at(0.0, 0.0, 0.0), 1.5), |at| at.length() - 1.5),
        (Cut::capsule(at(-3.0, 0.3, 4.0), at(3.0, 0.3, 4.0), 0.8), |at| {
            at.distance(DVec3::new(at.x.clamp(-3.0, 3.0), 0.0, 4.0)) - 0.8
        }),
        (sweep, |at| (at.x.abs() - 3.0).max((at.z + 4.0).abs() - 1.0) - 0.05),
    ];
    let taken = shapes.map(|(cut, _)| rig.grass.renderer.cut(&cut).unwrap());
    assert!(rig.grass.renderer.cut(&shapes[0].0).unwrap().is_empty(), "stubble gives nothing more");
    for air in [4.0, -3.0] {
        assert!(
            rig.grass
                .renderer
                .cut(&Cut::capsule(at(0.0, air, 0.0), at(6.0, air, 0.0), 1.0))
                .unwrap()
                .is_empty()
        );
    }
    let after = rig.blades();
    let twins = pairs(&before, &after);
    for ((_, outside), taken) in shapes.iter().zip(taken) {
        for blade in within(&after, |at| outside(at) < -0.2) {
            assert!((0.085..0.102).contains(&blade.length), "{blade:?}");
            assert!(
                blade.corners[8].distance(blade.corners[9]) > 0.6 * blade.width
                    && blade.corners[8].y > 0.8 * blade.length
            );
        }
        let is_cut = |(whole, cut): &&(&Blade, &Blade)| {
            outside(cut.root - FAR_CORNER) < 0.3 && cut.length < 0.5 * whole.length
        };
        let lost = Vec::from_iter(twins.iter().filter(is_cut).map(|(whole, cut)| whole.length - cut.length));
        assert_near(taken[0].plants.into(), lost.len() as f64, 0.15);
        assert_near(taken[0].length.into(), mean(lost), 0.1);
    }
    let is_clear = |blade: &Blade| shapes.iter().all(|(_, outside)| outside(blade.root - FAR_CORNER) > 0.25);
    assert!(twins.iter().all(|(whole, same)| !is_clear(whole) || whole.tip.distance(same.tip) < 1e-3));
}

#[test]
fn it_grows_back_in_its_time_or_never_and_a_stall_does_not_age_a_new_cut() {
    let mut rig = far_tiles(MEADOW);
    let (whole, mut cut) = (mean_length(&mut rig), Cut::sphere(at(0.0, 0.0, 0.0), 2.0));
    cut.regrow = 20.0;
    rig.grass.renderer.cut(&cut).unwrap();
    let lengths = [500.0, 505.0, 510.0, 520.1].map(|time| {
        rig.time = time;
        mean_length(&mut rig)
    });
    lengths
        .into_iter()
        .zip([0.095, 0.31, 0.52, whole])
        .for_each(|(found, expected)| assert_near(found, expected, 0.04));
    assert_eq!(rig.grass.renderer.save_cuts().len(), 16, "what has grown back takes no room");

    rig.grass.renderer.cut(&Cut::sphere(at(0.0, 0.0, 0.0), 2.0)).unwrap();
    for time in [521.0, 1e7, 0.0] {
        rig.time = time;
        assert_near(mean_length(&mut rig), 0.095, 0.04);
    }
}

#[test]
fn cuts_outlast_a_journey_a_shift_of_the_origin_and_a_save() {
    let mut rig = far_tiles(MEADOW);
    let mut cut = Cut::sphere(at(0.0, 0.0, 0.0), 2.0);
    cut.regrow = 100.0;
    rig.counts();
    rig.grass.renderer.cut(&cut).unwrap();
    rig.counts();
    let home = rig.scene.camera;
    rig.look(at(3000.0, 5.0, 0.0), at(3000.0, 0.0, 1.0));
    rig.grass.renderer.cut(&Cut::sphere(at(3000.0, 0.0, 0.0), 3.0)).unwrap();
    rig.counts();
    (rig.scene.camera, rig.time) = (home, 25.0);
    let (length, saved) = (mean_length(&mut rig), rig.grass.renderer.save_cuts());
    assert_near(length, 0.31, 0.04);
    rig.grass.renderer.shift_origin(FAR_CORNER.into()).unwrap();
    assert_near(rig.grass.renderer.cover_at([0.0; 3]).unwrap().height.into(), length, 0.07);
    drop(rig);

    let mut rig = far_tiles(MEADOW);
    rig.time = 7777.0;
    let whole = mean_length(&mut rig);
    rig.grass.renderer.restore_cuts(&saved).unwrap();
    rig.time += 50.0;
    assert_near(mean_length(&mut rig), length, 0.002);

    let mut random = fastrand::Rng::with_seed(1);
    for damaged in [&saved[..saved.len() - 1], &saved[..12], b"not cuts at all, no"] {
        assert!(rig.grass.renderer.restore_cuts(damaged).unwrap_err().to_string().starts_with("cuts: are"));
    }
    assert!(rig.grass.renderer.save_cuts() == saved, "a refusal changes nothing");
    for _ in 0..200 {
        let mut damaged = saved.clone();
        (0..20).for_each(|_| damaged[random.usize(..saved.len())] = random.u8(..));
        let _ = rig.grass.renderer.restore_cuts(&damaged);
    }
    assert!(rig.blades().iter().all(|blade| blade.tip.is_finite()));
    rig.grass.renderer.restore_cuts(&[]).unwrap();
    assert_near(mean_length(&mut rig), whole, 0.002);
}

#[test]
fn when_the_gpu_has_no_room_for_all_none_is_forgotten_and_its_memory_stays_flat() {
    let mut rig = Rig::new(scene("terrain.size = [1000, 1000]\nquality.range = 10"), [64, 64]);
    // Until the budget has taken its size.
    (0..3).for_each(|_| _ = rig.counts());
    let unused = rig.grass.renderer.memory_bytes().grass;
    let memory = [-200.0, 0.0, 200.0].map(|x| {
        rig.grass.renderer.cut(&Cut::sphere([x, 0.0, 0.0], 43.0)).unwrap();
        rig.counts();
        rig.grass.renderer.memory_bytes().grass
    });
    // Of 16 MB, which a GPU may pad.
    let mut desc = ImageDesc::sampled(ash::vk::Format::R32G32B32A32_UINT, [1024, 1040]);
    desc.usage |= ash::vk::ImageUsageFlags::STORAGE;
    let image = Image::new(&rig.context.gpu, "as the cuts'", desc).unwrap().memory.size;
    let expected = image..image + (15 << 17);
    assert!(memory[0] == memory[2] && expected.contains(&(memory[0] - unused)), "{memory:?}");
    let is_cut =
        [-200.0, 0.0, 200.0].map(|x| rig.grass.renderer.cover_at([x, 0.0, 0.0]).unwrap().height < 0.11);
    assert_eq!(is_cut, [true; 3]);
    for x in [-200.0, 0.0, 200.0] {
        rig.look([x, 2.0, 3.0], [x, 0.0, 0.0]);
        assert!(rig.blades().iter().all(|blade| blade.length < 0.11));
    }

    for vast in
        [Cut::capsule([0.0; 3], [1e9, 0.0, 1e9], 1.0), Cut::capsule([0.0; 3], [900.0, 0.0, 0.0], 20.0)]
    {
        assert!(rig.grass.renderer.cut(&vast).unwrap_err().to_string().contains("square metres"));
    }
    assert!(
        rig.grass
            .renderer
            .cut(&Cut::sphere([0.0; 3], f32::NAN))
            .unwrap_err()
            .to_string()
            .starts_with("radius")
    );
}

#[test]
fn every_kind_is_cut_on_every_surface_with_its_shadow() {
    let surfaces = [
        "terrain.size = [5, 5]",
        "mesh = { generate = 'sphere', radius = 9, lumps = 0 }\nposition = [0, -9, 0]",
        "points = { generate = 'scatter', count = 900, radius = 2.5 }",
    ];
    let mut rig = Rig::new(scene(""), [200, 120]);
    for (surface, species) in
        surfaces.into_iter().flat_map(|surface| EVERY_KIND.map(|species| (surface, species)))
    {
        if species.contains("shell") {
            continue;
        }
        let is_terrain = surface.starts_with("terrain");
        rig.load(scene(&format!("{surface}\nrender.shadows = {is_terrain}\nspecies = {{ {species} }}")))
            .unwrap();
        rig.scene.camera.fov_degrees = 30.0;
        rig.look([0.0, 0.25, 4.0], [0.0, 0.25, 0.0]);
        rig.grass.renderer.restore_cuts(&[]).unwrap();
        // The upper half of the picture is above the eye, and the lower below it.
        let halves = |rig: &mut Rig| {
            let pixels = rig.hdr(Show::Coverage);
            [&pixels[..200 * 58], &pixels[200 * 60..]]
                .map(|half| mean(half.iter().map(|pixel| pixel.x.into())))
        };
        // How much a shadow map changes the picture.
        let shade = |rig: &mut Rig| {
            let camera = rig.scene.camera;
            rig.look([0.0, 6.0, 0.1], [0.0; 3]);
            let [without, with] = [false, true].map(|shadows| {
                rig.paint(|scene| scene.render.shadows = shadows);
                rig.hdr(Show::Lit)
            });
            rig.scene.camera = camera;
            mean(without.iter().zip(with).map(|(without, with)| (1.0 - with.y / without.y).max(0.0).into()))
        };
        let (whole, shaded, mut cut) =
            (halves(&mut rig), is_terrain.then(|| shade(&mut rig)), Cut::sphere([0.0; 3], 6.0));
        cut.height = 0.2;
        assert!(rig.grass.renderer.cut(&cut).unwrap()[0].plants > 50.0, "{species} on {surface}");
        let stubble = halves(&mut rig);
        assert!(
            whole[0] > 0.02 && stubble[0] < 0.001 * whole[0] && stubble[1] > 0.002,
            "{species} on {surface}: {whole:?}, {stubble:?}"
        );
        if let Some(shaded) = shaded {
            assert!(shade(&mut rig) < 0.7 * shaded, "{species}: {} and {shaded}", shade(&mut rig));
            assert!(
                species.contains("meshes") || rig.blades_of(1, 0, 0).iter().all(|caster| caster.tip.y < 0.21)
            );
            assert_culling_is_invisible(&mut rig);
        }
    }
}

#[test]
fn a_scorch_glows_and_then_is_dark_on_blades_on_turf_and_on_the_far_ground() {
    let mut rig = Rig::new(scene(""), [64, 64]);
    for (species, height) in [("density = 200", 4.0), (EVERY_KIND[3], 4.0), ("density = 200", 400.0)] {
        rig.load(scene(&format!("wind.strength = 0\nlighting.fog_density = 0\nspecies = {{ {species} }}")))
            .unwrap();
        rig.scene.camera.fov_degrees = 50.0;
        rig.look([0.0, height, 0.1], [0.0; 3]);
        rig.grass.renderer.restore_cuts(&[]).unwrap();
        let mut cut = Cut::sphere([0.0; 3], 25.0);
        (cut.scorch, cut.height, cut.regrow) = (1.0, 0.3, 60.0);
        let middle = |rig: &mut Rig, later: f64| {
            rig.time += later;
            let pixels = rig.hdr(Show::Lit);
            (30..34).flat_map(|row| &pixels[row * 64 + 30..][..4]).sum::<Vec3>() / 16.0
        };
        let green = middle(&mut rig, 0.0);
        rig.grass.renderer.cut(&cut).unwrap();
        let [hot, cold, healed] = [0.0, 3.1, 60.0].map(|later| middle(&mut rig, later));
        assert!(
            hot.x > 2.0 * hot.y && hot.x > 4.0 * cold.x && cold.y < 0.5 * green.y,
            "{species}: {green}, {hot}, {cold}"
        );
        assert!(healed.y > healed.x && healed.y > 0.6 * green.y, "{species}: {green}, {healed}");
    }
}

#[test]
fn cuts_on_two_storeys_keep_each_other_and_spare_a_third() {
    let mut rig = Rig::new(scene(&format!("terrain.size = [3, 3]\n{MEADOW}")), [64, 64]);
    rig.edit(|scene| {
        for height in [4.0, 8.0] {
            scene.grass.fields.push(scene.grass.fields[0].clone());
            scene.grass.fields.last_mut().unwrap().position[1] = height;
        }
    });
    rig.only(&[]);
    let is_cut = [4.0, 0.0].map(|height| {
        rig.grass
            .renderer
            .cut(
                &Cut::capsule([-2.0, height, 0.0], [-2.0, height, 2.0], 0.1)
                    .swept_from([2.0, height, 0.0], [2.0, height, 2.0]),
            )
            .unwrap();
        [0, 1, 2].map(|field| rig.blades_of(0, field, 0).iter().any(|blade| blade.length < 0.11))
    });
    assert_eq!(is_cut, [[false, true, false], [true, true, false]]);
}

#[test]
fn a_scenes_script_cuts_alike_at_once_and_frame_by_frame() {
    let toml = "terrain.size = [8, 8]\nwind.strength = 0\nspecies.density = 30\ncamera = { position = [0, 6, 6], target = [0, 0, 0] }
        scythe = [{ regrow = 40, time = 0.2 }]\ncut = [{ position = [0, -3], time = 1, regrow = 20 }, { position = [0, 3], time = 9 }]";
    let [at_once, by_frames] = [1, 47].map(|frames| {
        let mut rig = Rig::new(scene(toml), [64, 64]);
        rig.only(&[]);
        for frame in [frames * 3].into_iter().chain(1..=frames) {
            rig.time = 4.0 * f64::from(frame) / f64::from(frames);
            rig.counts();
        }
        rig.blades()
    });
    let length_at = |x, z| {
        mean(
            at_once
                .iter()
                .filter(|blade| blade.root.distance(DVec3::new(x, 0.0, z)) < 0.4)
                .map(|blade| blade.length),
        )
    };
    assert!(length_at(0.0, 0.0) < 0.17 && length_at(0.0, 3.0) > 0.4);
    assert_near(length_at(0.0, -3.0), 0.22, 0.06);
    assert!(mean(pairs(&at_once, &by_frames).iter().map(|(a, b)| (a.length - b.length).abs())) < 0.005);
}

#[test]
fn a_miss_leaves_no_mark_and_a_cut_that_shortens_nothing_does_not_change_the_regrowth() {
    let mut rig = Rig::new(scene(MEADOW), [16, 16]);
    let mut height_after = |cuts: &[(f64, f32, f32, f32)]| {
        rig.grass.renderer.restore_cuts(&[]).unwrap();
        for &(altitude, height, regrow, scorch) in cuts {
            let mut cut = Cut::sphere([0.0, altitude, 0.0], 1.0);
            (cut.height, cut.regrow, cut.scorch) = (height, regrow, scorch);
            rig.grass.renderer.cut(&cut).unwrap();
        }
        [0.0, 200.0].map(|later| {
            rig.time += later;
            rig.counts();
            (100.0 * rig.grass.renderer.cover_at([0.0; 3]).unwrap().height).round()
        })
    };
    let [whole, _] = height_after(&[]);
    assert_eq!(height_after(&[(3.0, 0.1, 0.0, 0.0), (0.0, 0.3, 10.0, 0.0)]), [30.0, whole]);
    assert_eq!(height_after(&[(0.0, 0.15, 0.0, 0.0), (0.0, 0.15, 120.0, 1.0)]), [15.0; 2]);
    assert_eq!(height_after(&[(0.0, 0.15, 120.0, 0.0), (0.0, 9.0, 0.0, 1.0)]), [15.0, whole]);
}

#[test]
fn random_cuts_with_frames_in_flight_and_failing_allocations_end_in_the_picture_of_their_save() {
    let mut host =
        Host::new(Config { frames_in_flight: 3, size: [96, 54], ..Config::eager() }, &small_field());
    let (camera, view, lit, mut random) =
        (host.usual_camera(), host.view, host.lit, fastrand::Rng::with_seed(3));
    let whole = host.usual_reference();
    FAIL_AFTER.set(Some(0));
    assert!(host.grass.cut(&Cut::sphere([0.0; 3], 3.0)).is_err());
    FAIL_AFTER.set(None);
    assert_alike(&whole, &host.usual_picture(), 0.0);
    // Pages grow back and are used again.
    for _ in 0..80 {
        let mut cut =
            Cut::sphere([20.0 * random.f64() - 10.0, 0.0, 20.0 * random.f64() - 10.0], 3.0 * random.f32());
        (cut.regrow, cut.scorch) = (0.2 + 3.0 * random.f32(), random.f32().round());
        host.grass.cut(&cut).unwrap();
        host.time += 0.125;
        host.submit(&[sward::Cull::camera(view, &camera)], |commands, grass| unsafe {
            grass.draw(commands.buffer, view, lit).unwrap()
        });
    }
    let (edited, saved) = (host.usual_picture(), host.grass.save_cuts());
    host.grass.restore_cuts(&[]).unwrap();
    assert!(crate::bare_host::mismatch(&edited, &host.usual_picture()) > 0.02);
    host.grass.restore_cuts(&saved).unwrap();
    assert_alike(&edited, &host.usual_picture(), 0.002);
}

#[test]
fn a_fault_in_a_scenes_script_is_named_by_its_key() {
    for (toml, key) in [
        ("cut = [{}, { radius = 80 }]", "cut[1].radius"),
        ("scythe.path = []", "scythe[0].path"),
        ("blast.time = nan", "blast[0].time"),
        ("wind_source.strength = -1", "wind_source[0].strength"),
    ] {
        let read =
            sward::assets::Scene::parse("test".as_ref(), toml, &[]).and_then(sward::demo::scene::Scene::new);
        assert_eq!(read.unwrap_err().key.as_deref(), Some(key));
    }
}
