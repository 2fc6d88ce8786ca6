//! The baseline's settings, and the search for the cheapest that look as good as Sward.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use serde::Serialize;

use super::look::Look;

/// The end of `Part` in `stored.glsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable, Serialize)]
pub struct Tuning {
    /// Where it goes from 5 segments to 3, and from 3 to 1, in metres.
    pub lod_distances: [f32; 2],
    /// Where its density starts and ends falling, in metres, and to what.
    pub thinning_distances: [f32; 2],
    pub least_density: f32,
    /// Its least width on screen.
    pub least_pixels: f32,
    /// What multiplies the colour of a blade of one segment, and of three. Sward's own corrections are for thinned blades of other shapes.
    pub tones: [f32; 2],
    /// What multiplies the width of a caster of one segment.
    pub caster_width: f32,
}

/// In the order of the members.
pub const fn tuning(values: [f32; 9]) -> Tuning {
    let [near, far, from, to, least_density, least_pixels, one, three, caster_width] = values;
    Tuning {
        lod_distances: [near, far],
        thinning_distances: [from, to],
        least_density,
        least_pixels,
        tones: [one, three],
        caster_width,
    }
}

impl Tuning {
    /// Project-GrassFlow's.
    pub const DEFAULT: Self = tuning([30.0, 60.0, 50.0, 150.0, 0.1, 0.0, 1.0, 1.0, 1.0]);

    /// Each setting changed by up to a factor of `exp(step)`, but the last three by less, and half of them not at all.
    fn varied(self, step: f32, random: &mut fastrand::Rng) -> Self {
        let mut values: [f32; 9] = bytemuck::cast(self);
        values[5] = values[5].max(0.1);
        for (value, scale) in values.iter_mut().zip([1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.15, 0.15, 0.5]) {
            *value *= (scale * step * (2.0 * random.f32() - 1.0) * f32::from(random.bool())).exp();
        }
        let mut varied = tuning(values.map(|value| (100.0 * value).round() / 100.0));
        let ([near, far], [from, to]) = (varied.lod_distances, varied.thinning_distances);
        (varied.lod_distances[1], varied.thinning_distances[1]) = (far.max(near), to.max(from + 1.0));
        varied.least_density = varied.least_density.clamp(0.01, 1.0);
        varied
    }

    /// The vertices of blades at these distances, to which the baseline's time is near enough in proportion.
    pub fn vertices(&self, distances: &[f32]) -> f64 {
        let ([near, far], [from, to]) = (self.lod_distances, self.thinning_distances);
        let each = distances.iter().map(|&distance| {
            let density =
                1.0 + (self.least_density - 1.0) * ((distance - from) / (to - from)).clamp(0.0, 1.0);
            density
                * if distance <= near {
                    11.0
                } else if distance <= far {
                    6.0
                } else {
                    3.0
                }
        });
        each.map(f64::from).sum()
    }
}

/// By what factor a look falls short of the goal: 1 if it does not.
pub fn shortfall(look: Look, goal: Look) -> f64 {
    (look.error / goal.error).max(look.grain / goal.grain).max(1.0)
}

/// The cheapest settings whose `error` and `grain` are no worse than the goal's, or else those that come nearest.
/// It is a seeded random descent from the best of `starts`, which draws `trials` pictures after those.
pub fn search(
    starts: &[Tuning],
    goal: Look,
    trials: u32,
    cost: impl Fn(&Tuning) -> f64,
    mut look: impl FnMut(Tuning) -> Result<Look>,
) -> Result<Tuning> {
    let (mut here, mut price_here) = (Tuning::DEFAULT, f64::MAX);
    let (mut best, mut best_rank) = (here, (true, f64::MAX));
    let mut random = fastrand::Rng::with_seed(1);
    for trial in 0..starts.len() + trials as usize {
        let tried = starts.get(trial).copied().unwrap_or_else(|| {
            let step = 0.9 - 0.8 * (trial - starts.len()) as f32 / trials as f32;
            let (from, limit) = if trial % 2 == 0 { (here, price_here) } else { (best, best_rank.1) };
            let is_worth_drawing = |tuning: &Tuning| cost(tuning) < limit;
            (0..1000).map(|_| from.varied(step, &mut random)).find(is_worth_drawing).unwrap_or(from)
        });
        // Short of the goal, coming 1% nearer is worth a fifth more time. Every other step goes by that price alone:
        // from dear settings that meet the goal, the descent would not reach cheap ones that all but do.
        let shortfall = shortfall(look(tried)?, goal);
        let price = cost(&tried) * shortfall.powi(20);
        if price < price_here {
            (here, price_here) = (tried, price);
        }
        if (shortfall > 1.0, price) < best_rank {
            (best, best_rank) = (tried, (shortfall > 1.0, price));
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(goal: f64) -> Tuning {
        let distances = Vec::from_iter((1..100).map(|metres| metres as f32));
        // Tone needs three segments, and texture needs density.
        let look = |tuning: Tuning| {
            let grain = 1.0 + 1.0 / f64::from(tuning.thinning_distances[0].min(40.0));
            Ok(Look { error: 1.0 + 0.5 / f64::from(tuning.lod_distances[1]), grain, worst_grain: 0.0 })
        };
        let goal = Look { error: goal, grain: goal, worst_grain: 0.0 };
        search(&[Tuning::DEFAULT], goal, 400, |tuning| tuning.vertices(&distances), look).unwrap()
    }

    #[test]
    fn the_search_stops_at_the_edge_of_the_goal() {
        let Tuning { lod_distances: [_, far], thinning_distances: [from, _], .. } = found(1.05);
        assert!((10.0..12.0).contains(&far) && (20.0..23.0).contains(&from), "{far}, {from}");
    }

    #[test]
    fn a_goal_out_of_reach_is_not_given_up_for_any_saving() {
        assert!(found(1.0).thinning_distances[0] > 15.0);
    }
}
