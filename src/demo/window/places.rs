//! Placing lights, clearings and roads with the cursor, and their panel.

use egui::{CollapsingHeader, DragValue, Ui};
use glam::DVec3;
use sward::{Clearing, Light};

use super::painter::Painter;
use super::tuning::{light, slider};
use crate::demo::scene::Scene;

#[derive(Clone, Copy, PartialEq)]
pub enum Placing {
    Light,
    Clearing,
    /// With the index of the one that the next click lengthens.
    Road(Option<usize>),
}

impl Placing {
    pub const ALL: [Self; 3] = [Self::Light, Self::Clearing, Self::Road(None)];

    pub fn name(self) -> &'static str {
        match self {
            Self::Light => "light",
            Self::Clearing => "clearing",
            Self::Road(_) => "road",
        }
    }

    /// `at` is on the ground, in the world.
    pub fn click(&mut self, scene: &mut Scene, at: DVec3, radius: f32) {
        /// Between a road's points, so that it follows the ground.
        const STEP_METRES: f64 = 2.0;
        let road = |index: usize| {
            Some((index, scene.grass.clearings.get(index)?)).filter(|(_, own)| own.position == [0.0; 3])
        };
        match *self {
            Self::Light => {
                let mut light = Light::default();
                (light.position, light.color, light.range) =
                    ((at + 1.5 * DVec3::Y).into(), [8.0, 4.5, 1.5], 6.0);
                scene.grass.lights.push(light);
            }
            Self::Clearing => scene.grass.clearings.push(Clearing::sphere(at.into(), radius)),
            Self::Road(index) => match index
                .and_then(road)
                .and_then(|(index, own)| Some((index, DVec3::from(*own.points.last()?))))
            {
                Some((index, from)) => {
                    let steps = (from.distance(at) / STEP_METRES).ceil().clamp(1.0, 1000.0);
                    let on_ground = |point: DVec3| point.with_y(scene.ground_under(point).unwrap_or(point.y));
                    let rounded = |point: DVec3| ((point * 100.0).round() / 100.0).to_array();
                    let more = Vec::from_iter(
                        (1..=steps as u32)
                            .map(|step| rounded(on_ground(from.lerp(at, f64::from(step) / steps)))),
                    );
                    scene.grass.clearings[index].points.extend(more);
                }
                None => {
                    *self = Self::Road(Some(scene.grass.clearings.len()));
                    let mut road = Clearing::road(&[((at * 100.0).round() / 100.0).into()], radius);
                    road.edge = 0.6;
                    scene.grass.clearings.push(road);
                }
            },
        }
    }
}

fn position(ui: &mut Ui, position: &mut [f64; 3]) {
    ui.horizontal(|ui| {
        for part in position {
            ui.add(
                DragValue::new(part)
                    .speed(0.05)
                    .max_decimals(2)
                    .range(-1e9..=1e9)
                    .clamp_existing_to_range(false),
            );
        }
    });
}

/// Each under its own heading, with a button that removes it. Returns whether one was.
fn each<T>(
    ui: &mut Ui,
    all: &mut Vec<T>,
    name: impl Fn(&T) -> &'static str,
    settings: impl Fn(&mut Ui, &mut T),
) -> bool {
    /// Of a longer list only the last are shown.
    const MOST: usize = 100;
    let (first, mut removed) = (all.len().saturating_sub(MOST), None);
    for (index, own) in all.iter_mut().enumerate().skip(first) {
        CollapsingHeader::new(format!("{} {index}", name(own))).show(ui, |ui| {
            settings(ui, own);
            removed = removed.or(ui.button("Remove").clicked().then_some(index));
        });
    }
    removed.map(|index| all.remove(index)).is_some()
}

pub fn panel(ui: &mut Ui, scene: &mut Scene, painter: &mut Painter) {
    ui.horizontal(|ui| {
        for placing in Placing::ALL {
            let is_chosen = painter.is_on && painter.placing.is_some_and(|own| own.name() == placing.name());
            if ui.selectable_label(is_chosen, placing.name()).clicked() {
                (painter.is_on, painter.placing) = (true, Some(placing));
            }
        }
    });
    if painter.is_on && painter.placing.is_some() {
        ui.weak("Click the ground. Choose road again to start another.");
        slider(ui, "radius", &mut painter.brush.radius, 0.1..=30.0);
    }
    each(
        ui,
        &mut scene.grass.lights,
        |_| "light",
        |ui, own| {
            position(ui, &mut own.position);
            light(ui, "colour", &mut own.color);
            slider(ui, "range, m", &mut own.range, 0.1..=50.0);
        },
    );
    let name = |own: &Clearing| if own.points.is_empty() { "clearing" } else { "road" };
    let has_shifted = each(ui, &mut scene.grass.clearings, name, |ui, own| {
        position(ui, &mut own.position);
        slider(ui, "radius, m", &mut own.radius, 0.0..=30.0);
        slider(ui, "edge, m", &mut own.edge, 0.0..=10.0);
    });
    if let (true, Some(Placing::Road(index))) = (has_shifted, &mut painter.placing) {
        *index = None;
    }
}
