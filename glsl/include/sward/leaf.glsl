// What is the same all over a triangle, in the two words of a flat varying.
#ifndef SWARD_LEAF_GLSL
#define SWARD_LEAF_GLSL

#include "packing.glsl"
#include "variants.glsl"

struct SwardLeaf {
    float translucency;
    float gloss;
    float mass;
    float glow;       // at the tip, up to 20
    uint species;
    uint lod;
    uint eye;
    vec3 side;        // only a blade has this and the next
    float pixels;     // its width, as far as that decides its detail
    float fade;       // only the other kinds have this: see sward_mesh_shows()
    float kept;       // likewise: the share of a mesh that is under its cut
    uint mark;        // for a shell, the axis along which its dots are projected
    float clearance;
};

uvec2 sward_pack_leaf(SwardLeaf leaf) {
    uint own = SWARD_KIND == SWARD_KIND_BLADE ? sward_pack_direction(leaf.side, 7, 0.0) | uint(min(2.0 * leaf.pixels, 127.0)) << 14 | leaf.mark << 21
        : sward_pack_snorm(leaf.fade, 8) | sward_pack_unorm(leaf.kept, 1023u) << 8 | leaf.mark << 18;
    return uvec2(
        sward_pack_unorm(leaf.translucency, 255u) | sward_pack_unorm(leaf.gloss, 62u) << 8 | sward_pack_unorm(leaf.mass, 63u) << 14
            | sward_pack_unorm(sqrt(leaf.glow / 20.0), 63u) << 20 | leaf.species << 26 | leaf.lod << 29 | leaf.eye << 31,
        own | sward_pack_size(leaf.clearance, 3u, 0.5) << 24);
}

SwardLeaf sward_unpack_leaf(uvec2 words) {
    float glow = sward_unpack_unorm(words.x, 20u, 63u);
    return SwardLeaf(sward_unpack_unorm(words.x, 0u, 255u), float(words.x >> 8 & 63u) / 62.0, sward_unpack_unorm(words.x, 14u, 63u),
        20.0 * glow * glow, words.x >> 26 & 7u, words.x >> 29 & 3u, words.x >> 31,
        sward_unpack_direction(words.y, 0, 7), 0.5 * float(words.y >> 14 & 127u), sward_unpack_snorm(words.y, 0, 8), float(words.y >> 8 & 1023u) / 1023.0,
        SWARD_KIND == SWARD_KIND_BLADE ? words.y >> 21 & 7u : words.y >> 18 & 63u, sward_unpack_size(words.y, 24u, 3u));
}

#endif
