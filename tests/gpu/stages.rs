//! Each culling stage alone, against a calculation on the CPU.

use glam::{DVec2, DVec3};
use sward::Map;

use crate::probe::{Blade, ByRoot, pairs};
use crate::rig::*;
use sward::demo::engine::Stage;

const SMALL: &str = "terrain = { size = [40, 40], height_range = [0, 4] }\nspecies = { density = 25 }";

fn every_blade(rig: &mut Rig) -> Vec<Blade> {
    rig.only(&[]);
    rig.blades()
}

#[test]
fn with_every_stage_off_each_square_metre_has_its_blades() {
    let mut rig =
        Rig::new(scene("terrain.size = [21, 13.5]\nspecies = { density = 80, clump_pull = 0 }"), [64, 64]);
    let blades = every_blade(&mut rig);
    assert_eq!(blades.len(), 21 * 80 * 27 / 2);
    assert_eq!(rig.stats().culled, Default::default());
    // Random placement would put 80 +- 9 in a square; a progressive order does far better.
    for (x, z) in (0..21).flat_map(|x| (0..13).map(move |z| (f64::from(x) - 10.5, f64::from(z) - 6.75))) {
        let inside = blades
            .iter()
            .filter(|b| (x..x + 1.0).contains(&b.root.x) && (z..z + 1.0).contains(&b.root.z))
            .count();
        assert!(inside.abs_diff(80) <= 7, "{inside} blades at {x}, {z}");
    }
}

#[test]
fn a_half_grey_mask_gives_half_the_blades() {
    let mut rig = Rig::new(scene(""), [1280, 720]);
    let full = rig.counts();
    rig.edit(|scene| terrain_of(scene).density_map = Map::from_fn([7, 3], |_, _| 0.5).ok());
    let half = rig.counts();
    assert_near(half.drawn as f64, full.drawn as f64 / 2.0, 0.02);
    assert_near(half.culled.density as f64, 500_000.0, 0.01);
}

#[test]
fn the_density_stage_keeps_what_the_map_integrates_to() {
    let mut random = fastrand::Rng::with_seed(3);
    let map = Map::from_fn([11, 6], |column, _| if column < 3 { 0.0 } else { random.f32() }).unwrap();
    let mut rig = Rig::new(scene(SMALL), [64, 64]);
    rig.edit(|scene| {
        terrain_of(scene).density_map = Some(map.clone());
        species_of(scene).density = 100.0;
    });
    let all = every_blade(&mut rig);
    rig.only(&[Stage::Density]);
    let kept = rig.blades();

    let values = map.to_vec();
    let density = |root: DVec3| {
        let [x, z] = [(root.x, 11.0), (root.z, 6.0)]
            .map(|(at, texels)| ((at / 40.0 + 0.5) * texels - 0.5).clamp(0.0, texels - 1.0));
        let weight = |index: usize| {
            (1.0 - (x - (index % 11) as f64).abs()).max(0.0)
                * (1.0 - (z - (index / 11) as f64).abs()).max(0.0)
        };
        values.iter().enumerate().map(|(index, &value)| f64::from(value) * weight(index)).sum::<f64>()
    };
    let existing = ByRoot::new(&all);
    assert!(kept.iter().all(|blade| existing.has(blade.root) && density(blade.root) > 0.0));
    for square in 0..16 {
        let is_inside = |blade: &&Blade| {
            ((blade.root.x + 20.0) / 10.0) as u32 + 4 * ((blade.root.z + 20.0) / 10.0) as u32 == square
        };
        let expected: f64 = all.iter().filter(is_inside).map(|blade| density(blade.root)).sum();
        let found = kept.iter().filter(is_inside).count() as f64;
        assert!(
            (found - expected).abs() < 15.0 + 0.015 * expected,
            "square {square}: {found}, not {expected}"
        );
    }
    assert_eq!(rig.stats().culled.density as usize, all.len() - kept.len());
}

#[test]
fn the_frustum_stage_keeps_the_blades_in_view_and_few_others() {
    let mut rig = Rig::new(scene(SMALL), [333, 217]);
    rig.look([3.0, 1.2, 5.0], [-9.0, -2.0, -7.0]);
    let all = every_blade(&mut rig);
    rig.only(&[Stage::Frustum]);
    let kept = rig.blades();

    let (projection, survivors) = (rig.projection(), ByRoot::new(&kept));
    let in_view: Vec<_> = all
        .iter()
        .filter(|blade| blade.corners.iter().any(|&corner| projection.on_screen(corner).is_some()))
        .collect();
    assert!(in_view.iter().all(|blade| survivors.has(blade.root)));
    assert!(in_view.len() > 5000 && kept.len() < all.len() / 2);
    assert_near(kept.len() as f64, in_view.len() as f64, 0.02);
    assert_eq!(rig.stats().culled.frustum as usize, all.len() - kept.len());
}

#[test]
fn the_occlusion_stage_keeps_every_blade_that_shows_and_drops_most_of_the_rest() {
    let mut rig = Rig::new(scene(SMALL), [333, 217]);
    rig.edit(|scene| terrain_of(scene).heightmap = Some(ridge()));
    rig.look([0.0, 2.0, 19.0], [0.0, 2.0, 0.0]);
    rig.only(&[Stage::Frustum]);
    let (all, depth) = (rig.blades(), rig.host_depth());
    rig.only(&[Stage::Frustum, Stage::Occlusion]);
    let kept = rig.blades();

    let (projection, survivors) = (rig.projection(), ByRoot::new(&kept));
    let corner_shows = |&corner: &DVec3| {
        projection
            .on_screen(corner)
            .is_some_and(|at| at.z > depth[at.y as usize * 333 + at.x as usize].into())
    };
    let (shown, hidden): (Vec<&Blade>, Vec<&Blade>) =
        all.iter().partition(|blade| blade.corners.iter().any(corner_shows));
    assert!(shown.iter().all(|blade| survivors.has(blade.root)));
    let dropped = hidden.iter().filter(|blade| !survivors.has(blade.root)).count();
    assert!(hidden.len() > 10_000 && dropped * 10 > hidden.len() * 8, "{dropped} of {}", hidden.len());
    assert_eq!(rig.stats().drawn as usize, kept.len());
}

#[test]
fn the_distance_stage_thins_by_pixels_and_keeps_survivors_fine() {
    let mut rig = Rig::new(
        scene("terrain.size = [64, 108]\nspecies = { density = 60, width = [0.02, 0.02], clump_pull = 0 }"),
        [320, 720],
    );
    rig.look([0.0, 1.7, 0.0], [0.0, 1.0, -9.0]);
    rig.only(&[Stage::Distance]);
    let blades = rig.blades();
    rig.only(&[]);
    let all = rig.blades();

    let eye = rig.scene.camera.eye();
    // Toward the field's sides, blades would stand against the sky.
    let is_in = |blade: &Blade, ring: std::ops::Range<f64>| {
        2.0 * blade.root.x.abs() < blade.root.z.abs() && ring.contains(&blade.root.with_y(0.0).length())
    };
    let mut densities = Vec::new();
    for inner in (0..40).step_by(5).map(f64::from) {
        let is_in_ring = |blade: &&Blade| is_in(blade, inner..inner + 5.0);
        let ring: Vec<_> = blades.iter().filter(is_in_ring).collect();
        densities.push(ring.len() as f64 / all.iter().filter(is_in_ring).count() as f64);
        let pixels = |blade: &Blade, metres: f64| metres * 623.6 / blade.root.distance(eye);
        let added = ring.iter().map(|blade| pixels(blade, blade.width - 0.02)).fold(0.0, f64::max);
        let coverage = ring.iter().map(|blade| blade.width * blade.length).sum::<f64>()
            / all.iter().filter(is_in_ring).map(|blade| 0.02 * blade.length).sum::<f64>();
        assert!(
            added <= 1.01 && coverage <= 1.1,
            "{added} pixels wider, {coverage} of the area from {inner} m"
        );
    }
    // All are kept at the feet, and then ever fewer, with no step.
    assert!(densities[0] > 0.97 && densities[7] < 0.25, "{densities:?}");
    assert!(densities.windows(2).all(|pair| pair[1] <= pair[0] && pair[1] > 0.4 * pair[0]), "{densities:?}");

    // It goes by pixels: twice the lines at twice the distance keep the same share.
    let kept = |scale: f64| {
        let mut rig = Rig::new(rig.scene.clone(), [160, 360].map(|side| side * scale as u32));
        rig.look([0.0, 1.7 * scale, 0.0], [0.0, scale, -9.0 * scale]);
        rig.only(&[Stage::Distance]);
        rig.blades().iter().filter(|blade| is_in(blade, 10.0 * scale..18.0 * scale)).count() as f64
    };
    assert_near(kept(2.0) / 4.0, kept(1.0), 0.03);
}

#[test]
fn more_are_kept_where_they_stand_against_the_sky() {
    let [before_ground, before_sky] = [200, 80].map(|side| {
        let mut rig = Rig::new(scene(&format!("terrain.size = [{side}, {side}]")), [320, 720]);
        rig.look([0.0, 1.7, 0.0], [0.0, 1.0, -9.0]);
        let blades = rig.blades();
        [10.0..20.0, 36.0..39.0]
            .map(|band| blades.iter().filter(|blade| band.contains(&-blade.root.z)).count() as f64)
    });
    assert_near(before_sky[0], before_ground[0], 0.05);
    assert!(before_sky[1] > 2.0 * before_ground[1], "{before_sky:?}, {before_ground:?}");
}

#[test]
fn far_blades_that_are_seen_edge_on_are_fewer_and_wider_and_no_others() {
    let combed = "density = 60, width = [0.02, 0.02], facing = [90, 90], tilt = [0, 0], bend = [0.2, 0.2]";
    let toml = format!("terrain.size = [8, 8]\nwind.strength = 0\nspecies = {{ {combed} }}");
    let mut rig = Rig::new(scene(&toml), [320, 720]);
    // The shares that are left of their number, and of the area that they show.
    let mut seen_from = |metres: f64, degrees: f64| {
        let eye = metres * DVec3::new(degrees.to_radians().sin(), 0.0, degrees.to_radians().cos()) + DVec3::Y;
        rig.look(eye.into(), [0.0; 3]);
        let [all, left] = [&[Stage::Distance][..], &[Stage::Distance, Stage::Lod]].map(|stages| {
            rig.only(stages);
            let blades = rig.blades();
            let shown = |blade: &Blade| blade.side.cross(DVec3::Y).dot((eye - blade.root).normalize()).abs();
            DVec2::new(blades.len() as f64, blades.iter().map(|blade| blade.width * shown(blade)).sum())
        });
        left / all
    };
    let mut far = [0.0, 90.0].map(|degrees| seen_from(40.0, degrees + 7.0));
    far.sort_by(|a, b| a.x.total_cmp(&b.x));
    let [edge_on, face_on] = far;
    assert!(edge_on.x < 0.5 && (1.5 * edge_on.x..1.1).contains(&edge_on.y), "{edge_on}");
    assert!(face_on.x == 1.0 && (face_on.y - 1.0).abs() < 0.03, "{face_on}");
    assert!([0.0, 90.0].iter().all(|&degrees| seen_from(0.1, degrees).x == 1.0));
}

#[test]
fn thinning_drops_the_shortest_blades_and_leaves_the_rest_their_height() {
    let toml = "terrain.size = [40, 40]\nspecies = { density = 60, height = [0.2, 1], clump_height = 0, age_height = 0 }";
    let mut rig = Rig::new(scene(toml), [160, 360]);
    rig.look([0.0, 1.7, 19.0], [0.0, 1.0, 0.0]);
    let all = every_blade(&mut rig);
    assert_near(mean(all.iter().map(|blade| blade.length)), 0.6, 0.01);
    rig.only(&[Stage::Distance]);
    let kept = rig.blades();
    for (before, after) in pairs(&all, &kept) {
        assert_near(after.length, before.length, 0.002);
    }

    let is_far = |blade: &&Blade| blade.root.z < 0.0;
    let share = kept.iter().filter(is_far).count() as f64 / all.iter().filter(is_far).count() as f64;
    let shortest = kept.iter().filter(is_far).map(|blade| blade.length).fold(1.0, f64::min);
    assert!((0.01..0.15).contains(&share) && shortest > 0.8, "{share} are kept, down to {shortest} m");
}

#[test]
fn the_lod_follows_size_on_screen() {
    let mut rig = Rig::new(scene(SMALL), [320, 720]);
    rig.look([0.0, 1.7, 19.0], [0.0, 1.0, 0.0]);
    for fov_degrees in [60.0, 45.0] {
        rig.scene.camera.fov_degrees = fov_degrees;
        let blades = rig.blades();
        for blade in &blades {
            let distance = blade.root.distance(rig.scene.camera.eye());
            let lod_at = |distance: f64| {
                let pixels = 360.0 / (0.5 * fov_degrees).to_radians().tan() / distance.max(1e-3);
                usize::from(pixels <= 110.0) + usize::from(pixels <= 26.0)
            };
            // A whole patch takes the LOD of its nearest corner.
            assert!((lod_at(distance - 3.6)..=lod_at(distance)).contains(&blade.lod));
        }
        let stats = rig.stats();
        let [fine, medium, coarse] = stats.drawn_by_lod;
        assert!(fine > 0 && medium > 0 && coarse > 0);
        assert_eq!(stats.triangles, blades.iter().map(|blade| blade.triangles).sum::<u64>());
    }
}

#[test]
fn the_field_scene_draws_a_million_blades_within_its_limits() {
    let mut rig = Rig::new(sward::demo::scene::Scene::open("field".as_ref(), &[]).unwrap(), [1280, 720]);
    // The first frame's budget is a guess.
    rig.counts();
    let stats = rig.counts();
    assert_eq!((stats.candidates, stats.dropped), (1_000_000, 0));
    assert!(stats.drawn <= 150_000);
    assert!(rig.grass.renderer.memory_bytes().grass <= 16_000_000);
}

#[test]
fn the_counters_add_up_past_four_billion_candidates() {
    let stats = Rig::new(scene("terrain.size = [400, 400]\nspecies.density = 100000"), [64, 64]).counts();
    assert!(stats.candidates > 1 << 32 && stats.drawn > 0);
}
