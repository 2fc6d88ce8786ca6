//! Frustum and occlusion culling never change the picture.

use glam::DVec3;

use crate::rig::*;
use sward::demo::engine::{Show, Stage};
use sward::demo::scene::Scene;

/// Depth ties may fall either way.
const TIES: f64 = 0.0001;

fn windy_ridge() -> Scene {
    let mut scene = scene(
        r#"
        terrain = { size = [36, 36], height_range = [0, 4] }
        species = [{ density = 30, stiffness = [0.3, 1] }, { density = 2, height = [1.5, 2.5], width = [0.05, 0.2] }]
        wind = { strength = 6, flutter = 3 }
        prop = [
            { kind = "fence", points = [[-15, 12], [15, 9], [10, -12]], size = 1.5 },
            { kind = "fence", points = [[-12, -14], [-6, 15]], size = 0.5 },
            { kind = "rock", points = [[4, 12], [-8, -10]], size = 2 },
        ]"#,
    );
    terrain_of(&mut scene).heightmap = Some(ridge());
    scene
}

/// Renders from where the rig stands with and without culling, and returns the blades that were occluded.
pub fn assert_culling_is_invisible(rig: &mut Rig) -> u64 {
    rig.disabled = vec![Stage::Frustum, Stage::Occlusion];
    let (whole, all) = (rig.picture(Show::Lit), rig.stats());
    rig.disabled.clear();
    let (culled, stats) = (rig.picture(Show::Lit), rig.stats());
    assert!(
        difference(&whole, &culled) <= TIES,
        "{} differ from {:?}",
        difference(&whole, &culled),
        rig.scene.camera
    );
    assert_eq!((all.culled.frustum, all.culled.occlusion, all.dropped), (0, 0, 0));
    stats.culled.occlusion
}

fn random_cameras(size: [u32; 2], samples: u32, seed: u64) {
    let mut rig = Rig::with(windy_ridge(), size, samples, 0xff);
    let mut random = fastrand::Rng::with_seed(seed);
    let mut occluded = 0;
    // The lowest are inside the grass.
    for height in [0.08, 0.3, 0.6, 1.7, 1.7, 4.0, 15.0] {
        let mut spot = || DVec3::new(34.0 * random.f64() - 17.0, 0.0, 34.0 * random.f64() - 17.0);
        let (eye, target) = (spot(), spot());
        let eye = eye.with_y(rig.scene.ground_under(eye).unwrap() + height);
        rig.look(eye.into(), target.with_y(3.0 * random.f64()).into());
        rig.scene.camera.fov_degrees = 15.0 + 95.0 * random.f64();
        rig.time = 100.0 * random.f64();
        occluded += assert_culling_is_invisible(&mut rig);
    }
    assert!(occluded > 1000, "only {occluded} blades were occluded");
}

#[test]
fn culling_is_invisible_at_an_odd_size() {
    random_cameras([333, 217], 1, 1);
}

#[test]
fn culling_is_invisible_in_a_tall_picture() {
    random_cameras([129, 515], 1, 2);
}

#[test]
fn culling_is_invisible_with_msaa() {
    random_cameras([333, 217], 4, 3);
}

/// Its foot can rise above every control point of its curve.
#[test]
fn a_drooping_far_blade_is_kept_while_any_corner_is_in_view() {
    let drooping = "camera.fov_degrees = 11\nwind.strength = 0\nterrain.size = [14, 24]
        species = { density = 1500, height = [0.5, 0.6], width = [0.01, 0.015], tilt = [0, 0], bend = [76, 80], curvature = [1, 1] }";
    let mut rig = Rig::new(scene(drooping), [640, 360]);
    for height in [4.8, 4.9, 5.0, 5.1] {
        let eye = DVec3::new(0.0, height, 50.0);
        rig.look(eye.into(), (eye + DVec3::NEG_Z).into());
        let is_in_view = |corner: &DVec3| eye.y - corner.y < (eye.z - corner.z) * 5.5f64.to_radians().tan();
        let [all, kept] = [vec![Stage::Frustum], vec![]].map(|disabled| {
            rig.disabled = disabled;
            rig.blades()
                .iter()
                .filter(|blade| blade.triangles == 1 && blade.corners.iter().any(is_in_view))
                .count()
        });
        assert!(all > 500 && kept == all, "{kept} of {all}");
    }
}

#[test]
fn a_ridge_culls_the_grass_behind_it_and_the_picture_stays() {
    let mut rig = Rig::new(windy_ridge(), [333, 217]);
    rig.edit(|scene| scene.render.shadows = true);
    rig.look([0.0, 1.7, 17.0], [0.0, 2.0, 0.0]);
    let occluded = assert_culling_is_invisible(&mut rig);
    assert!(occluded > rig.stats().drawn / 10, "{:?}", rig.stats());
}

#[test]
fn the_depth_prepass_does_not_change_the_picture() {
    for samples in [1, 4] {
        let mut rig = Rig::with(windy_ridge(), [333, 217], samples, 0xff);
        rig.look([0.0, 1.0, 17.0], [0.0, 1.0, 0.0]);
        let without = rig.picture(Show::Lit);
        rig.scene.render.depth_prepass = true;
        assert!(difference(&without, &rig.picture(Show::Lit)) <= TIES);
        assert!(rig.grass.renderer.pass_times().any(|(pass, _)| pass == sward::Pass::DrawDepth));
    }
}

#[test]
fn every_texel_of_the_pyramid_is_the_farthest_depth_under_it() {
    for [width, height] in [[333, 217], [1, 1], [5, 260], [256, 128], [1100, 9]] {
        let mut rig = Rig::new(windy_ridge(), [width as u32, height as u32]);
        rig.look([0.0, 5.0, 16.0], [0.0, 0.0, 9.0]);
        let depth = rig.host_depth();
        assert!(depth.iter().any(|&value| value > 0.0));
        let mut pyramid = rig.spy().read::<f32>("pyramid").into_iter();
        for side in (2..).map(|level| 1usize << level) {
            let (columns, rows) = (usize::div_ceil(width, side), usize::div_ceil(height, side));
            for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
                let pixels = (row * side..height.min((row + 1) * side)).flat_map(|y| {
                    &depth[y * width + column * side..y * width + width.min((column + 1) * side)]
                });
                assert_eq!(
                    pyramid.next().unwrap(),
                    pixels.copied().fold(1.0, f32::min),
                    "{width}x{height}, side {side}"
                );
            }
            if columns.max(rows) <= 2 {
                break;
            }
        }
    }
}

#[test]
fn what_fresh_memory_holds_changes_no_picture() {
    let [first, second, third] = [0x00, 0xff, 0x7b].map(|garbage| {
        let mut scene = windy_ridge();
        scene.render.shadows = true;
        Rig::with(scene, [160, 90], 1, garbage).picture(Show::Lit)
    });
    assert!(difference(&first, &second) <= TIES && difference(&first, &third) <= TIES);
}
