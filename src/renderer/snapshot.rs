//! The renderer as it was when a frame began.

use std::sync::Arc;

use super::effects::Effects;
use super::effects::marks::ShownMarks;
use super::fields::placement::PlacedField;
use super::views::uniform::Conditions;
use crate::FieldId;
use crate::gpu::Image;

/// What a view is culled from: the renderer as it was when the frame began.
pub struct Frame {
    pub number: u64,
    /// Which of the frames in flight this is.
    pub slot: usize,
    pub fields: Vec<(FieldId, PlacedField)>,
    pub effects: Effects,
    pub marks: ShownMarks,
    pub conditions: Conditions,
    pub wind_map: Arc<Image>,
}

impl Frame {
    /// The share of the sun that is above the terrains' horizon.
    pub fn daylight(&self) -> f32 {
        /// The sine of the angle below the horizon by which the sun's light has gone.
        const DUSK: f64 = 0.04;
        let terrains = || {
            self.fields.iter().filter_map(|(_, placed)| Some((placed, placed.gpu.field.surface.terrain()?)))
        };
        let to_sun = glam::Vec3::from(self.conditions.lighting.to_sun).as_dvec3().normalize();
        // A mesh may be a planet, which is lit from below too.
        let sun_heights = terrains().map(|(placed, _)| {
            placed.world_from_field.transform_vector3(self.conditions.axes.matrix().y_axis).dot(to_sun)
        });
        sun_heights.reduce(f64::max).map_or(1.0, |height| (1.0 + height / DUSK).clamp(0.0, 1.0) as f32)
    }
}
