#version 460

#include <invariant.glsl>
#include "mesh.glsl"

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec3 in_pattern;
layout(location = 3) in uint in_material;

layout(location = 0) out vec3 from_eye;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec3 pattern;
layout(location = 3) flat out uint material;

vec3 turned(vec3 v) {
    return v + 2.0 * cross(mesh.turn.xyz, cross(mesh.turn.xyz, v) + mesh.turn.w * v);
}

void main() {
    from_eye = turned(in_position) * mesh.eye_and_scale.w - mesh.eye_and_scale.xyz;
    normal = turned(in_normal);
    pattern = in_pattern;
    material = in_material;
    clip_position = mesh.clip_from_eye * vec4(from_eye, 1.0);
}
