//! Rain, snow and autumn, in a bare host.

use glam::{Vec3, Vec4};
use sward::*;

use crate::kinds::EVERY_KIND;
use crate::outdoors::*;
use crate::rig::{self, Rig, mean, scene};

const SIZE: [u32; 2] = [128, 72];
const DRY: &str = "dry_color = [0.5, 0.02, 0.02], dryness = 0";

fn weather([wetness, snow, autumn]: [f32; 3]) -> Weather {
    let mut weather = Weather::default();
    (weather.wetness, weather.snow, weather.autumn) = (wetness, snow, autumn);
    weather
}

fn field(species: &str) -> Field {
    rig::field_of(&mut scene(&format!("terrain.size = [600, 600]\nspecies = {{ {species} }}"))).clone()
}

/// The mean colour of the grass close by, and of that far away.
fn near_and_far(outdoors: &mut Outdoors, pipeline: PipelineId) -> [Vec3; 2] {
    let cameras =
        [looking([0.0, 1.6, 2.0], [0.0; 3], 30.0), looking([0.0, 40.0, 250.0], [0.0, 0.0, 100.0], 12.0)];
    cameras.map(|camera| {
        let picture = outdoors.picture(camera, &[], pipeline);
        let covered = Vec::from_iter(picture.into_iter().filter(|pixel| pixel.truncate() != Vec3::ZERO));
        assert!(covered.len() > 300);
        covered.iter().sum::<Vec4>().truncate() / covered.len() as f32
    })
}

#[test]
fn every_kind_darkens_whitens_and_turns_near_and_far_in_a_hosts_shader_and_in_swards_lighting() {
    let mut outdoors = Outdoors::new(SIZE, 1, &field(DRY));
    let gbuffer = outdoors.gbuffer();
    for (index, kind) in EVERY_KIND.iter().enumerate() {
        outdoors.host.grass.update_field(outdoors.host.field, &field(&format!("{kind}, {DRY}"))).unwrap();
        for pipeline in [gbuffer].into_iter().chain((index == 0).then_some(outdoors.host.lit)) {
            let [fair, wet, snowy, autumnal] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
                .map(|values| {
                    outdoors.host.grass.set_weather(&weather(values)).unwrap();
                    near_and_far(&mut outdoors, pipeline)
                });
            for at in 0..2 {
                let [fair, wet, snowy, autumnal] = [fair, wet, snowy, autumnal].map(|colors| colors[at]);
                println!("{kind}, {at}: {fair:.3} {wet:.3} {snowy:.3} {autumnal:.3}");
                assert!(wet.element_sum() < 0.85 * fair.element_sum() && snowy.z > fair.z + 0.08, "{kind}");
                // The flower is red already, and a plume's head is dry.
                let off_dry = |color: Vec3| color.angle_between(Vec3::new(0.5, 0.02, 0.02));
                assert!(autumnal.y < 0.9 * fair.y && off_dry(autumnal) < off_dry(fair).max(0.25), "{kind}");
            }
        }
    }
}

#[test]
fn it_changes_by_small_steps_and_an_evergreen_does_not_turn() {
    let mut outdoors = Outdoors::new(SIZE, 1, &field(DRY));
    let (gbuffer, camera) = (outdoors.gbuffer(), looking([0.0, 2.0, 12.0], [0.0; 3], 30.0));
    let picture = |outdoors: &mut Outdoors, values| {
        outdoors.host.grass.set_weather(&weather(values)).unwrap();
        outdoors.picture(camera, &[], gbuffer)
    };
    let apart = |a: &[Vec4], b: &[Vec4]| mean(a.iter().zip(b).map(|(a, b)| a.distance(*b).into()));
    for axis in Vec3::AXES {
        let pictures =
            [0.0, 0.002, 0.3, 0.302, 0.998, 1.0].map(|share| picture(&mut outdoors, (share * axis).into()));
        let whole = apart(&pictures[0], &pictures[5]);
        let steps = Vec::from_iter(pictures.chunks(2).map(|pair| apart(&pair[0], &pair[1]) / whole));
        assert!(whole > 0.03 && steps.iter().all(|&step| step < 0.04), "{axis}: {steps:?} of {whole}");
    }
    outdoors.host.grass.update_field(outdoors.host.field, &field(&format!("autumn = 0, {DRY}"))).unwrap();
    assert_eq!(picture(&mut outdoors, [0.0; 3]), picture(&mut outdoors, [0.0, 0.0, 1.0]));
    let error = outdoors.host.grass.set_weather(&weather([0.0, 1.5, 0.0])).unwrap_err();
    assert!(error.to_string().contains("weather.snow"), "{error}");
}

#[test]
fn rain_hangs_blades_lower_and_snow_lower_still() {
    let mut rig = Rig::new(scene("terrain.size = [4, 4]\nwind.strength = 0"), [320, 180]);
    rig.look([0.0, 2.0, 4.0], [0.0; 3]);
    rig.only(&[]);
    let [fair, wet, snowy] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|values| {
        rig.edit(|scene| scene.grass.weather = weather(values));
        mean(rig.blades().iter().map(|blade| blade.tip.y))
    });
    assert!(wet < 0.97 * fair && snowy < 0.9 * wet, "{fair}, {wet}, {snowy}");
}

#[test]
fn a_colour_map_and_dryness_reach_a_painted_plant() {
    let mut plain = field(
        "kind = 'billboard', tint = 'painted', density = 30, width = [0.1, 0.2], dry_color = [0.5, 0.1, 0.02], dryness = 0",
    );
    plain.species[0].texture = Texture::new([1; 2], &[[60, 140, 40, 255]]).ok();
    let (mut dry, mut mapped) = (plain.clone(), plain.clone());
    dry.species[0].dryness = 1.0;
    let Surface::Terrain(terrain) = &mut mapped.surface else { unreachable!() };
    terrain.color_map = Texture::new([1; 2], &[[40, 40, 230, 255]]).ok();
    let mut outdoors = Outdoors::new(SIZE, 1, &plain);
    let gbuffer = outdoors.gbuffer();
    let [plain, dry, mapped] = [plain, dry, mapped].map(|field| {
        outdoors.host.grass.update_field(outdoors.host.field, &field).unwrap();
        near_and_far(&mut outdoors, gbuffer)
    });
    println!("{plain:.3?}\n{dry:.3?}\n{mapped:.3?}");
    assert!((0..2).all(|at| plain[at].max_position() == 1
        && dry[at].max_position() == 0
        && mapped[at].max_position() == 2));
}
