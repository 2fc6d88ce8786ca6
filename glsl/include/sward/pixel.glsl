// Where a fragment is, with no varying for it.
#ifndef SWARD_PIXEL_GLSL
#define SWARD_PIXEL_GLSL

#include "variants.glsl"
#include "view.glsl"

// In anchor space. A perspective view has it from 1 / w, which is as precise far away as near, whatever the depth's order.
// MSAA can extrapolate that far beyond a sliver, so it is kept within `farthest`.
vec3 sward_fragment_position(uint eye, float farthest) {
    float depth = sward_view.is_drawn_in_perspective != 0u ? gl_FragCoord.w : gl_FragCoord.z;
    vec4 point = sward_view.anchor_from_fragment[SWARD_EYES > 1u ? eye : 0u] * vec4(gl_FragCoord.xy, depth, 1.0);
    return clamp(point.xyz / max(point.w, 1e-6), -farthest, farthest);
}

#endif
