// Hands a corner to a fragment shader that is written against sward/fragment.glsl.

#include "shading.glsl"
#include "sward/leaf.glsl"

#define SWARD_VARYING out
#include "sward/varyings.glsl"

void pass_surface(Corner corner, uint eye, float fade, float kept) {
    const float ROUNDING = 0.55;
    uint species = corner.species;
    vec3 normal = shading_normal(corner, ROUNDING, SWARD_FOR_HOST ? 0.0 : corner.mass);
    if (SWARD_FOR_HOST && sward_kind_is_even(corner.uv)) normal = sward_even_normal(corner.ground_normal, sward_to_viewer(corner.position));
    sward_normal_and_occlusion = vec4(normal, corner.level.occlusion);
    sward_albedo_and_sunlit = vec4(corner.level.albedo, corner.level.sunlit);
    sward_uv = corner.uv;
    sward_packed_leaf = sward_pack_leaf(SwardLeaf(sward_field.species[species].translucency, sward_gloss(species), corner.mass,
        corner.glow * sward_field.species[species].glow, species, corner.lod, eye, corner.side, corner.pixels, fade, kept, corner.mark, corner.clearance, corner.ground_normal, corner.repainted));
}
