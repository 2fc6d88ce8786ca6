//! The structs that Rust and GLSL share, under their GLSL names less any `Sward`. The GLSL explains their
//! members, and a test holds each against the compiled SPIR-V.

use bytemuck::{Pod, Zeroable};

use crate::constants::{
    COUNTERS, LISTS, LODS, MAPPINGS, MAX_BATCHES, MAX_SHADOW_MAPS, MAX_SPECIES, MOST_FITTED,
    PYRAMID_MAX_LEVELS, RINGS, TIERS,
};

/// A struct's size, and its members' names, offsets and sizes.
#[cfg(test)]
pub type Layout = (usize, Vec<(&'static str, usize, usize)>);

macro_rules! shared_structs {
    ($(struct $name:ident { $($field:ident: $kind:ty,)* })*) => {
        $(
            #[repr(C)]
            #[derive(Clone, Copy, Pod, Zeroable)]
            pub struct $name { $(pub $field: $kind,)* }
        )*

        #[cfg(test)]
        pub fn layouts() -> Vec<(&'static str, Layout)> {
            vec![$((
                stringify!($name),
                (size_of::<$name>(), vec![$((stringify!($field), std::mem::offset_of!($name, $field), size_of::<$kind>())),*]),
            )),*, ("Species", Species::layout()), ("Habit", Habit::layout())]
        }
    };
}

type Mat4 = [f32; 16];
type Vec2 = [f32; 2];
type Vec3 = [f32; 3];
type Vec4 = [f32; 4];

include!(concat!(env!("OUT_DIR"), "/species.rs"));

shared_structs! {
    struct Wind {
        front_weights: Vec4,
        push: Vec2,
        gust_origin: Vec2,
        eddy_origin: Vec2,
        map_origin: Vec2,
        gust_scale: f32,
        eddy_scale: f32,
        map_scale: f32,
        map_strength: f32,
        gustiness: f32,
        flutter: f32,
        flutter_phase: f32,
        old_layers: u32,
    }

    struct Lighting {
        to_sun: Vec3,
        fog_density: f32,
        sun_color: Vec3,
        cloud_shadows: f32,
        sky_color: Vec3,
        cloud_scale: f32,
        ground_color: Vec3,
        scattering: f32,
        fog_color: Vec3,
        fog_glow: f32,
        cloud_origin: Vec2,
        glare: f32,
        glow_scale: f32,
        old_cloud: Vec4,
    }

    struct ShadowMap {
        from_anchor: Mat4,
        area: Vec4,
        depths: Vec2,
        texel_metres: f32,
        share_per_metre: f32,
    }

    struct Shadows {
        maps: [ShadowMap; MAX_SHADOW_MAPS as usize],
        texel: Vec2,
        cascades: u32,
        is_atlas: u32,
    }

    struct View {
        drawn_clip_from_anchor: [Mat4; 2],
        anchor_from_fragment: [Mat4; 2],
        clip_from_anchor: Mat4,
        second_clip_from_anchor: Mat4,
        steady_clip_from_anchor: Mat4,
        steady_clip_from_anchor_before: Mat4,
        planes: [Vec4; 12],
        shaded_planes: [Vec4; 4],
        old_layers: [Vec4; 6],
        pyramid_levels: [[u32; 4]; PYRAMID_MAX_LEVELS as usize],
        viewport: Vec4,
        viewer: Vec4,
        to_light: Vec3,
        handedness: f32,
        east: Vec3,
        elapsed: f32,
        up: Vec3,
        play_ms: u32,
        south: Vec3,
        interactor_count: u32,
        eye: Vec3,
        root_step: f32,
        pixel_metres: Vec2,
        nearness: Vec2,
        lod_pixels: Vec2,
        range: f32,
        detail: f32,
        shadow_range: f32,
        is_shadow: u32,
        stages: u32,
        budget: u32,
        bucket_count: u32,
        pyramid_level_count: u32,
        first_histogram_word: u32,
        first_cursor_word: u32,
        first_chunk_word: u32,
        eye_clearance: f32,
        is_drawn_in_perspective: u32,
        trail_directory_bits: u32,
        light_is_near: f32,
        second_pyramid_texel: u32,
        light_count: u32,
        has_clearings: u32,
        map_texel_metres: f32,
        source_count: u32,
        has_cuts: u32,
        cut_level: u32,
        cut_directory_bits: u32,
        first_clearing_word: u32,
        clearing_cells_per_octave: f32,
        clearings_before: u32,
        has_trails: u32,
        motion_offset: u32,
        shadow_fade: f32,
        first_part_word: u32,
        viewpoint: Vec3,
        thrift: f32,
        small_lights: [u32; 4],
        weather: Vec3,
        unused_too: f32,
        nudges: [Vec4; MOST_FITTED as usize / 4],
        wind: Wind,
        wind_before: Wind,
        lighting: Lighting,
        shadows: Shadows,
    }

    struct Placement {
        anchor_from_local: Mat4,
        local_from_anchor: Mat4,
        before_from_now: Mat4,
        origin_patch: [i32; 2],
        first_patch: [i32; 2],
        patch_counts: [u32; 2],
        origin_height_texel: [i32; 2],
        origin_height_fraction: Vec2,
        origin_in_tile: Vec2,
        origin_noise: Vec2,
        first_batch: u32,
        first_patch_word: u32,
        edges: Vec4,
        origin_uvs: [Vec4; MAPPINGS as usize],
        origin_tile: [i32; 2],
        area_scale: f32,
        cut_layers: u32,
        shown: [u32; 2],
        shown_batches: [u32; 2],
        ground_grid: Vec4,
        ground_eye: Vec4,
        mark_scale: Vec3,
        mark_tag: u32,
        origin_page: [i32; 2],
        origin_in_page: Vec2,
    }

    struct Mapping {
        channels: Vec4,
        limits: Vec4,
        scale: Vec2,
        unused: Vec2,
    }

    struct Tiling {
        per_metre: f32,
        across: u32,
        height_cells: i32,
        map_texels: i32,
        bounds_cells: i32,
        cells_per_metre: f32,
        directory_bits: u32,
        planes: i32,
        density_plane: i32,
        stature_plane: i32,
        has_color: u32,
        painted_maps: u32,
    }

    struct Field {
        species: [Species; MAX_SPECIES as usize],
        mappings: [Mapping; MAPPINGS as usize],
        tiling: Tiling,
        body_sums: Vec4,
        top_sums: Vec4,
        unnumbered: [u32; 2],
        listed: [u32; 2],
        height_texels_per_metre: Vec2,
        height_mapping: Vec2,
        altitude: Vec2,
        normal_y: Vec2,
        patch_size: f32,
        noise_per_metre: f32,
        weight_plane: i32,
        sampling: u32,
        bounds_shift: u32,
        blades_per_patch: f32,
        flatten: Vec2,
        surface: u32,
        upright: f32,
        max_stature: f32,
        shell_quads: u32,
        has_host_heights: u32,
        stays_above: u32,
        unused: f32,
        has_limits: u32,
        numbers_channel: i32,
        has_splats: u32,
        paint_per_unit: f32,
        host_paints: f32,
    }

    struct Habits {
        sward_habits: [Habit; MAX_SPECIES as usize],
        sward_numbered: [[u32; 4]; 128],
    }

    struct Interactor {
        start: Vec3,
        radius: f32,
        end: Vec3,
        strength: f32,
        velocity: Vec3,
        unused: f32,
        over_ground: Vec3,
        unused_too: f32,
    }

    struct Trampling {
        clock_ms: u32,
    }

    struct PressedPage {
        slot: u32,
        is_new: u32,
        first: u32,
        count: u32,
    }

    struct Stroke {
        start: Vec3,
        radius: f32,
        end: Vec3,
        strength: f32,
        velocity: Vec3,
        seconds: f32,
        up: Vec3,
        age: f32,
        across: Vec3,
        height: f32,
        down: Vec3,
        recovery: f32,
    }

    struct Generation {
        batch: u32,
        species: u32,
    }

    struct Record {
        shape: [u32; 4],
        look: [u32; 4],
    }

    struct Counters {
        low: [u32; COUNTERS as usize],
        high: [u32; COUNTERS as usize],
        drawn_by_lod: [u32; LODS as usize],
        generated: u32,
        wanted: u32,
    }

    struct Scratch {
        counters: Counters,
        overflowed_rings: u32,
        open_rings: u32,
        budget_is_tight: u32,
        budget_used: [f32; RINGS as usize],
        words: [u32; 0],
    }

    struct Draw {
        index_count: u32,
        instance_count: u32,
        first_index: u32,
        vertex_offset: i32,
        first_instance: u32,
    }

    struct Batch {
        groups: [u32; 3],
        draw_counts: [u32; TIERS as usize],
        draws: [Draw; 2 * LISTS as usize],
    }

    struct Reduction {
        last_pixel: [i32; 2],
        first_level: u32,
        nearness_sign: f32,
        first_texel: u32,
    }

    struct Shapes {
        first_index: [u32; LISTS as usize],
        indices_per_blade: [u32; LISTS as usize],
        tier_lists: [u32; TIERS as usize + 1],
        place_bits: u32,
        first_part: u32,
        parts: u32,
        variants: u32,
    }

    struct Commands {
        batch_shapes: [Shapes; MAX_BATCHES as usize],
        batches: [Batch; 0],
    }
}
