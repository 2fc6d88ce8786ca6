// How a species' leaf area is shared between the blades that are drawn and the ground that stands for the rest.
// The patch pass calls sward_kept_share() with its nearest point, so that must fall with distance and rise with steepness.
#ifndef SWARD_SURVIVORS_GLSL
#define SWARD_SURVIVORS_GLSL

#include "field.glsl"

// How far the blades of a species reach: to the view's range, or until the tallest is a pixel tall.
float sward_species_range(uint species) {
    float spare = sward_field.species[species].reach - sward_view.pixel_metres.y;
    float resolved = max(spare / max(sward_view.pixel_metres.x, 1e-9), 1e-3);
    // A shell costs the same however small its strands are, and stands in for ground that may be unlike it.
    bool is_shell = sward_field.species[species].is_turf != 0u;
    return min(is_shell ? 1e30 : resolved, min(sward_view.range, sward_field.species[species].range));
}

// Blades hide each other at a grazing angle, so fewer are kept then than from straight above.
const float SWARD_GRAZING_SHARE = 1.28;
const float SWARD_OVERHEAD_SHARE = 9.3;
// How fast blades thin as they shrink on screen. At 2, each pixel of ground would keep as many.
const float SWARD_THINNING_POWER = 1.45;
// Thinner blades than this, in pixels, sparkle as they move.
const float SWARD_LEAST_PIXELS = 0.64;
// The leaf area that a ray meets for each unit of leaf area that it crosses: level, and straight down.
const float SWARD_LEVEL_SECTION = 0.37;
const float SWARD_UPRIGHT_SECTION = 0.49;
// How fully widening makes up the lost cover, and the optical depth by which that is judged.
const float SWARD_WIDENING_POWER = 0.78;
const float SWARD_WIDENING_DEPTH = 1.69;
// How fast contrast falls as a blade is drawn wider than it needs, counted from no less than this many pixels.
const float SWARD_EVENING_POWER = 0.93;
const float SWARD_EVENING_FLOOR = 0.25;
// How fast the overhead share falls with scale, and how steep a view must be to get it.
const float SWARD_OVERHEAD_POWER = 0.58;
const float SWARD_SHARE_POWER = 2.64;

// The optical depth of a unit of leaf area, along a ray whose angle with the ground has this sine.
float sward_extinction(float sine) {
    return mix(SWARD_LEVEL_SECTION, SWARD_UPRIGHT_SECTION, sine * sine) / (sine + 0.01);
}

// The share of its height that a blade has left as it nears the end of its range.
float sward_range_stature(uint species, float eye_distance) {
    float to_range = clamp((1.0 - eye_distance / sward_species_range(species)) / SWARD_RANGE_FADE, 0.0, 1.0);
    return mix(step(eye_distance, sward_view.range + 2.0 * sward_field.patch_size), to_range, sward_stage_is_on(SWARD_STAGE_DISTANCE));
}

// The share of a species' blades to keep; above 1 where there is detail to spare. `steepness` is the sine of the angle
// at which the viewer looks down. `sparseness` is 1, but for placed points: the species' nominal density over theirs.
float sward_kept_share(uint species, float eye_distance, float steepness, float sparseness) {
    // The law turns about this scale, which 720 lines have at 20 m.
    const float PIVOT = 32.0;
    float kept = sward_view.detail * sward_field.species[species].thinning * pow(1.0 / (PIVOT * sward_pixel_metres(eye_distance)), SWARD_THINNING_POWER);
    kept *= sparseness * mix(SWARD_GRAZING_SHARE, max(SWARD_GRAZING_SHARE, SWARD_OVERHEAD_SHARE * min(pow(1.0 / (PIVOT * sward_pixel_metres(eye_distance)), SWARD_OVERHEAD_POWER), 1.0)), pow(max(steepness, 1e-4), SWARD_SHARE_POWER));
    bool is_turf = sward_field.species[species].is_turf != 0u;
    return sward_stage_is_on(SWARD_STAGE_DISTANCE) && !is_turf ? min(kept, 2.0) * sward_view.thrift : 2.0;
}

// The share of the leaf area that the kept blades have at their own width.
float sward_kept_area(uint species, float kept) {
    // The mean of the fade over all ranks.
    float fade = sward_field.species[species].fade;
    float faded = max(1.0 - kept * (1.0 - fade), 0.0);
    float count = kept < 1.0 ? kept * (1.0 - 0.5 * fade) : 1.0 - faded * faded / (2.0 * fade * kept);
    // Placed points are not in order of height, and no ground stands in for them.
    bool has_ground = sward_field.surface != SWARD_SURFACE_POINTS;
    return clamp(count * (1.0 + float(has_ground) * 0.5 * (1.0 - count) * sward_field.species[species].area_by_rank), 1e-6, 1.0);
}

// Widening adds no more to the mean blade: anything wider would look coarser than the blades in front of it.
float sward_most_added_pixels() {
    return sward_field.surface == SWARD_SURFACE_POINTS ? 3.0 : 1.0;
}

struct SwardSurvivors {
    float area;      // see sward_kept_area()
    float widening;
    float drawn;     // the share that they have as they are drawn
    float mass;      // 0 where blades are lit one by one, 1 where they are lit as a mass
};

// Blades that stand in for others must leave the picture's contrast as it was, as well as its tone. Where they
// hide the ground, the tallest at their own width are what one would see anyway. Where they do not, a share A of
// the area widened by 1 / sqrt(A) has the contrast of all, and the ground takes the rest of the tone.
SwardSurvivors sward_survivors(uint species, float kept, float eye_distance, float steepness) {
    bool has_ground = sward_field.surface != SWARD_SURFACE_POINTS;
    SwardSurvivors survivors;
    survivors.area = sward_kept_area(species, kept);

    float depth = SWARD_WIDENING_DEPTH * max(sward_field.leaf_area, 1e-2) * sward_extinction(steepness);
    float pixels = sward_field.species[species].mean_width / sward_pixel_metres(eye_distance);
    float needed = pow((1.0 - exp(-depth)) / max(1.0 - exp(-depth * survivors.area), 1e-6), has_ground ? SWARD_WIDENING_POWER : 1.0);
    // A lesser species widens little: it would stand out as specks.
    survivors.widening = clamp(max(min(needed, 1.0 + sward_most_added_pixels() / pixels), min(SWARD_LEAST_PIXELS / pixels, species == sward_field.main_species ? 1e9 : 2.5)), 1.0, 1.0 / survivors.area);

    float stature = sward_range_stature(species, eye_distance);
    // A blade that is drawn wider than it needs to be, or that falls between samples, has too much contrast.
    float contrast = pow(min(needed * pixels / max(survivors.widening * pixels, SWARD_EVENING_FLOOR), 1.0), SWARD_EVENING_POWER) * stature;
    // Blades must not show through taller grass that the ground stands in for, so they give way to the ground too.
    float missing = max(1.0 - 1.5 * min(kept * sward_field.species[species].overhang_kept, 1.0), 0.0);
    survivors.widening *= exp(-sward_field.species[species].overhang * missing * min(2.0 - kept, 1.0) * sward_extinction(steepness));
    survivors.drawn = survivors.area * survivors.widening * stature * stature;
    survivors.mass = sward_stage_is_on(SWARD_STAGE_BLEND) ? 1.0 - contrast : 0.0;
    return survivors;
}

SwardSurvivors sward_survivors_at(uint species, float eye_distance, float steepness) {
    return sward_survivors(species, sward_kept_share(species, eye_distance, steepness, 1.0), eye_distance, steepness);
}

#endif
