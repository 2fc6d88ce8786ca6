#version 460
// The outputs that are not lit. Overdraw is coverage, added up without writing depth.

#include "sward/fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    SwardFragment fragment = sward_fragment();
    color = vec4(1.0, 1.0, 1.0, SWARD_IS_GROUND ? 1.0 : fragment.alpha);
    if (SWARD_SHOW == SWARD_SHOW_LOD) {
        uint lod = sward_unpack_leaf(sward_packed_leaf).lod;
        vec3 hue = lod == 0u ? vec3(0.9, 0.1, 0.05) : lod == 1u ? vec3(0.1, 0.8, 0.1) : vec3(0.05, 0.2, 0.9);
        color.rgb = hue * (0.1 + 0.9 * fragment.surface.occlusion);
    } else if (SWARD_SHOW == SWARD_SHOW_NORMALS) {
        color.rgb = 0.5 + 0.5 * fragment.surface.normal;
    } else if (SWARD_SHOW == SWARD_SHOW_MOTION) {
        color.rgb = vec3(fragment.motion, 0.0);
    }
}
