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
    float fade;       // only a mesh has this: see sward_mesh_shows()
    float kept;       // likewise: the share of a mesh that is under its cut
    uint mark;        // for a shell, the axis along which its dots are projected
    float clearance;
    vec3 ground_normal;  // only for a host
};

// Blades and meshes all have this clearance, and keep the ground's normal in its bits. The other kinds neither fade nor are cut,
// and keep it in those.
#define SWARD_HAS_PLAIN_CLEARANCE (SWARD_KIND == SWARD_KIND_BLADE || SWARD_KIND == SWARD_KIND_MESH)
// A caster is a coarser blade than the one on screen. Looking up this many metres nearer the sun keeps
// a blade out of its own caster's shadow.
const float SWARD_CASTER_CLEARANCE = 0.07;

uvec2 sward_pack_leaf(SwardLeaf leaf) {
    uint own = SWARD_KIND == SWARD_KIND_BLADE ? sward_pack_direction(leaf.side, 7, 0.0) | uint(min(2.0 * leaf.pixels, 127.0)) << 14 | leaf.mark << 21
        : SWARD_KIND == SWARD_KIND_MESH ? sward_pack_snorm(leaf.fade, 8) | sward_pack_unorm(leaf.kept, 1023u) << 8 | leaf.mark << 18
        : (SWARD_FOR_HOST ? sward_pack_direction(leaf.ground_normal, 9, 0.0) : 0u) | leaf.mark << 18;
    uint last = !SWARD_HAS_PLAIN_CLEARANCE ? sward_pack_size(leaf.clearance, 3u, 0.5) : SWARD_FOR_HOST ? sward_pack_direction(leaf.ground_normal, 4, 0.0) : 0u;
    return uvec2(
        sward_pack_unorm(leaf.translucency, 255u) | sward_pack_unorm(leaf.gloss, 62u) << 8 | sward_pack_unorm(leaf.mass, 63u) << 14
            | sward_pack_unorm(sqrt(leaf.glow / 20.0), 63u) << 20 | leaf.species << 26 | leaf.lod << 29 | leaf.eye << 31,
        own | last << 24);
}

SwardLeaf sward_unpack_leaf(uvec2 words) {
    float glow = sward_unpack_unorm(words.x, 20u, 63u);
    return SwardLeaf(sward_unpack_unorm(words.x, 0u, 255u), float(words.x >> 8 & 63u) / 62.0, sward_unpack_unorm(words.x, 14u, 63u),
        20.0 * glow * glow, words.x >> 26 & 7u, words.x >> 29 & 3u, words.x >> 31,
        sward_unpack_direction(words.y, 0, 7), 0.5 * float(words.y >> 14 & 127u), sward_unpack_snorm(words.y, 0, 8), float(words.y >> 8 & 1023u) / 1023.0,
        SWARD_KIND == SWARD_KIND_BLADE ? words.y >> 21 & 7u : words.y >> 18 & 63u, SWARD_HAS_PLAIN_CLEARANCE ? SWARD_CASTER_CLEARANCE : sward_unpack_size(words.y, 24u, 3u),
        SWARD_HAS_PLAIN_CLEARANCE ? sward_unpack_direction(words.y, 24, 4) : sward_unpack_direction(words.y, 0, 9));
}

#endif
