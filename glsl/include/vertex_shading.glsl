// Everything about a vertex's surface that varies slowly enough to interpolate.

#include "sward/canopy.glsl"
#include "sward/kinds.glsl"

#define SWARD_VARYING out
#include "sward/varyings.glsl"

// A caster is a coarser blade than the one on screen. Looking up this many metres nearer the sun keeps
// a blade out of its own caster's shadow.
const float CASTER_CLEARANCE = 0.07;

void set_material(uint species, uint axis, uint lod) {
    vec2 finish = vec2(sward_field.species[species].translucency, sward_field.species[species].gloss);
    sward_material = packUnorm4x8(vec4(finish, 0.0, 0.0)) | uint(sward_field.species[species].texture_layer + 1) << 16
        | species << 24 | axis << 27 | lod << 30;
}

// The side of a leaf that faces the viewer, changing over smoothly where the leaf curves out of sight.
vec3 facing_side(vec3 face, vec3 position) {
    return face * clamp(8.0 * dot(face, sward_to_viewer(position)), -1.0, 1.0);
}

// Sets the varyings for the point `along` a blade. `own_color` replaces the species' gradient by its alpha.
void shade_vertex(SwardBlade blade, vec3 position, vec3 leaf_normal, float along, vec4 own_color, vec2 uv) {
    uint species = blade.species;
    float eye_distance = distance(blade.root, sward_view.eye);
    float mass = sward_mass(species, eye_distance);
    float waves = sward_gust_contrast(eye_distance);
    vec2 push = sward_view.wind.push * 0.55 + sward_unit(vec3(sward_view.wind.push, 0.0)).xy * (1.15 * blade.swell);
    vec3 mass_normal = sward_unit(blade.ground_normal + 0.15 * waves * sward_from_level(push));

    along = mix(along, sward_seen_along(blade.ground_normal, sward_to_viewer(position)), mass);
    vec3 albedo = sward_albedo(species, blade.middle_color, blade.dryness, along);
    albedo = sward_kind_albedo(blade, albedo, own_color, mass);
    albedo = sward_gust_sheen(albedo, blade.swell * mix(0.4, waves, mass), sward_field.species[species].gloss);

    float leaf_area = sward_field.leaf_area * blade.crowding;
    float sunlit = sward_canopy_sunlit(leaf_area, along, blade.ground_normal, eye_distance) * sward_cloud_shadow(blade.root);
    SwardCoat coat = SwardCoat(mass, sunlit, sward_canopy_occlusion(leaf_area, along), CASTER_CLEARANCE);
    sward_kind_coat(coat, blade);
    sward_position_and_sunlit = vec4(position, coat.sunlit);
    sward_normal_and_occlusion = vec4(mix(sward_unit(leaf_normal + 0.12 * blade.ground_normal), mass_normal, coat.mass), coat.occlusion);
    sward_albedo_and_mass = vec4(albedo, coat.mass);
    sward_uv_glow_and_clearance = vec4(uv, blade.glow * sward_field.species[species].glow * along, coat.clearance);
    set_material(species, 0u, blade.bucket_lod);
}

// The same for a corner of a blade or a billboard.
void shade_leaf(SwardBlade blade, SwardVertex vertex) {
    // The tangent of the angle by which the normal turns outward at a blade's edges.
    const float ROUNDING = 0.55;
    vec3 normal = facing_side(sward_unit(cross(blade.side, vertex.tangent)), vertex.position) + blade.side * (ROUNDING * vertex.across);
    shade_vertex(blade, vertex.position, normal, vertex.along, vec4(0.0), vec2(0.5 + 0.5 * vertex.across, 1.0 - vertex.along));
}
