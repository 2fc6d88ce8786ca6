//! Plays a scene's script on the grass, with what the user adds to it.

use anyhow::Result;
use glam::{DVec3, Mat3, Quat, Vec2, Vec3};
use sward::{Cut, Flow, Renderer, WindSource};

use super::balls::Ball;
use crate::demo::scene::Scene;
use crate::demo::script::{Script, Scythe, TimedCut, path_length, point_along};

/// The ends of a scythe's blade, as shares of its reach. It is held at the origin, and faces +Z.
pub const SCYTHE_BLADE: [Vec3; 2] = [Vec3::new(0.0, 0.0, 1.0), Vec3::new(0.22, 0.0, 0.5)];
/// A scythe is swept between moments of a fixed grid, so that its swathe is the same at any frame rate.
const STEPS_PER_SECOND: f64 = 30.0;
/// A frame makes up for no more of a scythe's work than this.
const LONGEST_SECONDS: f64 = 600.0;

#[derive(Default)]
pub struct Play {
    /// In the first field's space.
    pub scythes: Vec<Ball>,
    /// Besides the scene's.
    pub sources: Vec<WindSource>,
    /// By the user.
    pub plants_cut: f32,
    mown_to: Option<DVec3>,
    /// What has been played, and up to when.
    played: Option<(Script, f64)>,
}

fn held_at(scene: &Scene, scythe: &Scythe, time: f64) -> Ball {
    let gone = ((time - scythe.time) * f64::from(scythe.speed)).clamp(0.0, path_length(&scythe.path));
    let [behind, here, ahead] =
        [-0.7, 0.0, 0.7].map(|further| scene.footing(point_along(&scythe.path, gone + further)));
    let (ground, up) = here;
    let forward = (ahead.0 - behind.0).reject_from(up).normalize_or(up.any_orthonormal_vector());
    // Each stroke gains less than the blade's length, so that it leaves nothing standing.
    let swing = 1.1 * (std::f64::consts::PI * gone / (0.4 * f64::from(scythe.reach))).cos() as f32;
    let turn =
        Quat::from_mat3(&Mat3::from_cols(up.cross(forward), up, forward)) * Quat::from_rotation_y(swing);
    // It follows the ground under its blade.
    let blade = ground + turn * SCYTHE_BLADE[0].midpoint(SCYTHE_BLADE[1]) * scythe.reach;
    let is_level = up == Vec3::Y;
    let rise = if is_level { scene.footing(Vec2::new(blade.x, blade.z)).0.y - ground.y } else { 0.0 };
    Ball { center: ground + up * (rise + scythe.height.min(0.5)), radius: scythe.reach, turn }
}

impl Play {
    /// Makes the cuts that are due by `time`, and sets the sources of wind. If time has gone back, it starts again.
    pub fn advance(&mut self, scene: &Scene, grass: &mut Renderer, time: f64) -> Result<()> {
        let script = &scene.script;
        let (played, mut since) = self.played.get_or_insert_with(|| (Script::default(), f64::MIN)).clone();
        if played != *script || since > time {
            if !(played.cuts.is_empty() && played.scythes.is_empty()) {
                grass.clear_play();
            }
            since = f64::MIN;
        }
        self.played = Some((script.clone(), time));

        let in_world = |point: Vec3| scene.world_from_field(0).transform_point3(point.as_dvec3());
        let timed = script.cuts.iter().filter(|cut| since < cut.time && cut.time <= time);
        let mut due = Vec::from_iter(
            timed.map(|cut| (cut.time, cut.at(in_world(scene.footing(cut.position.into()).0)))),
        );
        for scythe in &script.scythes {
            let blade = |moment: f64| {
                let Ball { center, radius, turn } = held_at(scene, scythe, moment);
                SCYTHE_BLADE.map(|end| in_world(center + turn * end * radius))
            };
            let end = time.min(scythe.time + path_length(&scythe.path) / f64::from(scythe.speed));
            let mut from = since.max(scythe.time).max(end - LONGEST_SECONDS);
            while from < end {
                let to = (((from * STEPS_PER_SECOND + 0.01).floor() + 1.0) / STEPS_PER_SECOND)
                    .max(from.next_up())
                    .min(end);
                let [start_before, end_before] = blade(from).map(Into::into);
                due.push((to, scythe.between(blade(to)).swept_from(start_before, end_before)));
                from = to;
            }
        }
        due.sort_by(|first, second| first.0.total_cmp(&second.0));
        for (moment, mut cut) in due {
            cut.age = (time - moment).min(1e9) as f32;
            grass.cut(&cut)?;
        }
        self.scythes = script.scythes.iter().map(|scythe| held_at(scene, scythe, time)).collect();

        let moved = script.sources.iter().map(|source| {
            let travel = Vec3::from(source.velocity).as_dvec3() * (time - source.time).max(0.0);
            let mut position = (DVec3::from(source.position) + travel).clamp_length_max(1e9);
            position.y = position.y.max(scene.ground_under(position).unwrap_or(f64::MIN));
            let mut moved = source.clone();
            moved.position = position.into();
            moved
        });
        Ok(grass.set_wind_sources(&Vec::from_iter(moved.chain(self.sources.iter().cloned())))?)
    }

    /// Cuts all the way from where the last call did. `None` ends the stroke.
    pub fn mow(&mut self, grass: &mut Renderer, to: Option<DVec3>, radius: f32) -> Result<()> {
        /// A cursor that has jumped so far has crossed the horizon.
        const LONGEST_METRES: f64 = 50.0;
        let (from, Some(to)) = (std::mem::replace(&mut self.mown_to, to), to) else { return Ok(()) };
        let from = from.filter(|from| from.distance(to) < LONGEST_METRES).unwrap_or(to);
        let mut cut = Cut::capsule(from.into(), to.into(), radius);
        cut.regrow = 60.0;
        self.plants_cut += grass.cut(&cut)?.iter().map(|each| each.plants).sum::<f32>();
        Ok(())
    }

    /// Sets off a blast that scorches the ground under it.
    pub fn blast(&mut self, grass: &mut Renderer, center: DVec3, time: f64) -> Result<()> {
        const KEPT: usize = 16;
        self.sources.truncate(KEPT);
        self.sources.insert(0, WindSource::new(Flow::Blast, center.into(), 9.0, time));
        let scorch = TimedCut { scorch: 1.0, height: 0.2, regrow: 30.0, ..TimedCut::default() };
        Ok(grass.cut(&scorch.at(center)).map(drop)?)
    }
}
