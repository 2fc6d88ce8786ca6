#version 460
// Light that is added to the picture.

#include "glow.glsl"
#include "noise.glsl"

layout(location = 0) in vec2 at;
layout(location = 0) out vec4 color;

// Tongues of rising noise, which eat into the flame more toward its top.
vec3 flame(vec2 at) {
    float height = 0.5 + 0.5 * at.y;
    float across = at.x + 0.5 * height * (value_noise(vec2(at.x * 1.5, height * 3.0 - glow.seconds * 3.0)) - 0.5);
    float tongues = fractal_noise(vec2(across * 4.5, height * 3.2 - glow.seconds * 4.0), 3);
    float body = 1.0 - across * across / mix(0.42, 0.2, height) - 0.9 * height;
    float heat = max(body + (1.3 * tongues - 0.85) * (0.5 + height), 0.0) * smoothstep(0.0, 0.1, height) * (1.0 - smoothstep(0.85, 1.0, max(height, abs(at.x))));
    return smoothstep(0.0, 0.12, heat) * vec3(0.9 + 5.0 * heat, 0.1 + 0.5 * heat + 2.6 * heat * heat, 0.01 + 0.9 * heat * heat * heat);
}

void main() {
    float squared = min(dot(at, at), 1.0);
    vec3 shape = glow.is_flame != 0u ? flame(clamp(at, -1.0, 1.0)) : vec3((exp(-30.0 * squared) + 0.025) * (1.0 - squared) * (1.0 - squared));
    color = vec4(glow.color * shape, 1.0);
}
