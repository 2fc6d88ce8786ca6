//! The triangles of each kind at each LOD.

use bytemuck::Zeroable;

use super::structs::Shapes;
use crate::Kind;
use crate::constants::{
    BLADE_INDEX_BITS, BLADES_PER_INSTANCE, FIRST_NARROW_BUCKET, FIRST_NARROW_LIST, GROUND_QUADS, KITE_LIST,
    LISTS, MAX_BUDGET, MESH_BUCKET, TRIANGLE_LIST,
};
use crate::field::kinds::{Geometry, ribbon};

/// The lists that are in use, by tier: see `Shapes`.
const ALL_TIERS: [u32; 5] = [0, FIRST_NARROW_LIST, KITE_LIST, TRIANGLE_LIST, LISTS - 1];
const ONE_TIER: [u32; 5] = [2 * FIRST_NARROW_BUCKET, LISTS - 1, LISTS - 1, LISTS - 1, LISTS - 1];
/// Meshes are drawn by their parts, and their impostors in the second tier.
const IMPOSTORS: [u32; 5] =
    [2 * MESH_BUCKET, 2 * MESH_BUCKET, 2 * MESH_BUCKET + 2, 2 * MESH_BUCKET + 2, 2 * MESH_BUCKET + 2];

// A list that is read backward counts its blades up to twice the budget.
const _: () = assert!(2 * MAX_BUDGET + BLADES_PER_INSTANCE <= 1 << BLADE_INDEX_BITS);

impl Shapes {
    /// For a view without LOD: see `first_narrow_list` in `thinning.glsl`.
    pub fn without_lod(mut self) -> Self {
        self.tier_lists[1] = self.tier_lists[1].max(2 * FIRST_NARROW_BUCKET);
        if self.parts > 0 { self.without_impostors() } else { self }
    }

    pub fn without_impostors(self) -> Self {
        Self { tier_lists: [0; 5], ..self }
    }
}

/// The strip of each list.
fn strips(kind: Kind) -> [Vec<u16>; LISTS as usize] {
    match kind.traits().geometry {
        Geometry::Strips(strips) => strips(),
        Geometry::Turf => std::array::from_fn(|_| vec![0, 1, 2]),
        Geometry::Meshes => std::array::from_fn(|_| ribbon(3)),
    }
}

/// How many of a vertex index's bits give its place in this strip.
fn place_bits(strip: &[u16]) -> u32 {
    strip.iter().max().map_or(0, |last| last.ilog2() + 1)
}

/// Every kind's strips, each once.
fn all_strips() -> Vec<Vec<u16>> {
    let mut all = Vec::from_iter(Kind::ALL.into_iter().flat_map(strips));
    all.sort();
    all.dedup();
    all
}

/// Those of a block of the far ground, with which `shared_indices` starts.
pub const GROUND_INDICES: u32 = 6 * GROUND_QUADS * GROUND_QUADS;

/// After those, for each strip, the triangles of one instance's worth of blades. Each starts at its uppermost corner, which gives
/// its flat varyings.
pub fn shared_indices() -> Vec<u16> {
    let row = GROUND_QUADS as u16 + 1;
    let quads = (0..row * (row - 1)).filter(|corner| corner % row < row - 1);
    let mut indices =
        Vec::from_iter(quads.flat_map(|first| [0, row, row + 1, 0, row + 1, 1].map(|step| first + step)));
    for strip in all_strips() {
        for first in (0..BLADES_PER_INSTANCE).map(|blade| (blade << place_bits(&strip)) as u16) {
            indices.extend(
                strip.windows(3).flat_map(|corners| corners.iter().rev()).map(|corner| first + corner),
            );
        }
    }
    indices
}

/// Where a kind's triangles are in `shared_indices`.
pub fn shared_shapes(kind: Kind) -> Shapes {
    let (strips, all) = (strips(kind), all_strips());
    let indices = |strip: &Vec<u16>| 3 * (strip.len() as u32 - 2);
    let before = |strip| all.iter().take_while(move |&other| other != strip);
    Shapes {
        first_index: strips
            .each_ref()
            .map(|strip| GROUND_INDICES + before(strip).map(indices).sum::<u32>() * BLADES_PER_INSTANCE),
        indices_per_blade: strips.each_ref().map(indices),
        tier_lists: match kind.traits().geometry {
            Geometry::Meshes => IMPOSTORS,
            _ if kind.traits().has_close_shapes => ALL_TIERS,
            _ => ONE_TIER,
        },
        place_bits: strips.iter().rev().fold(0, |all, strip| all << 3 | place_bits(strip)),
        ..Zeroable::zeroed()
    }
}
