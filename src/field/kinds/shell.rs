//! Short turf, drawn as the ground once.

use super::traits::{Geometry, Plant, Stand, Traits};
use crate::constants::{DOTS_ACROSS, KIND_SHELL};
use crate::settings::settings;

pub const TRAITS: Traits = Traits {
    code: KIND_SHELL,
    geometry: Geometry::Turf,
    shares_batch: false,
    stays_above: false,
    is_cut_out: false,
    has_close_shapes: false,
    fade: 0.3,
};

settings! {
    /// The settings of a species of shell grass. The species' greatest height is the shell's, and its
    /// density is strands per square metre, which costs nothing.
    pub struct Shell {
        /// How many layers a pixel steps through.
        layers: u32 = 16, 1.0..=64.0;
        /// A strand's width at the ground, as a share of the distance between strands.
        thickness: f32 = 0.8, 0.1..=2.0;
        /// The side of one tile of the species' texture, in metres.
        texture_size: f32 = 4.0, 0.01..=10000.0;
    }
}

impl Plant for Shell {
    fn leaf_area(&self, stand: Stand) -> f32 {
        1.3 * f32::from(stand.density > 0.0)
    }

    /// It has tiles of dots where the other kinds have clumps.
    fn cell_size(&self, stand: Stand) -> f32 {
        DOTS_ACROSS as f32 / stand.density.max(1.0).sqrt()
    }
}
