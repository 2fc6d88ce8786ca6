//! What a heightmap is taken for when it is opened alone, and where to stand on it.

use std::path::Path;

use glam::{Vec2, Vec3, Vec3Swizzles};
use sward::Terrain;
use sward::assets::read_map;

use crate::demo::console::say;

/// Grass grows up to this slope, in degrees, and rock shows above it.
const STEEPEST: f32 = 38.0;

/// Whether the last blades are well inside it, seen from near its middle.
pub fn is_vast(terrain: &Terrain) -> bool {
    terrain.size.iter().all(|&side| side >= 480.0)
}

/// The points of an even grid over the middle `share` of a terrain.
fn spots(terrain: &Terrain, share: f32, side: u16) -> impl Iterator<Item = Vec2> {
    let shares = (0..side * side)
        .map(move |index| (Vec2::new((index % side).into(), (index / side).into()) + 0.5) / f32::from(side));
    shares.map(move |at| (at - 0.5) * share * Vec2::from(terrain.size))
}

fn ground(terrain: &Terrain, at: Vec2) -> Vec3 {
    Vec3::new(at.x, terrain.height_at(at.x, at.y), at.y)
}

/// The tangent of the slope, over a few metres.
fn slope(terrain: &Terrain, at: Vec2) -> f32 {
    let step = (0.01 * terrain.size[0]).min(3.0);
    Vec2::from(
        Vec2::AXES.map(|axis| ground(terrain, at + step * axis).y - ground(terrain, at - step * axis).y),
    )
    .length()
        / (2.0 * step)
}

/// Chooses the settings that neither the user nor the heightmap's `file` has given: a metre to a sample, and heights
/// in proportion.
pub fn fit(terrain: &mut Terrain, file: &Path, is_given: &dyn Fn(&str) -> bool) {
    let usual = Terrain::default();
    let samples = Vec2::from(
        terrain.heightmap.as_ref().map_or([2; 2], |map| map.size()).map(|side| (side - 1).max(1) as f32),
    );
    // A survey can be of just the usual size.
    let is_surveyed = terrain.size != usual.size
        || (terrain.height_range != usual.height_range
            && read_map(file, &Default::default()).is_ok_and(|file| file.extent.is_some()));
    if !is_given("terrain.size") && is_surveyed {
        say(format_args!("the heightmap spans {:.0} by {:.0} m", terrain.size[0], terrain.size[1]));
    } else if !is_given("terrain.size") {
        terrain.size = (samples * (512.0 / samples.max_element()).max(1.0)).into();
        // Heights in metres need room enough for grass to grow on most of them.
        let mut slopes = Vec::from_iter(spots(terrain, 0.9, 24).map(|at| slope(terrain, at)));
        slopes.sort_by(f32::total_cmp);
        if terrain.height_range != usual.height_range {
            terrain.size =
                terrain.size.map(|side| (side * (slopes[slopes.len() / 2] / 0.3).max(1.0)).round().min(1e6));
        }
        say(format_args!(
            "the heightmap is taken to span {} by {} m; `--set terrain.size=[X,Z]` overrides that",
            terrain.size[0], terrain.size[1]
        ));
    }
    if !is_given("terrain.height_range") && terrain.height_range == usual.height_range {
        terrain.height_range[1] = (0.12 * terrain.size[0].max(terrain.size[1])).min(1000.0);
    }
    if !is_given("terrain.slope") {
        terrain.slope[1] = STEEPEST;
    }
}

/// The most fog, for each metre, through which the far side of a terrain shows. Even clear air has some.
pub fn thickest_fog(terrain: &Terrain) -> f32 {
    (1.0 / terrain.size[0].max(terrain.size[1])).max(3e-5)
}

/// An eye on gentle, grassy ground near the middle, and what it looks at: the way in which it sees the most land.
/// A plot that is too small to have a view is seen whole, from beside it.
pub fn viewpoint(terrain: &Terrain) -> [Vec3; 2] {
    const EYE_HEIGHT: f32 = 2.2;
    let reach = 0.5 * terrain.size[0].max(terrain.size[1]);
    if reach < 30.0 {
        let middle = ground(terrain, Vec2::ZERO);
        let highest = spots(terrain, 1.0, 8).map(|at| ground(terrain, at).y).fold(middle.y, f32::max);
        return [Vec3::new(0.6, 0.7, 1.9) * (reach + 1.0) + highest * Vec3::Y, middle];
    }
    let is_grassy = |at: Vec2| {
        let grows = terrain.density_map.as_ref().is_none_or(|map| {
            let texel =
                ((at / Vec2::from(terrain.size) + 0.5) * glam::UVec2::from(map.size()).as_vec2()).as_uvec2();
            map.at(texel.x, texel.y) > 0.5
        });
        grows && slope(terrain, at) < 0.3
    };
    // Each stretch of ground that rises above all before it is seen, and counts by the angle that it fills.
    let land_seen = |eye: Vec3, heading: Vec2| {
        let angles = (1..=48u8)
            .map(|step| reach * (f32::from(step) / 48.0).powi(2))
            .map(|metres| (metres, (ground(terrain, eye.xz() + heading * metres).y - eye.y) / metres));
        let (mut highest, mut seen) = (f32::MIN, 0.0);
        for (metres, angle) in angles {
            seen += (angle - highest).clamp(0.0, 0.03) * (metres / reach).sqrt();
            highest = highest.max(angle);
        }
        if highest > 0.35 { 0.0 } else { seen }
    };
    let views = spots(terrain, 0.3, 12).flat_map(|at| {
        let eye = ground(terrain, at) + EYE_HEIGHT * Vec3::Y;
        (0..12u8).map(move |turn| (eye, Vec2::from_angle(f32::from(turn) * std::f32::consts::TAU / 12.0)))
    });
    let worth = |&(eye, heading): &(Vec3, Vec2)| {
        let fan = [-0.45, 0.0, 0.45]
            .map(|turn| land_seen(eye, Vec2::from_angle(turn).rotate(heading)))
            .iter()
            .sum::<f32>();
        // With grass in front of it, and not a drop.
        fan + 10.0 * f32::from([0.0, 5.0, 12.0].iter().all(|&metres| is_grassy(eye.xz() + heading * metres)))
    };
    let best = views.map(|view| (worth(&view), view)).max_by(|first, second| first.0.total_cmp(&second.0));
    let (eye, heading) = best.map_or((Vec3::Y, Vec2::NEG_Y), |(_, view)| view);
    [eye, eye + Vec3::new(heading.x, -0.06, heading.y) * 20.0]
}
