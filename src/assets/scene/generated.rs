//! Maps, meshes and points that a scene describes instead of naming a file.

use fastnoise_lite::{FastNoiseLite, FractalType, NoiseType};
use glam::{Vec2, Vec3};

use crate::field::grid::{Grid, Region};
use crate::field::texture::encoded;
use crate::settings::settings;
use crate::{Error, Map, Mesh, Point, Points, Result, Texture};

settings! {
    /// Rolling hills that rise toward the edges, which hides them. The center is at height 0.
    pub struct Hills {
        /// The side of the terrain, in metres, unless the scene gives `terrain.size`.
        extent: f32 = 1200.0, 10.0..=100000.0;
        /// The height of a hill near the center, in metres.
        height: f32 = 8.0, 0.0..=5000.0;
        /// The distance from one hill to the next, in metres.
        spacing: f32 = 200.0, 1.0..=100000.0;
        /// How much higher the edges are, in metres.
        rim: f32 = 45.0, 0.0..=5000.0;
        /// Picks the hills.
        seed: u32 = 0;
    }
}

settings! {
    /// Soft blotches of white on black.
    pub struct Blotches {
        /// The size of a blotch, in metres.
        spacing: f32 = 30.0, 0.1..=100000.0;
        /// About how much of the map is white.
        coverage: f32 = 0.5, 0.0..=1.0;
        /// Whether to swap black and white, for the species that fills the gaps of another.
        invert: bool = false;
        /// Picks the blotches.
        seed: u32 = 0;
    }
}

settings! {
    /// A black, winding track on white.
    pub struct Track {
        /// The points, as X and Z in metres, that it passes through.
        points: Vec<[f32; 2]> = Vec::new();
        /// Its width, in metres.
        width: f32 = 2.0, 0.01..=1000.0;
    }
}

settings! {
    /// The light and dark bands that a mower leaves, as one tile of a texture.
    pub struct Stripes {
        /// How much darker the dark band is.
        contrast: f32 = 0.3, 0.0..=1.0;
    }
}

impl Stripes {
    pub(super) fn texture(&self) -> Result<Texture> {
        const SIDE: u32 = 128;
        self.check_ranges()?;
        let shade = |column: u32| {
            1.0 - self.contrast
                * smoothstep(-0.12, 0.12, ((column as f32 + 0.5) / SIDE as f32 * std::f32::consts::TAU).cos())
        };
        Ok(Texture(Grid::from_fn([SIDE; 2], |column, _| {
            encoded(glam::Vec3::splat(shade(column)).extend(1.0))
        })))
    }
}

settings! {
    /// A ball, a little lumpy.
    pub struct Sphere {
        /// Its radius, in metres.
        radius: f32 = 10.0, 0.01..=100000.0;
        /// The height of its lumps, in metres.
        lumps: f32 = 0.0, 0.0..=10000.0;
    }
}

impl Sphere {
    pub(super) fn mesh(&self) -> Result<Mesh> {
        const ROWS: u32 = 64;
        self.check_ranges()?;
        let noise = noise(1, 1.3, 2, 0.4);
        let surface = |direction: Vec3| {
            direction * (self.radius + self.lumps * noise.get_noise_3d(direction.x, direction.y, direction.z))
        };
        let cells = |extra| Region { first: [0, 0], end: [2 * ROWS + extra, ROWS + extra] }.cells();
        let uvs: Vec<[f32; 2]> = cells(1)
            .map(|[column, row]| [column as f32 / (2 * ROWS) as f32, row as f32 / ROWS as f32])
            .collect();
        let directions = uvs.iter().map(|&[u, v]| {
            let (around, down) = (
                Vec2::from_angle(-std::f32::consts::TAU * u.fract()),
                Vec2::from_angle(std::f32::consts::PI * v),
            );
            Vec3::new(around.x * down.y.max(0.0), down.x, around.y * down.y.max(0.0))
        });
        let normal = |direction: Vec3| {
            let (first, second) = direction.any_orthonormal_pair();
            let step = |along: Vec3| surface((direction + 0.01 * along).normalize()) - surface(direction);
            step(first).cross(step(second)).normalize_or(direction).to_array()
        };
        let indices = cells(0).flat_map(|[column, row]| {
            [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)]
                .map(|(x, y)| (row + y) * (2 * ROWS + 1) + column + x)
        });
        let positions: Vec<[f32; 3]> =
            directions.clone().map(|direction| surface(direction).into()).collect();
        Mesh::new(&positions, &indices.collect::<Vec<_>>())?
            .with_normals(&directions.map(normal).collect::<Vec<_>>())?
            .with_uvs(&uvs)
    }
}

settings! {
    /// Points in drifts over a disc, on the first field's terrain.
    pub struct Scatter {
        /// How many.
        count: u32 = 1000, 0.0..=4000000.0;
        /// The disc's center, as X and Z in metres.
        center: [f32; 2] = [0.0, 0.0];
        /// Its radius, in metres.
        radius: f32 = 10.0, 0.01..=100000.0;
        /// The colours that drifts take.
        colors: Vec<[f32; 3]> = Vec::new();
    }
}

impl Scatter {
    pub(super) fn points(&self, mut height_at: impl FnMut(Vec2) -> f32) -> Result<Points> {
        const POINTS_PER_DRIFT: u32 = 60;
        self.check_ranges()?;
        if !self.colors.as_flattened().iter().all(|channel| (0.0..=100.0).contains(channel)) {
            return Err(crate::Error::invalid("colors", "must have channels from 0 to 100"));
        }
        let mut random = fastrand::Rng::with_seed(1);
        let mut in_disc = |power: f32| {
            Vec2::from_angle(std::f32::consts::TAU * random.f32()) * random.f32().powf(power) * self.radius
        };
        let mut drift = Vec2::ZERO;
        let point = |index: u32| {
            if index.is_multiple_of(POINTS_PER_DRIFT) {
                drift = Vec2::from(self.center) + in_disc(0.5);
            }
            let at = drift + in_disc(0.8) * (0.8 / (1.0 + (self.count / POINTS_PER_DRIFT) as f32).sqrt());
            let color = self
                .colors
                .get((index / POINTS_PER_DRIFT) as usize % self.colors.len().max(1))
                .copied()
                .unwrap_or([1.0; 3]);
            Point { color, ..Point::new([at.x, height_at(at), at.y], [0.0, 1.0, 0.0]) }
        };
        Points::new(&(0..self.count).map(point).collect::<Vec<_>>())
    }
}

pub(super) fn noise(seed: u32, spacing: f32, octaves: i32, gain: f32) -> FastNoiseLite {
    let mut noise = FastNoiseLite::with_seed(seed as i32);
    noise.set_noise_type(Some(NoiseType::OpenSimplex2S));
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_fractal_octaves(Some(octaves));
    noise.set_fractal_gain(Some(gain));
    noise.set_frequency(Some(1.0 / spacing));
    noise
}

pub(super) fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The center of a texel of a mask of `side` texels that tiles `size`.
fn texel_center(column: u32, row: u32, side: u32, size: [f32; 2]) -> Vec2 {
    ((Vec2::new(column as f32, row as f32) + 0.5) / side as f32 - 0.5) * Vec2::from(size)
}

impl Hills {
    /// Heights in metres.
    pub(super) fn map(&self, size: [f32; 2]) -> Result<Map> {
        const CELLS: u32 = 1024;
        self.check_ranges()?;
        let noise = noise(self.seed, self.spacing * 1.6, 4, 0.38);
        let center = noise.get_noise_2d(1e3, 1e3);
        Map::from_fn([CELLS + 1; 2], |column, row| {
            let share = Vec2::new(column as f32, row as f32) / CELLS as f32 - 0.5;
            let at = share * Vec2::from(size) + 1e3;
            let rolling = noise.get_noise_2d(at.x, at.y);
            let outer = smoothstep(0.12, 0.52, share.length());
            (rolling - center) * self.height * 1.5 + outer * self.rim * (0.7 + 0.75 * rolling)
        })
    }
}

impl Blotches {
    pub(super) fn map(&self, size: [f32; 2]) -> Result<Map> {
        self.check_ranges()?;
        let side = ((12.0 * size[0].max(size[1]) / self.spacing) as u32).clamp(16, 1024);
        let noise = noise(self.seed, 2.0 * self.spacing, 3, 0.5);
        let threshold = (0.5 - self.coverage) * 0.95;
        Map::from_fn([side; 2], |column, row| {
            let at = texel_center(column, row, side, size);
            let weight = smoothstep(threshold - 0.14, threshold + 0.14, noise.get_noise_2d(at.x, at.y));
            if self.invert { 1.0 - weight } else { weight }
        })
    }
}

impl Track {
    pub(super) fn map(&self, size: [f32; 2]) -> Result<Map> {
        const STEPS: usize = 24;
        self.check_ranges()?;
        if self.points.len() < 2 || !self.points.as_flattened().iter().all(|value| value.is_finite()) {
            return Err(Error::invalid("points", "must have at least two points, all finite"));
        }
        let side = ((8.0 * size[0].max(size[1]) / self.width) as u32).clamp(16, 2048);
        let point =
            |index: isize| Vec2::from(self.points[index.clamp(0, self.points.len() as isize - 1) as usize]);
        // A Catmull-Rom spline.
        let curve: Vec<Vec2> = (0..=(self.points.len() - 1) * STEPS)
            .map(|step| {
                let ([a, b, c, d], t) = (
                    [-1, 0, 1, 2].map(|offset| point((step / STEPS) as isize + offset)),
                    (step % STEPS) as f32 / STEPS as f32,
                );
                b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
            })
            .collect();

        let wobble = noise(0, 4.0 * self.width, 2, 0.5);
        let texel = |at: Vec2| {
            ((at / Vec2::from(size) + 0.5) * side as f32).as_uvec2().min(glam::UVec2::splat(side - 1))
        };
        let mut values = vec![1.0f32; (side * side) as usize];
        for ends in curve.windows(2) {
            let (from, along) = (ends[0], ends[1] - ends[0]);
            let (first, last) =
                (texel(from.min(ends[1]) - 2.0 * self.width), texel(from.max(ends[1]) + 2.0 * self.width));
            for (column, row) in
                (first.y..=last.y).flat_map(|row| (first.x..=last.x).map(move |column| (column, row)))
            {
                let at = texel_center(column, row, side, size);
                let nearest = from
                    + along * ((at - from).dot(along) / along.length_squared().max(1e-9)).clamp(0.0, 1.0);
                let away = at.distance(nearest) / self.width + 0.2 * wobble.get_noise_2d(at.x, at.y);
                let value = &mut values[(row * side + column) as usize];
                *value = value.min(smoothstep(0.3, 1.1, away));
            }
        }
        Map::new([side; 2], &values)
    }
}
