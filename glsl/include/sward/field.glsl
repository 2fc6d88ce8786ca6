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
    uint painted_maps;  // a whole terrain keeps its pages of paint in the same images: a bit for each map that has any
};

layout(set = SWARD_FIELD_SET, binding = 0, std140) uniform SwardField {
    SwardSpecies species[SWARD_MAX_SPECIES];
    SwardMapping mappings[SWARD_MAPPINGS];
    SwardTiling tiling;
    vec2 height_texels_per_metre;
    vec2 height_mapping;    // metres = value * x + y
    vec2 altitude;
    vec2 normal_y;          // the slope limits, as least and greatest Y of the ground's normal
    float patch_size;
    float noise_per_metre;
    uint species_count;
    uint sampling;
    uint bounds_shift;      // a texel of sward_table covers 2^this patches a side
    float leaf_area;        // of all species that grow together
    vec2 flatten;           // how local Y shifts the noise, so that it varies on a wall too
    uint surface;
    float upright;
    float max_stature;      // what 1 in the stature map multiplies a height by
    uint shell_quads;       // along a side of a terrain's patch
    uint has_host_heights;
    uint stays_above;       // 1 if no part of a blade's axis goes below its root, along the field's Y
    float tallest;
    uint main_species;      // the one with the most leaf area
    float canopy_height;    // the mean length of its blades, by their area
    uint has_splats;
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

// The share of full density that a terrain's slope and altitude limits leave.
// Grass thins out just inside each limit, so that a limit draws no contour line.
float sward_within_limits(float height, float normal_y) {
    const float ALTITUDE_MARGIN = 0.5;
    const float NORMAL_MARGIN = 0.04;
    vec2 altitude = vec2(height - sward_field.altitude.x, sward_field.altitude.y - height);
    vec2 slope = vec2(normal_y - sward_field.normal_y.x, sward_field.normal_y.y - normal_y);
    // Near level ground the cosine barely changes, so the margin narrows with it.
    slope /= clamp(0.3 * (1.0 - sward_field.normal_y), 1e-5, NORMAL_MARGIN);
    vec2 inside = min(altitude / ALTITUDE_MARGIN, slope);
    return clamp(min(inside.x, inside.y), 0.0, 1.0);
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
