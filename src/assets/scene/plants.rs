//! The built-in wheat, flowers, ferns and stones: three meshes each.

use std::f32::consts::{FRAC_PI_2, TAU};

use fastnoise_lite::FastNoiseLite;
use glam::Vec3;

use crate::settings::settings;
use crate::{Mesh, Result};

#[derive(Default)]
struct Builder {
    positions: Vec<[f32; 3]>,
    colors: Vec<[f32; 4]>,
    indices: Vec<u32>,
}

fn level(angle: f32) -> Vec3 {
    Vec3::new(angle.cos(), 0.0, angle.sin())
}

impl Builder {
    /// A strip through centers, each with its half width along `side` and its colour.
    fn ribbon(&mut self, side: Vec3, nodes: &[(Vec3, f32, Vec3)]) {
        let first = self.positions.len() as u32;
        for &(center, half_width, color) in nodes {
            // A node of no width is a point.
            for edge in if half_width > 0.0 { &[-1.0, 1.0][..] } else { &[0.0] } {
                self.positions.push((center + side * half_width * *edge).into());
                self.colors.push(color.extend(1.0).into());
            }
        }
        for (count, corner) in (first..self.positions.len() as u32 - 2).enumerate() {
            self.indices.extend(if count % 2 == 0 {
                [corner, corner + 1, corner + 2]
            } else {
                [corner + 1, corner, corner + 2]
            });
        }
    }

    /// A pointed oval from `base` along `span`.
    fn petal(&mut self, base: Vec3, span: Vec3, side: Vec3, half_width: f32, [inner, outer]: [Vec3; 2]) {
        self.ribbon(
            side,
            &[(base, 0.0, inner), (base + 0.55 * span, half_width, outer), (base + span, 0.0, outer)],
        );
    }

    fn stalk(&mut self, top: f32, half_width: f32, segments: u32, planes: u32, [low, high]: [Vec3; 2]) {
        let node = |index: u32| {
            (
                Vec3::Y * top * index as f32 / segments as f32,
                half_width,
                low.lerp(high, index as f32 / segments as f32),
            )
        };
        (0..planes).for_each(|plane| {
            self.ribbon(level(0.6 + plane as f32 * FRAC_PI_2), &Vec::from_iter((0..=segments).map(node)))
        });
    }

    /// A leaf that leaves the stalk at `height` and arches outward.
    fn leaf(&mut self, height: f32, angle: f32, length: f32, segments: u32, color: Vec3) {
        let node = |index: u32| {
            let t = index as f32 / segments as f32;
            let center =
                Vec3::Y * (height + length * (1.25 * t - 0.95 * t * t)) + level(angle) * length * 0.55 * t;
            (center, 0.007 * (1.0 - t * t) * (0.6 + t), color * (0.85 + 0.3 * t))
        };
        self.ribbon(level(angle + FRAC_PI_2), &Vec::from_iter((0..=segments).map(node)));
    }

    fn finish(self) -> Result<Mesh> {
        Mesh::new(&self.positions, &self.indices)?.with_colors(&self.colors)
    }
}

settings! {
    /// A stalk of wheat with a bearded ear.
    pub struct Wheat {
        /// The colour of the grain.
        color: [f32; 3] = [0.62, 0.42, 0.13], 0.0..=1.0;
    }
}

pub fn wheat(recipe: &Wheat) -> Result<Vec<Mesh>> {
    const EAR: f32 = 0.81;
    const EAR_LENGTH: f32 = 0.115;
    recipe.check_ranges()?;
    let grain = Vec3::from(recipe.color);
    let (straw, awn) = (
        [grain * Vec3::new(0.45, 0.55, 0.4), grain * Vec3::new(0.95, 1.0, 1.0)],
        (grain * 1.2 + 0.08).min(Vec3::ONE),
    );
    let [mut fine, mut medium, mut coarse] = [(); 3].map(|()| Builder::default());

    fine.stalk(EAR + 0.02, 0.002, 4, 2, straw);
    fine.leaf(0.35, 0.3, 0.3, 3, straw[0] * 1.3);
    fine.leaf(0.58, 3.3, 0.22, 3, straw[1] * 0.9);
    for index in 0..20 {
        let (along, out) = (index as f32 / 20.0, level(index as f32 * 2.4));
        let (base, plump) = (Vec3::Y * (EAR + EAR_LENGTH * along * 0.85), 1.0 - (along - 0.35).powi(2));
        let (span, side) = (Vec3::Y * 0.028 + out * 0.013 * plump, out.cross(Vec3::Y));
        fine.petal(
            base + out * 0.002,
            span,
            side,
            0.0062 * plump,
            [grain * 0.6, grain * (0.95 + 0.1 * (index % 3) as f32)],
        );
        if index % 2 == 1 {
            fine.ribbon(
                side,
                &[(base + span * 0.8, 0.0007, awn), (base + span + Vec3::Y * 0.065 + out * 0.02, 0.0, awn)],
            );
        }
    }

    // The coarser ones have the same area in each part, and nodes where the stalk bends most.
    for (plant, stalk, half_width) in
        [(&mut medium, &[0.0, 0.4, 0.65][..], 0.002), (&mut coarse, &[0.0, 0.55], 0.004)]
    {
        let nodes =
            Vec::from_iter(stalk.iter().chain([&EAR]).map(|&up| {
                (Vec3::Y * up, half_width * (1.5 * up).min(1.0) * 1.4, straw[0].lerp(straw[1], up))
            }));
        [Vec3::X, Vec3::Z].into_iter().take(stalk.len() - 1).for_each(|side| plant.ribbon(side, &nodes));
    }
    medium.leaf(0.35, 0.3, 0.3, 2, straw[0] * 1.3);
    medium.leaf(0.58, 3.3, 0.22, 1, straw[1] * 0.9);
    for side in [level(0.6), level(0.6 + FRAC_PI_2)] {
        medium.petal(
            Vec3::Y * (EAR - 0.01),
            Vec3::Y * (EAR_LENGTH + 0.04),
            side,
            0.0135,
            [grain * 0.7, grain * 0.95],
        );
        coarse.ribbon(side, &[(Vec3::Y * EAR, 0.0125, grain * 0.75), (Vec3::Y * 0.97, 0.0, grain)]);
    }
    [fine, medium, coarse].into_iter().map(Builder::finish).collect()
}

settings! {
    /// A flower on a leafy stalk.
    pub struct Flower {
        /// The colour of the petals.
        color: [f32; 3] = [0.8, 0.03, 0.02], 0.0..=1.0;
        /// The colour of the middle.
        heart_color: [f32; 3] = [0.02, 0.02, 0.02], 0.0..=1.0;
        /// How many petals it has.
        petals: u32 = 5, 3.0..=40.0;
        /// The head's radius, as a share of the height.
        head: f32 = 0.055, 0.01..=1.0;
        /// How cupped it is: 0 is flat.
        cup: f32 = 0.7, 0.0..=2.0;
    }
}

impl Flower {
    pub(super) fn meshes(&self) -> Result<Vec<Mesh>> {
        const STEM: [Vec3; 2] = [Vec3::new(0.05, 0.11, 0.025), Vec3::new(0.13, 0.22, 0.05)];
        self.check_ranges()?;
        let (petal, heart) = (Vec3::from(self.color), Vec3::from(self.heart_color));
        let base = Vec3::Y * (1.0 - self.head * self.cup).max(0.2);
        let lod = |lod: u32| {
            let mut plant = Builder::default();
            plant.stalk(
                base.y,
                self.head * [0.04, 0.06, 0.06][lod as usize],
                [4, 2, 1][lod as usize],
                2 - lod.min(1),
                STEM,
            );
            let petals = self.petals.min([40, 6, 3][lod as usize]);
            let half_width = self.head * (3.4 / petals as f32).min(0.8);
            for angle in (0..petals).map(|index| TAU * index as f32 / petals as f32) {
                let (out, side) = (level(angle) * self.head, level(angle + FRAC_PI_2));
                let at = |t: f32| base + out * t + Vec3::Y * (self.head * self.cup * t * t);
                if lod == 0 {
                    let shade = 0.85 + 0.15 * (5.0 * angle).sin();
                    plant.ribbon(
                        side,
                        &[
                            (base, 0.0, petal * 0.4),
                            (at(0.5), 0.8 * half_width, petal * shade),
                            (at(0.85), half_width, petal),
                            (at(1.0), 0.45 * half_width, petal),
                        ],
                    );
                } else {
                    plant.ribbon(side, &[(base, 0.0, petal), (at(0.9), 1.1 * half_width, petal)]);
                }
            }
            if lod < 2 {
                for angle in [0.0, 1.05, 2.1] {
                    let out = level(angle) * self.head * 0.3;
                    plant.petal(
                        base + Vec3::Y * self.head * (0.14 + 0.02 * angle) - out,
                        2.0 * out,
                        level(angle + FRAC_PI_2),
                        0.2 * self.head,
                        [heart; 2],
                    );
                }
                plant.leaf(0.25, 1.0, 0.3, 3 - lod, STEM[1]);
            }
            plant.finish()
        };
        (0..3).map(lod).collect()
    }
}

settings! {
    /// A crown of arching fronds.
    pub struct Fern {
        /// The colour of the fronds.
        color: [f32; 3] = [0.07, 0.19, 0.03], 0.0..=1.0;
        /// How many it has.
        fronds: u32 = 7, 1.0..=16.0;
    }
}

impl Fern {
    pub(super) fn meshes(&self) -> Result<Vec<Mesh>> {
        self.check_ranges()?;
        let lod = |pairs: u32| {
            let mut plant = Builder::default();
            for frond in 0..self.fronds {
                let (luck, angle) = ((frond as f32 * 0.618).fract(), frond as f32 * 2.4);
                let (out, side, color) =
                    (level(angle), level(angle + FRAC_PI_2), Vec3::from(self.color) * (0.8 + 0.4 * luck));
                let spine = |t: f32| {
                    out * (1.0 - 0.45 * luck) * t * (0.35 + 0.65 * t)
                        + Vec3::Y * (0.65 + 0.35 * luck) * t * (2.3 - 1.35 * t)
                };
                let half_width = |t: f32| 0.2 * ((t - 0.12) * 5.0).clamp(0.0, 1.0) * (1.0 - t).powf(0.7);
                let shade = |t: f32| color * (0.6 + 0.75 * t);
                if pairs == 0 {
                    plant.ribbon(side, &[0.12, 0.5, 1.0].map(|t| (spine(t), 0.8 * half_width(t), shade(t))));
                    continue;
                }
                plant.ribbon(side, &[0.0, 0.3, 0.65, 1.0].map(|t| (spine(t), 0.006 * (1.0 - t), shade(t))));
                for t in (0..pairs).map(|pair| 0.2 + 0.8 * (pair as f32 + 0.5) / pairs as f32) {
                    let along = spine(t + 0.42 / pairs as f32) - spine(t - 0.42 / pairs as f32);
                    for way in [-side, side] {
                        let tip =
                            spine(t) + (way + 0.3 * along.normalize() - 0.2 * Vec3::Y) * 1.2 * half_width(t);
                        plant.ribbon(
                            along.normalize(),
                            &[(spine(t), 0.55 * along.length(), shade(t) * 0.85), (tip, 0.0, shade(t) * 1.2)],
                        );
                    }
                }
            }
            plant.finish()
        };
        [15, 5, 0].into_iter().map(lod).collect()
    }
}

settings! {
    /// A stone with facets.
    pub struct Stone {
        /// Its colour.
        color: [f32; 3] = [0.22, 0.21, 0.19], 0.0..=1.0;
        /// Picks its shape.
        seed: u32 = 0;
    }
}

impl Stone {
    pub(super) fn meshes(&self) -> Result<Vec<Mesh>> {
        self.check_ranges()?;
        const AROUND: usize = 7;
        let mut random = fastrand::Rng::with_seed(self.seed.into());
        let mut near = |middle: f32, spread: f32| middle + spread * (random.f32() - 0.5);
        // Every LOD has the same facets, so that the outline holds as they dissolve: three rings of corners, by radius and height.
        let rings = [(0.95, 0.0), (1.0, 0.45), (0.55, 0.9)].map(|(radius, height)| -> [Vec3; AROUND] {
            std::array::from_fn(|step| {
                let way = level(TAU * near(step as f32 + 1.1 * height, 0.5) / AROUND as f32);
                way * Vec3::new(1.0, 0.0, 0.75) * near(radius, 0.35)
                    + Vec3::Y * near(height, 0.3 * height.sqrt())
            })
        });
        let top = rings[2].iter().sum::<Vec3>() / AROUND as f32 + 0.12 * Vec3::Y;
        let facets = Vec::from_iter((0..AROUND).flat_map(|step| {
            let [low, middle, high] = rings.map(|ring| [ring[step], ring[(step + 1) % AROUND]]);
            let band = |under: [Vec3; 2], over: [Vec3; 2]| {
                [[under[0], over[0], under[1]], [under[1], over[0], over[1]]]
            };
            band(low, middle).into_iter().chain(band(middle, high)).chain([[high[0], top, high[1]]])
        }));
        let mut noise = FastNoiseLite::with_seed(self.seed.cast_signed());
        noise.set_frequency(Some(1.0));
        let noise = |at: Vec3| noise.get_noise_3d(at.x, at.y, at.z);
        let lod = |(parts, fine): (u32, f32)| {
            let mut stone = Builder::default();
            for &[first, second, third] in &facets {
                for (row, column) in
                    (0..=parts).flat_map(|row| (0..=parts - row).map(move |column| (row, column)))
                {
                    let point = first
                        + ((second - first) * column as f32 + (third - first) * row as f32) / parts as f32;
                    let (here, above) = (stone.positions.len() as u32, parts - row + 1);
                    stone.positions.push(
                        (point * (1.0 + 0.07 * noise(1.3 * point) + 0.025 * fine * noise(3.5 * point)))
                            .into(),
                    );
                    let lichen = (2.0 * noise(2.0 * point + 9.0) + fine * noise(7.0 * point) + point.y - 1.2)
                        .clamp(0.0, 1.0);
                    let shade = Vec3::ONE.lerp(Vec3::new(1.0, 1.1, 0.55), lichen)
                        * (0.95 + 0.2 * noise(1.7 * point + 5.0) + 0.2 * fine * noise(6.0 * point));
                    stone.colors.push((Vec3::from(self.color) * shade).min(Vec3::ONE).extend(1.0).into());
                    let triangles =
                        [[here, here + 1, here + above], [here + 1, here + above + 1, here + above]];
                    stone.indices.extend(triangles.iter().take((parts - row - column) as usize).flatten());
                }
            }
            stone.finish()
        };
        [(8, 1.0), (4, 0.5), (1, 0.0)].into_iter().map(lod).collect()
    }
}
