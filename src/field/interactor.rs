//! Things that push the grass aside.

use crate::Result;
use crate::settings::check;

/// A sphere or a capsule in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interactor {
    /// The centers of its two ends; a sphere has the same twice.
    pub ends: [[f64; 3]; 2],
    /// Its radius, from 0.001 to 100 metres.
    pub radius: f32,
    /// How flat it presses the grass, from 0 to 1. The default is 1.
    pub strength: f32,
    /// Its movement since the last frame, divided by the time since. Its trail reaches that far back.
    pub velocity: [f32; 3],
}

impl Interactor {
    /// A sphere at rest.
    pub fn sphere(center: [f64; 3], radius: f32) -> Self {
        Self::capsule(center, center, radius)
    }

    /// A capsule at rest.
    pub fn capsule(start: [f64; 3], end: [f64; 3], radius: f32) -> Self {
        Self { ends: [start, end], radius, strength: 1.0, velocity: [0.0; 3] }
    }

    /// Sets its velocity, in metres a second.
    #[must_use]
    pub fn moving(self, velocity: [f32; 3]) -> Self {
        Self { velocity, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.ends.iter().try_for_each(|end| check("ends", end, -1e10, 1e10))?;
        check("radius", &self.radius, 0.001, 100.0)?;
        check("strength", &self.strength, 0.0, 1.0)?;
        check("velocity", &self.velocity, -1e5, 1e5)
    }
}
