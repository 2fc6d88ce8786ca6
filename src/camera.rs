//! The camera, and how much grass it asks for.

use ash::vk;
use glam::{DMat4, DVec3, DVec4};

use crate::settings::settings;
use crate::{Error, Result, constants};

settings! {
    /// How much grass is drawn. Sizes are in pixels, so the look holds at any resolution and zoom.
    pub struct Quality {
        /// The distance at which the last blade has sunk into the ground, in metres. A lens longer than 45 degrees
        /// extends it by as much as it magnifies, and an orthographic camera to all that it shows, up to 1000 m and 400 of a terrain's patches.
        range: f32 = 160.0, 1.0..=1000.0;
        /// How many of the far blades are kept. The ground stands in for the rest.
        detail: f32 = 1.0, 0.01..=100.0;
        /// The heights on screen, in pixels, below which a species' tallest blade has one segment and
        /// below which it has at most three. Above both it has five, or as many more as its curve needs.
        lod_pixels: [f32; 2] = [26.0, 110.0], 1.0..=10000.0;
        /// The distance from the camera within which blades cast shadows, in metres. It is extended as the range is, as far
        /// as the cascades that grass casts into reach.
        shadow_range: f32 = 30.0, 0.0..=1000.0;
        /// No plant comes nearer the eye than this, in metres: each narrows to nothing on its way there. Its shadow stays.
        eye_clearance: f32 = 0.0, 0.0..=100.0;
    }
}

/// Ready-made qualities. `docs/performance.md` gives the cost and the error of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Preset {
    /// For integrated GPUs.
    Low,
    /// Between low and high.
    Medium,
    /// The default quality.
    #[default]
    High,
    /// For screenshots.
    Ultra,
}

impl From<Preset> for Quality {
    fn from(preset: Preset) -> Self {
        match preset {
            Preset::Low => Self {
                range: 80.0,
                detail: 0.35,
                lod_pixels: [60.0, 260.0],
                shadow_range: 12.0,
                ..Self::default()
            },
            Preset::Medium => Self {
                range: 120.0,
                detail: 0.6,
                lod_pixels: [42.0, 180.0],
                shadow_range: 20.0,
                ..Self::default()
            },
            Preset::High => Self::default(),
            Preset::Ultra => Self {
                range: 250.0,
                detail: 1.2,
                lod_pixels: [22.0, 70.0],
                shadow_range: 35.0,
                ..Self::default()
            },
        }
    }
}

impl Quality {
    /// Checks every value, as the renderer does when it is given a camera.
    pub fn check(&self) -> Result<()> {
        self.check_ranges().map_err(|error| error.under("quality"))
    }
}

/// A way of saving work that can be switched off, to see what it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The density and weight maps, and the slope and altitude limits.
    Density,
    /// Culling against the view's frustum.
    Frustum,
    /// Thinning and widening with distance.
    Distance,
    /// Culling against the host's depth.
    Occlusion,
    /// Fewer segments for blades that are small on screen, and with `Distance` fewer of those that are seen edge on.
    Lod,
    /// Evening out the shading of small blades, and painting grass on the ground within range. Without this,
    /// `Distance` and `Lod`, every blade is drawn as it is at the viewer's feet.
    Blend,
}

impl Stage {
    pub(crate) fn bit(self) -> u32 {
        match self {
            Self::Density => constants::STAGE_DENSITY,
            Self::Frustum => constants::STAGE_FRUSTUM,
            Self::Distance => constants::STAGE_DISTANCE,
            Self::Occlusion => constants::STAGE_OCCLUSION,
            Self::Lod => constants::STAGE_LOD,
            Self::Blend => constants::STAGE_BLEND,
        }
    }
}

/// Which end of a depth buffer is near.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DepthOrder {
    /// Smaller values are nearer.
    #[default]
    Standard,
    /// Greater values are nearer.
    Reversed,
}

impl DepthOrder {
    /// Passes at equal depth, so that the colour pass can follow a depth pass.
    pub(crate) fn test(self) -> vk::CompareOp {
        match self {
            Self::Standard => vk::CompareOp::LESS_OR_EQUAL,
            Self::Reversed => vk::CompareOp::GREATER_OR_EQUAL,
        }
    }

    pub(crate) fn nearness_sign(self) -> f32 {
        if self == Self::Reversed { 1.0 } else { -1.0 }
    }
}

/// The tangent of half of 45 degrees.
pub(crate) const USUAL_SLOPE: f32 = 0.414_213_57;

/// A column-major 4x4 matrix of `f32` or `f64`.
pub(crate) fn matrix(columns: [impl Into<f64>; 16]) -> DMat4 {
    DMat4::from_cols_array(&columns.map(Into::into))
}

pub(crate) fn is_orthographic(projection: DMat4) -> bool {
    projection.row(3).truncate() == DVec3::ZERO
}

/// The four sides, and the planes of depth 0 and 1. They face inward, and are not of unit length.
pub(crate) fn frustum_planes(to_clip: DMat4) -> [DVec4; 6] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|index| to_clip.row(index));
    [w + x, w - x, w + y, w - y, z, w - z]
}

pub(crate) fn check_matrix(name: &str, matrix: DMat4) -> Result<()> {
    if !matrix.is_finite() {
        return Err(Error::invalid(name, "has a value that is not finite"));
    }
    if matrix.determinant() == 0.0 || !matrix.inverse().is_finite() {
        return Err(Error::invalid(name, "is singular"));
    }
    Ok(())
}

/// Where a view is drawn, and how its depth is ordered.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raster {
    pub viewport: vk::Viewport,
    pub depth_order: DepthOrder,
    /// As vkCmdSetDepthBias takes it: constant, clamp and slope.
    pub depth_bias: [f32; 3],
}

impl Raster {
    pub fn new(size: [u32; 2], depth_order: DepthOrder) -> Self {
        let viewport = vk::Viewport::default().width(size[0] as f32).height(size[1] as f32).max_depth(1.0);
        Self { viewport, depth_order, depth_bias: [0.0; 3] }
    }

    /// The direction in which depth gets nearer, under an orthographic projection.
    pub fn backward(&self, clip_from_world: DMat4) -> DVec3 {
        let nearer =
            f64::from(self.depth_order.nearness_sign() * (self.viewport.max_depth - self.viewport.min_depth));
        (clip_from_world.inverse() * DVec4::Z * nearer).truncate().normalize_or_zero()
    }

    /// The least size of an image that holds the viewport.
    pub fn covered_size(&self) -> [u32; 2] {
        let vk::Viewport { x, y, width, height, .. } = self.viewport;
        [x + width, y.max(y + height)].map(|edge| edge.ceil() as u32)
    }

    pub fn check(&self, limits: &vk::PhysicalDeviceLimits) -> Result<()> {
        let vk::Viewport { x, y, width, height, min_depth, max_depth } = self.viewport;
        let [most_x, most_y] = limits.max_viewport_dimensions;
        let fits = x >= 0.0
            && y.min(y + height) >= 0.0
            && x + width <= most_x as f32
            && y.max(y + height) <= most_y as f32;
        if !(width > 0.0 && height.abs() > 0.0 && y.is_finite() && fits) {
            let problem = format!(
                "is {width}x{height} at {x}, {y}; it must have an area and lie within {most_x}x{most_y}"
            );
            return Err(Error::invalid("viewport", problem));
        }
        if !((0.0..=1.0).contains(&min_depth) && (0.0..=1.0).contains(&max_depth) && min_depth != max_depth) {
            return Err(Error::invalid("viewport", "must have two different depths from 0 to 1"));
        }
        Ok(())
    }
}

/// Where grass is seen from, with any projection into Vulkan's clip space.
#[derive(Clone, Debug)]
pub struct Camera {
    pub(crate) view_from_world: DMat4,
    pub(crate) clip_from_view: DMat4,
    pub(crate) steady_clip_from_view: Option<DMat4>,
    pub(crate) raster: Raster,
    pub(crate) quality: Quality,
    pub(crate) disabled_stages: u32,
}

impl Camera {
    /// A camera that draws to the whole of a target of `size` pixels.
    ///
    /// The matrices are column-major. `view_from_world` must keep distances, and is best given as `f64`
    /// far from the origin.
    pub fn new(
        view_from_world: [impl Into<f64>; 16],
        clip_from_view: [impl Into<f64>; 16],
        size: [u32; 2],
        depth_order: DepthOrder,
    ) -> Self {
        Self {
            view_from_world: matrix(view_from_world),
            clip_from_view: matrix(clip_from_view),
            steady_clip_from_view: None,
            raster: Raster::new(size, depth_order),
            quality: Quality::default(),
            disabled_stages: 0,
        }
    }

    /// Draws to this viewport instead: part of the target, or flipped by a negative height.
    #[must_use]
    pub fn viewport(mut self, viewport: vk::Viewport) -> Self {
        self.raster.viewport = viewport;
        self
    }

    /// Gives the projection without its jitter, so that motion vectors leave the jitter out.
    #[must_use]
    pub fn unjittered(mut self, clip_from_view: [impl Into<f64>; 16]) -> Self {
        self.steady_clip_from_view = Some(matrix(clip_from_view));
        self
    }

    /// Sets how much grass is drawn.
    #[must_use]
    pub fn quality(mut self, quality: &Quality) -> Self {
        self.quality = quality.clone();
        self
    }

    /// Switches a stage off, for this camera and the shadows that follow it.
    #[must_use]
    pub fn without(mut self, stage: Stage) -> Self {
        self.disabled_stages |= stage.bit();
        self
    }

    pub(crate) fn check(&self, limits: &vk::PhysicalDeviceLimits) -> Result<()> {
        check_matrix("camera.view_from_world", self.view_from_world)?;
        check_matrix("camera.clip_from_view", self.clip_from_view)?;
        self.steady_clip_from_view.map_or(Ok(()), |steady| check_matrix("camera.unjittered", steady))?;
        self.raster.check(limits).map_err(|error| error.under("camera"))?;
        self.quality.check()
    }

    pub(crate) fn eye(&self) -> DVec3 {
        self.view_from_world.inverse().w_axis.truncate()
    }

    pub(crate) fn clip_from_world(&self) -> DMat4 {
        self.clip_from_view * self.view_from_world
    }

    pub(crate) fn steady_clip_from_world(&self) -> DMat4 {
        self.steady_clip_from_view.unwrap_or(self.clip_from_view) * self.view_from_world
    }

    pub(crate) fn is_orthographic(&self) -> bool {
        is_orthographic(self.clip_from_view)
    }

    /// The direction in world space from the middle of the picture to the camera.
    pub(crate) fn backward(&self) -> DVec3 {
        let clip_from_world = self.steady_clip_from_world();
        if self.is_orthographic() {
            self.raster.backward(clip_from_world)
        } else {
            -clip_from_world.row(3).truncate().normalize_or_zero()
        }
    }

    /// How many times a long lens magnifies, against one of 45 degrees.
    pub(crate) fn zoom(&self) -> f32 {
        let slope = 0.5 * self.pixel_metres()[0] * self.raster.viewport.height.abs();
        if self.is_orthographic() { 1.0 } else { (USUAL_SLOPE / slope).max(1.0) }
    }

    /// At the middle of the picture, a pixel spans `[0] * distance + [1]` metres.
    pub(crate) fn pixel_metres(&self) -> [f32; 2] {
        let (y, w) = (self.clip_from_view.row(1), self.clip_from_view.row(3));
        let half_height = 0.5 * f64::from(self.raster.viewport.height.abs());
        let per_w = 1.0 / (y.truncate().truncate().length() * half_height);
        [w.truncate().length() * per_w, w.w.abs() * per_w].map(|metres| metres.min(1e6) as f32)
    }
}
