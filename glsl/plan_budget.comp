#version 460
// One workgroup per batch and one thread per ring: admits whole rings from the eye outward while they
// fit in the budget, and lays the batch's buckets out in the slots. The plan depends on sums alone, so
// it is the same in whatever order the patches were culled.

#include "commands.glsl"
#include "scratch.glsl"

layout(local_size_x = SWARD_RINGS) in;

// Slots that are summed over the rings: those of each of this batch's buckets, of all earlier buckets, and of all.
const uint EARLIER = SWARD_BUCKETS;
const uint ALL = EARLIER + 1u;
shared uint sums[SWARD_RINGS][ALL + 1u];
shared uint open_rings;

// Adds the sums of all nearer rings to this ring's, in steps that double.
void accumulate(uint ring) {
    for (uint back = 1u; back < SWARD_RINGS; back *= 2u) {
        barrier();
        uint nearer[ALL + 1u] = sums[max(ring, back) - back];
        barrier();
        for (uint sum = 0u; sum <= ALL; ++sum) sums[ring][sum] += nearer[sum] * uint(ring >= back);
    }
}

// One of the sums, over the nearest `rings`.
uint slots_within(uint rings, uint sum) {
    return rings > 0u ? sums[rings - 1u][sum] : 0u;
}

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
        if (bucket - first_bucket < SWARD_BUCKETS) sums[ring][bucket - first_bucket] = slots;
        earlier += slots * uint(bucket < first_bucket);
    }
    sums[ring][EARLIER] = earlier;
    sums[ring][ALL] = total;
    if (ring == 0u) open_rings = 0u;
    accumulate(ring);
    if (sums[ring][ALL] <= sward_view.budget) atomicMax(open_rings, ring + 1u);
    barrier();

    uint first = slots_within(open_rings, EARLIER);
    uint groups = 0u;
    for (uint bucket = 0u; bucket < SWARD_BUCKETS; ++bucket) {
        uint admitted = slots_within(open_rings, bucket);
        scratch.words[cursor_word(first_bucket + bucket, ring)] = first + slots_within(min(ring, open_rings), bucket);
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
        scratch.budget_used[ring] = float(sums[ring][ALL]) / float(sward_view.budget);
        if (ring == 0u) {
            scratch.open_rings = open_rings;
            scratch.counters.wanted = sums[SWARD_RINGS - 1u][ALL];
            scratch.budget_is_tight = uint(float(sums[SWARD_RINGS - 1u][ALL]) > (1.0 - SWARD_BUDGET_FADE) * float(sward_view.budget));
        }
    }
}
