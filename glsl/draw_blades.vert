#version 460
// A corner of a blade or of a billboard.

#include "projection.glsl"
#include "dressing.glsl"
#include "records.glsl"

// The tangent of the angle by which the normal turns outward at a blade's edges.
const float ROUNDING = 0.55;

SwardVertex vertex_of(SwardBlade blade) {
    return SWARD_KIND == SWARD_KIND_BILLBOARD ? sward_billboard_vertex(blade, pull_corner()) : sward_blade_vertex(blade, pull_corner());
}

void main() {
    SwardBlade blade = blade_at(pull_index());
    SwardVertex vertex = vertex_of(blade);
    project(vertex.position);

    vec3 normal = facing_side(sward_unit(cross(blade.side, vertex.tangent)), vertex.position) + blade.side * (ROUNDING * vertex.across);
    // A lone triangle has no vertex at mid height, so its base stands in for a point part of the way up.
    float raised = SWARD_KIND == SWARD_KIND_BLADE ? 0.3 * max(blade.lod - 1.0, 0.0) : 0.0;
    dress(blade, vertex.position, normal, mix(vertex.along, 1.0, raised), vec4(0.0), vec2(0.5 + 0.5 * vertex.across, 1.0 - vertex.along));
    sward_travel_back = SWARD_HAS_MOTION ? vertex_of(blade_before(pull_index())).position - vertex.position : vec3(0.0);
}
