#version 460
// One thread per slot: grows a blade, culls it, and appends its record to the bucket. A workgroup
// serves one bucket and appends with one atomic, whatever the subgroup size. A bucket has as many
// records as slots, so it cannot overflow.

#include "growth.glsl"
#include "scratch.glsl"
#include "thinning.glsl"
#include "visibility.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

layout(set = SWARD_VIEW_SET, binding = 5, std430) writeonly restrict buffer Blades {
    SwardRecord records[];
};

// Outcomes besides those that have a counter.
const uint DRAWN = SWARD_DROPPED + 1u;
const uint IDLE = DRAWN + 1u;

shared uint tally[IDLE + 1u];
shared uint first_record;

// The share of its width that the budget leaves a blade. It follows the slots used out to the ring
// beyond the blade's, so it is 0 before the blade's patch is refused, and changes only as fast as they do.
float budget_fade(float eye_distance) {
    if (scratch.budget_is_tight == 0u) return 1.0;
    float ring = ring_at(eye_distance);
    float used = mix(scratch.budget_used[uint(ring)], scratch.budget_used[uint(ring) + 1u], fract(ring));
    return clamp((1.0 - used) / SWARD_BUDGET_FADE, 0.0, 1.0);
}

uint generate(uint slot, uint lod, out SwardRecord record) {
    Chunk chunk = load_chunk(slot);
    if (slot % SWARD_CHUNK_SIZE >= chunk.blades) return IDLE;
    uint species = chunk.species;
    Site site = site_at(chunk.patch_index, species, chunk.first_blade + slot % SWARD_CHUNK_SIZE);
    if (site.density < 1.0 && site.rank >= site.density) return SWARD_CULLED_DENSITY;

    float eye_distance = distance(site.root, sward_view.eye);
    vec3 to_viewer = sward_to_viewer(site.root);
    float kept = kept_share(species, eye_distance, abs(dot(to_viewer, site.up)));
    float fade = thinning_fade(kept, site.rank / site.density);
    float stature = 1.0;
    if (sward_stage_is_on(SWARD_STAGE_DISTANCE)) {
        stature = clamp((1.0 - eye_distance / sward_species_range(species)) / SWARD_RANGE_FADE, 0.0, 1.0);
        fade *= min(4.0 * stature, 1.0);
    }
    if (sward_view.is_shadow != 0u) {
        fade *= clamp((1.0 - eye_distance / sward_view.shadow_range) / SWARD_SHADOW_FADE, 0.0, 1.0);
    }
    if (fade <= 0.0 || eye_distance + 2.0 > sward_root_limit()) return SWARD_CULLED_DISTANCE;
    fade *= budget_fade(eye_distance);
    if (fade <= 0.0) return SWARD_DROPPED;

    SwardBlade blade = grow(site, species, stature);
    float width = widened(2.0 * blade.half_width, kept, eye_distance);
    if (sward_view.is_shadow == 0u) {
        float pixel_share = sward_stage_is_on(SWARD_STAGE_DISTANCE) ? MIN_WIDTH_PIXELS * sward_pixel_metres(eye_distance) / width : 0.0;
        vec3 side = thickened(blade.side, sward_unit(blade.tip), to_viewer, clamp(pixel_share, EDGE_ON_WIDTH, 1.0));
        width *= min(length(side), 1.0);
        blade.side = sward_unit(side);
    }
    blade.half_width = 0.5 * width * fade;
    blade.lod = max(lod_at(species, eye_distance), float(lod));
    blade.bucket_lod = lod;

    // The curve lies within its control points. The margin covers the record's rounding.
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    vec3 least = min(min(controls[0], controls[1]), min(controls[2], 0.0));
    vec3 greatest = max(max(controls[0], controls[1]), max(controls[2], 0.0));
    vec3 center = blade.root + 0.5 * (least + greatest);
    vec3 extent = 0.502 * (greatest - least) + (abs(blade.side) + 0.03) * (SWARD_TRIANGLE_WIDENING * blade.half_width)
        + sward_view.root_step;
    if (outside_frustum(center, extent)) return SWARD_CULLED_FRUSTUM;
    if (occluded(center, extent)) return SWARD_CULLED_OCCLUSION;

    record = sward_pack_blade(blade);
    return DRAWN;
}

void main() {
    uint lane = gl_LocalInvocationIndex;
    if (lane <= IDLE) tally[lane] = 0u;

    uint first_bucket = sward_placement.batch * SWARD_LODS;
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
    uint outcome = slot < scratch.words[bucket_slots_word(bucket)] ? generate(first_slot + slot, lod, record) : IDLE;
    uint place = atomicAdd(tally[outcome], 1u);
    barrier();

    if (lane < DRAWN) count(lane, tally[lane]);
    if (lane == DRAWN) first_record = first_slot + atomicAdd(scratch.words[bucket_drawn_word(bucket)], tally[DRAWN]);
    barrier();

    if (outcome == DRAWN) records[first_record + place] = record;
}
