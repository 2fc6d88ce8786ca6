//! What the CPU answers about the grass, by the laws of the shaders.

pub mod clippings;
pub mod cover;
mod focus;
mod ground;
mod rays;
pub mod spots;
pub mod wind;

use glam::DVec3;

use super::effects::Effects;
use super::effects::marks::ledgers::Ledgers;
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
    pub ledgers: &'a Ledgers,
    pub noise: &'a Texels,
    pub axes: Axes,
    pub origin: DVec3,
}

impl World<'_> {
    pub fn tiles_of(&self, id: FieldId) -> Option<&TileCache> {
        self.tile_caches.iter().find(|(known, _)| *known == id).map(|(_, tiles)| tiles)
    }
}
