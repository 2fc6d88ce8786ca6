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
#include "pixel.glsl"
#include "random.glsl"

#define SWARD_VARYING in
#include "varyings.glsl"
#include "impostor_fragment.glsl"

struct SwardFragment {
    SwardSurface surface;
    float alpha;             // write this as the alpha of output 0: it may become coverage
    float shadow_clearance;  // metres toward the light at which to look up a shadow map
    vec2 motion;             // where the point is on screen less where it was, in shares of the viewport
};

vec4 sward_texel() {
    SwardLeaf leaf = sward_unpack_leaf(sward_packed_leaf);
    float layer = float(sward_field.species[leaf.species].texture_layer);
    if (SWARD_KIND == SWARD_KIND_BLADE) {
        vec4 texel = texture(sward_textures, vec3(sward_uv, layer));
        return layer < 0.0 ? vec4(1.0) : texel;
    }
    vec2 cells = sward_habits[leaf.species].atlas;
    vec2 footprint = max(vec2(length(fwidth(sward_uv))), cells / vec2(textureSize(sward_textures, 0).xy));
    vec2 uv = sward_kind_uv(leaf.species, leaf.mark, sward_uv, footprint);
    return sward_kind_texel(textureGrad(sward_textures, vec3(uv, layer), dFdx(sward_uv) / cells, dFdy(sward_uv) / cells), sward_uv);
}

float sward_texel_alpha() {
    if (SWARD_IS_IMPOSTOR) return sward_pictured_alpha(sward_pictured(sward_unpack_leaf(sward_packed_leaf)));
    return SWARD_IS_TEXTURED && !SWARD_IS_TURF ? sward_texel().a : 1.0;
}

bool sward_is_clipped() {
    return SWARD_IS_CLIPPED && sward_unpack_leaf(sward_packed_leaf).kept < SWARD_WHOLE;
}

// How much of the fragment is part of the grass: 0 if it is to be cut out.
float sward_coverage(float texel_alpha) {
    float alpha = 1.0;
    if (SWARD_IS_TURF) {
        SwardLeaf leaf = sward_unpack_leaf(sward_packed_leaf);
        vec3 top = sward_fragment_position(leaf.eye, 1e4);
        vec3 normal = sward_unit(clamp(sward_normal_and_occlusion.xyz, -1.0, 1.0));
        float density = sward_shell_density(leaf.species, sward_shell_spot(leaf.species, sward_uv, top, normal), sward_albedo_and_sunlit.r, top, normal);
        alpha = step(SWARD_SHELL_BARE, density);
    } else if (SWARD_IS_IMPOSTOR) {
        alpha = texel_alpha;
    } else if (SWARD_IS_CUT_OUT) {
        // Mip levels keep the share of texels above one half. This keeps the edge there, and soft.
        alpha = clamp((texel_alpha - 0.5) / max(fwidth(texel_alpha), 0.6) + 0.5, 0.0, 1.0);
    }
    if (SWARD_KIND == SWARD_KIND_MESH) alpha *= float(sward_mesh_shows(sward_unpack_leaf(sward_packed_leaf).fade, gl_FragCoord.xy));
    if (!SWARD_IS_IMPOSTOR && sward_is_clipped()) alpha *= step(sward_normal_and_occlusion.w, sward_unpack_leaf(sward_packed_leaf).kept);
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

vec2 sward_motion_at(vec3 position) {
    if (!SWARD_HAS_MOTION) return vec2(0.0);
    vec4 now = sward_view.steady_clip_from_anchor * vec4(position, 1.0);
    vec4 before = sward_view.steady_clip_from_anchor_before * vec4(position + sward_travel_back, 1.0);
    return 0.5 * sign(sward_view.viewport.xy) * (now.xy / max(now.w, 1e-6) - before.xy / max(before.w, 1e-6));
}

SwardFragment sward_ground_fragment() {
    // Less than this is not worth the depth that it would write.
    const float LEAST_COVER = 0.02;
    vec3 top = sward_fragment_position(sward_packed_leaf.x, 1e6);
    vec3 normal = sward_unit(clamp(sward_normal_and_occlusion.xyz, -1.0, 1.0));
    SwardGround ground = sward_sheet(top, normal, clamp(sward_normal_and_occlusion.w, 0.0, 1e4), sward_uv, clamp(sward_albedo_and_sunlit.r, 0.0, 1.0));
    float alpha = ground.cover * step(LEAST_COVER, ground.cover);
    if (!SWARD_BLENDS) {
        alpha = sward_make_solid(ground) * sign(alpha);
        if (!SWARD_ALPHA_TO_COVERAGE) alpha = step(sward_speck(top, sward_pixel_metres(distance(top, sward_view.viewpoint))).z, alpha);
    }
    return SwardFragment(ground.grass, alpha, 0.02, sward_motion_at(top));
}

void sward_add_relief(inout SwardSurface surface, SwardLeaf leaf) {
    mat2x3 steps = mat2x3(dFdx(surface.position), dFdy(surface.position));
    mat2 uv_steps = mat2(dFdx(sward_uv), dFdy(sward_uv));
    int layer = sward_habits[leaf.species].normal_layer;
    if (layer < 0) return;
    vec2 cells = sward_habits[leaf.species].atlas;
    vec3 at = vec3(sward_kind_uv(leaf.species, leaf.mark, sward_uv, vec2(0.0)), layer);
    vec3 bumped = sward_bumped(surface.normal, textureGrad(sward_textures, at, uv_steps[0] / cells, uv_steps[1] / cells).rgb, steps, uv_steps);
    surface.normal = sward_unit(mix(bumped, surface.normal, leaf.mass));
}

// A leaf's two sides are one surface here, and the snow on it shows through.
void sward_add_snow(inout SwardSurface surface) {
    float upward = mix(abs(dot(surface.normal, sward_view.up)), 0.6, surface.mass);
    if (SWARD_KIND != SWARD_KIND_MESH) upward = 0.8 * sward_kind_along(sward_uv, surface.occlusion);
    surface.albedo = mix(surface.albedo, SWARD_SNOW_COLOR, sward_snow_on(upward, surface.occlusion));
}

// Call this once, where control flow is uniform: it takes derivatives. Then call sward_cut() with its alpha, after your own.
SwardFragment sward_uncut_fragment() {
    if (SWARD_IS_GROUND) return sward_ground_fragment();
    SwardLeaf leaf = sward_unpack_leaf(sward_packed_leaf);
    SwardPictured pictured;
    if (SWARD_IS_IMPOSTOR) pictured = sward_pictured(leaf);
    vec4 texel = SWARD_IS_IMPOSTOR ? vec4(pictured.color, sward_pictured_alpha(pictured)) : SWARD_IS_TEXTURED && !SWARD_IS_TURF ? sward_texel() : vec4(1.0);
    float stretch = length(vec2(dFdx(sward_uv.x), dFdy(sward_uv.x)));
    SwardFragment fragment;
    fragment.alpha = sward_coverage(texel.a);
    fragment.shadow_clearance = leaf.clearance;
    sward_own_cascade = leaf.mark;

    SwardSurface surface;
    surface.position = sward_fragment_position(leaf.eye, 1e4);
    fragment.motion = sward_motion_at(surface.position);
    surface.normal = sward_unit(clamp(sward_normal_and_occlusion.xyz, -1.0, 1.0));
    if (SWARD_KIND == SWARD_KIND_MESH && SWARD_IS_TEXTURED && !SWARD_IS_IMPOSTOR) sward_add_relief(surface, leaf);
    surface.albedo = clamp(sward_albedo_and_sunlit.rgb, 0.0, SWARD_MAY_BE_PAINTED && SWARD_IS_TEXTURED ? 64.0 : 1.0);
    surface.occlusion = clamp(sward_normal_and_occlusion.w, 0.0, 1.0);
    if (sward_is_clipped()) surface.occlusion = sward_canopy_occlusion(sward_field.species[leaf.species].leaf_area * leaf.kept, min((SWARD_IS_IMPOSTOR ? pictured.along : surface.occlusion) / max(leaf.kept, 1e-3), 1.0));
    surface.sunlit = clamp(sward_albedo_and_sunlit.w, 0.0, 1.0);
    surface.mass = leaf.mass;
    surface.ground_normal = leaf.ground_normal;
    if (SWARD_IS_IMPOSTOR) sward_picture_leaves(surface, pictured);
    surface.glow = leaf.glow * sward_kind_along(sward_uv, surface.occlusion) * sward_view.lighting.glow_scale;
    surface.translucency = leaf.translucency;
    surface.gloss = leaf.gloss;
    float pixel = 2.0 / max(leaf.pixels, 0.5);
    if (SWARD_TIER == SWARD_TIER_WIDE || SWARD_TIER == SWARD_TIER_ANY) sward_kind_detail(surface, sward_uv, vec2(pixel, max(pixel, 2.0 * stretch)), leaf.side, leaf.species, leaf.mark);
    if (SWARD_MAY_BE_PAINTED && sward_field.species[leaf.species].has_own_color != 0u) texel.rgb = sward_greyed(leaf.species, texel.rgb, leaf.repainted);
    surface.albedo = min(surface.albedo * texel.rgb, 1.0);
    if (!SWARD_PICKS_SHAPE && !SWARD_IS_TURF) sward_add_snow(surface);
    surface.roughness = sward_kind_is_even(sward_uv) ? 1.0 : sward_roughness(surface.gloss);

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
