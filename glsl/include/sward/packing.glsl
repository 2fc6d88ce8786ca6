// Numbers in few bits.
#ifndef SWARD_PACKING_GLSL
#define SWARD_PACKING_GLSL

#include "view.glsl"

uint sward_pack_unorm(float value, uint top) {
    return uint(clamp(value, 0.0, 1.0) * float(top) + 0.5);
}

// With `dither`, from -0.5 to 0.5 and a blade's own, the steps of many blades make no bands.
uint sward_pack_dithered(float value, uint top, float dither) {
    return sward_pack_unorm(value + dither / float(top), top);
}

float sward_unpack_unorm(uint word, uint shift, uint top) {
    return float((word >> shift) & top) * (1.0 / float(top));
}

uint sward_pack_snorm(float value, int bits) {
    return uint(int(round(clamp(value, -1.0, 1.0) * float((1 << (bits - 1)) - 1)))) & ((1u << bits) - 1u);
}

float sward_unpack_snorm(uint word, int shift, int bits) {
    return float(bitfieldExtract(int(word), shift, bits)) * (1.0 / float((1 << (bits - 1)) - 1));
}

// A unit vector, in `bits` for each of its two octahedral coordinates.
uint sward_pack_direction(vec3 v, int bits, float dither) {
    vec2 flat_v = v.xz / max(abs(v.x) + abs(v.y) + abs(v.z), 1e-10);
    vec2 folded = (1.0 - abs(flat_v.yx)) * mix(vec2(-1.0), vec2(1.0), greaterThanEqual(flat_v, vec2(0.0)));
    flat_v = (v.y >= 0.0 ? flat_v : folded) + dither / float((1 << (bits - 1)) - 1);
    return sward_pack_snorm(flat_v.x, bits) | sward_pack_snorm(flat_v.y, bits) << bits;
}

vec3 sward_unpack_direction(uint word, int shift, int bits) {
    vec2 flat_v = vec2(sward_unpack_snorm(word, shift, bits), sward_unpack_snorm(word, shift + bits, bits));
    float y = 1.0 - abs(flat_v.x) - abs(flat_v.y);
    flat_v -= max(-y, 0.0) * mix(vec2(-1.0), vec2(1.0), greaterThanEqual(flat_v, vec2(0.0)));
    return normalize(vec3(flat_v.x, y, flat_v.y));
}

// The exponent of the least size, 2^-19, as a float has it.
const uint SWARD_LEAST_EXPONENT = 108u;

// A size up to 8 km as a short float, with five bits of exponent and `bits` of mantissa. `rounding` is 0.5 for the
// nearest, and 1 for the next one up.
uint sward_pack_size(float size, uint bits, float rounding) {
    uint rounded = floatBitsToUint(max(size, exp2(-19.0))) + uint(rounding * float((1u << (23u - bits)) - 1u));
    return min((rounded >> (23u - bits)) - (SWARD_LEAST_EXPONENT << bits), (32u << bits) - 1u);
}

float sward_unpack_size(uint word, uint shift, uint bits) {
    return uintBitsToFloat((((word >> shift) & ((32u << bits) - 1u)) << (23u - bits)) + (SWARD_LEAST_EXPONENT << 23));
}

// A linear colour up to 1, in 20 bits.
uint sward_pack_color(vec3 color, float dither) {
    color = sqrt(color);
    return sward_pack_dithered(color.r, 127u, dither) | sward_pack_dithered(color.g, 127u, dither) << 7 | sward_pack_dithered(color.b, 63u, dither) << 14;
}

vec3 sward_unpack_color(uint word) {
    vec3 color = vec3(sward_unpack_unorm(word, 0u, 127u), sward_unpack_unorm(word, 7u, 127u), sward_unpack_unorm(word, 14u, 63u));
    return color * color;
}

// The greatest coordinate that a packed root can hold.
float sward_root_limit() {
    return sward_view.root_step * float((1u << (SWARD_ROOT_BITS - 1u)) - 1u);
}

// In all but the last bit. The anchor is on the grid of steps, so a root rounds to the same place wherever the eye is.
uvec2 sward_pack_root(vec3 root) {
    uvec3 steps = uvec3(ivec3(round(clamp(root, -sward_root_limit(), sward_root_limit()) / sward_view.root_step))) & 0x1fffffu;
    return uvec2(steps.x | steps.y << 21, steps.z | (steps.y >> 11) << 21);
}

vec3 sward_unpack_root(uvec2 words) {
    ivec2 bits = ivec2(words);
    return vec3(bitfieldExtract(bits.x, 0, 21), int(words.x >> 21) | bitfieldExtract(bits.y, 21, 10) << 11, bitfieldExtract(bits.y, 0, 21)) * sward_view.root_step;
}

#endif
