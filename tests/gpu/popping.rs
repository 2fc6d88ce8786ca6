//! Nothing pops as the camera walks.

use glam::DVec2;

use crate::probe::{Blade, ByRoot, pairs};
use crate::rig::*;

const WIDTH: f64 = 0.02;

fn nearest_between(from: DVec2, to: DVec2, point: DVec2) -> DVec2 {
    from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to).max(1e-12)).clamp(0.0, 1.0))
}

fn walk(fov_degrees: f64, start: [f64; 3], steps: u32) {
    let mut rig = Rig::new(scene("terrain.size = [400, 400]\nspecies.width = [0.02, 0.02]"), [400, 720]);
    rig.scene.camera.fov_degrees = fov_degrees;
    rig.time = 3.0;
    // What the ground hides is not on screen; the visibility tests hold occlusion culling to that.
    rig.disabled = vec![sward::demo::engine::Stage::Occlusion];
    let mut frame = |step: u32| {
        let along = 0.02 * f64::from(step);
        let [x, y, z] = [start[0] + 0.6 * along, start[1], start[2] - 0.8 * along];
        rig.look([x, y, z], [x, 0.0, z - 12.0 * y]);
        (rig.blades(), rig.projection())
    };

    let (mut changed, mut switched) = (0, 0);
    let mut before = frame(0);
    for step in 1..=steps {
        let after = frame(step);
        let is_on_screen = |blade: &Blade| {
            [before.1, after.1]
                .iter()
                .all(|view| blade.corners.iter().any(|&at| view.on_screen(at).is_some()))
        };
        for (here, there) in [(&before.0, &after.0), (&after.0, &before.0)] {
            let there = ByRoot::new(there);
            for blade in here.iter().filter(|blade| !there.has(blade.root) && is_on_screen(blade)) {
                assert!(
                    blade.width <= 0.1 * WIDTH,
                    "a blade {} m wide came or went at {}",
                    blade.width,
                    blade.root
                );
                changed += 1;
            }
        }
        for (old, new) in pairs(&before.0, &after.0)
            .into_iter()
            .filter(|(old, new)| old.corners.len() != new.corners.len() && is_on_screen(old))
        {
            let pixel = |&corner| after.1.project(corner).unwrap().truncate();
            for (from, to) in [(old, new), (new, old)] {
                for corner in from.corners.iter().map(pixel) {
                    // A kite that has become a triangle has a corner in the middle of an edge.
                    let ends = Vec::from_iter(to.corners.iter().map(pixel));
                    let on_edge = (ends.len() == 3).then(|| nearest_between(ends[0], ends[2], corner));
                    let moved = ends
                        .iter()
                        .chain(&on_edge)
                        .map(|other| other.distance(corner))
                        .fold(f64::MAX, f64::min);
                    assert!(
                        moved <= 1.0,
                        "a vertex moved {moved} pixels from list {} to {}",
                        old.list,
                        new.list
                    );
                }
            }
            switched += 1;
        }
        before = after;
    }
    assert!(
        changed > 100 && switched > 100,
        "the walk saw {changed} blades come or go, and {switched} switch"
    );
}

#[test]
fn nothing_pops_at_eye_height() {
    // Across a patch's edge and a move of the anchor.
    walk(60.0, [0.2, 1.7, 0.7], 50);
}

#[test]
fn nothing_pops_through_a_long_lens() {
    // The patches from 16 m on come near enough for five segments.
    walk(25.0, [1.9, 3.0, -0.9], 60);
}
