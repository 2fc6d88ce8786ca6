// The plants that grow together at one spot. How each is thinned and shaded follows from these alone, and not from what else the field lists.
#ifndef SWARD_MIX_GLSL
#define SWARD_MIX_GLSL

#include "fitted.glsl"
#include "maps.glsl"

// Sums over species, each by its weight. They are smooth in the weights, so no law that reads them has a seam.
// With leaf area L and mean height h, `body` has L, L h, the claim and the claim times h^2.
// `top` has L h^2, and that times h, times the thinning and times the head's share.
struct SwardSums {
    vec4 body;
    vec4 top;
};

// All as at full density.
struct SwardMix {
    float leaf_area;
    float height;        // the mean, by leaf area
    vec2 claims;         // as in SwardSums
    float top_area;      // of the species that stand above the rest
    float top_height;
    float top_thinning;
    float top_head;
};

SwardMix sward_mix_of(SwardSums sums) {
    vec3 top = sums.top.yzw / max(sums.top.x, 1e-20);
    return SwardMix(sums.body.x, max(sums.body.y / max(sums.body.x, 1e-20), 1e-3), sums.body.zw, sums.top.x / max(top.x * top.x, 1e-12), max(top.x, 1e-3), top.y, top.z);
}

void sward_add_species(inout SwardSums sums, uint species, float weight) {
    sums.body += weight * sward_habits[species].body_sums;
    sums.top += weight * sward_habits[species].top_sums;
}

// `weight` gets that of one species.
SwardMix sward_mix_at(SwardSpot spot, uint own, out float weight) {
    weight = 1.0;
    // Nothing says what grows around a placed plant.
    if (SWARD_SURFACE == SWARD_SURFACE_POINTS) return sward_mix_of(SwardSums(sward_habits[own].body_sums, sward_habits[own].top_sums));
    if (!SWARD_HAS_MAPS || !sward_stage_is_on(SWARD_STAGE_DENSITY)) return sward_mix_of(SwardSums(sward_field.body_sums, sward_field.top_sums));
    weight = 0.0;
    SwardSums sums = SwardSums(vec4(0.0), vec4(0.0));
    for (uvec2 left = spot.species; left != uvec2(0u);) {
        uint species = sward_take_first(left);
        float its = sward_species_weight(species, spot);
        sward_add_species(sums, species, its);
        weight = species == own ? its : weight;
    }
    return sward_mix_of(sums);
}

// Species share the blades that the screen has room for, by their claims. This is one's part, which falls as those grow. A plant
// yields to its equals and to what is taller, and hardly to what it stands above.
float sward_screen_share(uint species, vec2 claims) {
    float claim = sward_field.species[species].claim;
    float height = sward_field.species[species].mean_height;
    float all = max(max(min(claims.x, claims.y / (height * height)), claim), 1e-9);
    // Where grass is sparse, the same number is more of it.
    return claim / all * clamp(all, SWARD_SPARSE_SHARE, 1.0);
}

#endif
