// Stateless random numbers: the same inputs give the same blade on every device and in every frame.
#ifndef SWARD_RANDOM_GLSL
#define SWARD_RANDOM_GLSL

// Two rounds of xor-shift and multiply, with the constants of Chris Wellons's lowbias32.
uint sward_hash(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

uint sward_hash_cell(ivec2 cell, uint seed) {
    return sward_hash(uint(cell.x) + sward_hash(uint(cell.y) + seed));
}

// In 0..1, and never 1.
float sward_unit_float(uint bits) {
    return float(bits >> 8) / 16777216.0;
}

// Four fresh numbers in 0..1.
vec4 sward_next_four(inout uint state) {
    state = sward_hash(state + 0x9e3779b9u);
    return unpackUnorm4x8(state);
}

// Owen scrambling of a bit-reversed fraction: each bit flips by a hash of the bits below it.
// The multipliers are Laine and Karras's.
uint sward_scramble(uint x, uint seed) {
    x += seed;
    x ^= x * 0x6c50b47cu;
    x ^= x * 0xb82f1e52u;
    x ^= x * 0xc7afe638u;
    return x ^ x * 0x8d22f6e6u;
}

// Point `index` of a scrambled Sobol sequence in the unit square. Every prefix is evenly spread.
// `seed` must be a hash.
vec2 sward_progressive_point(uint index, uint seed) {
    // Sobol's second dimension is the index times Pascal's triangle, modulo 2.
    uint second = index ^ index >> 16;
    second ^= (second & 0xff00ff00u) >> 8;
    second ^= (second & 0xf0f0f0f0u) >> 4;
    second ^= (second & 0xccccccccu) >> 2;
    second ^= (second & 0xaaaaaaaau) >> 1;
    uvec2 bits = bitfieldReverse(uvec2(sward_scramble(index, seed), sward_scramble(second, sward_hash(seed))));
    return vec2(sward_unit_float(bits.x), sward_unit_float(bits.y));
}

#endif
