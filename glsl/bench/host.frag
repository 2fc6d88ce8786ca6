#version 460
// The built-in lighting, as a host would call it.

#include <sward/fragment.glsl>

layout(location = 0) out vec4 color;

void main() {
    SwardFragment fragment = sward_fragment();
    SwardSurface surface = fragment.surface;
    vec3 light = sward_light(surface, sward_sun_shadow(surface.position, vec3(0.0), fragment.shadow_clearance));
    color = vec4(sward_fog(light, surface.position), fragment.alpha);
}
