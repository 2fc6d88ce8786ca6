//! PNG, JPEG, TGA, WebP, BMP, DDS and KTX2, and TIFF as a texture.

use std::io::{self, BufRead, Seek, SeekFrom};
use std::path::Path;

use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::{DynamicImage, GenericImageView, ImageDecoder, ImageFormat, ImageReader};

use super::{Decoded, MapOptions, check_header, dds, ktx2, masks, terrain_rgb};
use crate::Texture;

#[derive(Clone, Copy)]
pub enum Format {
    Plain(ImageFormat),
    Ktx2,
}

/// The format of a file that starts so.
pub fn format(start: &[u8], extension: &str) -> Option<Format> {
    start
        .starts_with(b"\xabKTX 20")
        .then_some(Format::Ktx2)
        .or(plain_format(start, extension).map(Format::Plain))
}

fn plain_format(start: &[u8], extension: &str) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Dds, Jpeg, Png, Tga, Tiff, WebP};
    match image::guess_format(start) {
        Ok(format @ (Png | Jpeg | WebP | Dds | Tiff)) => Some(format),
        // Its signature is only two letters.
        Ok(Bmp) if extension == "bmp" || start.get(6..10) == Some(&[0; 4]) => Some(Bmp),
        _ if matches!(start, [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..]) => Some(Tiff),
        // It has no signature.
        _ => (extension == "tga").then_some(Tga),
    }
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("is damaged or cut short: {error}")
}

/// Follows a JPEG's segments to its end marker. The decoder would fill in what is missing with grey.
fn find_jpeg_end(file: &mut (impl BufRead + Seek)) -> io::Result<()> {
    loop {
        file.skip_until(0xff)?;
        let mut marker = [0xff];
        while marker == [0xff] {
            file.read_exact(&mut marker)?;
        }
        match marker {
            [0xd9] => return file.rewind(),
            // An escaped byte, or a marker with no segment.
            [0 | 1 | 0xd0..=0xd8] => {}
            _ => {
                let mut length = [0; 2];
                file.read_exact(&mut length)?;
                file.seek_relative(u16::from_be_bytes(length).saturating_sub(2).into())?;
            }
        }
    }
}

/// Holds a WebP file to the length in its header. The decoder would take what is missing for zeros.
fn find_webp_end(file: &mut (impl BufRead + Seek)) -> io::Result<()> {
    let mut header = [[0; 4]; 2];
    file.read_exact(header.as_flattened_mut())?;
    file.seek(SeekFrom::Start(7 + u64::from(u32::from_le_bytes(header[1]))))?;
    file.read_exact(&mut [0])?;
    file.rewind()
}

/// A plain 32-bit BMP has a spare byte in each texel, where paint programs keep alpha. All zeros mean none.
fn with_spare_alpha(image: DynamicImage, file: &mut (impl BufRead + Seek)) -> io::Result<DynamicImage> {
    let mut header = [0; 34];
    file.rewind()?;
    file.read_exact(&mut header)?;
    if image.color().has_alpha() || header[14] < 40 || header[28..] != [32, 0, 0, 0, 0, 0] {
        return Ok(image);
    }
    file.seek(SeekFrom::Start(u32::from_le_bytes([header[10], header[11], header[12], header[13]]).into()))?;
    let (mut with_alpha, mut row) = (image.to_rgba8(), vec![[0; 4]; image.width() as usize]);
    // Rows run from the bottom, unless the height is negative.
    let is_top_down = header[25] >= 0x80;
    for index in 0..image.height() {
        file.read_exact(row.as_flattened_mut())?;
        let y = if is_top_down { index } else { image.height() - 1 - index };
        (0..).zip(&row).for_each(|(x, stored)| with_alpha[(x, y)][3] = stored[3]);
    }
    Ok(if with_alpha.pixels().all(|texel| texel[3] == 0) { image } else { with_alpha.into() })
}

fn decode(
    mut file: impl BufRead + Seek,
    format: Format,
    turns: bool,
    notes: &mut Vec<String>,
) -> Result<DynamicImage, String> {
    let Format::Plain(format) = format else { return ktx2::read(file, notes).map(Into::into) };
    let has_more = match format {
        ImageFormat::Dds => return dds::read(file, notes).map(Into::into),
        ImageFormat::Jpeg => find_jpeg_end(&mut file).map(|()| false).map_err(damaged)?,
        ImageFormat::WebP => {
            find_webp_end(&mut file).map_err(damaged)?;
            WebPDecoder::new(&mut file).is_ok_and(|decoder| decoder.has_animation())
        }
        ImageFormat::Png => PngDecoder::new(&mut file).and_then(|decoder| decoder.is_apng()).unwrap_or(false),
        ImageFormat::Tiff => tiff::decoder::Decoder::new(&mut file).is_ok_and(super::tiff::has_more_pages),
        _ => false,
    };
    if has_more {
        notes.push("has several frames or pages, and only the first is read".into());
    }
    file.rewind().map_err(damaged)?;
    let failed = |error| match error {
        image::ImageError::Unsupported(error) => format!("cannot be read, so export it as PNG: {error}"),
        other => damaged(other),
    };
    let mut reader = ImageReader::with_format(&mut file, format);
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(failed)?;
    check_header(decoder.dimensions().into())?;
    let orientation = decoder.orientation().ok().filter(|_| turns);
    let mut image = DynamicImage::from_decoder(decoder).map_err(failed)?;
    orientation.into_iter().for_each(|orientation| image.apply_orientation(orientation));
    if format == ImageFormat::Bmp { with_spare_alpha(image, &mut file).map_err(damaged) } else { Ok(image) }
}

pub fn channel(
    file: impl BufRead + Seek,
    format: Format,
    options: &MapOptions,
    path: &Path,
) -> Result<Decoded, String> {
    let mut notes = Vec::new();
    let image = decode(file, format, true, &mut notes)?;
    let size = [image.width(), image.height()];
    let count = usize::from(image.color().channel_count());
    let index = options.channel.index(count)?;
    let bytes = image.as_flat_samples_u8().map(|narrow| narrow.samples);
    let mut decoded = match (options.encoding, image.as_flat_samples_u16()) {
        (Some(encoding), _) => terrain_rgb::decode(encoding, size, bytes, count, path)?,
        (None, Some(wide)) => {
            let values = wide.samples.chunks_exact(count).map(|texel| f32::from(texel[index]) / 65535.0);
            Decoded::new(size, values.collect(), 16, 65535.0)
        }
        (None, None) => {
            let values = image.as_bytes().chunks_exact(count).map(|texel| f32::from(texel[index]) / 255.0);
            Decoded::new(size, values.collect(), 8, 255.0).with_colors(image.as_bytes(), count, index)
        }
    };
    if image.color().has_alpha() && index == 0 {
        let texels = image.pixels().map(|(.., texel)| texel.0.map(|byte| f32::from(byte) / 255.0));
        decoded.shape = masks::shape_in_alpha(texels);
    }
    decoded.notes.extend(notes);
    Ok(decoded)
}

pub fn texture(
    file: impl BufRead + Seek,
    format: Format,
    turns: bool,
    notes: &mut Vec<String>,
) -> Result<Texture, String> {
    let image = decode(file, format, turns, notes)?.into_rgba8();
    Texture::new(image.dimensions().into(), image.as_raw().as_chunks().0).map_err(|error| error.to_string())
}
