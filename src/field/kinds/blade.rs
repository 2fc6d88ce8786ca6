//! A curved, tapering blade.

use super::traits::{Geometry, Plant, Stand, Traits, ribbon};
use crate::constants::KIND_BLADE;

pub const TRAITS: Traits = Traits {
    code: KIND_BLADE,
    geometry: Geometry::Strips(strips),
    shares_batch: true,
    stays_above: true,
    is_cut_out: false,
    has_close_shapes: true,
    // A sliver costs as much as a whole blade, and one that narrows quickly is too fine to catch the eye.
    fade: 0.12,
};

/// Through the nodes of `sward_node_t`, of which 45 is the tip. Each bucket has a finer shape and a coarser.
fn strips() -> [Vec<u16>; 10] {
    let pointed = |corners: Vec<u16>| [corners, vec![90]].concat();
    let even = |step| pointed(ribbon((0..45).step_by(step)));
    let rooted = |corners: Vec<u16>| [vec![0], pointed(corners)].concat();
    let (three, kite, triangle) = (rooted(ribbon([18, 36])), rooted(ribbon([18])), pointed(ribbon([18])));
    [even(1), even(3), even(3), even(9), even(3), even(9), three, kite, triangle.clone(), triangle]
}

pub struct Blade;

impl Plant for Blade {
    fn leaf_area(&self, stand: Stand) -> f32 {
        stand.density * stand.rectangle() * (0.82 - 0.35 * stand.taper)
    }
}
