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
    vec3 soil_color = soil(grid.soil_color.rgb, at, pixel_metres);
    vec3 world_normal = sward_field_normal(normal);
    vec3 position = sward_anchored(sward_field_axes() * from_eye);
    color = vec4(light_ground(sward_ground(position, world_normal), position, world_normal, soil_color), 1.0);
}
