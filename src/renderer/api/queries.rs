//! Asking about the grass, with no help from the GPU.

use glam::DVec3;

use crate::renderer::queries::{World, wind};
use crate::{Cover, FieldId, Hit, Renderer, Result};

impl Renderer {
    /// The grass at a point, if any grows there, with maps, paint, tiles, clearings and cuts as they are now. This asks
    /// nothing of the GPU, and so knows nothing of the host's own images: see [`Cover::is_known`].
    ///
    /// It is that of the nearest ground: a terrain at any height above or below, or a mesh or placed points within 2 m.
    /// Fields whose ground is as near add up.
    pub fn cover_at(&self, position: [f64; 3]) -> Option<Cover> {
        self.world().cover_at(position)
    }

    /// Where a ray first meets a field's ground, all in the field's space. Of a terrain in tiles it has those that are in. It fails for
    /// points, and for heights in an image of the host's.
    pub fn raycast(&self, id: FieldId, origin: [f32; 3], direction: [f32; 3]) -> Result<Option<Hit>> {
        self.fields.get(id.0)?.raycast(self.world().tiles_of(id), origin, direction)
    }

    /// The push of all the wind at a point, in the frame that was last begun: what `sward_wind_at` gives a shader.
    /// It is about 1 long in a gust at strength 1, and zero before the first frame or at a point that is not finite.
    pub fn wind_at(&self, position: [f64; 3]) -> [f32; 3] {
        // The frame has not heard of a later shift.
        let point = DVec3::from(position) + (self.origin - self.frame.conditions.origin);
        wind::push_at(&self.frame, &self.shared.noise_texels, point)
    }

    pub(in crate::renderer) fn world(&self) -> World<'_> {
        World {
            fields: &self.fields,
            tile_caches: &self.tile_caches,
            effects: &self.effects,
            ledgers: &self.marks.ledgers,
            noise: &self.shared.noise_texels,
            axes: self.frame.conditions.axes,
            origin: self.origin,
        }
    }
}
