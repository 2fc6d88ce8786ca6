//! PNG, JPEG and TGA.

use std::io::{BufRead, Seek};

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::{Channel, Decoded, check_header};
use crate::Texture;

fn decode(file: impl BufRead + Seek, extension: &str) -> Result<DynamicImage, String> {
    let mut reader = ImageReader::new(file).with_guessed_format().map_err(|error| error.to_string())?;
    // TGA has no signature.
    match reader.format() {
        _ if extension == "tga" && reader.format() != Some(ImageFormat::Png) => {
            reader.set_format(ImageFormat::Tga)
        }
        Some(ImageFormat::Png | ImageFormat::Jpeg) => {}
        _ => return Err("is not a PNG, JPEG or TGA image".into()),
    }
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
