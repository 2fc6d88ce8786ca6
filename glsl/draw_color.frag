#version 460
// Lights grass of any kind with the built-in lighting.

#include "sward/fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    SwardFragment fragment = sward_fragment();
    SwardSurface surface = fragment.surface;
    vec3 offset = SWARD_IS_GROUND ? surface.normal : vec3(0.0);
    vec3 light = SWARD_RECEIVES_SHADOWS ? sward_shadowed_light(surface, offset, fragment.shadow_clearance) : sward_light(surface, 1.0);
    color = vec4(sward_fog(light, surface.position), fragment.alpha);
}
