//! Where roots stand.

use glam::{DMat4, DVec3};
use sward::{Map, Sampling};

use crate::probe::ByRoot;
use crate::rig::*;
use sward::demo::engine::{Show, Stage};

fn rough(size: [u32; 2]) -> Map {
    let mut random = fastrand::Rng::with_seed(5);
    Map::from_fn(size, |_, _| random.f32()).unwrap()
}

/// The height of the plane through three corners of a cell, each given as X, Z and height.
fn on_triangle([a, b, c]: [DVec3; 3], x: f64, z: f64) -> f64 {
    let normal = (b - a).cross(c - a);
    a.z - (normal.x * (x - a.x) + normal.y * (z - a.y)) / normal.z
}

#[test]
fn roots_are_within_a_millimetre_of_each_kind_of_surface() {
    let map = rough([14, 9]);
    let mut rig = Rig::new(
        scene("terrain = { size = [26, 24], height_range = [-1, 1] }\nspecies.density = 20"),
        [64, 64],
    );
    rig.only(&[]);
    for sampling in [Sampling::Bilinear, Sampling::MainDiagonal, Sampling::AntiDiagonal] {
        rig.edit(|scene| {
            let terrain = terrain_of(scene);
            (terrain.heightmap, terrain.sampling) = (Some(map.clone()), sampling);
        });
        let blades = rig.blades();
        assert_eq!(blades.len(), 26 * 24 * 20);
        for blade in blades {
            let (u, v) = ((blade.root.x + 13.0) / 2.0, (blade.root.z + 12.0) / 3.0);
            let (column, row) = (u.floor().min(12.0), v.floor().min(7.0));
            let (x, z) = (u - column, v - row);
            let [a, b, c, d] = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(|(i, j)| {
                DVec3::new(i, j, f64::from(map.at((column + i) as u32, (row + j) as u32)) * 2.0 - 1.0)
            });
            let expected = match sampling {
                Sampling::MainDiagonal => on_triangle([a, if x > z { b } else { c }, d], x, z),
                Sampling::AntiDiagonal => on_triangle([b, c, if x + z < 1.0 { a } else { d }], x, z),
                _ => a.lerp(b, x).lerp(c.lerp(d, x), z).z,
            };
            assert!(
                (blade.root.y - expected).abs() < 0.001,
                "{sampling:?}: {} is not at {expected}",
                blade.root
            );
            assert!((rig.scene.ground_under(blade.root).unwrap_or(expected) - expected).abs() < 1e-4);
        }
    }
}

#[test]
fn roots_are_within_a_millimetre_of_the_triangles_that_the_host_draws() {
    const SIDE: usize = 1024;
    let mut rig = Rig::new(scene("terrain = { size = [8, 8], height_range = [0, 0.8] }"), [SIDE as u32; 2]);
    rig.scene.camera.fov_degrees = 20.0;
    rig.look([0.0, 25.0, 0.0], [0.0, 0.0, 0.0]);
    rig.only(&[]);
    for sampling in [Sampling::MainDiagonal, Sampling::AntiDiagonal] {
        rig.edit(|scene| {
            let terrain = terrain_of(scene);
            (terrain.heightmap, terrain.sampling) = (Some(rough([5, 5])), sampling);
        });
        let (blades, depth, projection) = (rig.blades(), rig.host_depth(), rig.projection());
        for blade in blades.iter().filter(|blade| blade.root.x.abs().max(blade.root.z.abs()) < 3.95) {
            // Depth is linear across a triangle on screen, so four pixels give it at the root.
            let at = projection.on_screen(blade.root).unwrap();
            let (x, y) = (at.x - 0.5, at.y - 0.5);
            let row = |y: usize| {
                f64::from(depth[y * SIDE + x as usize]) * (1.0 - x.fract())
                    + f64::from(depth[y * SIDE + x as usize + 1]) * x.fract()
            };
            let drawn = row(y as usize) * (1.0 - y.fract()) + row(y as usize + 1) * y.fract();
            let gap = 0.05 / drawn - 0.05 / at.z;
            // On a crease the four pixels lie on two triangles.
            let [u, v] = [blade.root.x, blade.root.z].map(|at| (at / 2.0).rem_euclid(1.0));
            let is_on_crease =
                [u, v, 1.0 - u, 1.0 - v, u - v, u + v - 1.0].iter().any(|edge| edge.abs() < 0.012);
            assert!(is_on_crease || gap.abs() < 0.001, "{sampling:?}: {} is {gap} m off", blade.root);
        }
    }
}

#[test]
fn no_blade_stands_past_the_edge() {
    let mut rig = Rig::new(
        scene("terrain.size = [7.3, 0.9]\nspecies = { density = 500, clump_size = 5, clump_pull = 1 }"),
        [64, 64],
    );
    rig.only(&[]);
    let blades = rig.blades();
    assert_near(blades.len() as f64, 7.3 * 0.9 * 500.0, 0.002);
    assert!(blades.iter().all(|blade| blade.root.x.abs() <= 3.6502 && blade.root.z.abs() <= 0.4502));
}

#[test]
fn grass_keeps_to_its_slopes_and_altitudes() {
    // Height is x^2 / 20, so the slope's tangent is |x| / 10.
    let mut rig = Rig::new(scene("terrain = { size = [40, 4], height_range = [0, 1] }"), [64, 64]);
    rig.only(&[Stage::Density]);
    let mut span = |slope: [f32; 2], altitude: [f32; 2]| {
        rig.edit(|scene| {
            let terrain = terrain_of(scene);
            terrain.heightmap = Map::from_fn([801, 2], |x, _| (x as f32 / 20.0 - 20.0).powi(2) / 20.0).ok();
            (terrain.slope, terrain.altitude) = (slope, altitude);
        });
        rig.blades().iter().fold([f64::MAX, 0.0], |[least, most], blade| {
            [least.min(blade.root.x.abs()), most.max(blade.root.x.abs())]
        })
    };
    let [least, most] = span([20.0, 45.0], [-10.0, 100.0]);
    assert!((3.6..3.9).contains(&least) && (9.7..10.05).contains(&most), "{least}..{most}");
    let [least, most] = span([0.0, 90.0], [1.25, 11.25]);
    assert!((5.0..5.3).contains(&least) && (14.8..15.0).contains(&most), "{least}..{most}");
    let [least, _] = span([0.0, 5.0], [-10.0, 100.0]);
    assert!(least < 0.05);
}

#[test]
fn a_field_that_is_moved_takes_its_blades_along() {
    let mut rig =
        Rig::new(scene("terrain = { size = [12, 9], height_range = [0, 2] }\nwind.strength = 0"), [160, 90]);
    rig.edit(|scene| terrain_of(scene).heightmap = Some(ridge()));
    rig.look([0.0, 3.0, 9.0], [0.0, 0.0, 0.0]);
    rig.only(&[]);
    let (before, picture) = (rig.blades(), rig.picture(Show::Coverage));

    rig.edit(|scene| {
        (scene.grass.fields[0].position, scene.grass.fields[0].rotation) =
            ([5000.3, -40.0, 77.7], [0.0, 63.0, 0.0])
    });
    let moved = DMat4::from_cols_array(&rig.scene.grass.fields[0].world_from_field());
    rig.look(moved.transform_point3(DVec3::new(0.0, 3.0, 9.0)).into(), moved.w_axis.truncate().into());
    let after = rig.blades();
    let found = ByRoot::new(&after);
    assert_eq!(before.len(), after.len());
    for blade in &before {
        let tip = moved.transform_vector3(blade.tip);
        assert!(
            found.near(moved.transform_point3(blade.root)).iter().any(|twin| twin.tip.distance(tip) < 0.01)
        );
    }
    assert!(difference(&picture, &rig.picture(Show::Coverage)) < 0.005);
}
