//! Heightmaps, masks and textures, whatever their format.

mod asc;
mod blocks;
mod dds;
mod earth;
mod exr;
mod gaps;
mod geotiff;
mod hgt;
mod ktx2;
mod masks;
mod picture;
mod raw;
mod terrain_rgb;
mod tiff;

use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use image::ImageFormat;
use serde::{Deserialize, Serialize};

pub use terrain_rgb::Encoding;

use super::{FileError, extension, identify, open};
use crate::field::grid::{Grid, check_size};
use crate::{Channel, Map, Texture};
use picture::Format;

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
    /// A stored value that means "no data", besides NaN, infinity and the one that a TIFF declares. If it is NaN, none is guessed.
    pub no_data: Option<f64>,
    /// Swaps rows and columns, before any flip.
    pub transpose: bool,
    /// Reverses each row.
    pub flip_x: bool,
    /// Reverses the order of the rows.
    pub flip_y: bool,
    /// For a map of layer numbers: it is read as 1 where this is the stored value, and as 0 elsewhere.
    pub value: Option<f64>,
    /// Reads it as a mask, in the way that its owner sees it: a shape in alpha counts, and one of only 0 and 1 is bare and full. A scene does so
    /// for densities, weights and opacity, unless it gives a `channel`.
    pub mask: bool,
    /// Turns each value into one minus it.
    pub invert: bool,
    /// How red, green and blue hold heights. The map is then in metres, and `channel` has no effect.
    pub encoding: Option<Encoding>,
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
    /// The bits that the samples make use of: 8 where 8-bit levels were saved in a wider type, and otherwise `bits`.
    pub used_bits: u32,
    /// If the file is known to hold elevations, the heights of the values 0 and 1 in metres, for
    /// [`Terrain::height_range`](crate::Terrain::height_range).
    pub height_range: Option<[f32; 2]>,
    /// If the file says so, the metres between its outermost samples along X and Z, for
    /// [`Terrain::size`](crate::Terrain::size).
    pub extent: Option<[f32; 2]>,
    /// If its colours look like packed heights and the options gave no encoding, the one to read it with.
    pub likely_encoding: Option<Encoding>,
    /// What was assumed or left out, for the user to check.
    pub notes: Vec<String>,
    /// Whether it is an 8-bit picture whose red, green and blue differ.
    pub(super) is_colored: bool,
    /// The stored value that was scaled to 1.
    full_scale: f64,
}

impl MapFile {
    /// What the options `value` and `invert` make of a map that was read without them.
    pub(super) fn where_stored(&self, value: f64, invert: bool) -> Self {
        let (wanted, mut file) = ((value / self.full_scale) as f32, self.clone());
        let is_it = |column, row| (self.map.at(column, row) - wanted).abs() * (self.full_scale as f32) < 0.25;
        file.map = Map(Grid::from_fn(self.map.size(), |column, row| f32::from(is_it(column, row) != invert)));
        if !file.map.0.to_vec().contains(&f32::from(!invert)) {
            let [least, greatest] = self.range.map(|end| (f64::from(end) * self.full_scale).round());
            file.notes
                .push(format!("has the value {value} nowhere: its values are from {least} to {greatest}"));
        }
        Self { range: [0.0, 1.0], height_range: None, ..file }
    }
}

/// One channel as a decoder gives it.
#[derive(Default)]
struct Decoded {
    size: [u32; 2],
    values: Vec<f32>,
    bits: u32,
    /// The stored value that was scaled to 1.
    full_scale: f64,
    no_data: Option<f64>,
    height_range: Option<[f32; 2]>,
    extent: Option<[f32; 2]>,
    likely_encoding: Option<Encoding>,
    is_colored: bool,
    /// Its values as a mask, if its shape is in its alpha.
    shape: Option<Vec<f32>>,
    notes: Vec<String>,
}

impl Decoded {
    fn new(size: [u32; 2], values: Vec<f32>, bits: u32, full_scale: f64) -> Self {
        Self { size, values, bits, full_scale, ..Self::default() }
    }

    /// Swaps its rows and columns, and then reverses each row and their order.
    fn turn(&mut self, [transposes, flips_x, flips_y]: [bool; 3]) {
        let [width, height] = self.size.map(|side| side as usize);
        for values in [&mut self.values]
            .into_iter()
            .chain(&mut self.shape)
            .filter(|values| values.len() == width * height)
        {
            if transposes {
                *values =
                    (0..values.len()).map(|index| values[index % height * width + index / height]).collect();
            }
            if flips_y {
                values.reverse();
            }
            if flips_x != flips_y {
                values.chunks_mut(if transposes { height } else { width }).for_each(<[f32]>::reverse);
            }
        }
        if transposes {
            self.size.reverse();
            self.extent = self.extent.map(|[x, z]| [z, x]);
        }
    }

    /// Adds what the whole of an 8-bit picture shows, of whose `count` channels this is the one at `index`.
    fn with_colors(mut self, bytes: &[u8], count: usize, index: usize) -> Self {
        self.is_colored = count >= 3 && bytes.chunks_exact(count).any(|texel| texel[1..3] != [texel[0]; 2]);
        if self.is_colored && index == 0 {
            self.likely_encoding = terrain_rgb::recognize(bytes, count, self.size[0]);
        }
        if let Some(encoding) = self.likely_encoding {
            self.notes.push(format!(
                "seems to hold heights in its colours: `encoding = \"{encoding}\"` reads them"
            ));
        }
        self
    }
}

/// Refuses an image from its header, before anything is allocated for it.
fn check_header(size: [u32; 2]) -> Result<(), String> {
    check_size("the image", size, size[0] as usize * size[1] as usize).map_err(|error| error.to_string())
}

/// Reads one channel of a PNG, JPEG, TGA, WebP, BMP, DDS, KTX2, TIFF, EXR or RAW file, or the heights of an SRTM tile or
/// an ESRI ASCII grid.
pub fn read_map(path: &Path, options: &MapOptions) -> Result<MapFile, FileError> {
    let read = open(path).and_then(|file| finish(decode(BufReader::new(file), path, options)?, options));
    read.map_err(|problem| FileError::new(path, problem))
}

/// As [`read_map`], from memory. `bytes` are taken for the file at `path`, whose name may tell their format and their place.
pub fn parse_map(path: &Path, bytes: &[u8], options: &MapOptions) -> Result<MapFile, FileError> {
    let read = decode(Cursor::new(bytes), path, options).and_then(|decoded| finish(decoded, options));
    read.map_err(|problem| FileError::new(path, problem))
}

/// As [`read_texture`], from memory, in the way of [`parse_map`].
pub fn parse_texture(path: &Path, bytes: &[u8]) -> Result<Texture, FileError> {
    decode_texture(Cursor::new(bytes), path, true, &mut Vec::new())
        .map_err(|problem| FileError::new(path, problem))
}

/// Reads a PNG, JPEG, TGA, WebP, BMP, TIFF, DDS or KTX2 file as 8-bit RGBA.
pub fn read_texture(path: &Path) -> Result<Texture, FileError> {
    read_texture_noting(path, &mut Vec::new())
}

pub(super) fn read_texture_noting(path: &Path, notes: &mut Vec<String>) -> Result<Texture, FileError> {
    let read = open(path).and_then(|file| decode_texture(BufReader::new(file), path, true, notes));
    read.map_err(|problem| FileError::new(path, problem))
}

/// `name` gives the format of a picture that has no signature. If it `turns`, it is as a tag for that says.
pub(super) fn decode_texture(
    mut file: impl BufRead + Seek,
    name: &Path,
    turns: bool,
    notes: &mut Vec<String>,
) -> Result<Texture, String> {
    let start = identify::start(&mut file)?;
    let wanted = "a PNG, JPEG, TGA, WebP, BMP, TIFF, DDS or KTX2 image";
    let format = picture::format(&start, &extension(name))
        .ok_or_else(|| identify::mismatch(&start, name, wanted, "export it as PNG"))?;
    picture::texture(file, format, turns, notes)
}

const RAW_EXTENSIONS: [&str; 5] = ["raw", "r8", "r16", "r32", "bin"];
const OTHER_EXTENSIONS: [&str; 13] =
    ["ktx2", "png", "jpg", "jpeg", "tga", "webp", "bmp", "dds", "tif", "tiff", "exr", "hgt", "asc"];

pub(super) fn is_extension(extension: &str) -> bool {
    RAW_EXTENSIONS.contains(&extension) || OTHER_EXTENSIONS.contains(&extension)
}

fn decode(mut file: impl BufRead + Seek, path: &Path, options: &MapOptions) -> Result<Decoded, String> {
    let (start, extension) = (identify::start(&mut file)?, extension(path));
    let has_raw_options = options.size.is_some() || options.sample.is_some() || options.byte_order.is_some();
    let unknown = || {
        let advice = "for bare samples, name it .raw or give `sample`";
        identify::mismatch(&start, path, "a heightmap or a mask that Sward reads", advice)
    };
    // Bare samples can start like anything, so a signature counts only once they have failed.
    let or_foreign = |problem| if identify::recognize(&start, path).is_some() { unknown() } else { problem };
    let raw = |file| raw::read(file, &extension, options);

    // A signature beats the extension, but a RAW file's first samples can look like a short one.
    let (decoded, has_header) = match picture::format(&start, &extension) {
        Some(format @ Format::Plain(ImageFormat::Png)) => {
            (picture::channel(file, format, options, path)?, true)
        }
        _ if RAW_EXTENSIONS.contains(&extension.as_str()) => (raw(file).map_err(or_foreign)?, false),
        _ if extension == "hgt" && !has_raw_options => (hgt::read(file, path).map_err(or_foreign)?, false),
        Some(Format::Plain(ImageFormat::Tiff)) => (tiff::read(file, options, path)?, true),
        _ if start.starts_with(&[0x76, 0x2f, 0x31, 0x01]) => (exr::read(file, options.channel)?, true),
        Some(format) => (picture::channel(file, format, options, path)?, true),
        None if asc::has_header(&start) => (asc::read(file, path)?, true),
        None if has_raw_options => (raw(file)?, false),
        None => return Err(unknown()),
    };
    if has_header && has_raw_options {
        return Err(
            "has a header of its own: leave out `size`, `sample` and `byte_order`, which are for RAW".into(),
        );
    }
    match options.encoding {
        Some(encoding) if decoded.bits != 24 => Err(terrain_rgb::not_packed(encoding)),
        _ => Ok(decoded),
    }
}

/// Whether many levels were all widened from 8 bits: scaled to the full range, or shifted into the high byte.
fn has_8_bit_levels(values: impl Iterator<Item = f32> + Clone) -> bool {
    const FEWEST_LEVELS: usize = 8;
    [255.0, 65535.0 / 256.0].into_iter().any(|steps: f32| {
        let mut is_used = [false; 256];
        let is_level = |value: f32| {
            let level = (value * steps).round();
            is_used[usize::from(level as u8)] = true;
            (0.0..=255.0).contains(&level) && (value * steps - level).abs() < 1e-3
        };
        values.clone().all(is_level) && is_used.iter().filter(|is_used| **is_used).count() >= FEWEST_LEVELS
    })
}

/// Fills the gaps, and turns the map as the options say.
fn finish(mut decoded: Decoded, options: &MapOptions) -> Result<MapFile, String> {
    decoded.turn([options.transpose, options.flip_x, options.flip_y]);
    if options.value.is_none() && options.channel == Channel::Red && options.encoding.is_none() {
        decoded = decoded.for_mask(options.mask);
    }
    let as_value = |stored: f64| (stored / decoded.full_scale) as f32;
    let mut markers = Vec::from_iter([decoded.no_data, options.no_data].into_iter().flatten().map(as_value));
    // Survey tools also mark gaps with the lowest float, without declaring it.
    let is_marked =
        |value: f32, markers: &[f32]| !(-1e30..=1e30).contains(&value) || markers.contains(&value);
    let undeclared = match options.no_data {
        Some(marker) if marker.is_nan() => Vec::new(),
        _ => gaps::undeclared(&decoded, |value| is_marked(value, &markers)),
    };
    markers.extend(undeclared.iter().copied().map(as_value));
    let is_gap = |value: f32| is_marked(value, &markers);

    let Decoded { size, mut values, bits, height_range, extent, mut notes, .. } = decoded;
    notes.extend(
        undeclared
            .iter()
            .map(|stored| format!("{stored} is taken to mark a gap, though the file does not say so")),
    );
    if values.len() != size[0] as usize * size[1] as usize {
        return Err("has fewer samples than its header says: it may be cut short".into());
    }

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
    let is_widened = bits > 8 && height_range.is_none() && has_8_bit_levels(values.iter().copied());
    if options.invert && options.value.is_none() {
        values.iter_mut().for_each(|value| *value = 1.0 - *value);
    }
    let range =
        values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
    let map = |values: Vec<f32>| Map::new(size, &values).map_err(|error| error.to_string());
    let file = MapFile {
        map: map(values)?,
        valid: valid.map(map).transpose()?,
        range,
        bits,
        used_bits: if is_widened { 8 } else { bits },
        height_range,
        extent,
        likely_encoding: decoded.likely_encoding,
        notes,
        is_colored: decoded.is_colored,
        full_scale: decoded.full_scale,
    };
    Ok(options.value.map(|value| file.where_stored(value, options.invert)).unwrap_or(file))
}
