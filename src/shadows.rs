//! The host's shadow maps.

use ash::vk;
use glam::DMat4;

use crate::camera::{Raster, check_matrix, is_orthographic, matrix};
use crate::constants::{MAX_CASCADES, MAX_SHADOW_MAPS};
use crate::{DepthOrder, Error, Features, Result};

#[derive(Clone, Copy, Debug)]
pub struct ShadowMap {
    pub clip_from_world: DMat4,
    pub raster: Raster,
    /// None for the sun.
    pub light: Option<usize>,
}

/// The host's shadow maps, all in one depth image: the sun's cascades, and then those of point and spot lights.
#[derive(Clone, Debug)]
pub struct Shadows {
    pub(crate) view: vk::ImageView,
    pub(crate) layout: vk::ImageLayout,
    pub(crate) size: [u32; 2],
    pub(crate) is_atlas: bool,
    pub(crate) depth_order: DepthOrder,
    maps: [ShadowMap; MAX_SHADOW_MAPS as usize],
    count: usize,
}

impl Shadows {
    /// The most cascades that the built-in lighting reads.
    pub const MAX_CASCADES: usize = MAX_CASCADES as usize;
    /// The most maps, with the cascades.
    pub const MAX_MAPS: usize = MAX_SHADOW_MAPS as usize;

    /// A layer for each map. `view` is a 2D array view of the depth aspect of a sampled image of `side` texels a side, which is
    /// in `layout` while the colour pass runs.
    pub fn new(view: vk::ImageView, layout: vk::ImageLayout, side: u32, depth_order: DepthOrder) -> Self {
        Self::layers(view, layout, [side; 2], depth_order)
    }

    /// The same with layers that need not be square.
    pub fn layers(
        view: vk::ImageView,
        layout: vk::ImageLayout,
        size: [u32; 2],
        depth_order: DepthOrder,
    ) -> Self {
        let whole = ShadowMap {
            clip_from_world: DMat4::IDENTITY,
            raster: Raster::new(size, depth_order),
            light: None,
        };
        Self { view, layout, size, is_atlas: false, depth_order, maps: [whole; _], count: 0 }
    }

    /// The same with a plain 2D view, in which each map has its own [`viewport`](Self::viewport).
    pub fn atlas(
        view: vk::ImageView,
        layout: vk::ImageLayout,
        size: [u32; 2],
        depth_order: DepthOrder,
    ) -> Self {
        Self { is_atlas: true, ..Self::layers(view, layout, size, depth_order) }
    }

    /// Adds a map for the sun, by its column-major matrix. The finest cascade comes first.
    #[must_use]
    pub fn cascade(self, clip_from_world: [impl Into<f64>; 16]) -> Self {
        self.with_map(matrix(clip_from_world), None)
    }

    /// Adds a map for the light that has this index in [`Renderer::set_lights`](crate::Renderer::set_lights). A light may
    /// have several, such as the faces of a cube. They come after the cascades.
    #[must_use]
    pub fn light(self, index: usize, clip_from_world: [impl Into<f64>; 16]) -> Self {
        self.with_map(matrix(clip_from_world), Some(index))
    }

    /// Puts the map that was added last in this part of the image. A negative height flips it.
    #[must_use]
    pub fn viewport(self, viewport: vk::Viewport) -> Self {
        self.with_last(|map| map.raster.viewport = viewport)
    }

    /// Gives casters in the map that was added last this bias, as `vkCmdSetDepthBias` takes it. A `clamp` other than 0
    /// needs [`Features::depth_bias_clamp`].
    #[must_use]
    pub fn depth_bias(self, constant: f32, clamp: f32, slope: f32) -> Self {
        self.with_last(|map| map.raster.depth_bias = [constant, clamp, slope])
    }

    fn with_map(mut self, clip_from_world: DMat4, light: Option<usize>) -> Self {
        self.count += 1;
        self.with_last(|map| (map.clip_from_world, map.light) = (clip_from_world, light))
    }

    fn with_last(mut self, change: impl FnOnce(&mut ShadowMap)) -> Self {
        if let Some(map) = self.maps.get_mut(self.count.saturating_sub(1)) {
            change(map);
        }
        self
    }

    pub(crate) fn maps(&self) -> &[ShadowMap] {
        &self.maps[..self.count.min(Self::MAX_MAPS)]
    }

    pub(crate) fn cascade_count(&self) -> usize {
        self.maps().iter().take_while(|map| map.light.is_none()).count()
    }

    /// Whether all are orthographic cascades, which a blade's corners can look up.
    pub(crate) fn are_plain(&self) -> bool {
        self.maps().iter().all(|map| map.light.is_none() && is_orthographic(map.clip_from_world))
    }

    pub(crate) fn check(&self, limits: &vk::PhysicalDeviceLimits, features: Features) -> Result<()> {
        let cascades = self.cascade_count();
        for (what, count, most) in
            [("cascades", cascades, Self::MAX_CASCADES), ("maps", self.count, Self::MAX_MAPS)]
        {
            if count > most {
                return Err(Error::invalid("shadows", format!("has {count} {what}; at most {most} fit")));
            }
        }
        if self.maps()[cascades..].iter().any(|map| map.light.is_none()) {
            return Err(Error::invalid("shadows", "must have its cascades before the lights' maps"));
        }
        if self.size.contains(&0) {
            return Err(Error::invalid("shadows.side", "must not be 0"));
        }
        self.maps().iter().try_for_each(|map| self.check_map(map, limits, features))
    }

    fn check_map(
        &self,
        map: &ShadowMap,
        limits: &vk::PhysicalDeviceLimits,
        features: Features,
    ) -> Result<()> {
        check_matrix("shadows.cascade", map.clip_from_world)?;
        map.raster.check(limits).map_err(|error| error.under("shadows"))?;
        let ([right, bottom], [width, height]) = (map.raster.covered_size(), self.size);
        if right > width || bottom > height {
            let problem = format!("reaches to {right}, {bottom} in an image of {width}x{height}");
            return Err(Error::invalid("shadows.viewport", problem));
        }
        crate::settings::check("shadows.depth_bias", &map.raster.depth_bias, -1e30, 1e30)?;
        if map.raster.depth_bias[1] != 0.0 && !features.depth_bias_clamp {
            return Err(Error::Unsupported(
                "a clamp of the depth bias needs depthBiasClamp: enable it on the device, and in the features".into(),
            ));
        }
        Ok(())
    }
}
