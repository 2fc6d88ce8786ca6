// The point and spot lights of a view.
#ifndef SWARD_LIGHTS_GLSL
#define SWARD_LIGHTS_GLSL

#include "slabs.glsl"
#include "variants.glsl"

struct SwardLight {
    vec3 position;
    float inverse_range_squared;
    vec3 color;
    uint maps;  // a bit for each of its shadow maps
    vec4 cone;  // dot(to_light, xyz) + w is 0 at its edge and 1 where it is whole
};

SwardLight sward_light_at(uint index) {
    uint texel = SWARD_LIGHTS_TEXEL + 3u * index;
    vec4 place = uintBitsToFloat(sward_table_texel(texel));
    uvec4 color = sward_table_texel(texel + 1u);
    return SwardLight(place.xyz, place.w, uintBitsToFloat(color.xyz), color.w, uintBitsToFloat(sward_table_texel(texel + 2u)));
}

// A bit for each light that may reach `position`.
uvec4 sward_lights_near(vec3 position) {
    if (!SWARD_HAS_LIGHTS || sward_view.light_count == 0u) return uvec4(0u);
    return sward_in_slabs(SWARD_LIGHT_SLABS_TEXEL, position);
}

// The direction to a light, and the share of its colour that arrives.
vec4 sward_arriving(SwardLight light, vec3 position) {
    // A light is a ball of about 0.3 m, so that no blade is ever infinitely bright.
    const float RADIUS_SQUARED = 0.09;
    vec3 offset = light.position - position;
    float squared = dot(offset, offset);
    float far = squared * light.inverse_range_squared;
    vec3 to_light = sward_unit(offset);
    float inside = max(1.0 - far * far, 0.0) * clamp(dot(to_light, light.cone.xyz) + light.cone.w, 0.0, 1.0);
    return vec4(to_light, inside * inside * (1.0 + RADIUS_SQUARED) / (squared + RADIUS_SQUARED));
}

#endif
