// Finding the few things near a point among many. Each slab of space has a bit for every thing that reaches into it.
#ifndef SWARD_SLABS_GLSL
#define SWARD_SLABS_GLSL

#include "view.glsl"

// The tables of the effects and of the far ground. The compute stage has no storage buffer or sampled image to spare, and
// lavapipe 22.3 writes out of bounds when it compiles a compute shader that has nine uniform buffers.
layout(set = SWARD_VIEW_SET, binding = 18, rgba32ui) readonly restrict uniform uimageBuffer sward_tables;

uvec4 sward_table_texel(uint index) {
    return imageLoad(sward_tables, int(index));
}

uint sward_table_word(uint index) {
    return sward_table_texel(index / 4u)[index % 4u];
}

// A point's slabs in those: one along east, and one along south.
uvec2 sward_slabs_at(vec3 position, float per_octave) {
    vec2 level = sward_level(position);
    vec2 slabs = sign(level) * per_octave * log2(1.0 + abs(level) / SWARD_FIRST_OCTAVE_METRES);
    // The last clamp is on integers, so that no float can lead out of a table.
    return min(uvec2(clamp(slabs + float(SWARD_SLABS_PER_AXIS / 2u), 0.0, 1e3)), SWARD_SLABS_PER_AXIS - 1u);
}

// A bit for each member of a group that is in both of a point's slabs.
uvec4 sward_in_slabs(uint first_texel, vec3 position) {
    uvec2 slabs = sward_slabs_at(position, SWARD_SLABS_PER_OCTAVE) + uvec2(0u, SWARD_SLABS_PER_AXIS);
    return sward_table_texel(first_texel + slabs.x) & sward_table_texel(first_texel + slabs.y);
}

// Takes the lowest set bit out of `bits`, which must have one, and returns its place.
uint sward_take_bit(inout uvec4 bits) {
    uint word = bits.x != 0u ? 0u : bits.y != 0u ? 1u : bits.z != 0u ? 2u : 3u;
    bvec4 is_word = equal(uvec4(word), uvec4(0u, 1u, 2u, 3u));
    ivec4 lowest = findLSB(bits) * ivec4(is_word);
    bits &= bits - uvec4(is_word);
    return 32u * word + uint(lowest.x + lowest.y + lowest.z + lowest.w);
}

#endif
