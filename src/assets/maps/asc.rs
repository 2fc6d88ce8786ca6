//! ESRI's ASCII grid: a few named numbers, and then the heights, row by row from the north.

use std::collections::HashMap;
use std::io::BufRead;
use std::path::Path;

use super::earth::{Placement, Unit, length_named};
use super::{Decoded, check_header};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub fn has_header(start: &[u8]) -> bool {
    let text = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start).trim_ascii_start();
    let first = text.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    KEYS.iter().any(|key| first.eq_ignore_ascii_case(key.as_bytes()))
}

/// The words of a file, whose lines may be of any length.
struct Words<R> {
    bytes: std::io::Bytes<R>,
    word: Vec<u8>,
}

impl<R: BufRead> Words<R> {
    /// The longest float has 309 digits before its point.
    const LONGEST: usize = 400;

    /// Moves to the next word, which is empty at the end.
    fn advance(&mut self) -> Result<(), String> {
        self.word.clear();
        for byte in &mut self.bytes {
            match byte.map_err(|error| format!("cannot be read: {error}"))? {
                // DOS ends a file with 26.
                b'\t'..=b'\r' | b' ' | 26 if self.word.is_empty() => {}
                b'\t'..=b'\r' | b' ' | 26 => break,
                _ if self.word.len() == Self::LONGEST => {
                    return Err("has a word too long for a number".into());
                }
                // Some locales write a decimal comma.
                b',' => self.word.push(b'.'),
                other => self.word.push(other.to_ascii_lowercase()),
            }
        }
        Ok(())
    }

    fn number(&self, place: impl Fn() -> String) -> Result<f64, String> {
        let word = String::from_utf8_lossy(&self.word);
        match &*word {
            "" => Err(format!("ends before {}: it may be cut short", place())),
            "null" | "na" => Ok(f64::NAN),
            _ => word.parse().map_err(|_| {
                let shown = String::from_iter(word.chars().take(20));
                format!("has `{}` for {}, and that is no number", shown.escape_debug(), place())
            }),
        }
    }
}

/// The unit in the `.prj` file beside a grid: in well-known text, or in ArcInfo's older form.
fn projected_unit(path: &Path) -> Option<Unit> {
    let read = |ending| crate::assets::read(&path.with_extension(ending), 1 << 16).ok();
    let text = String::from_utf8_lossy(&read("prj").or_else(|| read("PRJ"))?).to_lowercase();
    let horizontal = text.split("vert").next()?;
    if !horizontal.contains("projc") {
        let units = horizontal.lines().find_map(|line| length_named(line.strip_prefix("units")?));
        return horizontal.contains("geog").then_some(Unit::Degrees).or(units.map(Unit::Length));
    }
    if ["web_mercator", "pseudo-mercator", "pseudo_mercator"].iter().any(|name| horizontal.contains(name)) {
        return Some(Unit::WebMercator);
    }
    // The projection's unit follows that of the angles which it starts from.
    let metres = horizontal.rsplit_once("unit[")?.1.split([',', ']']).nth(1)?;
    metres.trim().parse().ok().map(Unit::Length)
}

pub fn read(mut file: impl BufRead, path: &Path) -> Result<Decoded, String> {
    if file.fill_buf().is_ok_and(|start| start.starts_with(BYTE_ORDER_MARK)) {
        file.consume(BYTE_ORDER_MARK.len());
    }
    let (mut words, mut header) = (Words { bytes: file.bytes(), word: Vec::new() }, HashMap::new());
    words.advance()?;
    while let Some(key) = KEYS.into_iter().find(|key| key.as_bytes() == words.word) {
        words.advance()?;
        header.insert(key, words.number(|| format!("its `{key}`"))?);
        words.advance()?;
    }
    let either = |first: &str, second: &str| header.get(first).or(header.get(second)).copied();
    let side = |key: &str| match header.get(key) {
        Some(&count) if count >= 0.0 && count.fract() == 0.0 => Ok(count as u32),
        _ => Err(format!("needs a whole number for `{key}` in its header")),
    };
    let size = [side("ncols")?, side("nrows")?];
    check_header(size)?;
    let spacing = match (either("dx", "cellsize"), either("dy", "cellsize")) {
        (Some(x), Some(y)) if [x, y].iter().all(|step| step.is_finite() && *step > 0.0) => [x, y],
        _ => return Err("needs a `cellsize` above 0 in its header".into()),
    };

    // It grows as numbers arrive, since a header can promise far more than the file has.
    let mut values = Vec::new();
    for row in 1..=size[1] {
        for column in 1..=size[0] {
            values.push(words.number(|| format!("column {column} of row {row}"))? as f32);
            words.advance()?;
        }
    }
    if !words.word.is_empty() {
        return Err(format!("has more than the {}x{} heights that its header says", size[0], size[1]));
    }

    let corner = [either("xllcorner", "xllcenter"), either("yllcorner", "yllcenter")];
    let center = [0, 1].map(|axis| corner[axis].unwrap_or(0.0) + 0.5 * spacing[axis] * f64::from(size[axis]));
    let (placement, mut decoded) = (Placement { spacing, center }, Decoded::new(size, values, 32, 1.0));
    let unit = projected_unit(path).unwrap_or_else(|| placement.guess_unit(&mut decoded.notes));
    if matches!(unit, Unit::Length(0.3..0.31)) {
        let note = "is laid out in feet, and its heights are taken as metres; for feet, `height_range` is [0, 0.3048]";
        decoded.notes.push(note.into());
    }
    Ok(Decoded {
        no_data: header.get("nodata_value").copied(),
        height_range: Some([0.0, 1.0]),
        extent: placement.extent(size, unit),
        ..decoded
    })
}
