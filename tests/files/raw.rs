//! Bare samples, and what is inferred about them.

use half::f16;
use sward::assets::read_map;

use crate::common::*;

fn encode(values: &[f32], sample: &str, order: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &value in values {
        let start = bytes.len();
        match sample {
            "u8" => bytes.push((value * 255.0).round() as u8),
            "u16" => bytes.extend(((value * 65535.0).round() as u16).to_le_bytes()),
            "i16" => bytes.extend((value.round() as i16).to_le_bytes()),
            "f16" => bytes.extend(f16::from_f32(value).to_le_bytes()),
            _ => bytes.extend(value.to_le_bytes()),
        }
        if order == "big" {
            bytes[start..].reverse();
        }
    }
    bytes
}

#[test]
fn side_type_and_byte_order_are_inferred_and_reported() {
    let kinds = [
        ("u8", "", 2e-3),
        ("u16", "little", 1e-5),
        ("u16", "big", 1e-5),
        ("f32", "little", 0.0),
        ("f32", "big", 0.0),
    ];
    for side in [513, 1009, 1024] {
        let heights = ground([side; 2]);
        for (sample, order, tolerance) in kinds {
            let file = map("a.raw", &encode(&heights, sample, order), "").expect("a map");
            assert_close(&file.map.to_vec(), &heights, tolerance);
            let said = format!("assumed size = [{side}, {side}], sample = \"{sample}\"");
            assert!(file.notes[0].starts_with(&said) && file.notes[0].contains(order), "{:?}", file.notes);
        }
    }
}

#[test]
fn the_extension_gives_the_type_in_any_letter_case() {
    for (name, side, bits) in [("a.R8", 64, 8), ("a.r16", 64, 16), ("a.R32", 32, 32)] {
        let file = map(name, &vec![0; side * side * bits / 8], "").expect("a map");
        assert_eq!((file.map.size(), file.bits), ([side as u32; 2], bits as u32));
    }
}

#[test]
fn floats_in_metres_keep_their_sign_and_their_gaps() {
    let mut heights: Vec<f32> = ground([65; 2]).iter().map(|share| 3000.0 * share - 900.0).collect();
    assert_eq!(values("a.raw", &encode(&heights, "f32", "big"), ""), heights);
    heights[..2].copy_from_slice(&[f32::NAN, f32::MIN]);
    let file = map("a.r32", &floats(&heights), "").expect("a map");
    assert_eq!(samples(&file.valid)[..3], [0.0, 0.0, 1.0]);
    assert_eq!(file.map.to_vec()[2..], heights[2..]);
}

#[test]
fn two_readings_that_fit_are_both_named_as_options_that_work() {
    let flat = vec![0; 4 << 20];
    let readings = [
        "size = [1024, 1024], sample = \"f32\", byte_order = \"little\"",
        "size = [2048, 2048], sample = \"u8\"",
    ];
    refused(map("a.raw", &flat, ""), &readings);
    for (options, side) in readings.into_iter().zip([1024, 2048]) {
        let file = map("a.raw", &flat, options).expect("a map");
        assert_eq!((file.map.size(), file.notes), ([side; 2], vec![]));
    }
}

#[test]
fn half_floats_are_asked_about_and_not_taken_for_integers() {
    let heights = ground([129; 2]);
    for order in ["little", "big"] {
        let bytes = encode(&heights, "f16", order);
        refused(map("a.r16", &bytes, ""), &["\"u16\"", "\"f16\"", order]);
        assert_close(&values("a.r16", &bytes, "sample = 'f16'"), &heights, 3e-4);
    }
}

#[test]
fn signed_samples_that_cross_zero_are_asked_about_and_not_read_as_cliffs() {
    let heights: Vec<f32> = ground([257; 2]).iter().map(|share| (2000.0 * share - 700.0).round()).collect();
    for order in ["little", "big"] {
        let bytes = encode(&heights, "i16", order);
        refused(map("a.raw", &bytes, ""), &["\"i16\"", order]);
        assert_eq!(values("a.raw", &bytes, "sample = 'i16'"), heights);
    }
}

#[test]
fn a_black_and_white_mask_is_not_taken_for_signed_samples() {
    let mask: Vec<f32> = ground([129; 2]).iter().map(|share| share.round()).collect();
    assert_eq!(values("a.r16", &encode(&mask, "u16", "little"), ""), mask);
}

#[test]
fn a_non_square_map_needs_its_size_even_if_its_length_makes_a_square() {
    for size in [[300, 200], [512, 128], [128, 512], [288, 128], [128, 288]] {
        let heights = ground(size);
        let bytes = encode(&heights, "u16", "big");
        refused(map("a.raw", &bytes, ""), &["size"]);
        assert_close(&values("a.raw", &bytes, &format!("size = {size:?}")), &heights, 1e-5);
    }
}

#[test]
fn a_length_that_does_not_fit_is_refused() {
    let bytes = encode(&ground([33; 2]), "u16", "little");
    refused(map("a.r16", &bytes[..2000], ""), &["2000 bytes", "cut short"]);
    refused(map("a.r16", &bytes, "size = [32, 32]"), &["2178 bytes", "[32, 32]"]);
    refused(map("a.raw", &[], ""), &["empty"]);
}

#[test]
fn a_file_past_the_limit_is_refused_from_its_length() {
    let folder = Folder::new();
    let path = folder.path("a.r8");
    std::fs::File::create(&path).and_then(|file| file.set_len(16_386 * 16_386)).expect("a sparse file");
    refused(read_map(&path, &Default::default()), &["16386x16386", "16385"]);
}
