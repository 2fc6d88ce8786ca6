//! The wind's settings, and how it moves on from frame to frame.

use glam::{DVec2, Vec2, Vec4};

use super::Texture;
use super::dissolve::Dissolve;
use super::marks::clock::LONGEST_FRAME_SECONDS;
use super::noise::{BLOTCHES_PER_TILE, FRONTS_PER_TILE};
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

/// Eddies are smaller than gusts and lag behind them, so a gust changes shape as it goes. The ratio
/// of sizes is irrational enough that the two never repeat together.
const EDDY_SIZE: f32 = 0.683;
pub(crate) const EDDY_SPEED: f64 = 0.55;

/// What eases toward a wind's settings.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Eased {
    /// Direction times strength.
    pub push: Vec2,
    pub strength: f32,
    pub gustiness: f32,
    pub flutter: f32,
    /// How much of each of the noise's four orientations of front is in the mix.
    front_weights: Vec4,
}

impl Eased {
    fn of(wind: &Wind) -> Self {
        let weights = [0.0, 45.0, 90.0, 135.0].map(|orientation: f32| {
            let apart = ((wind.direction - orientation + 90.0).rem_euclid(180.0) - 90.0).abs();
            (1.0 - apart / 45.0).max(0.0)
        });
        Self {
            push: Vec2::from_angle(wind.direction.to_radians()) * wind.strength,
            strength: wind.strength,
            gustiness: wind.gustiness,
            flutter: wind.flutter,
            front_weights: weights.into(),
        }
    }

    /// Itself, and the share `left` of how far `now` is from `wanted`.
    fn lagging(self, now: Self, wanted: Self, left: f32) -> Self {
        Self {
            push: self.push + (now.push - wanted.push) * left,
            strength: (self.strength + (now.strength - wanted.strength) * left).max(0.0),
            gustiness: (self.gustiness + (now.gustiness - wanted.gustiness) * left).clamp(0.0, 1.0),
            flutter: (self.flutter + (now.flutter - wanted.flutter) * left).max(0.0),
            front_weights: self.front_weights + (now.front_weights - wanted.front_weights) * left,
        }
    }
}

/// The wind at one moment. Distances are summed in doubles and wrapped before a shader sees them, so a
/// change of velocity moves nothing at once, and the hundredth hour is as smooth as the first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WindState {
    time: Option<f64>,
    velocity: DVec2,
    /// How far the gusts have travelled, in metres.
    pub travel: DVec2,
    pub map_travel: DVec2,
    pub eased: Eased,
    wanted: Eased,
    pub gusts: Dissolve,
    pub eddies: Dissolve,
    pub map: Dissolve,
    pub clouds: Dissolve,
}

impl WindState {
    /// Moves on to `time`. The first call, and one after a leap back, finds the wind as if it had long blown unchanged. A change
    /// of size leaves its pattern as it is at `pivot`.
    pub fn advance(&mut self, wind: &Wind, cloud_size: f32, time: f64, pivot: DVec2) {
        let step = time - self.time.unwrap_or(0.0);
        let seconds =
            self.time.replace(time).filter(|_| step >= -LONGEST_FRAME_SECONDS).map(|_| step.max(0.0));
        let left = seconds.map_or(0.0, |seconds| (-seconds / EASE_SECONDS).exp());

        let velocity = (Vec2::from_angle(wind.direction.to_radians()) * wind.speed).as_dvec2();
        // The exact integral of the easing, so that the frame rate does not matter.
        let lag = seconds.map_or(DVec2::ZERO, |_| (self.velocity - velocity) * EASE_SECONDS * (1.0 - left));
        self.travel += velocity * step + lag;
        self.velocity = velocity.lerp(self.velocity, left);
        self.map_travel += Vec2::from(wind.map_scroll).as_dvec2() * step;

        // A change that is made while time stands still shows at once, and leaves what was easing as it was.
        let (wanted, before) = (Eased::of(wind), std::mem::replace(&mut self.wanted, Eased::of(wind)));
        self.eased =
            wanted.lagging(self.eased, if seconds == Some(0.0) { before } else { wanted }, left as f32);

        let behind = |speed: f64| Some(pivot - self.travel * speed);
        self.gusts.advance(wind.gust_length * FRONTS_PER_TILE, seconds, behind(1.0));
        self.eddies.advance(wind.gust_length * EDDY_SIZE * BLOTCHES_PER_TILE, seconds, behind(EDDY_SPEED));
        self.clouds.advance(cloud_size * BLOTCHES_PER_TILE, seconds, behind(1.0));
        // It is painted for the world, and so keeps its place there.
        self.map.advance(wind.map_size, seconds, None);
    }

    /// Scaled so that the mix of unrelated noises has the spread of one.
    pub fn front_weights(&self) -> Vec4 {
        self.eased.front_weights.normalize_or_zero()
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
            state.advance(&Wind::default(), 200.0, 0.0, DVec2::ZERO);
            let changed = Wind { direction: 200.0, speed: 12.0, ..Wind::default() };
            (1..=2 * rate).for_each(|frame| {
                state.advance(&changed, 200.0, f64::from(frame) / f64::from(rate), DVec2::ZERO)
            });
            state.travel
        };
        assert!(travel(30).distance(travel(240)) < 1e-9);
        assert!(travel(30).length() > 10.0);
    }
}
