//! The props that shine: camp fires, fireflies and the flash of a scorch. Each is a function of the time alone.

use glam::{Vec2, Vec3};
use sward::Light;

use crate::demo::scene::{PropKind, Scene};

/// What is drawn for a flame, a spark or a firefly, in the first field's space.
#[derive(Clone, Copy)]
pub struct Glow {
    pub center: Vec3,
    pub up: Vec3,
    /// A flame's height, or the radius of anything else.
    pub size: f32,
    pub color: Vec3,
    pub is_flame: bool,
}

const SPARKS: u32 = 14;
const FLASH_SECONDS: f32 = 0.9;
const FIREFLIES: u32 = 24;

/// A smooth, uneven swing between about -1 and 1, which `random` sets apart from the others.
fn swing(time: f64, rate: f32, random: &mut fastrand::Rng) -> f32 {
    let mut wave = |speed: f32| {
        (time * f64::from(rate * speed * (0.7 + 0.6 * random.f32())) + 9.0 * random.f64()).sin() as f32
    };
    0.65 * wave(1.0) + 0.35 * wave(2.3)
}

/// The glows at `time`, and every light of the scene with theirs.
pub fn shine(scene: &Scene, time: f64) -> (Vec<Glow>, Vec<Light>) {
    let (mut glows, mut lights) = (Vec::new(), scene.grass.lights.clone());
    let mut light = |center: Vec3, color: Vec3, range: f32| {
        let position = scene.world_from_field(0).transform_point3(center.as_dvec3());
        lights.push(Light::point(position.into(), color.min(Vec3::splat(1e6)).into(), range.min(1000.0)));
    };
    let random = &mut fastrand::Rng::with_seed(3);
    for (prop, &point) in
        scene.props.iter().flat_map(|prop| prop.points.iter().map(move |point| (prop, point)))
    {
        let size = prop.size;
        if prop.kind == PropKind::Fire {
            let (ground, up) = scene.footing(point.into());
            let (east, south) = up.any_orthonormal_pair();
            let flicker = 1.0 + 0.14 * swing(time, 9.0, random);
            let sway = 0.06 * (east * swing(time, 5.0, random) + south * swing(time, 5.0, random));
            light(
                ground + size * (0.85 * up + sway),
                Vec3::new(7.0, 2.5, 0.55) * flicker * size * size,
                12.0 * size,
            );
            glows.push(Glow {
                center: ground,
                up,
                size: 1.25 * size,
                color: Vec3::splat(flicker),
                is_flame: true,
            });
            for _ in 0..SPARKS {
                let age = (time * (0.35 + 0.3 * random.f64()) + random.f64()).rem_euclid(1.0) as f32;
                let drift =
                    (east * swing(time, 1.1, random) + south * swing(time, 1.1, random)) * (0.1 + 0.5 * age);
                let color = Vec3::new(9.0, 2.6, 0.3) * (1.0 - age).powi(2);
                glows.push(Glow {
                    center: ground + size * (up * (0.5 + 1.9 * age) + drift),
                    up,
                    size: 0.022 * size,
                    color,
                    is_flame: false,
                });
            }
        }
        for _ in 0..if prop.kind == PropKind::Fireflies { FIREFLIES } else { 0 } {
            let home = Vec2::from_angle(std::f32::consts::TAU * random.f32()) * random.f32().sqrt() * size;
            let (ground, up) = scene.footing(
                Vec2::from(point) + home + 0.8 * Vec2::from([(); 2].map(|()| swing(time, 0.3, random))),
            );
            let center = ground + up * (1.05 + 0.35 * swing(time, 0.4, random));
            let color =
                Vec3::new(0.62, 1.0, 0.14) * (0.45 + 0.9 * swing(time, 1.3, random)).clamp(0.0, 1.0).powi(2);
            light(center, 0.13 * color, 1.3);
            glows.push(Glow { center, up, size: 0.07, color: 7.0 * color, is_flame: false });
        }
    }
    for cut in scene.script.cuts.iter().filter(|cut| cut.scorch > 0.0 && cut.glow > 0.0) {
        let (age, size) = ((time - cut.time) as f32 / FLASH_SECONDS, cut.radius.max(0.01));
        if !(0.0..1.0).contains(&age) {
            continue;
        }
        let ((ground, up), left) = (scene.footing(cut.position.into()), cut.scorch * (1.0 - age).powi(2));
        let color = (Vec3::from(cut.color) / Vec3::from(cut.color).max_element().max(1e-6)).powf(1.6) * left;
        light(ground + up * size, 9.0 * color * size * size, 6.0 * size);
        let center = ground + up * size * (0.3 + 0.4 * age);
        glows.push(Glow {
            center,
            up,
            size: size * (0.8 + age),
            color: 14.0 * color * left,
            is_flame: false,
        });
        let random = &mut fastrand::Rng::with_seed(5);
        for _ in 0..5 * SPARKS {
            let thrown = Vec3::from([(); 3].map(|()| 4.0 * random.f32() - 2.0)) + up * (2.6 - 2.0 * age);
            glows.push(Glow {
                center: ground + thrown * size * age,
                up,
                size: 0.035 * size,
                color: 30.0 * color,
                is_flame: false,
            });
        }
    }
    (glows, lights)
}
