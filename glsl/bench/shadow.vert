#version 460

#include "blade.glsl"

void main() {
    gl_Position = sward_view.clip_from_anchor * vec4(sward_blade_vertex(instance_blade(), uint(gl_VertexIndex)).position, 1.0);
}
