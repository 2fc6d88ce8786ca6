#version 460

#include <invariant.glsl>
#include "terrain.glsl"

layout(set = 0, binding = 0) uniform sampler2D heights;

layout(location = 0) out vec3 from_eye;
layout(location = 1) out vec3 normal;

const int GRID = 32;
const int STEPS_PER_CELL = 4;

ivec2 block_samples() {
    return textureSize(heights, 0) / int(grid.block >> 16 & 255u);
}

// Past the edge of its block, this is from the next tile if there is one.
float sample_at(ivec2 cell) {
    ivec2 last = block_samples() - 1;
    int across = int(grid.block >> 16 & 255u);
    ivec4 has_neighbour = ivec4(uvec4(grid.block) >> uvec4(24u, 25u, 26u, 27u) & 1u);
    ivec2 onward = ivec2(greaterThan(cell, last)) * has_neighbour.zw - ivec2(lessThan(cell, ivec2(0))) * has_neighbour.xy;
    ivec2 block = (ivec2(grid.block & 255u, grid.block >> 8 & 255u) + onward + across) % across;
    return texelFetch(heights, block * (last + 1) + clamp(cell - onward * last, ivec2(0), last), 0).r;
}

void main() {
    ivec2 outer = ivec2(gl_VertexIndex % (GRID + 3), gl_VertexIndex / (GRID + 3)) - 1;
    ivec2 inner = clamp(outer, 0, GRID);
    ivec2 last = max(block_samples() - 1, 1) * STEPS_PER_CELL;
    ivec2 at = min(grid.first_step + inner * grid.stride, last);

    ivec2 cell = at / STEPS_PER_CELL;
    vec2 f = vec2(at % STEPS_PER_CELL) / float(STEPS_PER_CELL);
    float value = mix(mix(sample_at(cell), sample_at(cell + ivec2(1, 0)), f.x),
                      mix(sample_at(cell + ivec2(0, 1)), sample_at(cell + ivec2(1, 1)), f.x), f.y);
    from_eye.xz = vec2(at - grid.eye_step) * grid.step_metres - grid.eye_rest;
    from_eye.y = value * grid.height_mapping.x + grid.height_mapping.y;
    // The outermost ring hangs down as a skirt, except at the terrain's own edge.
    uvec4 is_open = uvec4(equal(at.xyxy, ivec4(0, 0, last))) & ~(uvec4(grid.block) >> uvec4(24u, 25u, 26u, 27u));
    if (outer != inner && is_open == uvec4(0u)) from_eye.y -= float(grid.stride) * abs(grid.step_metres.x);
    clip_position = grid.clip_from_eye * vec4(from_eye, 1.0);

    int reach = max(grid.stride / STEPS_PER_CELL, 1);
    vec2 rise = vec2(sample_at(cell + ivec2(reach, 0)) - sample_at(cell - ivec2(reach, 0)),
                     sample_at(cell + ivec2(0, reach)) - sample_at(cell - ivec2(0, reach)));
    vec2 slope = rise * grid.height_mapping.x / (float(2 * reach * STEPS_PER_CELL) * grid.step_metres);
    normal = normalize(vec3(-slope.x, 1.0, -slope.y));
}
