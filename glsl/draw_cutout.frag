#version 460
// The depth and shadow passes of the kinds that have holes.

#include "sward/fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    color = vec4(sward_cut_out(SWARD_IS_TEXTURED && SWARD_KIND != SWARD_KIND_SHELL ? sward_texel().a : 1.0));
}
