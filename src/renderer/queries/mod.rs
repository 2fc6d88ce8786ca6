//! What the CPU answers about the grass, by the laws of the shaders.

pub mod clippings;
pub mod cover;
mod focus;
mod ground;
pub mod wind;

use glam::DVec3;

use super::effects::Effects;
use super::fields::placement::PlacedField;
use super::handles::Table;
use super::streaming::cache::TileCache;
use crate::field::noise::Texels;
use crate::{Axes, FieldId};

/// All that a query may look at, as it is now.
pub struct World<'a> {
    pub fields: &'a Table<PlacedField>,
    pub tile_caches: &'a [(FieldId, TileCache)],
    pub effects: &'a Effects,
    pub noise: &'a Texels,
    pub axes: Axes,
    pub origin: DVec3,
}

impl World<'_> {
    /// A point's metres east, up and south in the world as it began.
    pub fn level(&self, point: DVec3) -> DVec3 {
        self.axes.matrix().transpose() * (point + self.origin)
    }
}
