//! What the CPU says of ground that is in tiles, in the host's images, or of very many triangles.

use glam::{DVec3, Vec3};
use sward::{Cut, Field, HostMaps, Mesh, MeshSurface, Species};

use crate::bare_host::{Config, Host, small_field};
use crate::host_maps::{SIDE, image};
use crate::long_play::{cut_to, height_at};
use crate::rig::*;

#[test]
fn the_renderer_casts_rays_on_the_tiles_that_are_in_and_the_terrain_alone_says_that_it_cannot() {
    let tiles = tiles_around_the_corner(|x, _| 0.5 + x / 32.0, |_, _| 1.0);
    let mut scene = scene(&format!("{tiles}\nquality.range = 14"));
    (scene.camera.position, scene.camera.target) =
        ((FAR_CORNER + 6.0 * DVec3::Y + DVec3::Z).into(), FAR_CORNER.into());
    let mut rig = Rig::new(scene, [32, 32]);
    rig.counts();
    let (corner, terrain) = (FAR_CORNER.as_vec3(), terrain_of(&mut rig.scene).clone());
    let cast = |from: Vec3, way: Vec3| {
        rig.grass.renderer.raycast(rig.grass.fields[0], (corner + from).into(), way.into()).unwrap()
    };
    let [below, ahead] = [(Vec3::new(8.0, 50.0, 3.0), Vec3::NEG_Y), (Vec3::new(-900.0, 1.5, 3.0), Vec3::X)]
        .map(|(from, way)| cast(from, way).unwrap());
    for hit in [below, ahead] {
        assert!(
            (Vec3::from(hit.position) - corner).abs_diff_eq(Vec3::new(8.0, 1.5, 3.0), 0.15)
                && hit.normal[0] < -0.04,
            "{hit:?}"
        );
    }
    assert_eq!(cast(Vec3::new(40.0, 50.0, 0.0), Vec3::NEG_Y), None);
    assert!(
        terrain.height_at(corner.x, corner.z).is_nan()
            && terrain.raycast([0.0, 9.0, 0.0], [0.0, -1.0, 0.0]).is_none()
    );
}

#[test]
fn what_depends_on_an_image_of_the_hosts_is_said_not_to_be_known() {
    let mut host = Host::new(Config::default(), &small_field());
    let (_image, map) = image(&mut host, ash::vk::Format::R8G8B8A8_UNORM, &[[0; 4]; (SIDE * SIDE) as usize]);
    let mut known_with = |set: &dyn Fn(&mut HostMaps)| {
        let mut maps = HostMaps::default();
        set(&mut maps);
        unsafe { host.grass.set_host_maps(host.field, &maps) }.unwrap();
        host.grass.clear_play();
        let (cover, taken) =
            (host.grass.cover_at([0.0; 3]).unwrap(), host.grass.cut(&Cut::sphere([0.0; 3], 1.0)).unwrap());
        [
            cover.is_known,
            taken[0].is_known,
            host.grass.raycast(host.field, [0.0, 9.0, 0.0], [0.0, -1.0, 0.0]).is_ok(),
        ]
    };
    assert_eq!(known_with(&|maps| maps.color = Some(map)), [true; 3]);
    assert_eq!(known_with(&|maps| maps.density = Some(map)), [false, false, true]);
    assert_eq!(known_with(&|maps| maps.weights[0] = Some(map)), [false, false, true]);
    assert_eq!(known_with(&|maps| maps.heights = Some(map)), [false; 3]);
}

fn wave(x: f32, z: f32) -> f32 {
    0.8 * (0.9 * x).sin() * (0.7 * z).cos()
}

#[test]
fn a_mesh_of_tiny_triangles_answers_as_its_formula_does() {
    const SIDE: u32 = 300;
    let position = |index: u32| {
        let [x, z] =
            [index % (SIDE + 1), index / (SIDE + 1)].map(|step| 8.0 * step as f32 / SIDE as f32 - 4.0);
        [x, wave(x, z), z]
    };
    let corners = (0..SIDE * SIDE).map(|cell| cell + cell / SIDE);
    let indices = Vec::from_iter(
        corners.flat_map(|corner| [0, SIDE + 1, SIDE + 2, 0, SIDE + 2, 1].map(|step| corner + step)),
    );
    let mesh = Mesh::new(&Vec::from_iter((0..(SIDE + 1).pow(2)).map(position)), &indices).unwrap();
    let mut host =
        Host::new(Config::default(), &Field::new(MeshSurface::new(mesh.clone()), [Species::default()]));
    let center = DVec3::new(1.0, wave(1.0, 0.5).into(), 0.5);
    host.grass.cut(&cut_to(center, 1.5, 0.1)).unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    for [x, z] in [(); 400].map(|()| [(); 2].map(|()| 7.0 * random.f32() - 3.5)) {
        let ground = Vec3::new(x, wave(x, z), z);
        let from = ground + Vec3::new(0.5, 4.0, -0.3);
        assert!(
            Vec3::from(mesh.raycast(from.into(), (ground - from).into()).unwrap().position)
                .abs_diff_eq(ground, 0.002)
        );
        assert!(
            DVec3::from(host.grass.cover_at(ground.as_dvec3().into()).unwrap().ground)
                .distance(ground.as_dvec3())
                < 0.002
        );
        let metres = ground.as_dvec3().distance(center);
        assert!(
            (1.3..1.9).contains(&metres)
                || (height_at(&host.grass, ground.as_dvec3()) == 10.0) == (metres < 1.5),
            "{metres}"
        );
    }
}
