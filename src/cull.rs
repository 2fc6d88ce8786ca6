//! What the host says about one view in one frame.

use ash::vk;

use crate::camera::Raster;
use crate::shadows::ShadowMap;
use crate::{Camera, Error, Features, Result, Shadows, ViewId};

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

/// A view to fill with blades: see [`Renderer::cull`](crate::Renderer::cull).
#[derive(Clone, Copy, Debug)]
pub struct Cull<'a> {
    pub(crate) view: ViewId,
    pub(crate) camera: &'a Camera,
    pub(crate) occluders: Option<Occluders>,
    pub(crate) second_occluders: Option<Occluders>,
    pub(crate) shadows: Option<&'a Shadows>,
    /// The map that a shadow view draws.
    pub(crate) caster: Option<(&'a Shadows, usize)>,
    pub(crate) second_eye: Option<&'a Camera>,
    pub(crate) drawn_by: Option<&'a Camera>,
}

impl<'a> Cull<'a> {
    /// Fills `view` with what `camera` sees.
    pub fn camera(view: ViewId, camera: &'a Camera) -> Self {
        Self {
            view,
            camera,
            occluders: None,
            second_occluders: None,
            shadows: None,
            caster: None,
            second_eye: None,
            drawn_by: None,
        }
    }

    /// Fills `view` with the blades that cast into one map of `shadows`, on screen or not. They are
    /// the blades that `camera` would draw if it looked at them, with fewer segments. In a cascade, fewer and wider ones cast
    /// the shadows that it cannot see. `cascade` counts the maps in the order in which they were added, the lights' too.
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
    /// one. Both get the same blades, sized for the first. The renderer must have [`Features::multiview`].
    #[must_use]
    pub fn second_eye(self, camera: &'a Camera) -> Self {
        Self { second_eye: Some(camera), ..self }
    }

    /// The second eye's depth, which is like the first's in all but its view. One depth cannot cull for two eyes, so stereo takes both
    /// this and [`occluders`](Self::occluders), or neither.
    #[must_use]
    pub fn second_occluders(self, occluders: Occluders) -> Self {
        Self { second_occluders: Some(occluders), ..self }
    }

    /// Draws the view with this camera's matrices and viewport instead, to look at the culling from outside.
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
        if self.second_eye.is_some() && self.caster.is_some() {
            return Err(Error::invalid("second_eye", "cannot go in a shadow view"));
        }
        let samples = |occluders: Option<Occluders>| occluders.map(|depth| depth.samples);
        if samples(self.second_occluders) != samples(self.second_eye.and(self.occluders)) {
            let problem = "takes occluders for both eyes, with the same sample count, or for neither";
            return Err(Error::invalid("second_eye", problem));
        }
        if self.second_eye.is_some() && !features.multiview {
            return Err(Error::Unsupported(
                "a second eye needs multiview: enable it on the device, and in the features".into(),
            ));
        }
        self.shadows.map_or(Ok(()), |shadows| shadows.check(limits, features))?;
        let Some((shadows, cascade)) = self.caster else { return Ok(()) };
        shadows.check(limits, features)?;
        if cascade >= shadows.maps().len() {
            return Err(Error::invalid(
                "cascade",
                format!("is {cascade}, but the shadows have {}", shadows.maps().len()),
            ));
        }
        Ok(())
    }

    /// The map that a shadow view draws.
    pub(crate) fn cast_into(&self) -> Option<&ShadowMap> {
        self.caster.and_then(|(shadows, index)| shadows.maps().get(index))
    }

    pub(crate) fn casts_for_sun(&self) -> bool {
        self.cast_into().is_some_and(|map| map.light.is_none())
    }

    /// The number of the cascade that it casts into, counted from 1; or 0.
    pub(crate) fn cascades_cast(&self) -> usize {
        self.caster.filter(|_| self.casts_for_sun()).map_or(0, |(_, index)| index + 1)
    }

    /// What it is culled for.
    pub(crate) fn raster(&self) -> Raster {
        self.cast_into().map_or(self.camera.raster, |map| map.raster)
    }

    pub(crate) fn drawn_raster(&self) -> Raster {
        self.drawn_by.map_or(self.raster(), |camera| camera.raster)
    }
}
