#version 460
// Soil, with Sward's grass over it: under the blades nearby, and in their place far away.

#include "host.glsl"
#include "terrain.glsl"

layout(location = 0) in vec3 from_eye;
layout(location = 1) centroid in vec3 normal;

layout(location = 0) out vec4 color;

void main() {
    vec2 at = from_eye.xz + mod(vec2(grid.eye_step) * grid.step_metres, 2560.0) + grid.eye_rest;
    float pixel_metres = length(fwidth(from_eye.xz));
    float litter = 1.0 + (value_noise(at * 14.0) + value_noise(at * 41.0) - 1.0) * (1.0 - smoothstep(0.02, 0.1, pixel_metres));
    vec3 soil_color = soil(grid.soil_color.rgb, at, pixel_metres);
    vec3 world_normal = sward_field_normal(normal);
    SwardGround ground = sward_ground(sward_anchored(sward_field_axes() * from_eye), world_normal);
    color = vec4(light_ground(ground, world_normal, soil_color, litter), 1.0);
}
