//! Interactors and their trails.

use glam::DVec3;
use sward::{Interactor, Map};

use crate::kinds::EVERY_KIND;
use crate::probe::{Blade, pairs};
use crate::rig::*;
use sward::demo::engine::Show;

const UPRIGHT: &str = "wind.strength = 0\nspecies = { density = 60, height = [0.6, 0.6], tilt = [0, 0], bend = [0, 0], recovery = 2 }";

pub fn lawn(more: &str) -> Rig {
    let mut rig = Rig::new(scene(&format!("{UPRIGHT}\n{more}")), [160, 90]);
    let origin = DVec3::from(rig.scene.grass.fields[0].position);
    rig.look((origin + DVec3::new(0.0, 6.0, 6.0)).into(), origin.into());
    rig.only(&[]);
    rig
}

pub fn lean(blade: &Blade) -> f64 {
    blade.tip.angle_between(DVec3::Y).to_degrees()
}

/// Plays `seconds` at `rate` frames a second, with the interactors that `at` gives for each moment.
pub fn play(rig: &mut Rig, seconds: f64, rate: f64, at: impl Fn(f64) -> Vec<Interactor>) {
    let start = rig.time;
    for frame in 0..=(seconds * rate).round() as u32 {
        rig.time = start + f64::from(frame) / rate;
        rig.balls.others = at(rig.time - start);
        let (time, offscreen) = (rig.time, &mut rig.offscreen);
        offscreen.frames.run(|commands| offscreen.engine.record_trails(commands, time)).unwrap();
    }
}

/// A ball that crosses from -X to +X in `seconds`, and is then gone.
pub fn crossing(origin: DVec3, metres: f64, seconds: f64) -> impl Fn(f64) -> Vec<Interactor> {
    move |time| {
        let ball =
            Interactor::sphere((origin + DVec3::new(metres * (time / seconds - 0.5), 0.4, 0.0)).into(), 0.4);
        Vec::from_iter((time < seconds + 1e-9).then(|| ball.moving([(metres / seconds) as f32, 0.0, 0.0])))
    }
}

#[test]
fn grass_bends_away_from_spheres_and_capsules_with_a_falloff_at_the_origin_and_five_kilometres_out() {
    for origin in [DVec3::ZERO, DVec3::new(5000.0, 120.0, -5000.0)] {
        let mut rig = lawn(&format!("terrain.size = [12, 12]\nposition = {:?}", origin.to_array()));
        let at = |x, z| (origin + DVec3::new(x, 0.3, z)).into();
        let mut weak = Interactor::sphere(at(3.0, -3.0), 0.5);
        weak.strength = 0.3;
        rig.balls.others = vec![
            Interactor::sphere(at(-3.0, -3.0), 0.5),
            weak,
            Interactor::capsule(at(-2.0, 2.0), at(2.0, 2.0), 0.5),
        ];
        for blade in rig.blades() {
            let root = blade.root - origin;
            let center = if root.z > 0.0 {
                DVec3::new(root.x.clamp(-2.0, 2.0), 0.0, 2.0)
            } else {
                DVec3::new(3.0f64.copysign(root.x), 0.0, -3.0)
            };
            let (away, is_weak) = (root - center, root.z < 0.0 && root.x > 0.0);
            match away.length() {
                0.15..0.3 => assert!(
                    if is_weak { (25.0..45.0).contains(&lean(&blade)) } else { lean(&blade) > 70.0 },
                    "{}",
                    lean(&blade)
                ),
                0.55..0.65 if !is_weak => assert!((20.0..70.0).contains(&lean(&blade)), "{}", lean(&blade)),
                1.1.. => assert!(lean(&blade) < 0.5),
                _ => continue,
            }
            assert!(away.length() > 1.0 || blade.tip.with_y(0.0).angle_between(away) < 0.3);
            assert_near(blade.length, 0.6, 0.03);
        }
    }
}

#[test]
fn every_kind_gives_way_on_terrain_and_on_a_mesh_but_not_to_what_flies_over_it() {
    for surface in
        ["terrain.size = [8, 8]", "mesh = { generate = 'sphere', radius = 3 }\nposition = [0, -3, 0]"]
    {
        let mut rig = Rig::new(scene(""), [160, 90]);
        for species in EVERY_KIND {
            rig.load(scene(&format!("{surface}\nwind.strength = 0\nspecies = {{ {species} }}"))).unwrap();
            rig.look([0.0, 3.0, 1.5], [0.0; 3]);
            let mut with_ball_at = |height: f64| {
                rig.time += 100.0;
                rig.balls.others = vec![Interactor::sphere([0.0, height, 0.0], 0.7)];
                rig.picture(Show::Normals)
            };
            let (far, flying, touching) = (with_ball_at(30.0), with_ball_at(1.75), with_ball_at(0.4));
            assert!(
                difference(&far, &flying) <= 1e-4 && difference(&far, &touching) > 0.02,
                "{species} on {surface}"
            );
        }
    }
}

#[test]
fn each_of_the_nearest_256_interactors_is_felt() {
    let mut rig = lawn("terrain.size = [34, 34]");
    let spot =
        |index: u32| DVec3::new(f64::from(index % 16) * 2.0 - 15.0, 0.2, f64::from(index / 16) * 2.0 - 15.0);
    let far = (0..100).map(|index| Interactor::sphere([64.0 * f64::from(index + 1), 0.2, 0.0], 0.4));
    rig.balls.others =
        far.chain((0..256).map(|index| Interactor::sphere(spot(index).into(), 0.35))).collect();
    let mut felt = [false; 256];
    for blade in rig.blades() {
        let nearest = ((blade.root + 16.0) / 2.0).floor().clamp(DVec3::ZERO, DVec3::splat(15.0));
        let index = (nearest.z * 16.0 + nearest.x) as u32;
        felt[index as usize] |= lean(&blade) > 60.0;
        assert!(blade.root.distance(spot(index)) < 0.95 || lean(&blade) < 0.5);
    }
    assert_eq!(felt, [true; 256]);
}

#[test]
fn a_fast_object_leaves_an_unbroken_trail_far_from_the_origin_that_stays_as_the_viewer_moves() {
    let origin = DVec3::new(5000.0, 0.0, 5000.0);
    let mut rig = lawn("terrain.size = [40, 4]\nposition = [5000, 0, 5000]");
    // Five metres a frame, for a ball less than one across.
    play(&mut rig, 0.3, 30.0, crossing(origin, 30.0, 0.2));
    let before = rig.blades();
    let on_path = Vec::from_iter(
        before.iter().filter(|blade| (blade.root - origin).abs().cmplt(DVec3::new(15.0, 1.0, 0.15)).all()),
    );
    assert!(on_path.len() > 400 && on_path.iter().all(|blade| lean(blade) > 60.0 && blade.tip.x > 0.0));

    rig.look((origin + DVec3::new(27.3, 3.0, -9.1)).into(), origin.into());
    let after = rig.blades();
    assert!(pairs(&before, &after).iter().all(|(a, b)| a.tip.distance(b.tip) < 0.003));
}

#[test]
fn a_trail_springs_back_smoothly_over_each_species_time_and_alike_at_30_and_240_hz() {
    let [slow, fast] = [30.0, 240.0].map(|rate| {
        let mut rig = lawn("terrain.size = [6, 3]");
        rig.edit(|scene| {
            species_of(scene).damping = 1.0;
            let mut patient = species_of(scene).clone();
            patient.recovery = 6.0;
            field_of(scene).species.push(patient);
        });
        play(&mut rig, 1.0, rate, crossing(DVec3::ZERO, 4.0, 1.0));
        let mut later = |_| {
            play(&mut rig, 0.4, rate, |_| Vec::new());
            rig.blades()
        };
        Vec::from_iter((0..6).map(&mut later))
    });
    for (at_30, at_240) in slow.iter().zip(&fast) {
        let gaps = Vec::from_iter(pairs(at_30, at_240).iter().map(|(a, b)| a.tip.distance(b.tip)));
        assert!(
            mean(gaps.iter().copied()) < 0.004 && gaps.iter().all(|&gap| gap < 0.08),
            "{}",
            gaps.iter().copied().fold(0.0, f64::max)
        );
    }
    for frames in slow.windows(2) {
        assert!(
            pairs(&frames[0], &frames[1]).iter().all(|(a, b)| lean(b) <= lean(a) + 0.2),
            "no blade goes back down"
        );
    }
    let flattest =
        |species| slow[5].iter().filter(|blade| blade.species == species).map(lean).fold(0.0, f64::max);
    assert!(flattest(0) < 0.5 && flattest(1) > 45.0);
}

#[test]
fn no_blade_is_pushed_under_the_ground_even_uphill_in_a_gale() {
    let mut rig = lawn("terrain = { size = [6, 6], height_range = [-3, 3] }");
    rig.edit(|scene| {
        terrain_of(scene).heightmap = Map::from_fn([2, 2], |x, _| x as f32).ok();
        (scene.grass.wind.strength, scene.grass.wind.direction, species_of(scene).bend) =
            (10.0, 0.0, [0.0, 80.0]);
    });
    rig.balls.others = vec![
        Interactor::sphere([0.0, 0.0, 0.0], 1.5),
        Interactor::sphere([-1.0, -1.0, 1.0], 1.0).moving([9.0, 9.0, 0.0]),
    ];
    for blade in rig.blades() {
        let mut spine = blade.corners.chunks(2).map(|edges| edges.iter().sum::<DVec3>() / edges.len() as f64);
        assert!(spine.all(|point| point.y >= point.x - 0.001), "{blade:?}");
    }
}

#[test]
fn grass_glows_in_proportion_to_the_speed_of_what_touches_it() {
    let mut rig = lawn("terrain.size = [4, 4]");
    let [still, slow, fast] = [0.0, 1.5, 3.0].map(|speed| {
        rig.balls.others = vec![Interactor::sphere([0.0, 0.3, 0.0], 0.6).moving([speed, 0.0, 0.0])];
        rig.time += 100.0;
        let [dull, glowing] = [0.0, 5.0].map(|glow| {
            rig.edit(|scene| species_of(scene).glow = glow);
            mean(rig.hdr(Show::Lit).iter().map(|pixel| pixel.y.into()))
        });
        // A record dithers its glow.
        let touched = rig.blades().into_iter().filter(|blade| blade.root.length() < 0.4);
        (mean(touched.map(|blade| blade.glow.into())), glowing - dull)
    });
    assert!(still.0 == 0.0 && still.1.abs() < 0.1 * slow.1 && slow.1 < fast.1, "{still:?} {slow:?} {fast:?}");
    assert_near(fast.0 / slow.0, 2.0, 0.2);
}

#[test]
fn a_trail_presses_only_the_storey_that_it_was_made_on_and_outlasts_what_flies_over_it() {
    let mut rig = lawn("terrain.size = [6, 3]");
    rig.edit(|scene| {
        let mut upper = scene.grass.fields[0].clone();
        upper.position[1] = 3.0;
        scene.grass.fields.push(upper);
    });
    play(&mut rig, 0.3, 30.0, crossing(DVec3::ZERO, 4.0, 0.2));
    play(&mut rig, 0.3, 30.0, crossing(DVec3::new(0.0, 9.0, 0.0), 4.0, 0.2));
    let [lower, upper] = [0, 1].map(|field| rig.blades_of(0, field, 0).iter().map(lean).fold(0.0, f64::max));
    assert!(lower > 60.0 && upper < 0.5, "{lower}, {upper}");
}
