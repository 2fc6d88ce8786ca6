//! The paths that interactors have lately taken over one field. The GPU presses them into its trails; these are for a save.

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use super::clock::milliseconds;
use super::footprint::Footprint;
use super::lattice::FARTHEST_METRES;
use crate::constants::{LONGEST_SWING_SECONDS, PRESS_FALLOFF};

/// A stroke reaches no farther back.
pub const LONGEST_METRES: f32 = 256.0;
/// Past this many the oldest are left out of a save.
pub const MOST_STROKES: usize = 65_536;

/// An interactor that moves in a straight line, in the space of its field's marks.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Stroke {
    /// When it was at `ends`, by the clock of play.
    pub time_ms: i64,
    pub ends: [DVec3; 2],
    pub velocity: Vec3,
    /// For how long it had moved so by then.
    pub seconds: f32,
    pub radius: f32,
    pub strength: f32,
    /// Of the plants that it is made for, and the seconds that those take to recover.
    pub height: f32,
    pub recovery: f32,
}

impl Stroke {
    /// All that it may press, as seen from above.
    pub fn footprint(&self) -> Footprint {
        let back = (self.velocity * self.seconds).as_dvec3();
        let reach = self.radius + PRESS_FALLOFF * self.height;
        Footprint::swept([self.ends, self.ends.map(|end| end - back)], reach.into())
    }

    /// When plants that take so long to recover are still again.
    pub fn gone_ms(&self, recovery: f32) -> i64 {
        self.time_ms + milliseconds((recovery + LONGEST_SWING_SECONDS).into())
    }

    /// Whether it is of a size that can be pressed.
    pub fn is_sound(&self) -> bool {
        let within = |values: &[f32], most: f32| values.iter().all(|value| (0.0..=most).contains(value));
        self.ends.iter().all(|end| end.abs().cmple(DVec3::splat(FARTHEST_METRES)).all())
            && within(&[self.velocity.length() * self.seconds, self.radius], 1.01 * LONGEST_METRES)
            && self.ends[0].distance(self.ends[1]) <= 16.0 * f64::from(LONGEST_METRES)
            && self.footprint().area() <= 2e5
            && within(&[self.height, self.recovery], 1000.0)
            && within(&[self.seconds], 1e9)
            && within(&[self.strength], 1.0)
    }

    /// Itself, gone on in a straight line until the end of `next`, if that is where `next` is.
    fn continued(&self, next: &Self) -> Option<Self> {
        const NEAR_METRES: f64 = 0.02;
        let ends = self.ends.map(|end| end + (self.velocity * next.seconds).as_dvec3());
        let (seconds, speed) = (self.seconds + next.seconds, self.velocity.length());
        let is_same = ends.iter().zip(next.ends).all(|(end, real)| end.distance(real) < NEAR_METRES)
            && self.velocity.distance(next.velocity) <= 0.1 * speed + 0.01
            && (self.radius, self.strength) == (next.radius, next.strength)
            && (self.height - next.height).abs() <= 0.1 * self.height
            && speed * seconds <= 16.0;
        is_same.then_some(Self { time_ms: next.time_ms, ends, seconds, ..*self })
    }
}

#[derive(Default)]
pub struct TrailLog {
    /// Oldest first.
    ended: VecDeque<Stroke>,
    /// Those of the last frame, in order of their interactors' places in the host's list.
    going: Vec<(usize, Stroke)>,
    /// Room for the next frame's.
    spare: Vec<(usize, Stroke)>,
    /// Whether they were restored since the last frame.
    pub is_fresh: bool,
    /// The longest that any plant of the field takes.
    pub recovery: f32,
}

impl TrailLog {
    pub fn restored(strokes: Vec<Stroke>, recovery: f32) -> Self {
        Self { ended: strokes.into(), is_fresh: true, recovery, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.ended.is_empty() && self.going.is_empty()
    }

    /// Oldest first.
    pub fn strokes(&self) -> impl Iterator<Item = &Stroke> {
        self.ended.iter().chain(self.going.iter().map(|(_, stroke)| stroke))
    }

    /// Takes the strokes of a frame that began `step_ms` after the last, in order of their interactors.
    pub fn begin_frame(
        &mut self,
        strokes: impl Iterator<Item = (usize, Stroke)>,
        clock_ms: i64,
        step_ms: i64,
    ) {
        let mut new = std::mem::take(&mut self.spare);
        new.extend(strokes);
        if std::mem::take(&mut self.is_fresh) {
            self.ended.iter_mut().for_each(|stroke| stroke.time_ms += step_ms);
        }
        for (interactor, old) in self.going.drain(..) {
            let next = new.binary_search_by_key(&interactor, |(known, _)| *known).ok();
            match next.and_then(|index| Some((index, old.continued(&new[index].1)?))) {
                Some((index, longer)) => new[index].1 = longer,
                None => self.ended.push_back(old),
            }
        }
        self.spare = std::mem::replace(&mut self.going, new);
        let gone = self.ended.iter().take_while(|stroke| stroke.gone_ms(self.recovery) <= clock_ms).count();
        self.ended.drain(..gone.max(self.ended.len().saturating_sub(MOST_STROKES)));
    }
}
