//! Heights that are packed into red, green and blue, as web maps serve them.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Decoded;
use super::earth::{EQUATOR, Placement, Unit};
use super::gaps::{HIGHEST_GROUND, LOWEST_GROUND};

/// How a picture's 8-bit colours hold heights in metres.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Encoding {
    /// Mapbox's: (65,536 R + 256 G + B) / 10 - 10,000.
    TerrainRgb,
    /// Mapzen's: 256 R + G + B / 256 - 32,768.
    Terrarium,
}

impl fmt::Display for Encoding {
    /// As a scene spells it.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::TerrainRgb => "terrain-rgb",
            Self::Terrarium => "terrarium",
        })
    }
}

/// Black and clear texels have no data.
fn has_data(texel: &[u8]) -> bool {
    texel[..3] != [0; 3] && texel.get(3) != Some(&0)
}

impl Encoding {
    fn metres(self, texel: &[u8]) -> f64 {
        let packed = f64::from(u32::from_be_bytes([0, texel[0], texel[1], texel[2]]));
        match self {
            Self::TerrainRgb => (packed - 100_000.0) / 10.0,
            Self::Terrarium => packed / 256.0 - 32_768.0,
        }
    }
}

/// The encoding that makes ground of these 8-bit texels of `count` channels, if one does. Red then hardly changes,
/// and where it does, green wraps the other way, as the next digit of a number would.
pub fn recognize(bytes: &[u8], count: usize, width: u32) -> Option<Encoding> {
    let texels = || bytes.chunks_exact(count).filter(|texel| has_data(texel));
    let first = texels().next()?;
    let encoding = if first[0] < 3 { Encoding::TerrainRgb } else { Encoding::Terrarium };
    let is_ground = |texel: &[u8]| (LOWEST_GROUND..=HIGHEST_GROUND).contains(&encoding.metres(texel));
    // Real tiles have the odd spike.
    if 100 * texels().filter(|texel| !is_ground(texel)).count() > texels().count()
        || texels().all(|texel| texel[0] == 0)
        || texels().all(|texel| texel[0] == texel[1] && texel[1] == texel[2])
    {
        return None;
    }
    let (mut red_steps, mut carries, mut lower_steps) = (0u64, 0u64, 0u64);
    for stride in [1, width as usize] {
        let pairs = bytes.chunks_exact(count).zip(bytes.chunks_exact(count).skip(stride)).enumerate();
        let neighbours = pairs.filter(|(index, _)| stride > 1 || (index + 1) % width as usize != 0);
        for (_, (a, b)) in neighbours.filter(|(_, (a, b))| has_data(a) && has_data(b)) {
            let [red, green, blue] = [0, 1, 2].map(|at| i32::from(b[at]) - i32::from(a[at]));
            red_steps += u64::from(red != 0);
            carries += u64::from(red * green < 0);
            lower_steps += u64::from(green != 0 || blue != 0);
        }
    }
    (lower_steps > 2 * red_steps && 4 * carries >= 3 * red_steps).then_some(encoding)
}

/// The extent of a tile whose path ends in its zoom, column and row, as in `12/2130/1459.png` or `12-2130-1459.png`.
fn tile_extent(path: &Path, size: [u32; 2]) -> Option<[f32; 2]> {
    let path = std::path::absolute(path).ok()?;
    let path = path.with_file_name(path.file_name()?.to_str()?.split(['.', '@']).next()?);
    let mut numbers = path.to_str()?.rsplit(['/', '\\', '-', '_']).map(|part| part.parse::<u32>().ok());
    let [row, column, zoom] = [numbers.next()??, numbers.next()??, numbers.next()??];
    // Some servers add a border of one or two texels.
    let inner = [256, 512, 1024].into_iter().find(|inner| (*inner..=inner + 4).contains(&size[0]))?;
    if size[0] != size[1] || !(6..=22).contains(&zoom) || row.max(column) >> zoom != 0 {
        return None;
    }
    let side = EQUATOR / f64::from(1 << zoom);
    let center = [0.0, 0.5 * EQUATOR - (f64::from(row) + 0.5) * side];
    Placement { spacing: [side / f64::from(inner); 2], center }.extent(size, Unit::WebMercator)
}

/// `bytes` are the picture's, if it has 8-bit texels, which are of `count` channels.
pub fn decode(
    encoding: Encoding,
    size: [u32; 2],
    bytes: Option<&[u8]>,
    count: usize,
    path: &Path,
) -> Result<Decoded, String> {
    let bytes = bytes.filter(|_| count >= 3).ok_or_else(|| not_packed(encoding))?;
    let metres = |texel: &[u8]| if has_data(texel) { encoding.metres(texel) as f32 } else { f32::NAN };
    let mut decoded = Decoded::new(size, bytes.chunks_exact(count).map(metres).collect(), 24, 1.0);
    if decoded
        .values
        .iter()
        .any(|&metres| f64::from(metres) > HIGHEST_GROUND || f64::from(metres) < LOWEST_GROUND)
    {
        decoded
            .notes
            .push(format!("has heights as {encoding} that no ground on Earth has: check `encoding`"));
    }
    (decoded.height_range, decoded.extent) = (Some([0.0, 1.0]), tile_extent(path, size));
    if decoded.extent.is_some() {
        decoded
            .notes
            .push("its path is taken for a web map tile's zoom, column and row, which give its size".into());
    }
    Ok(decoded)
}

pub fn not_packed(encoding: Encoding) -> String {
    format!("does not have the 8-bit red, green and blue of {encoding}: leave out `encoding`")
}
