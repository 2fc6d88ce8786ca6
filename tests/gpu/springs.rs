//! Grass that is let go swings past upright, and settles.

use glam::DVec3;
use sward::Interactor;

use crate::interaction::{crossing, lawn, lean, play};
use crate::probe::{Blade, pairs};
use crate::rig::*;

fn released(settings: &str) -> Rig {
    let mut rig = far_tiles(&format!(
        "wind.strength = 0\nspecies = {{ density = 30, tilt = [0, 0], bend = [0, 0], recovery = 0.01, {settings} }}"
    ));
    rig.counts();
    let log = |x| (FAR_CORNER + DVec3::new(x, 0.2, 0.0)).into();
    play(&mut rig, 0.0, 30.0, |_| vec![Interactor::capsule(log(-2.0), log(2.0), 0.6)]);
    rig
}

/// Those that the log has pushed toward +Z.
fn pushed(rig: &mut Rig) -> Vec<Blade> {
    let is_pushed = |at: DVec3| at.x.abs() < 1.5 && (0.15..0.35).contains(&at.z);
    rig.blades().into_iter().filter(|blade| is_pushed(blade.root - FAR_CORNER)).collect()
}

/// The mean lean toward +Z at each 25th of a second.
fn swing(settings: &str, length: f64) -> Vec<f64> {
    let mut rig = released(settings);
    rig.balls.others.clear();
    let at = |step: u32| {
        rig.time = f64::from(step) / 25.0;
        let blades = pushed(&mut rig);
        assert!(blades.iter().all(|blade| (blade.length / length - 1.0).abs() < 0.03 && blade.tip.y > 0.0));
        mean(blades.iter().map(|blade| blade.tip.z.atan2(blade.tip.y).to_degrees()))
    };
    (0..16).chain([150]).map(at).collect()
}

#[test]
fn released_grass_overshoots_at_a_rate_that_follows_its_height_and_stiffness_and_by_its_damping() {
    let upright_at = |leans: &[f64]| {
        let step = leans.iter().position(|&lean| lean < 0.0).unwrap();
        step as f64 - leans[step] / (leans[step] - leans[step - 1])
    };
    let deepest = |leans: &[f64]| leans.iter().copied().fold(0.0, f64::min);
    let usual = swing("height = [1, 1], stiffness = [1, 1]", 1.0);
    assert!(usual[0] > 70.0 && deepest(&usual) < -30.0 && usual[16].abs() < 0.2, "{usual:?}");
    let short = swing("height = [0.44, 0.44], stiffness = [1, 1]", 0.44);
    let stiff = swing("height = [1, 1], stiffness = [4, 4]", 1.0);
    assert_near(upright_at(&usual) / upright_at(&short), 1.5, 0.08);
    assert_near(upright_at(&usual) / upright_at(&stiff), 2.0, 0.08);
    let [loose, dead] = [0.05, 1.0].map(|damping| {
        deepest(&swing(&format!("height = [1, 1], stiffness = [1, 1], damping = {damping}"), 1.0))
    });
    assert!(loose < deepest(&usual) - 10.0 && dead > -0.2, "{loose}, {dead}");
}

#[test]
fn it_swings_alike_at_15_and_240_hz_and_after_a_stall() {
    let [slow, fast, stalled] = [(15.0, 15.0), (240.0, 240.0), (15.0, 1.25)].map(|(rate, rate_after)| {
        let mut rig = lawn("terrain.size = [6, 3]");
        play(&mut rig, 0.8, rate, crossing(DVec3::ZERO, 4.0, 0.8));
        play(&mut rig, 0.8, rate_after, |_| Vec::new());
        rig.blades()
    });
    assert!(fast.iter().any(|blade| blade.tip.x < -0.1), "some are swinging back");
    for other in [&slow, &stalled] {
        let gaps = Vec::from_iter(pairs(&fast, other).iter().map(|(a, b)| a.tip.distance(b.tip)));
        let worst = gaps.iter().copied().fold(0.0, f64::max);
        assert!(mean(gaps.iter().copied()) < 0.005 && worst < 0.15, "{}, {worst}", mean(gaps));
    }
}

#[test]
fn it_does_not_swing_back_into_what_has_stopped_on_it() {
    let mut rig = lawn("terrain.size = [6, 3]");
    rig.edit(|scene| (species_of(scene).recovery, species_of(scene).damping) = (0.01, 0.02));
    let center = DVec3::new(1.0, 0.4, 0.0);
    play(&mut rig, 0.5, 30.0, crossing(DVec3::ZERO, 2.0, 0.5));
    for _ in 0..8 {
        play(&mut rig, 0.1, 30.0, |_| vec![Interactor::sphere(center.into(), 0.4)]);
        let deepest =
            rig.blades().iter().map(|blade| center.distance(blade.root + blade.tip)).fold(1.0, f64::min);
        assert!(deepest > 0.36, "{deepest}");
    }
}

#[test]
fn trails_stay_on_meshes_and_points() {
    let surfaces = [
        "mesh = { generate = 'sphere', radius = 12, lumps = 0 }",
        "points = { generate = 'scatter', count = 2000, radius = 3 }",
    ];
    for (surface, lift) in surfaces.into_iter().zip([12.0, 0.0]) {
        let mut rig = lawn(&format!("{surface}\nposition = [5000, {}, 5000]", -lift));
        let origin = DVec3::new(5000.0, 0.0, 5000.0);
        rig.look((origin + DVec3::new(0.0, 4.0, 1.0)).into(), origin.into());
        play(&mut rig, 0.3, 30.0, crossing(origin, 4.0, 0.2));
        let blades = rig.blades();
        let mean_lean = |z: f64| {
            let is_there = |at: DVec3| at.x.abs() < 1.5 && at.y > -1.0 && (at.z - z).abs() < 0.15;
            mean(blades.iter().filter(|blade| is_there(blade.root - origin)).map(lean))
        };
        assert!(
            mean_lean(0.0) > 60.0 && mean_lean(1.2) < 12.0,
            "{surface}: {}, {}",
            mean_lean(0.0),
            mean_lean(1.2)
        );
    }
}
