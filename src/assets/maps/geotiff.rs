//! The tags that place a TIFF on the Earth, and give its samples a unit.

use std::io::{Read, Seek};

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::Decoded;
use super::earth::{FOOT, Placement, SURVEY_FOOT, Unit, length_named};
use super::gaps::HIGHEST_GROUND;

const GDAL_METADATA: u16 = 42112;

const MODEL_TYPE: u16 = 1024;
const CITATION: u16 = 1026;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const ANGULAR_UNIT: u16 = 2054;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_CITATION: u16 = 4097;
const VERTICAL_UNIT: u16 = 4099;

pub struct Tags {
    keys: Vec<u16>,
    doubles: Vec<f64>,
    citations: String,
    metadata: String,
    scale: Vec<f64>,
    tiepoint: Vec<f64>,
    matrix: Vec<f64>,
}

/// The metres in a unit, from its EPSG code.
fn length(code: u16) -> Option<f64> {
    match code {
        9001 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(SURVEY_FOOT),
        9036 => Some(1000.0),
        1033 => Some(0.01),
        1025 => Some(0.001),
        _ => None,
    }
}

impl Tags {
    pub fn read(decoder: &mut Decoder<impl Read + Seek>) -> Self {
        let [doubles, scale, tiepoint, matrix] = [
            Tag::GeoDoubleParamsTag,
            Tag::ModelPixelScaleTag,
            Tag::ModelTiepointTag,
            Tag::ModelTransformationTag,
        ]
        .map(|tag| decoder.get_tag_f64_vec(tag).unwrap_or_default());
        let [citations, metadata] = [Tag::GeoAsciiParamsTag, Tag::from_u16_exhaustive(GDAL_METADATA)]
            .map(|tag| decoder.get_tag_ascii_string(tag).unwrap_or_default());
        let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
        Self { keys, doubles, citations, metadata, scale, tiepoint, matrix }
    }

    /// A key's value, or its place in another tag. The directory has four numbers for each, after four of its own.
    fn key(&self, id: u16) -> Option<u16> {
        self.keys.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == id).map(|entry| entry[3])
    }

    /// The words of a key that is text.
    fn citation(&self, id: u16) -> Option<&str> {
        let &[_, _, count, first] =
            self.keys.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == id)?;
        self.citations.get(first.into()..self.citations.len().min(usize::from(first) + usize::from(count)))
    }

    /// What it calls its systems across and up. A compound one is named by both, with a plus between them.
    fn system_names(&self) -> [String; 2] {
        let (all, vertical) = (&self.citations, self.citation(VERTICAL_CITATION).unwrap_or_default());
        let compound = [CITATION, PROJECTED_CITATION]
            .into_iter()
            .find_map(|id| Some(self.citation(id)?.split_once(" + ")?.1));
        let up = compound.unwrap_or_default();
        [all.replace(up, "").replace(vertical, ""), format!("{up} {vertical}")]
    }

    /// The first band's `<Item role="...">` in GDAL's metadata.
    fn item(&self, role: &str) -> Option<&str> {
        let (_, rest) = self.metadata.split_once(&format!("role=\"{role}\""))?;
        Some(rest.split_once('>')?.1.split_once('<')?.0.trim())
    }

    /// The map's coordinates of the first sample, and the steps along a row and down a column.
    fn axes(&self) -> Option<[[f64; 2]; 3]> {
        match (&self.scale[..], &self.tiepoint[..], &self.matrix[..]) {
            (&[x, y, ..], &[column, row, _, east, north, ..], _) => {
                Some([[east - column * x, north + row * y], [x, 0.0], [0.0, -y]])
            }
            (_, _, &[a, b, _, east, c, d, _, north, ..]) => Some([[east, north], [a, c], [b, d]]),
            (&[x, y, ..], ..) => Some([[0.0; 2], [x, 0.0], [0.0, -y]]),
            _ => None,
        }
    }

    /// Angles are turned into degrees.
    fn unit(&self, placement: &mut Placement, notes: &mut Vec<String>) -> Unit {
        let (model, system) = (self.key(MODEL_TYPE), self.key(PROJECTED_SYSTEM));
        if model == Some(2) || (model.or(system).is_none() && self.key(GEOGRAPHIC_SYSTEM).is_some()) {
            let degrees = match self.key(ANGULAR_UNIT) {
                Some(9101) => 1f64.to_degrees(),
                Some(9103) => 1.0 / 60.0,
                Some(9104) => 1.0 / 3600.0,
                Some(9105) => 0.9,
                _ => 1.0,
            };
            placement.spacing = placement.spacing.map(|angle| angle * degrees);
            placement.center = placement.center.map(|angle| angle * degrees);
            return Unit::Degrees;
        }
        if matches!(system, Some(3857 | 3785)) || self.citations.contains("Pseudo-Mercator") {
            return Unit::WebMercator;
        }
        let own = || self.doubles.get(usize::from(self.key(LINEAR_UNIT_SIZE)?)).copied();
        // The zones of UTM on WGS 84, ETRS89 and NAD83.
        let of_system = matches!(system, Some(32601..=32760 | 25828..=25838 | 26901..=26923)).then_some(1.0);
        let named = || length_named(&self.system_names()[0]);
        match self.key(LINEAR_UNIT).and_then(length).or_else(own).or(of_system).or_else(named) {
            Some(metres) => Unit::Length(metres),
            None if model.or(system).is_none() => placement.guess_unit(notes),
            None => {
                notes.push("names no unit for its pixel scale, which is taken as metres".into());
                Unit::Length(1.0)
            }
        }
    }

    /// The metres in a unit of height, if the file names one.
    fn vertical_unit(&self) -> Option<f64> {
        let of_system = || match self.key(VERTICAL_SYSTEM)? {
            5702 | 6360 | 8052 => Some(SURVEY_FOOT),
            5754 | 6130..=6132 | 8050 | 8228 => Some(FOOT),
            // NAVD88, mean sea level, EGM96 and EGM2008.
            5703 | 5714 | 5773 | 3855 => Some(1.0),
            _ => None,
        };
        let of_band = || length_named(self.item("unittype")?);
        self.key(VERTICAL_UNIT)
            .and_then(length)
            .or_else(of_band)
            .or_else(of_system)
            .or_else(|| length_named(&self.system_names()[1]))
    }

    /// The offset and the scale that the tie point and the pixel scale give to heights. As in GDAL, they count only with a vertical system.
    fn vertical_scale(&self, notes: &mut Vec<String>) -> Option<[f64; 2]> {
        let scale = *self.scale.get(2).filter(|scale| scale.is_finite() && **scale != 0.0)?;
        let offset = self.tiepoint.get(..6).map_or(0.0, |tie| tie[5] - tie[2] * scale);
        let has_system =
            [VERTICAL_SYSTEM, VERTICAL_UNIT, VERTICAL_CITATION].iter().any(|&id| self.key(id).is_some());
        if !has_system && scale != 1.0 {
            notes.push(format!("scales its heights by {scale} but names no vertical system, so that is left out: `height_range` can apply it"));
        }
        Some([offset, scale]).filter(|&own| has_system && own != [0.0, 1.0])
    }

    /// Gives a georeferenced map its extent and, unless it is a colour picture, its heights.
    pub fn describe(&self, decoded: &mut Decoded, is_grey: bool) {
        let Some([first, across, down]) = self.axes() else { return };
        let [columns, rows] = decoded.size.map(f64::from);
        let mut placement = Placement {
            spacing: [across, down].map(|[east, north]| east.hypot(north)),
            center: [0, 1].map(|axis| first[axis] + 0.5 * (columns * across[axis] + rows * down[axis])),
        };
        let unit = self.unit(&mut placement, &mut decoded.notes);
        decoded.extent = placement.extent(decoded.size, unit);
        if across[0] * down[1] > across[1] * down[0] {
            decoded
                .notes
                .push("has its rows from south to north: `flip_y = true` undoes the mirror image".into());
        }
        if !is_grey {
            return;
        }

        let number = |role| self.item(role)?.parse::<f64>().ok().filter(|value| value.is_finite());
        let (offset, scale) = match (number("offset"), number("scale").filter(|scale| *scale != 0.0)) {
            (None, None) => {
                self.vertical_scale(&mut decoded.notes).map(|[offset, scale]| (offset, scale)).unzip()
            }
            of_band => of_band,
        };
        let vertical_unit = self.vertical_unit();
        let [zero, step] =
            [offset.unwrap_or(0.0), scale.unwrap_or(1.0)].map(|of| of * vertical_unit.unwrap_or(1.0));
        let heights = [zero, zero + step * decoded.full_scale].map(|metres| metres as f32);
        if !heights.iter().all(|metres| metres.is_finite()) {
            return;
        }
        decoded.height_range = Some(heights);
        if scale.is_none() && is_stretched(decoded, step) {
            decoded.height_range = None;
            decoded
                .notes
                .push("has samples that are stretched over their type's range, and so no metres".into());
        } else if vertical_unit.is_none() && matches!(unit, Unit::Length(0.3..0.31)) {
            decoded.notes.push(format!(
                "is laid out in feet and names no unit of height, so metres are assumed; for feet, \
                 `height_range` is [0, {}]",
                (FOOT * decoded.full_scale) as f32
            ));
        }
    }
}

/// Whether unsigned samples were scaled for an engine or for the eye. A marker of gaps alone does not show that.
fn is_stretched(decoded: &Decoded, metres_per_step: f64) -> bool {
    let stored = decoded.values.iter().map(|&value| (f64::from(value) * decoded.full_scale).round());
    let mut stored = stored.filter(|&value| Some(value) != decoded.no_data);
    match decoded.bits {
        _ if decoded.full_scale == 1.0 => false,
        8 => stored.any(|value| value == 255.0),
        _ => {
            let mut too_high = stored.filter(|value| value * metres_per_step > HIGHEST_GROUND);
            too_high
                .next()
                .is_some_and(|first| !super::gaps::is_usual(first) || too_high.any(|other| other != first))
        }
    }
}
