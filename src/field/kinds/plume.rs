//! A stalk that carries a feathery seed head.

use std::sync::LazyLock;

use glam::{Vec2, Vec3};

use super::traits::{Geometry, Look, Plant, Stand, Traits, ribbon, spread_of};
use crate::Texture;
use crate::constants::KIND_PLUME;
use crate::field::grid::Grid;
use crate::field::map::byte;
use crate::settings::settings;

pub const TRAITS: Traits = Traits {
    code: KIND_PLUME,
    geometry: Geometry::Strips(strips),
    shares_batch: false,
    stays_above: true,
    is_cut_out: true,
    has_close_shapes: false,
    fade: 0.3,
};

/// Through the nodes of `sward_plume_vertex`.
/// `sward_plume_node` gives their nodes.
fn strips() -> [Vec<u16>; 10] {
    [11, 11, 11, 11, 11, 11, 7, 7, 4, 4].map(ribbon)
}

settings! {
    /// The settings of a species of plumes. The species' width and colours are the stalk's, and its texture, if it
    /// has one, is the head's.
    pub struct Plume {
        /// The share of the plant's length that the head takes.
        length: f32 = 0.25, 0.02..=0.9;
        /// The head's mean width, in metres.
        width: f32 = 0.12, 0.001..=10.0;
        /// The head's colour.
        color: [f32; 3] = [0.8, 0.75, 0.65], 0.0..=1.0;
    }
}

/// About how much of its rectangle a head fills.
const FULLNESS: f32 = 0.42;

impl Plume {
    /// The stalk's width over the head's.
    pub(crate) fn stalk_share(&self, stand: Stand) -> f32 {
        stand.width[0].midpoint(stand.width[1]) / self.width
    }

    /// The areas of the stalk and of the head, for each metre of length.
    fn areas(&self, stand: Stand) -> [f32; 2] {
        [0.75 * self.stalk_share(stand).min(1.0) * (1.0 - self.length), FULLNESS * self.length]
            .map(|share| share * self.width)
    }
}

impl Plant for Plume {
    fn leaf_area(&self, stand: Stand) -> f32 {
        stand.density * stand.mean_height() * self.areas(stand).iter().sum::<f32>()
    }

    fn texture(&self) -> Option<Texture> {
        static FEATHER: LazyLock<Texture> = LazyLock::new(feather);
        Some(FEATHER.clone())
    }

    /// Of its stalks, which face the viewer.
    fn leaf_spread(&self, _: f32) -> f32 {
        spread_of(0.0)
    }

    fn width(&self, _: Stand) -> ([f32; 2], f32) {
        ([0.7, 1.3].map(|share| share * self.width), 0.3)
    }

    fn look(&self, stand: Stand, texture: Option<&Texture>) -> Look {
        let [stalk, head] = self.areas(stand);
        let head_color = Vec3::from(self.color) * texture.map_or(Vec3::ONE, Texture::mean_color);
        Look { gradient: None, texel_mean: Vec3::ONE, head_share: head / (stalk + head), head_color }
    }
}

/// Silky branches that leave a spine and sweep toward the tip, each fringed with hairs.
fn feather() -> Texture {
    const SIZE: [u32; 2] = [128, 512];
    let size = Vec2::new(SIZE[0] as f32, SIZE[1] as f32);
    // How much of what lies behind each texel still shows, and its shade.
    let mut texels = vec![(1.0f32, 0.9f32); (SIZE[0] * SIZE[1]) as usize];
    // `at` gives X from -1 to 1 and the height from 0 to 1.
    let mut stroke = |at: &dyn Fn(f32) -> Vec2, strength: f32, shade: f32| {
        let texel = |t: f32| Vec2::new(0.5 + 0.5 * at(t).x, 1.0 - at(t).y) * size;
        let steps = (1.5 * texel(0.0).distance(texel(1.0))) as u32 + 1;
        for spot in (0..=steps).map(|step| texel(step as f32 / steps as f32)) {
            for corner in [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|step| spot.floor() + step) {
                if corner.cmpge(Vec2::ONE).all() && corner.cmplt(size - 1.0).all() {
                    let cover = strength * (1.0 - (corner - spot).abs()).element_product();
                    let (clear, before) = &mut texels[(corner.y * size.x + corner.x) as usize];
                    *before += (shade - *before) * (2.0 * cover).min(1.0);
                    *clear *= 1.0 - cover;
                }
            }
        }
    };
    let mut random = fastrand::Rng::with_seed(1);
    for x in [-0.02, 0.0, 0.02] {
        stroke(&|t| Vec2::new(x * (1.0 - t), 0.8 * t), 1.0, 0.7);
    }
    const BRANCHES: u32 = 30;
    for index in 0..BRANCHES {
        let start = 0.68 * (index as f32 / BRANCHES as f32).powf(1.15);
        let length = (0.24 + 0.2 * random.f32()).min(0.97 - start);
        let fullest = (3.2 * (start + 0.28)).sin().max(0.12);
        let out = if index % 2 == 0 { 0.88 } else { -0.88 }
            * fullest
            * ((index as f32 * 0.618).fract() * 0.85 + 0.15);
        let branch = |t: f32| Vec2::new(out * t * (1.3 - 0.3 * t), start + length * t);
        let shade = 0.72 + 0.28 * random.f32();
        stroke(&branch, 0.8, 0.9 * shade);
        for _ in 0..80 {
            let t = 0.1 + 0.9 * random.f32();
            let hair = Vec2::new(0.26 * (random.f32() - 0.5) + 0.08 * out, 0.025 + 0.03 * random.f32())
                * (1.1 - 0.75 * t);
            stroke(&|along| branch(t) + hair * along, 0.24, shade + (1.0 - shade) * t * t);
        }
    }
    Texture(Grid::from_fn(SIZE, |column, row| {
        let (clear, shade) = texels[(row * SIZE[0] + column) as usize];
        [shade, shade, shade, 1.0 - clear].map(byte)
    }))
}
