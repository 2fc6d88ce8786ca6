//! A far mesh is a picture of itself.

use glam::Vec3;
use sward::demo::engine::{Show, Stage};
use sward::{Kind, Mesh, Point, Points};

use crate::rig::*;

const SIDE: u32 = 96;

/// A ball of 2,048 triangles.
fn ball(center: [f32; 3], radius: f32, color: [f32; 3]) -> Mesh {
    let spots = (0..33 * 33u16).map(|index| {
        let (around, down) = (
            f32::from(index % 33) * std::f32::consts::TAU / 32.0,
            f32::from(index / 33) * std::f32::consts::PI / 32.0,
        );
        Vec3::new(around.cos() * down.sin(), down.cos(), around.sin() * down.sin())
    });
    let quads = (0..32 * 32).map(|quad| quad / 32 * 33 + quad % 32);
    let indices = Vec::from_iter(quads.flat_map(|first| [0, 1, 34, 0, 34, 33].map(|step| first + step)));
    let positions = Vec::from_iter(spots.clone().map(|spot| (Vec3::from(center) + radius * spot).into()));
    let mesh = Mesh::new(&positions, &indices)
        .unwrap()
        .with_normals(&Vec::from_iter(spots.map(Into::into)))
        .unwrap();
    mesh.with_colors(&vec![Vec3::from(color).extend(1.0).into(); positions.len()]).unwrap()
}

/// A red ball on the ground, and a blue one above it and to one side.
fn lopsided() -> Mesh {
    let balls =
        [ball([-0.1, 0.3, 0.0], 0.3, [0.7, 0.02, 0.02]), ball([0.3, 0.78, 0.1], 0.22, [0.02, 0.02, 0.7])];
    let count = balls[0].positions().len() as u32;
    let indices = [0, 1].map(|at| {
        Vec::from_iter(balls[at].triangles().as_flattened().iter().map(|vertex| vertex + count * at as u32))
    });
    let mesh = Mesh::new(&[balls[0].positions(), balls[1].positions()].concat(), &indices.concat()).unwrap();
    let mesh = mesh.with_normals(&[balls[0].normals(), balls[1].normals()].concat()).unwrap();
    mesh.with_colors(&[balls[0].colors(), balls[1].colors()].concat()).unwrap()
}

/// One plant, 1 m tall, on grey ground.
fn planted(mesh: Mesh, samples: u32) -> Rig {
    let mut scene = scene(
        "wind.strength = 0\nlighting.fog_density = 0\nrender = { soil_color = [0.2, 0.2, 0.2], shadows = false }\ncamera.fov_degrees = 12
        terrain.size = [200, 200]\nspecies = { height = [1, 1], tilt = [0, 0], bend = [0, 0], density = 0.01, gloss = 0, dryness = 0, color_variation = 0, clump_color = 0, age_color = 0 }",
    );
    let mut placed = scene.grass.fields[0].clone();
    species_of(&mut scene).density = 0.0;
    placed.field.surface = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into();
    (placed.field.species[0].kind, placed.field.species[0].meshes) = (Kind::Mesh, vec![mesh]);
    scene.grass.fields.push(placed);
    Rig::with(scene, [SIDE; 2], samples, 0xff)
}

/// How many pixels are mostly of one primary colour, their mean place and their mean brightness.
fn patch_of(pixels: &[Vec3], channel: usize) -> [f64; 4] {
    let own =
        Vec::from_iter((0..).zip(pixels).filter(|(_, pixel)| pixel[channel] > 0.7 * pixel.element_sum()));
    let of = |part: &dyn Fn(u32, &Vec3) -> f64| {
        own.iter().map(|(index, pixel)| part(*index, pixel)).sum::<f64>() / own.len() as f64
    };
    [
        own.len() as f64,
        of(&|index, _| (index % SIDE).into()),
        of(&|index, _| (index / SIDE).into()),
        of(&|_, pixel| pixel[channel].into()),
    ]
}

/// As a mesh, and as an impostor.
fn both_ways(rig: &mut Rig, show: Show) -> [Vec<Vec3>; 2] {
    let pictures = [&[][..], &[Stage::Lod]].map(|stages| {
        rig.only(stages);
        rig.hdr(show)
    });
    assert_eq!(rig.counts().triangles, 4);
    pictures
}

#[test]
fn from_any_side_it_has_the_meshs_outline_colours_and_light() {
    for samples in [1, 4] {
        let mut rig = planted(lopsided(), samples);
        for (around, above) in [(0.0, 0.1), (0.5, 0.3), (1.7, 0.05), (2.9, 0.7), (4.0, 0.2), (5.3, 1.2f64)] {
            let way =
                glam::DVec3::new(f64::cos(around) * above.cos(), above.sin(), f64::sin(around) * above.cos());
            rig.look((9.0 * way + 0.5 * glam::DVec3::Y).into(), [0.0, 0.5, 0.0]);
            let pictures = both_ways(&mut rig, Show::Lit);
            for channel in [0, 2] {
                let [mesh, impostor] = pictures.each_ref().map(|pixels| patch_of(pixels, channel));
                let is_alike = |part: usize, share: f64| (impostor[part] / mesh[part] - 1.0).abs() < share;
                let moved = (mesh[1] - impostor[1]).hypot(mesh[2] - impostor[2]);
                assert!(
                    mesh[0] > 200.0 && is_alike(0, 0.3) && is_alike(3, 0.25) && moved < 6.0,
                    "{around}, {above}: {mesh:?}, {impostor:?}"
                );
            }
        }
    }
}

#[test]
fn a_mesh_keeps_its_proportions_at_any_curvature() {
    let mut rig = planted(ball([0.0, 0.5, 0.0], 0.5, [0.7, 0.02, 0.02]), 1);
    rig.look([0.0, 0.5, 9.0], [0.0, 0.5, 0.0]);
    for curvature in [0.0, 0.5, 1.0] {
        rig.edit(|scene| scene.grass.fields[1].field.species[0].curvature = [curvature; 2]);
        for pixels in both_ways(&mut rig, Show::Lit) {
            assert_near(patch_of(&pixels, 0)[2], 0.5 * f64::from(SIDE - 1), 0.025);
        }
    }
}

#[test]
fn a_sunk_one_loses_no_more_to_the_ground_than_its_mesh() {
    let mut rig = planted(ball([0.0, 0.5, 0.0], 0.5, [0.7, 0.02, 0.02]), 1);
    rig.edit(|scene| scene.grass.fields[1].field.species[0].sink = 0.5);
    for eye in [[0.0, 1.0, 9.0], [0.0, 5.0, 8.0], [0.0, 9.0, 0.3]] {
        rig.look(eye, [0.0, 0.2, 0.0]);
        let [mesh, impostor] = both_ways(&mut rig, Show::Lit).map(|pixels| patch_of(&pixels, 0)[0]);
        assert_near(impostor, mesh, 0.2);
    }
}

#[test]
fn fields_and_species_of_one_plant_share_its_pictures() {
    let mut rig = planted(lopsided(), 1);
    let alone = rig.grass.renderer.memory_bytes().maps;
    rig.edit(|scene| scene.grass.fields.extend(vec![scene.grass.fields[1].clone(); 3]));
    let together = rig.grass.renderer.memory_bytes().maps;
    assert!(alone > 5_000_000 && together < alone + alone / 2, "{alone}, {together}");
}

#[test]
fn it_casts_the_meshs_shadow() {
    let mut rig = planted(lopsided(), 1);
    rig.edit(|scene| {
        (scene.grass.lighting.to_sun, scene.grass.lighting.cloud_shadows) = ([1.0, 0.9, 0.2], 0.0)
    });
    rig.look([-0.4, 9.0, 4.0], [-0.4, 0.0, 0.0]);
    let open = both_ways(&mut rig, Show::Lit);
    rig.edit(|scene| scene.render.shadows = true);
    let shaded = both_ways(&mut rig, Show::Lit);
    let [mesh, impostor] = [0, 1].map(|way| {
        let is_shade =
            |(open, shaded): (&Vec3, &Vec3)| open.y > 0.2 * open.element_sum() && shaded.y < 0.7 * open.y;
        Vec::from_iter(open[way].iter().zip(&shaded[way]).map(is_shade))
    });
    let count = |of: fn(bool, bool) -> bool| mesh.iter().zip(&impostor).filter(|(a, b)| of(**a, **b)).count();
    let [both, either] = [count(|a, b| a && b), count(|a, b| a || b)];
    assert!(both > 300 && 10 * both > 7 * either, "{both} of {either}");
}

#[test]
fn neither_the_change_from_the_mesh_nor_a_walk_around_it_pops() {
    let mut rig = planted(lopsided(), 1);
    rig.only(&[Stage::Lod]);
    // The share of the plant's pixels that change their hue from each step to the next.
    let mut jumps = |place: &dyn Fn(f64) -> [f64; 3]| {
        let mut triangles = Vec::new();
        let hues = Vec::from_iter((0..50).map(|step| {
            rig.look(place(step.into()), [0.0, 0.5, 0.0]);
            triangles.push(rig.counts().triangles);
            let hue = |pixel: &Vec3| {
                (pixel.max_element() > 0.7 * pixel.element_sum()).then(|| pixel.max_position())
            };
            Vec::from_iter(rig.hdr(Show::Lit).iter().map(hue))
        }));
        let jump = |pair: &[Vec<Option<usize>>]| {
            pair[0].iter().zip(&pair[1]).filter(|(a, b)| a != b).count() as f64
                / pair[0].iter().flatten().count() as f64
        };
        (hues.windows(2).map(jump).fold(0.0, f64::max), [triangles[0], triangles[49]])
    };
    let (away, triangles) = jumps(&|step| [0.0, 0.5, 1.8 * 1.012f64.powf(step)]);
    assert!(away < 0.1 && triangles == [4100, 4], "{away}, {triangles:?}");
    let (around, triangles) = jumps(&|step| [6.0 * (0.02 * step).sin(), 0.5, 6.0 * (0.02 * step).cos()]);
    assert!(around < 0.1 && triangles == [4, 4], "{around}, {triangles:?}");
}

#[test]
fn a_plant_pays_for_its_own_variant_alone_and_keeps_it_as_an_impostor() {
    let card = Mesh::new(&[[-0.4, 0.0, 0.0], [0.4, 0.0, 0.0], [0.0, 0.8, 0.0]], &[0, 1, 2]).unwrap();
    let variants =
        [ball([0.0, 0.4, 0.0], 0.4, [0.7, 0.02, 0.02]), ball([0.0, 0.4, 0.0], 0.4, [0.02, 0.02, 0.7]), card];
    let mut rig = planted(Mesh::from_variants(&variants).unwrap(), 1);
    let mut found = [0; 3];
    for seed in 0..16 {
        rig.edit(|scene| scene.grass.fields[1].field.seed = seed);
        rig.look([0.0, 0.5, 9.0], [0.0, 0.5, 0.0]);
        let [mesh, impostor] = both_ways(&mut rig, Show::Lit)
            .map(|pixels| [0, 2].iter().position(|&channel| patch_of(&pixels, channel)[0] > 500.0));
        rig.only(&[]);
        assert_eq!((impostor, rig.counts().triangles), (mesh, if mesh.is_some() { 2048 } else { 1 }));
        found[mesh.unwrap_or(2)] += 1;
    }
    assert!(!found.contains(&0), "{found:?}");
}

#[test]
fn a_cut_takes_its_top() {
    let mut rig = planted(lopsided(), 1);
    rig.look([0.0, 1.0, 9.0], [0.0, 0.5, 0.0]);
    rig.hdr(Show::Lit);
    let mut cut = sward::Cut::sphere([0.0, 0.5, 0.0], 2.0);
    cut.height = 0.5;
    rig.grass.renderer.cut(&cut).unwrap();
    for pixels in both_ways(&mut rig, Show::Lit) {
        let [red, blue] = [0, 2].map(|channel| patch_of(&pixels, channel)[0]);
        assert!(red > 300.0 && blue == 0.0, "{red}, {blue}");
    }
}
