//! PNG, JPEG and TGA.

use image::{ImageFormat, RgbImage, RgbaImage};
use png::{BitDepth, ColorType};
use sward::assets::{read_map, read_texture};

use crate::common::*;

fn encoded(image: impl Into<image::DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).expect("an image");
    bytes.into_inner()
}

fn ramps() -> RgbImage {
    RgbImage::from_fn(48, 32, |x, y| [5 * x as u8, 7 * y as u8, 60].into())
}

/// An 8-bit grey PNG whose filtered rows are given as they are stored.
fn png_of_stream([width, height]: [u32; 2], interlaced: bool, stream: &[u8]) -> Vec<u8> {
    let mut info = png::Info::with_size(width, height);
    info.interlaced = interlaced;
    let mut bytes = Vec::new();
    let writer = png::Encoder::with_info(&mut bytes, info).and_then(png::Encoder::write_header);
    writer.and_then(|mut writer| writer.write_chunk(png::chunk::IDAT, &zlib(stream))).expect("a PNG");
    bytes
}

#[test]
fn grey_and_indexed_pngs_of_every_depth_span_zero_to_one() {
    let rows = [
        (BitDepth::One, &[0b0100_0000][..]),
        (BitDepth::Two, &[0b0110_0000]),
        (BitDepth::Four, &[0x1e]),
        (BitDepth::Eight, &[1, 200]),
    ];
    for ((depth, row), stored) in rows.into_iter().zip([[0u8, 1], [1, 2], [1, 14], [1, 200]]) {
        let top = ((1 << depth as u32) - 1) as f32;
        let grey = png_with([2, 1], row, |encoder| encoder.set_depth(depth));
        assert_close(&values("a.png", &grey, ""), &stored.map(|level| f32::from(level) / top), 1e-6);

        let indexed = png_with([2, 1], row, |encoder| {
            encoder.set_depth(depth);
            encoder.set_color(ColorType::Indexed);
            encoder.set_palette((0..=top as u8).flat_map(|index| [255 - index, 0, 0]).collect::<Vec<_>>());
        });
        assert_eq!(values("a.png", &indexed, ""), stored.map(|index| f32::from(255 - index) / 255.0));
    }
}

#[test]
fn each_channel_of_each_png_colour_type_is_read_at_8_and_16_bits() {
    let places = [
        (ColorType::Grayscale, &[0, 0, 0][..]),
        (ColorType::GrayscaleAlpha, &[0, 0, 0, 1]),
        (ColorType::Rgb, &[0, 1, 2]),
        (ColorType::Rgba, &[0, 1, 2, 3]),
    ];
    let depths =
        [(BitDepth::Eight, [10u16, 20, 30, 40], 255.0), (BitDepth::Sixteen, [1, 258, 40001, 65534], 65535.0)];
    for (color, places) in places {
        for (depth, stored, top) in depths {
            let bytes = |sample: &u16| sample.to_be_bytes()[2 - depth as usize / 8..].to_vec();
            let row: Vec<u8> = stored[..color.samples()].iter().flat_map(bytes).collect();
            let file = png_with([1, 1], &row, |encoder| {
                encoder.set_color(color);
                encoder.set_depth(depth);
            });
            for (index, channel) in ["red", "green", "blue", "alpha"].iter().enumerate() {
                let read = map("a.png", &file, &format!("channel = '{channel}'"));
                match places.get(index) {
                    Some(&place) => {
                        assert_eq!(read.expect("a map").map.at(0, 0), f32::from(stored[place]) / top)
                    }
                    None => drop(refused(read, &["no alpha", "`channel`"])),
                }
            }
        }
    }
}

#[test]
fn an_interlaced_png_has_its_samples_in_place() {
    // Adam7: each pass's first column and row, and its steps.
    let passes =
        [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)];
    let mut stream = Vec::new();
    for (left, top, across, down) in passes {
        for row in (top..9u8).step_by(down) {
            stream.push(0);
            stream.extend((left..11).step_by(across).map(|column| 11 * row + column));
        }
    }
    let expected: Vec<f32> = (0..99).map(|level| level as f32 / 255.0).collect();
    assert_eq!(values("a.png", &png_of_stream([11, 9], true, &stream), ""), expected);
}

#[test]
fn a_gamma_chunk_changes_no_value() {
    for gamma in [0.45455, 1.0, 2.2] {
        let file =
            png_with([2, 1], &[51, 102], |encoder| encoder.set_source_gamma(png::ScaledFloat::new(gamma)));
        assert_eq!(values("a.png", &file, ""), [0.2, 0.4]);
    }
}

#[test]
fn all_65536_levels_of_a_16_bit_png_are_kept() {
    let levels: Vec<u16> = (0..=u16::MAX).collect();
    let file = map("a.png", &png16([512, 128], &levels), "").expect("a map");
    assert_eq!((file.bits, file.range, file.map.size()), (16, [0.0, 1.0], [512, 128]));
    assert!(file.map.to_vec().iter().map(|value| (value * 65535.0).round() as u16).eq(levels));
}

#[test]
fn only_8_bit_heights_get_a_warning_about_terraces() {
    let folder = Folder::new();
    folder.write("8.png", png8([2, 1], &[0, 255]));
    folder.write("16.png", png16([2, 1], &[0, 255]));
    let notes = |text: &str| folder.scene(text).expect("a scene").notes.join("\n");
    assert!(notes("terrain.heightmap = '8.png'").contains("terrace"));
    assert_eq!(notes("terrain.heightmap = '16.png'\nterrain.density_map = '8.png'"), "");
}

#[test]
fn a_jpeg_is_read_as_a_mask_and_as_a_texture() {
    let jpeg = encoded(ramps(), ImageFormat::Jpeg);
    let green: Vec<f32> = ramps().pixels().map(|pixel| f32::from(pixel[1]) / 255.0).collect();
    assert_close(&values("a.JPEG", &jpeg, "channel = 'g'"), &green, 0.03);
    let texture = read_texture(&Folder::new().write("a.jpg", jpeg)).expect("a texture");
    assert_eq!(texture.size(), [48, 32]);
    assert_close(&texture.to_vec()[10 * 48 + 20].map(f32::from), &[100.0, 70.0, 60.0, 255.0], 6.0);
}

#[test]
fn a_tga_keeps_its_alpha_and_is_upright_from_either_origin() {
    let texels = [[1, 2, 3, 4], [50, 60, 70, 80]];
    let top_down = encoded(RgbaImage::from_fn(1, 2, |_, y| texels[y as usize].into()), ImageFormat::Tga);
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 32, 8];
    let bottom_up = [&header[..], &[70, 60, 50, 80, 3, 2, 1, 4]].concat();
    for file in [top_down, bottom_up] {
        assert_eq!(values("a.tga", &file, "channel = 'a'"), [4.0 / 255.0, 80.0 / 255.0]);
        assert_eq!(read_texture(&Folder::new().write("a.TGA", file)).expect("a texture").to_vec(), texels);
    }
}

#[test]
fn a_picture_is_known_by_its_signature_whatever_its_name() {
    for format in [ImageFormat::Png, ImageFormat::Jpeg] {
        for name in ["a.png", "a.jpg", "a.tga", "a.tif", "a"] {
            assert_eq!(map(name, &encoded(ramps(), format), "").expect(name).map.size(), [48, 32]);
        }
    }
}

#[test]
fn a_picture_past_the_limit_is_refused_from_its_header_and_one_at_it_is_read() {
    let huge = png_of_stream([60_000, 50_000], false, &[0]);
    refused(map("a.png", &huge, ""), &["60000x50000", "16385"]);
    refused(read_texture(&Folder::new().write("a.png", huge)), &["60000x50000", "16385"]);
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 32, 8];
    refused(map("a.tga", &header, ""), &["65535x65535", "16385"]);
    refused(map("a.png", &png8([16_386, 1], &[0; 16_386]), ""), &["16386x1"]);
    assert_eq!(values("a.png", &png8([16_385, 1], &[51; 16_385]), ""), [0.2; 16_385]);
}

#[test]
fn a_picture_that_is_cut_short_is_never_misread() {
    for (name, format) in
        [("a.png", ImageFormat::Png), ("a.tga", ImageFormat::Tga), ("a.jpg", ImageFormat::Jpeg)]
    {
        assert_cuts_are_noticed(name, &encoded(ramps(), format));
    }
}

#[test]
fn a_jpeg_with_a_thumbnail_or_a_trailer_is_told_from_one_that_is_cut_short() {
    let plain = encoded(ramps(), ImageFormat::Jpeg);
    let thumbnail = encoded(RgbImage::new(8, 8), ImageFormat::Jpeg);
    let length = (thumbnail.len() as u16 + 2).to_be_bytes();
    let file = [&plain[..2], &[0xff, 0xe9], &length, &thumbnail, &plain[2..], b"trailer\xff\xda"].concat();
    assert_eq!(values("a.jpg", &file, ""), values("a.jpg", &plain, ""));
    assert_cuts_are_noticed("a.jpg", &file);
}

#[test]
fn what_is_no_picture_is_refused_with_its_path() {
    let folder = Folder::new();
    let read = |name: &str| read_map(&folder.path(name), &Default::default());
    assert_eq!(refused(read("gone.png"), &["no such file"]).file, folder.path("gone.png"));
    refused(read(""), &["not a file"]);
    refused(map("a.png", b"no picture", ""), &["plain text", "not a heightmap"]);
    refused(map("a.png", &png8([1, 1], &[0]), "size = [1, 1]"), &["header of its own"]);
}
