//! How much a square of marks matters to the cameras, where the GPU has no room for all.

use glam::{DMat4, DVec3, Vec3Swizzles};
use smallvec::SmallVec;

use crate::field::marks::lattice::Square;
use crate::renderer::fields::placement::PlacedField;
use crate::{Axes, Camera};

/// A camera, as far as it matters here.
#[derive(Clone, Copy, PartialEq)]
pub struct Watcher {
    pub eye: DVec3,
    forward: DVec3,
    pixel_metres: [f64; 2],
    /// From the middle of its picture to a corner.
    pixels: f64,
}

impl Watcher {
    pub fn new(camera: &Camera, viewpoint: DVec3) -> Self {
        let viewport = camera.raster.viewport;
        let pixels = 0.5 * f64::from(viewport.width.hypot(viewport.height));
        Self {
            eye: viewpoint,
            forward: -camera.backward(),
            pixel_metres: camera.pixel_metres().map(f64::from),
            pixels,
        }
    }

    fn moved(self, transform: DMat4) -> Self {
        let forward = transform.transform_vector3(self.forward).normalize_or_zero();
        Self { eye: transform.transform_point3(self.eye), forward, ..self }
    }

    fn is_like(&self, other: &Self) -> bool {
        let widths =
            [self, other].map(|each| each.pixels * (100.0 * each.pixel_metres[0] + each.pixel_metres[1]));
        self.eye.distance(other.eye) < 4.0
            && 100.0 * self.forward.distance(other.forward) < (0.15 * widths[0]).min(15.0)
            && (widths[0] - widths[1]).abs() < 0.1 * widths[0]
    }

    /// What a pixel spans at the nearest point of a ball. Out of view it counts for more, as under a usual lens and farther away.
    fn pixel_at(&self, center: DVec3, radius: f64) -> f64 {
        const USUAL: f64 = 1e-3;
        let ([slope, fixed], offset) = (self.pixel_metres, center - self.eye);
        let (distance, along) = ((offset.length() - radius).max(0.0) + 1.0, offset.dot(self.forward));
        let aside = offset.distance(self.forward * along) - radius;
        let is_in_view = aside <= 1.2 * self.pixels * (slope * (along + radius) + fixed);
        if is_in_view {
            slope.max(1e-3 * USUAL) * distance + fixed
        } else {
            4.0 * (slope.max(USUAL) * distance + fixed)
        }
    }
}

pub type Watchers = SmallVec<[Watcher; 4]>;

/// The cameras as one field's marks have them.
#[derive(Clone)]
pub struct Watched {
    watchers: Watchers,
    /// The least and the greatest height of a terrain.
    heights: Option<[f64; 2]>,
}

impl Watched {
    pub fn new(placed: &PlacedField, axes: Axes, scale: glam::Vec3, watchers: &[Watcher]) -> Self {
        let marks_from_world = placed.world_from_marks(axes, scale).inverse();
        let heights = placed.own_box().unwrap_or_default().map(|corner| corner.y);
        Self {
            watchers: watchers.iter().map(|watcher| watcher.moved(marks_from_world)).collect(),
            heights: placed
                .gpu
                .field
                .surface
                .terrain()
                .map(|_| [heights[0].min(heights[1]), heights[0].max(heights[1])]),
        }
    }

    /// Whether each of its cameras is about where one of `other`'s is.
    pub fn is_within(&self, other: &Self) -> bool {
        self.watchers.iter().all(|watcher| other.watchers.iter().any(|known| known.is_like(watcher)))
    }

    /// The most pixels that a side of a square may span.
    pub fn pixels_of(&self, square: Square) -> f64 {
        let pixels = |watcher: &Watcher| {
            let mut middle = square.middle();
            // A terrain may be at any of its heights, so take the one that is most in view.
            if let Some([lowest, highest]) = self.heights {
                let rise = watcher.forward.y / watcher.forward.xz().length().max(1e-3);
                middle.y =
                    (watcher.eye.y + rise * middle.xz().distance(watcher.eye.xz())).clamp(lowest, highest);
            }
            square.metres() / watcher.pixel_at(middle, 0.75 * square.metres())
        };
        self.watchers.iter().map(pixels).fold(0.0, f64::max)
    }
}
