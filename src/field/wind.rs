//! The wind's settings, and how it moves on from frame to frame.

use glam::{DVec2, Vec2, Vec4};

use super::Texture;
use crate::Result;
use crate::settings::{check, settings};

settings! {
    /// One wind in world space, which every field shares. Changes ease in over about a second.
    pub struct Wind {
        /// Where it blows to, in degrees from east (+X) toward south (+Z).
        direction: f32 = 20.0, -3600.0..=3600.0;
        /// How fast gusts cross the ground, in metres a second.
        speed: f32 = 4.5, 0.0..=100.0;
        /// How hard it pushes: 0 is still, 1 is a fresh breeze and 4 lays grass flat.
        strength: f32 = 1.0, 0.0..=10.0;
        /// How much gusts differ from lulls.
        gustiness: f32 = 0.8, 0.0..=1.0;
        /// The distance from one gust front to the next, in metres.
        gust_length: f32 = 15.0, 0.5..=1000.0;
        /// How much each blade shakes by itself.
        flutter: f32 = 1.0, 0.0..=4.0;

        /// A push to add, tiled over the world: red along +X and green along +Z, with 128 for none.
        #[cfg_attr(feature = "serde", serde(skip))]
        map: Option<Texture> = None;
        /// The side of one tile of the map, in metres.
        map_size: f32 = 50.0, 0.1..=1000000.0;
        /// How fast the map moves along X and Z, each from -100 to 100 metres a second.
        map_scroll: [f32; 2] = [0.0, 0.0];
        /// The push of the map's value 255, as a share of `strength`.
        map_strength: f32 = 1.0, 0.0..=10.0;
    }
}

impl Wind {
    /// Checks every value, as the renderer does when it is given the wind.
    pub fn check(&self) -> Result<()> {
        let scroll = self.map_scroll.iter().try_for_each(|speed| check("map_scroll", speed, -100.0, 100.0));
        self.check_ranges().and(scroll).map_err(|error| error.under("wind"))
    }
}

/// A change of wind is two thirds done after this many seconds.
const EASE_SECONDS: f64 = 0.5;
/// The cycle in which every blade makes a whole number of swings, in seconds.
const FLUTTER_SECONDS: f64 = 16.0;

/// The wind at one moment. Distances are summed in doubles and wrapped before a shader sees them, so a
/// change of velocity moves nothing at once, and the hundredth hour is as smooth as the first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WindState {
    time: Option<f64>,
    is_changed: bool,
    velocity: DVec2,
    /// How far the gusts have travelled, in metres.
    pub travel: DVec2,
    pub map_travel: DVec2,
    /// Direction times strength.
    pub push: Vec2,
    pub strength: f32,
    pub gustiness: f32,
    pub flutter: f32,
    /// How much of each of the noise's four orientations of front is in the mix.
    front_weights: Vec4,
}

impl WindState {
    /// Ends any easing at the next `advance`, unless time has moved on by then. A change that is made
    /// while time stands still would otherwise never show.
    pub fn note_change(&mut self) {
        self.is_changed = true;
    }

    /// Moves on to `time`. The first call finds the wind as if it had blown unchanged since time 0.
    pub fn advance(&mut self, wind: &Wind, time: f64) {
        let elapsed = time - self.time.unwrap_or(0.0);
        let is_changed = std::mem::take(&mut self.is_changed);
        let eases = self.time.is_some() && (elapsed > 0.0 || (elapsed == 0.0 && !is_changed));
        let left = if eases { (-elapsed / EASE_SECONDS).exp() } else { 0.0 };
        let done = (1.0 - left) as f32;
        self.time = Some(time);

        let heading = Vec2::from_angle(wind.direction.to_radians());
        let velocity = (heading * wind.speed).as_dvec2();
        // The exact integral of the easing, so that the frame rate does not matter.
        let lag = if eases { (self.velocity - velocity) * EASE_SECONDS * (1.0 - left) } else { DVec2::ZERO };
        self.travel += velocity * elapsed + lag;
        self.velocity = velocity.lerp(self.velocity, left);
        self.map_travel += Vec2::from(wind.map_scroll).as_dvec2() * elapsed;

        self.push = self.push.lerp(heading * wind.strength, done);
        self.strength += (wind.strength - self.strength) * done;
        self.gustiness += (wind.gustiness - self.gustiness) * done;
        self.flutter += (wind.flutter - self.flutter) * done;
        let weights = [0.0, 45.0, 90.0, 135.0].map(|orientation: f32| {
            let apart = ((wind.direction - orientation + 90.0).rem_euclid(180.0) - 90.0).abs();
            (1.0 - apart / 45.0).max(0.0)
        });
        self.front_weights = self.front_weights.lerp(weights.into(), done);
    }

    /// Scaled so that the mix of unrelated noises has the spread of one.
    pub fn front_weights(&self) -> Vec4 {
        self.front_weights.normalize_or_zero()
    }

    pub fn flutter_phase(&self) -> f32 {
        (self.time.unwrap_or(0.0) / FLUTTER_SECONDS).rem_euclid(1.0) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gusts_travel_as_far_at_any_frame_rate() {
        let travel = |rate: u32| {
            let mut state = WindState::default();
            state.advance(&Wind::default(), 0.0);
            let changed = Wind { direction: 200.0, speed: 12.0, ..Wind::default() };
            (1..=2 * rate).for_each(|frame| state.advance(&changed, f64::from(frame) / f64::from(rate)));
            state.travel
        };
        assert!(travel(30).distance(travel(240)) < 1e-9);
        assert!(travel(30).length() > 10.0);
    }
}
