//! The wind bends blades, smoothly, without stretching or uprooting them.

use glam::DVec3;
use sward::Texture;

use crate::probe::{Blade, pairs};
use crate::rig::*;

fn lawn(more: &str) -> Rig {
    let mut rig = Rig::new(scene(&format!("terrain.size = [30, 30]\n{more}")), [64, 64]);
    rig.edit(|scene| species_of(scene).density = 4.0);
    rig.only(&[]);
    rig
}

/// The farthest that any tip moves.
fn greatest_move(before: &[Blade], after: &[Blade]) -> f64 {
    let pairs = pairs(before, after);
    assert!(pairs.len() * 100 > before.len() * 99);
    pairs.iter().map(|(a, b)| a.tip.distance(b.tip)).fold(0.0, f64::max)
}

/// The greatest move in each of some frames of 1/240 s.
fn moves(rig: &mut Rig, frames: usize) -> Vec<f64> {
    let mut before = rig.blades();
    let mut step = || {
        rig.time += 1.0 / 240.0;
        let after = rig.blades();
        greatest_move(&std::mem::replace(&mut before, after), &before)
    };
    (0..frames).map(|_| step()).collect()
}

#[test]
fn in_the_strongest_wind_roots_stay_pinned_and_blades_keep_their_length() {
    let mut rig = lawn(
        "wind.strength = 0\nspecies = { stiffness = [0.1, 2], tilt = [0, 80], bend = [0, 80], curvature = [0, 1] }",
    );
    let calm = rig.blades();
    rig.edit(|scene| {
        (scene.grass.wind.strength, scene.grass.wind.gustiness, scene.grass.wind.flutter) = (10.0, 1.0, 4.0)
    });
    for time in [7.0, 8.3, 19.1] {
        rig.time = time;
        let blown = rig.blades();
        assert!(greatest_move(&calm, &blown) > 0.8);
        for (still, bent) in pairs(&calm, &blown) {
            assert_eq!(still.root, bent.root);
            assert!(bent.corners[0].midpoint(bent.corners[1]).distance(bent.root) < 1e-4);
            assert_near(bent.length, still.length, 0.03);
            assert!(bent.tip.y >= 0.0);
        }
    }
}

#[test]
fn blades_lean_downwind_and_stiff_ones_less() {
    let lean = |settings: &str| {
        let blades = lawn(settings).blades();
        blades.iter().map(|blade| blade.tip.with_y(0.0)).sum::<DVec3>() / blades.len() as f64
    };
    let (soft, stiff) =
        (lean("wind.direction = 90"), lean("wind.direction = 90\nspecies.stiffness = [5, 5]"));
    assert!(soft.z > 0.08 && soft.x.abs() < 0.03 && stiff.z < 0.3 * soft.z, "{soft} and {stiff}");
    assert!(lean("wind.strength = 0").length() < 0.015);
}

#[test]
fn with_no_wind_nothing_moves() {
    assert_eq!(moves(&mut lawn("wind.strength = 0"), 2), [0.0; 2]);
}

#[test]
fn a_change_of_direction_or_speed_causes_no_jump_even_far_away_and_late() {
    let mut rig = lawn("position = [20000, 0, -9000]");
    rig.look([20000.0, 2.0, -9000.0], [20000.0, 0.0, -9010.0]);
    rig.time = 5000.0;
    let usual = moves(&mut rig, 3)[2];
    let before = rig.blades();
    rig.edit(|scene| (scene.grass.wind.direction, scene.grass.wind.speed) = (230.0, 15.0));
    rig.time += 1.0 / 240.0;
    let first = greatest_move(&before, &rig.blades());
    assert!(
        usual > 0.0 && first < 0.02 && moves(&mut rig, 5).iter().all(|&step| step < 0.02),
        "{first} after {usual}"
    );
}

#[test]
fn motion_is_as_smooth_after_a_hundred_hours() {
    let mut rig = lawn("");
    let early = moves(&mut rig, 6);
    // Across a wrap of the flutter's phase.
    rig.time = 100.0 * 3600.0 - 3.0 / 240.0;
    let late = moves(&mut rig, 6);
    let usual = mean(early);
    assert!(late.iter().all(|step| (0.5 * usual..2.0 * usual).contains(step)), "{late:?} against {usual}");
}

/// How far downwind upright blades lean, in each half metre along X.
fn lean_along_x(rig: &mut Rig) -> Vec<f64> {
    let blades = rig.blades();
    let bin = |index| blades.iter().filter(move |blade| ((blade.root.x + 100.0) * 2.0) as usize == index);
    (0..400).map(|index| mean(bin(index).map(|blade| blade.tip.x))).collect()
}

const STRIP: &str = "terrain.size = [200, 0.5]\nwind = { direction = 0, flutter = 0, speed = 5 }
    species = { tilt = [0, 0], bend = [0, 0], height = [1, 1], stiffness = [1, 1], clump_pull = 0 }";

#[test]
fn gust_fronts_ten_to_twenty_metres_apart_roll_downwind() {
    let mut rig = Rig::new(scene(STRIP), [64, 64]);
    rig.only(&[]);
    let now = lean_along_x(&mut rig);
    let average = mean(now.iter().copied());
    let fronts = now.windows(2).filter(|pair| pair[0] < average && pair[1] >= average).count();
    assert!((10..=20).contains(&fronts), "{fronts} fronts in 200 m");

    rig.time = 1.0;
    let later = lean_along_x(&mut rig);
    let mismatch = |shift: usize| mean((20..380).map(|index| (later[index + shift - 20] - now[index]).abs()));
    let best = (0..40).min_by(|&a, &b| mismatch(a).total_cmp(&mismatch(b))).unwrap();
    assert!((29..=31).contains(&best), "they moved {} m in a second", (best as f64 - 20.0) / 2.0);
}

#[test]
fn separate_fields_share_one_wind() {
    let mut rig = Rig::new(scene(STRIP), [64, 64]);
    rig.only(&[]);
    let straight = lean_along_x(&mut rig);
    rig.edit(|scene| (scene.grass.fields[0].rotation[1], field_of(scene).seed) = (180.0, 9));
    assert!(straight.iter().zip(lean_along_x(&mut rig)).all(|(a, b)| (a - b).abs() < 0.02));
}

#[test]
fn a_wind_map_tiles_and_scrolls() {
    let mut rig = Rig::new(scene(STRIP), [64, 64]);
    rig.only(&[]);
    rig.edit(|scene| {
        let wind = &mut scene.grass.wind;
        wind.map =
            Texture::new([8, 1], &Vec::from_iter((0..8).map(|x| [if x < 4 { 255 } else { 1 }, 128, 0, 0])))
                .ok();
        (wind.gustiness, wind.map_size, wind.map_scroll) = (0.0, 40.0, [2.0, 0.0]);
    });
    let at = |leans: &[f64], x: f64| leans[((x + 100.0) * 2.0) as usize];
    let now = lean_along_x(&mut rig);
    assert!(at(&now, 10.0) > 0.6 && at(&now, 50.0) > 0.6 && at(&now, 30.0) < -0.2 && at(&now, -10.0) < -0.2);
    rig.time = 10.0;
    let later = lean_along_x(&mut rig);
    assert!(at(&later, 10.0) < -0.2 && at(&later, 30.0) > 0.6);
}
