#version 460
// The first levels of the depth pyramid, over every sample of the host's multisampled depth.

#include "reduce_depth.glsl"
#include "sward/variants.glsl"

layout(set = SWARD_VIEW_SET, binding = 9) uniform sampler2DMS host_depth;

float first_texel(uvec2 texel) {
    const int SIDE = 1 << SWARD_PYRAMID_BASE_SHIFT;
    // With a constant count the loops unroll, and a thread does not wait for each sample in turn.
    float least = 1e30;
    for (int index = 0; index < SIDE * SIDE; ++index) {
        ivec2 pixel = min(ivec2(texel) * SIDE + ivec2(index % SIDE, index / SIDE), reduction.last_pixel);
        for (int which = 0; which < int(SWARD_DEPTH_SAMPLES); ++which) {
            least = min(least, reduction.nearness_sign * texelFetch(host_depth, pixel, which).r);
        }
    }
    return least;
}
