//! A terrain that is streamed in tiles.

use glam::{DMat4, DVec3, Vec4};
use sward::*;

use crate::bare_host::*;
use crate::function_table::{FAIL_AFTER, calls};
use crate::kinds::EVERY_KIND;
use crate::rig::{self, assert_near, mean};

const TILE_METRES: f32 = 8.0;
const CELLS: u32 = 16;
const TEXELS: u32 = 8;

fn species() -> Vec<Species> {
    let mut red = Species::default();
    (red.middle_color, red.density) = ([0.4, 0.05, 0.02], 30.0);
    let turf = rig::species_of(&mut rig::scene(&format!("species = {{ {} }}", EVERY_KIND[3]))).clone();
    vec![Species::default(), red, turf]
}

/// The maps of `tiles` by `tiles`, from the one at `first`. Each value follows from where it is in the world, and
/// differs from its neighbours.
fn maps(first: [i32; 2], tiles: u32) -> TileMaps {
    let value = move |side: u32, salt: i32| {
        move |x: u32, z: u32| {
            let [x, z] = [(x, 0), (z, 1)]
                .map(|(index, axis)| (first[axis] * side as i32 + index as i32).rem_euclid(997));
            ((x * x * 7 + z * 29 + x * z * salt) % 64) as f32 / 63.0
        }
    };
    let mask = |salt, least: f32| {
        Map::from_fn([tiles * TEXELS; 2], |x, z| least + value(TEXELS, salt)(x, z) * (1.0 - least)).ok()
    };
    let colors = Vec::from_iter(
        mask(5, 0.0).unwrap().to_vec().iter().map(|&share| [20, 90, (255.0 * share) as u8, 160]),
    );
    let mut maps = TileMaps::default();
    maps.heightmap = Map::from_fn([tiles * CELLS + 1; 2], value(CELLS, 1)).ok();
    (maps.density_map, maps.stature_map, maps.weight_maps[1]) = (mask(2, 0.3), mask(3, 0.5), mask(4, 0.0));
    maps.color_map = Texture::new([tiles * TEXELS; 2], &colors).ok();
    maps
}

fn terrain() -> Terrain {
    let mut terrain = Terrain::default();
    terrain.height_range = [-0.3, 0.0];
    terrain
}

fn tiled(capacity: u32) -> Terrain {
    let (mut terrain, mut tiling) = (terrain(), Tiling::default());
    (tiling.size, tiling.capacity, tiling.height_samples, tiling.map_texels) =
        (TILE_METRES, capacity, CELLS + 1, TEXELS);
    (tiling.has_density, tiling.has_stature, tiling.has_color, tiling.weight_layers) = (true, true, true, 1);
    terrain.tiles = Some(tiling);
    terrain
}

fn square(first: [i32; 2], side: i32) -> impl Iterator<Item = [i32; 2]> {
    (0..side * side).map(move |index| [first[0] + index % side, first[1] + index / side])
}

fn put(host: &mut Host, terrain: &Terrain, place: [i32; 2]) -> Result<()> {
    host.grass.put_tile(host.field, place, &Tile::new(terrain, &maps(place, 1)).unwrap())
}

/// The usual camera, over this point.
fn camera_at(host: &Host, x: f64, z: f64) -> Camera {
    let mut quality = Quality::default();
    quality.range = 18.0;
    host.camera(view_matrix() * DMat4::from_translation(DVec3::new(-x, 0.0, -z)), projection())
        .quality(&quality)
}

fn covered(picture: &[Vec4]) -> f64 {
    mean(picture.iter().map(|pixel| f64::from(pixel.y > 0.0)))
}

#[test]
fn tiles_give_the_picture_and_the_commands_of_the_whole_terrain() {
    let (all, mut whole, mut kinds) = (maps([0, 0], 6), terrain(), species());
    (whole.size, whole.heightmap, whole.density_map) =
        ([6.0 * TILE_METRES; 2], all.heightmap, all.density_map);
    (whole.stature_map, whole.color_map, kinds[1].weight_map) =
        (all.stature_map, all.color_map, all.weight_maps[1].clone());
    let mut host = Host::new(Config::eager(), &Field::new(whole, kinds));
    host.grass
        .move_field(host.field, DMat4::from_translation(DVec3::new(24.0, 0.0, 24.0)).to_cols_array())
        .unwrap();
    host.grass.set_interactors(&[Interactor::sphere([24.0, 0.2, 24.0], 0.8)]).unwrap();
    let (camera, normals) = (camera_at(&host, 23.0, 21.0), host.pipeline(Output::Normals));
    let expected = [host.lit, normals].map(|pipeline| host.picture(&camera, pipeline));
    let stats = host.stats();

    host.grass.remove_field(host.field).unwrap();
    host.field = host.grass.add_field(&Field::new(tiled(36), species())).unwrap();
    calls("");
    square([0, 0], 6).for_each(|place| put(&mut host, &tiled(36), place).unwrap());
    for (pipeline, expected) in [host.lit, normals].into_iter().zip(expected) {
        assert_alike(&expected, &host.picture(&camera, pipeline), 0.01);
    }
    assert_eq!((calls("pipelines"), host.stats().commands), (0, stats.commands));
    assert_near(host.stats().drawn as f64, stats.drawn as f64, 0.002);
}

#[test]
fn a_hundred_kilometres_out_it_makes_no_difference_where_the_tiles_are_cut() {
    let first = [12_500, -12_502];
    let mut host = Host::new(Config::default(), &Field::new(tiled(36), species()));
    square(first, 6).for_each(|place| put(&mut host, &tiled(36), place).unwrap());
    let camera = camera_at(&host, 100_023.0, -99_995.0);
    let small = host.picture(&camera, host.lit);

    let mut large = tiled(9);
    large.tiles.iter_mut().for_each(|tiling| {
        (tiling.size, tiling.height_samples, tiling.map_texels) = (16.0, 2 * CELLS + 1, 2 * TEXELS)
    });
    host.grass.remove_field(host.field).unwrap();
    host.field = host.grass.add_field(&Field::new(large.clone(), species())).unwrap();
    for place in square(first.map(|index| index / 2), 3) {
        let tile = Tile::new(&large, &maps(place.map(|index| 2 * index), 2)).unwrap();
        host.grass.put_tile(host.field, place, &tile).unwrap();
    }
    assert_alike(&small, &host.picture(&camera, host.lit), 0.01);
}

#[test]
fn a_missing_tile_is_bare_and_one_that_arrives_grows_in() {
    let mut host = Host::new(Config::default(), &blades_alone(Field::new(tiled(4), &species()[..2])));
    let camera = camera_at(&host, 3.0, 2.0);
    assert_eq!(covered(&host.picture(&camera.clone().without(Stage::Density), host.lit)), 0.0);

    put(&mut host, &tiled(4), [0, 0]).unwrap();
    let growth = Vec::from_iter((0..20).map(|_| {
        host.time += 0.05;
        covered(&host.picture(&camera, host.lit))
    }));
    let whole = growth[19];
    assert!(whole > 0.1 && growth[0] < 0.02 * whole, "{growth:?}");
    assert!(
        growth.windows(2).all(|pair| (-0.05..0.25).contains(&((pair[1] - pair[0]) / whole))),
        "{growth:?}"
    );

    // One that replaces another has no need to.
    put(&mut host, &tiled(4), [0, 0]).unwrap();
    assert_eq!(covered(&host.picture(&camera, host.lit)), whole);
    assert_eq!([(); 2].map(|()| host.grass.remove_tile(host.field, [0, 0])), [Ok(true), Ok(false)]);
    assert_eq!(covered(&host.picture(&camera, host.lit)), 0.0);
}

#[test]
fn four_thousand_and_ninety_six_tiles_fit_and_one_more_is_refused_with_nothing_lost() {
    let mut host = Host::new(Config::default(), &Field::new(tiled(36), species()));
    let near = || square([-3, -3], 6);
    near().for_each(|place| put(&mut host, &tiled(36), place).unwrap());
    let camera = camera_at(&host, 0.0, -3.0);
    let expected = host.picture(&camera, host.lit);

    let (terrain, field) = (tiled(4096), Field::new(tiled(4096), species()));
    assert!(
        host.grass.update_field(host.field, &field).unwrap_err().to_string().contains("remove them first")
    );
    host.grass.remove_field(host.field).unwrap();
    host.field = host.grass.add_field(&field).unwrap();
    let (other, mut random) =
        (Tile::new(&terrain, &TileMaps::default()).unwrap(), fastrand::Rng::with_seed(1));
    for index in 0..4096 - 36 {
        let place = [
            if index % 2 == 0 { 128 * (index + 1) } else { i32::MIN + index },
            random.i32(..) * (index % 3).min(1),
        ];
        host.grass.put_tile(host.field, place, &other).unwrap();
    }
    near().for_each(|place| put(&mut host, &terrain, place).unwrap());
    assert!(put(&mut host, &terrain, [3, 3]).unwrap_err().to_string().contains("4096"));
    assert!(put(&mut host, &tiled(36), [0, 0]).unwrap_err().to_string().contains("another tiling"));
    assert_alike(&expected, &host.picture(&camera, host.lit), 0.002);
}

#[test]
fn the_tiles_that_a_camera_needs_are_all_that_it_draws_from_nearest_first() {
    let mut host = Host::new(Config::default(), &Field::new(tiled(200), species()));
    let place = DMat4::from_translation(DVec3::new(5.0, 0.0, -40.0)) * DMat4::from_rotation_y(0.7);
    host.grass.move_field(host.field, place.to_cols_array()).unwrap();
    // The wind decides which blades are seen edge on, and so left out.
    let camera = camera_at(&host, 0.0, 0.0).without(Stage::Frustum).without(Stage::Lod);
    let [needed, more] =
        [0.0, 20.0].map(|margin| host.grass.tiles_needed(host.field, &camera, margin).unwrap());
    let eye = place.inverse().transform_point3(DVec3::new(1.0, 1.7, 8.0)) / f64::from(TILE_METRES);
    assert_eq!(needed[0], [eye.x, eye.z].map(|along| along.floor() as i32));
    assert!(needed.len() < 45 && more.len() > 2 * needed.len() && more.starts_with(&needed));

    let [first, second] = [&needed, &more].map(|places| {
        places.iter().for_each(|&place| put(&mut host, &tiled(200), place).unwrap());
        host.time += 1.0;
        host.picture(&camera, host.lit);
        host.stats().drawn
    });
    assert!(first > 1000 && first == second, "{first}, {second}");
}

#[test]
fn random_tile_edits_with_frames_in_flight_and_failing_allocations_end_in_the_right_picture() {
    const CAPACITY: usize = 12;
    let (terrain, mut field) = (tiled(CAPACITY as u32), Field::new(tiled(CAPACITY as u32), &species()[..2]));
    let mut host = Host::new(Config { frames_in_flight: 3, size: [160, 90], ..Config::eager() }, &field);
    let tiles = Vec::from_iter(
        square([-2, -2], 4).map(|place| (place, Tile::new(&terrain, &maps(place, 1)).unwrap())),
    );
    let (camera, view, lit) = (camera_at(&host, 0.0, 0.0), host.view, host.lit);
    let (mut random, mut resident, mut failures) =
        (fastrand::Rng::with_seed(7), std::collections::BTreeSet::new(), 0);
    for _ in 0..300 {
        for _ in 0..random.u32(..12) {
            let (place, tile) = &tiles[random.usize(..tiles.len())];
            FAIL_AFTER.set(Some(random.u32(..14)));
            match random.u32(..20) {
                0..6 => assert_eq!(host.grass.remove_tile(host.field, *place), Ok(resident.remove(place))),
                6 => {
                    field.seed = random.u32(..);
                    failures += u32::from(host.grass.update_field(host.field, &field).is_err());
                }
                _ => match host.grass.put_tile(host.field, *place, tile) {
                    Ok(()) => drop(resident.insert(*place)),
                    Err(Error::Vulkan { .. }) => failures += 1,
                    Err(_) => assert!(resident.len() == CAPACITY && !resident.contains(place)),
                },
            }
            FAIL_AFTER.set(None);
        }
        host.time += 0.1;
        host.submit(&[Cull::camera(view, &camera)], |commands, grass| unsafe {
            grass.draw(commands.buffer, view, lit).unwrap()
        });
    }
    host.grass.update_field(host.field, &field).unwrap();
    host.time += 1.0;
    let edited = host.picture(&camera, lit);

    host.grass.remove_field(host.field).unwrap();
    host.field = host.grass.add_field(&field).unwrap();
    resident.iter().for_each(|&place| put(&mut host, &terrain, place).unwrap());
    assert!(failures > 50 && resident.len() > 6, "{failures} failures, {resident:?}");
    assert_alike(&edited, &host.picture(&camera, lit), 0.002);
}

#[test]
fn one_trail_map_serves_every_field() {
    let mut upright = Species::default();
    (upright.density, upright.tilt, upright.bend) = (20.0, [0.0; 2], [0.0; 2]);
    let field = Field::new(Terrain::new([2.0; 2]), [upright]);
    let mut host = Host::new(Config::default(), &field);
    for [x, z] in square([-3, -3], 7).filter(|place| *place != [0, 0]) {
        let id = host.grass.add_field(&field).unwrap();
        host.grass
            .move_field(
                id,
                DMat4::from_translation(2.0 * DVec3::new(x.into(), 0.0, z.into())).to_cols_array(),
            )
            .unwrap();
    }
    let untouched = host.usual_picture();
    host.usual_picture();
    let (bytes, dispatches) = (host.grass.memory_bytes().grass, host.stats().commands.dispatches);
    host.grass.set_interactors(&[Interactor::capsule([-6.0, 0.3, 3.0], [6.0, 0.3, 3.0], 0.6)]).unwrap();
    host.usual_picture();
    assert!(
        host.grass.memory_bytes().grass - bytes < 9 << 20
            && host.stats().commands.dispatches == dispatches + 1
    );
    host.grass.set_interactors(&[]).unwrap();
    assert!(mismatch(&untouched, &host.usual_picture()) > 0.03);
}

#[test]
fn paint_on_tiles_shows_at_once_and_outlasts_their_leaving() {
    let mut ground = tiled(4);
    ground
        .tiles
        .iter_mut()
        .for_each(|tiling| (tiling.has_density, tiling.has_color, tiling.weight_layers) = (false, false, 0));
    let (mut field, first) = (Field::new(ground.clone(), &species()[..2]), [12_500, -12_502]);
    let put_all = |host: &mut Host| {
        let tile = Tile::new(&ground, &TileMaps::default()).unwrap();
        square(first, 2).for_each(|place| host.grass.put_tile(host.field, place, &tile).unwrap());
    };
    let mut host = Host::new(Config::default(), &field);
    put_all(&mut host);
    // Where the four meet, and to either side.
    let [x, z] = first.map(|index| (index + 1) as f32 * TILE_METRES);
    let densities = |host: &Host| {
        [0.0, 5.0, -5.0].map(|aside| {
            host.grass
                .cover_at([(x + aside).into(), 0.0, z.into()])
                .map_or(0.0, |cover| cover.density.round())
        })
    };
    let (camera, [full, ..]) = (camera_at(&host, x.into(), z.into()), densities(&host));
    let plain = host.picture(&camera, host.lit);
    for (tool, aside) in [(Tool::Remove, 0.0), (Tool::Weed, 5.0)] {
        let mut brush = Brush::default();
        (brush.tool, brush.species, brush.radius, brush.strength) = (tool, 1, 2.5, 1.0);
        assert!((0..4).all(|_| field.paint(&brush, [x + aside, 0.0, z], None).is_ok()));
        host.grass.update_field(host.field, &field).unwrap();
    }
    let painted = host.picture(&camera, host.lit);
    assert!(
        densities(&host) == [0.0, full - 30.0, full] && mismatch(&plain, &painted) > 0.02,
        "{:?}",
        densities(&host)
    );

    assert!(square(first, 2).all(|place| host.grass.remove_tile(host.field, place).unwrap()));
    put_all(&mut host);
    assert_eq!(densities(&host), [0.0, full - 30.0, full]);
    host.time += 10.0;
    let again = host.picture(&camera, host.lit);
    host.grass.remove_field(host.field).unwrap();
    host.field = host.grass.add_field(&field).unwrap();
    put_all(&mut host);
    assert_near(covered(&again), covered(&host.picture(&camera, host.lit)), 0.02);
}
