#version 460
// A blade's position alone, for the depth and shadow passes.

#include "records.glsl"

// The colour pass must find exactly this depth again.
invariant gl_Position;

void main() {
    SwardVertex vertex = sward_blade_vertex(pull_blade(), pull_corner());
    gl_Position = sward_view.clip_from_anchor * vec4(vertex.position, 1.0);
}
