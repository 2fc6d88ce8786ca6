// What rain, snow and autumn do to a plant. All is continuous in them, and nothing at 0.
#ifndef SWARD_WEATHER_GLSL
#define SWARD_WEATHER_GLSL

#include "field.glsl"

const vec3 SWARD_SNOW_COLOR = vec3(0.74, 0.78, 0.84);

float sward_luminance(vec3 color) {
    return dot(color, vec3(0.3, 0.6, 0.1));
}

// The weight that hangs on a leaf, from 0 to 1.
float sward_burden() {
    return 1.0 - (1.0 - 0.3 * sward_view.weather.x) * (1.0 - 0.9 * sward_view.weather.y);
}

float sward_gloss(uint species) {
    return mix(sward_field.species[species].gloss, 1.0, 0.9 * sward_view.weather.x);
}

// Water lets light into a surface.
vec3 sward_wetted(vec3 albedo) {
    return albedo * (1.0 - sward_view.weather.x * vec3(0.45, 0.38, 0.42));
}

// How far a species has turned, in a plant that is `paleness` times as light as most. The pale ones turn first.
float sward_turned(uint species, float paleness) {
    float autumn = sward_view.weather.z;
    return sward_field.species[species].autumn * min(autumn * mix(paleness * paleness, 1.0, autumn), 1.0);
}

// The share of a surface that snow covers. `upward` is the cosine of its slope, and `openness` the share of the sky that it has.
float sward_snow_on(float upward, float openness) {
    float snow = sward_view.weather.y;
    return min(4.0 * snow, 1.0) * smoothstep(1.0 - 1.05 * snow, 1.35 - 0.85 * snow, upward * mix(0.6, 1.15, openness));
}

// How nearly the tips of many blades face up.
float sward_mean_arch(vec3 ground_normal) {
    return mix(0.65, 1.05, sward_burden()) * max(dot(ground_normal, sward_view.up), 0.5);
}

// The same as sward_snow_on(), for many blades that are seen at about `along`.
float sward_mean_snow(vec3 ground_normal, float along, float openness) {
    float upward = sward_mean_arch(ground_normal) * along;
    return 0.5 * (sward_snow_on(0.75 * upward, openness) + sward_snow_on(1.25 * upward, openness));
}

// The colour of a host's own surface in this weather. `normal` is in the world's axes.
vec3 sward_weathered(vec3 albedo, vec3 normal) {
    return mix(sward_wetted(albedo), SWARD_SNOW_COLOR, sward_snow_on(dot(normal, sward_view.up), 1.0));
}

#endif
