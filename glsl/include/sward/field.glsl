// The field set: what grows on one field, and its maps. Define SWARD_FIELD_SET to move it.
#ifndef SWARD_FIELD_GLSL
#define SWARD_FIELD_GLSL

#include "species.glsl"
#include "variants.glsl"
#include "view.glsl"

#ifndef SWARD_FIELD_SET
#define SWARD_FIELD_SET 1
#endif

// How an image lies on the field.
struct SwardMapping {
    vec4 channels;  // what its channels count for, where it gives one number
    vec4 limits;    // the least and greatest texture coordinates: half a texel inside it, unless it repeats
    vec2 scale;     // texture coordinates for each metre of a terrain, or for each of a mesh's own
    vec2 unused;
};

// A terrain's tiles are kept in sheets, each with so many a side. A sheet has a layer for each plane of masks.
struct SwardTiling {
    float per_metre;  // 0 if the terrain has none
    uint across;
    int height_cells;
    int map_texels;
    int bounds_cells;
    float cells_per_metre;
    uint directory_bits;
    int planes;
    int density_plane;  // -1 for none
    int stature_plane;
    uint has_color;
    uint painted_maps;  // a whole terrain keeps its pages of paint in the same images: a bit for each of its own maps that has any
};

layout(set = SWARD_FIELD_SET, binding = 0, std140) uniform SwardField {
    SwardSpecies species[SWARD_MAX_SPECIES];
    SwardMapping mappings[SWARD_MAPPINGS];
    SwardTiling tiling;
    vec4 body_sums;         // the SwardSums of all its species
    vec4 top_sums;
    uvec2 unnumbered;       // a bit for each species that is not in the host's map of layer numbers
    uvec2 listed;
    vec2 height_texels_per_metre;
    vec2 height_mapping;    // metres = value * x + y
    vec2 altitude;
    vec2 normal_y;          // the slope limits, as least and greatest Y of the ground's normal
    float patch_size;
    float noise_per_metre;
    int weight_plane;       // the first in a sheet of tiles, or -1
    uint sampling;
    uint bounds_shift;      // a texel of sward_table covers 2^this patches a side
    float blades_per_patch; // of all species
    vec2 flatten;           // how local Y shifts the noise, so that it varies on a wall too
    uint surface;
    float upright;
    float max_stature;      // what 1 in the stature map multiplies a height by
    uint shell_quads;       // along a side of a terrain's patch
    uint has_host_heights;
    uint stays_above;       // 1 if no part of a blade's axis goes below its root, along the field's Y
    float unused;
    uint has_limits;        // whether any species has its own slope or altitude
    int numbers_channel;    // as a splat_channel, that of the host's layer numbers; or -1
    uint has_splats;        // how many images of weights the host has given
    float paint_per_unit;   // samples of a mesh's paint, or 0 if it has none
    float host_paints;      // 0 if Sward draws the far ground whatever the host does, and else 1
} sward_field;

layout(set = SWARD_FIELD_SET, binding = 1) uniform texture2D sward_heights;
// The bounds of a terrain or of its tiles, a mesh's clusters and triangles, or clusters of points.
layout(set = SWARD_FIELD_SET, binding = 2) uniform utexture2D sward_table;
layout(set = SWARD_FIELD_SET, binding = 3) uniform texture2D sward_density_map;
// The weight maps; or, since a terrain in tiles has none, the sheets of its heights.
layout(set = SWARD_FIELD_SET, binding = 4) uniform texture2DArray sward_layers;
layout(set = SWARD_FIELD_SET, binding = 5) uniform texture2D sward_color_map;
layout(set = SWARD_FIELD_SET, binding = 6) uniform texture2DArray sward_texture_images;
#define sward_textures sampler2DArray(sward_texture_images, sward_clamping)
layout(set = SWARD_FIELD_SET, binding = 7) uniform texture2D sward_stature_map;
layout(set = SWARD_FIELD_SET, binding = 8) uniform texture2D sward_first_splat;
layout(set = SWARD_FIELD_SET, binding = 9) uniform texture2D sward_second_splat;
layout(set = SWARD_FIELD_SET, binding = 10) uniform utexture2D sward_directory;
layout(set = SWARD_FIELD_SET, binding = 11) uniform texture2DArray sward_mask_atlas;
layout(set = SWARD_FIELD_SET, binding = 12) uniform texture2DArray sward_color_atlas;
// A bit for each species that may have weight in a block of its maps. For tiles every other layer has instead, in each tile's first
// row, a byte for each species: its plane of weights plus one. No stage has room for another sampled image.
layout(set = SWARD_FIELD_SET, binding = 13, rg32ui) readonly uniform uimage2DArray sward_presence;

layout(set = SWARD_FIELD_SET, binding = 14, std140) uniform SwardHabits {
    SwardHabit sward_habits[SWARD_MAX_SPECIES];
    uvec4 sward_numbered[128];  // the species that have each layer number, two numbers to an entry
};

// A set of species has a bit for each.
bool sward_is_among(uvec2 set, uint species) {
    return ((species < 32u ? set.x : set.y) >> (species & 31u) & 1u) != 0u;
}

// Takes the first out of a set that has any.
uint sward_take_first(inout uvec2 set) {
    uint species = set.x != 0u ? uint(findLSB(set.x)) : 32u + uint(findLSB(set.y));
    set &= set - uvec2(1u, set.x == 0u);
    return species;
}

// How many of a set come before this one.
uint sward_rank_in(uvec2 set, uint member) {
    uint below = (1u << (member & 31u)) - 1u;
    ivec2 counts = bitCount(set & (member < 32u ? uvec2(below, 0u) : uvec2(~0u, below)));
    return uint(counts.x + counts.y);
}

uint sward_count_of(uvec2 set) {
    return uint(bitCount(set.x) + bitCount(set.y));
}

// The place of a species' batch among the view's.
uint sward_batch_of(uint species) {
    return sward_placement.first_batch + sward_rank_in(sward_placement.shown_batches, sward_habits[species].batch);
}

// From the field's axes to the world's, with any scale.
mat3 sward_field_axes() {
    return mat3(sward_placement.anchor_from_local);
}

// A normal in the field's axes as a unit normal in the world's.
vec3 sward_field_normal(vec3 normal) {
    return sward_unit(normal * mat3(sward_placement.local_from_anchor));
}

vec3 sward_field_up() {
    return sward_placement.anchor_from_local[1].xyz;
}

// The share of full density that limits of altitude and slope leave.
// Grass thins out just inside each limit, so that a limit draws no contour line.
float sward_within(vec2 altitudes, vec2 normal_ys, float height, float normal_y) {
    const float ALTITUDE_MARGIN = 0.5;
    const float NORMAL_MARGIN = 0.04;
    vec2 altitude = vec2(height - altitudes.x, altitudes.y - height);
    vec2 slope = vec2(normal_y - normal_ys.x, normal_ys.y - normal_y);
    // Near level ground the cosine barely changes, so the margin narrows with it.
    slope /= clamp(0.3 * (1.0 - normal_ys), 1e-5, NORMAL_MARGIN);
    vec2 inside = min(altitude / ALTITUDE_MARGIN, slope);
    return clamp(min(inside.x, inside.y), 0.0, 1.0);
}

// A terrain's own.
float sward_within_limits(float height, float normal_y) {
    return sward_within(sward_field.altitude, sward_field.normal_y, height, normal_y);
}

// The point of the noise's plane that stands for a point of the field.
vec2 sward_flatten(vec3 local) {
    return local.xz + local.y * sward_field.flatten;
}

// How old the grass is here, 0..1: blotches of many sizes.
float sward_age(vec2 local) {
    vec2 uv = sward_placement.origin_noise + local * sward_field.noise_per_metre;
    float broad = sward_blotches(uv).x;
    float medium = sward_blotches(mat2(SWARD_AGE_MEDIUM, -SWARD_AGE_MEDIUM.y, SWARD_AGE_MEDIUM.x) * uv).w;
    float fine = sward_blotches(mat2(SWARD_AGE_FINE, -SWARD_AGE_FINE.y, SWARD_AGE_FINE.x) * uv).y;
    return smoothstep(-1.0, 1.0, dot(SWARD_AGE_PARTS, vec3(broad, medium, fine)));
}

#endif
