// For a host's terrain shader: the ground under the blades, and the grass past the last of them.
#ifndef SWARD_GROUND_GLSL
#define SWARD_GROUND_GLSL

#include "canopy.glsl"
#include "wind.glsl"

struct SwardGround {
    SwardSurface grass;
    float cover;  // 0 is bare ground, 1 is all grass
};

// Tufts too far away to be drawn: noise a few pixels across, fixed to the ground, that fades from one
// octave to the next as the eye moves away.
float sward_grain(vec2 local, float pixel_metres) {
    const float TILE_PIXELS = 42.0;
    vec2 uv = sward_placement.origin_noise + local * sward_field.noise_per_metre;
    float octave = clamp(-log2(pixel_metres * TILE_PIXELS * sward_field.noise_per_metre), 2.0, 11.0);
    uv *= exp2(floor(octave));
    vec2 plain = vec2(sward_blotches(uv).z, sward_blotches(uv * 2.0).z);
    // A turned copy hides the tile's repeat.
    vec2 other = vec2(sward_blotches(mat2(1.0, 0.25, -0.25, 1.0) * uv).x,
                      sward_blotches(mat2(2.0, 0.5, -0.5, 2.0) * uv).x);
    return mix(plain.x + other.x, plain.y + other.y, fract(octave));
}

// The grass at a point of a mesh, where its texture coordinates are `uv` and its vertex mask is `mask`.
// `position` is in anchor space (see sward_anchored), and `normal` is the ground's, in world axes.
SwardGround sward_mesh_ground(vec3 position, vec3 normal, vec2 uv, float mask) {
    vec2 flat_local = sward_flatten((sward_placement.local_from_anchor * vec4(position, 1.0)).xyz);
    float density = sward_field.surface == SWARD_SURFACE_POINTS ? 0.0 : mask * sward_density(uv);
    float eye_distance = distance(position, sward_view.eye);
    vec3 to_viewer = sward_to_viewer(position);
    float age = sward_age(flat_local);
    vec4 mapped = sward_mapped_color(uv);

    float slant = sqrt(max(abs(dot(normal, to_viewer)), 0.01));
    float grain = sward_grain(flat_local, sward_pixel_metres(eye_distance) / slant);

    // Each species counts by its leaf area. Between near blades one sees down to the roots.
    vec3 albedo = vec3(0.0);
    vec4 traits = vec4(0.0);
    float leaf_area = 1e-6;
    for (uint species = 0u; species < sward_field.species_count; ++species) {
        float weight = sward_field.species[species].leaf_area * sward_species_weight(species, uv);
        float mass = sward_mass(species, eye_distance);
        float along = mix(0.25, sward_seen_along(normal, to_viewer), mass);
        vec3 middle = sward_middle_color(species, age, mapped);
        middle *= exp2(0.95 * grain * sward_field.species[species].clump_color);
        albedo += weight * sward_albedo(species, middle, sward_dryness(species, age), along);
        traits += weight * vec4(sward_field.species[species].translucency, sward_field.species[species].gloss, mass, along);
        leaf_area += weight;
    }
    traits /= leaf_area;
    float mass = traits.z;
    float along = traits.w;

    SwardGust gust = sward_gust(sward_view.wind, position);
    float waves = mass * sward_gust_contrast(eye_distance);
    SwardGround ground;
    ground.grass.position = position;
    ground.grass.normal = sward_unit(normal + 0.15 * waves * sward_from_level(gust.push));
    ground.grass.albedo = sward_gust_sheen(albedo / leaf_area, gust.swell * waves, traits.y);
    ground.grass.occlusion = sward_canopy_occlusion(sward_field.leaf_area * density, along);
    ground.grass.translucency = traits.x;
    ground.grass.gloss = traits.y * mass;
    ground.grass.sunlit = sward_canopy_sunlit(sward_field.leaf_area * density, along, normal, eye_distance)
        * sward_cloud_shadow(position);
    ground.grass.mass = 1.0;
    ground.grass.glow = 0.0;
    // Litter covers the soil before the blades do, and far off the blades hide the gaps between them.
    ground.cover = smoothstep(0.0, 1.0, leaf_area * density * mix(1.8, 3.0, mass));
    return ground;
}

// The same for a point of a terrain, which needs no more than its place.
SwardGround sward_ground(vec3 position, vec3 normal) {
    vec3 local = (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz;
    bool on_field = all(greaterThan(local.xz, sward_placement.edges.xy - 0.01))
        && all(lessThan(local.xz, sward_placement.edges.zw + 0.01));
    float mask = on_field ? sward_within_limits(local.y, dot(normal, sward_field_up())) : 0.0;
    return sward_mesh_ground(position, normal, sward_map_uv(local.xz), mask);
}

#endif
