//! KTX2: the largest level of its first picture.

use std::io::{Read, Seek, SeekFrom};

use image::RgbaImage;
use ktx2::{Format, Header, LevelIndex, SupercompressionScheme};

use super::blocks::{BC1, BC2, BC3, BC4, BC7, BGRA, GREY, Layout, RGBA};
use super::check_header;

fn unsupported(what: impl std::fmt::Display) -> String {
    format!(
        "is a KTX2 texture {what}: export it as PNG, or as 8-bit RGBA, BC1, BC3 or BC7 with Zstandard at most"
    )
}

fn layout(format: Format) -> Result<Layout, String> {
    Ok(match format {
        Format::R8_UNORM | Format::R8_SRGB => GREY,
        Format::R8G8B8_UNORM | Format::R8G8B8_SRGB => Layout::Masks(3, [0xff, 0xff00, 0xff_0000, 0]),
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => RGBA,
        Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => BGRA,
        Format::BC1_RGB_UNORM_BLOCK | Format::BC1_RGB_SRGB_BLOCK => BC1,
        Format::BC1_RGBA_UNORM_BLOCK | Format::BC1_RGBA_SRGB_BLOCK => BC1,
        Format::BC2_UNORM_BLOCK | Format::BC2_SRGB_BLOCK => BC2,
        Format::BC3_UNORM_BLOCK | Format::BC3_SRGB_BLOCK => BC3,
        Format::BC4_UNORM_BLOCK => BC4,
        Format::BC7_UNORM_BLOCK | Format::BC7_SRGB_BLOCK => BC7,
        other => return Err(unsupported(format_args!("of the format {other:?}"))),
    })
}

pub fn read(mut file: impl Read + Seek, notes: &mut Vec<String>) -> Result<RgbaImage, String> {
    let damaged =
        |error: &dyn std::fmt::Display| format!("is a KTX2 texture that is damaged or cut short: {error}");
    let (mut header, mut level) = ([0; Header::LENGTH], [0; LevelIndex::LENGTH]);
    file.read_exact(&mut header)
        .and_then(|()| file.read_exact(&mut level))
        .map_err(|error| damaged(&error))?;
    let (header, level) =
        (Header::from_bytes(&header).map_err(|error| damaged(&error))?, LevelIndex::from_bytes(&level));
    let size = [header.pixel_width, header.pixel_height.max(1)];
    check_header(size)?;
    let format = header.format.ok_or_else(|| unsupported("in Basis Universal"))?;
    if header.layer_count.max(header.face_count).max(header.pixel_depth) > 1 {
        notes.push("has several layers or faces, and only the first is read".into());
    }
    file.seek(SeekFrom::Start(level.byte_offset)).map_err(|error| damaged(&error))?;
    let stored = file.take(level.byte_length);
    let mut image = match header.supercompression_scheme {
        None => layout(format)?.read(stored, size),
        Some(SupercompressionScheme::Zstandard) => layout(format)?
            .read(ruzstd::decoding::StreamingDecoder::new(stored).map_err(|error| damaged(&error))?, size),
        Some(other) => Err(unsupported(format_args!("that is packed with {other:?}"))),
    }?;
    if matches!(format, Format::BC1_RGB_UNORM_BLOCK | Format::BC1_RGB_SRGB_BLOCK) {
        image.pixels_mut().for_each(|texel| texel[3] = 255);
    }
    Ok(image)
}
