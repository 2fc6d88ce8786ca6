#version 460
// The same as draw_cutout.frag where alpha becomes coverage, which takes an output.

#include "sward/fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    color = vec4(sward_coverage(sward_texel_alpha()));
    sward_cut(color.a);
}
