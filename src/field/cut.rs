//! What cuts and scorches grass.

use glam::DVec3;

use super::marks::footprint::Footprint;
use crate::constants::{LONGEST_GLOW_SECONDS, MARK_SAMPLES_PER_METRE};
use crate::settings::check;
use crate::{Error, Result};

/// A sphere, a capsule or a swept blade in world space, and what it does to the plants that it reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// The centers of its two ends; a sphere has the same twice.
    pub ends: [[f64; 3]; 2],
    /// Where they were before, if it has swept from there.
    pub ends_before: Option<[[f64; 3]; 2]>,
    /// Its radius, from 0 to 50 metres.
    pub radius: f32,
    /// The length that it leaves, from 0 to 100 metres. The default is 0.1.
    pub height: f32,
    /// The seconds until the grass is whole again, up to 60,000. The default, 0, is never.
    pub regrow: f32,
    /// How much of `color` the stubble takes, from 0 to 1. It fades as the grass grows back. The default is 0.
    pub scorch: f32,
    /// The colour of scorched grass. Embers have the same hue. The default is a brownish black.
    pub color: [f32; 3],
    /// The seconds for which scorched grass glows, up to 60. The default is 3.
    pub glow: f32,
    /// How many seconds before the next frame it was made. The default is 0.
    pub age: f32,
}

impl Cut {
    /// A sphere.
    pub fn sphere(center: [f64; 3], radius: f32) -> Self {
        Self::capsule(center, center, radius)
    }

    /// A capsule, or a blade between its two ends.
    pub fn capsule(start: [f64; 3], end: [f64; 3], radius: f32) -> Self {
        Self {
            ends: [start, end],
            ends_before: None,
            radius,
            height: 0.1,
            regrow: 0.0,
            scorch: 0.0,
            color: [0.028, 0.014, 0.007],
            glow: 3.0,
            age: 0.0,
        }
    }

    /// Cuts all the way from where its ends were before.
    #[must_use]
    pub fn swept_from(self, start: [f64; 3], end: [f64; 3]) -> Self {
        Self { ends_before: Some([start, end]), ..self }
    }

    /// Checks every value, as the renderer does when it is given the cut.
    pub fn check(&self) -> Result<()> {
        self.ends.iter().try_for_each(|end| check("ends", end, -1e10, 1e10))?;
        self.ends_before.iter().flatten().try_for_each(|end| check("ends_before", end, -1e10, 1e10))?;
        check("radius", &self.radius, 0.0, 50.0)?;
        check("height", &self.height, 0.0, 100.0)?;
        check("regrow", &self.regrow, 0.0, 60_000.0)?;
        check("scorch", &self.scorch, 0.0, 1.0)?;
        check("color", &self.color, 0.0, 1.0)?;
        check("glow", &self.glow, 0.0, LONGEST_GLOW_SECONDS)?;
        check("age", &self.age, 0.0, 1e9)
    }

    /// A metre of it is at most `scale` metres of any field's marks.
    pub(crate) fn footprint(&self, scale: f64) -> Result<Footprint> {
        /// One cut takes under a second at this size.
        const MOST_SQUARE_METRES: f64 = 16_384.0;
        // No thinner than the samples are far apart, so that it cannot pass between them.
        let radius = f64::from(self.radius.max(0.71 / MARK_SAMPLES_PER_METRE));
        let ends = [self.ends, self.ends_before.unwrap_or(self.ends)].map(|ends| ends.map(DVec3::from));
        let (footprint, most) =
            (Footprint::swept(ends, radius), (MOST_SQUARE_METRES / (scale * scale)).round());
        if footprint.area() > most {
            return Err(Error::invalid(
                "ends",
                format!("span more than the {most} square metres that one cut may cover"),
            ));
        }
        Ok(footprint)
    }
}
