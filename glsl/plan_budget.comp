#version 460
// One workgroup per batch and one thread per ring: admits whole rings from the eye outward while they
// fit in the budget, and lays the batch's buckets out in the slots. The plan depends on sums alone, so
// it is the same in whatever order the patches were culled.

#include "commands.glsl"
#include "scratch.glsl"

layout(local_size_x = SWARD_RINGS) in;

// For each ring: the slots of this batch's buckets, of all earlier buckets, and of all.
shared uint batch_slots[SWARD_RINGS][SWARD_BUCKETS];
shared uvec2 earlier_and_all_slots[SWARD_RINGS];

void main() {
    const uint TOO_MANY = 2u * SWARD_MAX_BUDGET;
    uint batch = gl_WorkGroupID.x;
    uint ring = gl_LocalInvocationIndex;
    uint first_bucket = batch * SWARD_BUCKETS;

    uint total = ring + scratch.overflowed_rings >= SWARD_RINGS ? TOO_MANY : 0u;
    uint earlier = 0u;
    for (uint bucket = 0u; bucket < sward_view.bucket_count; ++bucket) {
        uint slots = min(scratch.words[histogram_word(bucket, ring)], TOO_MANY);
        total = min(total + slots, TOO_MANY);
        if (bucket - first_bucket < SWARD_BUCKETS) batch_slots[ring][bucket - first_bucket] = slots;
        earlier += slots * uint(bucket < first_bucket);
    }
    earlier_and_all_slots[ring] = uvec2(earlier, total);
    barrier();

    uint used = 0u;
    uint used_to_here = 0u;
    uint open_rings = 0u;
    uint first = 0u;
    for (uint other = 0u; other < SWARD_RINGS; ++other) {
        used += earlier_and_all_slots[other].y;
        if (other == ring) used_to_here = used;
        if (used <= sward_view.budget) {
            first += earlier_and_all_slots[other].x;
            open_rings = other + 1u;
        }
    }

    uint groups = 0u;
    for (uint bucket = 0u; bucket < SWARD_BUCKETS; ++bucket) {
        uint admitted = 0u;
        uint nearer = 0u;
        for (uint other = 0u; other < open_rings; ++other) {
            admitted += batch_slots[other][bucket];
            if (other < ring) nearer = admitted;
        }
        scratch.words[cursor_word(first_bucket + bucket, ring)] = first + nearer;
        if (ring == 0u) {
            scratch.words[bucket_first_word(first_bucket + bucket)] = first;
            scratch.words[bucket_slots_word(first_bucket + bucket)] = admitted;
        }
        first += admitted;
        groups += groups_for(admitted);
    }
    if (ring == 0u) {
        batches[batch].groups = uint[3](groups, 1u, 1u);
        atomicAdd(scratch.counters.generated, groups * SWARD_GROUP_SIZE);
    }
    if (batch == 0u) {
        scratch.budget_used[ring] = float(used_to_here) / float(sward_view.budget);
        if (ring == 0u) {
            scratch.open_rings = open_rings;
            scratch.budget_is_tight = uint(float(used) > (1.0 - SWARD_BUDGET_FADE) * float(sward_view.budget));
        }
    }
}
