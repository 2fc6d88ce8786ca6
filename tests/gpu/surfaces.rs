//! Grass on meshes and on placed points.

use glam::{DMat4, DVec3, Vec3};
use sward::{Channel, Map, Mesh, MeshSurface, Point, Points, Surface};

use crate::probe::ByRoot;
use crate::rig::*;
use sward::demo::engine::Stage;

fn on(surface: impl Into<Surface>, species: &str) -> Rig {
    let mut scene = scene(&format!("wind.strength = 0\nspecies = {{ {species} }}"));
    field_of(&mut scene).surface = surface.into();
    let mut rig = Rig::new(scene, [160, 90]);
    rig.look([0.0, 6.0, 12.0], [0.0; 3]);
    rig.only(&[Stage::Density]);
    rig
}

fn ball() -> MeshSurface {
    let Surface::Mesh(surface) =
        scene("mesh = { generate = 'sphere', radius = 3 }").grass.fields.remove(0).field.surface
    else {
        unreachable!()
    };
    surface
}

/// A square of `2 * cells * cells` triangles, from `corner` along +X and +Z.
fn sheet(corner: [f32; 2], side: f32, cells: u32) -> (Vec<[f32; 3]>, Vec<u32>) {
    let at = |index: u32| side * index as f32 / cells as f32;
    let positions = (0..(cells + 1).pow(2))
        .map(|index| [corner[0] + at(index % (cells + 1)), 0.0, corner[1] + at(index / (cells + 1))]);
    let corners = (0..cells * cells).map(|cell| cell / cells * (cells + 1) + cell % cells);
    (
        positions.collect(),
        corners
            .flat_map(|first| [0, cells + 1, cells + 2, 0, cells + 2, 1].map(|step| first + step))
            .collect(),
    )
}

#[test]
fn a_sphere_is_evenly_covered_with_roots_on_it_and_blades_along_its_normal() {
    let mut rig = on(ball(), "density = 200, tilt = [0, 0], bend = [0, 0]");
    let blades = rig.blades();
    assert_near(blades.len() as f64, 200.0 * 36.0 * std::f64::consts::PI, 0.01);
    // Bands of equal height have equal area, though the triangles at the poles are slivers.
    for band in 0..12 {
        assert_near(
            blades.iter().filter(|blade| ((blade.root.y + 3.0) * 2.0) as u32 == band).count() as f64,
            blades.len() as f64 / 12.0,
            0.04,
        );
    }
    assert!(
        blades.iter().all(|blade| (2.997..3.001).contains(&blade.root.length())
            && blade.tip.angle_between(blade.root) < 0.02)
    );

    rig.edit(|scene| field_of(scene).surface = MeshSurface::default().into());
    let mut upright = ball();
    upright.upright = 1.0;
    rig.edit(|scene| field_of(scene).surface = upright.into());
    for blade in rig.blades() {
        assert!(
            blade.tip.dot(blade.root) > 0.0
                && (blade.root.y < 1.0 || blade.tip.angle_between(DVec3::Y) < 0.02)
        );
    }
}

#[test]
fn one_huge_and_many_tiny_triangles_get_the_same_density_whatever_else_is_in_the_mesh() {
    let (mut positions, mut indices) = sheet([1.0, -5.0], 10.0, 150);
    let first = positions.len() as u32;
    positions.extend([
        [-21.0, 0.0, -5.0],
        [-21.0, 0.0, 15.0],
        [-1.0, 0.0, -5.0],
        [0.0, 9.0, 0.0],
        [0.0, 10.0, 0.0],
        [0.0, 11.0, 0.0],
    ]);
    // The huge one; one with a corner twice; one along a line.
    indices.extend([0, 1, 2, 0, 0, 1, 3, 4, 5].map(|corner| first + corner));
    let plain = Mesh::new(&positions, &indices).unwrap();
    for mesh in [plain.clone(), plain.with_normals(&vec![[0.0; 3]; positions.len()]).unwrap()] {
        let mut rig = on(MeshSurface::new(mesh), "density = 80");
        for density in [80.0, 30.0] {
            rig.paint(|scene| species_of(scene).density = density);
            let blades = rig.blades();
            let count = |is_inside: &dyn Fn(DVec3) -> bool| {
                blades.iter().filter(|blade| is_inside(blade.root)).count() as f64
            };
            assert_near(count(&|root| root.x > 0.0), f64::from(density) * 100.0, 0.02);
            assert_near(count(&|root| root.x < 0.0), f64::from(density) * 200.0, 0.02);
            assert_near(count(&|root| root.x < -15.0 && root.z < 1.0), f64::from(density) * 36.0, 0.04);
            assert!(blades.iter().all(|blade| blade.root.y.abs() < 1e-3
                && blade.tip.y > 0.0
                && (blade.root.x > 0.99 || blade.root.x + blade.root.z < -5.99)));
        }
    }
}

#[test]
fn a_texture_and_vertex_colours_mask_a_mesh() {
    let (positions, indices) = sheet([-5.0, -5.0], 10.0, 10);
    let uvs = Vec::from_iter(positions.iter().map(|[x, _, z]| [x / 10.0 + 0.5, z / 10.0 + 0.5]));
    let colors = Vec::from_iter(uvs.iter().map(|[_, v]| [1.0, *v, 0.0, 1.0]));
    let mut surface = MeshSurface::new(
        Mesh::new(&positions, &indices).and_then(|mesh| mesh.with_uvs(&uvs)?.with_colors(&colors)).unwrap(),
    );
    (surface.vertex_mask, surface.density_map) =
        (Some(Channel::Green), Map::from_fn([100, 1], |x, _| f32::from(x >= 50)).ok());
    let blades = on(surface, "density = 400").blades();
    assert!(blades.iter().all(|blade| blade.root.x > -0.06 || blade.root.x < -4.94));
    assert_near(blades.len() as f64, 400.0 * 25.0, 0.02);
    assert_near(
        blades.iter().filter(|blade| blade.root.z < 0.0).count() as f64,
        blades.len() as f64 / 4.0,
        0.05,
    );
}

#[test]
fn grass_stays_attached_to_a_mesh_that_moves_turns_and_scales_and_keeps_its_density() {
    let mut rig = on(ball(), "density = 30, height = [0.5, 0.5]");
    let before = rig.blades();
    for (scale, area) in
        [([1.0; 3], 1.0), ([1.5; 3], 2.25), ([-1.0, 1.0, 1.0], 1.0), ([2.0, 1.0, 2.0], 2.7603)]
    {
        rig.paint(|scene| {
            let placed = &mut scene.grass.fields[0];
            (placed.position, placed.rotation, placed.scale) = ([3.0, -1.0, 2.0], [20.0, 70.0, 130.0], scale);
        });
        let (after, moved) =
            (rig.blades(), DMat4::from_cols_array(&rig.scene.grass.fields[0].world_from_field()));
        assert_near(after.len() as f64, before.len() as f64 * area, 0.03);
        assert!(
            after
                .iter()
                .all(|blade| (moved.inverse().transform_point3(blade.root).length() - 3.0).abs() < 0.004
                    && (blade.length - 0.5).abs() < 0.01)
        );
        let found = ByRoot::new(&after);
        let stays = |blade: &&crate::probe::Blade| {
            let tip = moved.transform_vector3(blade.tip).normalize();
            found
                .near(moved.transform_point3(blade.root))
                .iter()
                .any(|twin| scale[0] == 2.0 || twin.tip.angle_between(tip) < 0.02)
        };
        assert!(before.iter().filter(stays).count() * 100 >= before.len() * 97, "scale {scale:?}");
    }
}

#[test]
fn a_million_triangles_and_a_million_points_are_culled_by_cluster() {
    let (positions, indices) = sheet([-50.0, -50.0], 100.0, 708);
    let mut random = fastrand::Rng::with_seed(1);
    let points = Vec::from_iter((0..1_000_000).map(|_| {
        Point::new([100.0 * random.f32() - 50.0, 0.0, 100.0 * random.f32() - 50.0], [0.0, 1.0, 0.0])
    }));
    let surfaces: [Surface; 2] = [
        MeshSurface::new(Mesh::new(&positions, &indices).unwrap()).into(),
        Points::new(&points).unwrap().into(),
    ];
    for surface in surfaces {
        let mut rig = on(surface, "density = 100");
        rig.only(&[Stage::Frustum]);
        rig.look([0.0, 6.0, 0.0], [0.0; 3]);
        let stats = rig.counts();
        assert_near(stats.candidates as f64, 1e6, 0.002);
        assert!(stats.drawn > 5000 && stats.generated < 50_000, "{stats:?}");
        // And far ones are thinned, much as a terrain's are.
        rig.disabled.clear();
        rig.look([0.0, 1.7, 50.0], [0.0; 3]);
        assert!((1000..60_000).contains(&rig.counts().generated), "{:?}", rig.stats());
    }
}

#[test]
fn a_point_gives_its_place_normal_size_and_colour_to_any_kind() {
    let mut point = Point::new([1.0, 2.0, 3.0], [0.0, 1.0, 1.0]);
    let plain = Point::new([-1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    (point.width, point.height, point.color) = (3.0, 0.5, [2.0, 1.0, 0.0]);
    for kind in &crate::kinds::EVERY_KIND[..3] {
        let mut rig = on(Points::new(&[point, plain]).unwrap(), kind);
        rig.paint(|scene| {
            let species = species_of(scene);
            (species.height, species.width, species.tilt, species.bend, species.facing) =
                ([1.0; 2], [0.05; 2], [0.0; 2], [0.0; 2], [90.0; 2]);
            (species.color_variation, species.clump_color, species.age_color) = (0.0, 0.0, 0.0);
        });
        let mut blades = rig.blades();
        blades.sort_by(|a, b| a.root.x.total_cmp(&b.root.x));
        let [plain, changed] = &blades[..] else { panic!("{kind}: {} blades", blades.len()) };
        assert!(
            changed.root.abs_diff_eq(DVec3::new(1.0, 2.0, 3.0), 1e-3)
                && changed.tip.abs_diff_eq(DVec3::new(0.0, 0.5, 0.5) * 0.5f64.sqrt(), 0.01)
        );
        assert_near(changed.width / plain.width, 3.0, 0.1);
        assert!((changed.color / plain.color).abs_diff_eq(Vec3::new(2.0, 1.0, 0.0), 0.1), "{kind}");
    }
}
