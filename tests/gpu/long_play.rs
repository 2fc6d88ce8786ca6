//! Cuts and trails hold through a long game: many of them, on many levels, under any clock.

use glam::{DVec2, DVec3, Vec3Swizzles};
use sward::demo::engine::Show;
use sward::{Cut, Field, Interactor, Mesh, MeshSurface, Renderer, Species, Terrain};

use crate::bare_host::{Config, Host, small_field};
use crate::interaction::{crossing, lawn, lean, play};
use crate::rig::*;

pub fn cut_to(center: DVec3, radius: f32, height: f32) -> Cut {
    let mut cut = Cut::sphere(center.into(), radius);
    cut.height = height;
    cut
}

/// In centimetres.
pub fn height_at(grass: &Renderer, at: DVec3) -> f32 {
    (100.0 * grass.cover_at(at.into()).unwrap().height).round()
}

/// Squares of 6 m, each by its center and two of its sides, as one mesh.
pub fn squares(each: &[[DVec3; 3]]) -> Mesh {
    let corners = |&[center, across, down]: &[DVec3; 3]| {
        [[-3.0, -3.0], [-3.0, 3.0], [3.0, 3.0], [3.0, -3.0]]
            .map(|[x, z]| (center + across * x + down * z).as_vec3().into())
    };
    let indices =
        (0..each.len() as u32).flat_map(|square| [0, 1, 2, 0, 2, 3].map(|corner| 4 * square + corner));
    Mesh::new(&Vec::from_iter(each.iter().flat_map(corners)), &Vec::from_iter(indices)).unwrap()
}

#[test]
fn a_million_swings_are_all_kept_and_saved_compactly_and_each_shows_at_once_wherever_the_camera_goes() {
    let toml = "terrain.size = [4000, 4000]\nwind.strength = 0\nquality.range = 12\nspecies = { density = 30, height = [0.6, 0.7] }";
    let mut rig = Rig::new(scene(toml), [96, 96]);
    // One in each square of 4 m, so that none touches another.
    let mut random = fastrand::Rng::with_seed(1);
    let jitter = Vec::from_iter((0..1_000_000).map(|_| DVec2::new(random.f64(), random.f64()) - 0.5));
    let place = |cell: DVec2| 4.0 * cell - 1998.0 + jitter[(cell.y * 1000.0 + cell.x) as usize];
    let swing =
        |index: u32| place(DVec2::new((index % 1000).into(), (index / 1000).into())).extend(0.0).xzy();
    (0..1_000_000)
        .for_each(|index| _ = rig.grass.renderer.cut(&Cut::sphere(swing(index).into(), 1.0)).unwrap());
    let (saved, memory) = (rig.grass.renderer.save_cuts(), rig.grass.renderer.cut_bytes());
    println!("{memory} bytes, and {} saved", saved.len());
    assert!(memory < 130_000_000 && saved.len() < 100_000_000);

    for is_restored in [false, true] {
        if is_restored {
            rig.grass.renderer.restore_cuts(&saved).unwrap();
        }
        assert!(
            (0..1_000_000).step_by(997).all(|index| height_at(&rig.grass.renderer, swing(index)) == 10.0)
        );
        for index in [0, 499_500, 999_999] {
            rig.look((swing(index) + DVec3::new(0.0, 5.0, 1.0)).into(), swing(index).into());
            rig.offscreen.draw(0.0).unwrap();
            let blades = rig.blades();
            let from_swing = |root: DVec3| root.xz().distance(place(((root.xz() + 2000.0) / 4.0).floor()));
            assert!(blades.len() > 200);
            assert!(blades.iter().all(|blade| (from_swing(blade.root) - 1.0).abs() < 0.2
                || (blade.length < 0.11) == (from_swing(blade.root) < 1.0)));
        }
    }
}

#[test]
fn from_high_above_the_far_ground_shows_far_more_cuts_than_the_gpu_has_room_for() {
    let toml = "terrain.size = [600, 600]\nlighting.fog_density = 0\ncamera = { position = [0, 700, 0.1], target = [0, 0, 0], fov_degrees = 45 }";
    let mut rig = Rig::new(scene(toml), [128, 128]);
    let whole = rig.hdr(Show::Lit);
    let centers = Vec::from_iter(
        (0..25).map(|index| 100.0 * DVec3::new(f64::from(index % 5 - 2), 0.0, f64::from(index / 5 - 2))),
    );
    for &center in &centers {
        let mut cut = cut_to(center, 25.0, 0.1);
        (cut.scorch, cut.glow) = (1.0, 0.0);
        rig.grass.renderer.cut(&cut).unwrap();
    }
    let (burnt, projection) = (rig.hdr(Show::Lit), rig.projection());
    let darkening = |point: DVec3| {
        let pixel = projection.on_screen(point).map(|at| at.y as usize * 128 + at.x as usize).unwrap();
        burnt[pixel].y / whole[pixel].y
    };
    for center in centers {
        let [inside, outside] = [17.0, 34.0].map(|metres| darkening(center + DVec3::X * metres));
        assert!(inside < 0.6 && outside > 0.97, "{center}: {inside}, {outside}");
    }
}

#[test]
fn three_storeys_keep_their_own_heights_as_three_fields_and_as_one_mesh() {
    let storeys = [0.0, 3.0, 6.0].map(|height| DVec3::Y * height);
    for is_one_mesh in [false, true] {
        let mut rig = lawn("terrain.size = [6, 6]");
        rig.edit(|scene| {
            let mut fields = Vec::from_iter(storeys.map(|_| scene.grass.fields[0].clone()));
            fields.iter_mut().zip(storeys).for_each(|(field, storey)| field.position = storey.into());
            if is_one_mesh {
                fields[0].field.surface =
                    MeshSurface::new(squares(&storeys.map(|storey| [storey, DVec3::X, DVec3::Z]))).into();
                fields.truncate(1);
            }
            scene.grass.fields = fields;
        });
        _ = [(0, 0.1), (2, 0.3)]
            .map(|(storey, height)| rig.grass.renderer.cut(&cut_to(storeys[storey], 1.0, height)).unwrap());
        assert_eq!(storeys.map(|storey| height_at(&rig.grass.renderer, storey)), [10.0, 60.0, 30.0]);
        let blades = Vec::from_iter((0..rig.grass.fields.len()).flat_map(|field| rig.blades_of(0, field, 0)));
        for (storey, expected) in storeys.into_iter().zip([0.095, 0.6, 0.285]) {
            assert_near(
                mean(
                    blades.iter().filter(|blade| blade.root.distance(storey) < 0.7).map(|blade| blade.length),
                ),
                expected,
                0.04,
            );
        }
    }
}

#[test]
fn a_wide_miss_high_in_the_air_lends_nothing_to_a_later_cut_even_where_the_ground_is_not_yet_known() {
    let meadow = "wind.strength = 0\nspecies = { density = 40, height = [0.6, 1] }";
    // The tiles arrive with the first frame, after both.
    for (mut rig, center) in [(lawn("terrain.size = [9, 9]"), DVec3::ZERO), (far_tiles(meadow), FAR_CORNER)] {
        assert!(rig.grass.renderer.cut(&cut_to(center + 30.0 * DVec3::Y, 3.5, 0.02)).unwrap().is_empty());
        rig.grass.renderer.cut(&cut_to(center, 2.0, 0.3)).unwrap();
        rig.counts();
        let near = center + DVec3::new(0.7, 0.0, 0.7);
        assert_eq!(height_at(&rig.grass.renderer, near), 30.0);
        assert_near(
            mean(
                rig.blades().iter().filter(|blade| blade.root.distance(near) < 0.5).map(|blade| blade.length),
            ),
            0.285,
            0.04,
        );
    }
}

#[test]
fn a_cut_that_reaches_only_the_tall_plants_does_not_lend_its_height_to_one_that_reaches_all() {
    let species = "species = [{ density = 40, height = [0.5, 0.5] }, { density = 40, height = [1.5, 1.5] }]";
    let mut rig = Rig::new(scene(&format!("terrain.size = [2, 2]\nwind.strength = 0\n{species}")), [64, 64]);
    rig.only(&[]);
    for cut in [cut_to(4.0 * DVec3::Y, 3.0, 0.05), cut_to(DVec3::ZERO, 3.0, 0.3)] {
        rig.grass.renderer.cut(&cut).unwrap();
    }
    let blades = rig.blades();
    for (species, expected) in [(0, 0.285), (1, 0.0475)] {
        assert_near(
            mean(blades.iter().filter(|blade| blade.species == species).map(|blade| blade.length)),
            expected,
            0.05,
        );
    }
}

#[test]
fn a_save_finds_its_fields_after_a_shift_of_the_origin_in_any_order_and_wherever_they_have_sailed() {
    let deck =
        Field::new(MeshSurface::new(squares(&[[DVec3::ZERO, DVec3::X, DVec3::Z]])), [Species::default()]);
    let shore = Field::new(Terrain::new([24.0; 2]), [Species::default()]);
    let mut host = Host::new(Config::default(), &small_field());
    let add = |grass: &mut Renderer, field: &Field, at: DVec3| {
        let id = grass.add_field(field).unwrap();
        grass.move_field(id, glam::DMat4::from_translation(at).to_cols_array()).unwrap();
        id
    };
    // Three that are alike, in a row, and a ship.
    let places = [0.0, 24.0, 48.0, 100.0].map(|x| DVec3::new(5000.0 + x, 0.0, 0.0));
    let fields = [&shore, &shore, &shore, &deck];
    let mut ids =
        Vec::from_iter(fields.iter().zip(places).map(|(field, at)| add(&mut host.grass, field, at)));
    let shift = DVec3::new(24.0, 0.0, 0.0);
    host.grass.shift_origin(shift.into()).unwrap();
    _ = [(1, 0.05), (2, 0.15), (3, 0.2)]
        .map(|(index, height)| host.grass.cut(&cut_to(places[index] - shift, 1.0, height)).unwrap());
    let saved = host.grass.save_cuts();
    let heights = |grass: &Renderer, places: [DVec3; 4]| places.map(|at| height_at(grass, at).min(21.0));

    // A field that is streamed out and in again.
    host.grass.remove_field(ids[1]).unwrap();
    let stranger = add(&mut host.grass, &shore, 900.0 * DVec3::Z);
    host.usual_picture();
    ids[1] = add(&mut host.grass, &shore, places[1] - shift);
    assert_eq!(heights(&host.grass, places.map(|at| at - shift)), [21.0, 5.0, 15.0, 20.0]);
    assert!(height_at(&host.grass, 900.0 * DVec3::Z) > 21.0);
    host.grass.remove_field(stranger).unwrap();

    for (offset, restores_first) in [(DVec3::ZERO, false), (shift, false), (shift, true)] {
        let mut grass = crate::bare_host::renderer(&host.context, &host.spy.0, &Config::default()).unwrap();
        let mut places = places.map(|at| at - offset);
        places[3].z += 777.0;
        if restores_first {
            grass.restore_cuts(&saved).unwrap();
            let again = grass.save_cuts();
            grass.restore_cuts(&again).unwrap();
        }
        _ = [3, 2, 0, 1].map(|index| add(&mut grass, fields[index], places[index]));
        if !restores_first {
            grass.restore_cuts(&saved).unwrap();
        }
        assert_eq!(heights(&grass, places), [21.0, 5.0, 15.0, 20.0], "{offset}, {restores_first}");
    }
}

#[test]
fn the_cuts_of_the_first_format_wait_for_their_fields_and_outlast_another_save() {
    let host = Host::new(Config::default(), &small_field());
    let mut grass = crate::bare_host::renderer(&host.context, &host.spy.0, &Config::default()).unwrap();
    grass.restore_cuts(include_bytes!("../released/0.1.1/cuts.bin")).unwrap();
    grass.restore_cuts(&grass.save_cuts()).unwrap();
    let deck = MeshSurface::new(squares(&[[DVec3::new(-1.0, 0.0, 1.0), DVec3::X, DVec3::Z]]));
    for field in [small_field(), Field::new(deck, [Species::default()])] {
        let id = grass.add_field(&field).unwrap();
        assert_eq!(
            [[-3.0, 0.0, 2.0], [1.9, 0.0, -1.0]].map(|at| grass.cover_at(at).unwrap().height),
            [0.125, 0.15625]
        );
        grass.remove_field(id).unwrap();
    }
}

#[test]
fn a_clock_that_goes_back_and_forth_regrows_nothing_and_what_has_regrown_or_cooled_stays_so() {
    let mut rig = lawn("terrain.size = [8, 4]");
    let [mut regrowing, mut burnt] = [-1.0, 1.0].map(|x| cut_to(x * DVec3::X, 0.8, 0.1));
    (regrowing.regrow, burnt.scorch) = (100.0, 1.0);
    rig.counts();
    _ = [regrowing, burnt].map(|cut| rig.grass.renderer.cut(&cut).unwrap());
    for time in [[0.0, 0.5].repeat(10), [0.0, 20.0].repeat(10)].concat() {
        play(&mut rig, 0.0, 1.0, |_| Vec::new());
        rig.time = time;
    }
    rig.counts();
    assert_eq!(height_at(&rig.grass.renderer, -DVec3::X), 20.0);
    // When 32 bits of milliseconds have come round.
    rig.time = 4_294_967.296 + 1.0;
    let blades = rig.blades();
    assert!(blades.iter().all(|blade| blade.glow == 0.0 && (blade.root.x > 0.0 || blade.length > 0.55)));
    assert!(blades.iter().any(|blade| blade.length < 0.11));
}

fn trampled(rig: &mut Rig, near: DVec3) -> usize {
    rig.blades().iter().filter(|blade| blade.root.distance(near) < 8.0 && lean(blade) > 20.0).count()
}

#[test]
fn no_trail_comes_back_after_a_restart_a_teleport_or_a_clearing_of_play_and_a_save_has_those_that_show() {
    let mut rig = lawn("terrain.size = [9000, 8]\nquality.range = 12");
    rig.time = 100.0;
    play(&mut rig, 0.5, 30.0, crossing(DVec3::ZERO, 4.0, 0.4));
    let (made, saved) = (rig.blades(), rig.grass.renderer.save_cuts());
    assert!(trampled(&mut rig, DVec3::ZERO) > 100);

    let (home, far) = (rig.scene.camera, DVec3::new(4096.0, 0.0, 0.0));
    rig.look((far + DVec3::new(0.0, 6.0, 6.0)).into(), far.into());
    assert_eq!(trampled(&mut rig, far), 0);
    rig.scene.camera = home;
    for time in [0.0, 100.5] {
        rig.time = time;
        assert_eq!(trampled(&mut rig, DVec3::ZERO), 0);
    }

    rig.grass.renderer.restore_cuts(&saved).unwrap();
    rig.time += 50.0;
    let restored = rig.blades();
    assert!(crate::probe::pairs(&made, &restored).iter().all(|(a, b)| a.tip.distance(b.tip) < 0.03));
    rig.grass.renderer.clear_play();
    assert_eq!(trampled(&mut rig, DVec3::ZERO), 0);
}

#[test]
fn a_trail_is_the_same_whoever_walks_elsewhere_and_whatever_grows_there() {
    let mut rig = lawn("terrain.size = [600, 8]\nquality.range = 12");
    let (home, away) = (rig.scene.camera, DVec3::new(192.0, 0.0, 0.0));
    let walk = |rig: &mut Rig, other: &dyn Fn(f64) -> Vec<Interactor>| {
        rig.time += 100.0;
        play(rig, 0.5, 30.0, crossing(DVec3::ZERO, 4.0, 0.4));
        rig.look((away + 6.0 * DVec3::Y + DVec3::Z).into(), away.into());
        play(rig, 0.2, 30.0, other);
        (rig.scene.camera, rig.balls.others) = (home, Vec::new());
        trampled(rig, DVec3::ZERO)
    };
    rig.counts();
    let alone = walk(&mut rig, &|_| Vec::new());
    assert!(alone > 100);
    assert_eq!(walk(&mut rig, &crossing(away, 6.0, 0.2)), alone);

    // A crowd whose trails the GPU has no room for.
    let crowd = |_| {
        Vec::from_iter(
            (0..40).map(|index| Interactor::sphere([100.0 + 4.0 * f64::from(index), 0.0, 0.0], 60.0)),
        )
    };
    rig.edit(|scene| terrain_of(scene).size[1] = 200.0);
    let alone = walk(&mut rig, &|_| Vec::new());
    rig.time += 100.0;
    play(&mut rig, 0.5, 30.0, crossing(DVec3::ZERO, 4.0, 0.4));
    play(&mut rig, 0.2, 5.0, crowd);
    rig.balls.others.clear();
    assert_eq!(trampled(&mut rig, DVec3::ZERO), alone);

    rig.edit(|scene| {
        let mut far = scene.grass.fields[0].clone();
        (far.position[0], far.field.species[0].height, far.field.species[0].recovery) =
            (5000.0, [0.03; 2], 600.0);
        scene.grass.fields.push(far);
    });
    assert_eq!(walk(&mut rig, &|_| Vec::new()), alone);
}
