// The species at one spot of the far ground, and their mean look.
#ifndef SWARD_STAND_GLSL
#define SWARD_STAND_GLSL

#include "canopy.glsl"
#include "clumps.glsl"

// So many species of one spot show in its colour: those with the most leaf.
const uint SWARD_PAINTED_SPECIES = 8u;

// What grows at a spot, and how much of it the blades leave to the ground.
struct SwardStand {
    SwardMix around;
    uint count;
    uint species[SWARD_PAINTED_SPECIES];
    float areas[SWARD_PAINTED_SPECIES];  // of leaf: all of it at first, and then what is left
    float kept[SWARD_PAINTED_SPECIES];   // the share of its area that is drawn at its own width
    uint main_species;
    float lead;                          // of that one's leaf area over the next one's, as a share
    float tallest;
};

SwardStand sward_stand_at(SwardSpot spot) {
    SwardStand stand;
    stand.count = stand.main_species = 0u;
    stand.tallest = 0.0;
    SwardSums sums = SwardSums(vec4(0.0), vec4(0.0));
    vec2 greatest = vec2(0.0);
    for (uvec2 left = spot.species; left != uvec2(0u);) {
        uint species = sward_take_first(left);
        float weight = sward_species_weight(species, spot);
        float area = weight * sward_field.species[species].leaf_area;
        if (area <= 0.0) continue;
        sward_add_species(sums, species, weight);
        stand.tallest = max(stand.tallest, sward_field.species[species].reach * min(8.0 * weight, 1.0));
        if (area > greatest.x) stand.main_species = species;
        greatest = vec2(max(area, greatest.x), max(min(area, greatest.x), greatest.y));
        uint place = stand.count;
        if (place == SWARD_PAINTED_SPECIES) {
            place = 0u;
            for (uint other = 1u; other < SWARD_PAINTED_SPECIES; ++other) place = stand.areas[other] < stand.areas[place] ? other : place;
            if (stand.areas[place] > area) continue;
        }
        stand.species[place] = species;
        stand.areas[place] = area;
        stand.count = max(stand.count, place + 1u);
    }
    stand.around = sward_mix_of(sums);
    stand.lead = 1.0 - greatest.y / max(greatest.x, 1e-9);
    return stand;
}

// Takes off what the blades show, and returns the share of the leaf area that is left.
float sward_leave_to_ground(inout SwardStand stand, float density, float eye_distance, float steepness, float stature, float buried) {
    vec2 sums = vec2(0.0, 1e-9);
    for (uint place = 0u; place < stand.count; ++place) {
        uint species = stand.species[place];
        float weight = stand.areas[place] / sward_field.species[species].leaf_area;
        SwardSurvivors survivors = sward_survivors_at(species, stand.around, density * weight, eye_distance, steepness);
        float tallest = max(sward_field.species[species].reach * stature, 1e-6);
        // Turf is a sheet, which is above this one or not.
        survivors.drawn *= 1.0 - smoothstep(sward_field.species[species].is_turf != 0u ? 0.99 : 0.15, 1.0, buried / tallest);
        bool is_painted = sward_stage_is_on(SWARD_STAGE_BLEND) || survivors.drawn == 0.0;
        float left = is_painted ? max(1.0 - survivors.drawn, 0.0) : 0.0;
        sums += stand.areas[place] * vec2(left, 1.0);
        stand.areas[place] *= left;
        stand.kept[place] = min(survivors.area, survivors.drawn);
    }
    return sums.x / sums.y;
}

// How the grass differs from its mean at a point.
struct SwardMottling {
    float clumped;  // how far clumps are large enough to see
    vec2 vary;      // as a clump's, for the main species
    float taller;   // by its clump and by its age, as shares
    float older;
    float sunny;    // how far it is toward its clump's sunny side
    vec2 lean;      // of the blades that are seen, in radians east and south
};

// The mean lean of the blades at a spot of a clump, as sprout_at() turns them. A field that is combed one way has it all over, so it is left out there.
vec2 sward_clump_lean(uint species, SwardClump clump, float heading) {
    vec2 facing = sward_habits[species].facing;
    float open = (facing.y - facing.x) / 6.28318531;
    float angle = mix(facing.x, facing.y, heading);
    float own = 1.0 - sward_habits[species].clump_facing;
    vec2 shared_facing = (vec2(cos(angle), sin(angle)) - open * clump.offset / max(length(clump.offset), 1e-4)) * (1.0 - own);
    float lean = 0.5 * dot(sward_habits[species].tilt + sward_habits[species].bend * sward_habits[species].yields, vec2(1.0));
    return shared_facing * (open * lean * inversesqrt(dot(shared_facing, shared_facing) + 2.0 * own * own + 1e-6));
}

// The clumps are the main species', and fade before another takes over.
SwardMottling sward_mottling(SwardStand stand, vec3 local, float age, float sine, float pixel_metres) {
    uint species = stand.main_species;
    float clump_metres = 16.0 * sward_field.patch_size / float(sward_field.species[species].clump_cells);
    vec2 patches = local.xz / sward_field.patch_size;
    SwardClump clump = sward_clump_at(sward_placement.origin_patch + ivec2(floor(patches)), fract(patches), species);
    SwardClumpTraits traits = sward_clump_traits(clump.seed);
    bool has_clumps = sward_field.surface == SWARD_SURFACE_TERRAIN && sward_field.species[species].is_turf == 0u;
    float leading = min(3.0 * stand.lead, 1.0);
    float clumped = has_clumps ? smoothstep(0.5, 1.5, clump_metres * sine / pixel_metres) * leading : 0.0;
    // A clump's blades mingle with the next one's at its edge.
    float own = SWARD_CLUMP_OWN * clumped * (1.0 - 0.7 * smoothstep(0.25, 0.7, length(clump.offset) / clump_metres));
    vec2 lengths = sward_field.species[species].height;
    float spread = (lengths.y - lengths.x) / (0.5 * (lengths.x + lengths.y));
    float age_height = sward_field.species[species].age_height;
    // A low ray meets the leaves of several clumps, whose leans cancel.
    float met = 1.0 + sward_field.species[species].mean_height / (clump_metres * sine + 1e-6);
    return SwardMottling(clumped, traits.vary * own, own * (traits.tallness - 0.5) * sward_field.species[species].clump_height * (1.0 - age_height) * spread,
        (age - 0.5) * age_height * spread * leading, -clumped * dot(clump.offset, (sward_view.lighting.to_sun * sward_field_axes()).xz) / clump_metres,
        clumped / met * sward_clump_lean(species, clump, traits.heading));
}

// The means over the leaves that are seen.
struct SwardLeaves {
    vec3 albedo;
    float translucency;
    float gloss;
    float head;    // the share that is heads
    float facing;  // the share that has a facing of its own, and how that is spread
    float spread;
    float tufted;  // see sward_tufted()
    float blades;  // the share that is blades
};

SwardLeaves sward_seen_leaves(SwardStand stand, SwardMottling mottling, float age, vec4 mapped, float seen_depth, float along) {
    vec3 albedo = vec3(0.0);
    vec4 finish = vec4(0.0);
    vec4 sums = vec4(1e-9, 0.0, 0.0, 0.0);
    for (uint place = 0u; place < stand.count; ++place) {
        uint species = stand.species[place];
        // What stands above the rest is seen first.
        float above = sward_field.species[species].mean_height / stand.around.height;
        float weight = (stand.areas[place] + 1e-6) * pow(clamp(above, 0.25, 2.0), SWARD_ABOVE_POWER * (1.0 - 2.0 * seen_depth));
        vec2 vary = species == stand.main_species ? mottling.vary * sward_field.species[species].clump_color : vec2(0.0);
        vary.x += sward_shade_by_size(species, (1.0 - stand.kept[place]) * mix(SWARD_SEEN_SIZE, 0.55, 2.0 * seen_depth));
        vec3 middle = sward_varied(sward_middle_color(species, age, mapped), vary);
        float dryness = sward_mean_dryness(sward_dryness(species, age));
        vec3 leaf = sward_albedo(species, middle, dryness, along) * sward_field.species[species].texel_mean;
        vec3 top = sward_field.species[species].head_color * exp2(0.3 * vary.x);
        if (sward_field.species[species].has_own_color != 0u) {
            vec4 paint = sward_dried_paint(species, middle, mapped.a, dryness);
            vec3 tint = sward_paint_tint(species, paint.rgb, paint.a);
            leaf = tint * sward_greyed(species, sward_gradient(species, along) * sward_field.species[species].middle_color, paint.a);
            top = tint * sward_greyed(species, sward_field.species[species].head_color, paint.a);
        }
        float head = sward_field.species[species].head_share;
        head /= max(head + (1.0 - head) * SWARD_HEAD_DEPTH * seen_depth, 1e-6);
        albedo += weight * min(mix(leaf, top, head), 1.0);
        // A stalk faces the viewer, which is halfway to having no facing.
        float facing = sign(sward_field.species[species].leaf_spread) * (sward_field.species[species].kind == SWARD_KIND_PLUME ? 0.5 * (1.0 - head) : 1.0);
        finish += weight * vec4(sward_field.species[species].translucency, sward_gloss(species), head, facing);
        sums += weight * vec4(1.0, facing * sward_field.species[species].leaf_spread, sward_tufted(species), sward_field.species[species].has_close_shapes);
    }
    return SwardLeaves(albedo / sums.x, finish.x / sums.x, finish.y / sums.x, finish.z / sums.x, finish.w / sums.x, sums.y / max(finish.w, 1e-9), sums.z / sums.x, sums.w / sums.x);
}

#endif
