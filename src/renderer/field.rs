//! A field on the GPU.

use std::sync::Arc;

use ash::vk;
use bytemuck::Zeroable;
use glam::Vec3;

use super::field_maps::{FieldMaps, layers};
use super::shared::Shared;
use crate::field::noise::{BLOTCHES_PER_TILE, hash};
use crate::gpu::{Buffer, Descriptor, Sets, Uploads};
use crate::passes::structs;
use crate::{Field, Result, Sampling, Species, Surface, constants};

/// Blades kept on a pixel-sized square of ground at `Quality::detail` 1, for blades one pixel tall.
/// At 720 lines, grass of 100 blades a square metre starts to thin about 10 m from the eye.
const BLADES_PER_PIXEL: f32 = 0.165;

/// Never changed once made: an update makes another, so frames in flight keep the one that they began with.
pub struct GpuField {
    pub field: Field,
    pub maps: FieldMaps,
    pub sets: Sets,
    pub uniform: Arc<Buffer>,
}

impl GpuField {
    pub fn new(shared: &Shared, uploads: &mut Uploads, field: &Field, before: Option<&Self>) -> Result<Self> {
        field.check()?;
        let gpu = &shared.gpu;
        let maps = FieldMaps::new(gpu, uploads, field, before.map(|old| (&old.field, &old.maps)))?;
        let values = field_uniform(field, &maps);
        let uniform = uploads.buffer(
            gpu,
            "field",
            vk::BufferUsageFlags::UNIFORM_BUFFER,
            bytemuck::bytes_of(&values),
        )?;
        let descriptors = [
            Descriptor::buffer(&uniform),
            Descriptor::sampled(&maps.heights, *shared.nearest),
            Descriptor::sampled(&maps.bounds, *shared.nearest),
            Descriptor::sampled(&maps.density, *shared.clamping),
            Descriptor::sampled(&maps.weights, *shared.clamping),
            Descriptor::sampled(&maps.color, *shared.clamping),
            Descriptor::sampled(&maps.textures, *shared.clamping),
        ];
        let sets = Sets::filled(gpu, "field set", &shared.layouts.field, &descriptors)?;
        Ok(Self { field: field.clone(), maps, sets, uniform })
    }
}

pub fn noise_per_metre(field: &Field) -> f32 {
    1.0 / (2.0 * field.age_size * BLOTCHES_PER_TILE)
}

fn field_uniform(field: &Field, maps: &FieldMaps) -> structs::Field {
    let Surface::Terrain(terrain) = &field.surface;
    let weight_layers = layers(field.species.iter().map(|species| species.weight_map.is_some()));
    let texture_layers = layers(field.species.iter().map(|species| species.texture.is_some()));
    // Species share the blades that the screen has room for. A sparse one gets more than its number would
    // give it, because its blades stand alone and would look coarse if widened as much as the rest.
    let claim = |species: &Species| species.density.powf(0.6);
    let all_claims = field.typical_total(claim);

    let mut table = [structs::Species::zeroed(); Field::MAX_SPECIES];
    for (index, (species, (weight_layer, texture_layer))) in
        field.species.iter().zip(weight_layers.zip(texture_layers)).enumerate()
    {
        table[index] = structs::Species {
            blades_per_patch: species.density * terrain.patch_size.powi(2),
            thinning: BLADES_PER_PIXEL * claim(species)
                / (all_claims * species.density * species.mean_height().sqrt()).max(1e-9),
            clump_cells: ((16.0 * terrain.patch_size / species.clump_size).round() as u32).max(1),
            weight_layer,
            texture_layer,
            seed: hash(hash(field.seed).wrapping_add(index as u32 + 1)),
            ..species_uniform(species)
        };
    }

    // A limit at the end of the scale is no limit, and must not thin the grass next to it.
    let [gentlest, steepest] = terrain.slope;
    let least_normal_y = if steepest < 90.0 { steepest.to_radians().cos() } else { -1.0 };
    let greatest_normal_y = if gentlest > 0.0 { gentlest.to_radians().cos() } else { 2.0 };
    let samples = maps.heights.desc.size;
    structs::Field {
        species: table,
        uv_per_metre: terrain.size.map(f32::recip),
        height_texels_per_metre: [0, 1].map(|axis| (samples[axis] - 1) as f32 / terrain.size[axis]),
        height_mapping: [terrain.height_range[1] - terrain.height_range[0], terrain.height_range[0]],
        altitude: terrain.altitude,
        normal_y: [least_normal_y, greatest_normal_y],
        patch_size: terrain.patch_size,
        noise_per_metre: noise_per_metre(field),
        species_count: field.species.len() as u32,
        sampling: match terrain.sampling {
            Sampling::Bilinear => constants::SAMPLING_BILINEAR,
            Sampling::MainDiagonal => constants::SAMPLING_MAIN_DIAGONAL,
            Sampling::AntiDiagonal => constants::SAMPLING_ANTI_DIAGONAL,
        },
        bounds_shift: maps.bounds_shift,
        leaf_area: field.typical_total(Species::leaf_area),
    }
}

/// The part of a species' entry that does not depend on its field.
fn species_uniform(species: &Species) -> structs::Species {
    // Root and tip are stored relative to the middle, which therefore must not round to black.
    let middle = Vec3::from(species.middle_color).max(Vec3::splat(0.004));
    structs::Species {
        middle_color: middle.into(),
        leaf_area: species.leaf_area(),
        root_ratio: (Vec3::from(species.root_color) / middle).into(),
        translucency: species.translucency,
        tip_ratio: (Vec3::from(species.tip_color) / middle).into(),
        gloss: species.gloss,
        dry_color: species.dry_color,
        taper: species.taper,
        height: species.height,
        width: species.width,
        facing: species.facing.map(f32::to_radians),
        tilt: species.tilt.map(f32::to_radians),
        bend: species.bend.map(f32::to_radians),
        curvature: species.curvature,
        stiffness: species.stiffness,
        clump_pull: species.clump_pull,
        clump_height: species.clump_height,
        clump_facing: species.clump_facing,
        clump_color: species.clump_color,
        color_variation: species.color_variation,
        dryness: species.dryness,
        age_height: species.age_height,
        age_color: species.age_color,
        ..Zeroable::zeroed()
    }
}
