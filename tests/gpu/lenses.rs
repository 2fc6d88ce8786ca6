//! Orthographic cameras and long lenses, in a bare host.

use glam::dcamera::rh::{proj::vulkan::orthographic, view::look_at_mat4};
use glam::{DMat4, DVec3, Vec4};
use sward::*;

use crate::bare_host::{assert_alike, mismatch};
use crate::outdoors::*;

/// A picture of the origin before a ball rolls through it, and one after the ball has gone.
fn before_and_after(camera: [DMat4; 2]) -> ([Vec<Vec4>; 2], u64) {
    let mut outdoors =
        Outdoors::new([320, 180], 1, &Field::new(Terrain::new([2000.0; 2]), [Species::default()]));
    let (mut wind, mut foggy) = (Wind::default(), Lighting::default());
    (wind.strength, foggy.fog_density) = (0.0, 0.002);
    outdoors.host.grass.set_wind(&wind).unwrap();
    outdoors.host.grass.set_lighting(&foggy).unwrap();
    let (before, drawn) = (outdoors.lit(camera), outdoors.host.stats().drawn);
    for step in -5..=5 {
        let ball = Interactor::sphere([0.6 * f64::from(step), 0.4, 0.0], 0.8).moving([6.0, 0.0, 0.0]);
        outdoors.host.grass.set_interactors(&[ball]).unwrap();
        outdoors.host.time += 0.1;
        outdoors.frame(camera, &[], None);
    }
    outdoors.host.grass.set_interactors(&[]).unwrap();
    outdoors.host.time += 0.1;
    ([before, outdoors.lit(camera)], drawn)
}

#[test]
fn an_orthographic_view_and_its_trails_are_the_same_from_any_distance() {
    let [near, others @ ..] = [20.0, 60.0, 400.0, 3000.0].map(|metres| {
        let view = look_at_mat4(metres * DVec3::new(0.0, 0.6, 0.8), DVec3::ZERO, DVec3::Y);
        before_and_after([view, orthographic(-8.0, 8.0, -4.5, 4.5, metres + 50.0, 0.1)])
    });
    let trodden = mismatch(&near.0[0], &near.0[1]);
    assert!(near.1 > 5_000 && trodden > 0.02, "{} blades, and {trodden} of the picture trodden", near.1);
    for (pictures, drawn) in others {
        assert!(drawn.abs_diff(near.1) * 200 < near.1, "{drawn} blades against {}", near.1);
        pictures.iter().zip(&near.0).for_each(|(picture, near)| assert_alike(near, picture, 0.02));
    }
}

#[test]
fn a_long_lens_shows_the_trail_that_a_short_one_does() {
    let [short, long, longer] = [12.5, 50.0, 200.0].map(|metres: f64| {
        let degrees = 2.0 * (5.25 / metres).atan().to_degrees();
        let ([before, after], _) =
            before_and_after(looking([0.0, 0.6 * metres, 0.8 * metres], [0.0; 3], degrees));
        mismatch(&before, &after)
    });
    assert!(short > 0.02 && long > 0.7 * short && longer > 0.7 * short, "{short}, {long}, {longer}");
}
