//! The true size of a grid that is laid out in a map's coordinates.

use std::f64::consts::TAU;

/// The equatorial radius of the WGS 84 ellipsoid in metres, and the square of its eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
pub const EQUATOR: f64 = TAU * RADIUS;

pub const FOOT: f64 = 0.3048;
pub const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// What a grid's coordinates count.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// Lengths of this many metres.
    Length(f64),
    Degrees,
    /// Metres of Web Mercator, which are true only at the equator.
    WebMercator,
}

/// The metres in a unit that is named in words, such as `US survey foot` or `ft`.
pub fn length_named(name: &str) -> Option<f64> {
    let name = name.to_lowercase();
    let words = Vec::from_iter(name.split(|letter: char| !letter.is_ascii_alphabetic()));
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    match has(&["ft", "foot", "feet", "ftus"]) {
        true => Some(if has(&["us", "ftus"]) { SURVEY_FOOT } else { FOOT }),
        false => has(&["m", "metre", "metres", "meter", "meters"]).then_some(1.0),
    }
}

/// Where a grid lies.
pub struct Placement {
    /// The distance from one column to the next, and from one row to the next.
    pub spacing: [f64; 2],
    /// The easting and northing of its middle.
    pub center: [f64; 2],
}

impl Placement {
    /// For a file that names no unit. Cells of a few centimetres beside a projection's origin are far rarer than
    /// longitudes and latitudes.
    pub fn guess_unit(&self, notes: &mut Vec<String>) -> Unit {
        let is_on_globe = self.center[0].abs() <= 360.0 && self.center[1].abs() <= 90.0;
        if is_on_globe && self.spacing[1] < 0.02 {
            notes.push("names no unit, and its cells are so small that they are taken as degrees".into());
            return Unit::Degrees;
        }
        Unit::Length(1.0)
    }

    /// The metres between the outermost of `size` samples, across the grid's middle, if they make sense.
    pub fn extent(&self, size: [u32; 2], unit: Unit) -> Option<[f32; 2]> {
        let metres_per_radian = |latitude: f64| {
            let flatness = 1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2);
            [latitude.cos(), (1.0 - ECCENTRICITY_SQUARED) / flatness].map(|of| of * RADIUS / flatness.sqrt())
        };
        let metres = match unit {
            Unit::Length(metres) => [metres; 2],
            Unit::Degrees => metres_per_radian(self.center[1].to_radians()).map(f64::to_radians),
            Unit::WebMercator => {
                let latitude = (self.center[1] / RADIUS).sinh().atan();
                let [east, north] = metres_per_radian(latitude);
                [east / RADIUS, north * latitude.cos() / RADIUS]
            }
        };
        let extent =
            [0, 1].map(|axis| (f64::from(size[axis] - 1) * self.spacing[axis] * metres[axis]) as f32);
        extent.iter().all(|side| side.is_finite() && *side > 0.0).then_some(extent)
    }
}
