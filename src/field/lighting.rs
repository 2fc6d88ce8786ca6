//! The inputs of the built-in lighting.

use crate::settings::settings;
use crate::{Error, Result};

settings! {
    /// The sun, the ambient light and the fog. A colour is the linear radiance of a white matt surface
    /// that faces that light.
    pub struct Lighting {
        /// The direction to the sun, in world space, of any length but zero.
        to_sun: [f32; 3] = [0.72, 0.68, -0.12], -1e30..=1e30;
        /// The sun's light.
        sun_color: [f32; 3] = [2.6, 2.4, 2.05], 0.0..=1000000.0;
        /// The ambient light from above.
        sky_color: [f32; 3] = [0.36, 0.47, 0.66], 0.0..=1000000.0;
        /// The ambient light from below.
        ground_color: [f32; 3] = [0.16, 0.2, 0.1], 0.0..=1000000.0;
        /// The colour of deep fog.
        fog_color: [f32; 3] = [0.6, 0.76, 1.0], 0.0..=1000000.0;
        /// The share of the light that fog takes in a metre.
        fog_density: f32 = 0.0005, 0.0..=10.0;
        /// How much of the sun's light the fog adds toward the sun.
        fog_glow: f32 = 0.12, 0.0..=1.0;
        /// How much of the sun's light the shadows of clouds take. They drift with the wind.
        cloud_shadows: f32 = 0.0, 0.0..=1.0;
        /// The size of those shadows, in metres.
        cloud_size: f32 = 200.0, 1.0..=100000.0;
    }
}

impl Lighting {
    /// Checks every value, as the renderer does when it is given the lighting.
    pub fn check(&self) -> Result<()> {
        self.check_ranges().map_err(|error| error.under("lighting"))?;
        if self.to_sun == [0.0; 3] {
            return Err(Error::invalid("lighting.to_sun", "must not be zero"));
        }
        Ok(())
    }
}
