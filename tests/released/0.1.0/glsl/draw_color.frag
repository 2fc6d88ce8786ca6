#version 460
// Lights grass of any kind with the built-in lighting.

#include "sward/fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    SwardFragment fragment = sward_fragment();
    SwardSurface surface = fragment.surface;
    float shadow = SWARD_RECEIVES_SHADOWS ? sward_sun_shadow(surface.position, vec3(0.0), fragment.shadow_clearance) : 1.0;
    color = vec4(sward_fog(sward_light(surface, shadow), surface.position), fragment.alpha);
}
