#version 460
// One workgroup per batch and one thread per ring: admits whole rings from the eye outward while they
// fit in the budget, and lays the batch's buckets out in the slots. The plan depends on sums alone, so
// it is the same in whatever order the patches were culled.

#include "commands.glsl"
#include "scratch.glsl"

layout(local_size_x = SWARD_RINGS) in;

shared uint all_slots[SWARD_RINGS];
// The slots of this batch's buckets, and of all earlier buckets.
shared uvec4 batch_slots[SWARD_RINGS];
shared uint earlier_slots[SWARD_RINGS];

void main() {
    const uint TOO_MANY = 2u * SWARD_MAX_BUDGET;
    uint batch = gl_WorkGroupID.x;
    uint ring = gl_LocalInvocationIndex;
    uint first_bucket = batch * SWARD_BUCKETS;

    uint total = ring + scratch.overflowed_rings >= SWARD_RINGS ? TOO_MANY : 0u;
    uvec4 own = uvec4(0u);
    uint earlier = 0u;
    for (uint bucket = 0u; bucket < sward_view.bucket_count; ++bucket) {
        uint slots = min(scratch.words[histogram_word(bucket, ring)], TOO_MANY);
        total = min(total + slots, TOO_MANY);
        own += slots * uvec4(equal(uvec4(bucket), first_bucket + uvec4(0u, 1u, 2u, 3u)));
        earlier += slots * uint(bucket < first_bucket);
    }
    all_slots[ring] = total;
    batch_slots[ring] = own;
    earlier_slots[ring] = earlier;
    barrier();

    uint used = 0u;
    uint used_to_here = 0u;
    uint open_rings = 0u;
    uvec4 admitted = uvec4(0u);
    uvec4 nearer = uvec4(0u);
    uint start = 0u;
    for (uint other = 0u; other < SWARD_RINGS; ++other) {
        used += all_slots[other];
        if (other == ring) {
            used_to_here = used;
            nearer = admitted;
        }
        if (used <= sward_view.budget) {
            admitted += batch_slots[other];
            start += earlier_slots[other];
            open_rings = other + 1u;
        }
    }

    uvec4 first = start + uvec4(0u, admitted.x, admitted.x + admitted.y, admitted.x + admitted.y + admitted.z);
    for (uint bucket = 0u; bucket < SWARD_BUCKETS; ++bucket) {
        scratch.words[cursor_word(first_bucket + bucket, ring)] = first[bucket] + nearer[bucket];
    }
    if (ring < SWARD_BUCKETS) {
        scratch.words[bucket_first_word(first_bucket + ring)] = first[ring];
        scratch.words[bucket_slots_word(first_bucket + ring)] = admitted[ring];
        batches[batch].first_slots[ring] = first[ring];
    }
    if (ring == 0u) {
        uint groups = groups_for(admitted.x) + groups_for(admitted.y) + groups_for(admitted.z) + groups_for(admitted.w);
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
