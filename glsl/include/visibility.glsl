// The frustum and occlusion tests, on boxes in anchor space. Both err toward keeping.
#ifndef VISIBILITY_GLSL
#define VISIBILITY_GLSL

#include "sward/view.glsl"

layout(set = SWARD_VIEW_SET, binding = 8, std430) readonly restrict buffer Pyramid {
    float pyramid[];  // the least nearness under each texel
};

bool outside_frustum(vec3 center, vec3 extent) {
    bool is_outside = sward_stage_is_on(SWARD_STAGE_FRUSTUM);
    for (int eye = 0; eye < 2; ++eye) {
        float inside = 1.0;
        for (int index = 0; index < 6; ++index) {
            vec4 plane = sward_view.planes[6 * eye + index];
            inside = min(inside, dot(plane.xyz, center) + dot(abs(plane.xyz), extent) + plane.w);
        }
        is_outside = is_outside && inside < 0.0;
    }
    return is_outside;
}

bool occluded(vec3 center, vec3 extent) {
    if (!sward_stage_is_on(SWARD_STAGE_OCCLUSION)) return false;

    mat4 clip_from_anchor = sward_view.clip_from_anchor;
    vec4 middle = clip_from_anchor * vec4(center, 1.0);
    vec3 least = vec3(1e30);
    vec3 greatest = vec3(-1e30);
    float least_w = 1e30;
    for (int corner = 0; corner < 8; ++corner) {
        vec3 offset = extent * (vec3(corner & 1, (corner >> 1) & 1, corner >> 2) * 2.0 - 1.0);
        vec4 clip = middle + clip_from_anchor * vec4(offset, 0.0);
        vec3 ndc = clip.xyz / max(clip.w, 1e-6);
        vec3 screen = vec3(ndc.xy * sward_view.viewport.xy + sward_view.viewport.zw, ndc.z * sward_view.nearness.x);
        least = min(least, screen);
        greatest = max(greatest, screen);
        least_w = min(least_w, clip.w);
    }
    // A box that reaches behind the eye has no bounded outline.
    if (least_w <= 1e-6) return false;

    // The margin covers the rasteriser's snapping of vertices to its subpixel grid.
    vec2 last_pixel = vec2((sward_view.pyramid_levels[0].xy << SWARD_PYRAMID_BASE_SHIFT) - 1u);
    uvec2 first = uvec2(clamp(least.xy - 0.125, vec2(0.0), last_pixel)) >> SWARD_PYRAMID_BASE_SHIFT;
    uvec2 last = uvec2(clamp(greatest.xy + 0.125, vec2(0.0), last_pixel)) >> SWARD_PYRAMID_BASE_SHIFT;
    // The finest level at which the outline touches at most 2x2 texels.
    uint level = uint(max(findMSB(max(last.x - first.x, last.y - first.y)), 0));
    if (any(greaterThan((last >> level) - (first >> level), uvec2(1u)))) ++level;
    level = min(level, sward_view.pyramid_level_count - 1u);
    first >>= level;
    last >>= level;

    uvec4 shape = sward_view.pyramid_levels[level];
    uvec2 rows = shape.z + uvec2(first.y, last.y) * shape.x;
    float farthest = min(min(pyramid[rows.x + first.x], pyramid[rows.x + last.x]),
                         min(pyramid[rows.y + first.x], pyramid[rows.y + last.x]));
    return greatest.z + sward_view.nearness.y < farthest;
}

#endif
