//! The calls that stream a terrain: its tiles, and the host's own images.

use glam::{DVec2, IVec2, Vec3Swizzles};

use crate::renderer::streaming::cache::TileCache;
use crate::renderer::views::sight::Sight;
use crate::settings::check;
use crate::{Camera, Error, FieldId, HostMaps, Renderer, Result, Tile};

fn not_streamed() -> Error {
    Error::invalid("field", "is not a terrain that has `tiles`")
}

impl Renderer {
    fn tile_cache(&mut self, id: FieldId) -> Result<&mut TileCache> {
        self.fields.get(id.0)?;
        self.tile_caches
            .iter_mut()
            .find(|(field, _)| *field == id)
            .map(|(_, tiles)| tiles)
            .ok_or_else(not_streamed)
    }

    /// Puts a tile in at a place along X and Z, in place of any that is there. It makes no pipeline.
    ///
    /// A tile that arrives after the field's first frame grows in over three quarters of a second. If the terrain already
    /// has its [`capacity`](crate::Tiling::capacity), this fails and changes nothing.
    pub fn put_tile(&mut self, id: FieldId, place: [i32; 2], tile: &Tile) -> Result<()> {
        let (gpu, finished_frame) = (self.shared.gpu.clone(), self.finished_frame);
        self.tile_cache(id)?.put(&gpu, place, tile, finished_frame)
    }

    /// Takes a tile out, and says whether there was one. Its room can be used again at once.
    pub fn remove_tile(&mut self, id: FieldId, place: [i32; 2]) -> Result<bool> {
        Ok(self.tile_cache(id)?.remove(place))
    }

    /// The places of the tiles in which a camera has blades, whichever way it turns, and of those up to `margin` metres
    /// farther. The nearest come first. A margin gives tiles time to arrive, and gives grass to the far ground.
    pub fn tiles_needed(&self, id: FieldId, camera: &Camera, margin: f32) -> Result<Vec<[i32; 2]>> {
        const MOST_ACROSS: f64 = 1024.0;
        let placed = self.fields.get(id.0)?;
        let surface = &placed.gpu.field.surface;
        let size = f64::from(surface.tiling().ok_or_else(not_streamed)?.size);
        camera.check(&self.shared.gpu.limits)?;
        check("margin", &margin, 0.0, 1e6)?;
        let sight = Sight::of_camera(camera, &self.world());
        let range = sight.range + 2.0 * surface.patch_size();
        let radius = f64::from(range + margin) / size;
        if 2.0 * radius > MOST_ACROSS {
            return Err(Error::invalid(
                "margin",
                format!(
                    "and the camera's range span over {MOST_ACROSS} tiles: lower them, or raise tiles.size"
                ),
            ));
        }
        let eye = placed
            .world_from_own(self.frame.conditions.axes)
            .inverse()
            .transform_point3(sight.viewpoint)
            .xz()
            / size;
        let [first, last] = [-radius, radius].map(|reach| (eye + reach).floor().as_ivec2());
        let places = (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| IVec2::new(x, z)));
        let distance =
            |place: IVec2| eye.distance(eye.clamp(place.as_dvec2(), place.as_dvec2() + DVec2::ONE));
        let mut near = Vec::from_iter(
            places.map(|place| (distance(place), place)).filter(|(distance, _)| *distance <= radius),
        );
        near.sort_by(|first, second| first.0.total_cmp(&second.0));
        Ok(near.into_iter().map(|(_, place)| place.into()).collect())
    }

    /// Takes a terrain's maps from the host's images. Any that `maps` lacks is the terrain's own again.
    ///
    /// # Safety
    ///
    /// Each image must live in every frame that has the field, and its texels be visible to `SHADER_SAMPLED_READ` in
    /// `COMPUTE_SHADER`, `VERTEX_SHADER` and `FRAGMENT_SHADER`. The host may write it between frames, with no call.
    pub unsafe fn set_host_maps(&mut self, id: FieldId, maps: &HostMaps) -> Result<()> {
        let before = self.fields.get(id.0)?.gpu.clone();
        maps.check()?;
        let terrain = before.field.surface.terrain();
        if terrain.is_none_or(|terrain| terrain.tiles.is_some() && maps.heights.is_some()) {
            return Err(Error::invalid("field", "is not a terrain, or has its heights in tiles"));
        }
        self.replace_field(id.0, &before.field, *maps)
    }

    #[cfg(feature = "capi")]
    pub(crate) fn host_maps(&self, id: FieldId) -> Result<HostMaps> {
        self.fields.get(id.0).map(|placed| placed.gpu.host)
    }
}
