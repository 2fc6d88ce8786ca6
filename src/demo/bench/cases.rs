//! The benchmark's scenes. All but `biomes` are `field` with a change, and all have Sward's default quality.

use anyhow::{Context, Result};
use glam::{Vec2, Vec3};
use sward::{Kind, Map, Mesh, Preset, Surface};

use super::tuning::{Tuning, tuning};
use crate::demo::scene::Scene;

pub const SIZE: [u32; 2] = [1280, 720];
pub const TIME: f64 = 0.0;

pub struct Case {
    pub name: &'static str,
    overrides: &'static [(&'static str, &'static str)],
    /// How many the baseline stores; none where Sward runs alone.
    pub blades: Option<u32>,
    pub samples: u32,
    /// What the search last found. Without it, each run searches.
    pub tuned: Option<Tuning>,
}

const fn case(
    name: &'static str,
    overrides: &'static [(&'static str, &'static str)],
    blades: Option<u32>,
) -> Case {
    Case { name, overrides, blades, samples: 1, tuned: None }
}

pub const CASES: [Case; 13] = [
    Case {
        samples: 4,
        tuned: Some(FINE),
        ..case(
            "fine",
            &[
                ("camera", "{ position = [0, 3, 40], target = [0, 0, 15], fov_degrees = 54 }"),
                ("terrain.size", "[60, 80]"),
                ("species.0", "{ density = 230, height = [0.25, 0.9], width = [0.011, 0.02] }"),
                ("render.shadows", "true"),
            ],
            Some(1_104_000),
        )
    },
    Case {
        tuned: Some(tuning([7.82, 13.08, 15.42, 56.74, 0.08, 0.13, 1.24, 0.99, 1.05])),
        ..case("field", &[], Some(1_000_000))
    },
    case("field-0.1M", &[("species.density", "10")], Some(100_000)),
    case("field-0.5M", &[("species.density", "50")], Some(500_000)),
    case("field-2M", &[("species.density", "200")], Some(2_000_000)),
    case("field-5M", &[("species.density", "500")], Some(5_000_000)),
    Case {
        tuned: Some(tuning([5.63, 18.92, 25.92, 26.92, 0.23, 2.57, 1.06, 0.91, 0.64])),
        ..case(
            "hills",
            &[
                ("terrain.size", "[200, 200]"),
                ("camera.position", "[0, 1.7, 100]"),
                ("render.shadows", "true"),
            ],
            Some(4_000_000),
        )
    },
    // 25 m up, looking down at 60 degrees.
    Case {
        tuned: Some(tuning([6.69, 16.17, 7.8, 32.85, 0.33, 2.84, 1.12, 0.92, 1.15])),
        ..case("overhead", &[("camera.position", "[0, 25, 14.434]")], Some(1_000_000))
    },
    case("world-1km", &[("terrain.size", "[1000, 1000]")], None),
    case("world-10km", &[("terrain.size", "[10000, 10000]")], None),
    Case {
        tuned: Some(tuning([7.22, 12.19, 6.42, 21.72, 0.12, 1.87, 1.06, 0.98, 0.97])),
        ..case(
            "broad",
            &[
                ("camera", "{ position = [0, 5, 10], target = [0, 1, 0], fov_degrees = 45 }"),
                ("terrain.size", "[15, 15]"),
                ("species.0", "{ density = 145.6, height = [1.3, 2.5], width = [0.2, 0.28] }"),
            ],
            Some(32_760),
        )
    },
    case("plants", &[("render.shadows", "true")], None),
    case("biomes", &[], None),
];

/// With what the search last found for each on `fine`, as in a `Case`.
pub const PRESETS: [(Preset, Option<Tuning>); 4] = [
    (Preset::Low, Some(tuning([4.03, 13.48, 8.52, 20.46, 0.03, 0.41, 1.08, 0.99, 1.07]))),
    (Preset::Medium, Some(tuning([8.11, 19.0, 11.57, 35.14, 0.03, 0.13, 1.17, 0.96, 1.03]))),
    (Preset::High, Some(FINE)),
    (Preset::Ultra, Some(tuning([8.94, 25.18, 14.42, 45.83, 0.21, 0.79, 1.13, 0.93, 0.96]))),
];
const FINE: Tuning = tuning([8.37, 18.76, 16.46, 31.07, 0.15, 0.51, 1.19, 0.94, 0.88]);

/// A hundred arching leaves of twenty triangles, with no coarser LOD.
pub fn tuft() -> Result<Mesh> {
    const LEAVES: u32 = 100;
    const NODES: u32 = 11;
    let corner = |index: u32| {
        let (leaf, along) = ((index / (2 * NODES)) as f32, (index / 2 % NODES) as f32 / (NODES - 1) as f32);
        let [length, reach] = [0.754_877_7, 0.569_840_3].map(|step: f32| (leaf * step).fract());
        let (out, edge) =
            (Vec2::from_angle(2.399_963 * leaf), if index.is_multiple_of(2) { -1.0 } else { 1.0 });
        let level = out * (0.02 + (0.1 + 0.45 * reach) * along * along)
            + out.perp() * edge * (0.013 - 0.012 * along * along);
        Vec3::new(level.x, (0.6 + 0.4 * length) * along * (1.0 - 0.3 * reach * along), level.y).to_array()
    };
    let quads = (0..LEAVES * NODES).filter(|node| node % NODES + 1 < NODES);
    let indices = Vec::from_iter(quads.flat_map(|node| [0, 1, 3, 0, 3, 2].map(|step| 2 * node + step)));
    Ok(Mesh::new(&Vec::from_iter((0..2 * LEAVES * NODES).map(corner)), &indices)?)
}

impl Case {
    pub fn named(name: &str) -> Result<&'static Self> {
        CASES.iter().find(|case| case.name == name).with_context(|| format!("there is no scene `{name}`"))
    }

    /// The floor has no other kind, and the truth of a million meshes would take hours.
    pub fn has_only_blades(&self) -> bool {
        !matches!(self.name, "plants" | "biomes")
    }

    pub fn scene(&self) -> Result<Scene> {
        let overrides: Vec<_> =
            self.overrides.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
        let mut scene =
            Scene::open(if self.name == "biomes" { "biomes" } else { "field" }.as_ref(), &overrides)?;
        if self.name == "plants" {
            let species = &mut scene.grass.fields[0].field.species[0];
            (species.kind, species.meshes) = (Kind::Mesh, vec![tuft()?]);
        }
        if let (Surface::Terrain(terrain), "hills") = (&mut scene.grass.fields[0].field.surface, self.name) {
            // A ridge across the middle, with half of the grass that is in view and in range behind it.
            let ridge = |column: u32, row: u32| {
                let (x, z) = (column as f32 - 100.0, row as f32 - 100.0);
                (-((z + 5.0 * (x / 23.0).sin()) / 24.0).powi(2)).exp() * (1.0 + 0.2 * (x / 14.0).cos())
            };
            (terrain.heightmap, terrain.height_range) = (Some(Map::from_fn([201; 2], ridge)?), [0.0, 9.0]);
        }
        Ok(scene)
    }
}
