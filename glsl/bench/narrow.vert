#version 460

#include "blade.glsl"
#include "pass_lit.glsl"

void main() {
    Corner corner = strip_corner(instance_blade(), uint(gl_VertexIndex));
    gl_Position = sward_view.clip_from_anchor * vec4(corner.position, 1.0);
    corner.level.albedo *= part.list == 0u ? part.tones.x : part.list == 1u ? part.tones.y : 1.0;
    SwardSurface surface = narrow_surface(corner);
    pass_lit(corner, surface, sward_response(surface), 0u);
}
