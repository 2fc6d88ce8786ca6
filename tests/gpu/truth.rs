//! The truth, and how near the default picture comes to it.

use sward::demo::bench::look::{Look, Truth};
use sward::demo::engine::{Show, Stage};
use sward::demo::offscreen::{Offscreen, Picture};
use sward::demo::scene::Scene;
use sward::demo::truth;

use crate::rig::*;

/// A part of the benchmark's `fine`, with pixels of the same size: a small field through a long lens.
const SIZE: [u32; 2] = [384, 192];

fn fine(eye_height: f64, distance: f64, more: &str) -> Scene {
    scene(&format!(
        "camera = {{ position = [0, {eye_height}, {distance}], target = [0, 0, 0], fov_degrees = 15.5 }}
        terrain.size = [24, 36]\nrender.shadows = true\n{more}
        species = {{ density = 230, height = [0.25, 0.9], width = [0.011, 0.02] }}"
    ))
}

fn truth_of(scene: &Scene, size: [u32; 2], show: Show) -> Picture {
    let (_verdict, context) = validated_context();
    let mut offscreen =
        Offscreen::new(&context, &context.renderer_desc(), truth::setup(size), scene.clone()).unwrap();
    offscreen.engine.show = show;
    truth::render(&context, &mut offscreen, size, 0.0).unwrap()
}

/// The look at each of `details`.
fn looks<const N: usize>(scene: Scene, details: [f32; N]) -> [Look; N] {
    let truth = Truth::new(&[Show::Lit, Show::Coverage].map(|show| truth_of(&scene, SIZE, show)));
    let mut rig = Rig::with(scene, SIZE, 4, 0xff);
    details.map(|detail| {
        rig.edit(|scene| scene.grass.quality.detail = detail);
        let look = truth.look_of(&rig.picture(Show::Lit));
        println!("detail {detail}: {look:?}");
        look
    })
}

/// `slack` multiplies the bars that `fine` is held to.
#[track_caller]
fn assert_fine(look: Look, slack: f64) {
    assert!(
        look.error <= 0.012 * slack && look.grain <= 0.18 * slack && look.worst_grain <= 0.35 * slack,
        "{look:?}"
    );
}

#[test]
fn the_middle_distance_has_the_truths_tone_and_grain_and_more_detail_comes_nearer() {
    let [hardly_any, less, usual, all] = looks(fine(3.0, 12.0, ""), [0.01, 0.3, 1.0, 100.0]);
    assert_fine(usual, 1.0);
    assert!(hardly_any.grain > 2.0 * usual.grain && hardly_any.error > 1.5 * usual.error);
    assert!(hardly_any.error > less.error && less.error > usual.error && less.grain > usual.grain);
    // This small field is near its floor at the default, which LOD and the shadow maps set.
    assert_fine(all, 1.0);
}

#[test]
fn each_preset_is_nearer_than_the_one_below() {
    use sward::Preset::{High, Low, Medium, Ultra};
    let scene = fine(3.0, 12.0, "");
    let truth = Truth::new(&[Show::Lit, Show::Coverage].map(|show| truth_of(&scene, SIZE, show)));
    let mut rig = Rig::with(scene, SIZE, 4, 0xff);
    let looks = [Low, Medium, High, Ultra].map(|preset| {
        rig.edit(|scene| scene.grass.quality = preset.into());
        truth.look_of(&rig.picture(Show::Lit))
    });
    assert!(
        looks.is_sorted_by(|below, above| above.error < below.error && above.grain < below.grain),
        "{looks:#?}"
    );
}

#[test]
fn the_near_distance_where_blades_have_three_segments_or_two_comes_nearer_still() {
    assert_fine(looks(fine(3.0, 7.0, ""), [1.0])[0], 0.8);
}

#[test]
fn so_has_the_view_from_above() {
    assert_fine(looks(fine(25.0, 25.0, ""), [1.0])[0], 1.25);
}

#[test]
fn so_has_the_view_toward_the_sun() {
    assert_fine(looks(fine(9.0, 18.0, "lighting.to_sun = [0.2, 0.4, -0.9]"), [1.0])[0], 1.25);
}

/// Another plant, in the middle distance of the same view.
fn look_of(species: &str, eye_height: f64, distance: f64) -> Look {
    let mut other = fine(eye_height, distance, "");
    field_of(&mut other).species = field_of(&mut scene(&format!("species = [{species}]"))).species.clone();
    looks(other, [1.0])[0]
}

#[test]
fn so_have_reeds() {
    assert_fine(look_of("{ preset = 'reeds' }", 4.0, 14.0), 1.25);
}

#[test]
fn so_has_a_lawn() {
    let mut lawn = fine(1.7, 6.0, "");
    (terrain_of(&mut lawn).size, *species_of(&mut lawn)) =
        ([6.0, 16.0], sward::Species::preset("lawn").unwrap());
    assert_fine(looks(lawn, [1.0])[0], 1.25);
}

#[test]
fn so_have_reeds_and_flowers_among_short_grass() {
    let species =
        "{ density = 200, height = [0.15, 0.35], width = [0.006, 0.012] }, { preset = 'reeds', density = 4 },
        { meshes = { generate = 'flower' }, density = 0.5, height = [0.4, 0.6] }";
    assert_fine(look_of(species, 3.0, 12.0), 1.25);
}

#[test]
fn so_has_sparse_wheat() {
    assert_fine(
        look_of("{ meshes = { generate = 'wheat' }, density = 12, height = [0.8, 1.1] }", 3.0, 12.0),
        1.25,
    );
}

fn small() -> Scene {
    scene(
        "terrain.size = [6, 6]\nrender.shadows = true\ncamera = { position = [0, 30, 20], target = [0, 0, 0], fov_degrees = 6 }",
    )
}

#[test]
fn nothing_that_is_tuned_for_distance_changes_the_truth() {
    let mut coarse = small();
    let quality = &mut coarse.grass.quality;
    (quality.detail, quality.lod_pixels, quality.shadow_range) = (0.05, [500.0, 900.0], 3.0);
    coarse.render.budget = Some(256);
    assert!(
        difference(&truth_of(&small(), [64, 48], Show::Lit), &truth_of(&coarse, [64, 48], Show::Lit)) < 0.01
    );
}

#[test]
fn without_blending_the_ground_has_no_grass_painted_on_it_and_far_blades_are_not_evened_out() {
    let mut scene = small();
    (scene.render.soil_color, scene.grass.lighting.fog_density, scene.grass.quality.detail) =
        ([0.5, 0.0, 0.0], 0.0, 0.02);
    let mut rig = Rig::new(scene, [64, 48]);
    let greens = |rig: &mut Rig, disabled| {
        rig.disabled = disabled;
        let (mask, lit) = (rig.hdr(Show::Coverage), rig.hdr(Show::Lit));
        let part = |cover: f32| {
            lit.iter()
                .zip(&mask)
                .filter(move |(_, mask)| mask.x == cover)
                .map(|(pixel, _)| f64::from(pixel.y))
        };
        // The ground's green, and the blades' contrast.
        let level = mean(part(1.0));
        [mean(part(0.0)), mean(part(1.0).map(|green| (green / level - 1.0).abs()))]
    };
    let ([painted, _], [bare, _]) = (greens(&mut rig, vec![]), greens(&mut rig, vec![Stage::Blend]));
    // Blades that fall between samples are the ones to be evened out.
    rig.edit(|scene| (species_of(scene).width, scene.grass.quality.detail) = ([0.003; 2], 100.0));
    let ([_, evened], [_, own]) = (greens(&mut rig, vec![]), greens(&mut rig, vec![Stage::Blend]));
    assert!(painted > 0.01 && bare < 1e-4 && evened < 0.9 * own, "{painted}, {bare}; {evened}, {own}");
}

#[test]
fn the_truths_tiles_join_into_the_picture_at_any_size() {
    let mut scene = scene("terrain.size = [4, 4]\nspecies = { density = 3, width = [0.2, 0.3] }");
    (scene.camera.position, scene.camera.target) = ([1.0, 1.5, 4.0], [0.0; 3]);
    let truth = truth_of(&scene, [701, 333], Show::Coverage);
    let mut rig = Rig::with(scene, [701, 333], 4, 0xff);
    rig.disabled = vec![Stage::Distance, Stage::Lod];
    let picture = rig.picture(Show::Coverage);
    let wrong = truth.pixels.iter().zip(&picture.pixels).filter(|(a, b)| a[0].abs_diff(b[0]) > 170).count();
    let levels = std::collections::BTreeSet::from_iter(truth.pixels.iter().map(|pixel| pixel[0]));
    assert!(
        wrong < 30 && levels.len() == 17,
        "{wrong} pixels are wrong, and there are {} levels",
        levels.len()
    );
}
