//! The host's clearings, in the world as it began, and the room that they leave at a point.

use std::sync::{Arc, OnceLock};

use glam::{DQuat, DVec3, Quat, Vec3};

use crate::Clearing;
use crate::constants::LEAST_ROOM_USED;
use crate::field::polyline::{Polyline, Stretch};
use crate::field::tree::{Box3, BoxTree, distance_to_box};

/// A box, grown by a radius.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub center: DVec3,
    pub turn: DQuat,
    pub half_size: Vec3,
    pub radius: f32,
    pub edge: f32,
}

impl Shape {
    /// The capsule of a stretch of its line.
    pub fn along(self, stretch: &Stretch) -> Self {
        let [start, end] = stretch.ends;
        Self {
            center: self.place(start.midpoint(end)),
            turn: self.turn * DQuat::from_rotation_arc(DVec3::X, (end - start).normalize_or(DVec3::X)),
            half_size: Vec3::X * (0.5 * start.distance(end)) as f32,
            ..self
        }
    }

    pub fn place(&self, own: DVec3) -> DVec3 {
        self.center + self.turn * own
    }

    /// How far beyond its box it affects plants that get no farther than `reach` from their roots.
    pub fn margin(&self, reach: f32) -> f32 {
        self.radius + self.edge.max(reach / LEAST_ROOM_USED)
    }
}

#[derive(Clone)]
pub struct Placed {
    pub shape: Shape,
    pub line: Option<Arc<Polyline>>,
}

impl Placed {
    pub fn has_line_of(&self, other: &Self) -> bool {
        self.line.as_ref().map(Arc::as_ptr) == other.line.as_ref().map(Arc::as_ptr)
    }

    /// Around its box or its line.
    pub fn ball(&self) -> (DVec3, f64) {
        let own = self.line.as_ref().map(|line| line.whole().ball());
        own.map_or((self.shape.center, self.shape.half_size.length().into()), |(center, radius)| {
            (self.shape.place(center), radius)
        })
    }

    /// From its box or its line, if that is less than `limit`.
    fn distance_to(&self, point: DVec3, mut limit: f64) -> f64 {
        let own = self.shape.turn.inverse() * (point - self.shape.center);
        let Some(line) = &self.line else {
            let past = own.abs() - self.shape.half_size.as_dvec3();
            return past.max(DVec3::ZERO).length() + past.max_element().min(0.0);
        };
        line.descend(|stretch| {
            let distance = stretch.distance_to(own);
            limit = limit.min(distance + stretch.bulge);
            distance - stretch.bulge < limit - 1e-4
        });
        limit
    }
}

/// Clones share them.
#[derive(Clone, Default)]
pub struct Clearings {
    pub all: Arc<[Placed]>,
    /// It is made at the first query, and kept while few of them change. Those that have are `changed`.
    tree: Arc<OnceLock<BoxTree>>,
    changed: Arc<[u32]>,
}

impl Clearings {
    /// `origin` is the host's. What is the same as before costs little.
    pub fn set(&mut self, list: &[Clearing], origin: DVec3) {
        const MOST_CHANGED: usize = 64;
        let placed = |(index, clearing): (usize, &Clearing)| {
            let known = self
                .all
                .get(index)
                .and_then(|old| old.line.clone())
                .filter(|line| line.has(&clearing.points));
            let shape = Shape {
                center: DVec3::from(clearing.position) + origin,
                turn: Quat::from_array(clearing.rotation).as_dquat().normalize(),
                half_size: 0.5 * Vec3::from(clearing.size),
                radius: clearing.radius,
                edge: clearing.edge.max(1e-3),
            };
            Placed {
                shape,
                line: known.or_else(|| {
                    (!clearing.points.is_empty()).then(|| Arc::new(Polyline::new(&clearing.points)))
                }),
            }
        };
        let is_known = |(index, old): (usize, &Placed)| {
            let line =
                old.line.as_ref().map_or(list[index].points.is_empty(), |line| line.has(&list[index].points));
            line && placed((index, &list[index])).shape == old.shape
        };
        if list.len() == self.all.len() && self.all.iter().enumerate().all(is_known) {
            return;
        }
        let all: Arc<[Placed]> = list.iter().enumerate().map(placed).collect();
        let is_same = |index: usize| {
            self.all
                .get(index)
                .is_some_and(|old| old.shape == all[index].shape && old.has_line_of(&all[index]))
        };
        let new = (0..all.len()).filter(|&index| !is_same(index)).map(|index| index as u32);
        let mut changed = Vec::from_iter(self.changed.iter().copied().chain(new.take(MOST_CHANGED + 1)));
        changed.sort_unstable();
        changed.dedup();
        *self = match self.tree.get() {
            Some(_) if changed.len() <= MOST_CHANGED => {
                Self { all, tree: self.tree.clone(), changed: changed.into() }
            }
            _ => Self { all, ..Self::default() },
        };
    }

    /// `sward_room_at`: the metres to the nearest, and how far through the soft edges. No plant gets farther from its root than `reach`.
    pub fn room_at(&self, point: DVec3, reach: f32) -> (f32, f32) {
        let bounds = |placed: &Placed| -> Box3 {
            let (center, radius) = placed.ball();
            [-1.0, 1.0].map(|side| center + side * (radius + f64::from(placed.shape.margin(0.0))))
        };
        let tree = self.tree.get_or_init(|| BoxTree::new((0..).zip(self.all.iter().map(bounds))));
        let mut room = (f32::MAX, 1.0);
        let mut visit = |index: u32| {
            let Some(placed @ Placed { shape, .. }) = self.all.get(index as usize) else { return };
            let metres = placed.distance_to(point, (1.01 * shape.margin(reach)).into()) as f32 - shape.radius;
            room = (room.0.min(metres), (metres / shape.edge).clamp(0.0, room.1));
        };
        let is_near = |bounds| distance_to_box(bounds, point) <= f64::from(reach / LEAST_ROOM_USED);
        tree.each(&is_near, &mut visit);
        self.changed.iter().copied().for_each(visit);
        room
    }
}
