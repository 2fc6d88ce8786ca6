//! Rain, snow and autumn.

use crate::Result;
use crate::settings::settings;

settings! {
    /// What the weather and the season do to every plant. Each may change in every frame, at no cost.
    pub struct Weather {
        /// Wet plants are darker and glossier, and hang lower.
        wetness: f32 = 0.0, 0.0..=1.0;
        /// Snow lies on what faces up and between the plants, and weighs them down.
        snow: f32 = 0.0, 0.0..=1.0;
        /// Turns each species toward its dry colour, by as much as its own `autumn` allows.
        autumn: f32 = 0.0, 0.0..=1.0;
    }
}

impl Weather {
    /// Checks every value, as the renderer does when it is given the weather.
    pub fn check(&self) -> Result<()> {
        self.check_ranges().map_err(|error| error.under("weather"))
    }
}
