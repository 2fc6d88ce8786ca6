//! The grass in Bevy's light.

use bevy::camera::{Exposure, Hdr};
use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use bevy_sward::Grass;
use bevy_sward::sward::{self, Kind, Point, Points, Species};

use crate::stage::*;

const LEAF: [f32; 3] = [0.1, 0.3, 0.05];

/// One flat leaf, 1 m a side, that faces Z.
fn leaf() -> Grass {
    let corners = [[-0.5, 0.0, 0.0], [0.5, 0.0, 0.0], [-0.5, 1.0, 0.0], [0.5, 1.0, 0.0]];
    let card = sward::Mesh::new(&corners, &[0, 1, 2, 2, 1, 3]).unwrap();
    let mut species = Species::default();
    (species.kind, species.meshes) =
        (Kind::Mesh, vec![card.with_colors(&[Vec3::from(LEAF).extend(1.0).into(); 4]).unwrap()]);
    (species.height, species.tilt, species.bend, species.facing) = ([1.0; 2], [0.0; 2], [0.0; 2], [90.0; 2]);
    (species.clump_height, species.age_height, species.clump_facing, species.dryness) = (0.0, 0.0, 0.0, 0.0);
    (species.color_variation, species.clump_color, species.age_color) = (0.0, 0.0, 0.0);
    (species.density, species.gloss, species.translucency) = (0.01, 0.0, 0.0);
    Grass {
        species: vec![species],
        surface: Some(Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into()),
    }
}

fn show(stage: &mut Stage, entity: Entity, shows: bool) {
    stage.change(entity, if shows { Visibility::Visible } else { Visibility::Hidden });
}

#[test]
fn a_leaf_is_as_bright_as_a_standard_material_of_its_colour_in_every_light() {
    let mut stage = Stage::new((Hdr, Msaa::Off, Transform::from_xyz(0.0, 0.5, 2.5)));
    stage.app.insert_resource(GlobalAmbientLight::NONE);
    stage.change(stage.sun, Transform::default().looking_to(vec3(0.0, -0.7, -1.0), Vec3::Y));
    stage.solid(Rectangle::new(1.0, 1.0), LEAF, vec3(0.6, 0.5, 0.0));
    let sky = EnvironmentMapLight::solid_color(&mut stage.app.world_mut().resource_mut(), Color::WHITE);
    stage.bare();
    stage.spawn((leaf(), Transform::from_xyz(-0.6, 0.0, 0.0)));
    let compare = |stage: &mut Stage, name: &str, tolerance: f32| {
        let picture = stage.picture(name);
        let [leaf, card] =
            [[0.28, 0.4], [0.6, 0.72]].map(|across| picture.part(across, [0.35, 0.55]).brightness());
        assert!(card > 0.01 && (leaf / card - 1.0).abs() < tolerance, "{name}: {leaf} against {card}");
        leaf
    };
    let by_sun = compare(&mut stage, "sun", 0.15);
    stage.change(stage.camera, Exposure { ev100: Exposure::default().ev100 + 1.0 });
    assert!((compare(&mut stage, "exposure", 0.15) / by_sun - 0.5).abs() < 0.01);

    let sun = stage.sun;
    show(&mut stage, sun, false);
    let at = Transform::from_xyz(0.0, 1.2, 2.0).looking_at(0.5 * Vec3::Y, Vec3::Y);
    let lamp = stage.spawn((PointLight { intensity: 4e5, ..default() }, at));
    compare(&mut stage, "lamp", 0.15);
    show(&mut stage, lamp, false);
    let torch = stage.spawn((SpotLight { intensity: 4e5, ..default() }, at));
    compare(&mut stage, "torch", 0.15);
    show(&mut stage, torch, false);

    stage.change(stage.camera, AmbientLight { brightness: 1000.0, ..default() });
    compare(&mut stage, "ambient", 0.15);
    stage.change(
        stage.camera,
        (AmbientLight { brightness: 0.0, ..default() }, EnvironmentMapLight { intensity: 1000.0, ..sky }),
    );
    compare(&mut stage, "environment", 0.15);
    stage.change(
        stage.camera,
        DistanceFog { color: Color::WHITE, falloff: FogFalloff::Exponential { density: 0.5 }, ..default() },
    );
    assert!(compare(&mut stage, "fog", 0.1) > 0.6);
}

#[test]
fn a_leaf_casts_into_bevys_shadow_maps_and_receives_from_them() {
    let mut stage = Stage::new((Hdr, Msaa::Off, Transform::from_xyz(0.0, 0.5, 2.5)));
    stage.change(stage.sun, Transform::default().looking_to(vec3(1.0, -0.05, -1.0), Vec3::Y));
    let wall = stage.solid(Rectangle::new(9.0, 9.0), [0.5; 3], vec3(0.0, 0.5, -1.2));
    stage.change(wall, NotShadowCaster);
    let at = Transform::from_xyz(-4.6, 0.7, 4.0).looking_at(vec3(-0.6, 0.5, 0.0), Vec3::Y);
    let lamp = stage.spawn((PointLight { intensity: 4e6, shadow_maps_enabled: true, ..default() }, at));
    let torch = stage.spawn((SpotLight { intensity: 4e6, shadow_maps_enabled: true, ..default() }, at));
    let screen = stage.solid(Cuboid::new(1.5, 3.0, 0.1), [0.5; 3], vec3(-2.6, 0.5, 2.0));
    stage.bare();
    stage.spawn((leaf(), Transform::from_xyz(-0.6, 0.0, 0.0)));
    let lights = [stage.sun, lamp, torch];
    for (name, light) in ["sun", "lamp", "torch"].into_iter().zip(lights) {
        lights.into_iter().for_each(|each| show(&mut stage, each, each == light));
        show(&mut stage, screen, false);
        let open = stage.picture(&format!("cast-{name}"));
        let [shadow, beside] =
            [[0.57, 0.63], [0.75, 0.8]].map(|across| open.part(across, [0.45, 0.58]).brightness());
        show(&mut stage, screen, true);
        let [shaded, lit] = [stage.picture(&format!("received-{name}")), open]
            .map(|picture| picture.part([0.28, 0.4], [0.35, 0.55]).brightness());
        assert!(shadow < 0.4 * beside && shaded < 0.4 * lit, "{name}: {shadow} {beside}, {shaded} {lit}");
    }
}
