//! What the rest of the library asks of a kind.

use glam::Vec3;

use crate::constants::LISTS;
use crate::{Result, Texture};

/// Where a kind's triangles come from.
#[derive(Clone, Copy)]
pub enum Geometry {
    /// For each of a batch's lists, a strip of places, which `sward_kind_corner` turns into corners.
    Strips(fn() -> [Vec<u16>; LISTS as usize]),
    /// The species' own meshes.
    Meshes,
    /// The triangles of the surface. Such turf is never thinned, casts no shadow, and needs a surface that has some.
    Turf,
}

/// What holds for every species of a kind.
#[derive(Clone, Copy)]
pub struct Traits {
    /// Its `SWARD_KIND`.
    pub code: u32,
    pub geometry: Geometry,
    /// Whether all of a field's species of this kind are drawn together.
    pub shares_batch: bool,
    /// Whether no part of its axis goes below its root.
    pub stays_above: bool,
    /// Whether the alpha of a texture cuts it out.
    pub is_cut_out: bool,
    /// Whether it has shapes for the two nearest buckets, and shaders of their own for narrow and for far plants.
    pub has_close_shapes: bool,
    /// The last plants that thinning keeps narrow to nothing over this share of them.
    pub fade: f32,
}

impl Traits {
    pub fn is_turf(self) -> bool {
        matches!(self.geometry, Geometry::Turf)
    }
}

/// The settings that every kind has, as far as the kinds need them.
#[derive(Clone, Copy)]
pub struct Stand {
    pub density: f32,
    pub height: [f32; 2],
    pub width: [f32; 2],
    pub taper: f32,
    pub clump_size: f32,
}

impl Stand {
    pub fn mean_height(self) -> f32 {
        0.5 * (self.height[0] + self.height[1])
    }

    /// The mean height times the mean width.
    pub fn rectangle(self) -> f32 {
        self.mean_height() * self.width[0].midpoint(self.width[1])
    }
}

/// What a plant looks like when it is too small to make out.
#[derive(Default)]
pub struct Look {
    /// In place of the species' root, middle and tip colours.
    pub gradient: Option<[Vec3; 3]>,
    /// Multiplies the gradient.
    pub texel_mean: Vec3,
    /// The share of its leaf area that is a head, which stands above the rest, and the colour of that.
    pub head_share: f32,
    pub head_color: Vec3,
}

impl Look {
    /// That of a plant in the species' colours.
    pub fn tinted(texture: Option<&Texture>) -> Self {
        Self { texel_mean: texture.map_or(Vec3::ONE, Texture::mean_color), ..Self::default() }
    }
}

/// A strip through so many pairs of corners.
pub fn ribbon(pairs: u16) -> Vec<u16> {
    (0..2 * pairs).collect()
}

/// The spread of normals whose upward part has this mean square.
pub fn spread_of(upward: f32) -> f32 {
    ((1.0 - upward) / (2.0 * upward).max(1e-3)).sqrt().min(2.5)
}

/// What follows from the settings that a species has for its kind.
pub trait Plant {
    /// Square metres of leaf over one square metre of ground.
    fn leaf_area(&self, stand: Stand) -> f32;

    /// Checks what only a species of this kind must meet.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// How many shapes its plants pick from.
    fn variants(&self) -> u32 {
        1
    }

    /// What it is drawn with if the species has no texture.
    fn texture(&self) -> Option<Texture> {
        None
    }

    /// The range that multiplies its width and its height.
    fn size(&self) -> [f32; 2] {
        [1.0; 2]
    }

    /// How far above the ground its root floats at most.
    fn lift(&self) -> f32 {
        0.0
    }

    /// The range of its width, and how much of that follows its height: as `sward_kind_width_share` has it in GLSL.
    fn width(&self, stand: Stand) -> ([f32; 2], f32) {
        (stand.width, 0.3)
    }

    /// Its mean colours from afar, if the species' are not those.
    fn look(&self, _: Stand, texture: Option<&Texture>) -> Look {
        Look::tinted(texture)
    }

    /// `leaf_spread` of `species.glsl`, for plants whose tips lean by `lean` radians. With 0 it has no facing of its own.
    fn leaf_spread(&self, _lean: f32) -> f32 {
        0.0
    }

    /// The side of the cells that line up across patches.
    fn cell_size(&self, stand: Stand) -> f32 {
        stand.clump_size
    }
}
