//! The interactors that one view feels, sorted into slabs so that a blade visits only those near it.

use bytemuck::Zeroable;
use glam::{DVec3, IVec2, Vec2, Vec3};

use super::slabs::{Nearest, is_in_view};
use crate::Interactor;
use crate::constants::{MAX_INTERACTORS, PRESS_FALLOFF, SLABS, TRAIL_SIDE, TRAIL_TEXELS_PER_METRE};
use crate::passes::structs::{self, Trampling, View};

const WORDS_PER_SLAB: usize = MAX_INTERACTORS as usize / 32;

pub type Bodies = [structs::Interactor; MAX_INTERACTORS as usize];
pub type Slabs = [[[u32; WORDS_PER_SLAB]; SLABS as usize]; 3];

/// The cost is per interactor, whatever the number of blades.
pub struct Felt {
    pub count: usize,
    pub bodies: Box<Bodies>,
    pub slabs: Box<Slabs>,
    /// The box that each body reaches in this frame, in anchor space.
    boxes: Box<[[Vec3; 2]; MAX_INTERACTORS as usize]>,
    nearest: Nearest,
}

impl Default for Felt {
    fn default() -> Self {
        Self {
            count: 0,
            bodies: Box::new(Zeroable::zeroed()),
            slabs: Box::new(Zeroable::zeroed()),
            boxes: Box::new(Zeroable::zeroed()),
            nearest: Nearest::default(),
        }
    }
}

impl Felt {
    /// Takes the interactors that are nearest to the anchor. `tallest` is the height of the tallest grass.
    pub fn gather(&mut self, all: &[Interactor], anchor: DVec3, elapsed: f32, tallest: f32) {
        /// Past the farthest blade; and near enough that a float still resolves a slab.
        const FAR: f64 = 1e5;
        let distance = |body: &Interactor| {
            body.ends.map(|end| anchor.distance(end.into())).into_iter().fold(f64::MAX, f64::min)
        };
        let distances = all.iter().map(distance).map(|metres| (metres < FAR).then_some(metres as f32));
        let chosen = self.nearest.choose(distances, MAX_INTERACTORS as usize);
        self.count = chosen.len();

        *self.slabs = Zeroable::zeroed();
        for (place, index) in chosen.enumerate() {
            let Interactor { ends, radius, strength, velocity } = all[index];
            let [start, end] = ends.map(|end| (DVec3::from(end) - anchor).as_vec3());
            self.bodies[place] = structs::Interactor {
                start: start.into(),
                radius,
                end: end.into(),
                strength,
                velocity,
                unused: 0.0,
            };
            // A root that it touches is below it by at most a blade's height, and aside by the falloff.
            let (back, reach) =
                (Vec3::from(velocity) * -elapsed, 1.42 * radius + tallest * PRESS_FALLOFF.hypot(1.0));
            let [least, greatest] = [
                start.min(end) + back.min(Vec3::ZERO) - reach,
                start.max(end) + back.max(Vec3::ZERO) + reach,
            ];
            self.boxes[place] = [least, greatest];
            for (axis, slabs) in self.slabs.iter_mut().enumerate() {
                for slab in (least[axis].floor() as i32..=greatest[axis].floor() as i32).take(SLABS as usize)
                {
                    slabs[slab.rem_euclid(SLABS as i32) as usize][place / 32] |= 1 << (place % 32);
                }
            }
        }
    }

    /// The middle of the part of the world in which trails are made: the viewpoint if that will do, and else the nearest body
    /// on screen.
    fn middle(&self, view: &View) -> Vec3 {
        /// A lens with a lesser tangent than this shows nothing of what is beside the eye.
        const LONG_LENS: f32 = 0.2;
        let viewpoint = Vec3::from(view.viewpoint);
        let is_narrow = view.pixel_metres[0] * view.viewport[1].abs() < LONG_LENS;
        let is_near = |center: Vec3| {
            let offset = center - viewpoint;
            [view.east, view.south].iter().all(|&axis| {
                offset.dot(axis.into()).abs() < 0.4 * (TRAIL_SIDE / TRAIL_TEXELS_PER_METRE) as f32
            })
        };
        let balls = self.boxes[..self.count]
            .iter()
            .map(|&[least, greatest]| (least.midpoint(greatest), 0.5 * least.distance(greatest)));
        let counted = balls
            .filter(|&(center, radius)| is_in_view(view, center, radius) || (!is_narrow && is_near(center)));
        let nearest = counted
            .map(|(center, _)| center)
            .min_by(|first, second| first.distance(viewpoint).total_cmp(&second.distance(viewpoint)));
        nearest.filter(|&center| is_narrow || !is_near(center)).unwrap_or(viewpoint)
    }

    /// The texels of the trail map that the bodies reach, within its window.
    pub fn trampling(&self, view: &View) -> Option<Trampling> {
        let texel_at = |point: Vec3| {
            Vec2::from([view.east, view.south].map(|axis| point.dot(axis.into())))
                * TRAIL_TEXELS_PER_METRE as f32
        };
        let window =
            [-1.0, 1.0].map(|side| texel_at(self.middle(view)).round() + side * (TRAIL_SIDE / 2) as f32);
        let (mut first, mut end) = (Vec2::MAX, Vec2::MIN);
        for &[least, greatest] in &self.boxes[..self.count] {
            let center = texel_at(least.midpoint(greatest));
            let reach = 0.5 * least.distance(greatest) * TRAIL_TEXELS_PER_METRE as f32 + 1.0;
            let (low, high) = ((center - reach).max(window[0]), (center + reach).min(window[1]));
            if low.cmplt(high).all() {
                (first, end) = (first.min(low.floor()), end.max(high.ceil()));
            }
        }
        first.cmplt(end).all().then(|| Trampling {
            first_texel: first.as_ivec2().into(),
            texel_counts: (end - first).as_ivec2().max(IVec2::ONE).into(),
        })
    }
}
