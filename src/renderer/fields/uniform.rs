//! A field's settings, as its shaders see them.

use bytemuck::Zeroable;
use glam::{DVec2, UVec2, Vec2, Vec3, Vec4};

use super::host_maps::{HostMaps, Mapping};
use super::pages::Pages;
use crate::constants;
use crate::field::kinds::mesh_ends;
use crate::field::noise::{BLOTCHES_PER_TILE, hash};
use crate::field::weights::{SpeciesSet, Weights, first_species};
use crate::passes::structs;
use crate::renderer::streaming::atlas::TileAtlas;
use crate::{FarGround, Field, Sampling, Species, Surface, Terrain};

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
    pub weights: &'a Weights,
    pub host: &'a HostMaps,
    pub atlas: Option<&'a TileAtlas>,
    pub pages: Option<&'a Pages>,
}

pub fn words(set: SpeciesSet) -> [u32; 2] {
    [set as u32, (set >> 32) as u32]
}

pub fn field_uniforms(field: &Field, parts: &Parts) -> (Box<structs::Field>, Box<structs::Habits>) {
    let (mut uniform, mut habits): (Box<structs::Field>, Box<structs::Habits>) =
        (bytemuck::zeroed_box(), bytemuck::zeroed_box());
    let mut next_layer = 0;
    let mut unnumbered = first_species(field.species.len());
    for (index, species) in field.species.iter().enumerate() {
        let [texture_layer, normal_layer] =
            [species.drawn_texture().is_some(), species.drawn_normals().is_some()].map(|is_there| {
                next_layer += i32::from(is_there);
                if is_there { next_layer - 1 } else { -1 }
            });
        let look = structs::Species { texture_layer, ..species_uniform(field, index) };
        let number = parts.host.weights[index].and_then(|map| map.value);
        habits.sward_habits[index] = structs::Habit {
            weight_layer: parts.weights.layer_of[index].map_or(-1, i32::from),
            splat_channel: if number.is_some() { -1 } else { parts.host.splat_channel(index) },
            layer_number: number.map_or(-1, i32::from),
            normal_layer,
            has_paint: parts.pages.is_some_and(|pages| pages.has_weights_of(index)).into(),
            batch: field.batch_of(index),
            ..habit(field, species, &look)
        };
        if let Some(number) = number {
            habits.sward_numbered.as_flattened_mut()[2 * usize::from(number) + index / 32] |=
                1 << (index % 32);
            unnumbered &= !(1 << index);
        }
        uniform.species[index] = look;
    }
    let sum = |part: fn(&structs::Habit) -> [f32; 4]| {
        habits.sward_habits.iter().map(|habit| Vec4::from(part(habit))).sum::<Vec4>().into()
    };
    let numbered = parts.host.weights.iter().position(|map| map.is_some_and(|map| map.value.is_some()));
    let common = structs::Field {
        mappings: parts.mappings.map(|mapping| mapping.uniform()),
        tiling: parts
            .atlas
            .map(TileAtlas::uniform)
            .or(parts.pages.map(Pages::uniform))
            .unwrap_or(Zeroable::zeroed()),
        body_sums: sum(|habit| habit.body_sums),
        top_sums: sum(|habit| habit.top_sums),
        unnumbered: words(unnumbered),
        listed: words(first_species(field.species.len())),
        patch_size: field.surface.patch_size(),
        noise_per_metre: noise_per_metre(field),
        weight_plane: parts.atlas.and_then(|atlas| atlas.planes().get(2).copied()).unwrap_or(-1),
        blades_per_patch: habits.sward_habits.iter().map(|habit| habit.blades_per_patch).sum(),
        flatten: FLATTEN,
        surface: surface_code(&field.surface),
        max_stature: parts.max_stature,
        unused: 0.0,
        has_limits: field.has_limits().into(),
        numbers_channel: numbered.map_or(-1, |species| parts.host.splat_channel(species)),
        host_paints: (field.far_ground != FarGround::Sward).into(),
        has_splats: parts.host.splats().len() as u32,
        ..*uniform
    };
    *uniform = match &field.surface {
        Surface::Terrain(terrain) => {
            let stays_above = |species: &Species| {
                species.kind.traits().stays_above && species.sink == 0.0 && species.slope_lean == 0.0
            };
            let stays_above = field.species.iter().all(stays_above);
            terrain_uniform(terrain, parts, structs::Field { stays_above: stays_above.into(), ..common })
        }
        Surface::Mesh(mesh) => structs::Field {
            upright: mesh.upright,
            normal_y: mesh.limits().normal_ys(),
            paint_per_unit: mesh.paint.as_ref().map_or(0.0, |paint| paint.spacing.recip()),
            ..common
        },
        Surface::Points(_) => common,
    };
    (uniform, habits)
}

fn terrain_uniform(terrain: &Terrain, parts: &Parts, common: structs::Field) -> structs::Field {
    let size = terrain.tiles.as_ref().map_or(terrain.size, |tiling| [tiling.size; 2]);
    let texels_per_metre = [0, 1].map(|axis| (parts.height_samples[axis] - 1) as f32 / size[axis]);
    structs::Field {
        height_texels_per_metre: texels_per_metre,
        height_mapping: [terrain.height_range[1] - terrain.height_range[0], terrain.height_range[0]],
        altitude: terrain.altitude,
        normal_y: terrain.limits().normal_ys(),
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

/// Points are thinned by how dense they are themselves, relative to this.
fn nominal_density(field: &Field, species: &Species) -> f32 {
    if matches!(field.surface, Surface::Points(_)) { species.density.max(1e-3) } else { species.density }
}

/// All that does not depend on the field's maps.
fn habit(field: &Field, species: &Species, look: &structs::Species) -> structs::Habit {
    let structs::Species { leaf_area, mean_height: height, claim, thinning, head_share, .. } = *look;
    let blades = nominal_density(field, species) * field.surface.patch_size().powi(2);
    structs::Habit {
        body_sums: [leaf_area, leaf_area * height, claim, claim * height.powi(2)],
        top_sums: [1.0, height, thinning * claim.clamp(0.7, 1.0), head_share]
            .map(|part| part * leaf_area * height.powi(2)),
        mesh_ends: mesh_ends(&field.surface, species),
        normal_y: species.limits().normal_ys(),
        blades_per_patch: if species.kind.traits().is_turf() { 0.0 } else { blades },
        ..structs::Habit::copied_from(species)
    }
}

fn species_uniform(field: &Field, index: usize) -> structs::Species {
    let species = &field.species[index];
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
    let density = nominal_density(field, species);
    let mean_width = width[0].midpoint(width[1]) * plant.size()[0].midpoint(plant.size()[1]);
    // A wide blade covers more, so fewer are needed.
    let need = (USUAL_WIDTH / species.stand().width[0].midpoint(species.stand().width[1]))
        .powf(0.36)
        .clamp(0.7, 1.15);
    structs::Species {
        thinning: BLADES_AT_PIVOT * need
            / (1.0 - 0.5 * traits.fade)
            / (density * species.stand().mean_height().sqrt()).max(1e-9),
        // A sparse species gets more than its number would give it, because its plants stand alone and would look coarse if widened.
        claim: if traits.is_turf() { 0.0 } else { (density.max(1e-3) / DENSE).powf(0.6) },
        clump_cells: ((16.0 * field.surface.patch_size() / plant.cell_size(species.stand())).round() as u32)
            .max(1),
        seed: hash(hash(field.seed).wrapping_add(index as u32 + 1)),
        area_by_rank: height_by_rank * (spread(species.height) + width_by_height * spread(width)),
        mean_width,
        leaf_width: mean_width
            .min(2.0 * species.leaf_area() / (species.density * species.stand().mean_height())),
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
