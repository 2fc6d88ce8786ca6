//! Every setting of the wind and the clouds may drift, at any time and place, and in a pause.

use glam::{DVec3, Vec3};
use sward::demo::engine::Show;
use sward::demo::scene::Scene;

use crate::interaction::play;
use crate::probe::pairs;
use crate::rig::*;

const FAR: DVec3 = DVec3::new(20_000.0, 0.0, -9000.0);

fn late_and_far(more: &str) -> Rig {
    let mut rig = Rig::new(scene(&format!("position = {FAR}\nspecies.density = 4\n{more}")), [48, 48]);
    rig.look((FAR + DVec3::new(0.0, 5.0, 9.0)).into(), FAR.into());
    rig.time = 36_000.0;
    rig
}

#[test]
fn no_setting_of_the_wind_changes_it_much_faster_than_it_blows_even_far_from_every_camera() {
    let mut rig = late_and_far("terrain.size = [30, 30]\nwind.map_scroll = [4.5, 0]");
    rig.edit(|scene| {
        scene.grass.wind.map = Some(sward::Texture::new([2, 1], &[[0, 128, 0, 0], [255, 128, 0, 0]]).unwrap())
    });
    let points = [FAR, -FAR].map(|center| {
        Vec::from_iter((0..200).map(|step| center + DVec3::new(1.7, 0.0, 0.9) * f64::from(step)))
    });
    let mut greatest_change = |drift: fn(&mut sward::Wind)| {
        let pushes = |rig: &Rig| {
            points.each_ref().map(|points| {
                Vec::from_iter(points.iter().map(|&at| Vec3::from(rig.grass.renderer.wind_at(at.into()))))
            })
        };
        let mut greatest = 0.0f64;
        play(&mut rig, 0.0, 1.0, |_| Vec::new());
        for _ in 0..90 {
            let before = pushes(&rig);
            rig.paint(|scene| drift(&mut scene.grass.wind));
            rig.time += 1.0 / 30.0;
            play(&mut rig, 0.0, 1.0, |_| Vec::new());
            for (before, after) in before.iter().zip(pushes(&rig)) {
                greatest = greatest.max(mean(before.iter().zip(after).map(|(a, b)| a.distance(b).into())));
            }
        }
        greatest
    };
    let usual = greatest_change(|_| ());
    let drifts: [fn(&mut sward::Wind); 5] = [
        |wind| wind.map_size *= 1.005,
        |wind| {
            (wind.map_scroll[0], wind.map_strength) = (wind.map_scroll[0] + 0.01, wind.map_strength - 0.005)
        },
        |wind| wind.gust_length *= 1.005,
        |wind| (wind.direction, wind.speed) = (wind.direction + 0.5, wind.speed + 0.01),
        |wind| (wind.strength, wind.gustiness) = (wind.strength + 0.002, wind.gustiness - 0.002),
    ];
    let changes = drifts.map(greatest_change);
    assert!(changes.iter().all(|&change| change < 1.5 * usual), "{changes:?} against {usual}");
    // The blades have the same wind, while it dissolves.
    rig.paint(|scene| (scene.grass.wind.gust_length, scene.grass.wind.map_size) = (60.0, 20.0));
    rig.time += 2.0 / 3.0;
    for blade in rig.blades() {
        assert!(blade.wind.distance(rig.grass.renderer.wind_at(blade.root.into()).into()) < 0.03);
    }
}

#[test]
fn the_shadows_of_clouds_may_grow_as_they_drift() {
    let mut rig = late_and_far(
        "terrain.size = [900, 900]\nwind.strength = 0\nlighting = { cloud_shadows = 1, cloud_size = 40 }",
    );
    rig.look((FAR + DVec3::new(0.0, 200.0, 1.0)).into(), FAR.into());
    let [usual, growing] = [1.0, 1.002].map(|factor| {
        let frames = Vec::from_iter((0..8).map(|_| {
            rig.paint(|scene| scene.grass.lighting.cloud_size *= factor);
            rig.time += 0.1;
            rig.hdr(Show::Lit)
        }));
        mean(
            frames
                .windows(2)
                .flat_map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| a.distance(*b).into())),
        )
    });
    assert!(usual > 0.0 && growing < 1.5 * usual, "{growing} against {usual}");
}

#[test]
fn a_small_change_in_a_pause_is_small_though_the_wind_was_still_easing_and_a_large_one_shows() {
    let mut rig = late_and_far("terrain.size = [10, 10]");
    rig.only(&[]);
    rig.counts();
    rig.paint(|scene| {
        (scene.grass.wind.strength, scene.grass.wind.direction, scene.grass.wind.gust_length) =
            (3.0, 150.0, 30.0)
    });
    rig.time += 0.2;
    let mut greatest_move = |change: fn(&mut Scene)| {
        let before = rig.blades();
        rig.paint(change);
        pairs(&before, &rig.blades()).iter().map(|(a, b)| a.tip.distance(b.tip)).fold(0.0, f64::max)
    };
    assert!(greatest_move(|scene| scene.grass.wind.strength += 0.001) < 0.005);
    assert!(greatest_move(|scene| scene.grass.wind.gust_length += 0.01) < 0.005);
    assert!(greatest_move(|scene| scene.grass.wind.strength += 2.0) > 0.1);
}
