//! Far grass: where it ends, what colour it has, and under what sun.

use glam::Vec3;
use sward::Map;
use sward::demo::engine::Show;

use crate::rig::*;

fn average(pixels: &[Vec3]) -> Vec3 {
    pixels.iter().sum::<Vec3>() / pixels.len() as f32
}

#[test]
fn a_long_lens_extends_the_range_by_as_much_as_it_magnifies() {
    let mut rig =
        Rig::new(scene("terrain.size = [900, 900]\nquality.range = 40\nspecies.density = 2"), [64, 360]);
    rig.look([0.0, 2.0, 0.0], [0.0, 0.0, -100.0]);
    for (fov_degrees, range) in [(70.0, 40.0), (45.0, 40.0), (10.0, 189.4)] {
        rig.scene.camera.fov_degrees = fov_degrees;
        assert_near(rig.blades().iter().map(|blade| blade.root.length()).fold(0.0, f64::max), range, 0.05);
    }
}

#[test]
fn a_long_lens_never_asks_for_more_patches_than_fit() {
    let mut rig = Rig::new(
        scene(
            "terrain = { size = [3000, 3000], patch_size = 0.25 }\nquality.range = 20\nspecies.density = 1",
        ),
        [32, 32],
    );
    rig.scene.camera.fov_degrees = 0.1;
    assert_near(rig.counts().candidates as f64, std::f64::consts::PI * 100.0 * 100.0, 0.02);
}

#[test]
fn a_far_blade_leaves_out_its_foot_only_where_grass_lies_behind_it() {
    let toml = "terrain = { size = [16, 16], height_range = [-1, 0] }\nspecies.density = 200";
    let mut rig = Rig::new(scene(toml), [240, 360]);
    rig.look([0.0, 8.0, 30.0], [0.0; 3]);
    // How far up their blades the feet are, in the 60 cm on the viewer's side of `z`.
    let feet = |rig: &mut Rig, z: f64| {
        let blades = rig.blades().into_iter().filter(|blade| (z..z + 0.6).contains(&blade.root.z));
        let feet =
            Vec::from_iter(blades.map(|blade| blade.corners[0].distance(blade.root) / blade.tip.length()));
        assert!(feet.len() > 20);
        mean(feet)
    };
    let (inside, at_the_edge) = (feet(&mut rig, 0.2), feet(&mut rig, -8.0));
    let near_half = Map::from_fn([2, 129], |_, row| f32::from(row >= 64)).ok();
    rig.edit(|scene| terrain_of(scene).density_map = near_half.clone());
    let by_a_road = feet(&mut rig, 0.2);
    rig.edit(|scene| (terrain_of(scene).density_map, terrain_of(scene).heightmap) = (None, near_half));
    let on_a_cliff = feet(&mut rig, 0.2);
    assert!(
        inside > 0.2 && at_the_edge.max(by_a_road).max(on_a_cliff) < 0.02,
        "{inside}, {at_the_edge}, {by_a_road}, {on_a_cliff}"
    );
}

#[test]
fn a_far_plant_keeps_its_own_colour_and_the_far_ground_takes_it() {
    // The species' colours are the default green, and the petals are far larger than the stem.
    let toml = "terrain.size = [400, 400]\nlighting.fog_density = 0\nrender.soil_color = [0, 0, 0]\nspecies = { density = 6, age_color = 0, gloss = 0, meshes = { generate = 'flower', color = [0.7, 0.02, 0.02], head = 0.2 } }";
    let mut rig = Rig::new(scene(toml), [200, 200]);
    for (height, range) in [(4.0, 160.0), (40.0, 160.0), (40.0, 10.0)] {
        rig.edit(|scene| scene.grass.quality.range = range);
        rig.look([0.0, height, 0.5 * height], [0.0; 3]);
        let color = average(&rig.hdr(Show::Lit));
        assert!(
            color.x > 4.0 * color.y && color.x > 0.02,
            "{color} from {height} m, with a range of {range}"
        );
    }
}

#[test]
fn a_plume_carries_its_head_above_its_stalk_at_every_distance() {
    let species = "kind = 'plume', density = 8, height = [1, 1], width = [0.01, 0.01], tilt = [0, 0], bend = [0, 0], gloss = 0, dryness = 0, plume = { length = 0.3, width = 0.2, color = [0.02, 0.02, 0.8] }";
    let toml = format!(
        "terrain.size = [600, 600]\nwind.strength = 0\nlighting.fog_density = 0\nrender.soil_color = [0, 0, 0]\nspecies = {{ {species} }}"
    );
    let mut rig = Rig::with(scene(&toml), [240, 240], 4, 0xff);
    rig.scene.camera.fov_degrees = 45.0;
    let blues = [3.0, 12.0, 40.0, 150.0].map(|height| {
        rig.look([0.0, height, height], [0.0; 3]);
        let color = average(&rig.hdr(Show::Lit)[240 * 80..240 * 160]);
        assert!(color.z > 2.0 * color.y, "{color} from {height} m");
        color.z
    });
    assert!(blues.iter().all(|blue| (0.5..2.0).contains(&(blue / blues[0]))), "{blues:?}");

    // One plant, from the side: 200 pixels to the metre.
    let point = sward::Point::new([0.0; 3], [0.0, 1.0, 0.0]);
    rig.edit(|scene| field_of(scene).surface = sward::Points::new(&[point]).unwrap().into());
    rig.look([0.0, 0.5, 1.45], [0.0, 0.5, 0.0]);
    let widths = Vec::from_iter(
        rig.hdr(Show::Coverage).chunks(240).map(|row| row.iter().map(|pixel| pixel.x).sum::<f32>()),
    );
    assert!(
        widths[..18].iter().all(|&width| width == 0.0) && widths[45..65].iter().all(|&width| width > 6.0),
        "{widths:?}"
    );
    assert!(widths[84..215].iter().all(|width| (0.4..3.0).contains(width)), "{widths:?}");
}

#[test]
fn a_sun_below_a_terrains_horizon_gives_no_light_but_lights_a_planet_from_below() {
    for shadows in [false, true] {
        let toml =
            format!("render.shadows = {shadows}\nlighting.to_sun = [0, -0.3, -1]\nspecies.density = 20");
        let mut rig = Rig::new(scene(&toml), [160, 90]);
        let set = rig.picture(Show::Lit);
        rig.edit(|scene| scene.grass.lighting.sun_color = [0.0; 3]);
        assert!(set == rig.picture(Show::Lit));
    }
    let mut rig = Rig::new(
        scene("mesh = { generate = 'sphere', radius = 3 }\nlighting = { to_sun = [0, -1, 0], fog_glow = 0 }"),
        [64, 64],
    );
    let mut with_sun = |y, sun| {
        rig.edit(|scene| scene.grass.lighting.sun_color = [sun; 3]);
        rig.scene.camera.fov_degrees = 8.0;
        rig.look([0.0, y, 0.1], [0.0; 3]);
        average(&rig.hdr(Show::Lit)).y
    };
    assert!(
        with_sun(-12.0, 2.0) > 2.0 * with_sun(-12.0, 0.0) && with_sun(12.0, 2.0) < 1.05 * with_sun(12.0, 0.0)
    );
}
