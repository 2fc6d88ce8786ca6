#version 460
// A corner of a blade or of a billboard.

#include "projection.glsl"
#include "vertex_shading.glsl"
#include "records.glsl"

void main() {
    SwardBlade blade = blade_at(pull_index());
    SwardVertex vertex = sward_kind_vertex(blade, pull_corner());
    project(vertex.position);
    shade_leaf(blade, vertex);
    sward_travel_back = SWARD_HAS_MOTION ? sward_kind_vertex(blade_before(pull_index()), pull_corner()).position - vertex.position : vec3(0.0);
}
