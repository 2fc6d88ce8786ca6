//! DDS: the largest level of its first picture.

use std::io::Read;

use image::RgbaImage;

use super::blocks::{BC1, BC2, BC3, BC4, BC7, BGRA, GREY, Layout, RGBA};
use super::check_header;

fn words<const N: usize>(file: &mut impl Read) -> Result<[u32; N], String> {
    let mut words = [[0; 4]; N];
    file.read_exact(words.as_flattened_mut()).map_err(|_| "is cut short")?;
    Ok(words.map(u32::from_le_bytes))
}

fn unsupported(format: impl std::fmt::Display) -> String {
    format!("is a DDS texture of {format}: export it as BC1, BC3, BC7 or 8-bit RGBA, or as PNG")
}

fn dxgi_layout(format: u32) -> Result<Layout, String> {
    Ok(match format {
        27..=29 => RGBA,
        87 | 90 | 91 => BGRA,
        88 | 92 | 93 => Layout::Masks(4, [0xff_0000, 0xff00, 0xff, 0]),
        61 | 65 => GREY,
        70..=72 => BC1,
        73..=75 => BC2,
        76..=78 => BC3,
        79 | 80 => BC4,
        97..=99 => BC7,
        82..=84 => return Err(unsupported("BC5, which is for normals")),
        94..=96 => return Err(unsupported("BC6H, which is for HDR")),
        _ => return Err(unsupported(format_args!("DXGI format {format}"))),
    })
}

pub fn read(mut file: impl Read, notes: &mut Vec<String>) -> Result<RgbaImage, String> {
    const HAS_ALPHA: u32 = 0x1;
    const HAS_CODE: u32 = 0x4;
    const IS_COLOR: u32 = 0x40;
    const IS_GREY: u32 = 0x2_0000;
    const IS_CUBE_OR_VOLUME: u32 = 0x20_0200;
    let [_, _, _, height, width, .., flags, code, bits, red, green, blue, alpha, _, caps, _, _, _] =
        words::<32>(&mut file)?;
    check_header([width, height])?;
    let (mut has_more, alpha_mask) =
        (caps & IS_CUBE_OR_VOLUME != 0, if flags & HAS_ALPHA != 0 { alpha } else { 0 });
    let layout = match &code.to_le_bytes() {
        _ if flags & HAS_CODE == 0 => match (bits, flags & (IS_COLOR | IS_GREY)) {
            (8 | 16 | 24 | 32, IS_COLOR) => Layout::Masks(bits as usize / 8, [red, green, blue, alpha_mask]),
            (8 | 16, IS_GREY) => Layout::Masks(bits as usize / 8, [red, red, red, alpha_mask]),
            (8, 0) => GREY,
            _ => return Err(unsupported(format_args!("an unknown {bits}-bit format"))),
        },
        b"DXT1" => BC1,
        b"DXT3" => BC2,
        b"DXT5" => BC3,
        b"ATI1" | b"BC4U" => BC4,
        b"DX10" => {
            let [format, _, _, layers, _] = words(&mut file)?;
            has_more |= layers > 1;
            dxgi_layout(format)?
        }
        other => return Err(unsupported(format_args!("the format `{}`", other.escape_ascii()))),
    };
    if has_more {
        notes.push("has several layers or faces, and only the first is read".into());
    }

    layout.read(file, [width, height])
}
