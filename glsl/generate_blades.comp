#version 460
// One thread per slot: grows a blade, culls it, and appends its record to the bucket. A workgroup
// serves one bucket, and each of its subgroups appends with one atomic, whatever its size. A bucket has
// as many records as slots, so it cannot overflow.

#extension GL_KHR_shader_subgroup_basic : require

#include "growth.glsl"
#include "scratch.glsl"
#include "surface.glsl"
#include "thinning.glsl"
#include "visibility.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

layout(set = SWARD_VIEW_SET, binding = 5, std430) writeonly restrict buffer Blades {
    SwardRecord records[];
};

layout(push_constant) uniform Generation {
    uint batch;
} generation;

// Outcomes besides those that have a counter.
const uint DRAWN = SWARD_DROPPED + 1u;
const uint IDLE = DRAWN + 1u;

// For each subgroup: a byte for each outcome in x and y, and its first record in z.
shared uvec3 tallies[SWARD_GROUP_SIZE];

// The share of its width that the budget leaves a blade. It follows the slots used out to the ring
// beyond the blade's, so it is 0 before the blade's patch is refused, and changes only as fast as they do.
float budget_fade(float eye_distance) {
    if (scratch.budget_is_tight == 0u) return 1.0;
    float ring = ring_at(eye_distance);
    float used = mix(scratch.budget_used[uint(ring)], scratch.budget_used[uint(ring) + 1u], fract(ring));
    return clamp((1.0 - used) / SWARD_BUDGET_FADE, 0.0, 1.0);
}

uint visibility(vec3 least, vec3 greatest) {
    vec3 center = 0.5 * (least + greatest);
    vec3 extent = 0.502 * (greatest - least) + sward_view.root_step;
    bool is_outside = outside_frustum(center, extent, 0.0);
    bool is_hidden = occluded(center, extent);
    return is_outside ? SWARD_CULLED_FRUSTUM : is_hidden ? SWARD_CULLED_OCCLUSION : DRAWN;
}

// A shell's record only names its triangle.
uint generate_shell(Chunk chunk, uint triangle, uint lod, out SwardRecord record) {
    vec3 least = vec3(1e30);
    vec3 greatest = vec3(-1e30);
    for (uint corner = 0u; corner < 3u; ++corner) {
        vec3 top = shell_top(shell_corner_at(chunk.patch_index, triangle, corner), chunk.species);
        least = min(least, top);
        greatest = max(greatest, top);
    }
    record = SwardRecord(uvec4(chunk.patch_index, triangle, chunk.species, lod), uvec4(0u));
    return visibility(least, greatest);
}

// Turns a grown blade to its view and gives it its width. `fade` is the share of it that thinning leaves.
void present(inout SwardBlade blade, Survivors survivors, float fade, float eye_distance, vec3 to_viewer, uint lod) {
    float width = widened(2.0 * blade.half_width, survivors);
    width = sward_kind_turn(blade, width, MIN_WIDTH_PIXELS * survivors.pixel_metres, fade, to_viewer);
    blade.half_width = 0.5 * width * fade;
    blade.lod = max(lod_at(blade.species, eye_distance), float(lod));
    blade.bucket_lod = lod;
}

// Only a whole subgroup could save time by leaving early, and one rarely could: the patch pass has removed
// the blades that go together. So every thread runs to the end, and the first stage to cull it names its outcome.
uint generate(Chunk chunk, uint index, uint lod, out SwardRecord record, out SwardRecord record_before) {
    uint species = chunk.species;
    Site site = site_at(chunk.patch_index, species, index);
    bool is_bare = site.rank >= (site.density < 1.0 ? site.density : 2.0);

    float eye_distance = distance(site.root, sward_view.eye);
    vec3 to_viewer = sward_to_viewer(site.root);
    float kept = kept_share(species, eye_distance, abs(dot(to_viewer, site.up)), site.sparseness);
    float to_range = clamp((1.0 - eye_distance / sward_species_range(species)) / SWARD_RANGE_FADE, 0.0, 1.0);
    float stature = mix(1.0, to_range, sward_stage_is_on(SWARD_STAGE_DISTANCE));
    float to_shadow_range = clamp((1.0 - eye_distance / max(sward_view.shadow_range, 1e-3)) / SWARD_SHADOW_FADE, 0.0, 1.0);
    float fade = thinning_fade(kept, local_rank(site)) * sward_kind_width_at(stature)
        * mix(1.0, to_shadow_range, sward_view.is_shadow != 0u) * step(eye_distance + 2.0, sward_root_limit());
    bool is_thinned = fade <= 0.0;
    fade *= budget_fade(eye_distance);

    Survivors survivors = survivors_of(species, kept, eye_distance);
    Sprout sprout = sprout_at(site, species, 1.0 - sward_mass(species, eye_distance), survivors.usual_size);
    SwardBlade blade = posed(sprout, site, species, stature, sward_view.wind, 0.0);
    present(blade, survivors, fade, eye_distance, to_viewer, lod);

    // The curve lies within its control points. The margins cover the record's rounding.
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    vec3 across = (SWARD_IS_ROUND ? vec3(1.0) : abs(blade.side) + 0.03) * (SWARD_TRIANGLE_WIDENING * blade.half_width);
    uint outcome = visibility(blade.root + min(min(controls[0], controls[1]), min(controls[2], 0.0)) - across,
                              blade.root + max(max(controls[0], controls[1]), max(controls[2], 0.0)) + across);
    record = sward_pack_blade(blade);

    if (SWARD_HAS_MOTION) {
        mat3 turn = mat3(sward_placement.before_from_now);
        site.root = (sward_placement.before_from_now * vec4(site.root, 1.0)).xyz;
        site.up = sward_unit(turn * site.up);
        site.east = sward_unit(turn * site.east);
        site.south = sward_unit(turn * site.south);
        site.ground_normal = sward_unit(turn * site.ground_normal);
        SwardBlade before = posed(sprout, site, species, stature, sward_view.wind_before, sward_view.elapsed);
        present(before, survivors, fade, eye_distance, to_viewer, lod);
        // Thickening may have swapped a blade's edges, which does not move it.
        if (SWARD_IS_SYMMETRIC && dot(before.side, blade.side) < 0.0) before.side = -before.side;
        record_before = sward_pack_blade(before);
    }
    return is_bare ? SWARD_CULLED_DENSITY : is_thinned ? SWARD_CULLED_DISTANCE : fade <= 0.0 ? SWARD_DROPPED : outcome;
}

// Counts the subgroup's outcomes, and returns a record for each of its blades that is drawn. This needs
// only the subgroup operations that every device has.
uint append(uint outcome, uint bucket) {
    if (subgroupElect()) tallies[gl_SubgroupID] = uvec3(0u);
    subgroupBarrier();
    uint word = outcome / 4u;
    uint shift = 8u * (outcome % 4u);
    uint place = atomicAdd(tallies[gl_SubgroupID][word], 1u << shift) >> shift & 255u;
    subgroupBarrier();
    if (place == 0u) {
        uint blades = tallies[gl_SubgroupID][word] >> shift & 255u;
        if (outcome == DRAWN) tallies[gl_SubgroupID].z = atomicAdd(scratch.words[bucket_drawn_word(bucket)], blades);
        if (outcome < DRAWN) count(outcome, blades);
    }
    subgroupBarrier();
    return tallies[gl_SubgroupID].z + place;
}

void main() {
    // The batch's workgroups serve its three buckets in turn.
    uint first_bucket = generation.batch * SWARD_LODS;
    uint fine_end = groups_for(scratch.words[bucket_slots_word(first_bucket)]);
    uint medium_end = fine_end + groups_for(scratch.words[bucket_slots_word(first_bucket + 1u)]);
    uint group = gl_WorkGroupID.x;
    uint lod = uint(group >= fine_end) + uint(group >= medium_end);
    group -= lod == 0u ? 0u : lod == 1u ? fine_end : medium_end;
    uint bucket = first_bucket + lod;
    uint first_slot = scratch.words[bucket_first_word(bucket)];

    // A thread past the end of its bucket or of its chunk repeats the last blade there, to no effect.
    uint slot = group * SWARD_GROUP_SIZE + gl_LocalInvocationIndex;
    uint last_slot = scratch.words[bucket_slots_word(bucket)] - 1u;
    Chunk chunk = load_chunk(first_slot + min(slot, last_slot));
    chunk.species = sward_species_index(chunk.species);
    uint index = chunk.first_blade + min(slot % SWARD_CHUNK_SIZE, chunk.blades - 1u);
    bool is_idle = slot > last_slot || slot % SWARD_CHUNK_SIZE >= chunk.blades;

    SwardRecord record;
    SwardRecord record_before;
    uint outcome = SWARD_IS_TURF ? generate_shell(chunk, index, lod, record) : generate(chunk, index, lod, record, record_before);
    outcome = is_idle ? IDLE : outcome;
    uint place = first_slot + append(outcome, bucket);
    if (outcome != DRAWN) return;
    records[place] = record;
    if (SWARD_HAS_MOTION) records[sward_view.budget + place] = record_before;
}
