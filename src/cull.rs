//! What the host says about one view in one frame.

use ash::vk;
use glam::DMat4;

use crate::camera::{Raster, check_matrix, matrix};
use crate::constants::MAX_CASCADES;
use crate::{Camera, DepthOrder, Error, Features, Result, ViewId};

/// The host's opaque depth for a camera's view in this frame, before any grass.
#[derive(Clone, Copy, Debug)]
pub struct Occluders {
    pub(crate) view: vk::ImageView,
    pub(crate) layout: vk::ImageLayout,
    pub(crate) samples: vk::SampleCountFlags,
}

impl Occluders {
    /// `view` is a 2D view of the depth aspect of a sampled image, which is in `layout`.
    pub fn new(view: vk::ImageView, layout: vk::ImageLayout, samples: vk::SampleCountFlags) -> Self {
        Self { view, layout, samples }
    }
}

/// The host's cascaded shadow map: one square layer of a depth image for each cascade.
#[derive(Clone, Debug)]
pub struct Shadows {
    pub(crate) view: vk::ImageView,
    pub(crate) layout: vk::ImageLayout,
    pub(crate) side: u32,
    pub(crate) depth_order: DepthOrder,
    cascades: [DMat4; MAX_CASCADES as usize],
    count: usize,
}

impl Shadows {
    /// The most cascades that the built-in lighting reads.
    pub const MAX_CASCADES: usize = MAX_CASCADES as usize;

    /// `view` is a 2D array view of the depth aspect of a sampled image of `side` texels a side, which is
    /// in `layout` while the colour pass runs.
    pub fn new(view: vk::ImageView, layout: vk::ImageLayout, side: u32, depth_order: DepthOrder) -> Self {
        Self { view, layout, side, depth_order, cascades: [DMat4::IDENTITY; Self::MAX_CASCADES], count: 0 }
    }

    /// Adds the next layer's orthographic, column-major matrix. The finest cascade comes first.
    #[must_use]
    pub fn cascade(mut self, clip_from_world: [impl Into<f64>; 16]) -> Self {
        if let Some(cascade) = self.cascades.get_mut(self.count) {
            *cascade = matrix(clip_from_world);
        }
        self.count += 1;
        self
    }

    pub(crate) fn cascades(&self) -> &[DMat4] {
        &self.cascades[..self.count.min(Self::MAX_CASCADES)]
    }

    fn check(&self) -> Result<()> {
        if self.count > Self::MAX_CASCADES {
            return Err(Error::invalid(
                "shadows",
                format!("has {} cascades; at most {MAX_CASCADES} fit", self.count),
            ));
        }
        if self.side == 0 {
            return Err(Error::invalid("shadows.side", "must not be 0"));
        }
        self.cascades().iter().try_for_each(|&cascade| check_matrix("shadows.cascade", cascade))
    }
}

/// A view to fill with blades: see [`Renderer::cull`](crate::Renderer::cull).
#[derive(Clone, Copy, Debug)]
pub struct Cull<'a> {
    pub(crate) view: ViewId,
    pub(crate) camera: &'a Camera,
    pub(crate) occluders: Option<Occluders>,
    pub(crate) shadows: Option<&'a Shadows>,
    /// The cascade that a shadow view draws.
    pub(crate) caster: Option<(&'a Shadows, usize)>,
    pub(crate) second_eye: Option<&'a Camera>,
    pub(crate) drawn_by: Option<&'a Camera>,
}

impl<'a> Cull<'a> {
    /// Fills `view` with what `camera` sees.
    pub fn camera(view: ViewId, camera: &'a Camera) -> Self {
        Self { view, camera, occluders: None, shadows: None, caster: None, second_eye: None, drawn_by: None }
    }

    /// Fills `view` with the blades that cast into one cascade of `shadows`, on screen or not. They are
    /// the blades that `camera` would draw if it looked at them, with fewer segments.
    pub fn shadow(view: ViewId, camera: &'a Camera, shadows: &'a Shadows, cascade: usize) -> Self {
        Self { caster: Some((shadows, cascade)), ..Self::camera(view, camera) }
    }

    /// Culls what this depth hides. It must have been drawn with the view's own matrices and viewport.
    #[must_use]
    pub fn occluders(self, occluders: Occluders) -> Self {
        Self { occluders: Some(occluders), ..self }
    }

    /// Lets the built-in lighting of this view receive these shadows.
    #[must_use]
    pub fn shadows(self, shadows: &'a Shadows) -> Self {
        Self { shadows: Some(shadows), ..self }
    }

    /// Keeps what either eye sees, for a pipeline with a view mask: view 0 is the camera, and view 1 this
    /// one. Both get the same blades, sized for the first. One depth cannot cull for two eyes, so there
    /// must be no occluders. The renderer must have [`Features::multiview`].
    #[must_use]
    pub fn second_eye(self, camera: &'a Camera) -> Self {
        Self { second_eye: Some(camera), ..self }
    }

    /// Draws the view with this camera's matrices instead, to look at the culling from outside.
    #[must_use]
    pub fn drawn_by(self, camera: &'a Camera) -> Self {
        Self { drawn_by: Some(camera), ..self }
    }

    pub(crate) fn check(&self, limits: &vk::PhysicalDeviceLimits, features: Features) -> Result<()> {
        [self.camera]
            .into_iter()
            .chain(self.second_eye)
            .chain(self.drawn_by)
            .try_for_each(|camera| camera.check(limits))?;
        if self.second_eye.is_some() && (self.occluders.is_some() || self.caster.is_some()) {
            return Err(Error::invalid("second_eye", "cannot go with occluders, or in a shadow view"));
        }
        if self.second_eye.is_some() && !features.multiview {
            return Err(Error::Unsupported(
                "a second eye needs multiview: enable it on the device, and in the features".into(),
            ));
        }
        self.shadows.map_or(Ok(()), Shadows::check)?;
        let Some((shadows, cascade)) = self.caster else { return Ok(()) };
        shadows.check()?;
        if cascade >= shadows.count {
            return Err(Error::invalid(
                "cascade",
                format!("is {cascade}, but the shadows have {}", shadows.count),
            ));
        }
        self.raster().check(limits).map_err(|error| error.under("shadows"))
    }

    pub(crate) fn raster(&self) -> Raster {
        self.caster
            .map_or(self.camera.raster, |(shadows, _)| Raster::new([shadows.side; 2], shadows.depth_order))
    }
}
