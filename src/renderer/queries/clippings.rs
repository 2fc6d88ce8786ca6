//! What a cut meets, from a fair sample of the ground that it covers.

use glam::DVec3;

use super::World;
use crate::FieldId;
use crate::field::marks::stubble::Stubble;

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
    /// False if the field has [images of the host's](crate::HostMaps) that decide this, which the CPU cannot read.
    pub is_known: bool,
}

/// Ground that a cut covers.
pub struct Covered {
    pub position: DVec3,
    /// In square metres; or none for a placed plant.
    pub area: Option<f32>,
    pub stubble: Stubble,
}

impl World<'_> {
    /// Adds what a cut takes from a field. Returns the length of the longest plants that it met, if it met any.
    pub fn survey(&self, field: FieldId, covered: &[Covered], all: &mut Vec<Clippings>) -> Option<f32> {
        const GOLDEN: f64 = 0.618_033_988_75;
        /// Less than this has only grown back since the last frame.
        const LEAST_METRES: f32 = 0.01;
        /// A sample of a mesh lies in the plane of a piece of it.
        const NEAR_METRES: f64 = 0.25;
        let placed = self.fields.get(field.0).ok()?;
        let count = (covered.len() / 8).clamp(16, 128).min(covered.len());
        let (stride, first, mut longest) = (covered.len() as f64 / count as f64, all.len(), None::<f32>);
        for index in 0..count {
            let Covered { position, area, stubble } =
                covered[((index as f64 + (index as f64 * GOLDEN).fract()) * stride) as usize];
            let stands = self.stands_of(field, placed, position, NEAR_METRES);
            let area = area.unwrap_or_else(|| 1.0 / stands.iter().map(|stand| stand.density).sum::<f32>());
            for stand in stands.into_iter().filter(|stand| !stand.is_rigid && stand.density > 0.0) {
                longest = Some(stand.longest.max(longest.unwrap_or(0.0)));
                let left =
                    stubble.leaves(stand.altitude, stand.whole, stand.longest, self.ledgers.clock.ms());
                let (length, plants) = (stand.length - left, stand.density * area * stride as f32);
                match all[first..].iter_mut().find(|known| known.species == stand.species) {
                    _ if length < LEAST_METRES => {}
                    Some(known) => {
                        known.plants += plants;
                        known.length += (length - known.length) * plants / known.plants;
                    }
                    None => {
                        let is_known = placed.gpu.host.leave_cover_known();
                        all.push(Clippings { field, species: stand.species, plants, length, is_known });
                    }
                }
            }
        }
        longest
    }
}
