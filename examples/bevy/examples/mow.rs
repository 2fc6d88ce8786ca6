//! A small game: walk through a meadow with W, A, S and D, and mow it while space is held. Until a key is pressed, it plays itself.

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy_sward::sward::{Cut, Map, Species, Terrain};
use bevy_sward::{Grass, GrassInteractor, Sward, SwardPlugin, ground_mesh};

const SKY: Color = Color::srgb(0.62, 0.76, 0.92);

#[derive(Component)]
struct Mower {
    terrain: Terrain,
    is_steered: bool,
    seconds: f32,
}

fn main() -> AppExit {
    App::new().add_plugins((SwardPlugin, DefaultPlugins, game)).run()
}

pub fn game(app: &mut App) {
    app.insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight { color: SKY, brightness: 700.0, ..default() })
        .add_systems(Startup, set_up)
        .add_systems(Update, (walk, follow).chain());
}

fn set_up(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) -> Result {
    let mut matt = |color: Color| {
        MeshMaterial3d(materials.add(StandardMaterial {
            perceptual_roughness: 1.0,
            reflectance: 0.1,
            ..color.into()
        }))
    };
    let (mut terrain, mut tall) = (Terrain::new([800.0; 2]), Species::default());
    terrain.heightmap =
        Some(Map::from_fn([257; 2], |x, z| (0.11 * x as f32).sin() * (0.08 * z as f32 + 2.0).cos())?);
    (terrain.height_range, tall.height) = ([0.0, 4.0], [0.3, 0.7]);
    (tall.density, tall.width) = (260.0, [0.012, 0.024]);
    commands.spawn((
        Mesh3d(meshes.add(ground_mesh(&terrain))),
        matt(Color::srgb(0.4, 0.38, 0.2)),
        Grass { species: vec![tall], surface: Some(terrain.clone().into()) },
    ));
    commands.spawn((
        Mesh3d(meshes.add(Capsule3d::new(0.3, 1.1))),
        matt(Color::srgb(0.85, 0.25, 0.15)),
        GrassInteractor { radius: 0.4, length: 1.1 },
        Mower { terrain, is_steered: false, seconds: 0.0 },
    ));
    commands.spawn((
        DirectionalLight {
            illuminance: 9000.0,
            color: Color::srgb(1.0, 0.95, 0.85),
            shadow_maps_enabled: true,
            ..default()
        },
        CascadeShadowConfigBuilder {
            num_cascades: 2,
            first_cascade_far_bound: 12.0,
            maximum_distance: 45.0,
            ..default()
        }
        .build(),
        Transform::default().looking_to(vec3(0.7, -0.7, 0.1), Vec3::Y),
    ));
    let fog = DistanceFog { color: SKY, falloff: FogFalloff::Exponential { density: 0.0012 }, ..default() };
    commands.spawn((Camera3d::default(), Tonemapping::KhronosPbrNeutral, fog));
    Ok(())
}

fn walk(
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    sward: Res<Sward>,
    player: Single<(&mut Transform, &mut Mower)>,
) -> Result {
    let (mut transform, mut mower) = player.into_inner();
    let step = if sward.is_ready() { time.delta_secs() } else { 0.0 };
    mower.is_steered |= keys.get_pressed().len() > 0;
    mower.seconds += step;
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let (way, is_mowing) = match mower.is_steered {
        true => (
            vec2(axis(KeyCode::KeyA, KeyCode::KeyD), axis(KeyCode::KeyW, KeyCode::KeyS)),
            keys.pressed(KeyCode::Space),
        ),
        false => (vec2(0.8 * (1.5 * mower.seconds).sin(), -1.0), mower.seconds % 6.0 > 1.0),
    };
    // Tall grass slows it.
    let before = transform.translation;
    let speed = 3.5 - sward.cover_at(before).map_or(0.0, |cover| cover.height);
    let at = before.xz() + way.normalize_or_zero() * speed * step;
    transform.translation = vec3(at.x, mower.terrain.height_at(at.x, at.y) + 0.85, at.y);
    if is_mowing && step > 0.0 {
        let [from, to] =
            [before, transform.translation].map(|middle| (middle - 0.5 * Vec3::Y).as_dvec3().into());
        let mut cut = Cut::capsule(from, to, 1.1);
        (cut.height, cut.regrow) = (0.12, 120.0);
        sward.cut(&cut)?;
    }
    Ok(())
}

fn follow(
    player: Single<&Transform, With<Mower>>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Mower>)>,
) {
    **camera = Transform::from_translation(player.translation + vec3(0.0, 3.0, 8.5))
        .looking_at(player.translation + 0.3 * Vec3::Y, Vec3::Y);
}
