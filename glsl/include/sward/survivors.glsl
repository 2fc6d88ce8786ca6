// How a species' leaf area is shared between the blades that are drawn and the ground that stands for the rest.
// The patch pass calls sward_kept_share() and sward_unhidden_share() with its nearest point, so those must fall with distance and rise with steepness.
#ifndef SWARD_SURVIVORS_GLSL
#define SWARD_SURVIVORS_GLSL

#include "mix.glsl"

// How far the blades of a species reach: to the view's range, or until the tallest is a pixel tall.
float sward_species_range(uint species) {
    float spare = sward_field.species[species].reach - sward_view.pixel_metres.y;
    float resolved = max(spare / max(sward_view.pixel_metres.x, 1e-9), 1e-3);
    // A shell costs the same however small its strands are, and stands in for ground that may be unlike it.
    bool is_shell = sward_field.species[species].is_turf != 0u;
    return min(is_shell ? 1e30 : resolved, min(sward_view.range, sward_field.species[species].range));
}

// Thinner blades than this, in pixels, sparkle as they move.
const float SWARD_LEAST_PIXELS = 0.64;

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
// at which the viewer looks down. `share` is sward_screen_share(); for placed points, times the species' nominal density over theirs.
float sward_kept_share(uint species, float eye_distance, float steepness, float share) {
    // The law turns about this scale, which 720 lines have at 20 m.
    const float PIVOT = 32.0;
    float kept = sward_view.detail * sward_field.species[species].thinning * pow(1.0 / (PIVOT * sward_pixel_metres(eye_distance)), SWARD_THINNING_POWER);
    kept *= share * mix(SWARD_GRAZING_SHARE, max(SWARD_GRAZING_SHARE, SWARD_OVERHEAD_SHARE * min(pow(1.0 / (PIVOT * sward_pixel_metres(eye_distance)), SWARD_OVERHEAD_POWER), 1.0)), pow(max(steepness, 1e-4), SWARD_SHARE_POWER));
    bool is_turf = sward_field.species[species].is_turf != 0u;
    return sward_stage_is_on(SWARD_STAGE_DISTANCE) && !is_turf ? min(kept, 2.0) * sward_view.thrift : 2.0;
}

// The tallest plants hide the rest. This is the share that gives a ray enough leaves to end on, where the species has `density` of its
// full number. Placed points are in no order of height, and are all wanted.
float sward_unhidden_share(uint species, float eye_distance, float steepness, float density) {
    // A stand can be seen into from its edge, so a plant of so many pixels counts as seen from above at any angle.
    const float OPEN_PIXELS = 400.0;
    float sine = max(steepness, min(sward_field.species[species].mean_height / (OPEN_PIXELS * sward_pixel_metres(eye_distance)), 1.0));
    float depth = density * sward_field.species[species].leaf_area * sward_extinction(sine);
    bool is_thinned = all(bvec3(sward_stage_is_on(SWARD_STAGE_DISTANCE), sward_field.species[species].is_turf == 0u, sward_field.surface != SWARD_SURFACE_POINTS));
    return is_thinned ? SWARD_UNHIDDEN_DEPTH * sward_view.detail * sward_view.thrift / max(depth, 1e-3) : 2.0;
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
    float kept;      // the share of the blades
    float unhidden;  // that over what their size alone would keep
    float area;      // see sward_kept_area()
    float widening;
    float drawn;     // the share that they have as they are drawn
    float mass;      // 0 where blades are lit one by one, 1 where they are lit as a mass
};

// Blades that stand in for others must leave the picture's contrast as it was, as well as its tone. Where they
// hide the ground, the tallest at their own width are what one would see anyway. Where they do not, a share A of
// the area widened by 1 / sqrt(A) has the contrast of all, and the ground takes the rest of the tone.
// `by_size` is sward_kept_share(), and `density` that of sward_unhidden_share().
SwardSurvivors sward_survivors(uint species, SwardMix around, float by_size, float density, float eye_distance, float steepness) {
    bool has_ground = sward_field.surface != SWARD_SURFACE_POINTS;
    SwardSurvivors survivors;
    survivors.kept = min(by_size, sward_unhidden_share(species, eye_distance, steepness, density));
    survivors.unhidden = min(survivors.kept, 1.0) / clamp(by_size, 1e-9, 1.0);
    survivors.area = sward_kept_area(species, survivors.kept);

    float depth = SWARD_WIDENING_DEPTH * max(around.leaf_area, 1e-2) * sward_extinction(steepness);
    float pixels = sward_field.species[species].mean_width / sward_pixel_metres(eye_distance);
    float needed = pow((1.0 - exp(-depth)) / max(1.0 - exp(-depth * survivors.area), 1e-6), has_ground ? SWARD_WIDENING_POWER : 1.0);
    // A lesser species widens little: it would stand out as specks.
    float most = 2.5 / max(1.0 - 2.0 * sward_field.species[species].leaf_area / max(around.leaf_area, 1e-9), 1e-3);
    survivors.widening = clamp(max(min(needed, 1.0 + sward_most_added_pixels() / pixels), min(SWARD_LEAST_PIXELS / pixels, most)), 1.0, 1.0 / survivors.area);

    float stature = sward_range_stature(species, eye_distance);
    // A blade that is drawn wider than it needs to be, or that falls between samples, has too much contrast.
    float leaf_pixels = sward_field.species[species].leaf_width / sward_pixel_metres(eye_distance);
    float contrast = pow(min(needed * leaf_pixels / max(survivors.widening * leaf_pixels, SWARD_EVENING_FLOOR), 1.0), SWARD_EVENING_POWER) * stature;
    // Blades must not show through taller grass that the ground stands in for, so they give way to the ground too.
    // That is the part of those above this species' mean height, and all of any head on them.
    float rest = max(1.0 - sward_field.species[species].mean_height / around.top_height, 0.0) * float(sward_field.species[species].is_turf == 0u);
    float overhang = around.top_area * (rest + (1.0 - rest) * around.top_head * min(4.0 * rest, 1.0));
    float top_kept = by_size * around.top_thinning / max(sward_field.species[species].thinning * sward_screen_share(species, around.claims), 1e-20);
    float missing = max(1.0 - 1.5 * min(top_kept, 1.0), 0.0);
    survivors.widening *= exp(-overhang * missing * min(2.0 - by_size, 1.0) * sward_extinction(steepness));
    survivors.drawn = survivors.area * survivors.widening * stature * stature;
    survivors.mass = sward_stage_is_on(SWARD_STAGE_BLEND) ? 1.0 - contrast : 0.0;
    return survivors;
}

SwardSurvivors sward_survivors_at(uint species, SwardMix around, float density, float eye_distance, float steepness) {
    return sward_survivors(species, around, sward_kept_share(species, eye_distance, steepness, sward_screen_share(species, around.claims)), density, eye_distance, steepness);
}

#endif
