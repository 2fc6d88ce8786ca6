//! Placed points as a table, from a spreadsheet or from Houdini.

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::{Point, Points};

/// What each column may be called, in lower case and with nothing but its letters and digits.
const COLUMNS: [&[&str]; 13] = [
    &["x", "px", "p0", "tx", "posx", "positionx", "locationx"],
    &["y", "py", "p1", "ty", "posy", "positiony", "locationy"],
    &["z", "pz", "p2", "tz", "posz", "positionz", "locationz"],
    &["nx", "n0", "normalx"],
    &["ny", "n1", "normaly"],
    &["nz", "n2", "normalz"],
    &["pscale", "scale", "size"],
    &["width", "scalex", "scale0"],
    &["height", "scaley", "scale1"],
    &["r", "red", "cdr", "cdx", "cd0", "colorr"],
    &["g", "green", "cdg", "cdy", "cd1", "colorg"],
    &["b", "blue", "cdb", "cdz", "cd2", "colorb"],
    &["species"],
];
const DEFAULTS: [f32; 13] = [f32::NAN, f32::NAN, f32::NAN, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0];
/// The header comes within so many rows.
const MOST_TITLES: usize = 20;

/// Where each of `COLUMNS` is, and how many cells a row has.
struct Header([Option<usize>; 13], usize);

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Result<StringRecord, String>> {
    let mut builder = ReaderBuilder::new();
    let reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());
    let all = reader.into_records().map(|row| row.map_err(|error| error.to_string()));
    all.filter(|row| !row.as_ref().is_ok_and(|row| row.iter().all(str::is_empty)))
}

fn header_in(row: &StringRecord) -> Option<Result<Header, String>> {
    let plain = |name: &str| {
        name.to_lowercase().trim_end_matches("(m)").replace(|letter: char| !letter.is_alphanumeric(), "")
    };
    let names = Vec::from_iter(row.iter().map(plain));
    let places = COLUMNS
        .map(|known| Vec::from_iter((0..names.len()).filter(|&cell| known.contains(&names[cell].as_str()))));
    places[..3].iter().all(|cells| !cells.is_empty()).then(|| {
        match places.iter().find(|cells| cells.len() > 1) {
            Some(cells) => Err(format!(
                "has the columns `{}` and `{}`, which mean the same: remove one",
                &row[cells[0]], &row[cells[1]]
            )),
            None => Ok(Header(places.map(|cells| cells.first().copied()), row.len())),
        }
    })
}

/// The delimiter, the header, and how many rows come before the points. Three columns of numbers need no header.
fn layout(text: &str) -> Result<(u8, Header, usize), String> {
    const DELIMITERS: [u8; 4] = *b";\t,|";
    let named = DELIMITERS.into_iter().find_map(|delimiter| {
        let mut first = rows(text, delimiter).take(MOST_TITLES).zip(1..);
        first.find_map(|(row, count)| Some(header_in(&row.ok()?)?.map(|header| (delimiter, header, count))))
    });
    let is_bare = |&delimiter: &u8| {
        let first = rows(text, delimiter).next().and_then(Result::ok);
        first.is_some_and(|row| {
            row.len() == 3 && row.iter().all(|cell| number(cell, true).or(number(cell, false)).is_some())
        })
    };
    let bare = || Header(std::array::from_fn(|column| (column < 3).then_some(column)), 3);
    named
        .or_else(|| DELIMITERS.into_iter().find(is_bare).map(|delimiter| Ok((delimiter, bare(), 0))))
        .unwrap_or_else(|| {
            Err("has no row that names the columns x, y and z, or P.x, P.y and P.z: add one above the points"
                .into())
        })
}

fn number(cell: &str, has_commas: bool) -> Option<f32> {
    let cell = cell.replace('\u{2212}', "-");
    if has_commas {
        Some(cell.replace(',', ".")).filter(|_| !cell.contains('.'))?.parse().ok()
    } else {
        cell.parse().ok()
    }
}

pub fn decode(text: &str) -> Result<Points, String> {
    let (delimiter, Header(places, width), skipped) = layout(text)?;
    // A comma before three digits may part the thousands, so alone it does not show that commas are the decimal marks.
    let is_decimal = |cell: &str| {
        cell.rsplit_once(',')
            .filter(|(_, rest)| !rest.contains('.'))
            .is_some_and(|(whole, rest)| rest.len() != 3 || whole.trim_start_matches('-') == "0")
    };
    let has_commas = rows(text, delimiter)
        .skip(skipped)
        .flatten()
        .any(|row| places.iter().flatten().filter_map(|&cell| row.get(cell)).any(is_decimal));
    let mut points = Vec::new();
    for row in rows(text, delimiter).skip(skipped) {
        let row = row?;
        let on_line =
            |problem: String| format!("line {}: {problem}", row.position().map_or(0, csv::Position::line));
        if points.len() == Points::MAX {
            return Err(format!("has over {} points, which is the most that a list holds", Points::MAX));
        }
        if row.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(on_line(format!("has {} cells, and the header has {width}", row.len())));
        }
        let mut values = DEFAULTS;
        for (column, value) in values.iter_mut().enumerate() {
            let (cell, name) =
                (places[column].and_then(|cell| row.get(cell)).unwrap_or_default(), COLUMNS[column][0]);
            if !cell.is_empty() || column < 3 {
                let mark = if has_commas { "comma, as in other rows," } else { "point" };
                *value = number(cell, has_commas).ok_or_else(|| on_line(format!("`{name}` is `{cell}`: it needs a number, with a decimal {mark} and no marks for thousands")))?;
            }
        }
        let [x, y, z, normal @ .., scale, width, height, red, green, blue, species] = values;
        if species.fract() != 0.0 || species < 0.0 {
            return Err(on_line(format!("`species` is {species}: it needs an index, from 0")));
        }
        let point = Point {
            width: scale * width,
            height: scale * height,
            color: [red, green, blue],
            species: species as u32,
            ..Point::new([x, y, z], if normal == [0.0; 3] { [0.0, 1.0, 0.0] } else { normal })
        };
        point.check().map_err(|error| on_line(error.to_string()))?;
        points.push(point);
    }
    Points::new(&points).map_err(|error| error.to_string())
}
