//! A file's parts as a plant: in LODs, and rooted at the origin.

use std::collections::{BTreeMap, BTreeSet};

use super::parts::{Part, Parts};
use super::stance::{Bounds, Pivot, base, fault};
use super::{MeshOptions, listed};
use crate::Mesh;

/// The parts by the LODs in their names, finest first. One that names none is the finest if no other is, as in
/// `Fern` and `Fern_LOD1`, and otherwise belongs to all.
fn lods(parts: &Parts, notes: &mut Vec<String>) -> Vec<Part> {
    let named = BTreeSet::from_iter(parts.list.iter().filter_map(|(place, _)| place.lod));
    let unnamed = (!named.contains(&0)).then_some(0);
    let all = BTreeSet::from_iter(parts.list.iter().filter_map(|(place, _)| place.lod.or(unnamed)));
    let mut levels = Vec::from_iter(all);
    if let [first, _, _, .., last] = levels[..] {
        let (count, middle) = (levels.len(), levels[levels.len() / 2]);
        notes.push(format!(
            "has {count} LODs, and a plant takes three: {first}, {middle} and {last} are used"
        ));
        levels = vec![first, middle, last];
    }
    let lod = |level: u32| {
        let within =
            parts.list.iter().filter(|(place, _)| place.lod.or(unnamed).is_none_or(|own| own == level));
        Part::joined(within.map(|(_, part)| part))
    };
    levels.into_iter().map(lod).collect()
}

/// The names of what stands on the ground, if not all of that stands together.
fn plants_of_pack(parts: &Parts) -> Option<Vec<&str>> {
    let mut by_name = BTreeMap::<&str, Vec<&Part>>::new();
    parts.list.iter().for_each(|(place, part)| by_name.entry(&place.name).or_default().push(part));
    let whole = Bounds::of(parts.list.iter().flat_map(|(_, part)| part.corners()));
    let bounds =
        by_name.iter().map(|(name, own)| (*name, Bounds::of(own.iter().flat_map(|part| part.corners()))));
    let standing =
        Vec::from_iter(bounds.filter(|(_, own)| own.least.y <= whole.least.y + 0.1 * whole.height()));
    let (_, first) = standing.first()?;
    standing
        .iter()
        .any(|(_, own)| own.is_beside(*first))
        .then(|| standing.iter().map(|(name, _)| *name).collect())
}

pub fn meshes(parts: &Parts, options: &MeshOptions, notes: &mut Vec<String>) -> Result<Vec<Mesh>, String> {
    if let Some(names) = plants_of_pack(parts).filter(|_| options.node.is_none()) {
        notes.push(format!(
            "seems to hold several plants, which are drawn as one: `node` picks one, or lists variants, of {}",
            listed(&names)
        ));
    }
    let mut lods = lods(parts, notes);
    if options.pivot == Pivot::Base {
        // LODs share a root, so that the plant does not jump between them, unless they are laid out in a row.
        let (finest, root) = (Bounds::of(lods[0].corners()), base(&lods[0]));
        for lod in &mut lods {
            lod.move_origin(if Bounds::of(lod.corners()).is_beside(finest) { base(lod) } else { root });
        }
    }
    let meshes: Vec<Mesh> = lods.iter().map(Part::to_mesh).collect::<Result<_, _>>()?;
    notes.extend(lods.iter().find_map(|lod| fault(lod, options.up)));
    Ok(match &meshes[..] {
        [mesh] if options.lods => super::lods::made_for(mesh),
        _ => meshes,
    })
}
