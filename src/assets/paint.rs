//! The file that holds a map's pages of paint. `docs/files.md` describes it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use image::codecs::png::{PngDecoder, PngEncoder};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};

use super::FileError;
use crate::constants::TILE_SIDE;
use crate::field::grid::TILE_AREA;
use crate::field::paint::{MAX_PAGES, Texel};

const MAGIC: &[u8; 12] = b"SWARDPNT\x01\0\0\0";

pub type Pages<T> = BTreeMap<[u32; 2], Arc<[T]>>;

/// A value as a pixel of the file's picture.
pub trait Stored: Texel {
    const COLOR: ExtendedColorType;
    type Bytes: bytemuck::Pod;

    fn stored(self) -> Self::Bytes;
    fn from_stored(bytes: Self::Bytes) -> Self;
}

/// From 0 to 2, with 1 exact.
impl Stored for f32 {
    const COLOR: ExtendedColorType = ExtendedColorType::L16;
    type Bytes = [u8; 2];

    fn stored(self) -> [u8; 2] {
        ((self * 32767.0).round() as u16).to_ne_bytes()
    }

    fn from_stored(bytes: [u8; 2]) -> Self {
        f32::from(u16::from_ne_bytes(bytes)) / 32767.0
    }
}

impl Stored for [u8; 4] {
    const COLOR: ExtendedColorType = ExtendedColorType::Rgba8;
    type Bytes = Self;

    fn stored(self) -> Self {
        self
    }

    fn from_stored(bytes: Self) -> Self {
        bytes
    }
}

/// There must be a page.
pub fn encode<T: Stored>(pages: &Pages<T>) -> Result<Vec<u8>, String> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend(
        [pages.len() as u32].iter().chain(pages.keys().flatten()).flat_map(|word| word.to_le_bytes()),
    );
    let pixels = Vec::from_iter(pages.values().flat_map(|page| page.iter().map(|value| value.stored())));
    let written = PngEncoder::new(&mut bytes).write_image(
        bytemuck::cast_slice(&pixels),
        TILE_SIDE,
        TILE_SIDE * pages.len() as u32,
        T::COLOR,
    );
    written.map(|()| bytes).map_err(|error| error.to_string())
}

fn decode<T: Stored>(bytes: &[u8]) -> Result<Pages<T>, String> {
    const DAMAGED: &str = "is damaged, or is the paint of another kind of map";
    let rest = bytes.strip_prefix(MAGIC).ok_or("is not paint that this Sward has saved")?;
    let (count, rest) = rest.split_first_chunk().ok_or(DAMAGED)?;
    let count =
        Some(u32::from_le_bytes(*count) as usize).filter(|&count| count <= MAX_PAGES).ok_or(DAMAGED)?;
    let (places, picture) = rest.split_at_checked(8 * count).ok_or(DAMAGED)?;
    let decoder = PngDecoder::new(std::io::Cursor::new(picture)).map_err(|_| DAMAGED)?;
    if (decoder.dimensions(), ExtendedColorType::from(decoder.color_type()))
        != ((TILE_SIDE, TILE_SIDE * count as u32), T::COLOR)
    {
        return Err(DAMAGED.into());
    }
    let mut pixels = vec![<T::Bytes as bytemuck::Zeroable>::zeroed(); count * TILE_AREA];
    decoder.read_image(bytemuck::cast_slice_mut(&mut pixels)).map_err(|_| DAMAGED)?;
    let places = places.as_chunks().0.as_chunks().0.iter().map(|place| place.map(u32::from_le_bytes));
    // No terrain has more pages a side.
    if places.clone().flatten().any(|index| index >= 1 << 16) {
        return Err(DAMAGED.into());
    }
    Ok(places
        .zip(pixels.chunks(TILE_AREA).map(|page| page.iter().copied().map(T::from_stored).collect()))
        .collect())
}

pub fn read<T: Stored>(path: &Path) -> Result<Pages<T>, FileError> {
    super::read(path, 1 << 30)
        .and_then(|bytes| decode(&bytes))
        .map_err(|problem| FileError::new(path, problem))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_come_back_as_they_were_and_no_damage_panics() {
        let mut random = fastrand::Rng::with_seed(1);
        let pages: Pages<[u8; 4]> =
            (0..3).map(|index| ([index, 7], (0..TILE_AREA).map(|_| [random.u8(..4); 4]).collect())).collect();
        let bytes = encode(&pages).unwrap();
        assert_eq!(decode(&bytes), Ok(pages));
        assert!(decode::<f32>(&bytes).is_err());
        for length in (0..bytes.len() - 12).step_by(37) {
            let mut damaged = bytes.clone();
            damaged[length] ^= 0x80;
            assert!(
                decode::<[u8; 4]>(&bytes[..length]).is_err()
                    && decode::<[u8; 4]>(&damaged).map_or(true, |pages| pages.len() == 3)
            );
        }
    }
}
