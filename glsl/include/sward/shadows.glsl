// Looking up the host's shadow maps. Only a fragment shader may.
#ifndef SWARD_SHADOWS_GLSL
#define SWARD_SHADOWS_GLSL

#extension GL_EXT_spirv_intrinsics : require

#include "variants.glsl"
#include "view.glsl"

// A view's type must match its sampler's, so the host's image is in one of these, and a stand-in in the other.
layout(set = SWARD_VIEW_SET, binding = 4) uniform sampler2DArrayShadow sward_shadow_layers;
layout(set = SWARD_VIEW_SET, binding = 17) uniform sampler2DShadow sward_shadow_atlas;

// OpImageSampleDrefExplicitLod. GLSL has no textureLod for an array of shadow maps, and in textureGrad a compiler does
// not see the level of zero, for which a GPU has a cheaper lookup. Metal takes that level too, as a constant.
spirv_instruction(id = 90) float sward_compare_at_level(sampler2DArrayShadow maps, vec3 at, float depth, spirv_literal int operands, float level);
const int SWARD_LOD_OPERAND = 2;

// `at` is across and down, the map, and the depth.
float sward_shadow_tap(vec4 at) {
    bool is_atlas = SWARD_SHADOW_IMAGE == SWARD_ANY_IMAGE ? sward_view.shadows.is_atlas != 0u : SWARD_SHADOW_IMAGE == SWARD_ATLAS_IMAGE;
    if (is_atlas) return textureLod(sward_shadow_atlas, at.xyw, 0.0);
    return sward_compare_at_level(sward_shadow_layers, at.xyz, at.w, SWARD_LOD_OPERAND, 0.0);
}

// A point's texture coordinates and depth in a map, and the w by which those were divided.
vec4 sward_in_map(uint map, vec3 position) {
    vec4 at = sward_view.shadows.maps[map].from_anchor * vec4(position, 1.0);
    return SWARD_SHADOW_IMAGE == SWARD_ANY_IMAGE ? vec4(at.xyz / max(at.w, 1e-6), at.w) : vec4(at.xyz, 1.0);
}

// How far inside a map such a point is, as a share of its sides. It is negative outside.
float sward_map_margin(uint map, vec4 at) {
    vec4 area = sward_view.shadows.maps[map].area;
    vec2 depths = sward_view.shadows.maps[map].depths;
    vec3 inside = 0.5 - abs(at.xyz - vec3(area.xy, depths.x)) * vec3(area.zw, depths.y);
    return min(inside.z, at.w) > 0.0 ? min(inside.x, inside.y) : -1.0;
}

// Where in a map to look for the light that reaches `position`: a texel along `normal`, and `clearance` metres along `to_light`.
vec4 sward_lookup_in(uint map, vec3 position, vec3 normal, vec3 to_light, float clearance) {
    float texel_metres = 1.5 * sward_view.shadows.maps[map].texel_metres * sward_in_map(map, position).w;
    return sward_in_map(map, position + normal * texel_metres + to_light * (clearance + texel_metres));
}

// Such a point for sward_shadow_tap(). No tap may reach a neighbour in the atlas.
vec4 sward_tap_in(uint map, vec4 at) {
    vec4 area = sward_view.shadows.maps[map].area;
    vec2 room = max(0.5 / area.zw - sward_view.shadows.texel, 0.0);
    return vec4(SWARD_SHADOW_IMAGE == SWARD_LAYERED_IMAGE ? at.xy : clamp(at.xy, area.xy - room, area.xy + room), map, at.z);
}

// Four bilinear comparisons half a texel apart make a 3x3 tent.
float sward_shadow_tent(vec4 at) {
    float lit = 0.0;
    for (int tap = 0; tap < 4; ++tap) lit += 0.25 * sward_shadow_tap(at + vec4((vec2(tap & 1, tap >> 1) - 0.5) * sward_view.shadows.texel, 0.0, 0.0));
    return lit;
}

// Whether these are the fragments of blades that are too narrow for more than one tap. sward_fragment() then says which cascade holds the blade.
#define SWARD_TAPS_ONCE (SWARD_KIND == SWARD_KIND_BLADE && SWARD_TIER != SWARD_TIER_WIDE && SWARD_TIER != SWARD_TIER_ANY && SWARD_SHADOW_IMAGE != SWARD_ANY_IMAGE)
uint sward_own_cascade = 0u;

// The share of the sun that the host's cascades let through.
float sward_sun_shadow(vec3 position, vec3 normal, float clearance) {
    uint count = sward_view.shadows.cascades;
    if (SWARD_TAPS_ONCE) {
        if (!SWARD_RECEIVES_SHADOWS || sward_own_cascade >= count) return 1.0;
        return sward_shadow_tap(sward_tap_in(sward_own_cascade, sward_lookup_in(sward_own_cascade, position, normal, sward_view.lighting.to_sun, clearance)));
    }
    // Two cascades are mixed at a border by choosing between them per point, in a fixed fine pattern.
    float dither = fract(dot(fract(position), vec3(311.0, 197.0, 523.0)));
    uint cascade = 0u;
    vec4 at;
    float margin;
    for (; cascade < count; ++cascade) {
        at = sward_lookup_in(cascade, position, normal, sward_view.lighting.to_sun, clearance);
        margin = sward_map_margin(cascade, at);
        if (margin > 0.01 + (cascade + 1u < count ? 0.03 * dither : 0.0)) break;
    }
    if (cascade == count) return 1.0;
    float lit = sward_shadow_tent(sward_tap_in(cascade, at));
    return cascade + 1u < count ? lit : mix(1.0, lit, smoothstep(0.01, 0.08, margin));
}

// The same for a light, by the first of its maps that holds the point. `maps` has a bit for each.
float sward_light_shadow(uint maps, vec3 position, vec3 normal, vec3 to_light, float clearance) {
    for (; maps != 0u; maps &= maps - 1u) {
        if (sward_map_margin(findLSB(maps), sward_in_map(findLSB(maps), position)) >= 0.0) break;
    }
    return maps == 0u ? 1.0 : sward_shadow_tent(sward_tap_in(findLSB(maps), sward_lookup_in(findLSB(maps), position, normal, to_light, clearance)));
}

#endif
