//! Where grass grows, and what acts on it.

use bevy::camera::RenderTarget;
use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_sward::sward::{Clearing, Cut, Flow, WindSource, assets};
use bevy_sward::{Grass, GrassClearing, GrassInteractor, GrassScene, GrassWeather, GrassWindSource, Sward};

use crate::stage::*;

const MIDDLE: [f32; 2] = [0.44, 0.56];

fn from_above() -> impl Bundle {
    (Msaa::Off, Transform::from_xyz(0.0, 5.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y))
}

#[test]
fn grass_follows_its_mesh_and_what_acts_on_it() {
    let mut stage = Stage::new(from_above());
    let soil = stage.soil(3.0);
    stage.bare();
    stage.change(soil, Grass::default());
    let still = stage.picture("still");
    let changed = |picture: Picture| {
        [MIDDLE, [0.33, 0.37]].map(|across| picture.part(across, MIDDLE).differs(&still.part(across, MIDDLE)))
    };
    assert!(still.part(MIDDLE, MIDDLE).green() > 0.3 && changed(stage.next("same")) == [0.0; 2]);

    let hut = stage
        .spawn((GrassClearing(Clearing::sphere([-9.0, 0.0, 0.0], 0.8)), Transform::from_xyz(9.0, 0.0, 0.0)));
    assert!(stage.picture("clearing").part(MIDDLE, MIDDLE).green() < 0.02);
    stage.app.world_mut().despawn(hut);
    let blast = stage.spawn(GrassWindSource(WindSource::new(Flow::Downwash, [0.0, 1.0, 0.0], 2.0, 0.0)));
    (0..4).for_each(|_| stage.app.update());
    assert!(changed(stage.picture("downwash"))[0] > 0.4);
    stage.app.world_mut().despawn(blast);
    stage.app.world_mut().resource_mut::<GrassWeather>().snow = 1.0;
    assert!(stage.picture("snow").part(MIDDLE, MIDDLE).mean().z > 1.5 * still.part(MIDDLE, MIDDLE).mean().z);
    stage.app.insert_resource(GrassWeather::default());

    // It has crossed the middle between two frames, and left.
    let walker =
        stage.spawn((GrassInteractor { radius: 0.25, length: 1.0 }, Transform::from_xyz(0.0, 0.7, -3.0)));
    stage.picture("walker");
    stage.change(walker, Transform::from_xyz(0.0, 0.7, 3.0));
    let [on, beside] = changed(stage.next("trail"));
    assert!(on > 0.4 && beside < 0.15, "{on} {beside}");

    let height = |at: In<Vec3>, sward: Res<Sward>| sward.cover_at(*at).map(|cover| cover.height);
    let mow = |sward: Res<Sward>| sward.cut(&Cut::sphere([0.0; 3], 1.0)).unwrap()[0].plants;
    assert!(stage.app.world_mut().run_system_once(mow).unwrap() > 50.0);
    stage.change(soil, Transform::from_xyz(3.2, 0.0, 0.0).with_rotation(Quat::from_rotation_y(1.0)));
    let moved = stage.picture("moved");
    assert!(moved.part(MIDDLE, MIDDLE).green() == 0.0 && moved.part([0.7, 1.0], [0.2, 0.8]).green() > 0.15);
    let heights =
        [0.0, 3.2, 4.5].map(|x| stage.app.world_mut().run_system_once_with(height, Vec3::X * x).unwrap());
    assert!(heights[0].is_none() && heights[1].unwrap() < 0.11 && heights[2].unwrap() > 0.3, "{heights:?}");
    stage.app.world_mut().entity_mut(soil).remove::<Grass>();
    assert_eq!(stage.picture("removed").green(), 0.0);
}

#[test]
fn a_scene_file_is_an_asset_that_streams_its_tiles_and_reloads_when_it_is_saved() {
    let mut stage = Stage::new(from_above());
    stage.soil(30.0);
    stage.bare();
    let path = stage.assets.path().join("meadow.toml");
    let text = "wind.strength = 0\nterrain = { height_range = [0, 0.01], tiles = { generate = 'world', size = 16, capacity = 9 } }";
    std::fs::write(&path, text).unwrap();
    let handle = stage.app.world().resource::<AssetServer>().load("meadow.toml");
    stage.spawn(GrassScene(handle));
    assert!(stage.next("loading").green() == 0.0 && !stage.sward().is_ready());
    stage.until(|stage| stage.sward().is_ready() && stage.next("scene").green() > 0.2);

    let mut scene = assets::Scene::load(&path, &[]).unwrap();
    let species = &mut scene.fields[0].field.species[0];
    [species.root_color, species.middle_color, species.tip_color] = [[0.05, 0.05, 0.6]; 3];
    scene.save(&path).unwrap();
    stage.until(|stage| stage.next("saved").share(|color| color.z > 2.0 * color.y) > 0.2);
}

#[test]
fn the_game_mows_a_path_through_a_meadow_on_a_heightmap() {
    let size = if std::env::var_os("SWARD_PICTURES").is_some() { uvec2(1280, 720) } else { SIZE };
    let mut stage = Stage::empty(size, crate::mow::game);
    stage.app.update();
    let world = stage.app.world_mut();
    let camera = world.query_filtered::<Entity, With<Camera3d>>().single(world).unwrap();
    let ground = world.query_filtered::<Entity, With<Grass>>().single(world).unwrap();
    let grass = world.entity_mut(ground).take::<Grass>().unwrap();
    stage.change(camera, RenderTarget::from(stage.target.clone()));
    stage.bare();
    stage.change(ground, grass);
    stage.picture("game");
    // It walks on unseen, which is quicker.
    let activate = |stage: &mut Stage, is_active| {
        stage.app.world_mut().get_mut::<Camera>(camera).unwrap().is_active = is_active
    };
    activate(&mut stage, false);
    (0..30).for_each(|_| stage.app.update());
    activate(&mut stage, true);
    let mown = stage.picture("game");
    // Stubble is yellower.
    let [beside, behind] = [[0.0, 0.3], [0.5, 0.58]].map(|across| mown.part(across, [0.65, 0.7]).mean());
    assert!(beside.x < 0.7 * beside.y && behind.x > 0.75 * behind.y, "{beside} {behind}");
    let world = stage.app.world_mut();
    let at = world.query_filtered::<&Transform, With<GrassInteractor>>().single(world).unwrap().translation;
    let heights = [at, at + 3.0 * Vec3::X].map(|point| stage.sward().cover_at(point).unwrap().height);
    assert!(at.z < -5.0 && heights[0] < 0.15 && heights[1] > 0.3, "{heights:?}");
}
