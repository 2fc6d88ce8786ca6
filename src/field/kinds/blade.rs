//! A curved, tapering blade.

use super::traits::{Geometry, Plant, Stand, Traits};
use crate::constants::KIND_BLADE;

/// A corner is twice a node of `sward_node_t`, plus one for the right edge.
pub const TRAITS: Traits = Traits {
    code: KIND_BLADE,
    geometry: Geometry::Strips([&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10], &[0, 1, 4, 5, 8, 9, 10], &[0, 1, 10]]),
    shares_batch: true,
    stays_above: true,
    is_cut_out: false,
};

pub struct Blade;

impl Plant for Blade {
    fn leaf_area(&self, stand: Stand) -> f32 {
        stand.density * stand.rectangle() * (0.82 - 0.35 * stand.taper)
    }
}
