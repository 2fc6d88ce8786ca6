//! What cuts have left at one sample, and what a further cut makes of that.

use glam::Vec3;
use half::f16;

use super::clock::milliseconds;
use crate::Cut;
use crate::constants::{
    CUT_BOTTOM_STEPS_PER_METRE, CUT_SLACK_METRES, CUT_THICKNESS_BITS, CUT_THICKNESS_STEPS_PER_METRE,
    LONGEST_GLOW_SECONDS,
};
use crate::field::noise::smoothstep;

const THICKEST: u32 = (1 << CUT_THICKNESS_BITS) - 1;
/// In a look, above the square root of the colour in 7, 7 and 6 bits.
const SCORCH_SHIFT: u32 = 20;
const GLOW_SHIFT: u32 = 25;

/// Which plants a cut has taken: its bottom, and in the lowest bits its thickness. Where that is zero the bottom is above the ground,
/// and otherwise it is an altitude, since only the GPU knows the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reach(pub u32);

impl Reach {
    fn bottom_bits(bottom: f64) -> u32 {
        const MOST: f64 = ((1 << (31 - CUT_THICKNESS_BITS)) - 1) as f64;
        let steps = (bottom * f64::from(CUT_BOTTOM_STEPS_PER_METRE)).floor().clamp(-MOST, MOST);
        (steps as i32 as u32) << CUT_THICKNESS_BITS
    }

    /// Of a cut between these heights above the ground, if it can touch a plant that is no longer than `longest`.
    pub fn above_ground([bottom, top]: [f64; 2], longest: f32) -> Option<Self> {
        (bottom <= longest.into() && top >= f64::from(-CUT_SLACK_METRES))
            .then(|| Self(Self::bottom_bits(bottom.max(0.0))))
    }

    pub fn between_altitudes([bottom, top]: [f64; 2]) -> Self {
        let low = Self(Self::bottom_bits(bottom));
        let steps = ((top - low.heights()[0]) * f64::from(CUT_THICKNESS_STEPS_PER_METRE)).ceil();
        Self(low.0 | (steps as u32).clamp(1, THICKEST))
    }

    fn is_above_ground(self) -> bool {
        self.0 & THICKEST == 0
    }

    /// Its bottom and its top.
    pub fn heights(self) -> [f64; 2] {
        let bottom = f64::from(self.0 as i32 >> CUT_THICKNESS_BITS) / f64::from(CUT_BOTTOM_STEPS_PER_METRE);
        let thickness = f64::from(self.0 & THICKEST) / f64::from(CUT_THICKNESS_STEPS_PER_METRE);
        [bottom, if self.is_above_ground() { f64::INFINITY } else { bottom + thickness }]
    }

    /// Whether it touches a plant that is `tall` and stands at `altitude`.
    pub fn touches(self, altitude: f64, tall: f32) -> bool {
        let ground = if self.is_above_ground() { 0.0 } else { altitude };
        let [bottom, top] = self.heights().map(|height| (height - ground) as f32);
        bottom <= tall && top >= -CUT_SLACK_METRES
    }

    /// Whether it takes all that `other` does, or nearly.
    fn covers(self, other: Self) -> bool {
        const NEARLY_METRES: f64 = 0.13;
        let ([bottom, top], [other_bottom, other_top]) = (self.heights(), other.heights());
        bottom <= other_bottom + NEARLY_METRES && top >= other_top - 2.0 * NEARLY_METRES
    }

    fn overlaps(self, other: Self) -> bool {
        self.heights()[0] <= other.heights()[1] && other.heights()[0] <= self.heights()[1]
    }

    fn with(self, other: Self) -> Self {
        let ([bottom, top], [other_bottom, other_top]) = (self.heights(), other.heights());
        match self.is_above_ground() {
            true => Self(self.0.min(other.0)),
            false => Self::between_altitudes([bottom.min(other_bottom), top.max(other_top)]),
        }
    }
}

/// As `sward_stubble` reads it.
pub type Texel = [u32; 4];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stubble {
    /// By the clock of play; or zero, if it never changes.
    made_ms: i64,
    /// Halves: the length that was left, which is not zero, and the seconds to grow back.
    cut: u32,
    pub reach: Reach,
    look: u32,
    /// Whether it was made since the last frame.
    is_fresh: bool,
}

fn bits(share: f32, top: u8) -> u32 {
    (share * f32::from(top)).round() as u32
}

fn halves([low, high]: [f32; 2]) -> u32 {
    u32::from(f16::from_f32(low).to_bits()) | u32::from(f16::from_f32(high).to_bits()) << 16
}

impl Stubble {
    /// What a cut leaves in its middle, where none was before.
    pub fn of(cut: &Cut, clock_ms: i64) -> Self {
        let [red, green, blue] = Vec3::from(cut.color).powf(0.5).to_array();
        let regrow = if cut.regrow > 0.0 { cut.regrow.max(1e-3) } else { 0.0 };
        Self {
            made_ms: clock_ms - milliseconds(cut.age.into()),
            cut: halves([cut.height.max(1e-4), regrow]),
            reach: Reach(0),
            look: bits(red, 127)
                | bits(green, 127) << 7
                | bits(blue, 63) << 14
                | bits(cut.scorch, 31) << SCORCH_SHIFT
                | bits((cut.glow / LONGEST_GLOW_SECONDS).sqrt(), 127) << GLOW_SHIFT,
            is_fresh: true,
        }
    }

    /// The same at a sample that is the share `depth` of the way in from the cut's edge.
    pub fn at(self, reach: Reach, depth: f32) -> Self {
        let scorch =
            if self.scorch() == 0 { 0 } else { bits(smoothstep(-0.1, 0.35, depth), self.scorch() as u8) };
        let look = if scorch == 0 { 0 } else { self.look & !(31 << SCORCH_SHIFT) | scorch << SCORCH_SHIFT };
        Self { reach, look, ..self }
    }

    /// The length that was left, and the seconds to grow back.
    fn lengths(self) -> [f32; 2] {
        [self.cut as u16, (self.cut >> 16) as u16].map(|half| f16::from_bits(half).to_f32())
    }

    fn scorch(self) -> u32 {
        self.look >> SCORCH_SHIFT & 31
    }

    fn grown(self, clock_ms: i64) -> f32 {
        if self.cut >> 16 == 0 {
            0.0
        } else {
            (clock_ms - self.made_ms) as f32 / (1000.0 * self.lengths()[1])
        }
    }

    /// When it has grown back or its embers are out, unless neither is to come.
    pub fn due_ms(self) -> Option<i64> {
        let seconds = match (self.cut >> 16, self.look >> GLOW_SHIFT) {
            (0, 0) => return None,
            (0, _) => LONGEST_GLOW_SECONDS,
            _ => self.lengths()[1],
        };
        Some(self.made_ms + (1000.0 * f64::from(seconds)).ceil() as i64)
    }

    /// What is left of it. One that no longer changes has no time, so that it is the same as others like it.
    pub fn aged(self, clock_ms: i64) -> Option<Self> {
        if self.due_ms().is_some_and(|due| due > clock_ms) {
            return Some(self);
        }
        let look = self.look & ((1 << GLOW_SHIFT) - 1);
        (self.cut >> 16 == 0).then_some(Self { made_ms: 0, look, is_fresh: false, ..self })
    }

    /// A frame has begun, `step_ms` after the last. What was made since that one was made just before this, however long it took.
    pub fn begin_frame(&mut self, step_ms: i64) {
        self.made_ms += step_ms * i64::from(std::mem::take(&mut self.is_fresh));
    }

    /// The greatest length of a species whose longest are `longest`.
    fn limit(self, longest: f32, clock_ms: i64) -> f32 {
        let height = self.lengths()[0];
        height + (longest - height).max(0.0) * self.grown(clock_ms).min(1.0)
    }

    /// What it leaves of a plant that is `tall` and stands at `altitude`.
    pub fn leaves(self, altitude: f64, tall: f32, longest: f32, clock_ms: i64) -> f32 {
        if self.reach.touches(altitude, tall) { tall.min(self.limit(longest, clock_ms)) } else { tall }
    }

    /// Whether one stubble can stand for both, and cut no plant shorter than either did.
    pub fn can_merge(self, new: Self, longest: f32, clock_ms: i64) -> bool {
        let [standing, left] = [self, new].map(|stubble| stubble.limit(longest, clock_ms));
        self.reach.is_above_ground() == new.reach.is_above_ground()
            && ((left <= standing && new.reach.covers(self.reach))
                || (left >= standing && self.reach.covers(new.reach))
                || (self.cut == new.cut && self.reach.overlaps(new.reach)))
    }

    /// The last cut that shortened a spot decides how it grows back.
    pub fn merged(self, new: Self, longest: f32, clock_ms: i64) -> Self {
        if self.reach.is_above_ground() != new.reach.is_above_ground() || !self.reach.overlaps(new.reach) {
            // Of two levels the lower is the likelier to have had grass.
            let is_lower = new.reach.is_above_ground() || new.reach.heights()[0] < self.reach.heights()[0];
            return if is_lower { new } else { self };
        }
        let (standing, reach) = (self.limit(longest, clock_ms), self.reach.with(new.reach));
        if new.limit(longest, clock_ms) >= standing && new.scorch() == 0 {
            return Self { reach, ..self };
        }
        let scorched = ((1.0 - smoothstep(0.1, 0.8, self.grown(clock_ms))) * self.scorch() as f32) as u32;
        let look = match (new.scorch(), scorched) {
            (0, 0) => 0,
            (0, _) => self.look & ((1 << SCORCH_SHIFT) - 1) | scorched << SCORCH_SHIFT,
            (scorch, _) => new.look & !(31 << SCORCH_SHIFT) | scorch.max(scorched) << SCORCH_SHIFT,
        };
        let cut = if new.lengths()[0] < standing { new.cut } else { halves([standing, self.lengths()[1]]) };
        Self { cut, reach, look, ..new }
    }

    pub fn texel(self) -> Texel {
        [self.made_ms as u32, self.cut, self.reach.0, self.look]
    }

    /// The same, but with its age in place of its time.
    pub fn saved(self, clock_ms: i64) -> Texel {
        [self.due_ms().map_or(0, |_| (clock_ms - self.made_ms) as u32), self.cut, self.reach.0, self.look]
    }

    /// None if a length is not a number.
    pub fn restored([age_ms, cut, reach, look]: Texel, clock_ms: i64) -> Option<Self> {
        let own =
            Self { made_ms: clock_ms - i64::from(age_ms), cut, reach: Reach(reach), look, is_fresh: true };
        (cut != 0 && own.lengths().iter().all(|value| (0.0..65_504.0).contains(value))).then_some(own)
    }
}
