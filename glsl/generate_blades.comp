#version 460
// One thread per slot: grows a blade, culls it, and appends its record to the bucket. A workgroup
// serves one bucket and appends with one atomic, whatever the subgroup size. A bucket has as many
// records as slots, so it cannot overflow.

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

shared uint tally[TALLY_LENGTH];
shared uint first_record;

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
    return outside_frustum(center, extent) ? SWARD_CULLED_FRUSTUM : occluded(center, extent) ? SWARD_CULLED_OCCLUSION : DRAWN;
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
void present(inout SwardBlade blade, float kept, float fade, float eye_distance, vec3 to_viewer, uint lod) {
    float width = widened(2.0 * blade.half_width, kept, eye_distance);
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) {
        // A caster faces the light, so its shadow holds still as the camera moves.
        vec3 facing = sward_view.is_shadow != 0u ? sward_view.to_light : to_viewer;
        vec3 axis = sward_unit(blade.tip);
        blade.side = sward_unit(cross(axis, facing) + 1e-3 * blade.side);
        float turn = sward_field.species[blade.species].turn;
        blade.tip = sward_unit(mix(axis, cross(facing, blade.side), turn)) * (length(blade.tip) * mix(1.0, fade, turn));
        blade.knee = 0.5 * blade.tip;
        blade.side *= sward_view.handedness;
    } else if (SWARD_KIND == SWARD_KIND_BLADE && sward_view.is_shadow == 0u) {
        float pixel_share = sward_stage_is_on(SWARD_STAGE_DISTANCE) ? MIN_WIDTH_PIXELS * sward_pixel_metres(eye_distance) / width : 0.0;
        vec3 side = thickened(blade.side, sward_unit(blade.tip), to_viewer, clamp(pixel_share, EDGE_ON_WIDTH, 1.0));
        width *= min(length(side), 1.0);
        blade.side = sward_unit(side);
    }
    blade.half_width = 0.5 * width * fade;
    blade.lod = max(lod_at(blade.species, eye_distance), float(lod));
    blade.bucket_lod = lod;
}

uint generate(uint slot, uint lod, out SwardRecord record, out SwardRecord record_before) {
    Chunk chunk = load_chunk(slot);
    if (slot % SWARD_CHUNK_SIZE >= chunk.blades) return IDLE;
    chunk.species = sward_species_index(chunk.species);
    uint index = chunk.first_blade + slot % SWARD_CHUNK_SIZE;
    if (SWARD_KIND == SWARD_KIND_SHELL) return generate_shell(chunk, index, lod, record);

    uint species = chunk.species;
    Site site = site_at(chunk.patch_index, species, index);
    if (site.density < 1.0 && site.rank >= site.density) return SWARD_CULLED_DENSITY;

    float eye_distance = distance(site.root, sward_view.eye);
    vec3 to_viewer = sward_to_viewer(site.root);
    float kept = kept_share(species, eye_distance, abs(dot(to_viewer, site.up)), site.sparseness);
    float fade = thinning_fade(kept, site.rank / site.density);
    float stature = 1.0;
    if (sward_stage_is_on(SWARD_STAGE_DISTANCE)) {
        stature = clamp((1.0 - eye_distance / sward_species_range(species)) / SWARD_RANGE_FADE, 0.0, 1.0);
        fade *= SWARD_KIND == SWARD_KIND_BLADE ? min(4.0 * stature, 1.0) : stature;
    }
    if (sward_view.is_shadow != 0u) {
        fade *= clamp((1.0 - eye_distance / sward_view.shadow_range) / SWARD_SHADOW_FADE, 0.0, 1.0);
    }
    if (fade <= 0.0 || eye_distance + 2.0 > sward_root_limit()) return SWARD_CULLED_DISTANCE;
    fade *= budget_fade(eye_distance);
    if (fade <= 0.0) return SWARD_DROPPED;

    Sprout sprout = sprout_at(site, species, 1.0 - sward_mass(species, eye_distance));
    SwardBlade blade = posed(sprout, site, species, stature, sward_view.wind, 0.0);
    present(blade, kept, fade, eye_distance, to_viewer, lod);

    // The curve lies within its control points. The margins cover the record's rounding.
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    vec3 across = (SWARD_KIND == SWARD_KIND_MESH ? vec3(1.0) : abs(blade.side) + 0.03) * (SWARD_TRIANGLE_WIDENING * blade.half_width);
    uint outcome = visibility(blade.root + min(min(controls[0], controls[1]), min(controls[2], 0.0)) - across,
                              blade.root + max(max(controls[0], controls[1]), max(controls[2], 0.0)) + across);
    if (outcome != DRAWN) return outcome;
    record = sward_pack_blade(blade);

    if (SWARD_HAS_MOTION) {
        mat3 turn = mat3(sward_placement.before_from_now);
        site.root = (sward_placement.before_from_now * vec4(site.root, 1.0)).xyz;
        site.up = sward_unit(turn * site.up);
        site.east = sward_unit(turn * site.east);
        site.south = sward_unit(turn * site.south);
        site.ground_normal = sward_unit(turn * site.ground_normal);
        SwardBlade before = posed(sprout, site, species, stature, sward_view.wind_before, sward_view.elapsed);
        present(before, kept, fade, eye_distance, to_viewer, lod);
        // Thickening may have swapped a blade's edges, which does not move it.
        if (SWARD_KIND == SWARD_KIND_BLADE && dot(before.side, blade.side) < 0.0) before.side = -before.side;
        record_before = sward_pack_blade(before);
    }
    return DRAWN;
}

void main() {
    uint lane = gl_LocalInvocationIndex;
    if (lane <= IDLE) tally[lane] = 0u;

    uint first_bucket = generation.batch * SWARD_LODS;
    uint group = gl_WorkGroupID.x;
    uint lod = 0u;
    for (; lod + 1u < SWARD_LODS; ++lod) {
        uint groups = groups_for(scratch.words[bucket_slots_word(first_bucket + lod)]);
        if (group < groups) break;
        group -= groups;
    }
    uint bucket = first_bucket + lod;
    uint first_slot = scratch.words[bucket_first_word(bucket)];
    uint slot = group * SWARD_GROUP_SIZE + lane;
    barrier();

    SwardRecord record;
    SwardRecord record_before;
    uint outcome = slot < scratch.words[bucket_slots_word(bucket)] ? generate(first_slot + slot, lod, record, record_before) : IDLE;
    uint place = atomicAdd(tally[outcome], 1u);
    barrier();

    if (lane < DRAWN) count(lane, tally[lane]);
    if (lane == DRAWN) first_record = first_slot + atomicAdd(scratch.words[bucket_drawn_word(bucket)], tally[DRAWN]);
    barrier();

    if (outcome != DRAWN) return;
    records[first_record + place] = record;
    if (SWARD_HAS_MOTION) records[sward_view.budget + first_record + place] = record_before;
}
