#version 460
// A corner of a narrow blade, with the built-in lighting.

#include "projection.glsl"
#include "pass_lit.glsl"
#include "records.glsl"

void main() {
    Corner corner = pull_corner(0u);
    project(corner.position);
    SwardSurface surface = narrow_surface(corner);
    if (SWARD_TIER == SWARD_TIER_TRIANGLES) pass_lit(corner, surface, triangle_response(records[pull_index()], corner), EYE_INDEX);
    else pass_lit(corner, surface, sward_response(surface), EYE_INDEX);
}
