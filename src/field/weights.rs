//! The species' weights as the GPU holds them. Species that never meet share a layer, and a coarse grid says which are where, so
//! memory and time follow those that grow together.

use glam::{IVec2, UVec2, Vec2};

use super::grid::{Grid, Region};

/// A bit for each species.
pub(crate) type SpeciesSet = u64;

pub(crate) fn first_species(count: usize) -> SpeciesSet {
    SpeciesSet::MAX.checked_shr(64 - count as u32).unwrap_or(0)
}

/// The species that may have weight in each block of a map.
#[derive(Clone)]
pub(crate) struct Presence(pub Grid<SpeciesSet>);

impl Presence {
    /// The blocks under a box of texture coordinates, or else the nearest.
    fn under(&self, [least, greatest]: [Vec2; 2]) -> Region {
        let blocks = UVec2::from(self.0.size());
        let block = |uv: Vec2| (uv * blocks.as_vec2()).as_uvec2().min(blocks - 1);
        Region { first: block(least).into(), end: (block(greatest) + 1).into() }
    }

    pub fn within(&self, uvs: [Vec2; 2]) -> SpeciesSet {
        self.0.runs(self.under(uvs)).flatten().fold(0, |all, block| all | block)
    }

    fn mark(&mut self, [column, row]: [u32; 2], species: usize, is_there: bool) {
        self.0.set(column, row, self.0.at(column, row) & !(1 << species) | u64::from(is_there) << species);
    }
}

#[derive(Clone)]
pub(crate) struct Weights {
    /// For each species, all of one size. One that has none has full weight everywhere.
    pub masks: Vec<Option<Grid<u8>>>,
    wraps: bool,
    unpainted: Presence,
    pub presence: Presence,
    pub layer_of: Vec<Option<u8>>,
    pub layers: Vec<Grid<u8>>,
}

/// Works out again each block from which a filter can read a region of a species' mask.
fn survey(presence: &mut Presence, species: usize, mask: &Grid<u8>, region: Region, wraps: bool) {
    let [size, blocks] = [mask.size(), presence.0.size()].map(|size| UVec2::from(size).as_ivec2());
    let within = |at: IVec2, size: IVec2| {
        if wraps { at.rem_euclid(size) } else { at.clamp(IVec2::ZERO, size - 1) }.as_uvec2()
    };
    let cells = |first: IVec2, last: IVec2| {
        (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| IVec2::new(x, y)))
    };
    let [first, end] = [region.first, region.end].map(|corner| UVec2::from(corner).as_ivec2());
    for block in cells(((first - 2) * blocks).div_euclid(size), (end + 1) * blocks / size) {
        let block = within(block, blocks).as_ivec2();
        let mut read = cells(block * size / blocks - 1, ((block + 1) * size + blocks - 1) / blocks)
            .map(|texel| within(texel, size));
        presence.mark(block.as_uvec2().into(), species, read.any(|texel| mask.at(texel.x, texel.y) > 0));
    }
}

/// Gives each of the `mapped` species that is anywhere the first layer that none whom it meets has.
fn share_layers(presence: &Presence, mapped: SpeciesSet, count: usize) -> Vec<Option<u8>> {
    let mut sets = presence.0.to_vec();
    sets.dedup();
    sets.sort_unstable();
    sets.dedup();
    let mut layers: Vec<SpeciesSet> = Vec::new();
    let layer = |species: usize| {
        let met = sets.iter().filter(|&set| set >> species & 1 != 0).fold(0, |all, set| all | set);
        ((met & mapped) >> species & 1 != 0).then(|| {
            let free = layers.iter().position(|layer| layer & met == 0).unwrap_or(layers.len());
            layers.resize(layers.len().max(free + 1), 0);
            layers[free] |= 1 << species;
            free as u8
        })
    };
    (0..count).map(layer).collect()
}

impl Weights {
    /// `painted` has the boxes, in texture coordinates, where a species may have any weight. Only what differs from `before` is worked out.
    pub fn new(
        masks: Vec<Option<Grid<u8>>>,
        blocks: [u32; 2],
        wraps: bool,
        painted: &[(usize, [Vec2; 2])],
        before: Option<&Self>,
    ) -> Self {
        let sizes = |masks: &[Option<Grid<u8>>]| {
            Vec::from_iter(masks.iter().map(|mask| mask.as_ref().map(Grid::size)))
        };
        let before = before.filter(|before| (sizes(&before.masks), before.wraps) == (sizes(&masks), wraps));
        let mapped =
            masks.iter().enumerate().map(|(species, mask)| u64::from(mask.is_some()) << species).sum::<u64>();
        let mut unpainted =
            before.map_or_else(|| Presence(Grid::filled(blocks, !mapped)), |before| before.unpainted.clone());
        for (species, mask) in
            masks.iter().enumerate().filter_map(|(species, mask)| Some((species, mask.as_ref()?)))
        {
            let regions = match before.and_then(|before| before.masks[species].as_ref()) {
                Some(old) => Vec::from_iter(mask.changed_since(old).map(|(region, _)| region)),
                None => mask.regions_other_than(0).collect(),
            };
            regions.into_iter().for_each(|region| survey(&mut unpainted, species, mask, region, wraps));
        }
        let mut presence = unpainted.clone();
        for &(species, uvs) in painted {
            presence.under(uvs).cells().for_each(|block| presence.mark(block, species, true));
        }
        let layer_of = match before {
            Some(before) if before.presence.0 == presence.0 => before.layer_of.clone(),
            _ => share_layers(&presence, mapped, masks.len()),
        };
        let sharing = |masks: &[Option<Grid<u8>>], layer_of: &[Option<u8>], layer: u8| {
            Vec::from_iter(
                masks
                    .iter()
                    .zip(layer_of)
                    .filter(|(_, own)| **own == Some(layer))
                    .filter_map(|(mask, _)| mask.clone()),
            )
        };
        let layers = (0..layer_of.iter().flatten().max().map_or(0, |last| last + 1)).map(|layer| {
            let old = before.and_then(|old| {
                Some((sharing(&old.masks, &old.layer_of, layer), old.layers.get(usize::from(layer))?))
            });
            Grid::greatest_of(
                &sharing(&masks, &layer_of, layer),
                old.as_ref().map(|(parts, whole)| (&parts[..], *whole)),
            )
        });
        Self { layers: layers.collect(), masks, wraps, unpainted, presence, layer_of }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a shader reads for a species at a texel from a point that is up to half a texel away.
    fn read(weights: &Weights, species: usize, [x, y]: [u32; 2], aside: Vec2) -> u8 {
        let uv = ((UVec2::new(x, y).as_vec2() + 0.5 + aside)
            / UVec2::from(weights.layers[0].size()).as_vec2())
        .fract_gl();
        let layer =
            weights.layer_of[species].filter(|_| weights.presence.within([uv; 2]) >> species & 1 != 0);
        layer.map_or(0, |layer| weights.layers[usize::from(layer)].at(x, y))
    }

    #[test]
    fn species_that_never_meet_share_a_layer_and_each_reads_its_own_weights_after_edits_too() {
        let (size, mut random) = ([200, 130], fastrand::Rng::with_seed(1));
        let plot = |species: u32| {
            Some(Grid::from_fn(size, |x, y| {
                u8::from(x / 25 + 8 * (y / 17) == species) * (1 + (x + y) as u8 % 200)
            }))
        };
        let mut weights = Weights::new((0..64).map(plot).collect(), [50, 43], true, &[], None);
        assert!(weights.layers.len() <= 6, "{} layers", weights.layers.len());
        for _ in 0..6 {
            for species in 0..64 {
                let mask = weights.masks[species].as_ref().unwrap();
                for at in (Region { first: [0; 2], end: size }).cells().step_by(7) {
                    let aside = 1.98 * (Vec2::new(random.f32(), random.f32()) - 0.5);
                    assert_eq!(
                        read(&weights, species, at, aside),
                        mask.at(at[0], at[1]),
                        "{species} at {at:?}"
                    );
                }
            }
            let mut masks = weights.masks.clone();
            for mask in masks.iter_mut().flatten() {
                mask.set(random.u32(0..200), random.u32(0..130), 255 * u8::from(random.bool()));
            }
            weights = Weights::new(masks, [50, 43], true, &[], Some(&weights));
        }
    }
}
