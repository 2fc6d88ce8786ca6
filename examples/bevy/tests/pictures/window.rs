//! A real window, on an X server of its own, with rendering on its own thread.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::winit::WinitPlugin;
use bevy_sward::{Grass, Sward, SwardPlugin};

use crate::stage::*;

const SIZES: [UVec2; 2] = [uvec2(240, 160), uvec2(330, 190)];

/// The size and the green share of the last screenshot.
#[derive(Resource, Default)]
struct Seen(UVec2, f32);

fn look(shot: On<ScreenshotCaptured>, mut seen: ResMut<Seen>) {
    let pixels = shot.image.clone().try_into_dynamic().unwrap().to_rgb32f();
    *seen = Seen(
        shot.image.size(),
        Picture(pixels.pixels().map(|pixel| pixel.0.into()).collect(), shot.image.size()).green(),
    );
}

/// Bevy alone is shown at both sizes, and then the grass is.
fn direct(
    mut commands: Commands,
    (mut step, mut baseline): (Local<usize>, Local<Baseline>),
    (sward, seen, shots): (Res<Sward>, Res<Seen>, Query<(), With<Screenshot>>),
    (mut window, ground): (Single<&mut Window>, Single<Entity, With<Mesh3d>>),
) {
    let has_grass = *step >= SIZES.len();
    if has_grass {
        baseline.assert_nothing_new()
    } else {
        baseline.learn()
    }
    if seen.0 == SIZES[*step % 2] && (seen.1 > 0.4) == has_grass {
        *step += 1;
        window.resolution.set_physical_resolution(SIZES[*step % 2].x, SIZES[*step % 2].y);
        commands.entity(*ground).insert_if(Grass::default(), || *step == SIZES.len());
        if *step == 2 * SIZES.len() {
            commands.write_message(AppExit::Success);
        }
    } else if shots.is_empty() && sward.is_ready() {
        commands.spawn(Screenshot::primary_window()).observe(look);
    }
    std::thread::sleep(std::time::Duration::from_millis(50));
}

fn run() {
    let (_turn, mut app) = (turn(), App::new());
    let window = Window { resolution: SIZES[0].into(), ..default() };
    let plugins = plugins(default())
        .set(WinitPlugin { run_on_any_thread: true })
        .set(WindowPlugin { primary_window: Some(window), ..default() });
    app.add_plugins((SwardPlugin, plugins)).init_resource::<Seen>().add_systems(Update, direct);
    let world = app.world_mut();
    let (mesh, soil) = (
        world.add_asset::<Mesh>(Plane3d::default().mesh().size(40.0, 40.0)),
        world.add_asset(Color::srgb(0.4, 0.3, 0.2)),
    );
    world.spawn((Mesh3d(mesh), MeshMaterial3d::<StandardMaterial>(soil)));
    world.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(vec3(0.5, -1.0, -0.6), Vec3::Y),
    ));
    world.spawn((
        Camera3d::default(),
        Tonemapping::None,
        Transform::from_xyz(0.0, 2.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    assert!(app.run().is_success());
}

#[test]
fn a_window_shows_grass_before_and_after_it_is_resized() {
    const CHILD: &str = "SWARD_IN_WINDOW";
    if std::env::var_os(CHILD).is_some() {
        return run();
    }
    let arguments = ["-displayfd", "1", "-screen", "0", "640x480x24", "-nolisten", "tcp", "-noreset"];
    let (mut server, mut number) = (
        Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().expect("Xvfb is installed"),
        String::new(),
    );
    BufReader::new(server.stdout.take().unwrap()).read_line(&mut number).unwrap();
    // The limit only ends a hang.
    let status = Command::new("timeout")
        .arg("600")
        .arg(std::env::current_exe().unwrap())
        .args(["window::", "--nocapture"])
        .envs([(CHILD, "1"), ("DISPLAY", &format!(":{}", number.trim()))])
        .status();
    server.kill().and(server.wait()).unwrap();
    assert!(status.unwrap().success());
}
