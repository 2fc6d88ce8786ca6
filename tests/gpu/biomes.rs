//! Many species, each in its own part of the world.

use ash::vk;
use glam::{DMat4, DVec3, Vec4};
use sward::*;

use crate::host_maps;
use crate::outdoors::*;
use crate::probe::pairs;
use crate::rig::{self, Rig, assert_near, mean, scene};

const SIZE: [u32; 2] = [320, 180];
const SIDE: f32 = 384.0;

/// In the west, looking north. Nothing that is east of the middle is in view.
fn camera() -> [DMat4; 2] {
    looking([-120.0, 3.0, -120.0], [-122.0, 0.0, -135.0], 25.0)
}

/// White in one column of twelve, or in the western half.
fn strip(column: Option<u32>) -> Option<Map> {
    Map::from_fn([48; 2], |x, _| f32::from(column.map_or(x < 24, |column| x / 4 == column))).ok()
}

fn meadow_reeds_and_lawn() -> Vec<Species> {
    Vec::from(["meadow", "reeds", "lawn"].map(|name| Species::preset(name).unwrap()))
}

/// The blades that are drawn, and the brightness and contrast of three bands of the picture.
fn look(outdoors: &mut Outdoors) -> [f64; 7] {
    outdoors.set_scenery(&ground(SIDE, 1, |_, _| 0.0, SOIL), false);
    let picture = outdoors.lit(camera());
    let bands = [30..60, 60..110, 110..180].map(|rows| {
        let greens = || picture[320 * rows.start..320 * rows.end].iter().map(|pixel| f64::from(pixel.y));
        let level = mean(greens());
        [level, mean(greens().map(|green| (green - level).abs()))]
    });
    std::array::from_fn(|at| {
        bands.as_flattened().get(at).copied().unwrap_or(outdoors.host.stats().drawn as f64)
    })
}

/// `place` gives the field with the first so many of the three species, of which only the first grows in view.
fn assert_the_others_change_nothing(place: impl Fn(usize) -> [f64; 7]) {
    let (alone, listed) = (place(1), place(3));
    println!("{alone:.4?}\n{listed:.4?}");
    assert!(alone[6] > 3000.0);
    listed.into_iter().zip(alone).for_each(|(listed, alone)| assert_near(listed, alone, 0.04));
}

fn weighted(surface: impl Into<Surface>, count: usize) -> Field {
    let mut species = meadow_reeds_and_lawn();
    for (species, column) in species.iter_mut().zip([None, Some(8), Some(10)]) {
        species.weight_map = strip(column);
    }
    Field::new(surface, &species[..count])
}

#[test]
fn what_grows_elsewhere_on_a_terrain_changes_nothing_here() {
    assert_the_others_change_nothing(|count| {
        look(&mut Outdoors::new(SIZE, 4, &weighted(Terrain::new([SIDE; 2]), count)))
    });
}

#[test]
fn nor_on_a_mesh() {
    let corners =
        Vec::from_iter(ground(SIDE, 12, |_, _| 0.0, SOIL).iter().flatten().map(|[at, _]| at.to_array()));
    let uvs = Vec::from_iter(corners.iter().map(|[x, _, z]| [x, z].map(|along| along / SIDE + 0.5)));
    let mesh = Mesh::new(&corners, &Vec::from_iter(0..corners.len() as u32)).unwrap().with_uvs(&uvs).unwrap();
    let mut surface = MeshSurface::new(mesh);
    surface.patch_size = 4.0;
    assert_the_others_change_nothing(|count| {
        look(&mut Outdoors::new(SIZE, 4, &weighted(surface.clone(), count)))
    });
}

#[test]
fn nor_with_the_hosts_image_of_layer_numbers() {
    assert_the_others_change_nothing(|count| {
        let field = Field::new(Terrain::new([SIDE; 2]), &meadow_reeds_and_lawn()[..count]);
        let mut outdoors = Outdoors::new(SIZE, 4, &field);
        let numbers = (0..host_maps::SIDE.pow(2))
            .map(|index| [[7, 7, 8, 9][(index % host_maps::SIDE / 3) as usize]; 4]);
        let (_image, map) =
            host_maps::image(&mut outdoors.host, vk::Format::R8G8B8A8_UNORM, &Vec::from_iter(numbers));
        let mut maps = HostMaps::default();
        (0..count).for_each(|species| maps.weights[species] = Some(map.value(7 + species as u8)));
        unsafe { outdoors.host.grass.set_host_maps(outdoors.host.field, &maps) }.unwrap();
        look(&mut outdoors)
    });
}

#[test]
fn nor_on_tiles_and_not_a_pixel_changes_when_one_arrives() {
    let (mut terrain, mut tiling) = (Terrain::default(), Tiling::default());
    (tiling.size, tiling.height_samples, tiling.map_texels, tiling.weight_layers) = (SIDE / 2.0, 2, 16, 1);
    terrain.tiles = Some(tiling);
    assert_the_others_change_nothing(|count| {
        let mut outdoors =
            Outdoors::new(SIZE, 4, &Field::new(terrain.clone(), &meadow_reeds_and_lawn()[..count]));
        let put = |outdoors: &mut Outdoors, place, grown| {
            let mut maps = TileMaps::default();
            (0..count).for_each(|species| {
                maps.weight_maps[species] = Map::new([1; 2], &[f32::from(species == grown)]).ok()
            });
            outdoors
                .host
                .grass
                .put_tile(outdoors.host.field, place, &Tile::new(&terrain, &maps).unwrap())
                .unwrap();
        };
        put(&mut outdoors, [-1, -1], 0);
        let (look, before) = (look(&mut outdoors), outdoors.lit(camera()));
        put(&mut outdoors, [0, 0], 1);
        put(&mut outdoors, [0, -1], 2);
        crate::bare_host::assert_alike(&before, &outdoors.lit(camera()), 0.001);
        look
    });
}

#[test]
fn sixty_species_that_are_out_of_view_cost_no_threads_no_draws_and_no_maps() {
    let cost = |count: u32, kinds: &[usize]| {
        let species = (0..count).map(|index| {
            let mut species = rig::species_of(&mut scene(&format!(
                "species = {{ {} }}",
                crate::kinds::EVERY_KIND[if index < 4 { 0 } else { kinds[index as usize % kinds.len()] }]
            )))
            .clone();
            // Four mingle in the west, and each of the others has a square of its own in the east.
            let weight = |x: u32, z: u32| match index {
                0..4 => f32::from(x < 128) * (0.5 + 0.4 * ((x + z * index) as f32).sin()),
                _ => f32::from(
                    x >= 128
                        && (x - 128) / 16 + 8 * (z / 32) == index
                        && (4..12).contains(&(x % 16))
                        && (4..28).contains(&(z % 32)),
                ),
            };
            species.weight_map = Map::from_fn([256; 2], weight).ok();
            species
        });
        let mut outdoors =
            Outdoors::new(SIZE, 1, &Field::new(Terrain::new([SIDE; 2]), Vec::from_iter(species)));
        outdoors.lit(camera());
        let (stats, maps) = (outdoors.host.stats(), outdoors.host.grass.memory_bytes().maps);
        [
            stats.generated,
            stats.triangles,
            stats.commands.draws.into(),
            stats.commands.dispatches.into(),
            maps,
        ]
    };
    let is_alike = |all: &[u64], four: &[u64]| {
        all.iter().zip(four).all(|(&all, &four)| (0.99..1.1).contains(&(all as f64 / four as f64)))
    };
    let (four, blades, any) = (cost(4, &[]), cost(64, &[0]), cost(64, &[0, 1, 2, 4]));
    // A plant's own texture and meshes stay on the GPU wherever it grows, and are counted with the maps.
    assert!(
        four[0] > 1000 && is_alike(&blades, &four) && is_alike(&any[..4], &four),
        "{four:?} {blades:?} {any:?}"
    );
}

#[test]
fn a_species_keeps_to_its_own_slope_and_altitude_in_the_fields_own_space() {
    let mut scene = scene(
        "terrain = { size = [24, 8], height_range = [0, 1] }
        species = [{ density = 20, altitude = [-9, 2] }, { density = 20, altitude = [4, 99] }, { density = 20, slope = [30, 90] }]",
    );
    // Level at 0 m, a ramp of 37° from X = -4 to 4, and level at 6 m.
    rig::terrain_of(&mut scene).heightmap =
        Map::from_fn([25, 2], |x, _| 0.75 * (x as f32 - 8.0).clamp(0.0, 8.0)).ok();
    let mut rig = Rig::new(scene, [64, 64]);
    let lifted = DMat4::from_translation(100.0 * DVec3::Y).to_cols_array();
    let field = rig.grass.fields[0];
    rig.grass.renderer.move_field(field, lifted).unwrap();
    rig.look([0.0, 120.0, 20.0], [0.0, 100.0, 0.0]);
    rig.only(&[sward::demo::engine::Stage::Density]);
    let blades = rig.blades();
    for (species, [west, east]) in [[-12.0, -1.3], [1.3, 12.0], [-4.0, 4.0]].into_iter().enumerate() {
        let along = || blades.iter().filter(|blade| blade.species == species).map(|blade| blade.root.x);
        let (least, greatest) = (along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max));
        assert!(
            (least - west).abs() < 1.0 && (greatest - east).abs() < 1.0,
            "{species}: {least} to {greatest}"
        );
    }
}

#[test]
fn nothing_bends_flattens_or_cuts_what_is_rigid() {
    let changed = [true, false].map(|is_rigid| {
        let mut rig = Rig::new(
            scene(&format!(
                "terrain.size = [4, 4]\nwind.strength = 0
                species = {{ meshes = {{ generate = 'stone' }}, density = 3, height = [0.3, 0.5], rigid = {is_rigid} }}"
            )),
            [160, 90],
        );
        rig.look([0.0, 2.0, 4.0], [0.0; 3]);
        let (blades, before) = (rig.blades(), rig.picture(sward::demo::engine::Show::Coverage));
        rig.edit(|scene| (scene.grass.wind.strength, scene.grass.weather.snow) = (3.0, 1.0));
        rig.balls.others = vec![Interactor::sphere([0.0, 0.2, 0.0], 1.5)];
        rig.grass.renderer.cut(&Cut::sphere([0.0; 3], 3.0)).unwrap();
        rig.time = 0.5;
        let after = rig.blades();
        let kept = pairs(&blades, &after).iter().filter(|(a, b)| a.tip.abs_diff_eq(b.tip, 1e-3)).count();
        assert!(blades.len() > 20 && (kept == blades.len()) == is_rigid, "{kept} of {}", blades.len());
        rig::difference(&before, &rig.picture(sward::demo::engine::Show::Coverage))
    });
    assert!(changed[0] == 0.0 && changed[1] > 0.05, "{changed:?}");
}

#[test]
fn a_border_between_two_species_has_no_seam_at_a_patchs_edge() {
    let mut species = [Species::preset("meadow").unwrap(), Species::preset("meadow").unwrap()];
    for (index, species) in species.iter_mut().enumerate() {
        (species.clump_height, species.clump_color, species.dryness) = (0.0, 0.0, 0.0);
        species.weight_map = Map::from_fn([33, 2], |x, _| (index as f32 - x as f32 / 32.0).abs()).ok();
    }
    species[1].height = [0.1, 0.2];
    let mut outdoors = Outdoors::new(SIZE, 4, &Field::new(Terrain::new([32.0, 400.0]), species));
    outdoors.set_scenery(&ground(400.0, 1, |_, _| 0.0, SOIL), false);
    // Straight down, with four columns to a patch.
    let camera = [
        glam::dcamera::rh::view::look_at_mat4(30.0 * DVec3::Y, DVec3::ZERO, DVec3::NEG_Z),
        glam::dcamera::rh::proj::vulkan::orthographic(-10.0, 10.0, -20.0, 20.0, 60.0, 1.0),
    ];
    let picture: Vec<Vec4> = outdoors.lit(camera);
    let columns = Vec::from_iter((0..40).map(|part| {
        mean(picture.chunks(320).flat_map(|row| &row[8 * part..][..8]).map(|pixel| f64::from(pixel.y)))
    }));
    let step = |at: usize| (columns[at] / columns[at - 1] - 1.0).abs();
    let [across, within] =
        [true, false].map(|is_edge| mean((1..40).filter(|at| (at % 4 == 0) == is_edge).map(step)));
    assert!(across < 1.6 * within && across < 0.03, "{across}, {within}: {columns:.3?}");
}
