//! The demo's temporal anti-aliasing, and so Sward's motion vectors as an engine uses them.

use glam::Vec3;
use sward::demo::engine::Show;
use sward::demo::scene::Scene;

use crate::rig::*;

const SIZE: [u32; 2] = [192, 108];
const WIDTH: usize = SIZE[0] as usize;
const FRAMES: u32 = 30;

fn meadow(more: &str) -> Scene {
    scene(&format!(
        "camera = {{ position = [0, 1.5, 3], target = [0, 0.2, 0], fov_degrees = 22 }}\nterrain.size = [8, 8]
        quality.detail = 100\nspecies = {{ density = 150, height = [0.2, 0.5], width = [0.008, 0.016] }}\n{more}"
    ))
}

/// How a film was drawn.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    OneSample,
    Taa,
    /// Sixteen samples.
    Reference,
}

/// The last eight frames, roughly as they are displayed. `direct` changes the scene for each.
fn film(scene: &Scene, fps: f64, way: Way, direct: fn(&mut Scene, u32)) -> Vec<Vec<Vec3>> {
    let (scale, samples) = if way == Way::Reference { (2, 4) } else { (1, 1) };
    let mut rig = Rig::with(scene.clone(), SIZE.map(|side| side * scale as u32), samples, 0xff);
    rig.set_taa(way == Way::Taa).unwrap();
    let frames = (0..FRAMES).map(|frame| {
        rig.paint(|scene| direct(scene, frame));
        rig.time = 1.0 + f64::from(frame) / fps;
        let pixels = rig.hdr(Show::Lit);
        let pixel = |at: usize| {
            let parts = (0..scale * scale).map(|part| {
                pixels
                    [(at / WIDTH * scale + part / scale) * WIDTH * scale + at % WIDTH * scale + part % scale]
            });
            (parts.sum::<Vec3>() / (scale * scale) as f32).powf(0.45)
        };
        Vec::from_iter((0..WIDTH * SIZE[1] as usize).map(pixel))
    });
    Vec::from_iter(frames).split_off(FRAMES as usize - 8)
}

fn films(scene: &Scene, fps: f64, direct: fn(&mut Scene, u32)) -> [Vec<Vec<Vec3>>; 3] {
    [Way::OneSample, Way::Taa, Way::Reference].map(|way| film(scene, fps, way, direct))
}

fn distance(first: &[Vec3], second: &[Vec3]) -> f64 {
    mean(first.iter().zip(second).map(|(a, b)| (a - b).abs().element_sum().into()))
}

/// How much a film changes from frame to frame in ways that the reference does not.
fn flicker(film: &[Vec<Vec3>], reference: &[Vec<Vec3>]) -> f64 {
    let errors = Vec::from_iter(
        film.iter().zip(reference).map(|(a, b)| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b))),
    );
    mean(errors.windows(2).map(|pair| distance(&pair[0], &pair[1])))
}

fn sharpness(frame: &[Vec3]) -> f64 {
    distance(frame, &frame[1..])
}

#[test]
fn in_wind_and_on_the_move_it_flickers_less_than_one_sample_and_stays_sharp() {
    let [plain, taa, reference] =
        films(&meadow(""), 60.0, |scene, frame| scene.camera.position[0] = 0.004 * f64::from(frame));
    let (calmed, kept) = (
        flicker(&taa, &reference) / flicker(&plain, &reference),
        sharpness(&taa[7]) / sharpness(&reference[7]),
    );
    println!(
        "flicker {calmed}, sharpness {kept}, errors {} and {}",
        distance(&taa[7], &reference[7]),
        distance(&plain[7], &reference[7])
    );
    assert!(
        calmed < 0.6 && kept > 0.75 && distance(&taa[7], &reference[7]) < distance(&plain[7], &reference[7])
    );
}

#[test]
fn a_turn_of_the_wind_leaves_no_ghosts() {
    let turn = |scene: &mut Scene, frame| scene.grass.wind.direction = if frame < 20 { 0.0 } else { 180.0 };
    // A ghost needs a shape: these blades are a few pixels wide, and move a pixel or more in a frame.
    let mut scene = meadow("wind.strength = 2");
    (species_of(&mut scene).density, species_of(&mut scene).width) = (40.0, [0.04, 0.06]);
    let [plain, taa, reference] = films(&scene, 15.0, turn);
    // A ghost makes a frame more like the past than like the future. At 0.5 it is three frames late.
    // Blur only weakens the present, so whatever is like the present is left out.
    let dot = |a: &[Vec3], b: &[Vec3]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f32>();
    let level = reference[4].iter().sum::<Vec3>() / reference[4].len() as f32;
    let present = Vec::from_iter(reference[4].iter().map(|pixel| pixel - level));
    let mut back = Vec::from_iter(reference[1].iter().zip(&reference[7]).map(|(past, future)| past - future));
    let shared = dot(&back, &present) / dot(&present, &present);
    back.iter_mut().zip(&present).for_each(|(back, present)| *back -= shared * present);
    let lag = |frame: &[Vec3]| (dot(frame, &back) - dot(&reference[4], &back)) / dot(&back, &back);
    let (late, stale) = (lag(&taa[4]), lag(&plain[2]));
    println!("lag {late}, against {stale} for a stale frame and {} for a fresh one", lag(&plain[4]));
    assert!(
        late.abs() < 0.25 * stale && distance(&taa[7], &reference[7]) < distance(&plain[7], &reference[7])
    );
}

#[test]
fn a_ball_that_rolls_by_leaves_no_ghost() {
    let scene = meadow("interactor = [{ path = [[-3.7, 0.6], [3, 0.6]], speed = 2.7, radius = 0.3 }]");
    let [plain, taa, reference] = films(&scene, 60.0, |_, _| ());
    // The ball is red and white, and the grass is neither.
    let is_ball = |pixel: Vec3| pixel.x > 1.5 * pixel.y || pixel.z > 0.8 * pixel.y && pixel.z > 0.5;
    let wake =
        Vec::from_iter((0..taa[7].len()).filter(|&at| {
            is_ball(reference[3][at]) && !reference[6..].iter().any(|frame| is_ball(frame[at]))
        }));
    let shift = |frame: &[Vec3]| {
        wake.iter().map(|&at| frame[at] - reference[7][at]).sum::<Vec3>() / wake.len() as f32
    };
    // The reference has finer grass, and so another tone. A frame with no history differs from it by just that.
    let tint = |frame: &[Vec3]| (shift(frame) - shift(&plain[7])).length();
    println!("{} pixels: {} and {}", wake.len(), tint(&taa[7]), tint(&reference[3]));
    assert!(wake.len() > 300 && tint(&taa[7]) < 0.08 * tint(&reference[3]));
}

#[test]
fn it_can_be_switched_and_resized_with_any_samples() {
    for samples in [1, 4] {
        let mut rig = Rig::with(meadow("wind.strength = 0"), SIZE, samples, 0xff);
        let plain = rig.hdr(Show::Lit);
        rig.set_taa(true).unwrap();
        rig.resize([33, 7]).unwrap();
        rig.offscreen.settle(0.0).unwrap();
        rig.resize(SIZE).unwrap();
        rig.offscreen.settle(0.0).unwrap();
        let settled = rig.hdr(Show::Lit);
        assert!(settled != plain);
        assert_near(
            mean(settled.iter().map(|pixel| pixel.y.into())),
            mean(plain.iter().map(|pixel| pixel.y.into())),
            0.05,
        );
        rig.set_taa(false).unwrap();
        assert!(rig.hdr(Show::Lit) == plain);
    }
}

#[test]
fn a_still_meadow_under_a_still_camera_stays_still() {
    let mut meadow = Scene::open("meadow".as_ref(), &[]).unwrap();
    (meadow.grass.wind.strength, meadow.render.shadows) = (0.0, false);
    let mut rig = Rig::new(meadow, [320, 180]);
    rig.set_taa(true).unwrap();
    rig.offscreen.settle(0.0).unwrap();
    let frames = [0; 4].map(|_| rig.picture(Show::Lit).pixels.split_off(320 * 90));
    let steps = frames.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]));
    let change = mean(steps.flat_map(|(a, b)| (0..3).map(|at| f64::from(a[at].abs_diff(b[at])) / 255.0)));
    assert!(change < 0.00175, "{change} of full scale in each frame");
}
