// The surface of grass of any kind, for a fragment shader: Sward's own, or a host's.
#ifndef SWARD_FRAGMENT_GLSL
#define SWARD_FRAGMENT_GLSL

#include "kinds.glsl"
#include "light.glsl"

#define SWARD_VARYING in
#include "varyings.glsl"

struct SwardFragment {
    SwardSurface surface;
    float alpha;             // write this as the alpha of output 0: it may become coverage
    float shadow_clearance;  // metres toward the light at which to look up a shadow map
    vec2 motion;             // where the point is on screen less where it was, in shares of the viewport
};

vec4 sward_texel() {
    float layer = float((sward_material >> 16) & 255u) - 1.0;
    vec4 texel = texture(sward_textures, vec3(sward_uv_glow_and_clearance.xy, layer));
    return layer < 0.0 ? vec4(1.0) : sward_kind_texel(texel, sward_uv_glow_and_clearance.xy);
}

float sward_texel_alpha() {
    return SWARD_IS_TEXTURED && !SWARD_IS_TURF ? sward_texel().a : 1.0;
}

// Discards the fragment if it is not part of the grass, and returns how much of it is.
float sward_cut_out(float texel_alpha) {
    float alpha = 1.0;
    if (SWARD_IS_TURF) {
        float density = sward_shell_density(sward_species_index((sward_material >> 24) & 7u), sward_uv_glow_and_clearance.xy, sward_albedo_and_mass.r);
        alpha = step(SWARD_SHELL_BARE, density);
    } else if (SWARD_IS_CUT_OUT) {
        // Mip levels keep the share of texels above one half. This keeps the edge there, and soft.
        alpha = clamp((texel_alpha - 0.5) / max(fwidth(texel_alpha), 0.6) + 0.5, 0.0, 1.0);
    } else {
        return 1.0;
    }
    if (alpha < (SWARD_ALPHA_TO_COVERAGE ? 0.02 : 0.5)) discard;
    return SWARD_ALPHA_TO_COVERAGE ? alpha : 1.0;
}

// Call this once, first thing in main(): it takes derivatives, and may discard.
SwardFragment sward_fragment() {
    vec4 texel = SWARD_IS_TEXTURED && !SWARD_IS_TURF ? sward_texel() : vec4(1.0);
    vec2 uv = sward_uv_glow_and_clearance.xy;
    float stretch = length(vec2(dFdx(uv.x), dFdy(uv.x)));
    vec2 finish = unpackUnorm4x8(sward_material).xy;
    SwardFragment fragment;
    fragment.alpha = sward_cut_out(texel.a);
    fragment.shadow_clearance = clamp(sward_uv_glow_and_clearance.w, 0.0, 100.0);

    SwardSurface surface;
    surface.position = clamp(sward_position_and_sunlit.xyz, -1e4, 1e4);
    surface.normal = sward_unit(clamp(sward_normal_and_occlusion.xyz, -1.0, 1.0));
    surface.albedo = clamp(sward_albedo_and_mass.rgb, 0.0, 1.0);
    surface.occlusion = clamp(sward_normal_and_occlusion.w, 0.0, 1.0);
    surface.sunlit = clamp(sward_position_and_sunlit.w, 0.0, 1.0);
    surface.mass = clamp(sward_albedo_and_mass.w, 0.0, 1.0);
    surface.glow = clamp(sward_uv_glow_and_clearance.z, 0.0, 20.0);
    surface.translucency = finish.x;
    surface.gloss = finish.y;
    float pixel = 4.0 / max(float(sward_leaf >> 19 & 255u), 1.0);
    sward_kind_detail(surface, uv, vec2(pixel, max(pixel, 2.0 * stretch)), sward_unpack_direction(unpackSnorm4x8(sward_leaf).xy), sward_species_index((sward_material >> 24) & 7u), sward_leaf >> 16 & 7u);
    surface.albedo *= texel.rgb;
    if (sward_tuft.w > 0.0) surface.albedo = min(surface.albedo * sward_tufts(clamp(sward_tuft, vec4(-1e4, -1e4, 0.0, 0.0), vec4(1e4, 1e4, 11.0, 1.0))), 1.0);

    fragment.motion = vec2(0.0);
    if (SWARD_HAS_MOTION) {
        vec4 now = sward_view.steady_clip_from_anchor * vec4(surface.position, 1.0);
        vec4 before = sward_view.steady_clip_from_anchor_before * vec4(surface.position + sward_travel_back, 1.0);
        fragment.motion = 0.5 * sign(sward_view.viewport.xy) * (now.xy / max(now.w, 1e-6) - before.xy / max(before.w, 1e-6));
    }
    if (SWARD_IS_TURF) {
        surface = sward_shell(surface.position, surface.normal, uv, surface.albedo.r, sward_species_index((sward_material >> 24) & 7u), (sward_material >> 27) & 3u);
    }
    fragment.surface = surface;
    return fragment;
}

#endif
