//! Point and spot lights.

use glam::{DMat4, DVec3, Vec4};
use sward::demo::engine::Show;
use sward::*;

use crate::bare_host::*;
use crate::function_table::calls;
use crate::kinds::EVERY_KIND;
use crate::rig::{Rig, assert_near, mean, scene};

const DARK: &str =
    "lighting = { sun_color = [0, 0, 0], sky_color = [0, 0, 0], ground_color = [0, 0, 0], fog_density = 0 }";

fn in_the_dark(species: &str) -> (Field, Lighting) {
    let mut grass = scene(&format!("{DARK}\nterrain.size = [24, 24]\nspecies = {{ {species} }}")).grass;
    (grass.fields.remove(0).field, grass.lighting)
}

fn dark_host() -> Host {
    dark_host_with(Config::default())
}

fn dark_host_with(config: Config) -> Host {
    let (field, lighting) = in_the_dark("");
    let mut host = Host::new(config, &field);
    host.grass.set_lighting(&lighting).unwrap();
    host
}

fn lit_by(host: &mut Host, lights: &[Light]) -> Vec<Vec4> {
    host.grass.set_lights(lights).unwrap();
    host.usual_picture()
}

fn green(picture: &[Vec4]) -> f64 {
    mean(picture.iter().map(|pixel| pixel.y.into()))
}

#[test]
fn bare_ground_is_lit_by_the_inverse_square_within_the_range_and_the_cone() {
    let toml =
        "species.density = 0\ncamera = { position = [0, 40, 0], target = [0, 0, 0], fov_degrees = 24 }";
    let mut rig = Rig::new(scene(&format!("{DARK}\n{toml}")), [64, 64]);
    rig.edit(|scene| {
        (scene.grass.lighting.to_sun, scene.grass.lighting.sun_color) = ([0.0, 1.0, 0.0], [1.0; 3])
    });
    let (albedo, projection) = (rig.hdr(Show::Lit), rig.projection());
    for (direction, cone) in [([0.0; 3], [0.0; 2]), ([0.0, -3.0, 0.0], [30.0, 50.0])] {
        let light = Light::point([1.0, 2.0, -0.5], [8.0; 3], 6.0).spot(direction, cone);
        rig.edit(|scene| {
            (scene.grass.lighting.sun_color, scene.grass.lights) = ([0.0; 3], vec![light.clone()])
        });
        for (index, (found, albedo)) in rig.hdr(Show::Lit).iter().zip(&albedo).enumerate() {
            let ndc = (glam::DVec2::new((index % 64) as f64, (index / 64) as f64) + 0.5) / 32.0 - 1.0;
            let ground = projection
                .clip_from_world
                .inverse()
                .project_point3(ndc.extend(projection.project(DVec3::ZERO).unwrap().z));
            let metres = ground.distance(light.position.into());
            let [whole, gone] = cone.map(|degrees| f64::from(degrees).to_radians().cos());
            let in_cone =
                if whole == gone { 1.0 } else { ((2.0 / metres - gone) / (whole - gone)).clamp(0.0, 1.0) };
            let window = (1.0 - (metres / 6.0).powi(4)).max(0.0) * in_cone;
            let expected = 8.0 * window * window * (2.0 / metres) * 1.09 / (metres * metres + 0.09);
            assert!(
                (f64::from(found.x / albedo.x) - expected).abs() <= 0.01 * expected + 2e-3,
                "{found} at {ground}, for {expected}"
            );
        }
    }
}

#[test]
fn every_kind_is_lit_and_a_light_behind_it_shines_through_by_its_translucency() {
    let mut host = dark_host();
    let behind = [Light::point([0.0, 0.9, -1.0], [20.0; 3], 12.0)];
    for species in EVERY_KIND {
        let [opaque, translucent] = [0, 1].map(|translucency| {
            let field = in_the_dark(&format!("{species}, gloss = 0, translucency = {translucency}")).0;
            host.grass.update_field(host.field, &field).unwrap();
            green(&lit_by(&mut host, &behind))
        });
        assert!(opaque > 0.0 && translucent > 1.5 * opaque, "{species}: {translucent} against {opaque}");
        assert_eq!(green(&lit_by(&mut host, &[])), 0.0);
    }
}

#[test]
fn a_hundred_and_twenty_eight_lights_all_count_anywhere_in_the_world() {
    let mut host = dark_host();
    let place =
        |index: u32| DVec3::new(f64::from(index % 16) * 0.5 - 4.0, 1.2, f64::from(index / 16) * -1.1 + 4.0);
    let lights = Vec::from_iter((0..128).map(|index| Light::point(place(index).into(), [0.1; 3], 1.8)));
    let all = lit_by(&mut host, &lights);
    let parts = Vec::from_iter(lights.chunks(16).map(|row| green(&lit_by(&mut host, row))));
    assert!(parts.iter().all(|&part| part > 0.004 * green(&all)), "{parts:?}");
    assert_near(parts.iter().sum(), green(&all), 0.03);

    // Those that are out of view take no place of these.
    let unseen =
        (0..500).map(|index| Light::point([1.0, 2.0, 9.5 + 0.001 * f64::from(index)], [1.0; 3], 0.5));
    host.grass.set_lights(&lights).unwrap();
    assert!(is_same(&host.usual_reference(), &lit_by(&mut host, &Vec::from_iter(unseen.chain(lights)))));
    let far = DVec3::new(100_000.25, 300.0, -99_000.5);
    host.grass.shift_origin((-far).into()).unwrap();
    assert_alike(
        &all,
        &host.picture(&host.camera(view_matrix() * DMat4::from_translation(-far), projection()), host.lit),
        0.005,
    );
}

#[test]
fn lights_that_were_declared_make_no_pipeline_and_a_bad_one_changes_nothing() {
    let mut host = dark_host_with(Config::eager());
    let mut needs = Needs::default();
    (needs.lights, needs.clearings) = (true, true);
    host.grass.prepare(&needs).unwrap();
    calls("");
    host.grass.set_clearings(&[Clearing::sphere([0.0; 3], 1.0)]).unwrap();
    let picture = lit_by(&mut host, &[Light::default()]);
    assert!(calls("pipelines") == 0 && green(&picture) > 0.0);
    let reference = host.usual_reference();
    let bad = [Light::default(), Light::point([0.0; 3], [1.0; 3], f32::NAN)];
    assert!(host.grass.set_lights(&bad).unwrap_err().to_string().contains("lights[1].range"));
    assert!(is_same(&reference, &picture) && is_same(&reference, &host.usual_picture()));
}

#[test]
fn a_small_light_shows_on_narrow_blades_as_on_blades_that_are_lit_by_the_pixel() {
    let (field, lighting) = in_the_dark("height = [1, 1], width = [0.01, 0.01], density = 400");
    let mut host = Host::new(Config { size: [384, 216], ..Config::default() }, &field);
    host.grass.set_lighting(&lighting).unwrap();
    let fireflies = (0..30).map(|at| [f64::from(at % 6) - 2.5, 0.72, 4.0 - f64::from(at / 6)]);
    host.grass.set_lights(&Vec::from_iter(fireflies.map(|at| Light::point(at, [5.0; 3], 0.15)))).unwrap();
    host.view = host.grass.add_view(&ViewDesc::default()).unwrap();
    let camera = host.usual_camera();
    let [narrow, by_pixel] =
        [camera.clone(), camera.without(Stage::Lod)].map(|camera| green(&host.picture(&camera, host.lit)));
    assert!(by_pixel > 1e-4);
    assert_near(narrow, by_pixel, 0.4);
}

#[test]
fn embers_keep_their_part_in_the_picture_under_a_sun_in_lux() {
    let mut host = Host::new(Config::default(), &small_field());
    let mut fire = Cut::sphere([0.0, 0.0, 3.0], 2.5);
    (fire.scorch, fire.height) = (1.0, 0.3);
    host.grass.cut(&fire).unwrap();
    let [usual, in_lux] = [2.0, 30_000.0].map(|scale| {
        let mut lighting = Lighting::default();
        for color in [
            &mut lighting.sun_color,
            &mut lighting.sky_color,
            &mut lighting.ground_color,
            &mut lighting.fog_color,
        ] {
            *color = color.map(|channel| channel * scale);
        }
        host.grass.set_lighting(&lighting).unwrap();
        let pixels = host.usual_picture();
        mean(pixels.iter().map(|pixel| f64::from(pixel.x > 0.3 * scale && pixel.x > 1.5 * pixel.y)))
    });
    assert!(usual > 0.01);
    assert_near(in_lux, usual, 0.05);
}
