// What is the same all over a triangle, in the two words of a flat varying.
#ifndef SWARD_LEAF_GLSL
#define SWARD_LEAF_GLSL

#include "canopy.glsl"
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
    vec3 ground_normal;  // only for a host, and for a mesh
    float repainted;     // only a mesh or a billboard has this: see SwardBlade.dryness
};

// Blades and meshes all have this clearance, and keep the ground's normal in its bits. The other kinds neither fade nor are cut,
// and keep it in those.
#define SWARD_HAS_PLAIN_CLEARANCE (SWARD_KIND == SWARD_KIND_BLADE || SWARD_KIND == SWARD_KIND_MESH)

uvec2 sward_pack_leaf(SwardLeaf leaf) {
    uint shared_bits = sward_pack_unorm(leaf.repainted, 7u) << 15 | leaf.mark << 18;
    uint own = SWARD_KIND == SWARD_KIND_BLADE ? sward_pack_direction(leaf.side, 7, 0.0) | uint(min(2.0 * leaf.pixels, 127.0)) << 14 | leaf.mark << 21
        : SWARD_KIND == SWARD_KIND_MESH ? sward_pack_snorm(leaf.fade, 7) | sward_pack_unorm(leaf.kept, 255u) << 7 | shared_bits
        : (SWARD_FOR_HOST ? sward_pack_direction(leaf.ground_normal, 7, 0.0) : 0u) | shared_bits;
    uint last = !SWARD_HAS_PLAIN_CLEARANCE ? sward_pack_size(leaf.clearance, 3u, 0.5) : SWARD_FOR_HOST || SWARD_KIND == SWARD_KIND_MESH ? sward_pack_direction(leaf.ground_normal, 4, 0.0) : 0u;
    return uvec2(
        sward_pack_unorm(leaf.translucency, 60u) | sward_pack_unorm(leaf.gloss, 62u) << 6 | sward_pack_unorm(leaf.mass, 31u) << 12
            | sward_pack_unorm(sqrt(leaf.glow / 20.0), 63u) << 17 | leaf.species << 23 | leaf.lod << 29 | leaf.eye << 31,
        own | last << 24);
}

SwardLeaf sward_unpack_leaf(uvec2 words) {
    float glow = sward_unpack_unorm(words.x, 17u, 63u);
    return SwardLeaf(float(words.x & 63u) / 60.0, float(words.x >> 6 & 63u) / 62.0, sward_unpack_unorm(words.x, 12u, 31u),
        20.0 * glow * glow, words.x >> 23 & 63u, words.x >> 29 & 3u, words.x >> 31,
        sward_unpack_direction(words.y, 0, 7), 0.5 * float(words.y >> 14 & 127u), sward_unpack_snorm(words.y, 0, 7), float(words.y >> 7 & 255u) / 255.0,
        SWARD_KIND == SWARD_KIND_BLADE ? words.y >> 21 & 7u : words.y >> 18 & 63u, SWARD_HAS_PLAIN_CLEARANCE ? SWARD_CASTER_CLEARANCE : sward_unpack_size(words.y, 24u, 3u),
        SWARD_HAS_PLAIN_CLEARANCE ? sward_unpack_direction(words.y, 24, 4) : sward_unpack_direction(words.y, 0, 7), sward_unpack_unorm(words.y, 15u, 7u));
}

#endif
