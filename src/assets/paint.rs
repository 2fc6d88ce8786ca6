//! The file that holds a map's layers of paint. `docs/files.md` describes it.

use std::path::Path;

use glam::{DVec2, Vec3, Vec4};
use image::codecs::png::{PngDecoder, PngEncoder};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};

use super::{FileError, take};
use crate::constants::BRICK_SIDE;
use crate::field::grid::{BRICK_AREA, Grid};
use crate::field::layer::{Coat, Lattice, Layer, Texel};
use crate::field::paint::{Canvas, MAX_LAYERS, MAX_PAGES};

const MAGIC: &[u8; 8] = b"SWARDPNT";
const VERSION: u32 = 2;
const DAMAGED: &str = "is damaged, or is the paint of another kind of map";

/// A value whose paint is a pixel of the file's picture.
pub trait Stored: Texel {
    const COLOR: ExtendedColorType;
    /// Version 1 has no layers, but what showed of the map and its paint together.
    const SHOWN_COLOR: ExtendedColorType;

    /// The paint that makes this value look like such a pixel.
    fn paint_for(self, shown: &[u8]) -> Vec4;
}

impl Stored for f32 {
    const COLOR: ExtendedColorType = ExtendedColorType::La16;
    const SHOWN_COLOR: ExtendedColorType = ExtendedColorType::L16;

    fn paint_for(self, shown: &[u8]) -> Vec4 {
        let shown = f32::from(bytemuck::pod_read_unaligned::<u16>(shown)) / 32767.0;
        // Both were rounded to 16 bits.
        if (shown - self.clamp(0.0, 2.0)).abs() < 2e-4 { Vec4::ZERO } else { Vec4::new(shown, 0.0, 0.0, 1.0) }
    }
}

impl Stored for [u8; 4] {
    const COLOR: ExtendedColorType = ExtendedColorType::Rgba8;
    const SHOWN_COLOR: ExtendedColorType = Self::COLOR;

    fn paint_for(self, shown: &[u8]) -> Vec4 {
        if self.iter().zip(shown).all(|(own, shown)| own.abs_diff(*shown) <= 1) {
            return Vec4::ZERO;
        }
        let [below, shown] = [self, bytemuck::pod_read_unaligned(shown)].map(Self::unpacked);
        // As much cover as the alphas tell, or more if no colour could do it with that.
        let by_alpha = (shown.w - below.w) / (1.0 - below.w).max(1e-3);
        let rounding = 0.005 * shown.w;
        let [darker, lighter] = [[shown, below], [shown.w - shown, below.w - below]].map(|[shown, below]| {
            (below - shown - rounding).truncate() / below.truncate().max(Vec3::splat(1e-3))
        });
        let cover = darker.max(lighter).max_element().max(by_alpha).clamp(0.0, 1.0);
        let paint = (shown - below * (1.0 - cover)).with_w(cover);
        if below.w < 1e-3 { shown } else { paint.max(Vec4::ZERO) }
    }
}

/// There must be a page.
pub fn encode<T: Stored>(layers: &[Layer]) -> Result<Vec<u8>, String> {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &(layers.len() as u32).to_le_bytes()].concat();
    for Layer { lattice: Lattice { origin, spacing }, pages } in layers {
        bytes.extend([origin.x, origin.y, spacing.x, spacing.y].into_iter().flat_map(f64::to_le_bytes));
        bytes.extend(
            [pages.len() as i32].iter().chain(pages.keys().flatten()).flat_map(|word| word.to_le_bytes()),
        );
    }
    let pages =
        Vec::from_iter(layers.iter().flat_map(|layer| layer.pages.values()).map(|page| page.as_flattened()));
    let written = PngEncoder::new(&mut bytes).write_image(
        &pages.concat(),
        BRICK_SIDE,
        BRICK_SIDE * pages.len() as u32,
        T::COLOR,
    );
    written.map(|()| bytes).map_err(|error| error.to_string())
}

/// A count, and so many places.
fn take_places(bytes: &mut &[u8]) -> Option<Vec<[i32; 2]>> {
    let count = Some(take(bytes, 1, u32::from_le_bytes)?[0] as usize).filter(|&count| count <= MAX_PAGES)?;
    Some(take(bytes, 2 * count, i32::from_le_bytes)?.as_chunks().0.to_vec())
}

/// The pixels of so many pages.
fn pixels(picture: &[u8], pages: usize, color: ExtendedColorType) -> Option<Vec<u8>> {
    let decoder = PngDecoder::new(std::io::Cursor::new(picture)).ok().filter(|_| pages <= MAX_PAGES)?;
    let is_right = decoder.dimensions() == (BRICK_SIDE, BRICK_SIDE * pages as u32)
        && color == decoder.color_type().into();
    let mut pixels = is_right.then(|| vec![0; decoder.total_bytes() as usize])?;
    decoder.read_image(&mut pixels).ok().map(|()| pixels)
}

fn layers<T: Stored>(mut bytes: &[u8]) -> Option<Vec<Layer>> {
    let count =
        Some(take(&mut bytes, 1, u32::from_le_bytes)?[0] as usize).filter(|&count| count <= MAX_LAYERS)?;
    let header = |_| {
        let numbers = take(&mut bytes, 4, f64::from_le_bytes)?;
        let [origin, spacing] = [0, 2].map(|first| DVec2::from_slice(&numbers[first..]));
        let is_sound = origin.abs().cmple(DVec2::splat(1e7)).all()
            && spacing.to_array().iter().all(|metres| (1e-7..=1e6).contains(metres));
        Some((Lattice { origin, spacing }, take_places(&mut bytes).filter(|_| is_sound)?))
    };
    let headers = (0..count).map(header).collect::<Option<Vec<_>>>()?;
    let pixels = pixels(bytes, headers.iter().map(|(_, places)| places.len()).sum(), T::COLOR)?;
    let mut pages = pixels.as_chunks().0.chunks(BRICK_AREA).map(<_ as From<&[Coat]>>::from);
    let layer = |(lattice, places): (_, Vec<_>)| Layer {
        lattice,
        pages: places.into_iter().zip(&mut pages).collect(),
    };
    let layers = Vec::from_iter(headers.into_iter().map(layer));
    layers.is_sorted_by_key(|layer| -layer.lattice.spacing.max_element()).then_some(layers)
}

/// Its pages start at the terrain's corner. Where one shows just what `base` has, it has no paint.
fn layers_of_version_1<T: Stored>(
    mut bytes: &[u8],
    base: Option<&Grid<T>>,
    canvas: Canvas,
) -> Option<Vec<Layer>> {
    let places = take_places(&mut bytes)?;
    let (pixels, lattice) =
        (pixels(bytes, places.len(), T::SHOWN_COLOR)?, Lattice { origin: canvas.area()[0], ..Lattice::FINE });
    let pixel_bytes = pixels.len() / places.len() / BRICK_AREA;
    let page = |(place, pixels): ([i32; 2], &[u8])| {
        let samples = lattice.samples(place).zip(pixels.chunks(pixel_bytes));
        (place, samples.map(|(at, shown)| T::packed(canvas.value_at(base, at).paint_for(shown))).collect())
    };
    Some(vec![Layer {
        lattice,
        pages: places.into_iter().zip(pixels.chunks(pixel_bytes * BRICK_AREA)).map(page).collect(),
    }])
}

fn decode<T: Stored>(bytes: &[u8], base: Option<&Grid<T>>, canvas: Canvas) -> Result<Vec<Layer>, String> {
    let mut rest = bytes.strip_prefix(MAGIC).ok_or("is not paint that Sward has saved")?;
    let layers = match take(&mut rest, 1, u32::from_le_bytes).ok_or(DAMAGED)?[0] {
        1 => layers_of_version_1(rest, base, canvas),
        VERSION => layers::<T>(rest),
        version => return Err(super::too_new(version, VERSION)),
    };
    Ok(layers.ok_or(DAMAGED)?)
}

/// `base` with the paint in a file over it.
pub fn read<T: Stored>(path: &Path, base: Option<Grid<T>>, canvas: Canvas) -> Result<Grid<T>, FileError> {
    let layers = super::read(path, 1 << 30).and_then(|bytes| decode(&bytes, base.as_ref(), canvas));
    Ok(canvas.painted(base, layers.map_err(|problem| FileError::new(path, problem))?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_come_back_as_they_were_and_no_damage_panics() {
        let (mut random, canvas) = (fastrand::Rng::with_seed(1), Canvas([600.0; 2]));
        let layers =
            [Lattice { origin: DVec2::new(-3.0, 0.1), spacing: DVec2::new(2.0, 1.0) }, Lattice::FINE].map(
                |lattice| {
                    let page = |index| ([index, -1], (0..BRICK_AREA).map(|_| [random.u8(..4); 4]).collect());
                    Layer { lattice, pages: (-1..1).map(page).collect() }
                },
            );
        let bytes = encode::<[u8; 4]>(&layers).unwrap();
        let decoded = |bytes: &[u8]| decode::<[u8; 4]>(bytes, None, canvas);
        assert_eq!(decoded(&bytes).unwrap(), layers);
        assert!(decode::<f32>(&bytes, None, canvas).is_err());
        for length in (0..130).chain((130..bytes.len() - 12).step_by(37)) {
            let mut damaged = bytes.clone();
            damaged[length] ^= 0x80;
            assert!(decoded(&bytes[..length]).is_err());
            if let Ok(layers) = decoded(&damaged) {
                assert_eq!(layers.iter().map(|layer| layer.pages.len()).sum::<usize>(), 4);
                canvas.painted(Some(Grid::filled([9; 2], [0; 4])), layers);
            }
        }
    }

    #[test]
    fn the_paint_for_a_colour_that_showed_gives_that_colour_again() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..2000 {
            let [below, upper] =
                [(); 2].map(|()| [(); 4].map(|()| random.u8(..).saturating_mul(random.u8(1..3))));
            let shown = below.under(<[u8; 4]>::unpacked(upper));
            let again = below.under(<[u8; 4]>::unpacked(<[u8; 4]>::packed(below.paint_for(&shown))));
            let [first, second] = [shown, again].map(<[u8; 4]>::unpacked);
            assert!(first.abs_diff_eq(second, 0.02), "{shown:?} over {below:?} became {again:?}");
        }
    }
}
