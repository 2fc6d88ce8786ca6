// A terrain's clumps. Blades and the far ground find the same ones.
#ifndef SWARD_CLUMPS_GLSL
#define SWARD_CLUMPS_GLSL

#include "field.glsl"
#include "random.glsl"

struct SwardClump {
    vec2 offset;  // from the blade to the clump's center, in metres
    uint seed;
};

// The nearest Voronoi site to a point `inside` a patch, in shares of a whole patch's side.
SwardClump sward_clump_at(ivec2 patch_cell, vec2 inside, uint species) {
    // In whole sixteenths of a cell, so that clumps line up across patches anywhere on the field.
    int sixteenths = int(sward_field.species[species].clump_cells);
    ivec2 start = patch_cell * sixteenths;
    vec2 point = (vec2(start & 15) + inside * float(sixteenths)) / 16.0;
    // Each site keeps near the middle of its cell, so the nearest is one of four.
    vec2 home = floor(point - 0.5);

    SwardClump nearest = SwardClump(vec2(1e3), 0u);
    for (int neighbour = 0; neighbour < 4; ++neighbour) {
        vec2 cell = home + vec2(neighbour & 1, neighbour >> 1);
        uvec2 id = uvec2((start >> 4) + ivec2(cell));
        uint seed = sward_hash(id.x * 0x9e3779b1u + id.y * 0x85ebca77u + sward_field.species[species].seed);
        vec2 offset = cell + 0.12 + 0.76 * unpackUnorm2x16(seed) - point;
        if (dot(offset, offset) < dot(nearest.offset, nearest.offset)) nearest = SwardClump(offset, seed);
    }
    nearest.offset *= sward_field.patch_size * 16.0 / float(sixteenths);
    return nearest;
}

// What a clump's blades share.
struct SwardClumpTraits {
    float tallness;  // 0..1
    float heading;   // 0..1, in the species' range
    vec2 vary;       // shade and hue, each in -1..1
    float luck;      // 0..1: the unlucky are dry
};

SwardClumpTraits sward_clump_traits(uint seed) {
    vec4 shape = sward_next_four(seed);
    vec4 tint = sward_next_four(seed);
    return SwardClumpTraits(shape.x, shape.y, tint.xy * 2.0 - 1.0, tint.z);
}

#endif
