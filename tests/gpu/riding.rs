//! Cuts and trails lie on the ground that they were made on, whichever way that faces or moves.

use glam::{DQuat, DVec3};
use sward::{Interactor, MeshSurface};

use crate::interaction::{lawn, play};
use crate::long_play::{cut_to, height_at, squares};
use crate::probe::Blade;
use crate::rig::*;

/// Its angle from the way that it grows, in degrees.
fn lean(blade: &Blade, up: DVec3) -> f64 {
    blade.tip.angle_between(up).to_degrees()
}

#[test]
fn on_a_deck_that_sails_and_turns_a_cut_and_a_trail_stay_put_and_a_sailor_flattens_what_he_would_in_port() {
    for is_mesh in [false, true] {
        let [moored, sailing] = [0.0, 1.0].map(|speed| {
            let mut rig = lawn("terrain.size = [6, 6]");
            if is_mesh {
                rig.edit(|scene| {
                    field_of(scene).surface =
                        MeshSurface::new(squares(&[[DVec3::ZERO, 0.5 * DVec3::X, DVec3::Z]])).into();
                    scene.grass.fields[0].scale[0] = 2.0;
                });
            }
            let pose = |time: f64| {
                (DVec3::new(5.0, 0.3, 1.0) * speed * time, DQuat::from_rotation_y(0.5 * speed * time))
            };
            let in_world = |time: f64, own: DVec3| pose(time).0 + pose(time).1 * own;
            rig.grass.renderer.cut(&cut_to(DVec3::new(-1.5, 0.0, -1.5), 1.0, 0.1)).unwrap();
            for time in (0..=20).map(|frame| f64::from(frame) / 20.0) {
                rig.paint(|scene| {
                    let deck = &mut scene.grass.fields[0];
                    (deck.position, deck.rotation[1]) =
                        (pose(time).0.into(), (0.5 * speed * time).to_degrees());
                });
                // One stands still, and one walks.
                let paths = [|_| DVec3::new(1.5, 0.3, -1.5), |time| DVec3::new(3.0 * time - 1.5, 0.3, 1.5)];
                let bodies = paths.map(|path: fn(f64) -> DVec3| {
                    let [now, before] = [time, (time - 0.05).max(0.0)].map(|time| in_world(time, path(time)));
                    Interactor::sphere(now.into(), 0.4).moving((20.0 * (now - before)).as_vec3().into())
                });
                rig.time = time;
                play(&mut rig, 0.0, 1.0, |_| bodies.to_vec());
            }
            assert_eq!(height_at(&rig.grass.renderer, in_world(1.0, DVec3::new(-1.5, 0.0, -1.5))), 10.0);
            let back = pose(1.0).1.inverse();
            let on_deck =
                rig.blades().into_iter().map(|blade| (back * (blade.root - pose(1.0).0), back * blade.tip));
            Vec::from_iter(on_deck)
        });
        assert!(moored.iter().filter(|(_, tip)| tip.angle_between(DVec3::Y) > 0.5).count() > 200);
        let gaps = Vec::from_iter(moored.iter().map(|(root, tip)| {
            let same = sailing.iter().min_by(|a, b| a.0.distance(*root).total_cmp(&b.0.distance(*root)));
            same.unwrap().1.distance(*tip)
        }));
        assert!(gaps.iter().filter(|&&gap| gap > 0.05).count() < 10, "{is_mesh}: {}", mean(gaps));
    }
}

#[test]
fn all_around_a_planet_a_cut_is_a_disc_and_a_trail_lies_along_the_ground() {
    let mut rig = lawn("mesh = { generate = 'sphere', radius = 5, lumps = 0, upright = 0 }");
    rig.edit(|scene| species_of(scene).density = 40.0);
    // Where two and three of the lattice's faces meet, and underneath.
    for up in
        [DVec3::X, DVec3::new(1.0, 1.0, 0.0), DVec3::new(-1.0, -1.0, 1.0), DVec3::NEG_Y].map(DVec3::normalize)
    {
        rig.grass.renderer.clear_play();
        let taken = rig.grass.renderer.cut(&cut_to(5.0 * up, 1.2, 0.1)).unwrap();
        assert_near(taken[0].plants.into(), 40.0 * std::f64::consts::PI * 1.44, 0.15);
        assert_eq!([up, -up].map(|way| height_at(&rig.grass.renderer, 5.0 * way)), [10.0, 60.0]);
        for blade in rig.blades() {
            let metres = blade.root.distance(5.0 * up);
            assert!((metres - 1.2).abs() < 0.25 || (blade.length < 0.11) == (metres < 1.2), "{up}: {metres}");
        }

        rig.grass.renderer.clear_play();
        let axis = up.any_orthonormal_vector();
        let at = |time: f64| DQuat::from_axis_angle(axis, 2.0 * time - 0.3) * up * 5.4;
        play(&mut rig, 0.4, 30.0, |time| {
            let ball = Interactor::sphere(at(time).into(), 0.4)
                .moving((30.0 * (at(time) - at(time - 1.0 / 30.0))).as_vec3().into());
            Vec::from_iter((time < 0.31).then_some(ball))
        });
        let blades = rig.blades();
        let on_path = Vec::from_iter(
            blades
                .iter()
                .filter(|blade| blade.root.dot(axis).abs() < 0.15 && blade.root.distance(5.0 * up) < 1.3),
        );
        assert!(
            on_path.len() > 15
                && on_path
                    .iter()
                    .all(|blade| lean(blade, blade.root) > 60.0 && blade.tip.dot(axis.cross(up)) > 0.0),
            "{up}"
        );
        let mut clear =
            blades.iter().filter(|blade| blade.root.dot(axis).abs() > 0.95 || blade.root.dot(up) < 0.0);
        assert!(clear.all(|blade| lean(blade, blade.root) < 3.0), "{up}");
    }
}

#[test]
fn the_two_sides_of_a_wall_and_the_storeys_of_a_mesh_keep_their_own_cuts_and_trails() {
    let mut rig = lawn("mesh = { generate = 'sphere', upright = 0 }");
    let wall =
        [[DVec3::new(0.2, 0.0, 0.0), DVec3::Z, DVec3::Y], [DVec3::new(-0.2, 0.0, 0.0), DVec3::Y, DVec3::Z]];
    let floors = [5.0, 7.0].map(|height| [DVec3::Y * height, DVec3::X, DVec3::Z]);
    rig.edit(|scene| {
        let sward::Surface::Mesh(surface) = &mut field_of(scene).surface else { panic!() };
        surface.mesh = squares(&[wall, floors].concat());
    });
    let cut = DVec3::new(0.2, -1.5, 0.0);
    rig.grass.renderer.cut(&cut_to(cut + 0.8 * DVec3::X, 0.8, 0.1)).unwrap();
    // They cross at right angles, one above the other, and one climbs the wall.
    let walks = [
        (DVec3::new(0.0, 5.3, 0.0), DVec3::X),
        (DVec3::new(0.0, 7.3, 0.0), DVec3::Z),
        (DVec3::new(0.55, 1.2, 0.0), DVec3::Y),
    ];
    play(&mut rig, 0.3, 30.0, |time| {
        let each = walks.map(|(middle, way)| {
            Interactor::sphere((middle + way * (10.0 * time - 1.0)).into(), 0.4)
                .moving((10.0 * way).as_vec3().into())
        });
        each[..if time < 0.21 { 3 } else { 0 }].to_vec()
    });
    let blades = rig.blades();
    for (middle, way) in walks {
        let near = Vec::from_iter(blades.iter().filter(|blade| blade.root.distance(middle) < 0.42));
        assert!(near.len() > 4 && near.iter().all(|blade| blade.tip.dot(way) > 0.3), "{middle}");
    }
    let mut behind = blades.iter().filter(|blade| blade.root.x < 0.0 && blade.root.y < 4.0);
    assert!(behind.all(|blade| blade.length > 0.55 && lean(blade, DVec3::NEG_X) < 1.0));
    let mut front =
        blades.iter().filter(|blade| blade.root.x > 0.0 && (blade.root.distance(cut) - 0.8).abs() > 0.2);
    assert!(front.all(|blade| (blade.length < 0.11) == (blade.root.distance(cut) < 0.8)));
}
