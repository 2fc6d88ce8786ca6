//! A quad that faces the camera.

use std::sync::LazyLock;

use super::traits::{Geometry, Plant, Stand, Traits};
use crate::Texture;
use crate::constants::KIND_BILLBOARD;
use crate::field::grid::Grid;
use crate::field::map::byte;
use crate::settings::settings;

pub const TRAITS: Traits = Traits {
    code: KIND_BILLBOARD,
    geometry: Geometry::Strips(|| std::array::from_fn(|_| vec![0, 1, 2, 3])),
    shares_batch: false,
    stays_above: false,
    is_cut_out: true,
    has_close_shapes: false,
    fade: 0.3,
};

/// A billboard's built-in picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Shape {
    /// A soft stroke with a rounded tip, which turns about its own axis.
    #[default]
    Strip,
    /// A soft disc, which faces the camera from above too.
    Circle,
    /// The three leaflets of a clover, which turn as a circle does.
    Trefoil,
}

/// Each leaflet narrows toward the stalk.
fn trefoil(x: f32, y: f32) -> f32 {
    let outside = [90.0f32, 210.0, 330.0].map(|degrees| {
        let own = glam::Vec2::from_angle(-degrees.to_radians()).rotate(glam::Vec2::new(x, 2.0 * y - 1.0));
        (own.x - 0.5).hypot(own.y * (1.65 - 0.9 * own.x)) - 0.46
    });
    4.0 * outside.into_iter().fold(f32::MAX, f32::min)
}

impl Shape {
    fn texture(self) -> Texture {
        /// `outside` is the distance from the edge, in half widths, for X in -1..1 and height in 0..1.
        fn drawn(outside: fn(f32, f32) -> f32) -> Texture {
            const SIDE: u32 = 128;
            let share = |index: u32| (index as f32 + 0.5) / SIDE as f32;
            Texture(Grid::from_fn([SIDE; 2], |column, row| {
                [255, 255, 255, byte(0.5 - 2.2 * outside(2.0 * share(column) - 1.0, 1.0 - share(row)))]
            }))
        }
        static STRIP: LazyLock<Texture> =
            LazyLock::new(|| drawn(|x, y| x.abs() + 0.23 - (1.0 - y.powi(3)).powf(0.6) * (0.8 + y).min(1.0)));
        static CIRCLE: LazyLock<Texture> = LazyLock::new(|| drawn(|x, y| x.hypot(2.0 * y - 1.0) - 0.76));
        static TREFOIL: LazyLock<Texture> = LazyLock::new(|| drawn(trefoil));
        match self {
            Self::Strip => STRIP.clone(),
            Self::Circle => CIRCLE.clone(),
            Self::Trefoil => TREFOIL.clone(),
        }
    }
}

settings! {
    /// The settings of a species of billboards. It leans by the species' tilt and bend, and its colour runs
    /// from the root's to the tip's.
    pub struct Billboard {
        /// Its picture, unless the species has a texture; and how it turns, either way.
        shape: Shape = Shape::Strip;
        /// How far above the ground it floats at most, in metres.
        lift: f32 = 0.0, 0.0..=20.0;
        /// Multiplies its width and its height alike.
        size: [f32; 2] = [1.0, 1.0], 0.01..=10.0;
        /// How much ambient light it takes.
        ambient: f32 = 1.0, 0.0..=1.0;
        /// How much sunlight it takes.
        diffuse: f32 = 1.0, 0.0..=1.0;
    }
}

impl Billboard {
    /// 1 if it faces the camera from above too.
    pub(crate) fn turn(&self) -> f32 {
        f32::from(self.shape != Shape::Strip)
    }
}

impl Plant for Billboard {
    fn leaf_area(&self, stand: Stand) -> f32 {
        stand.density * (stand.rectangle() * self.size[0].midpoint(self.size[1]).powi(2))
    }

    fn texture(&self) -> Option<Texture> {
        Some(self.shape.texture())
    }

    fn size(&self) -> [f32; 2] {
        self.size
    }

    fn lift(&self) -> f32 {
        self.lift
    }
}
