#version 460
// The host's ground, an endless plain, which knows nothing of Sward.

#include "engine.glsl"

layout(location = 0) out vec4 albedo_and_alpha;
layout(location = 1) out vec4 normal_and_roughness;
layout(location = 2) out vec4 finish;

void main() {
    gl_FragDepth = -ray_to_near_plane().y / engine.eye_height;
    if (gl_FragDepth <= 0.0) discard;
    albedo_and_alpha = vec4(0.12, 0.085, 0.05, 1.0);
    normal_and_roughness = vec4(0.0, 1.0, 0.0, 1.0);
    finish = vec4(1.0, 1.0, 0.0, 0.0);
}
