//! What a scene has happen to its grass, and when: cuts, scythes, blasts and other sources of wind.

use glam::{DVec3, Vec2};
use serde::{Deserialize, Serialize};
use sward::assets::{self, FileError};
use sward::{Cut, WindSource};

/// A disc that is cut once.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct TimedCut {
    /// As a prop's point.
    pub position: [f32; 2],
    pub time: f64,
    pub radius: f32,
    pub height: f32,
    pub regrow: f32,
    pub scorch: f32,
    pub color: [f32; 3],
    pub glow: f32,
}

impl Default for TimedCut {
    fn default() -> Self {
        let Cut { radius, height, regrow, scorch, color, glow, .. } = Cut::sphere([0.0; 3], 1.5);
        Self { position: [0.0; 2], time: 0.0, radius, height, regrow, scorch, color, glow }
    }
}

impl TimedCut {
    pub fn at(&self, center: DVec3) -> Cut {
        let mut cut = Cut::sphere(center.into(), self.radius);
        (cut.height, cut.regrow) = (self.height, self.regrow);
        (cut.scorch, cut.color, cut.glow) = (self.scorch, self.color, self.glow);
        cut
    }
}

/// It swings from side to side as it goes along its path, once.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scythe {
    pub path: Vec<[f32; 2]>,
    pub speed: f32,
    pub time: f64,
    pub reach: f32,
    pub height: f32,
    pub regrow: f32,
}

impl Default for Scythe {
    fn default() -> Self {
        Self {
            path: vec![[-3.0, 0.0], [3.0, 0.0]],
            speed: 1.0,
            time: 0.0,
            reach: 1.8,
            height: 0.1,
            regrow: 0.0,
        }
    }
}

impl Scythe {
    pub fn between(&self, [start, end]: [DVec3; 2]) -> Cut {
        let mut cut = Cut::capsule(start.into(), end.into(), 0.05 * self.reach);
        (cut.height, cut.regrow) = (self.height, self.regrow);
        cut
    }
}

fn legs(path: &[[f32; 2]]) -> impl Iterator<Item = (Vec2, Vec2)> {
    path.windows(2).map(|ends| (ends[0].into(), ends[1].into()))
}

pub fn path_length(path: &[[f32; 2]]) -> f64 {
    legs(path).map(|(from, to)| f64::from(from.distance(to))).sum()
}

/// The point that is so far along a path, or its end.
pub fn point_along(path: &[[f32; 2]], distance: f64) -> Vec2 {
    let mut left = distance.max(0.0);
    for (from, to) in legs(path) {
        let length = f64::from(from.distance(to));
        if left < length {
            return from.lerp(to, (left / length) as f32);
        }
        left -= length;
    }
    path.last().copied().unwrap_or_default().into()
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Script {
    pub cuts: Vec<TimedCut>,
    pub scythes: Vec<Scythe>,
    /// Each moves at its velocity from its time on.
    pub sources: Vec<WindSource>,
}

impl Script {
    pub fn read(scene: &assets::Scene) -> Result<Self, FileError> {
        let checked = |list: &str, index: usize, result: sward::Result<()>| match result {
            Err(sward::Error::Invalid { name, problem }) => {
                Err(scene.error(&format!("{list}[{index}].{name}"), &problem))
            }
            _ => Ok(()),
        };
        let within = |name: &str, values: &[f32], least: f32, greatest: f32| {
            values.iter().find(|value| !(least..=greatest).contains(value)).map_or(Ok(()), |value| {
                let problem = format!("must be from {least} to {greatest}, not {value}");
                Err(sward::Error::Invalid { name: name.into(), problem })
            })
        };
        let is_timely = |time: f64| within("time", &[time as f32], -1e12, 1e12);

        let mut script =
            Self { cuts: scene.section("cut")?, scythes: scene.section("scythe")?, sources: Vec::new() };
        for (index, cut) in script.cuts.iter().enumerate() {
            let placed = within("position", &cut.position, -1e6, 1e6).and(is_timely(cut.time));
            checked("cut", index, placed.and(cut.at(DVec3::ZERO).check()))?;
        }
        for (index, scythe) in script.scythes.iter().enumerate() {
            if scythe.path.is_empty() {
                return Err(scene.error(&format!("scythe[{index}].path"), "needs at least one point"));
            }
            let moves = within("path", scythe.path.as_flattened(), -1e6, 1e6)
                .and(within("speed", &[scythe.speed], 0.01, 100.0))
                .and(within("reach", &[scythe.reach], 0.1, 10.0));
            checked(
                "scythe",
                index,
                moves.and(is_timely(scythe.time)).and(scythe.between([DVec3::ZERO; 2]).check()),
            )?;
        }
        for list in ["blast", "wind_source"] {
            let sources: Vec<WindSource> = scene.section(list)?;
            sources
                .iter()
                .enumerate()
                .try_for_each(|(index, source)| checked(list, index, source.check()))?;
            script.sources.extend(sources);
        }
        Ok(script)
    }
}
