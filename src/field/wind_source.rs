//! Wind that blows in one place. `sward/wind_sources.glsl` has the same law for shaders.

use std::f32::consts::TAU;

use glam::{DVec3, Mat3, Vec2, Vec3};

use super::noise::{falling, rising};
use crate::Result;
use crate::constants::{self, *};
use crate::settings::{check, settings};

/// How the air moves around a [`WindSource`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Flow {
    /// A ring that runs out to the radius once, and leaves the air rocking for two seconds.
    #[default]
    Blast = constants::FLOW_BLAST as isize,
    /// A rotor's: along the direction for up to two radii, and outward in waves.
    Downwash = constants::FLOW_DOWNWASH as isize,
    /// A narrow cone along the direction, as long as the radius.
    Jet = constants::FLOW_JET as isize,
    /// Around the direction, anticlockwise as seen from its tip, and a little inward. It reaches two radii each way along it.
    Vortex = constants::FLOW_VORTEX as isize,
}

settings! {
    /// Wind in one place, which adds to the [`Wind`](crate::Wind). It is a function of the time, so it needs setting only once.
    pub struct WindSource {
        /// How the air moves.
        flow: Flow = Flow::Blast;
        /// Its center, or a jet's mouth, in world space.
        position: [f64; 3] = [0.0; 3], -1e10..=1e10;
        /// Its axis, of any length. Zero is down for a downwash, east for a jet and up for a vortex.
        direction: [f32; 3] = [0.0; 3], -1e10..=1e10;
        /// How far it reaches, in metres.
        radius: f32 = 6.0, 0.01..=1000.0;
        /// Its greatest push. That of a gust in a fresh breeze is 1, and 3 lays grass flat.
        strength: f32 = 3.0, 0.0..=100.0;
        /// When it starts, by the clock of `begin_frame`. All but a blast ease in over half a second.
        time: f64 = 0.0;
        /// The seconds until a blast's ring reaches the radius, or until any other starts to ease out.
        /// With 0 a ring runs at 10 metres a second, and any other lasts until it is removed.
        duration: f32 = 0.0, 0.0..=1000000.0;
        /// How fast the host is moving it, for motion vectors.
        velocity: [f32; 3] = [0.0; 3], -10000.0..=10000.0;
    }
}

impl WindSource {
    /// A source at its default strength, which starts at `time`.
    pub fn new(flow: Flow, position: [f64; 3], radius: f32, time: f64) -> Self {
        Self { flow, position, radius, time, ..Self::default() }
    }

    /// Checks every value, as the renderer does when it is given the source.
    pub fn check(&self) -> Result<()> {
        self.check_ranges().and(check("time", &(self.time as f32), -1e12, 1e12))
    }

    /// Its unit axis, in a world whose east, up and south are the columns of `axes`.
    pub(crate) fn axis(&self, axes: Mat3) -> Vec3 {
        Vec3::from(self.direction).normalize_or(match self.flow {
            Flow::Downwash => -axes.y_axis,
            Flow::Jet => axes.x_axis,
            Flow::Blast | Flow::Vortex => axes.y_axis,
        })
    }

    /// Its age and its duration at `time`, if it blows then or did a second before. Both are shortened alike where they are
    /// long, so that floats hold them.
    pub(crate) fn timing(&self, time: f64) -> Option<[f32; 2]> {
        const RING_METRES_PER_SECOND: f32 = 10.0;
        const LONG: f64 = 100.0;
        let age = time - self.time;
        if self.flow == Flow::Blast {
            let duration =
                if self.duration > 0.0 { self.duration } else { self.radius / RING_METRES_PER_SECOND };
            return (0.0..f64::from(duration + BLAST_END.y + 1.0))
                .contains(&age)
                .then_some([age as f32, duration]);
        }
        let left = if self.duration > 0.0 { f64::from(self.duration) - age } else { LONG };
        (age >= 0.0 && left > -f64::from(SOURCE_EASE_SECONDS + 1.0))
            .then(|| [age.min(LONG), age.min(LONG) + left.min(LONG)].map(|seconds| seconds as f32))
    }

    /// How far it reaches from its position along a direction, either way.
    pub(crate) fn reach_along(&self, axes: Mat3, direction: Vec3) -> f32 {
        let along = if self.flow == Flow::Blast { 0.0 } else { self.axis(axes).dot(direction).abs() };
        self.radius * (1.0 + 2.0 * along)
    }

    /// `phase` is the wind's `flutter_phase`.
    pub(crate) fn push_at(&self, point: DVec3, axes: Mat3, time: f64, phase: f32) -> Vec3 {
        let offset = ((point - DVec3::from(self.position)) / f64::from(self.radius)).as_vec3();
        let Some([age, duration]) = self.timing(time).filter(|_| offset.length() < 3.0) else {
            return Vec3::ZERO;
        };
        let axis = self.axis(axes);
        let along = offset.dot(axis);
        let (outward, out_by) = (offset - axis * along).normalize_and_length();
        let outward = if out_by > 0.0 { outward } else { Vec3::ZERO };
        let wander =
            (RIPPLE_WANDER * Vec2::new(offset.dot(axes.x_axis), offset.dot(axes.z_axis))).map(f32::sin);
        let ripple = |at: f32| {
            let angle =
                RIPPLES.y * at + RIPPLES.w * wander.element_product() - TAU * (RIPPLES.z * phase).fract();
            1.0 + RIPPLES.x * (angle.sin() - 1.0)
        };
        let ring = rising(RING_INSIDE, out_by) * falling(RING_OUTSIDE, out_by);
        let ease = Vec2::new(0.0, SOURCE_EASE_SECONDS);
        let on = rising(ease, age) * falling(ease, age - duration) * falling(FLOW_END, along.abs());
        self.strength
            * match self.flow {
                Flow::Blast => {
                    let out_by = offset.length().min(1.0);
                    let seconds = age - duration * out_by * (0.5 + 0.5 * out_by);
                    let rocked = BLAST_ROCKING * (seconds - BLAST_ROCKING.x).clamp(0.0, BLAST_END.y);
                    let pulse = rising(BLAST_RISE, seconds) * (-rocked.y).exp() * rocked.z.cos();
                    let fading = falling(BLAST_RIM, out_by) * falling(BLAST_END, seconds);
                    offset * (pulse * fading / out_by.max(BLAST_CORE))
                }
                Flow::Downwash => {
                    (outward * ring + axis * falling(DOWNWASH_CORE, out_by))
                        * (ripple(out_by) * rising(DOWNWASH_TOP, along) * on)
                }
                Flow::Jet => {
                    let across = out_by / (JET_CONE.x + JET_CONE.y * along.max(0.0));
                    let reached =
                        rising(JET_MOUTH, along) * falling(JET_END, along) * falling(RING_OUTSIDE, across);
                    (axis + outward * (FLOW_SIDEWAYS * across)) * (ripple(along) * reached * on)
                }
                Flow::Vortex => {
                    let around = axis.cross(outward) * axes.determinant() - FLOW_SIDEWAYS * outward;
                    around * (ring * ripple(out_by) * on)
                }
            }
    }
}
