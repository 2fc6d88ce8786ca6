// How blades thin, widen and coarsen as they shrink on the camera's screen. The patch pass calls these
// with its nearest or farthest point, and the blade pass with the root, so each must be monotonic.
#ifndef THINNING_GLSL
#define THINNING_GLSL

#include "site.glsl"
#include "sward/canopy.glsl"

// The last blades of the kept prefix narrow to nothing over this share of it.
const float THINNING_FADE = 0.3;
// Widening adds at most this many pixels. Grass dense enough to need more is opaque without them.
const float MAX_ADDED_PIXELS = 3.0;
// Thinner blades than this break up into sparkle.
const float MIN_WIDTH_PIXELS = 1.0;
// Blades hide each other at a grazing angle, so fewer are kept then than from straight above.
const float GRAZING_SHARE = 0.54;
const float OVERHEAD_SHARE = 2.75;
const float MASS_SAVING = 0.6;

// The share of a species' blades to keep; above 1 where there is detail to spare. It keeps
// detail / sqrt(blade height in pixels) blades on each pixel-sized square of ground.
// `steepness` is the sine of the angle at which the viewer looks down. `sparseness` is 1, but for placed
// points: the species' nominal density over theirs.
float kept_share(uint species, float eye_distance, float steepness, float sparseness) {
    float pixels_per_metre = 1.0 / sward_pixel_metres(eye_distance);
    float kept = sward_view.detail * sward_field.species[species].thinning * pixels_per_metre * sqrt(pixels_per_metre);
    // Blades that are lit as a mass are the colour of the ground under them, and need not cover it.
    float mass = sward_mass(species, eye_distance);
    kept *= 1.0 - MASS_SAVING * mass * mass;
    kept *= sparseness * mix(GRAZING_SHARE, OVERHEAD_SHARE, steepness * steepness);
    bool is_shell = sward_field.species[species].is_turf != 0u;
    return sward_stage_is_on(SWARD_STAGE_DISTANCE) && !is_shell ? min(kept, 2.0) : 2.0;
}

// The share of its width that a blade has, by its place (0..1) in the patch's order.
float thinning_fade(float kept, float rank) {
    return clamp((kept - rank) / (THINNING_FADE * kept), 0.0, 1.0);
}

// How the blades that are kept make up for the rest.
struct Survivors {
    float widening;      // at which they have the area of all
    float pixel_metres;  // 0 without thinning
    float usual_size;    // see sprout_at()
};

Survivors survivors_of(uint species, float kept, float eye_distance) {
    // The mean of thinning_fade() over all ranks.
    float faded = max(1.0 - kept * (1.0 - THINNING_FADE), 0.0);
    float coverage = kept < 1.0 ? kept * (1.0 - 0.5 * THINNING_FADE) : 1.0 - faded * faded / (2.0 * THINNING_FADE * kept);
    float above_average = TALLEST_COME_FIRST ? 0.5 * (1.0 - coverage) : 0.0;

    Survivors survivors;
    survivors.widening = 1.0 / clamp(coverage * (1.0 + above_average * sward_field.species[species].area_by_rank), 1e-6, 1.0);
    survivors.pixel_metres = sward_pixel_metres(eye_distance) * float(sward_stage_is_on(SWARD_STAGE_DISTANCE));
    // Where they may not widen enough, one sees deeper into the shade than one would. They then keep the
    // lighter colour of tall blades.
    float widened_enough = min(coverage * (1.0 + MAX_ADDED_PIXELS * survivors.pixel_metres / sward_field.species[species].mean_width), 1.0);
    survivors.usual_size = 0.5 + above_average * widened_enough;
    return survivors;
}

float widened(float width, Survivors survivors) {
    return clamp(width * survivors.widening, MIN_WIDTH_PIXELS * survivors.pixel_metres, width + MAX_ADDED_PIXELS * survivors.pixel_metres);
}

// The greatest result of widened() within this distance.
float widest(uint species, float width_scale, float eye_distance) {
    return sward_field.species[species].width.y * sward_field.species[species].size.y * width_scale + MAX_ADDED_PIXELS * sward_pixel_metres(eye_distance);
}

// Where the blades of a species end in this view.
float end_distance(uint species) {
    if (sward_view.is_shadow != 0u && sward_field.species[species].is_turf != 0u) return 0.0;
    if (!sward_stage_is_on(SWARD_STAGE_DISTANCE)) return sward_view.is_shadow != 0u ? sward_view.shadow_range : 1e30;
    return min(sward_species_range(species), sward_view.is_shadow != 0u ? sward_view.shadow_range : 1e30);
}

// 0, 1 or 2, or on the way from one to the next.
float lod_at(uint species, float eye_distance) {
    // A blade starts to morph when it is this many times the size at which it switches.
    const float MORPH_FROM = 1.5;
    float height_pixels = sward_field.species[species].height.y / sward_pixel_metres(eye_distance);
    vec2 morphed = clamp((MORPH_FROM - height_pixels / sward_view.lod_pixels) / (MORPH_FROM - 1.0), 0.0, 1.0);
    // A caster is one step coarser than the blade on screen.
    float lod = morphed.x + mix(morphed.y, 1.0, sward_view.is_shadow != 0u);
    return lod * float(sward_stage_is_on(SWARD_STAGE_LOD));
}

#endif
