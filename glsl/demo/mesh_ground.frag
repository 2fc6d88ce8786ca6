#version 460
// A mesh that grass grows on: as terrain.frag, but by its texture coordinates and vertex mask.

#include "host.glsl"
#include "mesh.glsl"

layout(location = 0) in vec3 from_eye;
layout(location = 1) centroid in vec3 normal;
layout(location = 2) in vec3 pattern;
layout(location = 3) flat in uint material;

layout(location = 0) out vec4 color;

void main() {
    vec3 world_normal = sward_field_normal(normal);
    vec3 position = sward_anchored(sward_field_axes() * from_eye);
    SwardGround ground = sward_mesh_ground(position, world_normal, pattern.xy, pattern.z);
    vec3 soil_color = soil(mesh.soil_color.rgb, sward_flatten(from_eye + mesh.eye_and_scale.xyz), length(fwidth(from_eye)));
    color = vec4(light_ground(ground, position, world_normal, soil_color), 1.0);
}
