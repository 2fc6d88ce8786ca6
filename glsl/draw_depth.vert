#version 460
// A blade's position alone, for the depth and shadow passes.

#include "projection.glsl"
#include "records.glsl"
#include "sward/kinds.glsl"

void main() {
    SwardVertex vertex = sward_kind_vertex(blade_at(pull_index()), pull_corner());
    project(vertex.position);
}
