#version 460
// A corner of a blade or of a billboard.

#include "projection.glsl"
#include "dressing.glsl"
#include "records.glsl"

SwardVertex vertex_of(SwardBlade blade) {
    return SWARD_KIND == SWARD_KIND_BILLBOARD ? sward_billboard_vertex(blade, pull_corner()) : sward_blade_vertex(blade, pull_corner());
}

void main() {
    SwardBlade blade = blade_at(pull_index());
    SwardVertex vertex = vertex_of(blade);
    project(vertex.position);
    dress_leaf(blade, vertex);
    sward_travel_back = SWARD_HAS_MOTION ? vertex_of(blade_before(pull_index())).position - vertex.position : vec3(0.0);
}
