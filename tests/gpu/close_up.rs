//! Grass that fills the screen.

use glam::Vec3;
use sward::demo::engine::{Show, Stage};
use sward::{Point, Points};

use crate::rig::*;

const INSIDE: &str = "camera = { position = [0, 0.55, 10], target = [0, 0.55, 0], fov_degrees = 54 }
    terrain.size = [60, 80]\nspecies = { density = 230, height = [0.25, 0.9], width = [0.011, 0.02] }";

#[test]
fn no_close_outline_is_more_than_a_pixel_from_its_curve() {
    let mut rig = Rig::new(scene(INSIDE), [1280, 720]);
    for (strength, height, fov_degrees) in [(1.0, 0.55, 54.0), (3.0, 0.3, 54.0), (0.0, 1.2, 70.0)] {
        rig.edit(|scene| (scene.grass.wind.strength, scene.camera.fov_degrees) = (strength, fov_degrees));
        rig.look([0.0, height, 10.0], [0.0, 0.4, 8.0]);
        let blades = rig.blades();
        // Past this, where the tallest is 165 pixels, blades start to morph toward three segments.
        let close = 0.9 * 360.0 / (0.5 * fov_degrees).to_radians().tan() / 165.0;
        let near = blades.iter().filter(|blade| blade.root.distance(rig.scene.camera.eye()) < close);
        let worst = near.max_by(|a, b| a.outline_error.total_cmp(&b.outline_error)).unwrap();
        assert!((0.2..=1.0).contains(&worst.outline_error), "{worst:?}");
        assert!([9, 29].iter().all(|&triangles| blades.iter().any(|blade| blade.triangles == triangles)));
        assert_eq!(
            rig.stats().drawn_by_lod[0],
            blades.iter().filter(|blade| blade.triangles >= 9).count() as u64
        );
    }
}

#[test]
fn in_one_patch_only_the_blades_that_are_wide_enough_are_lit_for_each_pixel() {
    // The two lists of the bucket whose second is lit at its corners.
    const LISTS: [usize; 2] = [2, 3];
    let mut rig = Rig::new(
        scene(
            "wind.strength = 0\nterrain.size = [1, 1]\ncamera.fov_degrees = 54
            species = { density = 2000, height = [0.05, 0.7], width = [0.002, 0.02], clump_height = 0, age_height = 0, tilt = [0, 0], bend = [0, 0] }",
        ),
        [1280, 720],
    );
    rig.look([0.0, 0.3, 2.4], [0.0, 0.3, 0.0]);
    let (blades, eye) = (rig.blades(), rig.scene.camera.eye());
    let [wide, narrow] = LISTS.map(|list| {
        // For these, five segments would do.
        let listed = blades.iter().filter(|blade| blade.list == list && blade.length < 0.15);
        Vec::from_iter(listed.map(|blade| blade.width * 707.0 / (blade.root + 0.6 * blade.tip).distance(eye)))
    });
    assert!(wide.len() > 20 && wide.iter().all(|&pixels| pixels > 2.7), "{wide:?}");
    assert!(narrow.len() > 20 && narrow.iter().all(|&pixels| pixels < 4.0), "{narrow:?}");

    rig.disabled = vec![Stage::Lod];
    assert!(rig.blades().iter().filter(|blade| blade.length < 0.12).all(|blade| blade.list == LISTS[1]));
}

#[test]
fn a_close_leaf_has_a_crease_a_midrib_that_holds_back_light_and_a_worn_tip() {
    let mut scene = scene("wind.strength = 0\nlighting = { to_sun = [0, 0.3, -1], fog_density = 0 }
        species = { height = [0.3, 0.3], width = [0.06, 0.06], facing = [90, 90], tilt = [0, 0], bend = [0, 0], taper = 0, age_color = 0, dryness = 0.25 }");
    field_of(&mut scene).surface = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into();
    let mut rig = Rig::new(scene, [201, 400]);
    rig.look([0.0, 0.15, 0.3], [0.0, 0.15, 0.0]);
    let (normals, lit, mask) = (rig.hdr(Show::Normals), rig.hdr(Show::Lit), rig.hdr(Show::Coverage));
    let turn = |from: usize, to: usize| normals[200 * 201 + to].x - normals[200 * 201 + from].x;
    assert!(turn(96, 104) > 0.3 && turn(108, 124).abs() < 0.15, "{}, {}", turn(96, 104), turn(108, 124));
    let column = |x: usize| mean((150..250).map(|y| lit[y * 201 + x].y.into()));
    assert!(column(100) < 0.9 * column(85).min(column(115)), "{}", column(100));
    let tip = (0..400).find(|y| mask[y * 201 + 100].x > 0.0).unwrap() + 2;
    let redness = |y: usize| lit[y * 201 + 100].x / lit[y * 201 + 100].y;
    assert!(redness(tip) > 1.15 * redness(tip + 130), "{} against {}", redness(tip), redness(tip + 130));
}

#[test]
fn no_plant_comes_within_the_eyes_clearance_and_its_shadow_stays() {
    let mut rig = Rig::new(scene(&format!("{INSIDE}\nrender.shadows = true")), [320, 180]);
    rig.disabled = vec![Stage::Frustum];
    let eye = rig.scene.camera.eye();
    let mut around = |clearance| {
        rig.edit(|scene| scene.grass.quality.eye_clearance = clearance);
        let blades = rig.blades();
        let nearest = blades
            .iter()
            .flat_map(|blade| &blade.corners)
            .map(|corner| corner.distance(eye))
            .fold(9.0, f64::min);
        let far_width: f64 =
            blades.iter().filter(|blade| blade.root.distance(eye) > 2.5).map(|blade| blade.width).sum();
        (nearest, far_width, rig.blades_of(1, 0, 0).len())
    };
    let (usual, cleared) = (around(0.0), around(0.8));
    assert!(
        usual.0 < 0.2 && (0.78..0.9).contains(&cleared.0) && usual.2 == cleared.2,
        "{usual:?}, {cleared:?}"
    );
    assert_near(cleared.1, usual.1, 1e-9);
}

#[test]
fn a_shells_strands_are_the_same_however_many_layers_find_them() {
    let toml = "wind.strength = 0.5\nspecies = { kind = 'shell', density = 3000, height = [0.04, 0.085], shell.thickness = 0.7 }";
    let mut rig = Rig::new(scene(toml), [320, 180]);
    rig.scene.camera.fov_degrees = 14.0;
    rig.look([0.0, 0.35, 0.5], [0.0; 3]);
    let [few, many]: [Vec<Vec3>; 2] = [12, 64].map(|layers| {
        rig.paint(|scene| species_of(scene).shell.layers = layers);
        rig.hdr(Show::Lit)
    });
    let level = mean(many.iter().map(|pixel| pixel.y.into()));
    let contrast = mean(many.iter().map(|pixel| (f64::from(pixel.y) - level).abs()));
    let steps = mean(few.iter().zip(&many).map(|(a, b)| (a.y - b.y).abs().into()));
    assert!(steps < 0.2 * contrast, "{steps} against {contrast}");
}
