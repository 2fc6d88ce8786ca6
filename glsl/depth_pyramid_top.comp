#version 460
// Further levels of the depth pyramid, from the last one made.

#include "reduce_depth.glsl"

float first_texel(uvec2 texel) {
    uvec4 below = sward_view.pyramid_levels[reduction.first_level - 1u];
    float least = 1e30;
    for (uint index = 0u; index < 4u; ++index) {
        uvec2 source = min(texel * 2u + uvec2(index & 1u, index >> 1), below.xy - 1u);
        least = min(least, pyramid[reduction.first_texel + below.z + source.y * below.x + source.x]);
    }
    return least;
}
