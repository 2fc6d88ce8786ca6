#version 460
// Shows the depth pyramid: its first four levels, each over a quarter of the viewport.
// The grey is the distance to what the texel holds: white at the eye, black from the range on.

#include "visibility.glsl"

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(0.0, 0.0, 0.0, 1.0);
    if (sward_view.pyramid_level_count == 0u) return;

    vec2 halves = (ndc * sign(sward_view.viewport.xy)) + 1.0;
    uint level = min(uint(halves.x >= 1.0) + 2u * uint(halves.y >= 1.0), sward_view.pyramid_level_count - 1u);
    vec2 inner = (fract(halves) * 2.0 - 1.0) * sign(sward_view.viewport.xy);
    uvec4 shape = sward_view.pyramid_levels[level];
    uvec2 pixel = uvec2(max(inner * sward_view.viewport.xy + sward_view.viewport.zw, 0.0));
    uvec2 texel = min(pixel >> (SWARD_PYRAMID_BASE_SHIFT + level), shape.xy - 1u);
    float depth = (pyramid[shape.z + texel.y * shape.x + texel.x] - sward_view.nearness.y) / sward_view.nearness.x;

    vec4 point = inverse(sward_view.clip_from_anchor) * vec4(inner, depth, 1.0);
    float eye_distance = distance(point.xyz / max(point.w, 1e-9), sward_view.viewpoint);
    float near = 1.0 - min(log2(1.0 + eye_distance) / log2(1.0 + sward_view.range), 1.0);
    color.rgb = vec3(near * near);
}
