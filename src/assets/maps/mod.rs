//! Heightmaps, masks and textures, whatever their format.

mod exr;
mod picture;
mod raw;
mod tiff;

use std::io::{BufReader, Read, Seek};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{FileError, extension, open};
use crate::field::grid::check_size;
use crate::{Channel, Map, Texture};

/// The type of a RAW file's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sample {
    /// 8-bit unsigned.
    U8,
    /// 16-bit unsigned.
    U16,
    /// 16-bit signed.
    I16,
    /// 16-bit float.
    F16,
    /// 32-bit float.
    F32,
}

/// The order of the bytes in a RAW file's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ByteOrder {
    /// Least significant first: "Windows" or "IBM PC" in exporters.
    Little,
    /// Most significant first: "Mac" in exporters.
    Big,
}

impl Channel {
    /// The channel's place among `count` interleaved ones: grey, grey and alpha, RGB, or RGBA.
    fn index(self, count: usize) -> Result<usize, String> {
        match (self, count) {
            (Self::Alpha, 2) => Ok(1),
            (Self::Alpha, ..4) => Err("has no alpha channel: choose another `channel`".into()),
            (_, ..3) => Ok(0),
            _ => Ok(self as usize),
        }
    }
}

/// How to read a map. What is left out for a RAW file is inferred, where the data settles it.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MapOptions {
    /// The columns and rows of a RAW file.
    pub size: Option<[u32; 2]>,
    /// The type of a RAW file's samples.
    pub sample: Option<Sample>,
    /// The byte order of a RAW file.
    pub byte_order: Option<ByteOrder>,
    /// The channel to read.
    pub channel: Channel,
    /// A stored value that means "no data", besides NaN, infinity and the one that a TIFF declares.
    pub no_data: Option<f64>,
    /// Swaps rows and columns, before any flip.
    pub transpose: bool,
    /// Reverses each row.
    pub flip_x: bool,
    /// Reverses the order of the rows.
    pub flip_y: bool,
    /// Turns each value into one minus it.
    pub invert: bool,
}

/// A map as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapFile {
    /// Unsigned samples scaled to 0..1, and signed and float samples as stored, with no gamma.
    /// Where there is no data it has the least value that there is.
    pub map: Map,
    /// 1 where there is data and 0 where there is none, if the file has such gaps.
    pub valid: Option<Map>,
    /// The least and the greatest value.
    pub range: [f32; 2],
    /// The bits in each stored sample.
    pub bits: u32,
    /// What was assumed, for the user to check.
    pub notes: Vec<String>,
}

/// One channel as a decoder gives it.
struct Decoded {
    size: [u32; 2],
    values: Vec<f32>,
    bits: u32,
    /// The stored value that was scaled to 1.
    full_scale: f64,
    no_data: Option<f64>,
    notes: Vec<String>,
}

impl Decoded {
    fn new(size: [u32; 2], values: Vec<f32>, bits: u32, full_scale: f64) -> Self {
        Self { size, values, bits, full_scale, no_data: None, notes: Vec::new() }
    }
}

/// Refuses an image from its header, before anything is allocated for it.
fn check_header(size: [u32; 2]) -> Result<(), String> {
    check_size("the image", size, size[0] as usize * size[1] as usize).map_err(|error| error.to_string())
}

/// Reads one channel of a PNG, JPEG, TGA, TIFF, EXR or RAW file.
pub fn read_map(path: &Path, options: &MapOptions) -> Result<MapFile, FileError> {
    decode(path, options)
        .and_then(|decoded| finish(decoded, options))
        .map_err(|problem| FileError::new(path, problem))
}

/// Reads a PNG, JPEG or TGA file as 8-bit RGBA.
pub fn read_texture(path: &Path) -> Result<Texture, FileError> {
    let read = || picture::texture(BufReader::new(open(path)?), &extension(path));
    read().map_err(|problem| FileError::new(path, problem))
}

const RAW_EXTENSIONS: [&str; 5] = ["raw", "r8", "r16", "r32", "bin"];
const IMAGE_EXTENSIONS: [&str; 7] = ["png", "jpg", "jpeg", "tga", "tif", "tiff", "exr"];

pub(super) fn is_extension(extension: &str) -> bool {
    RAW_EXTENSIONS.contains(&extension) || IMAGE_EXTENSIONS.contains(&extension)
}

fn decode(path: &Path, options: &MapOptions) -> Result<Decoded, String> {
    let mut file = BufReader::new(open(path)?);
    let mut start = Vec::new();
    file.by_ref()
        .take(8)
        .read_to_end(&mut start)
        .and_then(|_| file.rewind())
        .map_err(|error| error.to_string())?;
    let extension = extension(path);
    let is_raw = RAW_EXTENSIONS.contains(&extension.as_str());
    let has_raw_options = options.size.is_some() || options.sample.is_some() || options.byte_order.is_some();

    // A signature beats the extension, but a RAW file's first samples can look like a short one.
    let decoded = match start[..] {
        [0x89, b'P', b'N', b'G', b'\r', b'\n', ..] => picture::channel(file, &extension, options.channel),
        _ if is_raw => return raw::read(file, &extension, options),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::read(file, options.channel),
        [0x76, 0x2f, 0x31, 0x01, ..] => exr::read(file, options.channel),
        [0xff, 0xd8, 0xff, ..] => picture::channel(file, &extension, options.channel),
        _ if extension == "tga" => picture::channel(file, &extension, options.channel),
        _ if has_raw_options => return raw::read(file, &extension, options),
        _ => {
            Err("is not a PNG, JPEG, TGA, TIFF or EXR image; for bare samples, name it .raw or give `sample`"
                .into())
        }
    }?;
    if has_raw_options {
        return Err(
            "has a header of its own: leave out `size`, `sample` and `byte_order`, which are for RAW".into(),
        );
    }
    Ok(decoded)
}

/// Fills the gaps, and turns the map as the options say.
fn finish(decoded: Decoded, options: &MapOptions) -> Result<MapFile, String> {
    let Decoded { mut size, mut values, bits, full_scale, no_data, mut notes } = decoded;
    if values.len() != size[0] as usize * size[1] as usize {
        return Err("has fewer samples than its header says: it may be cut short".into());
    }
    if options.transpose {
        let [width, height] = size.map(|side| side as usize);
        values = (0..values.len()).map(|index| values[index % height * width + index / height]).collect();
        size.reverse();
    }
    if options.flip_y {
        values.reverse();
    }
    if options.flip_x != options.flip_y {
        values.chunks_mut(size[0] as usize).for_each(<[f32]>::reverse);
    }

    let markers = [no_data, options.no_data].map(|marker| marker.map(|stored| (stored / full_scale) as f32));
    // Survey tools also mark gaps with the lowest float, without declaring it.
    let is_gap = |value: f32| !(-1e30..=1e30).contains(&value) || markers.contains(&Some(value));
    let gaps = values.iter().filter(|&&value| is_gap(value)).count();
    if gaps == values.len() {
        return Err("has no data at all".into());
    }
    let valid = (gaps > 0).then(|| values.iter().map(|&value| f32::from(!is_gap(value))).collect());
    if gaps > 0 {
        notes.push(format!("{gaps} samples have no data, and are bare ground"));
        let least = values.iter().copied().filter(|&value| !is_gap(value)).fold(f32::MAX, f32::min);
        values.iter_mut().filter(|value| is_gap(**value)).for_each(|value| *value = least);
    }
    if options.invert {
        values.iter_mut().for_each(|value| *value = 1.0 - *value);
    }
    let range =
        values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
    let map = |values: Vec<f32>| Map::new(size, &values).map_err(|error| error.to_string());
    Ok(MapFile { map: map(values)?, valid: valid.map(map).transpose()?, range, bits, notes })
}
