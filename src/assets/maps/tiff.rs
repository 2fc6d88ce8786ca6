//! TIFF.

use std::io::{Read, Seek};
use std::path::Path;

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Decoded, MapOptions, check_header, geotiff, masks, terrain_rgb};

/// Whether another picture follows, and not just a smaller copy or a mask of the first.
pub fn has_more_pages(mut decoder: Decoder<impl Read + Seek>) -> bool {
    const COPY_OR_MASK: u32 = 0b101;
    let kind = |decoder: &mut Decoder<_>| decoder.get_tag_u32(Tag::NewSubfileType).unwrap_or(0);
    decoder.more_images() && decoder.next_image().is_ok() && kind(&mut decoder) & COPY_OR_MASK == 0
}

pub fn read(file: impl Read + Seek, options: &MapOptions, path: &Path) -> Result<Decoded, String> {
    let failed = |error| match error {
        tiff::TiffError::UnsupportedError(error) => {
            format!("cannot be read as TIFF, so save it with Deflate, LZW or no compression: {error}")
        }
        other => format!("cannot be read as TIFF: {other}"),
    };
    // The header check below bounds the image; the limit on tags stays.
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (u32::MAX as usize, u32::MAX as usize);
    let mut decoder = Decoder::new(file).map_err(failed)?.with_limits(limits);
    let size: [u32; 2] = decoder.dimensions().map_err(failed)?.into();
    check_header(size)?;
    let (count, bits) = match decoder.colortype().map_err(failed)? {
        ColorType::Gray(bits @ 8..) => (1, bits),
        ColorType::GrayA(bits @ 8..) => (2, bits),
        ColorType::RGB(bits @ 8..) => (3, bits),
        ColorType::RGBA(bits @ 8..) => (4, bits),
        ColorType::Multiband { bit_depth: bits @ 8.., num_samples: count @ 1..=4 } => {
            (usize::from(count), bits)
        }
        other => return Err(format!("has {other:?} samples: save it as grey or RGB, of 8 bits or more")),
    };
    if !bits.is_power_of_two() {
        return Err(format!("has {bits}-bit samples: save it with 8, 16 or 32"));
    }
    let no_data =
        decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok());
    let is_planar = decoder.find_tag_unsigned::<u16>(Tag::PlanarConfiguration).map_err(failed)? == Some(2);

    let mut samples = DecodingResult::U8(Vec::new());
    decoder.read_image_to_buffer(&mut samples).map_err(failed)?;
    let (index, area) = (options.channel.index(count)?, size[0] as usize * size[1] as usize);
    let (first, stride) = if is_planar { (index * area, 1) } else { (index, count) };
    macro_rules! scaled {
        ($samples:expr, $full_scale:expr, $to_f64:expr) => {{
            let picked = $samples.iter().copied().skip(first).step_by(stride).take(area);
            let values = picked.map($to_f64).map(|value: f64| (value / $full_scale as f64) as f32).collect();
            Decoded { no_data, ..Decoded::new(size, values, bits.into(), $full_scale as f64) }
        }};
    }
    let mut decoded = match &samples {
        DecodingResult::U8(samples) if is_planar => scaled!(samples, u8::MAX, f64::from),
        DecodingResult::U8(samples) => {
            scaled!(samples, u8::MAX, f64::from).with_colors(samples, count, index)
        }
        DecodingResult::U16(samples) => scaled!(samples, u16::MAX, f64::from),
        DecodingResult::U32(samples) => scaled!(samples, u32::MAX, f64::from),
        DecodingResult::U64(samples) => scaled!(samples, u64::MAX, |value| value as f64),
        DecodingResult::I8(samples) => scaled!(samples, 1, f64::from),
        DecodingResult::I16(samples) => scaled!(samples, 1, f64::from),
        DecodingResult::I32(samples) => scaled!(samples, 1, f64::from),
        DecodingResult::I64(samples) => scaled!(samples, 1, |value| value as f64),
        DecodingResult::F16(samples) => scaled!(samples, 1, f64::from),
        DecodingResult::F32(samples) => scaled!(samples, 1, f64::from),
        DecodingResult::F64(samples) => scaled!(samples, 1, |value| value),
    };
    if let Some(encoding) = options.encoding {
        let bytes = match &samples {
            DecodingResult::U8(bytes) if !is_planar => Some(&bytes[..]),
            _ => None,
        };
        decoded = terrain_rgb::decode(encoding, size, bytes, count, path)?;
    }
    if let (DecodingResult::U8(bytes), 2 | 4, false) = (&samples, count, is_planar) {
        let channels = if count == 2 { [0, 0, 0, 1] } else { [0, 1, 2, 3] };
        let texels = bytes
            .chunks_exact(count)
            .take(area)
            .map(|texel| channels.map(|channel| f32::from(texel[channel]) / 255.0));
        decoded.shape = masks::shape_in_alpha(texels);
    }
    // It names the side of the picture that the first row is, and then that of the first column.
    let orientation = decoder.find_tag_unsigned::<u16>(Tag::Orientation).ok().flatten().unwrap_or(1);
    decoded.turn([
        (5..=8).contains(&orientation),
        matches!(orientation, 2 | 3 | 6 | 7),
        matches!(orientation, 3 | 4 | 7 | 8),
    ]);
    geotiff::Tags::read(&mut decoder).describe(&mut decoded, count < 3 && index == 0);
    if has_more_pages(decoder) {
        decoded.notes.push("has several pages, and only the first is read".into());
    }
    Ok(decoded)
}
