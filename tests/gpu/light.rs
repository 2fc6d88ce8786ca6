//! The built-in lighting.

use glam::Vec3;

use crate::rig::*;
use sward::demo::engine::Show;

fn grass_brightness(rig: &mut Rig) -> f64 {
    let (mask, lit) = (rig.hdr(Show::Coverage), rig.hdr(Show::Lit));
    mean(lit.iter().zip(mask).filter(|(_, mask)| mask.x > 0.5).map(|(pixel, _)| pixel.y.into()))
}

#[test]
fn a_sun_behind_a_blade_brightens_it_by_its_translucency() {
    let toml = "terrain.size = [4, 4]\nwind.strength = 0\nlighting.fog_density = 0
        species = { density = 10, facing = [90, 90], tilt = [0, 0], bend = [0, 0], gloss = 0 }";
    let mut rig = Rig::new(scene(toml), [320, 180]);
    rig.look([0.0, 0.6, 3.0], [0.0, 0.6, 0.0]);
    let mut lit = |to_sun, translucency| {
        rig.edit(|scene| {
            (scene.grass.lighting.to_sun, species_of(scene).translucency) = (to_sun, translucency)
        });
        grass_brightness(&mut rig)
    };
    let (behind, beside) = ([0.0, 0.2, -1.0], [1.0, 0.2, 0.0]);
    assert!(lit(behind, 0.8) > 3.0 * lit(behind, 0.0));
    assert!(lit(behind, 0.8) > 1.5 * lit(beside, 0.8));
}

#[test]
fn output_is_finite_and_bounded_with_any_settings_and_with_msaa() {
    let toml = "terrain = { size = [30, 30], height_range = [0, 3] }\nrender.shadows = true\nwind.strength = 10
        species = [
            { density = 30, gloss = 1, translucency = 1, middle_color = [1, 1, 1], tip_color = [1, 1, 1], color_variation = 1 },
            { density = 30, width = [0.0001, 0.0002], height = [0.001, 2], middle_color = [0, 0, 0], tilt = [0, 0], bend = [0, 0] },
            { density = 1, width = [1, 1], height = [0.01, 0.1], tilt = [80, 80], bend = [80, 80], dryness = 1 },
        ]";
    for samples in [1, 4] {
        let mut rig = Rig::with(scene(toml), [200, 120], samples, 0xff);
        rig.edit(|scene| terrain_of(scene).heightmap = Some(ridge()));
        // The cameras look down, away from the sun's disc, which is the host's.
        for (eye, to_sun) in [
            ([0.0, 0.3, 12.0], [0.0, 1.0, 0.0]),
            ([0.0, 9.0, 0.0], [0.0, -1.0, 0.0]),
            ([3.0, 1.5, 14.0], [-0.2, 0.4, -1.0]),
        ] {
            rig.edit(|scene| scene.grass.lighting.to_sun = to_sun);
            rig.look(eye, [0.0, -3.0, 0.0]);
            let light = rig.scene.grass.lighting.clone();
            let bound = 4.0 * Vec3::from(light.sun_color)
                + 2.0 * (Vec3::from(light.sky_color) + Vec3::from(light.ground_color));
            let (mask, lit) = (rig.hdr(Show::Coverage), rig.hdr(Show::Lit));
            assert!(lit.iter().all(|pixel| pixel.is_finite() && pixel.min_element() >= 0.0));
            assert!(lit.iter().zip(&mask).all(|(pixel, mask)| mask.x == 0.0 || pixel.cmple(bound).all()));
        }
    }
}

#[test]
fn the_meadow_has_no_fireflies_with_msaa() {
    for name in ["meadow", "golden-hour"] {
        let mut rig =
            Rig::with(sward::demo::scene::Scene::open(name.as_ref(), &[]).unwrap(), [480, 270], 4, 0xff);
        let (mask, lit) = (rig.hdr(Show::Coverage), rig.hdr(Show::Lit));
        let mut grass: Vec<f32> = lit
            .iter()
            .zip(mask)
            .filter(|(_, mask)| mask.x == 1.0)
            .map(|(pixel, _)| pixel.max_element())
            .collect();
        grass.sort_by(f32::total_cmp);
        let (bright, brightest) = (grass[grass.len() * 99 / 100], grass[grass.len() - 1]);
        assert!(brightest < 3.5 * bright, "{name}: {brightest} against {bright}");
    }
}

#[test]
fn the_ground_past_the_last_blade_has_the_colour_of_the_far_blades() {
    let mut rig = Rig::new(scene("terrain.size = [800, 800]"), [320, 180]);
    rig.scene.camera.fov_degrees = 10.0;
    rig.look([0.0, 25.0, 0.0], [0.0, 0.0, -135.0]);
    let average = |pixels: Vec<Vec3>| pixels.iter().sum::<Vec3>() / pixels.len() as f32;
    for (to_sun, detail) in
        [[0.5, 0.8, 0.3], [0.1, 0.15, -1.0]].into_iter().flat_map(|sun| [(sun, 4.0), (sun, 7.0)])
    {
        rig.edit(|scene| scene.grass.quality.detail = detail);
        let mut with_range = |range: f32| {
            // This lens magnifies the range.
            let range = range / 4.73;
            rig.edit(|scene| (scene.grass.quality.range, scene.grass.lighting.to_sun) = (range, to_sun));
            (average(rig.hdr(Show::Coverage)).x, average(rig.hdr(Show::Lit)))
        };
        let ((covered, blades), (uncovered, ground)) = (with_range(170.0), with_range(60.0));
        assert!(covered > 0.05 * detail && uncovered == 0.0, "{covered}");
        // Where blades cover little, they must not hide behind that.
        let most = (0.2 * covered).min(0.06);
        assert!(((blades - ground) / ground).abs().max_element() < most, "{blades} against {ground}");
    }
}

#[test]
fn a_mass_of_blades_is_about_as_bright_as_the_same_blades_resolved() {
    for (elevation, to_sun) in [
        (8.0f64, [0.7, 0.7, 0.0]),
        (60.0, [0.7, 0.7, 0.0]),
        (25.0, [0.1, 0.2, -1.0]),
        (25.0, [0.2, 0.5, 1.0]),
    ] {
        let [resolved, massed] = [480, 16].map(|side| {
            let mut rig = Rig::new(scene(&format!("lighting.to_sun = {to_sun:?}")), [side, side]);
            rig.scene.camera.fov_degrees = 8.0;
            rig.look(
                [0.0, 28.0 * elevation.to_radians().sin(), 28.0 * elevation.to_radians().cos()],
                [0.0; 3],
            );
            mean(rig.hdr(Show::Lit).iter().map(|pixel| pixel.y.into()))
        });
        assert_near(massed, resolved, 0.3);
    }
}
