//! The interactors that one view feels, sorted into slabs so that a blade visits only those near it.

use bytemuck::Zeroable;
use glam::{DVec3, Vec3};

use super::slabs::Nearest;
use crate::Interactor;
use crate::constants::{MAX_INTERACTORS, PRESS_FALLOFF, SLABS};
use crate::passes::structs;

const WORDS_PER_SLAB: usize = MAX_INTERACTORS as usize / 32;

pub type Bodies = [structs::Interactor; MAX_INTERACTORS as usize];
pub type Slabs = [[[u32; WORDS_PER_SLAB]; SLABS as usize]; 3];

/// The cost is per interactor, whatever the number of blades.
pub struct Felt {
    pub count: usize,
    pub bodies: Box<Bodies>,
    pub slabs: Box<Slabs>,
    nearest: Nearest,
}

impl Default for Felt {
    fn default() -> Self {
        Self {
            count: 0,
            bodies: Box::new(Zeroable::zeroed()),
            slabs: Box::new(Zeroable::zeroed()),
            nearest: Nearest::default(),
        }
    }
}

impl Felt {
    /// Takes the interactors that are nearest to the anchor. `tallest` is the height of the tallest grass.
    pub fn gather(
        &mut self,
        (all, over_ground): (&[Interactor], &[Vec3]),
        anchor: DVec3,
        elapsed: f32,
        tallest: f32,
    ) {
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
                over_ground: over_ground[index].into(),
                ..Zeroable::zeroed()
            };
            // A root that it touches is below it by at most a blade's height, and aside by the falloff.
            let (back, reach) =
                (Vec3::from(velocity) * -elapsed, 1.42 * radius + tallest * PRESS_FALLOFF.hypot(1.0));
            let [least, greatest] = [
                start.min(end) + back.min(Vec3::ZERO) - reach,
                start.max(end) + back.max(Vec3::ZERO) + reach,
            ];
            for (axis, slabs) in self.slabs.iter_mut().enumerate() {
                for slab in (least[axis].floor() as i32..=greatest[axis].floor() as i32).take(SLABS as usize)
                {
                    slabs[slab.rem_euclid(SLABS as i32) as usize][place / 32] |= 1 << (place % 32);
                }
            }
        }
    }
}
