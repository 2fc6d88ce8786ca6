//! A curved, tapering blade.

use super::traits::{Geometry, Plant, Stand, Traits, spread_of};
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

/// Each bucket has a finer shape and a coarser. `sward_blade_node` gives the nodes of those with segments, and
/// `far_record.glsl` the corners of the others.
fn strips() -> [Vec<u16>; 10] {
    let even = |segments: u16| Vec::from_iter(0..=2 * segments);
    let (three, kite, triangle) = (vec![0, 2, 3, 4, 5, 6], vec![3, 0, 1, 2], vec![0, 1, 2]);
    [even(45), even(15), even(15), even(5), even(15), even(5), three, kite, triangle.clone(), triangle]
}

pub struct Blade;

impl Plant for Blade {
    /// The part that is seen has arched further than the line to the tip.
    fn leaf_spread(&self, lean: f32) -> f32 {
        spread_of((1.2 * lean).min(1.2).sin().powi(2))
    }

    fn leaf_area(&self, stand: Stand) -> f32 {
        stand.density * stand.rectangle() * (0.82 - 0.35 * stand.taper)
    }
}
