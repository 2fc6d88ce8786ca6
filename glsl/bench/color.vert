#version 460

#include "blade.glsl"
#include "pass_surface.glsl"

void main() {
    Corner corner = strip_corner(instance_blade(), uint(gl_VertexIndex));
    gl_Position = sward_view.clip_from_anchor * vec4(corner.position, 1.0);
    pass_surface(corner, 0u, 0.0, 1.0);
    sward_travel_back = vec3(0.0);
}
