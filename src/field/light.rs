//! Point and spot lights.

use crate::settings::settings;

settings! {
    /// A point or spot light for the built-in lighting, in world space.
    pub struct Light {
        /// Where it is.
        position: [f64; 3] = [0.0, 1.5, 0.0], -1e10..=1e10;
        /// The linear radiance of a white matt surface that faces it from a metre away. That falls with the square of the distance.
        color: [f32; 3] = [8.0, 4.0, 1.0], 0.0..=1000000.0;
        /// The distance in metres by which it has faded to nothing.
        range: f32 = 6.0, 0.01..=1000.0;
        /// Where a spot light points, of any length. Zero makes a point light.
        direction: [f32; 3] = [0.0; 3], -1e30..=1e30;
        /// The angles from that direction at which a spot light starts to fade, and has gone.
        cone_degrees: [f32; 2] = [20.0, 30.0], 0.0..=180.0;
    }
}

impl Light {
    /// A light that shines all round.
    pub fn point(position: [f64; 3], color: [f32; 3], range: f32) -> Self {
        Self { position, color, range, ..Self::default() }
    }

    /// Makes it a spot light.
    #[must_use]
    pub fn spot(self, direction: [f32; 3], cone_degrees: [f32; 2]) -> Self {
        Self { direction, cone_degrees, ..self }
    }
}
