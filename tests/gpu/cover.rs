//! What the CPU says of the grass, against the blades that are drawn.

use glam::{DVec3, Vec3Swizzles};
use sward::demo::engine::Stage;
use sward::{Brush, Clearing, Cut, Map, Tool};

use crate::rig::*;

const SPECIES: &str = "wind.strength = 0
    species = [{ density = 150, height = [0.3, 0.9], clump_pull = 0, clump_height = 0, age_height = 0.6 },
        { density = 50, height = [0.5, 1], clump_pull = 0, clump_height = 0 }]";

/// Compares them on squares around `center`, and returns the main species of each.
fn assert_agrees(rig: &mut Rig, center: DVec3) -> Vec<Option<usize>> {
    rig.look((center + DVec3::new(0.0, 5.0, 0.5)).into(), center.into());
    rig.only(&[Stage::Density]);
    let blades = rig.blades();
    let squares = (0..25)
        .map(|index| center + 1.5 * DVec3::new(f64::from(index % 5) - 2.0, 0.0, f64::from(index / 5) - 2.0));
    let compare = |middle: DVec3| {
        let is_in =
            |root: DVec3| (root - middle).xz().abs().max_element() < 0.75 && (root.y - middle.y).abs() < 3.0;
        let drawn = Vec::from_iter(blades.iter().filter(|blade| is_in(blade.root)));
        let points = (0..144).map(|index| {
            middle + 0.125 * DVec3::new(f64::from(index % 12) - 5.5, 0.0, f64::from(index / 12) - 5.5)
        });
        let covers = Vec::from_iter(points.filter_map(|point| rig.grass.renderer.cover_at(point.into())));
        let count = covers.iter().map(|cover| f64::from(cover.density) / 64.0).sum::<f64>();
        assert!(
            (count - drawn.len() as f64).abs() < 0.12 * count + 20.0,
            "{middle}: {count} against {}",
            drawn.len()
        );
        if count > 60.0 {
            let height =
                covers.iter().map(|cover| f64::from(cover.density * cover.height) / 64.0).sum::<f64>()
                    / count;
            let length = mean(drawn.iter().map(|blade| blade.length));
            assert!((height - length).abs() < 0.1 * length + 0.025, "{middle}: {height} against {length}");
            let ground = mean(covers.iter().map(|cover| cover.ground[1]));
            assert!((ground - mean(drawn.iter().map(|blade| blade.root.y))).abs() < 0.2, "{middle}");
        }
        rig.grass.renderer.cover_at(middle.into()).map(|cover| cover.species)
    };
    squares.map(compare).collect()
}

fn disturb(rig: &mut Rig, center: DVec3) {
    let at = |x, z| (center + DVec3::new(x, 0.0, z)).into();
    rig.paint(|scene| scene.grass.clearings = vec![Clearing::cuboid(at(3.0, 3.0), [1.6, 9.0, 1.6])]);
    let mut cut = Cut::sphere(at(-2.5, 2.0), 2.0);
    (cut.regrow, cut.age) = (10.0, 2.0);
    rig.grass.renderer.cut(&cut).unwrap();
}

fn dab(rig: &mut Rig, tool: Tool, at: [f32; 3]) {
    let mut brush = Brush::default();
    (brush.tool, brush.radius) = (tool, 1.6);
    rig.paint(|scene| (0..4).for_each(|_| field_of(scene).paint(&brush, at, None).unwrap()));
}

#[test]
fn on_a_terrain_with_maps_paint_a_clearing_and_a_cut() {
    let toml = format!(
        "terrain = {{ size = [2000, 2000], height_range = [0, 9] }}\nquality.range = 12\nposition = {FAR_CORNER}\n{SPECIES}"
    );
    let mut rig = Rig::new(scene(&toml), [64, 64]);
    rig.edit(|scene| {
        terrain_of(scene).heightmap = Map::from_fn([2, 2], |x, _| x as f32 - 0.5).ok();
        species_of(scene).weight_map = Map::from_fn([2000, 1], |x, _| f32::from(x >= 1000)).ok();
    });
    disturb(&mut rig, FAR_CORNER);
    dab(&mut rig, Tool::Remove, [3.0, 0.0, -3.0]);
    dab(&mut rig, Tool::Cut, [-2.0, 0.0, -2.0]);
    let main = assert_agrees(&mut rig, FAR_CORNER);
    assert_eq!([main[10], main[14], main[24]], [Some(1), Some(0), None]);
    assert!([[0.0; 3], [f64::NAN; 3]].iter().all(|&off| rig.grass.renderer.cover_at(off).is_none()));
}

#[test]
fn across_the_edges_of_tiles() {
    let tiles = tiles_around_the_corner(
        |x, z| 0.5 + 0.4 * (0.3 * x + 0.2 * z).sin(),
        |x, z| (0.7 + (0.6 * x).sin() * (0.5 * z).cos()).clamp(0.0, 1.0),
    );
    let mut rig = Rig::new(scene(&format!("{tiles}\nquality.range = 12\n{SPECIES}")), [64, 64]);
    assert!(rig.grass.renderer.cover_at(FAR_CORNER.into()).is_none(), "a tile that is not there is bare");
    let center = FAR_CORNER.with_y(rig.scene.ground_under(FAR_CORNER).unwrap());
    disturb(&mut rig, center);
    assert!(assert_agrees(&mut rig, center).iter().flatten().count() > 8);
}

#[test]
fn on_a_scaled_and_painted_mesh_and_among_points() {
    let mesh = "mesh = { generate = 'sphere', radius = 8, lumps = 0 }\nscale = [2, 0.5, 2]\nposition = [5000, -4, 0]\nquality.range = 12";
    let mut rig = Rig::new(scene(&format!("{mesh}\n{SPECIES}")), [64, 64]);
    let center = DVec3::new(5000.0, 0.0, 0.0);
    disturb(&mut rig, center);
    dab(&mut rig, Tool::Cut, [1.0, 7.9, -1.0]);
    assert!(assert_agrees(&mut rig, center).iter().flatten().count() > 20);
    assert!(rig.grass.renderer.cover_at([5000.0, 3.0, 0.0]).is_none());

    let points =
        "points = { generate = 'scatter', count = 20000, radius = 8 }\nspecies = { clump_height = 0 }";
    let mut rig = Rig::new(scene(points), [64, 64]);
    disturb(&mut rig, DVec3::ZERO);
    assert!(assert_agrees(&mut rig, DVec3::ZERO).iter().flatten().count() > 20);
}
