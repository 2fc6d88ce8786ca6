//! Picks the lights or sources of wind that matter to a view, and sorts them into the slabs of `sward/slabs.glsl`.

use glam::{Vec3, Vec4};

use crate::constants::{FIRST_OCTAVE_METRES, SLAB_GROUP, SLABS_PER_AXIS, SLABS_PER_OCTAVE};
use crate::passes::structs::View;

/// For one group: the slabs along east and then along south, each with a bit for every member that reaches into it.
pub type Slabs = [[u32; SLAB_GROUP as usize / 32]; 2 * SLABS_PER_AXIS as usize];

/// Makes empty slabs for this many members.
pub fn clear(groups: &mut Vec<Slabs>, members: usize) {
    groups.clear();
    groups.resize(members.div_ceil(SLAB_GROUP as usize), bytemuck::Zeroable::zeroed());
}

/// The slabs of one axis that are within `reach` of `middle`.
pub fn reached(middle: f32, reach: f32, per_octave: f32) -> std::ops::RangeInclusive<usize> {
    /// A GPU's logarithm is not the CPU's.
    const SLACK: f32 = 0.01;
    let slab = |metres: f32, slack: f32| {
        let from_middle = metres.signum() * per_octave * (1.0 + metres.abs() / FIRST_OCTAVE_METRES).log2();
        (((SLABS_PER_AXIS / 2) as f32 + from_middle + slack) as usize).min(SLABS_PER_AXIS as usize - 1)
    };
    slab(middle - reach, -SLACK)..=slab(middle + reach, SLACK)
}

/// Marks the member `index` of `groups`, which reaches from `center` as far along any direction as `reach` says.
pub fn mark(groups: &mut [Slabs], index: usize, view: &View, center: Vec3, reach: impl Fn(Vec3) -> f32) {
    let (group, bit) = (index / SLAB_GROUP as usize, index % SLAB_GROUP as usize);
    for (slabs, axis) in
        groups[group].chunks_mut(SLABS_PER_AXIS as usize).zip([view.east, view.south].map(Vec3::from))
    {
        slabs[reached(center.dot(axis), reach(axis), SLABS_PER_OCTAVE)]
            .iter_mut()
            .for_each(|slab| slab[bit / 32] |= 1 << (bit % 32));
    }
}

/// Whether any eye of a view may see some of a ball.
pub fn is_in_view(view: &View, center: Vec3, radius: f32) -> bool {
    view.planes
        .chunks(6)
        .any(|eye| eye.iter().all(|&plane| Vec4::from(plane).dot(center.extend(1.0)) >= -radius))
}

/// Kept from frame to frame, so that choosing allocates nothing.
#[derive(Default)]
pub struct Nearest(Vec<(f32, usize)>);

impl Nearest {
    /// The indices of the `most` least of `distances`, in order.
    pub fn choose(
        &mut self,
        distances: impl Iterator<Item = Option<f32>>,
        most: usize,
    ) -> impl ExactSizeIterator<Item = usize> {
        self.0.clear();
        self.0.extend(distances.zip(0..).filter_map(|(distance, index)| Some((distance?, index))));
        if self.0.len() > most {
            self.0.select_nth_unstable_by(most, |first, second| {
                first.0.total_cmp(&second.0).then(first.1.cmp(&second.1))
            });
            self.0.truncate(most);
            self.0.sort_unstable_by_key(|&(_, index)| index);
        }
        self.0.iter().map(|&(_, index)| index)
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;

    use super::*;

    #[test]
    fn of_a_hundred_and_twenty_eight_spread_out_a_point_finds_those_that_reach_it_and_few_more() {
        let view = View { east: [1.0, 0.0, 0.0], south: [0.0, 0.0, 1.0], ..Zeroable::zeroed() };
        let mut random = fastrand::Rng::with_seed(5);
        let mut point = || Vec3::new(random.f32() - 0.5, 0.0, random.f32() - 0.5) * 120.0;
        let (centers, mut groups) = ([(); 128].map(|()| point()), [Slabs::zeroed()]);
        centers
            .iter()
            .enumerate()
            .for_each(|(index, &center)| mark(&mut groups, index, &view, center, |_| 3.0));
        let mut visited = 0;
        for at in [(); 500].map(|()| point()) {
            let mut own = [Slabs::zeroed()];
            mark(&mut own, 0, &view, at, |_| 0.0);
            let [x, z] = [0, 64].map(|first| {
                groups[0][first + own[0][first..].iter().position(|slab| slab[0] != 0).unwrap()]
            });
            let is_found = |index: usize| (x[index / 32] & z[index / 32]) >> (index % 32) & 1 != 0;
            assert!((0..128).all(|index| is_found(index) || centers[index].distance(at) > 2.9));
            visited += (0..128).filter(|&index| is_found(index)).count();
        }
        assert!(visited < 2 * 500, "{visited}");
    }
}
