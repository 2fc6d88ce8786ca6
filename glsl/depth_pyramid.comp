#version 460
// The first levels of the depth pyramid, from the host's single-sample depth.

#include "reduce_depth.glsl"

layout(set = SWARD_VIEW_SET, binding = 9) uniform sampler2D host_depth;

float first_texel(uvec2 texel) {
    const int SIDE = 1 << SWARD_PYRAMID_BASE_SHIFT;
    // A gather reads the 2x2 pixels around a corner. Past the edge, the sampler repeats the last.
    vec2 pixel_uv = 1.0 / vec2(textureSize(host_depth, 0));
    vec4 least = vec4(1e30);
    for (int index = 0; index < SIDE * SIDE / 4; ++index) {
        ivec2 first = ivec2(texel) * SIDE + 2 * ivec2(index % (SIDE / 2), index / (SIDE / 2));
        ivec2 corner = min(first, reduction.last_pixel) + 1;
        least = min(least, reduction.nearness_sign * textureGather(host_depth, vec2(corner) * pixel_uv));
    }
    return min(min(least.x, least.y), min(least.z, least.w));
}
