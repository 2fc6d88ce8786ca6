//! Setting what acts on the grass.

use crate::passes::variants::Uses;
use crate::settings::check_each;
use crate::{Clearing, Interactor, Light, Renderer, Result, WindSource};

impl Renderer {
    /// Sets what presses the grass, until the next call. All leave trails, and a view feels the 256 that are nearest to it.
    ///
    /// The first call with any takes 8 MB for trails and makes pipelines, unless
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

    /// Sets the point and spot lights of the built-in lighting, until the next call. A view has the 128 nearest that reach into it.
    ///
    /// The first call with any makes pipelines, unless [`prepare`](Self::prepare) has. A view that has none pays nothing.
    pub fn set_lights(&mut self, lights: &[Light]) -> Result<()> {
        check_each("lights", lights, Light::check_ranges)?;
        self.start(Uses { lights: !lights.is_empty(), ..Uses::default() })?;
        lights.clone_into(&mut self.effects.lights);
        Ok(())
    }

    /// Sets the places that grass keeps out of, until the next call. A view has all that it shows.
    ///
    /// The first call with any makes pipelines, unless [`prepare`](Self::prepare) has.
    pub fn set_clearings(&mut self, clearings: &[Clearing]) -> Result<()> {
        check_each("clearings", clearings, Clearing::check)?;
        self.start(Uses { play: !clearings.is_empty(), ..Uses::default() })?;
        self.effects.clearings.set(clearings, self.origin);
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
}
