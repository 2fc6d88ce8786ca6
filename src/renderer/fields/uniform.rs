//! A field's settings, as its shaders see them.

use bytemuck::Zeroable;
use glam::{DVec2, UVec2, Vec2, Vec3};

use super::host_maps::{HostMaps, Mapping};
use super::maps::layers;
use super::pages::Pages;
use crate::constants;
use crate::field::noise::{BLOTCHES_PER_TILE, hash};
use crate::passes::structs;
use crate::renderer::streaming::atlas::TileAtlas;
use crate::{FarGround, Field, Map, Sampling, Species, Surface, Terrain};

/// Blades 1 m tall that are kept on a square metre at `Quality::detail` 1 and a grazing angle, where a metre spans the
/// pixels of `sward_kept_share`'s pivot. Those that are fading count as half.
const BLADES_AT_PIVOT: f32 = 30.6;
/// That holds for blades of this width, in metres, and from this many to the square metre on.
const USUAL_WIDTH: f32 = 0.0155;
const DENSE: f32 = 230.0;
/// See `sward_flatten`.
pub const FLATTEN: [f32; 2] = [0.83, 0.56];

/// Where a point falls in the noise of the grass's age. On a terrain it is counted from the corner.
pub fn noise_uv(field: &Field, flattened: DVec2) -> Vec2 {
    let shift = UVec2::new(hash(field.seed) & 255, hash(field.seed) >> 8 & 255).as_dvec2() / 256.0;
    (flattened * f64::from(noise_per_metre(field)) + shift).fract_gl().as_vec2()
}

fn noise_per_metre(field: &Field) -> f32 {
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
pub struct Parts<'a> {
    pub height_samples: [u32; 2],
    pub bounds_shift: u32,
    pub has_host_heights: bool,
    pub max_stature: f32,
    pub mappings: [Mapping; constants::MAPPINGS as usize],
    pub host: &'a HostMaps,
    pub atlas: Option<&'a TileAtlas>,
    pub pages: Option<&'a Pages>,
}

/// The field with a constant for each weight map that the CPU does not have whole, as its mean.
fn with_mean_weights(field: &Field, host: &HostMaps) -> Field {
    let (mut field, hosted) = (field.clone(), host.weights.iter().flatten().count());
    let tiled = field.surface.tiling().map_or([0.0; Field::MAX_SPECIES], |tiling| tiling.mean_weights);
    for ((species, tiled), host) in field.species.iter_mut().zip(tiled).zip(host.weights) {
        // The channels of a splat map add up to about 1.
        let mean = (tiled > 0.0).then_some(tiled).or(host.map(|_| 1.0 / hosted as f32));
        species.weight_map = species.weight_map.take().or(mean.map(|mean| Map::constant([1; 2], mean)));
    }
    field
}

pub fn field_uniform(own: &Field, parts: &Parts) -> structs::Field {
    let field = &with_mean_weights(own, parts.host);
    let mut species = species_table(field);
    let planes = parts.atlas.map(TileAtlas::planes);
    for (index, layer) in layers(own.species.iter().map(|species| species.weight_map.is_some())).enumerate() {
        species[index].weight_layer = layer;
        species[index].weight_plane = planes.as_ref().map_or(-1, |planes| planes[2 + index]);
        species[index].splat_channel = parts.host.splat_channel(index);
    }
    let greatest = |get: fn(&Species) -> f32| field.species.iter().map(get).fold(0.0, f32::max);
    let leaf_area = field.typical_total(Species::leaf_area);
    let by_area = |first: &usize, second: &usize| {
        field.species[*first].leaf_area().total_cmp(&field.species[*second].leaf_area())
    };
    let total_height = field.typical_total(|species| species.leaf_area() * species.stand().mean_height());
    let common = structs::Field {
        main_species: (0..field.species.len()).max_by(by_area).unwrap_or(0) as u32,
        canopy_height: (total_height / leaf_area.max(1e-9)).max(1e-3),
        species,
        mappings: parts.mappings.map(|mapping| mapping.uniform()),
        tiling: parts
            .atlas
            .map(TileAtlas::uniform)
            .or(parts.pages.map(Pages::uniform))
            .unwrap_or(Zeroable::zeroed()),
        patch_size: field.surface.patch_size(),
        noise_per_metre: noise_per_metre(field),
        species_count: field.species.len() as u32,
        leaf_area,
        flatten: FLATTEN,
        surface: surface_code(&field.surface),
        max_stature: parts.max_stature,
        tallest: greatest(Species::reach),
        host_paints: (field.far_ground != FarGround::Sward).into(),
        has_splats: (!parts.host.splats().is_empty()).into(),
        ..Zeroable::zeroed()
    };
    match &field.surface {
        Surface::Terrain(terrain) => {
            let stays_above = |species: &Species| {
                species.kind.traits().stays_above && species.sink == 0.0 && species.slope_lean == 0.0
            };
            let stays_above = field.species.iter().all(stays_above);
            terrain_uniform(terrain, parts, structs::Field { stays_above: stays_above.into(), ..common })
        }
        Surface::Mesh(mesh) => structs::Field {
            upright: mesh.upright,
            paint_per_unit: mesh.paint.as_ref().map_or(0.0, |paint| paint.spacing.recip()),
            ..common
        },
        Surface::Points(_) => common,
    }
}

fn terrain_uniform(terrain: &Terrain, parts: &Parts, common: structs::Field) -> structs::Field {
    let size = terrain.tiles.as_ref().map_or(terrain.size, |tiling| [tiling.size; 2]);
    let texels_per_metre = [0, 1].map(|axis| (parts.height_samples[axis] - 1) as f32 / size[axis]);
    structs::Field {
        height_texels_per_metre: texels_per_metre,
        height_mapping: [terrain.height_range[1] - terrain.height_range[0], terrain.height_range[0]],
        altitude: terrain.altitude,
        normal_y: terrain.normal_limits(),
        sampling: match terrain.sampling {
            Sampling::Bilinear => constants::SAMPLING_BILINEAR,
            Sampling::MainDiagonal => constants::SAMPLING_MAIN_DIAGONAL,
            Sampling::AntiDiagonal => constants::SAMPLING_ANTI_DIAGONAL,
        },
        bounds_shift: parts.bounds_shift,
        flatten: [0.0; 2],
        // As fine as the heightmap, so that the ground does not poke through the turf.
        shell_quads: ((terrain.patch_size * texels_per_metre[0].max(texels_per_metre[1])).ceil() as u32)
            .clamp(1, 8),
        has_host_heights: parts.has_host_heights.into(),
        ..common
    }
}

fn species_table(field: &Field) -> [structs::Species; Field::MAX_SPECIES] {
    let mut texture_layers = layers(field.species.iter().map(|species| species.drawn_texture().is_some()));
    let patch_size = field.surface.patch_size();
    // Species share the blades that the screen has room for. A sparse one gets more than its number would
    // give it, because its blades stand alone and would look coarse if widened as much as the rest.
    let claim = |species: &Species| {
        if species.kind.traits().is_turf() { 0.0 } else { species.density.max(1e-3).powf(0.6) }
    };
    let all_claims = field.typical_total(claim);
    // A wide blade covers more, so fewer are needed; and where grass is sparse, the same number is more of it.
    let need = |species: &Species| {
        let width = species.width[0].midpoint(species.width[1]);
        (USUAL_WIDTH / width).powf(0.36).clamp(0.7, 1.15)
            * (all_claims / DENSE.powf(0.6)).powf(0.8).clamp(0.66, 1.0)
    };

    let mut table = [structs::Species::zeroed(); Field::MAX_SPECIES];
    for (index, species) in field.species.iter().enumerate() {
        let cell_size = species.plant().cell_size(species.stand());
        // Points are thinned by how dense they are themselves, relative to this.
        let density = if matches!(field.surface, Surface::Points(_)) {
            species.density.max(1e-3)
        } else {
            species.density
        };
        let at_pivot = BLADES_AT_PIVOT / (1.0 - 0.5 * species.kind.traits().fade);
        table[index] = structs::Species {
            blades_per_patch: density * patch_size.powi(2),
            thinning: at_pivot * need(species) * (claim(species) / all_claims.max(1e-9)).min(1.0)
                / (density * species.stand().mean_height().sqrt()).max(1e-9),
            clump_cells: ((16.0 * patch_size / cell_size).round() as u32).max(1),
            texture_layer: texture_layers.next().unwrap_or(-1),
            seed: hash(hash(field.seed).wrapping_add(index as u32 + 1)),
            batch: field.batch_of(index),
            ..species_uniform(species)
        };
    }
    for (index, species) in field.species.iter().enumerate() {
        // The part of a plant that is above this species' mean height, and all of any head on it.
        let above = |other: usize| {
            let rest =
                (1.0 - species.stand().mean_height() / field.species[other].stand().mean_height()).max(0.0);
            table[other].leaf_area * (rest + (1.0 - rest) * table[other].head_share * (4.0 * rest).min(1.0))
        };
        let main = (0..field.species.len())
            .max_by(|&first, &second| above(first).total_cmp(&above(second)))
            .unwrap_or(index);
        let is_thinned_to_ground =
            !species.kind.traits().is_turf() && !matches!(field.surface, Surface::Points(_));
        table[index].overhang =
            above(main) * field.species[main].typical_weight() * f32::from(is_thinned_to_ground);
        table[index].overhang_kept = table[main].thinning / table[index].thinning.max(1e-20);
    }
    table
}

/// The part of a species' entry that does not depend on its field.
fn species_uniform(species: &Species) -> structs::Species {
    let (plant, traits) = (species.plant(), species.kind.traits());
    let look = species.look();
    let [root, middle, tip] = look
        .gradient
        .unwrap_or([species.root_color, species.middle_color, species.tip_color].map(Vec3::from));
    // Root and tip are stored relative to the middle, which therefore must not round to black.
    let middle = middle.max(Vec3::splat(0.004));
    // `sprout_at` in `growth.glsl` says how much of its height, and so of its width, a blade has from its rank.
    let (width, width_by_height) = plant.width(species.stand());
    let spread = |[least, greatest]: [f32; 2]| (greatest - least) / least.midpoint(greatest);
    let height_by_rank = (1.0 - species.clump_height) * (1.0 - species.age_height);
    structs::Species {
        area_by_rank: height_by_rank * (spread(species.height) + width_by_height * spread(width)),
        mean_width: width[0].midpoint(width[1]) * plant.size()[0].midpoint(plant.size()[1]),
        middle_color: middle.into(),
        root_ratio: (root / middle).into(),
        tip_ratio: (tip / middle).into(),
        width,
        texel_mean: look.texel_mean.into(),
        head_share: look.head_share,
        head_color: look.head_color.into(),
        has_close_shapes: traits.has_close_shapes.into(),
        fade: traits.fade,
        is_turf: traits.is_turf().into(),
        ..structs::Species::copied_from(species)
    }
}
