// The surface of a blade, for a fragment shader.
#ifndef SWARD_FRAGMENT_GLSL
#define SWARD_FRAGMENT_GLSL

#include "field.glsl"
#include "light.glsl"

#define VARYING in
#include "../varyings.glsl"
#undef VARYING

layout(constant_id = 100) const bool SWARD_IS_TEXTURED = true;

SwardSurface sward_fragment() {
    vec2 finish = unpackUnorm4x8(material).xy;
    SwardSurface surface;
    surface.position = clamp(position_and_sunlit.xyz, -1e4, 1e4);
    surface.normal = sward_unit(clamp(normal_and_occlusion.xyz, -1.0, 1.0));
    // Interpolation across a triangle of almost no area can leave the vertices' range.
    surface.albedo = clamp(albedo_and_mass.rgb, 0.0, 1.0);
    surface.occlusion = clamp(normal_and_occlusion.w, 0.0, 1.0);
    surface.sunlit = clamp(position_and_sunlit.w, 0.0, 1.0);
    surface.mass = clamp(albedo_and_mass.w, 0.0, 1.0);
    surface.translucency = finish.x;
    surface.gloss = finish.y;

    // The midrib is thicker than the rest of the leaf, and lets less light through.
    float rib = clamp(1.0 - 9.0 * abs(blade_uv.x - 0.5), 0.0, 1.0) * (1.0 - surface.mass);
    surface.albedo *= 1.0 - 0.14 * rib;
    if (SWARD_IS_TEXTURED) {
        float layer = float((material >> 16) & 255u) - 1.0;
        vec3 texel = texture(sward_textures, vec3(blade_uv, layer)).rgb;
        surface.albedo *= layer < 0.0 ? vec3(1.0) : texel;
    }
    return surface;
}

#endif
