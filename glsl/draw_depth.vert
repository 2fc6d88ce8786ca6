#version 460
// A blade's position alone, for the depth and shadow passes.

#include "projection.glsl"
#include "records.glsl"

void main() {
    project(pull_corner(0u).position);
}
