//! A field's settings, as its shaders see them.

use bytemuck::Zeroable;
use glam::Vec3;

use super::field_maps::{MAX_STATURE, layers};
use crate::constants;
use crate::field::noise::{BLOTCHES_PER_TILE, hash};
use crate::passes::structs;
use crate::{Field, Sampling, Species, Surface, Terrain};

/// Blades kept on a pixel-sized square of ground at `Quality::detail` 1, for blades one pixel tall.
/// At 720 lines, grass of 100 blades a square metre starts to thin about 7.5 m from the eye.
const BLADES_PER_PIXEL: f32 = 0.165;

pub fn noise_per_metre(field: &Field) -> f32 {
    1.0 / (2.0 * field.age_size * BLOTCHES_PER_TILE)
}

pub fn surface_code(surface: &Surface) -> u32 {
    match surface {
        Surface::Terrain(_) => constants::SURFACE_TERRAIN,
        Surface::Mesh(_) => constants::SURFACE_MESH,
        Surface::Points(_) => constants::SURFACE_POINTS,
    }
}

/// What the uniform depends on besides the field itself.
pub struct Parts {
    pub height_samples: [u32; 2],
    pub bounds_shift: u32,
    pub has_host_heights: bool,
    pub has_trails: bool,
}

pub fn field_uniform(field: &Field, parts: &Parts) -> structs::Field {
    let greatest = |get: fn(&Species) -> f32| field.species.iter().map(get).fold(0.0, f32::max);
    let common = structs::Field {
        species: species_table(field),
        patch_size: field.surface.patch_size(),
        noise_per_metre: noise_per_metre(field),
        species_count: field.species.len() as u32,
        leaf_area: field.typical_total(Species::leaf_area),
        flatten: [0.83, 0.56],
        surface: surface_code(&field.surface),
        max_stature: 1.0,
        longest_recovery: greatest(|species| species.recovery),
        tallest: greatest(Species::reach),
        has_trails: parts.has_trails.into(),
        ..Zeroable::zeroed()
    };
    match &field.surface {
        Surface::Terrain(terrain) => {
            let stays_above = field.species.iter().all(|species| species.kind.traits().stays_above);
            terrain_uniform(terrain, parts, structs::Field { stays_above: stays_above.into(), ..common })
        }
        Surface::Mesh(mesh) => structs::Field { upright: mesh.upright, ..common },
        Surface::Points(_) => common,
    }
}

fn terrain_uniform(terrain: &Terrain, parts: &Parts, common: structs::Field) -> structs::Field {
    // A limit at the end of the scale is no limit, and must not thin the grass next to it.
    let [gentlest, steepest] = terrain.slope;
    let least_normal_y = if steepest < 90.0 { steepest.to_radians().cos() } else { -1.0 };
    let greatest_normal_y = if gentlest > 0.0 { gentlest.to_radians().cos() } else { 2.0 };
    let texels_per_metre = [0, 1].map(|axis| (parts.height_samples[axis] - 1) as f32 / terrain.size[axis]);
    structs::Field {
        uv_per_metre: terrain.size.map(f32::recip),
        height_texels_per_metre: texels_per_metre,
        height_mapping: [terrain.height_range[1] - terrain.height_range[0], terrain.height_range[0]],
        altitude: terrain.altitude,
        normal_y: [least_normal_y, greatest_normal_y],
        sampling: match terrain.sampling {
            Sampling::Bilinear => constants::SAMPLING_BILINEAR,
            Sampling::MainDiagonal => constants::SAMPLING_MAIN_DIAGONAL,
            Sampling::AntiDiagonal => constants::SAMPLING_ANTI_DIAGONAL,
        },
        bounds_shift: parts.bounds_shift,
        flatten: [0.0; 2],
        max_stature: if terrain.stature_map.is_some() { MAX_STATURE } else { 1.0 },
        // As fine as the heightmap, so that the ground does not poke through the turf.
        shell_quads: ((terrain.patch_size * texels_per_metre[0].max(texels_per_metre[1])).ceil() as u32)
            .clamp(1, 8),
        has_host_heights: parts.has_host_heights.into(),
        ..common
    }
}

fn species_table(field: &Field) -> [structs::Species; Field::MAX_SPECIES] {
    let mut weight_layers = layers(field.species.iter().map(|species| species.weight_map.is_some()));
    let mut texture_layers = layers(field.species.iter().map(|species| species.drawn_texture().is_some()));
    let patch_size = field.surface.patch_size();
    // Species share the blades that the screen has room for. A sparse one gets more than its number would
    // give it, because its blades stand alone and would look coarse if widened as much as the rest.
    let claim = |species: &Species| {
        if species.kind.traits().is_turf() { 0.0 } else { species.density.max(1e-3).powf(0.6) }
    };
    let all_claims = field.typical_total(claim);

    let mut table = [structs::Species::zeroed(); Field::MAX_SPECIES];
    for (index, species) in field.species.iter().enumerate() {
        let cell_size = species.plant().cell_size(species.stand());
        // Points are thinned by how dense they are themselves, relative to this.
        let density = if matches!(field.surface, Surface::Points(_)) {
            species.density.max(1e-3)
        } else {
            species.density
        };
        table[index] = structs::Species {
            blades_per_patch: density * patch_size.powi(2),
            thinning: BLADES_PER_PIXEL * (claim(species) / all_claims.max(1e-9)).min(1.0)
                / (density * species.stand().mean_height().sqrt()).max(1e-9),
            clump_cells: ((16.0 * patch_size / cell_size).round() as u32).max(1),
            weight_layer: weight_layers.next().unwrap_or(-1),
            texture_layer: texture_layers.next().unwrap_or(-1),
            seed: hash(hash(field.seed).wrapping_add(index as u32 + 1)),
            batch: field.batch_of(index),
            ..species_uniform(species)
        };
    }
    table
}

/// The part of a species' entry that does not depend on its field.
fn species_uniform(species: &Species) -> structs::Species {
    // Root and tip are stored relative to the middle, which therefore must not round to black.
    let middle = Vec3::from(species.middle_color).max(Vec3::splat(0.004));
    let (plant, traits) = (species.plant(), species.kind.traits());
    // `sprout_at` in `growth.glsl` says how much of its height, and so of its width, a blade has from its rank.
    let (width, width_by_height) = plant.width(species.stand());
    let spread = |[least, greatest]: [f32; 2]| (greatest - least) / least.midpoint(greatest);
    let height_by_rank = (1.0 - species.clump_height) * (1.0 - species.age_height);
    structs::Species {
        area_by_rank: height_by_rank * (spread(species.height) + width_by_height * spread(width)),
        mean_width: width[0].midpoint(width[1]) * plant.size()[0].midpoint(plant.size()[1]),
        middle_color: middle.into(),
        root_ratio: (Vec3::from(species.root_color) / middle).into(),
        tip_ratio: (Vec3::from(species.tip_color) / middle).into(),
        width,
        is_turf: traits.is_turf().into(),
        ..structs::Species::copied_from(species)
    }
}
