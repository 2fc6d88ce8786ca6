#version 460
// Soil and rock, with Sward's grass over it: under the blades nearby, and in their place far away.

#include "host.glsl"
#include "terrain.glsl"

layout(location = 0) in vec3 from_eye;
layout(location = 1) centroid in vec3 normal;

layout(location = 0) out vec4 color;

// Beds of grey rock. Their fine cracks fade before they are smaller than a pixel.
vec3 rock(vec2 at, float height, float pixel_metres) {
    float warp = value_noise(at * 0.1);
    float beds = value_noise(vec2(height * 0.45 + 2.0 * warp, 0.0));
    float cracks = (value_noise(vec2(dot(at, vec2(0.8, 0.6)), 1.6 * height + 3.0 * warp)) - 0.5) * (1.0 - smoothstep(0.2, 1.0, pixel_metres));
    return mix(vec3(0.06, 0.055, 0.05), vec3(0.21, 0.18, 0.145), 0.35 * warp + 0.65 * beds) * (1.0 + 0.7 * cracks);
}

// How crags that are too small for the heightmap tilt the ground, at three sizes.
vec3 crags(vec2 at, float height, float pixel_metres) {
    vec2 tilt = vec2(0.0);
    for (float metres = 20.0; metres > 1.0; metres *= 0.25) {
        vec2 scaled = (at + 0.4 * height) / metres;
        tilt += (vec2(value_noise(scaled), value_noise(scaled.yx + 17.0)) - 0.5) * (1.0 - smoothstep(0.5, 2.0, pixel_metres / metres));
    }
    return vec3(tilt.x, 0.0, tilt.y);
}

void main() {
    vec2 at = from_eye.xz + grid.soil_origin;
    float pixel_metres = length(fwidth(from_eye));
    vec3 soil_color = soil(vec3(unpackHalf2x16(grid.soil_color.x), unpackHalf2x16(grid.soil_color.y).x), at, pixel_metres);
    vec3 position = sward_anchored(sward_field_axes() * from_eye);
    vec3 local = (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz;
    vec3 rough = normalize(normal);
    if (rough.y < 0.92) {
        rough = normalize(rough + 0.55 * (1.0 - smoothstep(0.78, 0.92, rough.y)) * crags(at, local.y, pixel_metres));
        soil_color = mix(rock(at, local.y, pixel_metres), soil_color, smoothstep(0.76, 0.84, rough.y));
    }
    vec3 world_normal = sward_field_normal(rough);

    // The mirror images around a terrain have far grass too. Only its edges would keep that from them.
    vec4 edges = sward_placement.edges + ((grid.block & IS_MIRROR_IMAGE) != 0u ? vec4(-1e9, -1e9, 1e9, 1e9) : vec4(0.0));
    color = vec4(light_ground(sward_ground_within(position, world_normal, edges), position, world_normal, soil_color), 1.0);
    // With MSAA, a triangle that is seen on edge can have varyings that are no numbers, and the bloom would spread that.
    if (any(isnan(color))) color = vec4(sward_view.lighting.fog_color, 1.0);
}
