#version 460
// The depth and shadow passes of the kinds that have holes.

#include "sward/fragment.glsl"

void main() {
    sward_cut(sward_coverage(sward_texel_alpha()));
}
