//! Setting what acts on the grass.

use crate::constants::TRAIL_SIDE;
use crate::field::cut_map::{CutMap, Stubble};
use crate::gpu::Uploads;
use crate::passes::compute::Compute;
use crate::passes::variants::Uses;
use crate::renderer::effects::cuts;
use crate::renderer::shared::trail_map;
use crate::settings::check_each;
use crate::{Clearing, Clippings, Cut, Interactor, Light, Renderer, Result, WindSource};

impl Renderer {
    /// Sets what presses the grass, until the next call. A view feels the 256 that are nearest to its eye.
    ///
    /// The first call with any makes a trail map of 4 MB, which all fields share, and pipelines, unless
    /// [`prepare`](Self::prepare) has.
    pub fn set_interactors(&mut self, interactors: &[Interactor]) -> Result<()> {
        check_each("interactors", interactors, Interactor::check)?;
        if !interactors.is_empty() {
            self.start_interacting()?;
        }
        self.effects.interactors.clear();
        self.effects.interactors.extend_from_slice(interactors);
        Ok(())
    }

    pub(super) fn start_interacting(&mut self) -> Result<()> {
        if self.effects.trails.is_some() {
            return Ok(());
        }
        let mut uploads = Uploads::default();
        let trails = trail_map(&self.shared.gpu, &mut uploads, TRAIL_SIDE)?;
        self.passes.plan(&self.compiler, Compute::Trample);
        self.make_pipelines(Uses { play: true, ..Uses::default() }, [])?;
        self.uploads.push(uploads);
        self.effects.trails = Some(trails);
        Ok(())
    }

    /// Sets the point and spot lights of the built-in lighting, until the next call. A view has the 128 nearest that reach into it.
    ///
    /// The first call with any makes pipelines, unless [`prepare`](Self::prepare) has. A view that has none pays nothing.
    pub fn set_lights(&mut self, lights: &[Light]) -> Result<()> {
        check_each("lights", lights, Light::check_ranges)?;
        self.start(Uses { lights: !lights.is_empty(), ..Uses::default() })?;
        lights.clone_into(&mut self.effects.lights);
        Ok(())
    }

    /// Sets the places that grass keeps out of, until the next call. A view has the 1,024 that are nearest to its eye.
    ///
    /// The first call with any makes pipelines, unless [`prepare`](Self::prepare) has.
    pub fn set_clearings(&mut self, clearings: &[Clearing]) -> Result<()> {
        check_each("clearings", clearings, Clearing::check)?;
        self.start(Uses { play: !clearings.is_empty(), ..Uses::default() })?;
        clearings.clone_into(&mut self.effects.clearings);
        Ok(())
    }

    /// Sets the sources of wind, until the next call. A view has the 128 nearest to its eye of those that are blowing.
    ///
    /// The first call with any makes pipelines, unless [`prepare`](Self::prepare) has.
    pub fn set_wind_sources(&mut self, sources: &[WindSource]) -> Result<()> {
        check_each("wind_sources", sources, WindSource::check)?;
        self.start(Uses { play: !sources.is_empty(), ..Uses::default() })?;
        sources.clone_into(&mut self.effects.wind_sources);
        Ok(())
    }

    /// Cuts or scorches the plants that `cut` reaches, in every field, and says what it took. This waits for nothing.
    /// The next frame to begin shows it, and [`cover_at`](Self::cover_at) knows at once.
    ///
    /// There is room for 14,400 square metres of cuts, anywhere in the world. Past that the oldest are forgotten.
    /// The first call takes 16 MB and makes pipelines, unless [`prepare`](Self::prepare) has.
    pub fn cut(&mut self, cut: &Cut) -> Result<Vec<Clippings>> {
        cut.check()?;
        let footprint = cut.footprint(|point| self.world().level(point));
        let covered = CutMap::covered(&footprint)?;
        self.start_cutting()?;
        // As it will be stored, so that the same height twice compares as equal.
        let cut = &Cut { height: half::f16::from_f32(cut.height).to_f32(), ..*cut };
        let stubble = Stubble::of(cut, &footprint);
        let survey = self.world().survey(stubble, footprint.bounds().map(|corner| corner.y), &covered);
        // A swing through the air must not take room, or lend its height to a later cut.
        if survey.longest.is_some() || !survey.is_sure {
            let longest = survey.longest.unwrap_or(self.world().farthest_reach());
            self.effects.cuts.cut((cut, stubble), &covered, longest, survey.longest.is_none());
        }
        Ok(survey.clippings)
    }

    /// All the cuts, with their ages, in about 1.2 KB for each square metre. Their places are those from before any
    /// [`shift_origin`](Self::shift_origin).
    pub fn save_cuts(&self) -> Vec<u8> {
        self.effects.cuts.save()
    }

    /// Replaces all the cuts by those that [`save_cuts`](Self::save_cuts) gave, in this run or another. No bytes are no cuts.
    pub fn restore_cuts(&mut self, bytes: &[u8]) -> Result<()> {
        let cuts = CutMap::restored(bytes)?;
        if !cuts.pages.is_empty() {
            self.start_cutting()?;
        }
        self.effects.cuts = cuts;
        Ok(())
    }

    pub(super) fn start_cutting(&mut self) -> Result<()> {
        if self.effects.cut_image.is_some() {
            return Ok(());
        }
        let mut uploads = Uploads::default();
        let image = cuts::image(&self.shared.gpu, &mut uploads)?;
        self.start(Uses { play: true, ..Uses::default() })?;
        self.uploads.push(uploads);
        self.effects.cut_image = Some(image);
        Ok(())
    }
}
