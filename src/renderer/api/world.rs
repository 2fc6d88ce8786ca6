//! What all fields share: the origin, the wind, the lighting and the weather.

use glam::DVec3;

use crate::gpu::Uploads;
use crate::passes::variants::Uses;
use crate::renderer::shared::upload_wind_map;
use crate::{Lighting, Renderer, Result, Weather, Wind};

impl Renderer {
    /// Says that the host has moved its origin to `new_origin`, so that every position is that much less.
    /// All that the renderer holds follows, with the wind and motion vectors, and nothing that is drawn changes.
    pub fn shift_origin(&mut self, new_origin: [f64; 3]) -> Result<()> {
        let shift = DVec3::from(new_origin);
        crate::settings::check("new_origin", &(self.origin + shift).as_vec3().to_array(), -1e10, 1e10)?;
        self.origin += shift;
        for placed in self.fields.values_mut() {
            for transform in placed.world_from_field_before.iter_mut().chain([&mut placed.world_from_field]) {
                transform.w_axis -= shift.extend(0.0);
            }
        }
        self.effects.shift(shift);
        self.views
            .values_mut()
            .filter_map(|view| view.watcher.as_mut())
            .for_each(|watcher| watcher.eye -= shift);
        self.marks.has_staged_cuts = false;
        Ok(())
    }

    /// Sets the wind of every field.
    pub fn set_wind(&mut self, wind: &Wind) -> Result<()> {
        wind.check()?;
        self.start(Uses { wind_map: wind.map.is_some(), ..Uses::default() })?;
        if wind.map != self.wind.map {
            let map = match &wind.map {
                Some(map) => {
                    let mut uploads = Uploads::default();
                    let image = upload_wind_map(&self.shared.gpu, &mut uploads, map)?;
                    self.uploads.push(uploads);
                    image
                }
                None => self.shared.no_wind_map.clone(),
            };
            self.retired.keep(self.frame.number, std::mem::replace(&mut self.wind_map, map));
        }
        self.wind = wind.clone();
        Ok(())
    }

    /// Sets the inputs of the built-in lighting.
    pub fn set_lighting(&mut self, lighting: &Lighting) -> Result<()> {
        lighting.check().map(|()| self.lighting = lighting.clone())
    }

    /// Sets the wetness, the snow and the autumn of every field.
    pub fn set_weather(&mut self, weather: &Weather) -> Result<()> {
        weather.check().map(|()| self.weather = weather.clone())
    }

    /// For `sward fit`: what to add to each constant of `fitted.glsl`, in a build that allows it.
    #[doc(hidden)]
    pub fn nudge_fitted(&mut self, nudges: &[f32]) {
        self.nudges.as_flattened_mut().iter_mut().zip(nudges).for_each(|(own, nudge)| *own = *nudge);
    }
}
