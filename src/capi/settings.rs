//! The settings, as C structs.

use super::boundary::*;
use super::results::SwardResult;
use super::sized::{SizedStruct, sized};
use crate::{
    Brush, Channel, Lighting, MeshSurface, Preset, Quality, Sampling, Terrain, Tiling, Tool, Weather, Wind,
};

pub const SWARD_SAMPLING_BILINEAR: u32 = 0;
pub const SWARD_SAMPLING_MAIN_DIAGONAL: u32 = 1;
pub const SWARD_SAMPLING_ANTI_DIAGONAL: u32 = 2;

pub const SWARD_TOOL_ADD: u32 = 0;
pub const SWARD_TOOL_REMOVE: u32 = 1;
pub const SWARD_TOOL_CUT: u32 = 2;
pub const SWARD_TOOL_GROW: u32 = 3;
pub const SWARD_TOOL_COLOR: u32 = 4;
pub const SWARD_TOOL_SPECIES: u32 = 5;
pub const SWARD_TOOL_SOW: u32 = 6;
pub const SWARD_TOOL_WEED: u32 = 7;

pub const SWARD_CHANNEL_RED: u32 = 0;
pub const SWARD_CHANNEL_GREEN: u32 = 1;
pub const SWARD_CHANNEL_BLUE: u32 = 2;
pub const SWARD_CHANNEL_ALPHA: u32 = 3;
pub const SWARD_CHANNEL_NONE: u32 = 4;

pub const SWARD_PRESET_LOW: u32 = 0;
pub const SWARD_PRESET_MEDIUM: u32 = 1;
pub const SWARD_PRESET_HIGH: u32 = 2;
pub const SWARD_PRESET_ULTRA: u32 = 3;

const SAMPLINGS: [(u32, Sampling); 3] = [
    (SWARD_SAMPLING_BILINEAR, Sampling::Bilinear),
    (SWARD_SAMPLING_MAIN_DIAGONAL, Sampling::MainDiagonal),
    (SWARD_SAMPLING_ANTI_DIAGONAL, Sampling::AntiDiagonal),
];
const TOOLS: [(u32, Tool); 8] = [
    (SWARD_TOOL_ADD, Tool::Add),
    (SWARD_TOOL_REMOVE, Tool::Remove),
    (SWARD_TOOL_CUT, Tool::Cut),
    (SWARD_TOOL_GROW, Tool::Grow),
    (SWARD_TOOL_COLOR, Tool::Color),
    (SWARD_TOOL_SPECIES, Tool::Species),
    (SWARD_TOOL_SOW, Tool::Sow),
    (SWARD_TOOL_WEED, Tool::Weed),
];
pub(super) const CHANNELS: [(u32, Option<Channel>); 5] = [
    (SWARD_CHANNEL_RED, Some(Channel::Red)),
    (SWARD_CHANNEL_GREEN, Some(Channel::Green)),
    (SWARD_CHANNEL_BLUE, Some(Channel::Blue)),
    (SWARD_CHANNEL_ALPHA, Some(Channel::Alpha)),
    (SWARD_CHANNEL_NONE, None),
];
const PRESETS: [(u32, Preset); 4] = [
    (SWARD_PRESET_LOW, Preset::Low),
    (SWARD_PRESET_MEDIUM, Preset::Medium),
    (SWARD_PRESET_HIGH, Preset::High),
    (SWARD_PRESET_ULTRA, Preset::Ultra),
];

/// Converts both ways. Every field of both structs must be named, so neither can gain one alone.
macro_rules! mirror {
    (
        $c_type:ident [$($last:ident),*], $rust_type:ident, |$c:ident, $rust:ident|
        same: [$($same:ident),*],
        to_rust: { $($to_rust:tt)* },
        to_c: { $($to_c:tt)* },
    ) => {
        sized! { $c_type[$($last),*] = Self::borrowing(&$rust_type::default()); }

        impl $c_type {
            /// Its pointers are into `rust`.
            pub(super) fn borrowing($rust: &$rust_type) -> Self {
                Self { struct_size: size_of::<Self>() as u32, $($same: $rust.$same,)* $($to_c)* }
            }

            pub(super) unsafe fn to_rust(self) -> Outcome<$rust_type> {
                let $c = self;
                Ok($rust_type { $($same: $c.$same,)* $($to_rust)* })
            }
        }
    };
}
pub(super) use mirror;

/// A rectangle in the field's XZ plane, centered on its origin.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardTerrain {
    pub struct_size: u32,
    /// Its extent along X and Z, each from 0.01 to 1,000,000 metres.
    pub size: [f32; 2],
    /// The heights of the heightmap's values 0 and 1, in metres.
    pub height_range: [f32; 2],
    /// The shape of the ground between the heightmap's samples.
    /// One of SWARD_SAMPLING_*.
    pub sampling: u32,
    /// The least and greatest slope on which grass grows, in degrees.
    pub slope: [f32; 2],
    /// The least and greatest height at which grass grows, in metres.
    pub altitude: [f32; 2],
    /// The side of the square patches that are culled together, in metres. Smaller ones suit dense
    /// turf seen from close by, and larger ones a long range. Changing it moves every blade.
    pub patch_size: f32,
    /// Heights on a grid whose outermost samples lie on the terrain's edges. Without one, the ground
    /// is flat, at the height of the value 0.
    pub heightmap: *const SwardMap,
    /// Multiplies the density of every species, clamped to 0..1. Its texels tile the terrain.
    pub density_map: *const SwardMap,
    /// Multiplies the height of every species, clamped to 0..2. Its texels tile the terrain.
    pub stature_map: *const SwardMap,
    /// Replaces each species' middle colour, by as much as its alpha says. Root and tip follow in
    /// proportion. Its texels tile the terrain.
    pub color_map: *const SwardTexture,
    /// Above 0, the terrain is streamed in tiles of this side, in metres, in place of `size` and all whole maps.
    /// Tile (x, z) spans from x to x + 1 times this along X, and likewise along Z.
    pub tile_size: f32,
    /// How many tiles may be resident, up to 16,384.
    pub tile_capacity: u32,
    /// The samples along a side of a tile's heightmap. Neighbours share those on their edge.
    pub tile_height_samples: u32,
    /// The texels along a side of each of its other maps. Neighbours share none.
    pub tile_map_texels: u32,
    /// Whether tiles have each of these maps.
    pub tiles_have_density: u32,
    pub tiles_have_stature: u32,
    pub tiles_have_color: u32,
    /// Each that is above 0 adds one to the next member.
    pub tile_mean_weights: [f32; 8],
    /// Room for so many weight maps in a tile. Those that are all black or all white take none, and species that stay apart
    /// there share one.
    pub tile_weight_layers: u32,
    pub reserved: u32,
}

fn tiling_of(terrain: &Terrain) -> Tiling {
    terrain.tiles.clone().unwrap_or(Tiling { size: 0.0, ..Tiling::default() })
}

mirror! {
    SwardTerrain[color_map, tile_mean_weights], Terrain, |c, rust|
    same: [size, height_range, slope, altitude, patch_size],
    to_rust: {
        sampling: choice(&SAMPLINGS, c.sampling, "sampling")?,
        heightmap: unsafe { c.heightmap.as_ref() }.cloned(),
        density_map: unsafe { c.density_map.as_ref() }.cloned(),
        stature_map: unsafe { c.stature_map.as_ref() }.cloned(),
        color_map: unsafe { c.color_map.as_ref() }.cloned(),
        tiles: (c.tile_size != 0.0).then_some(Tiling {
            size: c.tile_size,
            capacity: c.tile_capacity,
            height_samples: c.tile_height_samples,
            map_texels: c.tile_map_texels,
            has_density: c.tiles_have_density != 0,
            has_stature: c.tiles_have_stature != 0,
            has_color: c.tiles_have_color != 0,
            weight_layers: c.tile_weight_layers.saturating_add(c.tile_mean_weights.iter().map(|&mean| u32::from(mean > 0.0)).sum()),
        }),
    },
    to_c: {
        tile_size: tiling_of(rust).size,
        tile_capacity: tiling_of(rust).capacity,
        tile_height_samples: tiling_of(rust).height_samples,
        tile_map_texels: tiling_of(rust).map_texels,
        tiles_have_density: tiling_of(rust).has_density.into(),
        tiles_have_stature: tiling_of(rust).has_stature.into(),
        tiles_have_color: tiling_of(rust).has_color.into(),
        tile_mean_weights: [0.0; 8],
        tile_weight_layers: tiling_of(rust).weight_layers,
        reserved: 0,
        sampling: constant(&SAMPLINGS, rust.sampling),
        heightmap: borrowed(rust.heightmap.as_ref()),
        density_map: borrowed(rust.density_map.as_ref()),
        stature_map: borrowed(rust.stature_map.as_ref()),
        color_map: borrowed(rust.color_map.as_ref()),
    },
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_terrain_defaults(out: *mut SwardTerrain) -> SwardResult {
    guard(|| unsafe { SwardTerrain::defaults().write(out) })
}

/// A mesh that grass grows all over.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardMeshSurface {
    pub struct_size: u32,
    /// Which way grass grows: 0 is along the normal, and 1 is straight up in the world.
    pub upright: f32,
    /// The size of the clusters of triangles that are culled together, in the mesh's units. Changing
    /// it moves every blade.
    pub patch_size: f32,
    /// Multiplies the density of every species, clamped to 0..1.
    pub density_map: *const SwardMap,
    /// Replaces each species' middle colour, by as much as its alpha says.
    pub color_map: *const SwardTexture,
    pub mesh: *const SwardMesh,
    /// The SWARD_CHANNEL_* of the vertex colours that multiplies the density.
    pub vertex_mask: u32,
    /// What sward_field_paint has painted on it: NULL, or as sward_field_get gives it.
    pub paint: *const SwardMeshPaint,
    /// The least and greatest slope on which grass grows, in degrees from the field's own up.
    pub slope: [f32; 2],
}

mirror! {
    SwardMeshSurface[vertex_mask, paint], MeshSurface, |c, rust|
    same: [upright, patch_size, slope],
    to_rust: {
        density_map: unsafe { c.density_map.as_ref() }.cloned(),
        color_map: unsafe { c.color_map.as_ref() }.cloned(),
        mesh: unsafe { given(c.mesh, "mesh") }?.clone(),
        vertex_mask: choice(&CHANNELS, c.vertex_mask, "vertex_mask")?,
        paint: unsafe { c.paint.as_ref() }.cloned(),
    },
    to_c: {
        density_map: borrowed(rust.density_map.as_ref()),
        color_map: borrowed(rust.color_map.as_ref()),
        mesh: borrowed(Some(&rust.mesh).filter(|mesh| !mesh.triangles().is_empty())),
        vertex_mask: constant(&CHANNELS, rust.vertex_mask),
        paint: borrowed(rust.paint.as_ref()),
    },
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_mesh_surface_defaults(out: *mut SwardMeshSurface) -> SwardResult {
    guard(|| unsafe { SwardMeshSurface::defaults().write(out) })
}

/// One wind in world space, which every field shares.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardWind {
    pub struct_size: u32,
    /// Where it blows to, in degrees from east (+X) toward south (+Z).
    pub direction: f32,
    /// How fast gusts cross the ground, in metres a second.
    pub speed: f32,
    /// How hard it pushes: 0 is still, 1 is a fresh breeze and 4 lays grass flat.
    pub strength: f32,
    /// How much gusts differ from lulls.
    pub gustiness: f32,
    /// The distance from one gust front to the next, in metres.
    pub gust_length: f32,
    /// How much each blade shakes by itself.
    pub flutter: f32,
    /// A push to add, tiled over the world: red along +X and green along +Z, with 128 for none.
    pub map: *const SwardTexture,
    /// The side of one tile of the map, in metres.
    pub map_size: f32,
    /// How fast the map moves along X and Z, each from -100 to 100 metres a second.
    pub map_scroll: [f32; 2],
    /// The push of the map's value 255, as a share of strength.
    pub map_strength: f32,
}

mirror! {
    SwardWind[map_strength], Wind, |c, rust|
    same: [
        direction, speed, strength, gustiness, gust_length, flutter, map_size, map_scroll, map_strength
    ],
    to_rust: {
        map: unsafe { c.map.as_ref() }.cloned(),
    },
    to_c: {
        map: borrowed(rust.map.as_ref()),
    },
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_wind_defaults(out: *mut SwardWind) -> SwardResult {
    guard(|| unsafe { SwardWind::defaults().write(out) })
}

/// The sun, the ambient light and the fog of the built-in lighting.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardLighting {
    pub struct_size: u32,
    /// The direction to the sun, in world space, of any length but zero.
    pub to_sun: [f32; 3],
    /// The sun's light.
    pub sun_color: [f32; 3],
    /// The ambient light from above.
    pub sky_color: [f32; 3],
    /// The ambient light from below.
    pub ground_color: [f32; 3],
    /// The colour of deep fog.
    pub fog_color: [f32; 3],
    /// The share of the light that fog takes in a metre.
    pub fog_density: f32,
    /// How much of the sun's light the fog adds toward the sun.
    pub fog_glow: f32,
    /// How much of the sun's light the shadows of clouds take. They drift with the wind.
    pub cloud_shadows: f32,
    /// The size of those shadows, in metres.
    pub cloud_size: f32,
}

mirror! {
    SwardLighting[cloud_size], Lighting, |c, rust|
    same: [
        to_sun, sun_color, sky_color, ground_color, fog_color, fog_density, fog_glow, cloud_shadows,
        cloud_size
    ],
    to_rust: {},
    to_c: {},
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_lighting_defaults(out: *mut SwardLighting) -> SwardResult {
    guard(|| unsafe { SwardLighting::defaults().write(out) })
}

/// What the weather and the season do to every plant. Each is from 0, the default, to 1.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardWeather {
    pub struct_size: u32,
    /// Wet plants are darker and glossier, and hang lower.
    pub wetness: f32,
    /// Snow lies on what faces up and between the plants, and weighs them down.
    pub snow: f32,
    /// Turns each species toward its dry colour.
    pub autumn: f32,
}

mirror! {
    SwardWeather[], Weather, |c, rust|
    same: [wetness, snow, autumn],
    to_rust: {},
    to_c: {},
}

/// How much grass is drawn.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardQuality {
    pub struct_size: u32,
    /// The distance at which the last blade has sunk into the ground, in metres. A long lens extends it.
    pub range: f32,
    /// How many of the far blades are kept. The ground stands in for the rest.
    pub detail: f32,
    /// The heights on screen, in pixels, below which a species' tallest blade has one segment and
    /// below which it has at most three. Above both it has five or more.
    pub lod_pixels: [f32; 2],
    /// The distance from the camera within which blades cast shadows, in metres.
    pub shadow_range: f32,
    /// No plant comes nearer the eye than this, in metres.
    pub eye_clearance: f32,
}

mirror! {
    SwardQuality[shadow_range], Quality, |c, rust|
    same: [range, detail, lod_pixels, shadow_range, eye_clearance],
    to_rust: {},
    to_c: {},
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_quality_defaults(out: *mut SwardQuality) -> SwardResult {
    guard(|| unsafe { SwardQuality::defaults().write(out) })
}

/// One dab of paint.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardBrush {
    pub struct_size: u32,
    /// What it does.
    /// One of SWARD_TOOL_*.
    pub tool: u32,
    /// Its radius, in the field's units.
    pub radius: f32,
    /// The share of the radius over which it fades out.
    pub falloff: f32,
    /// How much of the way to its goal one dab goes, in its middle.
    pub strength: f32,
    /// It leaves alone what is steeper than this, in degrees from the field's Y.
    pub max_slope: f32,
    /// The linear colour that it paints.
    pub color: [f32; 3],
    /// The index of the species that it paints.
    pub species: u32,
}

mirror! {
    SwardBrush[species], Brush, |c, rust|
    same: [radius, falloff, strength, max_slope, color, species],
    to_rust: {
        tool: choice(&TOOLS, c.tool, "tool")?,
    },
    to_c: {
        tool: constant(&TOOLS, rust.tool),
    },
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_brush_defaults(out: *mut SwardBrush) -> SwardResult {
    guard(|| unsafe { SwardBrush::defaults().write(out) })
}

/// Fills in the quality of one of SWARD_PRESET_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_quality_preset(preset: u32, out: *mut SwardQuality) -> SwardResult {
    guard(|| unsafe { SwardQuality::borrowing(&choice(&PRESETS, preset, "preset")?.into()).write(out) })
}
