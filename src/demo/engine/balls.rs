//! The balls that roll through the grass: the scene's, and one that the user steers.

use glam::{Quat, Vec2, Vec3};
use sward::Interactor;

use crate::demo::scene::{Roller, Scene};
use crate::demo::script::{path_length, point_along};

/// In the first field's space.
#[derive(Clone, Copy)]
pub struct Ball {
    pub center: Vec3,
    pub radius: f32,
    pub turn: Quat,
}

#[derive(Default)]
pub struct Balls {
    pub drawn: Vec<Ball>,
    /// Where the steered ball is, as a point of a path.
    pub steered: Option<Vec2>,
    /// Interactors that have no ball of their own.
    pub others: Vec<Interactor>,
    time: Option<f64>,
    velocities: Vec<Vec3>,
}

const STEERED_RADIUS: f32 = 0.5;

/// When the last of the scene's balls comes to rest.
pub fn rolling_seconds(scene: &Scene) -> f64 {
    let seconds = |roller: &Roller| path_length(&roller.path) / f64::from(roller.speed);
    scene.rollers.iter().filter(|roller| roller.speed > 0.0).map(seconds).fold(0.0, f64::max)
}

impl Balls {
    /// The time of the last frame.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// Moves the balls, and returns them as Sward takes them.
    pub fn roll_to(&mut self, scene: &Scene, time: f64) -> Vec<Interactor> {
        let elapsed = self.time.replace(time).map_or(-1.0, |before| time - before) as f32;
        let scripted = scene.rollers.iter().map(|roller| {
            (point_along(&roller.path, time * f64::from(roller.speed)), roller.radius, roller.strength)
        });
        let wanted: Vec<_> = scripted.chain(self.steered.map(|at| (at, STEERED_RADIUS, 1.0))).collect();
        // A ball that is new, or that time has run backward for, has not rolled here.
        if elapsed < 0.0 || wanted.len() != self.drawn.len() {
            self.drawn.clear();
        }
        self.velocities.resize(wanted.len(), Vec3::ZERO);

        let world_from_field = scene.world_from_field(0);
        let mut interactors = self.others.clone();
        for (index, (at, radius, strength)) in wanted.into_iter().enumerate() {
            let (ground, up) = scene.footing(at);
            let center = ground + up * radius;
            if index == self.drawn.len() {
                self.drawn.push(Ball { center, radius, turn: Quat::from_rotation_z(0.6) });
            }
            let step = center - self.drawn[index].center;
            self.drawn[index] = Ball {
                center,
                radius,
                turn: (Quat::from_scaled_axis(up.cross(step) / radius) * self.drawn[index].turn).normalize(),
            };
            if elapsed != 0.0 {
                self.velocities[index] = (step / elapsed).clamp_length_max(1e4);
            }
            let scale = world_from_field.determinant().abs().cbrt() as f32;
            let mut interactor = Interactor::sphere(
                world_from_field.transform_point3(center.as_dvec3()).into(),
                (radius * scale).clamp(0.001, 100.0),
            );
            interactor.strength = strength;
            interactors.push(interactor.moving(
                world_from_field.transform_vector3(self.velocities[index].as_dvec3()).as_vec3().into(),
            ));
        }
        interactors
    }
}
