#version 460
// Adds the shadow and any small lights to a narrow blade, which is lit at its corners.

#include "sward/light.glsl"
#include "sward/packing.glsl"
#include "sward/pixel.glsl"

#define LIT_VARYING in
#include "lit_varyings.glsl"

layout(location = 0) out vec4 color;

// Such a light is all around the leaf, which is therefore lit as a mass.
vec3 small_lights() {
    // The finish is that of the uppermost corner, and the rest is darker and deeper in the grass.
    const float BELOW_CORNER = 0.8;
    vec3 root = unpackUnorm4x8(packed_finish).rgb;
    SwardSurface surface = sward_solid(sward_fragment_position(packed_finish >> 16 & 1u, 1e4), sward_view.up, BELOW_CORNER * root * root);
    surface.translucency = sward_unpack_unorm(packed_finish, 24u, 15u);
    surface.occlusion = sward_unpack_unorm(packed_finish, 28u, 15u);
    surface.mass = 1.0;
    return sward_local_light(surface, sward_view.small_lights) * sward_fog_clear(surface.position);
}

void main() {
    vec3 light = clamp(root_of_lit, 0.0, root_of_ceiling);
    color = vec4(light * light, 1.0);
    if (SWARD_RECEIVES_SHADOWS) {
        vec3 shadowed = clamp(root_of_shadowed, vec3(0.0), light);
        float lit = sward_shadow_tap(in_shadow_map);
        // In a view with no shadows that was a stand-in, which holds anything.
        color.rgb = sward_view.shadows.cascades == 0u ? color.rgb : mix(shadowed * shadowed, color.rgb, lit);
    }
    if (SWARD_HAS_LIGHTS && sward_view.small_lights != uvec4(0u)) color.rgb += small_lights();
}
