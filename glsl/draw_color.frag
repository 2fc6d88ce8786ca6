#version 460
// Lights a blade with the built-in lighting.

#include "sward/fragment.glsl"

layout(constant_id = 101) const bool RECEIVES_SHADOWS = true;

layout(location = 0) out vec4 color;

// A caster is a coarser blade than the one on screen. Looking up this many metres nearer the sun keeps
// a blade out of its own caster's shadow.
const float CASTER_CLEARANCE = 0.07;

void main() {
    SwardSurface surface = sward_fragment();
    float shadow = RECEIVES_SHADOWS ? sward_sun_shadow(surface.position, vec3(0.0), CASTER_CLEARANCE) : 1.0;
    color = vec4(sward_fog(sward_light(surface, shadow), surface.position), 1.0);
}
