//! Blasts, downwashes, jets and vortices.

use glam::{DVec3, Vec3};
use sward::demo::engine::Show;
use sward::{Flow, Texture, WindSource};

use crate::interaction::lean;
use crate::kinds::EVERY_KIND;
use crate::probe::Blade;
use crate::rig::*;
use crate::visibility::assert_culling_is_invisible;

const STILL: &str = "wind = { strength = 0, flutter = 0 }\nspecies = { density = 20, height = [0.6, 0.6], tilt = [0, 0], bend = [0, 0] }";

fn source(flow: Flow, offset: [f64; 3], radius: f32) -> WindSource {
    WindSource::new(flow, (FAR_CORNER + DVec3::from(offset)).into(), radius, 1000.0)
}

/// Each blade within 8 m, with its root from the corner.
fn blown(rig: &mut Rig, seconds: f64) -> Vec<(DVec3, Blade)> {
    rig.time = 1000.0 + seconds;
    rig.blades()
        .into_iter()
        .map(|blade| (blade.root - FAR_CORNER, blade))
        .filter(|(at, _)| at.length() < 8.0)
        .collect()
}

#[test]
fn a_blasts_ring_runs_outward_and_leaves_the_grass_standing() {
    let mut rig = far_tiles(STILL);
    rig.play.sources = vec![source(Flow::Blast, [0.0, 0.3, 0.0], 7.0)];
    let fronts = [-0.1, 0.15, 0.3, 0.5, 3.0].map(|seconds| {
        let flat =
            Vec::from_iter(blown(&mut rig, seconds).into_iter().filter(|(_, blade)| lean(blade) > 45.0));
        assert!(
            flat.iter()
                .all(|(at, blade)| at.length() < 1.0 || blade.tip.with_y(0.0).angle_between(*at) < 0.1)
        );
        flat.iter().map(|(at, _)| at.length()).fold(0.0, f64::max)
    });
    assert!(
        fronts[0] == 0.0 && 1.0 < fronts[1] && fronts[1] + 1.0 < fronts[2] && fronts[2] + 1.0 < fronts[3],
        "{fronts:?}"
    );
    assert!(blown(&mut rig, 3.0).iter().all(|(_, blade)| lean(blade) < 0.5));
}

#[test]
fn a_downwash_spreads_a_jet_is_narrow_and_a_vortex_turns() {
    let mut rig = far_tiles(STILL);
    let mut check = |source: WindSource, expected: fn(DVec3) -> Option<DVec3>| {
        rig.play.sources = vec![source];
        let blades = blown(&mut rig, 2.0);
        let known = Vec::from_iter(blades.iter().filter_map(|(at, blade)| Some((expected(*at)?, blade))));
        assert!(known.iter().filter(|(way, _)| *way != DVec3::ZERO).count() > 20);
        for (way, blade) in known {
            let is_right = match way {
                DVec3::ZERO => lean(blade) < 0.5,
                _ => lean(blade) > 20.0 && blade.tip.with_y(0.0).angle_between(way) < 0.45,
            };
            assert!(is_right, "{way}: {blade:?}");
        }
    };
    check(source(Flow::Downwash, [0.0, 4.0, 0.0], 6.0), |at| match at.length() {
        1.0..3.5 => Some(at),
        metres => (metres > 6.0).then_some(DVec3::ZERO),
    });
    check(source(Flow::Jet, [-4.0, 0.3, 0.0], 10.0), |at| match at.z.abs() {
        ..0.4 if (-3.5..1.0).contains(&at.x) => Some(DVec3::X),
        aside => (aside > 3.6 || at.x < -4.6).then_some(DVec3::ZERO),
    });
    check(source(Flow::Vortex, [0.0; 3], 6.0), |at| match at.length() {
        1.0..3.5 => Some(DVec3::Y.cross(at)),
        metres => (metres > 6.0).then_some(DVec3::ZERO),
    });
}

#[test]
fn shaders_and_the_cpu_have_the_same_wind_from_128_sources_with_gusts_and_a_map() {
    let mut rig = far_tiles(
        "wind = { strength = 2, direction = 70, map_size = 9, map_scroll = [1, 2] }\nspecies.density = 10",
    );
    let mut random = fastrand::Rng::with_seed(8);
    let texels = Vec::from_iter((0..16).map(|_| [(); 4].map(|()| random.u8(..))));
    rig.paint(|scene| scene.grass.wind.map = Texture::new([4, 4], &texels).ok());
    let flows = [Flow::Blast, Flow::Downwash, Flow::Jet, Flow::Vortex];
    let near = (0..128).map(|index| {
        let mut one = source(
            flows[index % 4],
            [(index % 12) as f64 - 6.0, 0.2, (index / 12) as f64 - 5.0],
            0.7 + random.f32(),
        );
        one.direction = [(); 3].map(|()| random.f32() - 0.5);
        (one.time, one.duration) = (one.time + 0.5 * random.f64(), if index % 3 == 0 { 0.3 } else { 0.0 });
        one
    });
    rig.play.sources =
        (0..200).map(|index| source(Flow::Vortex, [300.0, 0.0, index.into()], 5.0)).chain(near).collect();
    let blades = blown(&mut rig, 0.7);
    let on_cpu = |blade: &Blade| Vec3::from(rig.grass.renderer.wind_at(blade.root.into()));
    let worst = blades.iter().map(|(_, blade)| blade.wind.distance(on_cpu(blade))).fold(0.0, f32::max);
    assert!(worst < 0.05, "{worst}");
    assert!(
        blades.iter().filter(|(_, blade)| blade.wind.y.abs() > 0.3).count() > 200,
        "only sources blow upward"
    );

    let (before, moved) = (on_cpu(&blades[0].1), blades[0].1.root - FAR_CORNER);
    rig.grass.renderer.shift_origin(FAR_CORNER.into()).unwrap();
    assert!(Vec3::from(rig.grass.renderer.wind_at(moved.into())).distance(before) < 1e-3);
    assert_eq!(rig.grass.renderer.wind_at([f64::NAN; 3]), [0.0; 3]);
}

#[test]
fn every_kind_and_its_shadow_is_blown_and_culling_stays_invisible_under_the_strongest_blast() {
    let mut rig = Rig::new(scene(""), [211, 133]);
    for species in EVERY_KIND {
        let ground = "terrain.size = [14, 14]\nprop = [{ points = [[0, 1]] }]\nrender.shadows = true\nwind.strength = 0";
        rig.load(scene(&format!("{ground}\nspecies = {{ {species} }}"))).unwrap();
        rig.look([0.3, 1.2, 4.0], [0.0, 0.3, 0.0]);
        rig.play.sources = vec![WindSource::new(Flow::Blast, [1.0, 0.5, 0.0], 12.0, 1.0)];
        rig.play.sources[0].strength = 100.0;
        rig.time = 0.0;
        let calm = rig.picture(Show::Normals);
        rig.time = 1.35;
        assert!(difference(&calm, &rig.picture(Show::Normals)) > 0.05, "{species}");
        assert_culling_is_invisible(&mut rig);
        if !species.contains("shell") {
            let casters = rig.blades_of(1, 0, 0);
            let near = casters.iter().filter(|blade| (1.0..3.0).contains(&blade.root.distance(DVec3::X)));
            assert!(mean(near.map(lean)) > 60.0, "{species}");
        }
    }
}

#[test]
fn a_bad_source_is_named_and_changes_nothing() {
    let mut rig = far_tiles(STILL);
    let mut bad = WindSource::default();
    bad.time = f64::NAN;
    let error = rig.grass.renderer.set_wind_sources(&[WindSource::default(), bad]).unwrap_err();
    assert!(error.to_string().starts_with("wind_sources[1].time"), "{error}");
}
