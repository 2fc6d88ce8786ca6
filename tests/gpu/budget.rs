//! The budget: one that grows to fit, and one that is too small.

use sward::{Field, Species, Terrain, ViewDesc};

use crate::outdoors::*;
use crate::probe::{Blade, pairs};
use crate::rig::*;
use sward::demo::engine::Show;
use sward::demo::scene::Scene;

fn starved(budget: u32) -> Rig {
    let mut rig = Rig::new(scene(""), [640, 360]);
    rig.edit(|scene| scene.render.budget = Some(budget));
    rig
}

fn meadow_and_lawn() -> Field {
    Field::new(Terrain::new([400.0; 2]), ["meadow", "lawn"].map(|name| Species::preset(name).unwrap()))
}

#[test]
fn by_default_it_drops_nothing_from_the_first_frame_on_and_gives_back_what_it_does_not_need() {
    let mut outdoors = Outdoors::new([1920, 1080], 1, &meadow_and_lawn());
    let mut frame = |eye: f64, pitch: f64| {
        outdoors.host.time += 1.0 / 60.0;
        let camera = looking([0.0, eye, 0.0], [0.0, eye + pitch.tan(), -1.0], 54.0);
        let cull = outdoors.host.camera(camera[0], camera[1]);
        let crate::bare_host::Host { frames, grass, view, time, .. } = &mut outdoors.host;
        let record = |commands: sward::demo::gpu::Commands| unsafe {
            grass.begin_frame(commands.buffer, *time)?;
            Ok(grass.cull(commands.buffer, &[sward::Cull::camera(*view, &cull)])?)
        };
        frames.run(record).unwrap();
        unsafe { grass.finish_frames() };
        let stats = outdoors.host.stats();
        assert_eq!(stats.dropped, 0, "{stats:?}");
        (stats, outdoors.host.grass.memory_bytes().grass)
    };
    let [.., (full, most)] = [0; 3].map(|_| frame(1.7, -0.17));
    assert!(full.generated > 600_000 && full.budget < 2 * full.generated, "{full:?}");
    // A long look at the sky, and then in one frame at the ground.
    (0..320).for_each(|_| _ = frame(1.7, 1.3));
    frame(1.7, -0.17);
    // In and out of a dive.
    let (_, least) = (0..700).map(|step| frame(1.7 + 8.0 * f64::from(step.min(21)), -0.5)).last().unwrap();
    assert!(2 * least < most, "{least} bytes against {most}");
    (0..50).for_each(|step| _ = frame(1.7 + 168.0 * (-0.1 * f64::from(step)).exp(), -0.5));
}

#[test]
fn a_fixed_one_thins_all_species_together_at_every_distance() {
    let mut field = meadow_and_lawn();
    (field.species[0].middle_color, field.species[0].dryness) = ([0.5, 0.0, 0.0], 0.0);
    field.species[0].root_color = field.species[0].middle_color;
    field.species[0].tip_color = field.species[0].middle_color;
    field.far_ground = sward::FarGround::Host;
    let mut outdoors = Outdoors::new([640, 360], 1, &field);
    let camera = looking([0.0, 2.5, 0.0], [0.0, 0.0, -10.0], 54.0);
    let mut measured = |budget| {
        outdoors.host.view = outdoors.host.grass.add_view(&ViewDesc::new(budget)).unwrap();
        let picture = outdoors.lit(camera);
        let tall = |rows: std::ops::Range<usize>| {
            share(&picture[640 * rows.start..640 * rows.end], |pixel| pixel.x > 2.0 * pixel.y)
        };
        (outdoors.host.stats(), [tall(104..120), tall(120..200), tall(200..360)])
    };
    let (all, whole) = measured(0);
    let (some, thinned) = measured(all.generated as u32 / 3);
    println!("{all:?} {whole:?}\n{some:?} {thinned:?}");
    assert!(all.dropped == 0 && some.dropped > all.generated / 2 && 4 * some.generated > 3 * some.budget);
    // The tall species keeps its share of the blades, far, halfway and near.
    let kept = some.drawn as f64 / all.drawn as f64;
    assert!(thinned.iter().zip(whole).all(|(&thinned, whole)| whole > 0.1 && thinned > kept * whole));
}

#[test]
fn no_budget_overruns_and_each_gives_the_same_picture_twice() {
    for budget in [256, 1001, 4999, 20_003] {
        let mut rig = starved(budget);
        let first = rig.picture(Show::Lit);
        assert!(first == rig.picture(Show::Lit), "budget {budget}");
        assert!(rig.stats().dropped > 0 && rig.stats().drawn <= budget.into());
        for draw in draws(&rig) {
            // From the budget on, the slots count down again.
            assert!(draw.first_blade < 2 * budget && draw.first_blade % budget + draw.blades <= budget);
        }
    }
}

struct Draw {
    first_blade: u32,
    blades: u32,
    /// Of a blade: the indices that it spans, and the vertices that it has.
    stride: u32,
    vertices: u32,
}

/// Those of the first batch, in a rig that has one view.
fn draws(rig: &Rig) -> Vec<Draw> {
    // As `commands.glsl` has them: the shapes of 512 batches, then the first batch.
    let (commands, indices) = (rig.spy().read::<u32>("commands"), rig.spy().read::<u16>("blade indices"));
    let (first_indices, indices_per_blade, tier_lists) =
        (&commands[..10], &commands[10..20], &commands[20..24]);
    let batch = &commands[512 * 29..];
    let tiers = tier_lists.iter().zip(&batch[3..7]);
    let draws =
        tiers.flat_map(|(&first, &count)| batch[7..].chunks(5).skip(2 * first as usize).take(count as usize));
    let described = |draw: &[u32]| {
        let each = indices_per_blade[first_indices.iter().position(|&first| first == draw[2]).unwrap()];
        let strip = &indices[draw[2] as usize..];
        let stride = u32::from(strip[each as usize] - strip[0]);
        Draw {
            first_blade: draw[3] / stride % (1 << 22),
            blades: draw[1] * draw[0] / each,
            stride,
            vertices: each / 3 + 2,
        }
    };
    draws.map(described).collect()
}

/// Mali GPUs set memory aside for every index that a draw spans, and have room for about two million in a pass.
#[test]
fn the_draws_of_meadow_span_few_more_indices_than_they_use() {
    let mut meadow = Scene::open("meadow".as_ref(), &[]).unwrap();
    meadow.render.shadows = false;
    let mut rig = Rig::new(meadow, [1280, 720]);
    let (drawn, draws) = (rig.counts().drawn, draws(&rig));
    let (blades, span): (u32, u32) = (
        draws.iter().map(|draw| draw.blades).sum(),
        draws.iter().map(|draw| draw.blades * draw.stride).sum(),
    );
    println!("{blades} of {drawn} blades span {span} indices");
    assert!(u64::from(blades) * 10 > drawn * 9 && span < 1_000_000, "{blades} of {drawn} span {span}");
    assert!(draws.iter().all(|draw| 2 * draw.stride < 3 * draw.vertices));
}

#[test]
fn the_edge_of_the_budget_does_not_flicker_as_the_camera_walks() {
    let mut rig = Rig::new(scene("species.width = [0.03, 0.03]\nrender.budget = 45000"), [1280, 720]);
    let mut before = rig.blades();
    for step in 1..=20 {
        rig.look([0.0, 1.7, 50.0 - 0.02 * f64::from(step)], [0.0, 1.0, 0.0]);
        let after = rig.blades();
        assert!(rig.stats().dropped > 0);
        // A patch that enters the frustum shifts the edge by its share of the budget; nothing goes from whole to gone.
        let largest = after.iter().map(Blade::area).fold(0.0, f64::max);
        let jump =
            pairs(&before, &after).iter().map(|(a, b)| (a.area() - b.area()).abs()).fold(0.0, f64::max);
        assert!(jump < 0.3 * largest, "an area changed by {jump} m² of {largest}");
        before = after;
    }
}
