// What the demo's lit shaders share. Set 0 is the host's own, and Sward's two follow it.
#define SWARD_VIEW_SET 1
#define SWARD_FIELD_SET 2
#include <sward/ground.glsl>

#include "noise.glsl"

// The colour of bare earth at a point `at` of the field. Detail fades before it is smaller than a pixel.
vec3 soil(vec3 color, vec2 at, float pixel_metres) {
    float damp = value_noise(at * 0.45) + 0.5 * value_noise(at * 1.7);
    float clods = (value_noise(at * 9.0) - 0.5) * (1.0 - smoothstep(0.03, 0.15, pixel_metres));
    float grit = (value_noise(at * 37.0) - 0.5) * (1.0 - smoothstep(0.01, 0.04, pixel_metres));
    return color * (0.6 + 0.55 * damp) * (1.0 + 0.45 * clods + 0.5 * grit);
}

// Lights ground that grass may grow on.
vec3 light_ground(SwardGround ground, vec3 position, vec3 normal, vec3 soil_color) {
    SwardSurface bare = sward_solid(position, normal, sward_weathered(soil_color, normal));
    bare.sunlit = sward_cloud_shadow(position);
    vec3 soil = sward_light(bare, sward_sun_shadow(position, normal, 0.02));
    vec3 grass = sward_light(ground.grass, sward_sun_shadow(ground.grass.position, normal, 0.02));
    return sward_fog(mix(soil, grass, ground.cover), position);
}
