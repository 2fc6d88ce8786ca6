#version 460
// A card that faces the eye. A flame's stands upright on its center.

#include "glow.glsl"

layout(location = 0) out vec2 at;

void main() {
    at = vec2(0x16 >> gl_VertexIndex & 1, 0x34 >> gl_VertexIndex & 1) * 2.0 - 1.0;
    vec3 across = normalize(cross(glow.center, glow.up) + 1e-6);
    vec3 offset = glow.is_flame != 0u ? 0.45 * at.x * across + (0.5 + 0.5 * at.y) * glow.up
        : at.x * across + at.y * normalize(cross(across, glow.center) + 1e-6);
    gl_Position = glow.clip_from_eye * vec4(glow.center + glow.size * offset, 1.0);
}
