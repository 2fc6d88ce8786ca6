//! What play leaves on a field: its cuts and its trails. They lie in the field's own space, and so go where it goes.

mod chunk;
pub mod clock;
pub mod cut_map;
pub mod footprint;
pub mod format;
pub mod lattice;
pub mod stubble;
pub mod trail_log;

use glam::{DVec3, Vec3};

use cut_map::CutMap;
use trail_log::TrailLog;

/// The `kind` of the cuts of format 1, which lie on the world's level plane and on no field.
pub const LOOSE: u32 = 3;

/// By which marks know their field again: in another run, or when it was removed and has come back.
#[derive(Clone, Copy, PartialEq)]
pub struct Home {
    /// A `SURFACE_` constant, or `LOOSE`.
    pub kind: u32,
    /// A hash of its seed and its extent.
    pub shape: u32,
    /// Its middle, in the world as it began.
    pub place: DVec3,
    /// Whether it was in the renderer that saved, and so is expected back wherever it may be put.
    pub is_expected: bool,
}

/// The marks of one field.
#[derive(Default)]
pub struct Marks {
    /// From the field's own space to the space of its marks, whose unit was a metre when the first was made.
    pub scale: Vec3,
    pub cuts: CutMap,
    pub trails: TrailLog,
}

impl Marks {
    pub fn is_empty(&self) -> bool {
        self.cuts.is_empty() && self.trails.is_empty()
    }
}
