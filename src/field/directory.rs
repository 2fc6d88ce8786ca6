//! The hash tables of `sward/directory.glsl`, by which shaders find tiles, pages of paint and cuts, and a mesh's paint.

use crate::constants::{DIRECTORY_WIDTH, HASH_X, HASH_Y};

pub type Entry = [u32; 4];

/// The size of the image that has room for so many tiles. It is at most a quarter full.
pub fn size_for(count: u32) -> [u32; 2] {
    [DIRECTORY_WIDTH, (4 * count).next_power_of_two().div_ceil(DIRECTORY_WIDTH)]
}

/// The column, row and sheet of a slot, where a sheet has so many a side.
pub fn slot_place(slot: u32, across: u32) -> [u32; 3] {
    [slot % across, slot / across % across, slot / across.pow(2)]
}

/// The third word of `entry` must not be zero.
pub fn put(entries: &mut [Entry], entry: Entry) {
    let hash = entry[0].wrapping_mul(HASH_X).wrapping_add(entry[1].wrapping_mul(HASH_Y));
    let mut index = (hash >> (32 - entries.len().ilog2())) as usize;
    while entries[index][2] != 0 {
        index = (index + 1) % entries.len();
    }
    entries[index] = entry;
}

/// Puts a tile in. `grown` is from 0 to 1. A page of cuts has its base there.
pub fn insert(entries: &mut [Entry], [x, z]: [u32; 2], [column, row, sheet]: [u32; 3], grown: f32) {
    put(entries, [x, z, (column | row << 8 | sheet << 16) + 1, grown.to_bits()]);
}
