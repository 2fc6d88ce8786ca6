// The far ground, which Sward draws or a host's terrain shader does: the shade under the blades, the grass that thinning has
// left out, and all of it past the last blade.
#ifndef SWARD_GROUND_GLSL
#define SWARD_GROUND_GLSL

#include "canopy.glsl"
#include "clearings.glsl"
#include "clumps.glsl"
#include "cuts.glsl"
#include "mesh_paint.glsl"
#include "wind.glsl"

struct SwardGround {
    SwardSurface grass;
    float cover;  // 0 is bare ground, 1 is all grass. The shade that grass casts on the soil counts as black grass.
};

// These were chosen against the truth, over the cameras, widths and suns of docs/performance.md.

// How far the seen grass lies from the ground point: along the ray, with the wind, and up for a shadow map.
const float SWARD_PARALLAX = 1.12;
const float SWARD_WIND_SHIFT = 0.33;
const float SWARD_GROUND_LIFT = 0.65;
// At a grazing angle the few casters' shadows would lie on the painted grass as dark dashes. So between these sines
// the lookup rises, by this share of the way to this many heights of the grass, which is above most of them.
const vec2 SWARD_RAISED_SINES = vec2(0.125, 0.25);
const float SWARD_RAISED_SHARE = 0.72;
const float SWARD_RAISED_HEIGHTS = 1.3;
// How much a clump is its own, and what its height and its sunny side do to its leaf area and its light.
const float SWARD_CLUMP_OWN = 1.35;
const float SWARD_CLUMP_AREA = 0.8;
const float SWARD_CLUMP_RISE = 1.5;
const float SWARD_CLUMP_SUNNY = 1.1;
// Older grass is taller, and so has more leaf area.
const float SWARD_AGE_AREA = 1.5;
// The strength of the tufts, where clumps can be seen and where they cannot.
const float SWARD_GRAIN_FINE = 0.37;
const float SWARD_GRAIN_FAR = 0.3;
// At a grazing angle one sees the larger blades, and the taller species by this power of their height.
const float SWARD_SEEN_SIZE = 0.76;
const float SWARD_ABOVE_POWER = 5.0;
// The tone of the painted grass, under all the blades and under none.
const float SWARD_GROUND_GAIN = 1.006;
const float SWARD_GAIN_LEFT = 0.986;
// How much it shades itself, and how much the drawn blades shade it, which falls with the depth that is seen.
const float SWARD_GROUND_SHADING = 1.98;
const float SWARD_GROUND_OVER = 0.7;
const float SWARD_OVER_POWER = 1.35;
// Where on a plant a head is, how clear of the shade it stands, and how fast leaves outweigh it with depth.
const float SWARD_HEAD_ALONG = 0.9;
const float SWARD_HEAD_CLEAR = 0.8;
const float SWARD_HEAD_DEPTH = 1.5;
// For each unit of leaf area, the optical depth that hides the soil from the viewer, the sun and the sky.
const float SWARD_SOIL_SEEN = 1.05;
const float SWARD_SOIL_SUN = 0.83;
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
vec3 sward_seen_leaf(vec3 ground_normal, vec3 to_viewer, float spread, vec2 luck) {
    mat3 stretch = mat3(spread) + outerProduct(ground_normal, ground_normal * (1.0 - spread));
    float along = 2.0 * luck.x - 1.0;
    vec3 anywhere = vec3(sqrt(1.0 - along * along) * vec2(cos(6.28318531 * luck.y), sin(6.28318531 * luck.y)), along);
    return sward_unit(stretch * (sward_unit(stretch * to_viewer) + anywhere) + 1e-4 * ground_normal);
}

// `buried` is the height below which it hides the blades that are drawn, and so must stand for them too.
SwardGround sward_ground_at(vec3 position, vec3 normal, SwardSpot spot, float mask, float buried) {
    float density = sward_field.surface == SWARD_SURFACE_POINTS ? 0.0 : mask * sward_density(spot);
    density *= sward_area_in(sward_room_at(position), sward_field.canopy_height);
    float eye_distance = distance(position, sward_view.viewpoint);
    vec3 to_viewer = sward_to_viewer(position);
    float sine = clamp(dot(normal, to_viewer), 0.0, 1.0);
    // Blades are thinned by the angle to the direction in which they grow.
    float steepness = sward_field.surface == SWARD_SURFACE_TERRAIN ? abs(dot(to_viewer, sward_field_up())) : sine;
    float pixel_metres = sward_pixel_metres(eye_distance);
    // Grass is shorter where it peters out.
    float stature = sward_stature(spot) * mix(0.6, 1.0, density);
    float height = sward_field.canopy_height * stature;
    vec2 strewn = SWARD_PLAYS && sward_view.has_cuts != 0u ? sward_strewn(position, pixel_metres / max(sine, 0.25)) : vec2(0.0);
    SwardStubble stubble = sward_mean_stubble(position, height, sward_field.tallest * stature, clamp(0.55 + 0.45 * strewn.y - 0.3 * strewn.x, 0.0, 1.0));
    float kept = SWARD_PLAYS ? stubble.metres / max(height, 1e-6) : 1.0;
    stature *= kept;
    height *= kept;

    // Each species counts by the leaf area that its blades leave to the ground.
    float weights[SWARD_MAX_SPECIES];
    float areas[SWARD_MAX_SPECIES];
    float all_area = 1e-6;
    float left_area = 1e-9;
    for (uint species = 0u; species < sward_field.species_count; ++species) {
        float area = sward_field.species[species].leaf_area * sward_species_weight(species, spot);
        SwardSurvivors survivors = sward_survivors_at(species, eye_distance, steepness);
        float tallest = max(sward_field.species[species].reach * stature, 1e-6);
        // Turf is a sheet, which is above this one or not.
        survivors.drawn *= 1.0 - smoothstep(sward_field.species[species].is_turf != 0u ? 0.99 : 0.15, 1.0, buried / tallest);
        bool is_painted = sward_stage_is_on(SWARD_STAGE_BLEND) || survivors.drawn == 0.0;
        weights[species] = is_painted ? area * max(1.0 - survivors.drawn, 0.0) : 0.0;
        areas[species] = min(survivors.area, survivors.drawn);
        all_area += area;
        left_area += weights[species];
    }
    float left = left_area / all_area;

    // The ray meets the grass above the ground, and so nearer than `position`; and the wind has carried it off its roots.
    float extinction = sward_extinction(sine);
    float seen_depth = sward_seen_depth(left_area * density * stature * extinction);
    float seen_height = height * mix(0.7, 1.0, left) * (1.0 - seen_depth);
    vec3 met = position + (to_viewer - normal * sine) * (SWARD_PARALLAX * 1.5 * seen_height / (sine + 0.02));
    SwardGust gust = sward_gust(sward_view.wind, met);
    sward_add_sources(gust, sward_view.wind, met + normal * seen_height, 0.0);
    vec3 blown = sward_from_level(gust.push);
    vec3 local = (sward_placement.local_from_anchor * vec4(met - blown * (SWARD_WIND_SHIFT * seen_height * inversesqrt(1.0 + 0.25 * dot(blown, blown))), 1.0)).xyz;
    vec2 flat_local = sward_flatten(local);
    float age = sward_age(flat_local);
    vec4 mapped = sward_mapped_color(spot);

    // The clumps of the main species, while they are large enough to see. Noise stands in for them after that.
    uint main_species = sward_field.main_species;
    float clump_metres = 16.0 * sward_field.patch_size / float(sward_field.species[main_species].clump_cells);
    vec2 patches = local.xz / sward_field.patch_size;
    SwardClump clump = sward_clump_at(sward_placement.origin_patch + ivec2(floor(patches)), fract(patches), main_species);
    SwardClumpTraits traits = sward_clump_traits(clump.seed);
    bool has_clumps = sward_field.surface == SWARD_SURFACE_TERRAIN && sward_field.species[main_species].is_turf == 0u;
    float clumped = has_clumps ? smoothstep(0.5, 1.5, clump_metres * sine / pixel_metres) : 0.0;
    float from_center = length(clump.offset) / clump_metres;
    // A clump's blades mingle with the next one's at its edge.
    float own = SWARD_CLUMP_OWN * clumped * (1.0 - 0.7 * smoothstep(0.25, 0.7, from_center));
    vec2 lengths = sward_field.species[main_species].height;
    float spread = (lengths.y - lengths.x) / (0.5 * (lengths.x + lengths.y));
    float age_height = sward_field.species[main_species].age_height;
    float taller = own * (traits.tallness - 0.5) * sward_field.species[main_species].clump_height * (1.0 - age_height) * spread;
    float older = (age - 0.5) * age_height * spread;
    float sunny = -clumped * dot(clump.offset, (sward_view.lighting.to_sun * sward_field_axes()).xz) / clump_metres;
    vec4 tufts = sward_tuft_place(main_species, position, 0.0, normal, to_viewer, pixel_metres);
    tufts.w *= mix(SWARD_GRAIN_FAR, SWARD_GRAIN_FINE, clumped);

    float leaf_area = all_area * density * stature;
    float local_area = leaf_area * exp(SWARD_CLUMP_AREA * taller + SWARD_AGE_AREA * older);
    float hidden = 1.0 - exp(-SWARD_SOIL_SEEN * local_area * left * extinction);
    float to_sun = sward_sun_extinction(normal);
    float along = sward_lit_along(leaf_area * left, extinction, to_sun, sine);

    vec3 albedo = vec3(0.0);
    vec4 finish = vec4(0.0);  // translucency, gloss, the share that is heads, and the spread of the leaves
    float all_weights = 1e-9;
    float facing = 0.0;  // the share whose leaves have a facing of their own
    for (uint species = 0u; species < sward_field.species_count; ++species) {
        // What stands above the rest is seen first.
        float above = sward_field.species[species].reach / sward_field.species[main_species].reach;
        float weight = weights[species] * pow(clamp(above, 0.25, 2.0), SWARD_ABOVE_POWER * (1.0 - 2.0 * seen_depth));
        float clump_color = sward_field.species[species].clump_color;
        vec2 vary = species == main_species ? traits.vary * (own * clump_color) : vec2(0.0);
        vary.x += sward_shade_by_size(species, (1.0 - areas[species]) * mix(SWARD_SEEN_SIZE, 0.55, 2.0 * seen_depth));
        vec3 leaf = sward_albedo(species, sward_varied(sward_middle_color(species, age, mapped), vary), sward_mean_dryness(sward_dryness(species, age)), along);
        float head = sward_field.species[species].head_share;
        head /= max(head + (1.0 - head) * SWARD_HEAD_DEPTH * seen_depth, 1e-6);
        albedo += weight * mix(leaf * sward_field.species[species].texel_mean, sward_field.species[species].head_color * exp2(0.3 * vary.x), head);
        finish += weight * vec4(sward_field.species[species].translucency, sward_field.species[species].gloss, head, sward_field.species[species].leaf_spread);
        all_weights += weight;
        facing += weight * sign(sward_field.species[species].leaf_spread);
    }
    finish /= vec4(vec3(all_weights), facing + 1e-9);
    albedo *= sward_tufts(tufts) * mix(SWARD_GROUND_GAIN, SWARD_GAIN_LEFT, left) / all_weights;
    if (SWARD_PLAYS) {
        // Clippings and ash lie where grass was cut.
        float litter = max(SWARD_LITTER * (1.0 - kept) * (1.0 - kept), 0.9 * stubble.scorch) * min(all_area * density, 1.0);
        litter = (1.0 - hidden) * clamp(litter * (1.0 + 0.5 * strewn.x + 0.3 * strewn.y), 0.0, 1.0);
        vec3 straw = mix(sward_middle_color(main_species, age, mapped), sward_field.species[main_species].dry_color, SWARD_STRAW + 0.2 * strewn.y);
        hidden += litter;
        albedo = mix(mix(albedo, max(straw, 0.0) * exp2(0.9 * strewn.x), litter / max(hidden, 1e-6)), stubble.color, stubble.scorch);
    }

    // The drawn blades shade all that is left, and that shades itself. A tall clump, and its sunny side, stand clear.
    float raised = SWARD_RAISED_SHARE * hidden * (1.0 - smoothstep(SWARD_RAISED_SINES.x, SWARD_RAISED_SINES.y, sine));
    float unmapped = 1.0 - sward_mapped_share(eye_distance) * (1.0 - raised);
    float exposure = exp(-2.0 * SWARD_CLUMP_RISE * taller - SWARD_CLUMP_SUNNY * sunny);
    float over = leaf_area * to_sun * exposure * SWARD_GROUND_OVER * (1.0 - left) * unmapped * pow(2.0 * sward_seen_depth(leaf_area * extinction), SWARD_OVER_POWER);
    float within = leaf_area * to_sun * exposure * SWARD_GROUND_SHADING * left * seen_depth;
    float cloud = sward_cloud_shadow(met);

    // The soil has less sky, and less sun by as much as no shadow map tells the host.
    SwardLighting lighting = sward_view.lighting;
    float sun = dot(lighting.sun_color, vec3(1.0)) * max(dot(normal, lighting.to_sun), 0.0) * cloud;
    float sun_share = sun / max(sun + dot(lighting.sky_color, vec3(1.0)), 1e-9);
    float soil_sun = exp(-SWARD_SOIL_SUN * local_area * to_sun * mix(left, 1.0, unmapped));
    float soil = (1.0 - hidden) * exp(-SWARD_SOIL_SHADE * leaf_area) * mix(1.0, soil_sun, sun_share);

    float waves = sward_gust_contrast(eye_distance);
    SwardGround ground;
    ground.cover = 1.0 - soil;
    float leafy = min(hidden / max(ground.cover, 1e-6), 1.0);
    // Where a shadow map is looked up for it.
    ground.grass.position = position + normal * mix(SWARD_GROUND_LIFT * seen_height * hidden, SWARD_RAISED_HEIGHTS * height, raised);
    vec4 luck = sward_speck(position, pixel_metres);
    bool is_leaf = luck.w * all_weights < facing;
    ground.grass.normal = !SWARD_FOR_HOST ? normal : is_leaf ? sward_seen_leaf(normal, to_viewer, finish.w, luck.xy) : sward_even_normal(normal, to_viewer);
    ground.grass.ground_normal = normal;
    ground.grass.roughness = is_leaf ? mix(1.0, sward_roughness(finish.y), leafy) : 1.0;
    ground.grass.albedo = leafy * min(sward_gust_sheen(albedo, gust.swell * waves * SWARD_MASS_SHEEN, finish.y), 1.0);
    ground.grass.occlusion = sward_canopy_occlusion(sward_field.leaf_area * density * kept, mix(sward_seen_along(seen_depth, sine), SWARD_HEAD_ALONG, finish.z));
    ground.grass.translucency = finish.x;
    ground.grass.gloss = leafy * finish.y * (1.0 - stubble.scorch);
    ground.grass.sunlit = sward_canopy_sunlit(sward_field.leaf_area * density * kept, mix(along, SWARD_HEAD_ALONG, finish.z), normal, over * (1.0 - finish.z))
        / (1.0 + within * (1.0 - SWARD_HEAD_CLEAR * finish.z)) * cloud;
    ground.grass.mass = 1.0;
    ground.grass.glow = SWARD_EMBER_GLOW * stubble.glow * lighting.glow_scale;
    return ground;
}

// The grass at a point of a mesh, where its texture coordinates are `uv` and its vertex mask is `mask`.
// `position` is in anchor space (see sward_anchored), and `normal` is the ground's, in world axes.
SwardGround sward_mesh_ground(vec3 position, vec3 normal, vec2 uv, float mask) {
    vec3 local = (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz;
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
