//! DDS: the largest level of its first picture.

use std::io::Read;

use image::RgbaImage;

use super::check_header;

/// How texels are stored.
#[derive(Clone, Copy)]
enum Layout {
    /// In blocks of 4 by 4, of this many bytes.
    Blocks(usize, fn(&[u8], &mut [u8], usize)),
    /// In this many bytes each, with a mask for red, green, blue and alpha.
    Masks(usize, [u32; 4]),
}

const BC1: Layout = Layout::Blocks(8, bcdec_rs::bc1);
const BC2: Layout = Layout::Blocks(16, bcdec_rs::bc2);
const BC3: Layout = Layout::Blocks(16, bcdec_rs::bc3);
const BC4: Layout = Layout::Blocks(8, grey_block);
const BC7: Layout = Layout::Blocks(16, bcdec_rs::bc7);

fn grey_block(block: &[u8], texels: &mut [u8], _: usize) {
    let mut greys = [0; 16];
    bcdec_rs::bc4(block, &mut greys, 4, false);
    texels.copy_from_slice(greys.map(|grey| [grey, grey, grey, 255]).as_flattened());
}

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
        27..=29 => Layout::Masks(4, [0xff, 0xff00, 0xff_0000, 0xff00_0000]),
        87 | 90 | 91 => Layout::Masks(4, [0xff_0000, 0xff00, 0xff, 0xff00_0000]),
        88 | 92 | 93 => Layout::Masks(4, [0xff_0000, 0xff00, 0xff, 0]),
        61 | 65 => Layout::Masks(1, [0xff, 0xff, 0xff, 0]),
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
            (8, 0) => Layout::Masks(1, [0xff, 0xff, 0xff, 0]),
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

    let [columns, rows] = [width, height].map(|side| side as usize);
    let length = match layout {
        Layout::Blocks(bytes, _) => columns.div_ceil(4) * rows.div_ceil(4) * bytes,
        Layout::Masks(bytes, _) => columns * rows * bytes,
    };
    let mut data = Vec::new();
    file.take(length as u64).read_to_end(&mut data).map_err(|error| format!("cannot be read: {error}"))?;
    if data.len() < length {
        return Err("is cut short".into());
    }
    let mut image = RgbaImage::new(width, height);
    match layout {
        Layout::Blocks(bytes, decode) => {
            for (index, block) in (0..).zip(data.chunks_exact(bytes)) {
                let mut texels = [[0; 4]; 16];
                decode(block, texels.as_flattened_mut(), 16);
                let [left, top] =
                    [index % width.div_ceil(4), index / width.div_ceil(4)].map(|blocks| 4 * blocks);
                for (at, texel) in (0..).zip(texels) {
                    if let Some(pixel) = image.get_pixel_mut_checked(left + at % 4, top + at / 4) {
                        pixel.0 = texel;
                    }
                }
            }
        }
        Layout::Masks(bytes, masks) => {
            for (pixel, stored) in image.pixels_mut().zip(data.chunks_exact(bytes)) {
                let bits = stored.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
                let level = |mask: u32| {
                    (255 * (bits & u64::from(mask)) + u64::from(mask / 2)).checked_div(mask.into())
                };
                let [red, green, blue, alpha] = masks.map(level);
                pixel.0 = [red, green, blue, alpha.or(Some(255))].map(|level| level.unwrap_or(0) as u8);
            }
        }
    }
    Ok(image)
}
