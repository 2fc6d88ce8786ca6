#version 460
// A row of workgroups for each batch: lists the plants that show a mesh by their parts, so that each part is one draw and no plant
// pays for another's vertices. The lists take the place of the chunks, and keep roughly the order from near to far.

#include "parts.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

layout(set = SWARD_VIEW_SET, binding = 5, std430) readonly restrict buffer Blades {
    SwardRecord records[];
};

// For each part: how many of the workgroup's plants have it, and then the word for the first of those.
shared uint places[SWARD_MAX_PARTS];
shared uvec3 by_lod;

void main() {
    uint batch = gl_WorkGroupID.y;
    uint lane = gl_LocalInvocationIndex;
    uint bucket = batch * SWARD_BUCKETS + SWARD_MESH_BUCKET;
    uint first_slot = scratch.words[bucket_first_word(bucket)];
    uint plants = batch_shapes[batch].parts > 0u ? scratch.words[list_length_word(bucket, 0u)] : 0u;
    if (gl_WorkGroupID.x * SWARD_GROUP_SIZE >= plants) return;

    // Each lane looks after one part. A plant is in two at most.
    bool has_part = lane < batch_shapes[batch].parts;
    uint first_word = sward_view.first_chunk_word + 2u * first_slot;
    for (uint part = 0u; has_part && part < lane; ++part) first_word += scratch.words[part_word(batch, part, PART_PLANTS)];
    if (has_part && gl_WorkGroupID.x == 0u) {
        scratch.words[part_word(batch, lane, PART_FIRST_WORD)] = first_word;
        count_triangles(scratch.words[part_word(batch, lane, PART_PLANTS)], scratch.words[part_word(batch, lane, PART_INDICES)]);
    }
    if (lane == 0u) by_lod = uvec3(0u);

    for (uint first = gl_WorkGroupID.x * SWARD_GROUP_SIZE; first < plants; first += SWARD_SORTING_GROUPS * SWARD_GROUP_SIZE) {
        if (has_part) places[lane] = 0u;
        barrier();
        bool has_plant = first + lane < plants;
        uint slot = first_slot + min(first + lane, plants - 1u);
        SwardBlade blade = sward_unpack_blade(records[slot]);
        uvec2 parts = parts_of(batch, blade);
        bool has_two = has_plant && parts.y != parts.x;
        uvec2 own = uvec2(0u);
        if (has_plant) own.x = atomicAdd(places[parts.x], 1u);
        if (has_two) own.y = atomicAdd(places[parts.y], 1u);
        if (has_plant) atomicAdd(by_lod[blade.bucket_lod], 1u);
        barrier();
        if (has_part && places[lane] > 0u) places[lane] = first_word + atomicAdd(scratch.words[part_word(batch, lane, PART_INSTANCES)], places[lane]);
        barrier();
        if (has_plant) scratch.words[places[parts.x] + own.x] = slot;
        if (has_two) scratch.words[places[parts.y] + own.y] = slot;
        barrier();
    }
    if (lane < SWARD_LODS) atomicAdd(scratch.counters.drawn_by_lod[lane], by_lod[lane]);
}
