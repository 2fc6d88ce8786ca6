#version 460
// Adds the shadow to a narrow blade, which is lit at its corners.

#include "sward/shadows.glsl"

#define LIT_VARYING in
#include "lit_varyings.glsl"

layout(location = 0) out vec4 color;

void main() {
    vec3 light = clamp(root_of_lit, 0.0, root_of_ceiling);
    color = vec4(light * light, 1.0);
    if (!SWARD_RECEIVES_SHADOWS) return;
    vec3 shadowed = clamp(root_of_shadowed, vec3(0.0), light);
    float lit = sward_shadow_tap(in_shadow_map);
    // In a view with no shadows that was a stand-in, which holds anything.
    color.rgb = sward_view.shadows.cascades == 0u ? color.rgb : mix(shadowed * shadowed, color.rgb, lit);
}
