//! SRTM's tiles: one degree square, of big-endian 16-bit metres, named after their south-west corner.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::earth::{Placement, Unit};
use super::{Decoded, check_header};

/// The latitude in a name such as `N45E006` or `s12w077_dem`.
fn latitude(path: &Path) -> Option<f64> {
    let name = path.file_stem()?.to_string_lossy().to_lowercase().replace('_', "");
    name.as_bytes().windows(4).find_map(|letters| match *letters {
        [side @ (b'n' | b's'), tens @ b'0'..=b'9', units @ b'0'..=b'9', b'e' | b'w'] => {
            let degrees = f64::from(10 * (tens - b'0') + (units - b'0'));
            Some(if side == b's' { -degrees } else { degrees }).filter(|south| (-90.0..90.0).contains(south))
        }
        _ => None,
    })
}

pub fn read(mut file: impl Read + Seek, path: &Path) -> Result<Decoded, String> {
    let length = file.seek(SeekFrom::End(0)).map_err(|error| error.to_string())?;
    let side = (length / 2).isqrt();
    if side < 2 || 2 * side * side != length {
        return Err(format!(
            "has {length} bytes, which make no square of 16-bit heights: it may be cut short, or still packed"
        ));
    }
    let size = [side as u32; 2];
    check_header(size)?;
    let mut bytes = vec![0; length as usize];
    file.rewind().and_then(|()| file.read_exact(&mut bytes)).map_err(|error| error.to_string())?;
    let values = bytes.as_chunks().0.iter().map(|&pair| f32::from(i16::from_be_bytes(pair))).collect();

    let mut decoded = Decoded::new(size, values, 16, 1.0);
    let south = latitude(path).unwrap_or_else(|| {
        decoded.notes.push("is not named like N45E006.hgt, so it is taken to lie on the equator".into());
        0.0
    });
    let placement = Placement { spacing: [1.0 / (side - 1) as f64; 2], center: [0.0, south + 0.5] };
    Ok(Decoded {
        no_data: Some(i16::MIN.into()),
        height_range: Some([0.0, 1.0]),
        extent: placement.extent(size, Unit::Degrees),
        ..decoded
    })
}
