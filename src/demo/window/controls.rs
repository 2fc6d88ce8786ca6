//! The fly and orbit cameras.

use std::collections::HashSet;

use glam::{DVec2, DVec3};
use winit::keyboard::KeyCode;

use crate::demo::scene::Pose;

const RADIANS_PER_PIXEL: f64 = 0.004;
const TURN_RADIANS_PER_SECOND: f64 = 1.4;
const MAX_PITCH: f64 = 1.55;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    /// Turns about the eye.
    Fly,
    /// Turns about the target.
    Orbit,
}

pub struct Controls {
    pub mode: Mode,
    pub held: HashSet<KeyCode>,
    /// Mouse movement and wheel clicks since the last frame.
    pub dragged: DVec2,
    pub scrolled: f64,
    metres_per_second: f64,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            mode: Mode::Fly,
            held: HashSet::new(),
            dragged: DVec2::ZERO,
            scrolled: 0.0,
            metres_per_second: 5.0,
        }
    }
}

impl Controls {
    fn axis(&self, less: KeyCode, more: KeyCode) -> f64 {
        f64::from(i8::from(self.held.contains(&more)) - i8::from(self.held.contains(&less)))
    }

    /// Where the ball's keys point, along the ground, for a camera that looks along `forward`.
    pub fn ball_direction(&self, forward: DVec3) -> DVec2 {
        let ahead = DVec2::new(forward.x, forward.z).normalize_or(DVec2::NEG_Y);
        (ahead * self.axis(KeyCode::KeyK, KeyCode::KeyI)
            + ahead.perp() * self.axis(KeyCode::KeyJ, KeyCode::KeyL))
        .normalize_or_zero()
    }

    /// Moves the camera by `seconds` of input.
    pub fn steer(&mut self, pose: &mut Pose, seconds: f64) {
        let keys = DVec2::new(
            self.axis(KeyCode::ArrowLeft, KeyCode::ArrowRight),
            self.axis(KeyCode::ArrowUp, KeyCode::ArrowDown),
        );
        let turn =
            std::mem::take(&mut self.dragged) * RADIANS_PER_PIXEL + keys * TURN_RADIANS_PER_SECOND * seconds;
        let zoom = 1.15f64.powf(std::mem::take(&mut self.scrolled));
        let wish = DVec3::new(
            self.axis(KeyCode::KeyA, KeyCode::KeyD),
            self.axis(KeyCode::KeyQ, KeyCode::KeyE),
            self.axis(KeyCode::KeyS, KeyCode::KeyW),
        );
        if turn == DVec2::ZERO && zoom == 1.0 && wish == DVec3::ZERO {
            return;
        }

        let (eye, target, before) = (pose.eye(), DVec3::from(pose.target), pose.forward());
        let yaw = before.z.atan2(before.x) + turn.x;
        let pitch = (before.y.asin() - turn.y).clamp(-MAX_PITCH, MAX_PITCH);
        let level = DVec3::new(yaw.cos(), 0.0, yaw.sin());
        let forward = level * pitch.cos() + DVec3::Y * pitch.sin();
        let hurry = if self.held.contains(&KeyCode::ShiftLeft) || self.held.contains(&KeyCode::ShiftRight) {
            5.0
        } else {
            1.0
        };
        let ahead = if self.mode == Mode::Fly { forward } else { level };
        let step = (level.cross(DVec3::Y) * wish.x + DVec3::Y * wish.y + ahead * wish.z)
            * self.metres_per_second
            * hurry
            * seconds;

        pose.orthographic_height = pose.orthographic_height.map(|height| (height / zoom).clamp(0.01, 1e5));
        let (eye, target) = match self.mode {
            Mode::Fly => {
                self.metres_per_second = (self.metres_per_second * zoom).clamp(0.1, 1000.0);
                (eye, eye + forward * eye.distance(target))
            }
            Mode::Orbit => (target - forward * (eye.distance(target) / zoom).clamp(0.2, 1e5), target),
        };
        (pose.position, pose.target) = ((eye + step).into(), (target + step).into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flying_turns_about_the_eye_and_orbiting_about_the_target() {
        let start = Pose::default();
        let dragged = |mode| {
            let mut pose = start;
            Controls { mode, dragged: DVec2::new(100.0, 20.0), ..Controls::default() }.steer(&mut pose, 0.1);
            pose
        };
        let (flown, orbited) = (dragged(Mode::Fly), dragged(Mode::Orbit));
        assert_eq!((flown.position, orbited.target), (start.position, start.target));
        assert!(flown.forward().x > 0.3, "dragging right turns right");
        assert!(flown.forward().distance(orbited.forward()) < 1e-9);
    }
}
