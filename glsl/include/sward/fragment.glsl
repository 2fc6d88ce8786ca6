// The surface of grass of any kind, for a fragment shader: Sward's own, or a host's.
#ifndef SWARD_FRAGMENT_GLSL
#define SWARD_FRAGMENT_GLSL

// A host whose device has shaderDemoteToHelperInvocation enabled may define this, and go on taking derivatives after a cut.
#ifdef SWARD_DEMOTE
#extension GL_EXT_demote_to_helper_invocation : require
#endif

#include "kinds.glsl"
#include "leaf.glsl"
#include "light.glsl"

#define SWARD_VARYING in
#include "varyings.glsl"

struct SwardFragment {
    SwardSurface surface;
    float alpha;             // write this as the alpha of output 0: it may become coverage
    float shadow_clearance;  // metres toward the light at which to look up a shadow map
    vec2 motion;             // where the point is on screen less where it was, in shares of the viewport
};

// In anchor space. A perspective view has it from 1 / w, which is as precise far away as near, whatever the depth's order.
vec3 sward_fragment_position(uint eye) {
    float depth = sward_view.is_drawn_in_perspective != 0u ? gl_FragCoord.w : gl_FragCoord.z;
    vec4 point = sward_view.anchor_from_fragment[SWARD_EYES > 1u ? eye : 0u] * vec4(gl_FragCoord.xy, depth, 1.0);
    return clamp(point.xyz / max(point.w, 1e-6), -1e4, 1e4);
}

vec4 sward_texel() {
    float layer = float(sward_field.species[sward_unpack_leaf(sward_packed_leaf).species].texture_layer);
    vec4 texel = SWARD_KIND == SWARD_KIND_MESH ? textureGrad(sward_textures, vec3(sward_mesh_uv(sward_uv), layer), dFdx(sward_uv), dFdy(sward_uv))
        : texture(sward_textures, vec3(sward_uv, layer));
    return layer < 0.0 ? vec4(1.0) : sward_kind_texel(texel, sward_uv);
}

float sward_texel_alpha() {
    return SWARD_IS_TEXTURED && !SWARD_IS_TURF ? sward_texel().a : 1.0;
}

// How much of the fragment is part of the grass: 0 if it is to be cut out.
float sward_coverage(float texel_alpha) {
    float alpha = 1.0;
    if (SWARD_IS_TURF) {
        SwardLeaf leaf = sward_unpack_leaf(sward_packed_leaf);
        float density = sward_shell_density(leaf.species, sward_spot(sward_uv), sward_albedo_and_sunlit.r, sward_fragment_position(leaf.eye),
            sward_unit(clamp(sward_normal_and_occlusion.xyz, -1.0, 1.0)));
        alpha = step(SWARD_SHELL_BARE, density);
    } else if (SWARD_IS_CUT_OUT) {
        // Mip levels keep the share of texels above one half. This keeps the edge there, and soft.
        alpha = clamp((texel_alpha - 0.5) / max(fwidth(texel_alpha), 0.6) + 0.5, 0.0, 1.0);
    }
    return SWARD_ALPHA_TO_COVERAGE ? alpha * step(0.02, alpha) : step(0.5, alpha);
}

// Discards the fragment if none of it is part of the grass.
void sward_cut(float alpha) {
#ifdef SWARD_DEMOTE
    if (alpha <= 0.0) demote;
#else
    if (alpha <= 0.0) discard;
#endif
}

// Call this once, where control flow is uniform: it takes derivatives. Then call sward_cut() with its alpha, after your own.
SwardFragment sward_uncut_fragment() {
    vec4 texel = SWARD_IS_TEXTURED && !SWARD_IS_TURF ? sward_texel() : vec4(1.0);
    float stretch = length(vec2(dFdx(sward_uv.x), dFdy(sward_uv.x)));
    SwardLeaf leaf = sward_unpack_leaf(sward_packed_leaf);
    SwardFragment fragment;
    fragment.alpha = sward_coverage(texel.a);
    fragment.shadow_clearance = leaf.clearance;

    SwardSurface surface;
    surface.position = sward_fragment_position(leaf.eye);
    surface.normal = sward_unit(clamp(sward_normal_and_occlusion.xyz, -1.0, 1.0));
    surface.albedo = clamp(sward_albedo_and_sunlit.rgb, 0.0, 1.0);
    surface.occlusion = clamp(sward_normal_and_occlusion.w, 0.0, 1.0);
    surface.sunlit = clamp(sward_albedo_and_sunlit.w, 0.0, 1.0);
    surface.mass = leaf.mass;
    surface.glow = leaf.glow * sward_kind_along(sward_uv, surface.occlusion);
    surface.translucency = leaf.translucency;
    surface.gloss = leaf.gloss;
    float pixel = 2.0 / max(leaf.pixels, 0.5);
    if (SWARD_TIER == SWARD_TIER_WIDE) sward_kind_detail(surface, sward_uv, vec2(pixel, max(pixel, 2.0 * stretch)), leaf.side, leaf.species, leaf.mark);
    surface.albedo *= texel.rgb;

    fragment.motion = vec2(0.0);
    if (SWARD_HAS_MOTION) {
        vec4 now = sward_view.steady_clip_from_anchor * vec4(surface.position, 1.0);
        vec4 before = sward_view.steady_clip_from_anchor_before * vec4(surface.position + sward_travel_back, 1.0);
        fragment.motion = 0.5 * sign(sward_view.viewport.xy) * (now.xy / max(now.w, 1e-6) - before.xy / max(before.w, 1e-6));
    }
    if (SWARD_IS_TURF && fragment.alpha > 0.0) surface = sward_shell(surface.position, surface.normal, sward_uv, surface.albedo.r, leaf.species, leaf.mark);
    fragment.surface = surface;
    return fragment;
}

// Both at once. Without SWARD_DEMOTE, derivatives are undefined after it.
SwardFragment sward_fragment() {
    SwardFragment fragment = sward_uncut_fragment();
    sward_cut(fragment.alpha);
    return fragment;
}

#endif
