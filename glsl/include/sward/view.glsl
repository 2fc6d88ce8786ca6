// The view set: what one view of one frame knows. Define SWARD_VIEW_SET to move it.
//
// Positions are in anchor space: world space less a whole-metre point near the viewpoint, so that floats
// stay precise however far the eye is from the origin.
#ifndef SWARD_VIEW_GLSL
#define SWARD_VIEW_GLSL

#extension GL_EXT_samplerless_texture_functions : require

#include "constants.glsl"

#ifndef SWARD_VIEW_SET
#define SWARD_VIEW_SET 0
#endif

struct SwardWind {
    vec4 front_weights;  // how much of each orientation of gust front is in the mix
    vec2 push;           // direction times strength, east and south
    vec2 gust_origin;    // texture coordinates of the anchor, for each scrolling layer
    vec2 eddy_origin;
    vec2 map_origin;
    float gust_scale;    // texture coordinates per metre
    float eddy_scale;
    float map_scale;
    float map_strength;
    float gustiness;
    float flutter;
    float flutter_phase;  // 0..1
    uint old_layers;      // 0, unless any is giving way to one of another size: then one more than their place in the view's list
};

struct SwardLighting {
    vec3 to_sun;
    float fog_density;
    vec3 sun_color;
    float cloud_shadows;
    vec3 sky_color;
    float cloud_scale;
    vec3 ground_color;
    float scattering;  // the share of the sun that translucent leaves pass on to each other
    vec3 fog_color;
    float fog_glow;
    vec2 cloud_origin;
    float glare;       // the most sunlight that a white leaf is likely to show
    float glow_scale;  // 1, or more under lighting that is on a larger scale than the default's
    vec4 old_cloud;    // as one of the view's old_layers
};

struct SwardShadowMap {
    mat4 from_anchor;       // to the image's texture coordinates and depth, before the division by w
    vec4 area;              // its center in those coordinates, and one over its size
    vec2 depths;            // likewise
    float texel_metres;     // where w is 1, as it is all over an orthographic map
    float share_per_metre;  // of its shorter side
};

struct SwardShadows {
    SwardShadowMap maps[SWARD_MAX_SHADOW_MAPS];  // the sun's cascades come first
    vec2 texel;                                  // in texture coordinates
    uint cascades;
    uint is_atlas;
};

layout(set = SWARD_VIEW_SET, binding = 0, std140) uniform SwardView {
    mat4 drawn_clip_from_anchor[2];  // for each eye
    mat4 anchor_from_fragment[2];    // see sward_fragment_position()
    mat4 clip_from_anchor;           // the one that culls, which a frozen camera keeps apart
    mat4 second_clip_from_anchor;    // the same for the second eye
    mat4 steady_clip_from_anchor;    // without jitter, now and a frame ago
    mat4 steady_clip_from_anchor_before;
    vec4 planes[12];                 // six for each eye, in metres; the same twice with one
    vec4 shaded_planes[4];           // in a cascade's view: how tall a plant must be to shade what the camera sees, negated
    vec4 old_layers[6];              // the origin, the scale and the share of the gusts, the eddies and the map; now and a frame ago
    uvec4 pyramid_levels[SWARD_PYRAMID_MAX_LEVELS];  // width, height, first texel
    vec4 viewport;          // pixels = ndc * xy + zw
    vec4 viewer;            // the eye (w = 1), or the direction to it if orthographic (w = 0)
    vec3 to_light;          // in a shadow view: the direction, or with light_is_near the position
    float handedness;       // -1 if east, up and south are a left-handed set
    vec3 east;              // the world's axes
    float elapsed;          // seconds since the last frame
    vec3 up;
    uint play_ms;           // the clock of cuts and trails
    vec3 south;
    uint interactor_count;
    vec3 eye;               // the camera's, in a shadow view too
    float root_step;        // metres per unit of a packed root
    vec2 pixel_metres;      // a pixel of the camera spans x * distance + y metres
    vec2 nearness;          // larger is nearer: ndc depth * x + y
    vec2 lod_pixels;
    float range;
    float detail;
    float shadow_range;
    uint is_shadow;
    uint stages;
    uint budget;
    uint bucket_count;
    uint pyramid_level_count;
    uint first_histogram_word;
    uint first_cursor_word;
    uint first_chunk_word;
    float eye_clearance;
    uint is_drawn_in_perspective;
    uint trail_directory_bits;
    float light_is_near;
    uint second_pyramid_texel;  // where the second eye's pyramid starts
    uint light_count;
    uint has_clearings;
    float map_texel_metres;     // in a cascade's view
    uint source_count;
    uint has_cuts;
    uint cut_level;             // the coarsest at which there may be pages
    uint cut_directory_bits;
    uint first_clearing_word;
    float clearing_cells_per_octave;
    uint clearings_before;      // the texels from a clearing to the same a frame ago
    uint has_trails;
    uint motion_offset;         // from a blade's record to that of a frame ago; 0 if there is none
    float shadow_fade;          // one over the metres in which casters fade, at the end of their range
    uint first_part_word;
    vec3 viewpoint;             // distances count from here: the eye, or for an orthographic camera a point before what it shows
    float thrift;               // the share of the blades that the budget allows
    uvec4 small_lights;         // a bit for each light that could fall between a blade's corners
    vec3 weather;               // wetness, snow and autumn
    float unused_too;
    vec4 nudges[SWARD_MOST_FITTED / 4u];  // see fitted.glsl
    SwardWind wind;
    SwardWind wind_before;
    SwardLighting lighting;
    SwardShadows shadows;
} sward_view;

// One field as this view sees it. Local space is the field's own, with its origin moved to the corner
// of a patch near the eye.
layout(set = SWARD_VIEW_SET, binding = 1, std140) uniform SwardPlacement {
    mat4 anchor_from_local;
    mat4 local_from_anchor;
    mat4 before_from_now;   // where a point of the field was a frame ago
    ivec2 origin_patch;
    ivec2 first_patch;      // the window of patches that may be in range
    uvec2 patch_counts;
    ivec2 origin_height_texel;
    vec2 origin_height_fraction;
    vec2 origin_in_tile;    // in shares of a tile's side
    vec2 origin_noise;
    uint first_batch;
    uint first_patch_word;
    vec4 edges;             // the field's least and greatest local XZ
    vec4 origin_uvs[SWARD_MAPPINGS];  // in xy
    ivec2 origin_tile;      // from whose corner a tiled terrain's origin_height_texel is counted
    float area_scale;       // the most by which the field's transform enlarges an area
    uint cut_layers;
    uvec2 shown;            // the species that may be in view, and their batches
    uvec2 shown_batches;
    vec4 ground_grid;       // for a terrain's far ground: the local XZ of cell (0, 0), and the size of a cell
    vec4 ground_eye;        // the viewpoint's place along and above that grid, in cells; and how much the first two count
    vec3 mark_scale;        // from local space to that of its cuts and trails
    uint mark_tag;
    ivec2 origin_page;      // of those
    vec2 origin_in_page;    // in samples
} sward_placement;

// A host may have as few as 16 samplers, so the images share these two.
layout(set = SWARD_VIEW_SET, binding = 13) uniform sampler sward_repeating;
layout(set = SWARD_VIEW_SET, binding = 14) uniform sampler sward_clamping;

// What moves blades, in halves so that it moves them smoothly. Layer 0 has gust fronts at four
// orientations and layer 1 four kinds of blotch, in about -1..1.
layout(set = SWARD_VIEW_SET, binding = 2) uniform texture2DArray sward_noise_image;
#define sward_noise sampler2DArray(sward_noise_image, sward_repeating)
layout(set = SWARD_VIEW_SET, binding = 3) uniform texture2D sward_wind_image;
#define sward_wind_map sampler2D(sward_wind_image, sward_repeating)

// What only colours them, in bytes. Layer 0 has the blotches again, layer 1 the dots of shell grass, and
// layer 2 tufts.
layout(set = SWARD_VIEW_SET, binding = 12) uniform texture2DArray sward_pattern_image;
#define sward_patterns sampler2DArray(sward_pattern_image, sward_repeating)

vec4 sward_blotches(vec2 uv) {
    return (textureLod(sward_patterns, vec3(uv, 0.0), 0.0) - 0.5) * SWARD_BLOTCH_SPAN;
}

bool sward_stage_is_on(uint stage) {
    return (sward_view.stages & stage) != 0u;
}

// From a position relative to the camera's eye, in world axes, to anchor space.
vec3 sward_anchored(vec3 from_eye) {
    return sward_view.eye + from_eye;
}

// Unlike normalize(), gives a finite result for a zero vector.
vec3 sward_unit(vec3 v) {
    return v * inversesqrt(max(dot(v, v), 1e-20));
}

// A vector's parts along east and south.
vec2 sward_level(vec3 v) {
    return vec2(dot(v, sward_view.east), dot(v, sward_view.south));
}

vec3 sward_from_level(vec2 v) {
    return sward_view.east * v.x + sward_view.south * v.y;
}

vec3 sward_to_viewer(vec3 position) {
    return sward_unit(sward_view.viewer.xyz - position * sward_view.viewer.w);
}

// What a plant that turns to its view faces: the viewer, or in a shadow view the light.
vec3 sward_to_view(vec3 position, vec3 to_viewer) {
    return sward_view.is_shadow != 0u ? sward_unit(sward_view.to_light - position * sward_view.light_is_near) : to_viewer;
}

float sward_pixel_metres(float eye_distance) {
    return max(sward_view.pixel_metres.x * eye_distance + sward_view.pixel_metres.y, 1e-6);
}

#endif
