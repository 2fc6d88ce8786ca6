// How grass looks at a given depth in the canopy. Blades and the ground beyond them both end in
// these functions, which is why the last blade cannot be seen.
#ifndef SWARD_CANOPY_GLSL
#define SWARD_CANOPY_GLSL

#include "field.glsl"
#include "light.glsl"

// Blades sink into the ground over this last share of their range.
const float SWARD_RANGE_FADE = 0.4;
// Likewise for the blades in a shadow view.
const float SWARD_SHADOW_FADE = 0.4;

// How far the blades of a species reach: to the view's range, or until the tallest is a pixel tall.
float sward_species_range(uint species) {
    float spare = sward_field.species[species].reach - sward_view.pixel_metres.y;
    float resolved = max(spare / max(sward_view.pixel_metres.x, 1e-9), 1e-3);
    // A shell costs the same however small its strands are, and stands in for ground that may be unlike it.
    bool is_shell = sward_field.species[species].is_turf != 0u;
    return min(is_shell ? 1e30 : resolved, min(sward_view.range, sward_field.species[species].range));
}

// 0 where blades are lit one by one, 1 where they are lit as a mass.
float sward_mass(uint species, float eye_distance) {
    float height_pixels = sward_field.species[species].height.y / sward_pixel_metres(eye_distance);
    float small = 1.0 - smoothstep(2.0, 6.2, log2(height_pixels));
    return mix(small, 1.0, smoothstep(0.3, 0.85, eye_distance / sward_species_range(species)));
}

// The middle colour after the age of the grass and the colour map have had their say.
vec3 sward_middle_color(uint species, float age, vec4 mapped) {
    const vec3 YOUNG = vec3(0.62, 0.9, 0.85);
    const vec3 OLD = vec3(1.4, 1.08, 1.0);
    vec3 color = mix(sward_field.species[species].middle_color, mapped.rgb, mapped.a);
    return color * mix(vec3(1.0), mix(YOUNG, OLD, age), sward_field.species[species].age_color);
}

// The mean dryness of blades of this age.
float sward_dryness(uint species, float age) {
    float by_age = mix(1.0, 0.15 + 2.2 * age * age, sward_field.species[species].age_color);
    return min(sward_field.species[species].dryness * by_age, 1.0);
}

// The colour at `along` (0 at the root, 1 at the tip) of a blade. Blades dry from the tip down.
vec3 sward_albedo(uint species, vec3 middle, float dryness, float along) {
    vec3 end = along < 0.5 ? sward_field.species[species].root_ratio : sward_field.species[species].tip_ratio;
    vec3 fresh = middle * mix(vec3(1.0), end, abs(2.0 * along - 1.0));
    vec3 dry = sward_field.species[species].dry_color * (0.45 + 0.65 * along);
    return min(mix(fresh, dry, dryness * (0.6 + 0.4 * along)), 1.0);
}

// The mean `along` of what is seen of a mass of blades: tips at a grazing angle, deeper from above.
// It is fitted so that a mass is as bright as the same blades resolved; a test holds that.
float sward_seen_along(vec3 ground_normal, vec3 to_viewer) {
    return mix(0.445, 0.8, exp(-6.0 * clamp(dot(ground_normal, to_viewer), 0.0, 1.0)));
}

float sward_canopy_occlusion(float leaf_area, float along) {
    float depth = 1.0 - along;
    return exp(-1.7 * min(leaf_area, 1.4) * depth * (0.35 + 0.65 * depth));
}

// Sunlight left at `along`, by Beer's law. Within the shadow range the shadow maps hold the blades,
// and this fades in as they fade out.
float sward_canopy_sunlit(float leaf_area, float along, vec3 ground_normal, float eye_distance) {
    float depth = 1.0 - along;
    float sun_height = max(dot(ground_normal, sward_view.lighting.to_sun), 0.0);
    float reach = max(sward_view.shadow_range, 1e-3);
    float unmapped = clamp((eye_distance / reach - 1.0) / SWARD_SHADOW_FADE + 1.0, 0.0, 1.0);
    float optical_depth = min(leaf_area, 2.0) * 0.75 / (sun_height + 0.2);
    // The second term: even tips lie in the shade of taller blades some of the time.
    return exp(-optical_depth * depth * depth * mix(0.45, 0.9, unmapped) - 0.2 * min(leaf_area, 1.4) * unmapped);
}

// Gusts that are small on screen would read as spots rather than as waves, so they fade.
float sward_gust_contrast(float eye_distance) {
    float tile_pixels = 1.0 / (sward_view.wind.gust_scale * sward_pixel_metres(eye_distance));
    return mix(0.2, 1.0, smoothstep(500.0, 3000.0, tile_pixels));
}

// Grass that a gust lays over shows its paler, shinier side.
vec3 sward_gust_sheen(vec3 albedo, float swell, float gloss) {
    float luminance = dot(albedo, vec3(0.3, 0.6, 0.1));
    vec3 pale = albedo * 0.55 + luminance * vec3(0.6, 0.6, 0.5);
    return clamp(albedo + pale * (clamp(swell, -0.5, 1.0) * (0.2 + 0.7 * gloss)), albedo * 0.5, vec3(1.0));
}

#endif
