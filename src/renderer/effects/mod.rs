//! What a host places to act on the grass. Each effect has a file, and this one alone lists them for the rest of the renderer.

mod clearing_table;
mod clearings;
pub mod interactors;
mod lights;
pub mod marks;
mod slabs;
mod wind_sources;

use glam::DVec3;

use super::snapshot::Frame;
use crate::constants::TRAIL_DIRECTORY_TEXEL;
use crate::field::directory::Entry;
use crate::passes::structs::View;
use crate::{Cull, Interactor, Light, WindSource};
use clearings::Clearings;

/// As the host has set them, or as they were when a frame began. What they leave behind is in `marks`.
#[derive(Default)]
pub struct Effects {
    pub interactors: Vec<Interactor>,
    pub lights: Vec<Light>,
    pub clearings: Clearings,
    /// A frame's has those of the frame before.
    clearings_before: Clearings,
    pub wind_sources: Vec<WindSource>,
}

impl Effects {
    /// Becomes a copy of the host's for a new frame, in the memory that it has.
    pub fn follow(&mut self, set: &Self) {
        self.interactors.clone_from(&set.interactors);
        self.lights.clone_from(&set.lights);
        self.clearings_before = std::mem::replace(&mut self.clearings, set.clearings.clone());
        self.wind_sources.clone_from(&set.wind_sources);
    }

    /// Follows the host's origin. Clearings need not, as they lie in the world as it began.
    pub fn shift(&mut self, shift: DVec3) {
        (self.interactors.iter_mut().flat_map(|body| &mut body.ends))
            .chain(self.lights.iter_mut().map(|light| &mut light.position))
            .chain(self.wind_sources.iter_mut().map(|source| &mut source.position))
            .for_each(|point| *point = (DVec3::from(*point) - shift).into());
    }
}

/// Those that matter to one view, as its shaders read them.
#[derive(Default)]
pub struct ViewEffects {
    pub felt: interactors::Felt,
    lights: lights::LightTable,
    sources: wind_sources::SourceTable,
    trail_directory: Vec<Entry>,
    clearings: clearing_table::ClearingTable,
}

impl ViewEffects {
    /// Picks them, and counts them in `view`. Their tables end within `most_texels`.
    pub fn gather(&mut self, frame: &Frame, cull: &Cull, anchor: DVec3, view: &mut View, most_texels: u32) {
        let Frame { effects, conditions, marks, .. } = frame;
        let fields = || frame.fields.iter().map(|(_, placed)| &placed.gpu);
        let species = fields().flat_map(|field| &field.field.species);
        let tallest = species.map(|species| 2.0 * species.reach()).fold(0.0, f32::max);
        let reach = fields().map(|field| field.bounds.farthest()).fold(0.0, f32::max);
        self.felt.gather((&effects.interactors, &marks.velocities), anchor, conditions.elapsed, tallest);
        self.lights.gather(&effects.lights, cull, view, anchor, tallest);
        [view.interactor_count, view.light_count] =
            [self.felt.count, self.lights.count()].map(|count| count as u32);
        view.source_count = self.sources.gather(&effects.wind_sources, conditions, view, anchor);
        marks.fill(view);
        self.trail_directory.clone_from(&marks.trail_directory);
        let first = TRAIL_DIRECTORY_TEXEL + self.trail_directory.len() as u32;
        let seen = clearing_table::Seen {
            anchor: anchor + conditions.origin,
            reach,
            is_culled: cull.drawn_by.is_none(),
        };
        self.clearings.gather(
            [&effects.clearings, &effects.clearings_before],
            seen,
            view,
            first..most_texels,
        );
    }

    /// Whether a view has any that changes what grows, and so needs the shaders that have them.
    pub fn are_at_play(view: &View) -> bool {
        view.has_trails + view.has_clearings + view.source_count + view.has_cuts > 0
    }

    /// Each table, after its first texel in the view's buffer of them.
    pub fn texels(&self) -> impl Iterator<Item = (u32, &[u8])> {
        let trails = (TRAIL_DIRECTORY_TEXEL, bytemuck::cast_slice(&self.trail_directory));
        [self.lights.texels(), self.sources.texels(), [trails, self.clearings.texels()]].into_iter().flatten()
    }
}
