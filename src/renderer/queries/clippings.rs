//! What a cut meets, from a fair sample of the ground that it covers.

use glam::DVec3;

use super::World;
use crate::FieldId;
use crate::field::cut_map::{Covered, SAMPLE_METRES, Stubble};

/// About how much of one species a cut has taken.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clippings {
    /// The field that it grows in.
    pub field: FieldId,
    /// Its index there.
    pub species: usize,
    /// How many plants were shortened, whether or not any view draws them.
    pub plants: f32,
    /// The mean length that they lost, in metres.
    pub length: f32,
}

pub struct Survey {
    pub clippings: Vec<Clippings>,
    /// Of the plants that the cut is within reach of, if there are any.
    pub longest: Option<f32>,
    /// Whether no ground can have gone unseen.
    pub is_sure: bool,
}

impl Survey {
    fn add(&mut self, more: Clippings) {
        match self
            .clippings
            .iter_mut()
            .find(|known| (known.field, known.species) == (more.field, more.species))
        {
            Some(known) => {
                known.plants += more.plants;
                known.length += (more.length - known.length) * more.plants / known.plants;
            }
            None => self.clippings.push(more),
        }
    }
}

impl World<'_> {
    pub fn farthest_reach(&self) -> f32 {
        self.fields.iter().map(|(_, placed)| placed.gpu.bounds.farthest()).fold(0.0, f32::max)
    }

    pub fn survey(&self, stubble: Stubble, [bottom, top]: [f64; 2], covered: &[Covered]) -> Survey {
        const MOST_SAMPLES: usize = 128;
        /// Samples that are more than half a metre apart could miss a small field.
        const LONGEST_SURE_STRIDE: f64 = 16.0;
        const GOLDEN: f64 = 0.618_033_988_75;
        /// Less than this has only grown back since the last frame.
        const LEAST_METRES: f32 = 0.01;
        let own = Vec::from_iter(covered.iter().filter(|sample| sample.is_own));
        let count = own.len().min(MOST_SAMPLES);
        let (stride, reach) =
            (own.len() as f64 / count as f64, 0.5 * (top - bottom) + f64::from(self.farthest_reach()));
        let is_all_known = self.fields.iter().all(|(_, placed)| placed.gpu.host == Default::default());
        let is_sure = is_all_known && self.fields.iter().len() > 0 && stride <= LONGEST_SURE_STRIDE;
        let mut survey = Survey { clippings: Vec::new(), longest: None, is_sure };
        for index in 0..count {
            let at = own[((index as f64 + (index as f64 * GOLDEN).fract()) * stride) as usize].at;
            let point = self.axes.matrix() * DVec3::new(at.x, bottom.midpoint(top), at.y) - self.origin;
            let stands = self.stands_at(point, reach);
            // A tile may yet come.
            survey.is_sure &=
                self.tile_caches.iter().all(|(field, _)| stands.iter().any(|stand| stand.field == *field));
            for stand in stands.into_iter().filter(|stand| !stand.is_rigid) {
                let altitude = self.level(stand.ground).y;
                if stubble.reaches(altitude, stand.longest) {
                    survey.longest = Some(stand.longest.max(survey.longest.unwrap_or(0.0)));
                }
                let length = stand.length - stubble.leaves(altitude, stand.whole, stand.longest);
                let plants = stand.density * (stride * SAMPLE_METRES.powi(2)) as f32;
                if length >= LEAST_METRES && plants > 0.0 {
                    survey.add(Clippings { field: stand.field, species: stand.species, plants, length });
                }
            }
        }
        survey
    }
}
