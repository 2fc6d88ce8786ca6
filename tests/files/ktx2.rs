//! KTX2 textures.

use std::path::Path;

use sward::assets::{FileError, parse_texture};

use crate::common::*;

const RGBA_SRGB: u32 = 43;
const TEXELS: [[u8; 4]; 4] = [[255, 0, 0, 255], [0, 255, 0, 128], [0, 0, 255, 255], [9, 8, 7, 1]];

fn ktx2(format: u32, [width, height]: [u32; 2], scheme: u32, data: &[u8]) -> Vec<u8> {
    let length = data.len() as u32;
    let words =
        [format, 1, width, height, 0, 0, 1, 1, scheme, 0, 0, 0, 0, 0, 0, 0, 0, 104, 0, length, 0, length, 0];
    [b"\xabKTX 20\xbb\r\n\x1a\n", words.map(u32::to_le_bytes).as_flattened(), data].concat()
}

/// A Zstandard frame of one raw block.
fn zstandard(data: &[u8]) -> Vec<u8> {
    [
        &[0x28, 0xb5, 0x2f, 0xfd, 0x20, data.len() as u8],
        &((data.len() as u32) << 3 | 1).to_le_bytes()[..3],
        data,
    ]
    .concat()
}

fn texels(bytes: &[u8]) -> Result<Vec<[u8; 4]>, FileError> {
    parse_texture(Path::new("a.ktx2"), bytes).map(|texture| texture.to_vec())
}

#[test]
fn plain_packed_and_block_compressed_texels_are_read() {
    assert_eq!(texels(&ktx2(RGBA_SRGB, [2, 2], 0, TEXELS.as_flattened())).unwrap(), TEXELS);
    assert_eq!(texels(&ktx2(RGBA_SRGB, [2, 2], 2, &zstandard(TEXELS.as_flattened()))).unwrap(), TEXELS);
    // BC1: pure red, of which a picture of 3 by 2 takes a corner.
    assert_eq!(texels(&ktx2(134, [3, 2], 0, &[0, 0xf8, 0, 0, 0, 0, 0, 0])).unwrap(), [[255, 0, 0, 255]; 6]);
}

#[test]
fn what_cannot_be_read_says_what_to_export_and_a_vast_one_is_refused_from_its_header() {
    refused(texels(&ktx2(0, [4, 4], 1, &[0; 16])), &["Basis Universal", "export it as PNG"]);
    refused(texels(&ktx2(157, [4, 4], 0, &[0; 16])), &["ASTC", "export it as PNG"]);
    refused(texels(&ktx2(RGBA_SRGB, [2, 2], 0, &[0; 15])), &["cut short"]);
    refused(texels(b"\xabKTX 20\xbb\r\n\x1a\n"), &["KTX2", "cut short"]);
    refused(texels(&ktx2(RGBA_SRGB, [900_000, 900_000], 0, &[])), &["900000"]);
}

#[test]
fn a_damaged_file_gives_an_error_or_a_texture() {
    let (mut random, data) = (fastrand::Rng::with_seed(6), TEXELS.as_flattened());
    for whole in [ktx2(RGBA_SRGB, [2, 2], 0, data), ktx2(RGBA_SRGB, [2, 2], 2, &zstandard(data))] {
        let read = Vec::from_iter((0..1500).filter_map(|_| texels(&damaged(&whole, &mut random)).ok()));
        assert!(read.len() > 100 && read.iter().all(|texels| (1..=16).contains(&texels.len())));
    }
}
