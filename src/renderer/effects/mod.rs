//! What a host places to act on the grass. Each effect has a file, and this one alone lists them for the rest of the renderer.

mod clearings;
pub mod cuts;
pub mod interactors;
mod lights;
mod slabs;
mod wind_sources;

use std::sync::Arc;

use glam::DVec3;

use super::snapshot::Frame;
use crate::field::cut_map::CutMap;
use crate::gpu::{Gpu, Image, Uploads};
use crate::passes::structs::View;
use crate::{Clearing, Cull, Interactor, Light, Result, WindSource};

/// As the host has set them, or as they were when a frame began.
#[derive(Default)]
pub struct Effects {
    pub interactors: Vec<Interactor>,
    /// A frame has it only from the first interactor on. Until then, none of their cost is paid.
    pub trails: Option<Arc<Image>>,
    pub lights: Vec<Light>,
    pub clearings: Vec<Clearing>,
    pub wind_sources: Vec<WindSource>,
    /// A frame's has only their clock.
    pub cuts: CutMap,
    /// From the first cut on. A frame has it only while there are any.
    pub cut_image: Option<Arc<Image>>,
}

impl Effects {
    /// Lets `seconds` pass, and makes `frame` a copy, in the memory that it has. Returns what must be uploaded.
    pub fn begin_frame(&mut self, gpu: &Arc<Gpu>, seconds: f64, frame: &mut Self) -> Result<Option<Uploads>> {
        self.cuts.advance(seconds);
        let cut_image = self.cut_image.clone().filter(|_| !self.cuts.pages.is_empty());
        let uploads = cut_image.as_ref().map(|image| cuts::stage(gpu, &mut self.cuts, image)).transpose()?;
        (frame.cuts.clock, frame.cut_image) = (self.cuts.clock, cut_image);
        frame.interactors.clone_from(&self.interactors);
        if !self.interactors.is_empty() {
            frame.trails.clone_from(&self.trails);
        }
        frame.lights.clone_from(&self.lights);
        frame.clearings.clone_from(&self.clearings);
        frame.wind_sources.clone_from(&self.wind_sources);
        Ok(uploads.flatten())
    }

    /// Follows the host's origin. Cuts and trails need not, as they lie in the world as it began.
    pub fn shift(&mut self, shift: DVec3) {
        (self.interactors.iter_mut().flat_map(|body| &mut body.ends))
            .chain(self.lights.iter_mut().map(|light| &mut light.position))
            .chain(self.clearings.iter_mut().map(|clearing| &mut clearing.position))
            .chain(self.wind_sources.iter_mut().map(|source| &mut source.position))
            .for_each(|point| *point = (DVec3::from(*point) - shift).into());
    }

    pub fn bytes(&self) -> u64 {
        self.trails.iter().chain(&self.cut_image).map(|image| image.memory.size).sum()
    }
}

/// Those that matter to one view, as its shaders read them.
#[derive(Default)]
pub struct ViewEffects {
    pub felt: interactors::Felt,
    lights: lights::LightTable,
    clearings: clearings::ClearingTables,
    sources: wind_sources::SourceTable,
}

impl ViewEffects {
    /// Picks them, and counts them in `view`.
    pub fn gather(&mut self, frame: &Frame, cull: &Cull, anchor: DVec3, view: &mut View) {
        let Frame { effects, conditions, .. } = frame;
        let fields = || frame.fields.iter().map(|(_, placed)| &placed.gpu);
        let species = fields().flat_map(|field| &field.field.species);
        let tallest = species.map(|species| 2.0 * species.reach()).fold(0.0, f32::max);
        let reach = fields().map(|field| field.bounds.farthest()).fold(0.0, f32::max);
        self.felt.gather(&effects.interactors, anchor, conditions.elapsed, tallest);
        self.lights.gather(&effects.lights, cull, view, anchor, tallest);
        self.clearings.gather(&effects.clearings, view, anchor, reach);
        [view.interactor_count, view.light_count, view.clearing_count] =
            [self.felt.count, self.lights.count(), self.clearings.count()].map(|count| count as u32);
        view.has_trails = effects.trails.is_some().into();
        view.source_count = self.sources.gather(&effects.wind_sources, conditions, view, anchor);
        if effects.cut_image.is_some() {
            cuts::place_anchor(view, conditions.level(anchor), effects.cuts.clock);
        }
    }

    /// Whether a view has any that changes what grows, and so needs the shaders that have them.
    pub fn are_at_play(view: &View) -> bool {
        view.has_trails + view.clearing_count + view.source_count + view.has_cuts > 0
    }

    /// Each table, after its first texel in the view's buffer of them.
    pub fn texels(&self) -> impl Iterator<Item = (u32, &[u8])> {
        let tables = [self.lights.texels(), self.clearings.texels(), self.sources.texels()];
        tables.into_iter().flatten()
    }
}
