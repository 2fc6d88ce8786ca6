//! Where marks are sampled, as `sward/marks.glsl` has it. Ground is seen along the axis that it most nearly faces. On a mesh or
//! points, each slab along that axis has samples of its own, which keeps storeys apart.

use glam::{DVec2, DVec3, I64Vec2, IVec2};

use crate::constants::{
    MARK_LAYER_TAG, MARK_LEVEL_TAG, MARK_PAGE_SIDE, MARK_SAMPLES_PER_METRE, MARK_SLAB_METRES, MARK_SLAB_TAG,
    MARK_TAG_X, MARK_TAG_Y,
};
use crate::field::tree::Box3;

pub const SAMPLE_METRES: f64 = 1.0 / MARK_SAMPLES_PER_METRE as f64;
/// Between the samples along a page's side. It shares its outermost with the next page.
pub const CELLS: i64 = MARK_PAGE_SIDE as i64 - 1;
pub const PAGE_METRES: f64 = CELLS as f64 * SAMPLE_METRES;
/// No mark lies farther from its field's origin, so that a page's place fits in 32 bits.
pub const FARTHEST_METRES: f64 = 2e9;

/// The ground that faces one way, within one slab.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Face {
    /// Twice the axis, and one more if it faces against that.
    pub facing: u8,
    pub slab: i32,
}

fn slab_at(height: f64) -> i32 {
    (height / f64::from(MARK_SLAB_METRES) + 0.5).floor() as i32
}

impl Face {
    pub const TERRAIN: Self = Self { facing: 2, slab: 0 };

    pub fn of(point: DVec3, normal: DVec3) -> Self {
        let axis = normal.abs().max_position();
        Self { facing: 2 * axis as u8 + u8::from(normal[axis] < 0.0), slab: slab_at(point[axis]) }
    }

    /// Every face on which a shader may look for ground that is within `bounds`, and has a normal within `normals`.
    pub fn all_of(bounds: Box3, [least, greatest]: Box3) -> impl Iterator<Item = Self> {
        /// A host's shader may have a slightly different normal and position.
        const NORMAL_SLACK: f64 = 0.15;
        const SLACK_METRES: f64 = 0.05;
        let surely = least.max(-greatest).max(DVec3::ZERO).max_element();
        let slack = NORMAL_SLACK * least.abs().max(greatest.abs()).max_element();
        let most = move |facing: u8| [greatest, -least][usize::from(facing & 1)][usize::from(facing / 2)];
        (0..6).filter(move |&facing| most(facing) > 0.0 && most(facing) + slack >= surely).flat_map(
            move |facing| {
                let [low, high] = bounds.map(|corner| corner[usize::from(facing / 2)]);
                (slab_at(low - SLACK_METRES)..=slab_at(high + SLACK_METRES))
                    .map(move |slab| Self { facing, slab })
            },
        )
    }

    pub fn axis(self) -> usize {
        usize::from(self.facing / 2)
    }

    fn plane(self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self.axis()]
    }

    pub fn flatten(self, point: DVec3) -> DVec2 {
        self.plane().map(|axis| point[axis]).into()
    }

    /// The point at `height` along its axis.
    pub fn lift(self, flat: DVec2, height: f64) -> DVec3 {
        let (mut point, [across, down]) = (DVec3::splat(height), self.plane());
        (point[across], point[down]) = flat.into();
        point
    }

    /// How far along its axis a plane with this normal rises, for each metre across and down.
    pub fn slope(self, normal: DVec3) -> DVec2 {
        /// Ground that is steeper to it belongs to another face.
        const LEAST: f64 = 0.4;
        let along = normal[self.axis()];
        -self.flatten(normal) / along.abs().max(LEAST * normal.length()).max(1e-12).copysign(along)
    }
}

/// The nearest sample.
pub fn sample_at(flat: DVec2) -> I64Vec2 {
    (flat / SAMPLE_METRES).round().as_i64vec2()
}

/// The page that a point is in, and its place there in samples.
pub fn locate(flat: DVec2) -> (IVec2, DVec2) {
    let page = (flat / PAGE_METRES).floor();
    (page.as_ivec2(), flat / SAMPLE_METRES - page * CELLS as f64)
}

/// A page; or, at each further level, four by four of the squares of the level before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Square {
    pub level: u8,
    /// A spot whose cuts cannot be merged has them in several.
    pub layer: u8,
    pub face: Face,
    pub at: [i32; 2],
}

impl Square {
    pub fn page(face: Face, at: IVec2) -> Self {
        Self { level: 0, layer: 0, face, at: at.into() }
    }

    /// With its own bit among that one's children.
    pub fn parent(self) -> (Self, u16) {
        let [column, row] = self.at.map(|place| place & 3);
        (Self { level: self.level + 1, at: self.at.map(|place| place >> 2), ..self }, 1 << (4 * row + column))
    }

    pub fn children(self, bits: u16) -> impl Iterator<Item = Self> {
        (0..16).filter(move |bit| bits >> bit & 1 != 0).map(move |bit| Self {
            level: self.level - 1,
            at: [4 * self.at[0] + bit % 4, 4 * self.at[1] + bit / 4],
            ..self
        })
    }

    /// How many of the finest samples lie from one of its own to the next.
    pub fn stride(self) -> i64 {
        1 << (2 * self.level)
    }

    pub fn first_sample(self) -> I64Vec2 {
        IVec2::from(self.at).as_i64vec2() * CELLS * self.stride()
    }

    pub fn metres(self) -> f64 {
        PAGE_METRES * self.stride() as f64
    }

    pub fn middle(self) -> DVec3 {
        let flat = (IVec2::from(self.at).as_dvec2() + 0.5) * self.metres();
        self.face.lift(flat, f64::from(self.face.slab) * f64::from(MARK_SLAB_METRES))
    }

    /// Its key in a directory. `tag` is its field's.
    pub fn key(self, tag: u32) -> [u32; 2] {
        let own = u32::from(self.face.facing)
            + MARK_LAYER_TAG * u32::from(self.layer)
            + MARK_LEVEL_TAG * u32::from(self.level);
        let tag = tag.wrapping_add(own).wrapping_add(MARK_SLAB_TAG.wrapping_mul(self.face.slab as u32));
        [0, 1]
            .map(|axis| (self.at[axis] as u32).wrapping_add(tag.wrapping_mul([MARK_TAG_X, MARK_TAG_Y][axis])))
    }
}
