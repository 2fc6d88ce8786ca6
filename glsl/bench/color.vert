#version 460

#include "blade.glsl"
#include "vertex_shading.glsl"

void main() {
    SwardBlade blade = instance_blade();
    SwardVertex vertex = sward_blade_vertex(blade, uint(gl_VertexIndex));
    gl_Position = sward_view.clip_from_anchor * vec4(vertex.position, 1.0);
    shade_leaf(blade, vertex);
    sward_travel_back = vec3(0.0);
}
