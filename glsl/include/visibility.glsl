// The frustum and occlusion tests, on boxes in anchor space. Both err toward keeping.
#ifndef VISIBILITY_GLSL
#define VISIBILITY_GLSL

#include "sward/variants.glsl"
#include "sward/view.glsl"

layout(set = SWARD_VIEW_SET, binding = 8, std430) readonly restrict buffer Pyramid {
    float pyramid[];  // the least nearness under each texel
};

// How far the innermost corner of a box is inside a plane.
float inside_plane(vec4 plane, vec3 center, vec3 extent) {
    return dot(plane.xyz, center) + dot(abs(plane.xyz), extent) + plane.w;
}

// Whether a box, grown by a ball of `radius`, is outside the frustum of every eye.
bool outside_frustum(vec3 center, vec3 extent, float radius) {
    float inside_any = -1e30;
    for (uint eye = 0u; eye < SWARD_EYES; ++eye) {
        float inside = 1e30;
        for (uint index = 0u; index < 6u; ++index) inside = min(inside, inside_plane(sward_view.planes[6u * eye + index], center, extent));
        inside_any = max(inside_any, inside);
    }
    bool is_outside = inside_any < -radius;
    return sward_stage_is_on(SWARD_STAGE_FRUSTUM) && is_outside;
}

// For one eye, whose pyramid starts at `first_texel`.
bool hidden_from(mat4 clip_from_anchor, uint first_texel, vec3 center, vec3 extent) {
    vec4 middle = clip_from_anchor * vec4(center, 1.0);
    vec4 x = clip_from_anchor[0] * extent.x;
    vec4 y = clip_from_anchor[1] * extent.y;
    vec4 z = clip_from_anchor[2] * extent.z;
    float least_w = middle.w - (abs(x.w) + abs(y.w) + abs(z.w));
    // A box that reaches behind the eye has no bounded outline.
    bool is_bounded = least_w > 1e-6;

    // A step d from the middle moves a point by (d.xyz - ndc * d.w) / w, and no w is below least_w.
    vec3 ndc = middle.xyz / max(middle.w, 1e-6);
    vec3 spread = (abs(x.xyz - ndc * x.w) + abs(y.xyz - ndc * y.w) + abs(z.xyz - ndc * z.w)) / max(least_w, 1e-6);
    vec2 pixel = ndc.xy * sward_view.viewport.xy + sward_view.viewport.zw;
    vec2 least = pixel - spread.xy * abs(sward_view.viewport.xy);
    vec3 greatest = vec3(pixel + spread.xy * abs(sward_view.viewport.xy), ndc.z * sward_view.nearness.x + spread.z * abs(sward_view.nearness.x));

    // The margin covers the rasteriser's snapping of vertices to its subpixel grid.
    // The clamp is on integers, so that no float can lead out of the buffer.
    ivec4 outline = ivec4(clamp(vec4(least - 0.125, greatest.xy + 0.125), 0.0, 1e9)) >> SWARD_PYRAMID_BASE_SHIFT;
    uvec2 first = min(uvec2(outline.xy), sward_view.pyramid_levels[0].xy - 1u);
    uvec2 last = min(uvec2(outline.zw), sward_view.pyramid_levels[0].xy - 1u);
    // The finest level at which the outline touches at most 2x2 texels.
    uint level = uint(max(findMSB(max(last.x - first.x, last.y - first.y)), 0));
    level += uint(any(greaterThan((last >> level) - (first >> level), uvec2(1u))));
    level = min(level, sward_view.pyramid_level_count - 1u);
    first >>= level;
    last >>= level;

    uvec4 shape = sward_view.pyramid_levels[level];
    uvec2 rows = first_texel + shape.z + uvec2(first.y, last.y) * shape.x;
    float farthest = min(min(pyramid[rows.x + first.x], pyramid[rows.x + last.x]),
                         min(pyramid[rows.y + first.x], pyramid[rows.y + last.x]));
    bool is_behind = greatest.z + sward_view.nearness.y < farthest;
    return is_bounded && is_behind;
}

// Whether the host's depth hides a box from every eye.
bool occluded(vec3 center, vec3 extent) {
    if (SWARD_ONLY_CASTS || !sward_stage_is_on(SWARD_STAGE_OCCLUSION)) return false;
    bool is_hidden = hidden_from(sward_view.clip_from_anchor, 0u, center, extent);
    if (SWARD_EYES == 1u) return is_hidden;
    return is_hidden && hidden_from(sward_view.second_clip_from_anchor, sward_view.second_pyramid_texel, center, extent);
}

#endif
