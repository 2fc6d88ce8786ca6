//! The formats that plants' textures come in, and opacity from a second file.

use std::io::Cursor;

use fastrand::Rng;
use image::{ImageFormat, RgbaImage};
use sward::assets::{FileError, Scene, read_texture};

use crate::common::*;

const TEXELS: [[u8; 4]; 6] =
    [[255, 0, 0, 255], [0, 255, 0, 128], [0, 0, 255, 255], [9, 8, 7, 1], [200, 100, 50, 255], [1, 2, 3, 4]];

fn texels(name: &str, bytes: &[u8]) -> Result<Vec<[u8; 4]>, FileError> {
    read_texture(&Folder::new().write(name, bytes)).map(|texture| texture.to_vec())
}

fn encoded(format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    RgbaImage::from_raw(3, 2, TEXELS.concat()).unwrap().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn bgra(texels: &[[u8; 4]]) -> Vec<u8> {
    texels.iter().flat_map(|&[red, green, blue, alpha]| [blue, green, red, alpha]).collect()
}

/// A 32-bit BMP whose header says nothing of alpha. A negative height puts the top row first.
fn plain_bmp([width, height]: [i32; 2], texels: &[[u8; 4]]) -> Vec<u8> {
    let header = [0, 0, 54, 40, width as u32, height as u32, 32 << 16 | 1, 0, 0, 0, 0, 0, 0];
    [b"BM".to_vec(), words(&header), bgra(texels)].concat()
}

/// `format` is the pixel format's flags, code, bits and masks.
fn dds([width, height]: [u32; 2], format: [u32; 7], data: &[u8]) -> Vec<u8> {
    let start = words(&[124, 0x1007, height, width]);
    [b"DDS ", &start[..], &[0; 56], &words(&[32]), &words(&format), &words(&[0x1000, 0, 0, 0, 0]), data]
        .concat()
}

fn coded_dds(size: [u32; 2], code: &[u8; 4], data: &[u8]) -> Vec<u8> {
    dds(size, [4, u32::from_le_bytes(*code), 0, 0, 0, 0, 0], data)
}

fn lossless_files() -> [(&'static str, Vec<u8>); 7] {
    [
        ("a.webp", encoded(ImageFormat::WebP)),
        ("a.tif", encoded(ImageFormat::Tiff)),
        ("a.bmp", encoded(ImageFormat::Bmp)),
        ("a.bmp", plain_bmp([3, -2], &TEXELS)),
        ("a.bmp", plain_bmp([3, 2], &[&TEXELS[3..], &TEXELS[..3]].concat())),
        ("a.dds", dds([3, 2], [0x41, 0, 32, 0xff_0000, 0xff00, 0xff, 0xff00_0000], &bgra(&TEXELS))),
        ("a.dds", coded_dds([3, 2], b"DX10", &[words(&[29, 3, 0, 1, 0]), TEXELS.concat()].concat())),
    ]
}

#[test]
fn webp_tiff_bmp_and_dds_keep_every_texel_and_its_alpha() {
    for (name, bytes) in lossless_files() {
        assert_eq!(texels(name, &bytes).unwrap(), TEXELS, "{name}");
        assert_eq!(
            values(name, &bytes, "channel = 'green'"),
            TEXELS.map(|texel| f32::from(texel[1]) / 255.0)
        );
        assert_cuts_are_noticed(name, &bytes);
    }
    assert_eq!(texels("a.bmp", &plain_bmp([1, 1], &[[1, 2, 3, 0]])).unwrap(), [[1, 2, 3, 255]]);
}

#[test]
fn blocks_are_decoded_in_their_places_though_they_overhang_the_edge() {
    // Both colours are 5, 6 and 5 bits. With the lesser first, index 3 is clear.
    let (red, clear) = (words(&[0xf800, 0]), words(&[0xf800_0000, u32::MAX]));
    let found = texels("a.dds", &coded_dds([5, 2], b"DXT1", &[&red[..], &clear].concat())).unwrap();
    assert_eq!(found, [vec![[255, 0, 0, 255]; 4], vec![[0; 4]]].concat().repeat(2));
    let faint = [words(&[77, 0]), red].concat();
    assert_eq!(texels("a.dds", &coded_dds([1, 1], b"DXT5", &faint)).unwrap(), [[255, 0, 0, 77]]);
    assert_eq!(texels("a.dds", &coded_dds([1, 1], b"ATI1", &faint)).unwrap(), [[77, 77, 77, 255]]);
    // BC7's mode 6 has two 7-bit ends for each channel in turn, and then the lowest bit of each end.
    let ends = [0x7f, 0, 0x20, 0, 0, 0, 0x40, 0].iter().rev().fold(1, |bits: u128, end| bits << 7 | end);
    let block = [words(&[98, 3, 0, 1, 0]), (ends << 7 | 1 << 6).to_le_bytes().to_vec()].concat();
    assert_eq!(texels("a.dds", &coded_dds([1, 1], b"DX10", &block)).unwrap(), [[255, 65, 1, 129]]);
}

#[test]
fn a_dds_of_another_format_is_refused_with_what_to_export() {
    refused(
        texels("a.dds", &coded_dds([4, 4], b"DX10", &words(&[95, 3, 0, 1, 0]))),
        &["BC6H", "export it as BC1"],
    );
    refused(texels("a.dds", &coded_dds([4, 4], b"ETC2", &[])), &["ETC2", "PNG"]);
}

#[test]
fn a_texture_past_the_limit_is_refused_from_its_header() {
    refused(texels("a.dds", &coded_dds([40_000, 30_000], b"DXT1", &[])), &["40000x30000", "16385"]);
    refused(texels("a.bmp", &plain_bmp([40_000, 3], &[])), &["40000x3", "16385"]);
}

#[test]
fn damaged_textures_give_an_error_or_a_whole_picture() {
    let mut random = Rng::with_seed(10);
    let blocks = [words(&[98, 3, 0, 1, 0]), Vec::from_iter((0..64).map(|_| random.u8(..)))].concat();
    let (folder, mut accepted) = (Folder::new(), 0);
    for (name, whole) in lossless_files().into_iter().chain([("a.dds", coded_dds([8, 8], b"DX10", &blocks))])
    {
        for _ in 0..200 {
            if let Ok(texture) = read_texture(&folder.write(name, damaged(&whole, &mut random))) {
                let [width, height] = texture.size();
                assert_eq!(texture.to_vec().len(), (width * height) as usize, "{name}");
                accepted += 1;
            }
        }
    }
    assert!((200..1400).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn opacity_comes_from_a_second_file_of_any_size_also_after_a_save_elsewhere() {
    let folder = Folder::new();
    folder.write("Color.png", png_with([1, 1], &[10, 200, 30], |png| png.set_color(png::ColorType::Rgb)));
    folder.write("Mask.png", png8([3, 1], &[0, 128, 255]));
    let of = |scene: &Scene| scene.fields[0].field.species[0].texture.as_ref().unwrap().to_vec();
    for (source, [red, green, blue], alphas) in [
        ("path = 'Color.png', opacity = 'Mask.png'", [10, 200, 30], [0, 128, 255]),
        ("opacity = { path = 'Mask.png', invert = true }", [255; 3], [255, 127, 0]),
    ] {
        let mut scene = folder.scene(format!("species.texture = {{ {source} }}")).unwrap();
        let expected = alphas.map(|alpha| [red, green, blue, alpha]);
        assert_eq!(of(&scene), expected);
        assert_eq!(of(&Folder::new().round_trip(&mut scene)), expected);
    }
    let mistaken = folder.scene("[species]\nkind = 'billboard'\ntexture = 'Mask.png'").unwrap();
    assert_noted(&mistaken.notes, &["`texture.opacity`"]);
}
