// How grass looks at a given depth in the canopy. Blades and the ground beyond them both end in
// these functions, which is why the last blade cannot be seen.
#ifndef SWARD_CANOPY_GLSL
#define SWARD_CANOPY_GLSL

#include "field.glsl"
#include "light.glsl"
#include "survivors.glsl"
#include "tufts.glsl"
#include "weather.glsl"

// The middle colour after the age of the grass and the colour map have had their say.
vec3 sward_middle_color(uint species, float age, vec4 mapped) {
    const vec3 YOUNG = vec3(0.62, 0.9, 0.85);
    const vec3 OLD = vec3(1.4, 1.08, 1.0);
    vec3 color = mix(sward_field.species[species].middle_color, mapped.rgb, mapped.a);
    return color * mix(vec3(1.0), mix(YOUNG, OLD, age), sward_field.species[species].age_color);
}

// How dry blades of this age are.
float sward_dryness(uint species, float age) {
    float by_age = mix(1.0, 0.15 + 2.2 * age * age, sward_field.species[species].age_color);
    return min(sward_field.species[species].dryness * by_age, 1.0);
}

const float SWARD_MEAN_DRYNESS = 0.69;
// A few blades are very dry and most are not. This is their mean.
float sward_mean_dryness(float dryness) {
    return dryness * mix(SWARD_MEAN_DRYNESS, 1.0, dryness);
}

// How much of a plant's shade, against its species', lasts into autumn.
float sward_paleness(uint species, vec3 middle) {
    return clamp(0.3 + 0.7 * sward_luminance(middle) / sward_luminance(sward_field.species[species].middle_color), 0.5, 1.5);
}

// What autumn makes of the dry colour. A dead leaf is darker than a bleached tip, and the darker, the redder.
vec3 sward_withered(float paleness) {
    return 0.7 * mix(vec3(1.0), vec3(paleness), vec3(0.45, 0.9, 1.3)) * vec3(1.0, 0.9, 0.8);
}

vec3 sward_gradient(uint species, float along) {
    return mix(vec3(1.0), along < 0.5 ? sward_field.species[species].root_ratio : sward_field.species[species].tip_ratio, abs(2.0 * along - 1.0));
}

// The colour at `along` (0 at the root, 1 at the tip) of a blade. Blades dry from the tip down.
vec3 sward_albedo(uint species, vec3 middle, float dryness, float along) {
    vec3 fresh = middle * sward_gradient(species, along);
    vec3 dry = sward_field.species[species].dry_color * (0.45 + 0.65 * along);
    float paleness = sward_paleness(species, middle);
    return min(mix(mix(fresh, dry, dryness * (0.6 + 0.4 * along)), dry * sward_withered(paleness), sward_turned(species, paleness)), 1.0);
}

// A painted plant's mean colour once it has dried, and how far that and a colour map have taken the place of its own hues.
vec4 sward_dried_paint(uint species, vec3 middle, float mapped, float dryness) {
    return vec4(mix(middle, 0.8 * sward_field.species[species].dry_color, 0.8 * dryness), mix(mapped, 1.0, 0.8 * dryness));
}

// A colour of a painted plant without that much of its hue. In autumn it loses more.
vec3 sward_greyed(uint species, vec3 color, float repainted) {
    return mix(color, vec3(sward_luminance(color)), mix(repainted, 1.0, sward_turned(species, 1.0)));
}

// What multiplies such colours, so that their mean is `middle`, or in autumn the dry colour.
vec3 sward_paint_tint(uint species, vec3 middle, float repainted) {
    middle = mix(middle, 0.8 * sward_field.species[species].dry_color * sward_withered(sward_paleness(species, middle)), sward_turned(species, 1.0));
    return middle / sward_greyed(species, sward_field.species[species].middle_color, repainted);
}

// A colour with its shade and hue changed by `vary`.
vec3 sward_varied(vec3 color, vec2 vary) {
    return color * exp2(0.6 * vary.x + vec3(0.45, 0.0, -0.2) * vary.y);
}

// How much lighter than the mean a blade of this size, in 0..1, is. Short blades stand in the shade of the rest.
float sward_shade_by_size(uint species, float size) {
    return (size - 0.5) * (1.0 - sward_field.species[species].clump_height) * min(3.0 * sward_field.species[species].color_variation, 1.0);
}

// Of the leaf area that a ray crosses, the share that lies above what it meets, on average.
float sward_seen_depth(float optical_depth) {
    return 1.0 / (1.0 + sqrt(1.0 + optical_depth * (0.3 + optical_depth)));
}

const float SWARD_ALONG_OVERHEAD = 0.128;
// The mean `along` of what is seen at that depth: tips at a grazing angle, and the parts that arch over from above.
float sward_seen_along(float seen_depth, float steepness) {
    return mix(SWARD_ALONG_TOP, SWARD_ALONG_DEEP, 2.0 * seen_depth) + SWARD_ALONG_OVERHEAD * steepness * 2.0 * seen_depth;
}

// The same for what is seen in the sun, which is higher up.
float sward_lit_along(float leaf_area, float view_extinction, float sun_extinction, float steepness) {
    return sward_seen_along(sward_seen_depth(leaf_area * (view_extinction + SWARD_SUN_PULL * sun_extinction)), steepness);
}

// Blades lean, so the canopy ends below their length.
const float SWARD_CANOPY_TOP = 0.85;
// The share of the leaf area that is above a point, at `height` times the mean length of the blades around it.
float sward_depth_at(float height) {
    float below_top = clamp(1.0 - height / SWARD_CANOPY_TOP, 0.0, 1.0);
    return below_top * below_top;
}

float sward_canopy_occlusion(float leaf_area, float along) {
    float depth = 1.0 - along;
    return exp(-1.7 * min(leaf_area, 1.4) * depth * (0.35 + 0.65 * depth));
}

// The share of the leaf area at this distance that the shadow maps hold, if all of it is drawn.
float sward_mapped_share(float eye_distance) {
    return clamp((sward_view.shadow_range - eye_distance) * sward_view.shadow_fade, 0.0, 1.0);
}

// The optical depth of a unit of leaf area toward the sun.
float sward_sun_extinction(vec3 ground_normal) {
    return sward_extinction(max(dot(ground_normal, sward_view.lighting.to_sun), 0.0));
}

// A caster is a coarser blade than the one on screen. Looking up this many metres nearer the sun keeps
// a blade out of its own caster's shadow.
const float SWARD_CASTER_CLEARANCE = 0.07;

// Close up, no leaf shades another that is nearer than that, and in short grass few are farther. This is the share of the shade that is left.
float sward_cast_share(float height) {
    return exp(-SWARD_CLEARED * SWARD_CASTER_CLEARANCE / height);
}

// The sunlight left at `along` a blade, with `shading` of optical depth toward the sun that no shadow map holds.
float sward_canopy_sunlit(float leaf_area, float along, vec3 ground_normal, float shading) {
    float depth = 1.0 - along;
    float sun_height = dot(ground_normal, sward_view.lighting.to_sun);
    // A shadow map is too coarse for the shade that gathers toward the roots, so that is added everywhere.
    float inside = min(leaf_area, 2.0) * 0.34 / (max(sun_height, 0.0) + 0.2) * depth * depth;
    return exp(-inside - shading) * smoothstep(-0.3, -0.05, sun_height);
}

// Gusts that are small on screen would read as spots rather than as waves, so they fade.
float sward_gust_contrast(float eye_distance) {
    float tile_pixels = 1.0 / (sward_view.wind.gust_scale * sward_pixel_metres(eye_distance));
    return mix(0.5, 1.0, smoothstep(500.0, 3000.0, tile_pixels));
}

const float SWARD_MASS_SHEEN = 0.19;
// How much of a gust's sheen one leaf shows. A mass of them shows more, since it lacks their turning to the light.
const float SWARD_LEAF_SHEEN = 0.4;

// Grass that a gust lays over shows its paler, shinier side.
vec3 sward_gust_sheen(vec3 albedo, float swell, float gloss) {
    vec3 pale = albedo * 0.55 + sward_luminance(albedo) * vec3(0.6, 0.6, 0.5);
    return clamp(albedo + pale * (clamp(swell, -0.5, 1.0) * (0.2 + 0.7 * gloss)), albedo * 0.5, max(albedo, 1.0));
}

#endif
