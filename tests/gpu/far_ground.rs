//! The far grass, in a host that only culls and draws.

use glam::{DMat4, DVec3, Vec3, Vec4, vec3};
use sward::demo::bench::look::Truth;
use sward::*;

use crate::outdoors::*;

const SIZE: [u32; 2] = [320, 180];

fn plain(side: f32) -> Field {
    Field::new(Terrain::new([side; 2]), [Species::default()])
}

fn from_above() -> [DMat4; 2] {
    looking([0.0, 25.0, 150.0], [0.0, 0.0, 50.0], 25.0)
}

#[test]
fn it_is_as_near_the_truth_as_a_hosts_own_painted_ground() {
    const SIZE: [u32; 2] = [640, 360];
    let mut fine = Field::new(Terrain::new([60.0; 2]), [Species::preset("meadow").unwrap()]);
    let cameras = [3.0, 9.0, 25.0].map(|height| looking([0.0, height, 30.0], [0.0, 0.0, 5.0], 54.0));
    let soil = ground(60.0, 1, |_, _| 0.0, SOIL);
    let truths = {
        let large = SIZE.map(|side| 2 * side);
        let mut outdoors = Outdoors::new(large, 4, &fine);
        outdoors.set_scenery(&soil, true);
        cameras.map(|camera| {
            let lit = outdoors.picture(camera, &EVERY_BLADE, outdoors.host.lit);
            let covered = Vec::from_iter(lit.iter().map(|pixel| Vec4::splat(pixel.w)));
            Truth::new(&[&lit, &covered].map(|pixels| displayed(pixels, large, 2)))
        })
    };
    let [drawn, painted, neither] =
        [(FarGround::Auto, false), (FarGround::Auto, true), (FarGround::Host, false)].map(|(who, paints)| {
            fine.far_ground = who;
            let mut outdoors = Outdoors::new(SIZE, 4, &fine);
            outdoors.set_scenery(&soil, paints);
            [0, 1, 2].map(|at| truths[at].look_of(&displayed(&outdoors.lit(cameras[at]), SIZE, 1)))
        });
    println!("drawn {drawn:?}\npainted {painted:?}\nneither {neither:?}");
    for at in 0..3 {
        assert!(drawn[at].error < 1.2 * painted[at].error && drawn[at].grain < 1.2 * painted[at].grain);
        // The control: with no far ground, both are far past that bar.
        assert!(neither[at].error > 1.8 * drawn[at].error && neither[at].grain > 1.8 * drawn[at].grain);
    }
}

#[test]
fn it_covers_terrains_tiles_and_meshes_in_colour_and_in_a_gbuffer() {
    let mut tiled = Terrain::default();
    let mut tiling = Tiling::default();
    (tiling.size, tiling.height_samples) = (200.0, 2);
    tiled.tiles = Some(tiling);
    let corners =
        Vec::from_iter(ground(400.0, 8, |_, _| 0.0, SOIL).iter().flatten().map(|[at, _]| at.to_array()));
    let mut mesh = MeshSurface::new(Mesh::new(&corners, &Vec::from_iter(0..corners.len() as u32)).unwrap());
    mesh.patch_size = 8.0;
    let surfaces: [Surface; 3] = [plain(400.0).surface, tiled.clone().into(), mesh.into()];
    for (index, surface) in surfaces.into_iter().enumerate() {
        let mut outdoors = Outdoors::new(SIZE, 1, &Field::new(surface, [Species::default()]));
        outdoors.set_scenery(&ground(400.0, 1, |_, _| 0.0, SOIL), false);
        // The north east tile is missing.
        for place in [[-1, -1], [-1, 0], [0, 0]].into_iter().filter(|_| index == 1) {
            let tile = Tile::new(&tiled, &TileMaps::default()).unwrap();
            outdoors.host.grass.put_tile(outdoors.host.field, place, &tile).unwrap();
        }
        for pipeline in [outdoors.host.lit, outdoors.gbuffer()] {
            let picture = outdoors.picture(from_above(), &[], pipeline);
            let part = |rows: std::ops::Range<usize>, columns: std::ops::Range<usize>| {
                share(rows.flat_map(|row| &picture[320 * row..][columns.clone()]), is_green)
            };
            let [near, north_west, north_east] =
                [part(70..180, 0..320), part(28..50, 20..150), part(28..50, 170..300)];
            assert!(near > 0.9 && north_west > 0.97, "surface {index}: {near} and {north_west}");
            assert!(
                if index == 1 { north_east == 0.0 } else { north_east > 0.97 },
                "surface {index}: {north_east}"
            );
        }
    }
}

#[test]
fn it_covers_ground_of_any_lod_and_leaves_what_stands_on_it() {
    const ROCK: Vec3 = vec3(0.0, 0.0, 1.0);
    let hills =
        |x: f32, z: f32| 12.0 + 9.0 * (x / 45.0).sin() * (z / 38.0).cos() + 1.5 * (x / 9.0 + z / 13.0).sin();
    let mut terrain = Terrain::new([512.0; 2]);
    terrain.height_range = [0.0, 1.0];
    terrain.heightmap =
        Some(Map::from_fn([513; 2], |x, z| hills(x as f32 - 256.0, z as f32 - 256.0)).unwrap());
    let mut outdoors = Outdoors::new([640, 360], 1, &Field::new(terrain, [Species::default()]));
    let camera = looking([0.0, 45.0, 230.0], [0.0, 0.0, 60.0], 35.0);
    // Walls that stand clear of the grass, from 1.2 m up.
    let walls = [150.0, 100.0, 20.0].into_iter().flat_map(|z| {
        let corner = move |x: f32, up: f32| [vec3(x, hills(x, z) + up, z), ROCK];
        (-20..20i8).map(f32::from).map(move |x| [corner(x, 1.2), corner(x + 1.0, 1.2), corner(x + 0.5, 4.0)])
    });
    for quads in [512, 128, 64] {
        outdoors.set_scenery(
            &Vec::from_iter(ground(512.0, quads, hills, SOIL).into_iter().chain(walls.clone())),
            false,
        );
        let (bare, grassy) = (outdoors.frame(camera, &[], None), outdoors.lit(camera));
        let over = |light: Vec3| {
            bare.iter()
                .zip(&grassy)
                .filter(move |(bare, _)| bare.truncate().abs_diff_eq(light, 1e-3))
                .map(|(_, pixel)| pixel)
        };
        let shown = share(over(SOIL), |pixel| pixel.truncate().abs_diff_eq(SOIL, 1e-3));
        let kept = share(over(ROCK), |pixel| pixel.truncate() == ROCK);
        println!("{quads} quads: {shown} of the soil shows, and {kept} of the walls");
        assert!(shown < 0.005 && kept > 0.95);
    }
}

#[test]
fn a_host_that_paints_it_is_never_painted_twice() {
    let first_frames = |who, paints| {
        let mut field = plain(400.0);
        field.far_ground = who;
        let mut outdoors = Outdoors::new(SIZE, 1, &field);
        outdoors.set_scenery(&ground(400.0, 1, |_, _| 0.0, SOIL), paints);
        // From high up, where the soil shows through.
        [0; 3].map(|_| {
            outdoors.frame(looking([0.0, 300.0, 20.0], [0.0; 3], 25.0), &[], Some(outdoors.host.lit))
        })
    };
    let (by_host, by_sward) = (first_frames(FarGround::Host, true), first_frames(FarGround::Auto, false));
    assert!(
        first_frames(FarGround::Auto, true) == by_host && first_frames(FarGround::Sward, true) == by_sward
    );
    assert!(share(&by_host[0], is_green) > 0.3 && share(&by_sward[0], is_green) > 0.3);
}

#[test]
fn it_moves_with_its_field() {
    let mut outdoors = Outdoors::new(SIZE, 1, &plain(400.0));
    let mut desc = ViewDesc::default();
    desc.motion = true;
    outdoors.host.view = outdoors.host.grass.add_view(&desc).unwrap();
    let (motion, camera) =
        (outdoors.host.pipeline(Output::Motion), looking([0.0, 300.0, 1e-3], [0.0; 3], 25.0));
    outdoors.frame(camera, &[], None);
    outdoors.host.time += 0.1;
    outdoors
        .host
        .grass
        .move_field(outdoors.host.field, DMat4::from_translation(3.0 * DVec3::X).to_cols_array())
        .unwrap();
    let expected = 0.5 * (camera[1] * camera[0]).project_point3(3.0 * DVec3::X).x as f32;
    let vectors = outdoors.frame(camera, &[], Some(motion));
    assert_eq!(outdoors.host.stats().drawn, 0);
    assert!(vectors.iter().all(|vector| (vector.x / expected - 1.0).abs() < 0.02 && vector.y.abs() < 1e-4));
}
