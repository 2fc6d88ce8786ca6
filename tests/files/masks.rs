//! Masks as other tools save them give what their owners see.

use std::io::Cursor;

use image::ImageEncoder;

use crate::common::*;

const SIDE: u32 = 16;

fn quarter<T: Copy>(inside: T, outside: T) -> Vec<T> {
    Vec::from_iter((0..SIDE * SIDE).map(|at| if at % SIDE < 8 && at / SIDE < 8 { inside } else { outside }))
}

/// As a terrain's density, and the scene's notes.
fn density(name: &str, bytes: &[u8]) -> (Vec<f32>, Vec<String>) {
    let folder = Folder::new();
    folder.write(name, bytes);
    let mut scene = folder.scene(format!("terrain.density_map = '{name}'")).unwrap();
    (samples(&terrain(&mut scene).density_map), scene.notes)
}

#[test]
fn a_shape_in_alpha_is_the_mask_whatever_its_ink() {
    for ink @ [red, green, blue, _] in [[255; 4], [0, 0, 0, 255], [20, 200, 40, 255]] {
        for clear in [[red, green, blue, 0], [0; 4], [255, 255, 255, 0]] {
            let file =
                png_with([SIDE; 2], &quarter(ink, clear).concat(), |png| png.set_color(png::ColorType::Rgba));
            let (values, notes) = density("a.png", &file);
            assert_eq!(values, quarter(1.0, 0.0), "{ink:?} on {clear:?}");
            assert_noted(&notes, &["alpha"]);
        }
    }
}

#[test]
fn zero_and_one_are_bare_and_full_and_layer_numbers_are_pointed_out() {
    for file in [png8([SIDE; 2], &quarter(1, 0)), png16([SIDE; 2], &quarter(1, 0))] {
        assert_eq!(density("a.png", &file).0, quarter(1.0, 0.0));
    }
    assert_noted(&density("a.png", &png8([SIDE; 2], &quarter(7, 2))).1, &["layer numbers", "`value"]);
    assert!(density("a.png", &png8([SIDE; 2], &quarter(255, 0))).1.is_empty());
    // A heightmap is no mask.
    assert_close(&values("a.png", &png8([2, 1], &[1, 0]), ""), &[1.0 / 255.0, 0.0], 1e-6);
}

#[test]
fn every_orientation_tag_is_followed() {
    // The corner of the stored picture that is shown at the top left, for the tags from 1 to 8.
    let corners = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [0, 1], [1, 1], [1, 0]];
    for (tag, corner) in (1u16..).zip(corners) {
        let stored = Vec::from_iter(
            (0..SIDE * SIDE).map(|at| 255 * u8::from([at % SIDE / 8, at / SIDE / 8] == corner)),
        );
        let exif =
            [&b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..], &tag.to_le_bytes(), &[0; 6]].concat();
        let (mut jpeg, mut tiff) = (Vec::new(), Cursor::new(Vec::new()));
        let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 100);
        encoder.set_exif_metadata(exif).unwrap();
        encoder.write_image(&stored, SIDE, SIDE, image::ExtendedColorType::L8).unwrap();
        let mut encoder = tiff::encoder::TiffEncoder::new(&mut tiff).unwrap();
        let mut image = encoder.new_image::<tiff::encoder::colortype::Gray8>(SIDE, SIDE).unwrap();
        image.encoder().write_tag(tiff::tags::Tag::Orientation, tag).unwrap();
        image.write_data(&stored).unwrap();
        for (name, file) in [("a.jpg", jpeg), ("a.tif", tiff.into_inner())] {
            assert_close(&density(name, &file).0, &quarter(1.0, 0.0), 0.02);
        }
    }
}
