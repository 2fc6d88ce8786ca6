#version 460
// The first levels of the depth pyramid, from the host's single-sample depth.

#include "reduce_depth.glsl"

layout(set = SWARD_VIEW_SET, binding = 9) uniform sampler2D host_depth;

float first_texel(uvec2 texel) {
    const int SIDE = 1 << SWARD_PYRAMID_BASE_SHIFT;
    float least = 1e30;
    for (int index = 0; index < SIDE * SIDE; ++index) {
        ivec2 pixel = min(ivec2(texel) * SIDE + ivec2(index % SIDE, index / SIDE), reduction.last_pixel);
        least = min(least, reduction.nearness_sign * texelFetch(host_depth, pixel, 0).r);
    }
    return least;
}
