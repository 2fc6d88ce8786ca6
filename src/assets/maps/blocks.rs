//! Texels as a GPU holds them, which DDS and KTX2 files store.

use std::io::Read;

use image::RgbaImage;

/// How texels are stored.
#[derive(Clone, Copy)]
pub enum Layout {
    /// In blocks of 4 by 4, of this many bytes.
    Blocks(usize, fn(&[u8], &mut [u8], usize)),
    /// In this many bytes each, with a mask for red, green, blue and alpha.
    Masks(usize, [u32; 4]),
}

pub const BC1: Layout = Layout::Blocks(8, bcdec_rs::bc1);
pub const BC2: Layout = Layout::Blocks(16, bcdec_rs::bc2);
pub const BC3: Layout = Layout::Blocks(16, bcdec_rs::bc3);
pub const BC4: Layout = Layout::Blocks(8, grey_block);
pub const BC7: Layout = Layout::Blocks(16, bcdec_rs::bc7);

fn grey_block(block: &[u8], texels: &mut [u8], _: usize) {
    let mut greys = [0; 16];
    bcdec_rs::bc4(block, &mut greys, 4, false);
    texels.copy_from_slice(greys.map(|grey| [grey, grey, grey, 255]).as_flattened());
}

pub const RGBA: Layout = Layout::Masks(4, [0xff, 0xff00, 0xff_0000, 0xff00_0000]);
pub const BGRA: Layout = Layout::Masks(4, [0xff_0000, 0xff00, 0xff, 0xff00_0000]);
pub const GREY: Layout = Layout::Masks(1, [0xff, 0xff, 0xff, 0]);

impl Layout {
    pub fn read(self, file: impl Read, [width, height]: [u32; 2]) -> Result<RgbaImage, String> {
        let [columns, rows] = [width, height].map(|side| side as usize);
        let length = match self {
            Self::Blocks(bytes, _) => columns.div_ceil(4) * rows.div_ceil(4) * bytes,
            Self::Masks(bytes, _) => columns * rows * bytes,
        };
        let mut data = Vec::new();
        file.take(length as u64)
            .read_to_end(&mut data)
            .map_err(|error| format!("cannot be read: {error}"))?;
        if data.len() < length {
            return Err("is cut short".into());
        }
        let mut image = RgbaImage::new(width, height);
        match self {
            Self::Blocks(bytes, decode) => {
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
            Self::Masks(bytes, masks) => {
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
}
