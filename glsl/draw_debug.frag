#version 460
// The debug views of blades. Overdraw is coverage, added up without a depth test.

#include "sward/fragment.glsl"

layout(constant_id = 102) const uint SHOW = 0u;

layout(location = 0) out vec4 color;

void main() {
    color = vec4(1.0);
    if (SHOW == SWARD_SHOW_LOD) {
        uint lod = material >> 24;
        vec3 hue = lod == 0u ? vec3(0.9, 0.1, 0.05) : lod == 1u ? vec3(0.1, 0.8, 0.1) : vec3(0.05, 0.2, 0.9);
        color.rgb = hue * (1.0 - 0.8 * clamp(blade_uv.y, 0.0, 1.0));
    } else if (SHOW == SWARD_SHOW_NORMALS) {
        color.rgb = 0.5 + 0.5 * sward_fragment().normal;
    }
}
