// The far ground, which Sward draws or a host's terrain shader does: the shade under the blades, the grass that thinning has
// left out, and all of it past the last blade.
#ifndef SWARD_GROUND_GLSL
#define SWARD_GROUND_GLSL

#include "clearings.glsl"
#include "cuts.glsl"
#include "mesh_paint.glsl"
#include "stand.glsl"
#include "wind.glsl"

struct SwardGround {
    SwardSurface grass;
    float cover;  // 0 is bare ground, 1 is all grass. The shade that grass casts on the soil counts as black grass.
};

// Where on a plant a head is.
const float SWARD_HEAD_ALONG = 0.9;
// For each unit of leaf area, the optical depth that hides the sky from the soil.
const float SWARD_SOIL_SHADE = 0.95;

// How much of the soil the clippings of a cut hide, and how dry they are.
const float SWARD_LITTER = 0.8;
const float SWARD_STRAW = 0.5;

// The pattern in which they lie, in about -1..1: stalks in three directions, and heaps. Each fades before a pixel is too coarse for it.
vec2 sward_strewn(vec3 position, float pixel_metres) {
    vec2 flat_local = sward_flatten((sward_placement.local_from_anchor * vec4(position, 1.0)).xyz);
    // In whole turns of the noise, so that the pattern stays as the origin moves.
    vec2 uv = sward_placement.origin_noise + flat_local * sward_field.noise_per_metre;
    float turns = max(round(0.02 / sward_field.noise_per_metre), 1.0);
    float stalks = max(max(sward_blotches(turns * (mat2(120.0, -3.0, 20.0, 17.0) * uv)).x, sward_blotches(turns * (mat2(-70.0, 14.0, 100.0, 10.0) * uv)).y),
        sward_blotches(turns * (mat2(50.0, -16.0, 110.0, 7.0) * uv)).z);
    float heaps = sward_blotches(turns * 9.0 * uv).w + 0.6 * sward_blotches(turns * 31.0 * uv).x * (1.0 - smoothstep(0.05, 0.2, pixel_metres));
    return vec2(2.2 * (stalks - 0.38) * (1.0 - smoothstep(0.02, 0.1, pixel_metres)), heaps * (1.0 - smoothstep(0.2, 0.8, pixel_metres)));
}

// Four random numbers for each speck of ground about a pixel wide. They stay on the ground as the eye moves.
vec4 sward_speck(vec3 position, float pixel_metres) {
    vec2 uv = sward_placement.origin_noise + sward_flatten((sward_placement.local_from_anchor * vec4(position, 1.0)).xyz) * sward_field.noise_per_metre;
    float octave = clamp(-log2(pixel_metres * sward_field.noise_per_metre), 0.0, 20.0);
    uint coarse = sward_hash_cell(ivec2(fract(uv) * exp2(floor(octave))), 1u);
    uint fine = sward_hash_cell(ivec2(fract(uv) * exp2(floor(octave) + 1.0)), 1u);
    // Speck by speck, one octave gives way to the next.
    return (unpackUnorm4x8(sward_unit_float(sward_hash(coarse + 1u)) < fract(octave) ? fine : coarse) * 255.0 + 0.5) / 256.0;
}

// The normal of a leaf that the viewer sees, picked by `luck`. No one normal gives the mean light of many leaves under every
// BRDF and sun, and any of them will give it from these. They are those of an ellipsoid that is `spread` times as tall as wide.
vec3 sward_seen_leaf(vec3 ground_normal, vec3 to_viewer, float spread, vec3 luck) {
    mat3 stretch = mat3(spread) + outerProduct(ground_normal, ground_normal * (1.0 - spread));
    float along = 2.0 * luck.x - 1.0;
    vec3 anywhere = vec3(sqrt(1.0 - along * along) * vec2(cos(6.28318531 * luck.y), sin(6.28318531 * luck.y)), along);
    vec3 flat_normal = sward_unit(stretch * (sward_unit(stretch * to_viewer) + anywhere) + 1e-4 * ground_normal);
    // A leaf is rounded across its width.
    return sward_unit(flat_normal + cross(ground_normal, to_viewer) * (1.4 * luck.z - 0.7));
}

// `buried` is the height below which it hides the blades that are drawn, and so must stand for them too.
SwardGround sward_ground_at(vec3 position, vec3 normal, SwardSpot spot, float mask, float buried) {
    sward_place(spot, (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz, normal);
    SwardStand stand = sward_stand_at(spot);
    float density = sward_field.surface == SWARD_SURFACE_POINTS ? 0.0 : mask * sward_density(spot);
    density *= sward_area_in(sward_room_at(position), stand.around.height);
    float eye_distance = distance(position, sward_view.viewpoint);
    vec3 to_viewer = sward_to_viewer(position);
    float sine = clamp(dot(normal, to_viewer), 0.0, 1.0);
    // Blades are thinned by the angle to the direction in which they grow.
    float steepness = sward_field.surface == SWARD_SURFACE_TERRAIN ? abs(dot(to_viewer, sward_field_up())) : sine;
    float pixel_metres = sward_pixel_metres(eye_distance);
    // Grass is shorter where it peters out.
    float stature = sward_stature(spot) * mix(0.6, 1.0, density);
    float height = stand.around.height * stature;
    vec2 strewn = SWARD_PLAYS && sward_placement.cut_layers != 0u ? sward_strewn(position, pixel_metres / max(sine, 0.25)) : vec2(0.0);
    SwardStubble stubble = sward_mean_stubble(position, normal, height, stand.tallest * stature, clamp(0.55 + 0.45 * strewn.y - 0.3 * strewn.x, 0.0, 1.0));
    float kept = SWARD_PLAYS ? mix(1.0, stubble.metres / max(height, 1e-6), sward_habits[stand.main_species].yields) : 1.0;
    stature *= kept;
    height *= kept;
    float left = sward_leave_to_ground(stand, density, eye_distance, steepness, stature, buried);
    float crowd = stand.around.leaf_area * density;
    float leaf_area = crowd * stature;

    // The ray meets the grass above the ground, and so nearer than `position`; and the wind has carried it off its roots.
    float extinction = sward_extinction(sine);
    float seen_depth = sward_seen_depth(leaf_area * left * extinction);
    float seen_height = height * mix(0.7, 1.0, left) * (1.0 - seen_depth);
    vec3 met = position + (to_viewer - normal * sine) * (SWARD_PARALLAX * seen_height / (sine + 0.02));
    SwardGust gust = sward_gust(sward_view.wind, met);
    sward_add_sources(gust, sward_view.wind, met + normal * seen_height, 0.0);
    vec3 blown = sward_from_level(gust.push);
    // Halfway up, a blade has a third of its tip's sway.
    vec3 local = (sward_placement.local_from_anchor * vec4(met - blown * (seen_height / 3.0 * inversesqrt(1.0 + 0.25 * dot(blown, blown))), 1.0)).xyz;
    float age = sward_age(sward_flatten(local));
    vec4 mapped = sward_mapped_color(spot);
    SwardMottling mottling = sward_mottling(stand, local, age, sine, pixel_metres);

    float local_area = leaf_area * exp(SWARD_CLUMP_AREA * mottling.taller + SWARD_AGE_AREA * mottling.older);
    float hidden = 1.0 - exp(-local_area * left * extinction);
    float to_sun = sward_sun_extinction(normal);
    float along = sward_lit_along(leaf_area * left, extinction, to_sun, sine);
    SwardLeaves leaves = sward_seen_leaves(stand, mottling, age, mapped, seen_depth, along);
    // Noise stands in for clumps that are too small to see.
    vec4 tufts = sward_tuft_place(leaves.tufted * SWARD_GROUND_TUFTS, position, stand.around.height, normal, to_viewer, pixel_metres);
    // At a grazing angle one sees only tips, whose colour needs no correction. Of larger plants that holds for longer.
    vec3 albedo = leaves.albedo * sward_tufts(tufts) * mix(1.0, SWARD_GROUND_GAIN, pow(clamp(5.0 * sine, 1e-4, 1.0), mix(2.0, 0.5, leaves.blades)));
    // Of a clump that leans away one sees the upper faces, which the sky and a high sun light; of one that leans closer, the undersides.
    albedo *= max(1.0 - dot(mottling.lean, (to_viewer * sward_field_axes()).xz) * leaves.blades, 0.3);
    if (SWARD_PLAYS) {
        // Clippings and ash lie where grass was cut.
        float litter = max(SWARD_LITTER * (1.0 - kept) * (1.0 - kept), 0.9 * stubble.scorch) * min(crowd, 1.0);
        litter = (1.0 - hidden) * clamp(litter * (1.0 + 0.5 * strewn.x + 0.3 * strewn.y), 0.0, 1.0);
        vec3 straw = mix(sward_middle_color(stand.main_species, age, mapped), sward_field.species[stand.main_species].dry_color, SWARD_STRAW + 0.2 * strewn.y);
        hidden += litter;
        albedo = mix(mix(albedo, max(straw, 0.0) * exp2(0.9 * strewn.x), litter / max(hidden, 1e-6)), stubble.color, stubble.scorch);
    }
    float occlusion = sward_canopy_occlusion(crowd * kept, mix(sward_seen_along(seen_depth, sine), SWARD_HEAD_ALONG, leaves.head));
    albedo = sward_wetted(min(sward_gust_sheen(albedo, gust.swell * sward_gust_contrast(eye_distance) * SWARD_MASS_SHEEN, leaves.gloss), 1.0));
    albedo = mix(albedo, SWARD_SNOW_COLOR, sward_mean_snow(normal, along, occlusion));

    // The drawn blades shade all that is left, and that shades itself. A tall clump, and its sunny side, stand clear.
    // At a grazing angle the few casters' shadows would lie on the painted grass as dark dashes, so the lookup rises above most of them.
    float raised = SWARD_RAISED_SHARE * hidden * (1.0 - smoothstep(0.125, 0.25, sine));
    float unmapped = 1.0 - sward_mapped_share(eye_distance) * (1.0 - raised);
    float shading = leaf_area * to_sun * sward_cast_share(stand.around.height) * exp(-SWARD_CLUMP_RISE * mottling.taller - SWARD_CLUMP_SUNNY * mottling.sunny);
    float over = shading * SWARD_GROUND_OVER * (1.0 - left) * unmapped * pow(2.0 * sward_seen_depth(leaf_area * extinction), SWARD_OVER_POWER);
    float within = shading * SWARD_GROUND_SHADING * left * seen_depth;
    float cloud = sward_cloud_shadow(met);

    // The soil has less sky, and less sun by as much as no shadow map tells the host.
    SwardLighting lighting = sward_view.lighting;
    float sun = dot(lighting.sun_color, vec3(1.0)) * max(dot(normal, lighting.to_sun), 0.0) * cloud;
    float sun_share = sun / max(sun + dot(lighting.sky_color, vec3(1.0)), 1e-9);
    float soil_sun = exp(-local_area * to_sun * sward_cast_share(stand.around.height) * mix(left, 1.0, unmapped));
    float soil = (1.0 - hidden) * exp(-SWARD_SOIL_SHADE * leaf_area) * mix(1.0, soil_sun, sun_share);
    // Snow lies between the plants too, and lights their feet.
    float drift = (1.0 - hidden) * sward_snow_on(dot(normal, sward_view.up), 1.0) * min(8.0 * crowd * spot.grown, 1.0);
    albedo = mix(albedo, SWARD_SNOW_COLOR * sqrt(mix(1.0, soil_sun, sun_share)), drift / max(hidden + drift, 1e-6));
    soil *= 1.0 - drift / max(1.0 - hidden, 1e-6);

    SwardGround ground;
    ground.cover = 1.0 - soil;
    float leafy = min((hidden + drift) / max(ground.cover, 1e-6), 1.0);
    vec4 luck = sward_speck(position, pixel_metres);
    bool is_leaf = luck.w * (hidden + drift) < leaves.facing * hidden;
    // Where a shadow map is looked up for it.
    ground.grass.position = position + normal * mix(SWARD_GROUND_LIFT * seen_height * hidden, 1.3 * height, raised) + lighting.to_sun * (SWARD_CASTER_CLEARANCE * leafy * leafy);
    ground.grass.normal = !SWARD_FOR_HOST ? normal : is_leaf ? sward_seen_leaf(normal, to_viewer, leaves.spread, luck.xyz) : sward_even_normal(normal, to_viewer);
    ground.grass.ground_normal = normal;
    ground.grass.roughness = is_leaf ? mix(1.0, sward_roughness(leaves.gloss), leafy) : 1.0;
    ground.grass.albedo = leafy * albedo;
    ground.grass.occlusion = occlusion;
    ground.grass.translucency = leaves.translucency;
    ground.grass.gloss = leafy * leaves.gloss * (1.0 - stubble.scorch);
    ground.grass.sunlit = sward_canopy_sunlit(crowd * kept, mix(along, SWARD_HEAD_ALONG, leaves.head), normal, over * (1.0 - leaves.head))
        / (1.0 + within * (1.0 - SWARD_HEAD_CLEAR * leaves.head)) * cloud;
    ground.grass.mass = 1.0;
    ground.grass.glow = SWARD_EMBER_GLOW * stubble.glow * lighting.glow_scale;
    return ground;
}

// The grass at a point of a mesh, where its texture coordinates are `uv` and its vertex mask is `mask`.
// `position` is in anchor space (see sward_anchored), and `normal` is the ground's, in world axes.
SwardGround sward_mesh_ground(vec3 position, vec3 normal, vec2 uv, float mask) {
    vec3 local = (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz;
    mask *= sward_within(vec2(-1.0, 1.0), sward_field.normal_y, 0.0, dot(sward_unit(normal * sward_field_axes()), sward_view.up));
    return sward_ground_at(position, normal, sward_mesh_spot(uv, local), mask * sward_field.host_paints, 0.0);
}

// The share of full density that a terrain allows. `edges` are the least and greatest local XZ at which there is grass.
float sward_terrain_mask(vec3 local, vec3 normal, vec4 edges) {
    bool on_field = all(greaterThan(local.xz, edges.xy - 0.01)) && all(lessThan(local.xz, edges.zw + 0.01));
    return on_field ? sward_within_limits(local.y, dot(normal, sward_field_up())) : 0.0;
}

SwardGround sward_ground_within(vec3 position, vec3 normal, vec4 edges) {
    vec3 local = (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz;
    return sward_ground_at(position, normal, sward_spot(local.xz), sward_terrain_mask(local, normal, edges) * sward_field.host_paints, 0.0);
}

// The grass at a point of a terrain, which needs no more than its place.
SwardGround sward_ground(vec3 position, vec3 normal) {
    return sward_ground_within(position, normal, sward_placement.edges);
}

#endif
