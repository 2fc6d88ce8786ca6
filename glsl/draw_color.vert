#version 460
// A blade's position and everything about its surface that varies slowly enough to interpolate.

#include "records.glsl"
#include "sward/canopy.glsl"

#define VARYING out
#include "varyings.glsl"

invariant gl_Position;

// The tangent of the angle by which the normal turns outward at a blade's edges.
const float ROUNDING = 0.55;

void main() {
    SwardBlade blade = pull_blade();
    SwardVertex vertex = sward_blade_vertex(blade, pull_corner());
    gl_Position = sward_view.clip_from_anchor * vec4(vertex.position, 1.0);

    uint species = blade.species;
    float eye_distance = distance(blade.root, sward_view.eye);
    float mass = sward_mass(species, eye_distance);
    vec3 to_viewer = sward_to_viewer(vertex.position);

    // The side that faces the viewer, changing over smoothly where the blade curves out of sight.
    vec3 face = sward_unit(cross(blade.side, vertex.tangent));
    face *= clamp(8.0 * dot(face, to_viewer), -1.0, 1.0);
    vec3 leaf_normal = sward_unit(face + blade.side * (ROUNDING * vertex.across) + 0.12 * blade.ground_normal);
    float waves = sward_gust_contrast(eye_distance);
    vec2 push = sward_view.wind.push * 0.55 + sward_unit(vec3(sward_view.wind.push, 0.0)).xy * (1.15 * blade.swell);
    vec3 mass_normal = sward_unit(blade.ground_normal + 0.15 * waves * vec3(push.x, 0.0, push.y));

    // A lone triangle has no vertex at mid height, so its base stands in for a point part of the way up.
    float along = mix(vertex.along, 1.0, 0.3 * max(blade.lod - 1.0, 0.0));
    along = mix(along, sward_seen_along(blade.ground_normal, to_viewer), mass);
    float leaf_area = sward_field.leaf_area * blade.crowding;
    float gloss = sward_field.species[species].gloss;
    vec3 albedo = sward_albedo(species, blade.middle_color, blade.dryness, along);

    float sunlit = sward_canopy_sunlit(leaf_area, along, blade.ground_normal, eye_distance) * sward_cloud_shadow(blade.root);
    position_and_sunlit = vec4(vertex.position, sunlit);
    normal_and_occlusion = vec4(mix(leaf_normal, mass_normal, mass), sward_canopy_occlusion(leaf_area, along));
    albedo_and_mass = vec4(sward_gust_sheen(albedo, blade.swell * mix(0.4, waves, mass), gloss), mass);
    blade_uv = vec2(0.5 + 0.5 * vertex.across, 1.0 - vertex.along);
    material = packUnorm4x8(vec4(sward_field.species[species].translucency, gloss, 0.0, 0.0))
        | uint(sward_field.species[species].texture_layer + 1) << 16 | blade.bucket_lod << 24;
}
