//! PNG, JPEG and TGA.

use std::io::{self, BufRead, Seek};

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::{Channel, Decoded, check_header};
use crate::Texture;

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

fn decode(mut file: impl BufRead + Seek, extension: &str) -> Result<DynamicImage, String> {
    let format = match image::guess_format(file.fill_buf().map_err(|error| error.to_string())?) {
        Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) => format,
        // TGA has no signature.
        _ if extension == "tga" => ImageFormat::Tga,
        _ => return Err("is not a PNG, JPEG or TGA image".into()),
    };
    if format == ImageFormat::Jpeg {
        find_jpeg_end(&mut file).map_err(|error| format!("is damaged or cut short: {error}"))?;
    }
    let mut reader = ImageReader::with_format(file, format);
    reader.no_limits();
    let damaged = |error| format!("is damaged or cut short: {error}");
    let decoder = reader.into_decoder().map_err(damaged)?;
    check_header(decoder.dimensions().into())?;
    DynamicImage::from_decoder(decoder).map_err(damaged)
}

pub fn channel(file: impl BufRead + Seek, extension: &str, channel: Channel) -> Result<Decoded, String> {
    let image = decode(file, extension)?;
    let size = [image.width(), image.height()];
    let count = usize::from(image.color().channel_count());
    let index = channel.index(count)?;
    Ok(match image.as_flat_samples_u16() {
        Some(wide) => {
            let values = wide.samples.chunks_exact(count).map(|texel| f32::from(texel[index]) / 65535.0);
            Decoded::new(size, values.collect(), 16, 65535.0)
        }
        None => {
            let values = image.as_bytes().chunks_exact(count).map(|texel| f32::from(texel[index]) / 255.0);
            Decoded::new(size, values.collect(), 8, 255.0)
        }
    })
}

pub fn texture(file: impl BufRead + Seek, extension: &str) -> Result<Texture, String> {
    let image = decode(file, extension)?.into_rgba8();
    Texture::new(image.dimensions().into(), image.as_raw().as_chunks().0).map_err(|error| error.to_string())
}
