// The body of the pyramid shaders. Each thread makes 2x2 texels of one level from what the including
// file's first_texel() reads, and the texel above them. Its workgroup then makes three more levels.
//
// Sizes round up and a texel covers exactly 2x2 of the level before, so every level is conservative
// at any size. Texels past an edge repeat the edge, which changes no minimum.

#include "sward/view.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = SWARD_VIEW_SET, binding = 8, std430) restrict buffer Pyramid {
    float pyramid[];
};

layout(push_constant) uniform Reduction {
    ivec2 last_pixel;
    uint first_level;
    float nearness_sign;  // 1 if greater depth values are nearer, else -1
    uint first_texel;     // of this eye's pyramid
} reduction;

float first_texel(uvec2 texel);

shared float reduced[64];

void store(uint level, uvec2 texel, float nearness) {
    // A level that the pyramid lacks has a size of zero.
    uvec4 shape = sward_view.pyramid_levels[reduction.first_level + level];
    if (all(lessThan(texel, shape.xy))) pyramid[reduction.first_texel + shape.z + texel.y * shape.x + texel.x] = nearness;
}

void main() {
    float nearness = 1e30;
    for (uint corner = 0u; corner < 4u; ++corner) {
        uvec2 texel = 2u * gl_GlobalInvocationID.xy + uvec2(corner & 1u, corner >> 1);
        float own = first_texel(texel);
        store(0u, texel, own);
        nearness = min(nearness, own);
    }
    store(1u, gl_GlobalInvocationID.xy, nearness);

    uint here = gl_LocalInvocationIndex;
    reduced[here] = nearness;
    for (uint step = 1u; step + 1u < SWARD_PYRAMID_LEVELS_PER_DISPATCH; ++step) {
        barrier();
        uint stride = 1u << (step - 1u);
        if (((gl_LocalInvocationID.x | gl_LocalInvocationID.y) & (2u * stride - 1u)) == 0u) {
            nearness = min(min(nearness, reduced[here + stride]), min(reduced[here + 8u * stride], reduced[here + 9u * stride]));
            reduced[here] = nearness;
            store(1u + step, gl_GlobalInvocationID.xy >> step, nearness);
        }
    }
}
