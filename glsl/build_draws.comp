#version 460
// One thread for one batch: compacts its non-empty lists into draw commands, nearest first.

#include "commands.glsl"
#include "scratch.glsl"

layout(local_size_x = 1) in;

layout(push_constant) uniform Shapes {
    uint first_index[SWARD_LISTS];
    uint indices_per_blade[SWARD_LISTS];
    uint blades_per_instance;  // 1 for a mesh, which finds its blade by the batch's first_slots instead
    uint batch;
} shapes;

void main() {
    uint batch = shapes.batch;
    uint draws = 0u;
    for (uint list = 0u; list < SWARD_LISTS; ++list) {
        uint bucket = batch * SWARD_BUCKETS + list / 2u;
        uint first = list_first_slot(bucket, list & 1u);
        uint blades = scratch.words[list_length_word(bucket, list & 1u)];
        uint indices = shapes.indices_per_blade[list];
        uint instances = blades / shapes.blades_per_instance;
        uint rest = blades % shapes.blades_per_instance;
        if (instances > 0u) {
            int offset = shapes.blades_per_instance == 1u ? 0 : int(first * SWARD_INDICES_PER_BLADE);
            batches[batch].draws[draws++] = Draw(shapes.blades_per_instance * indices, instances, shapes.first_index[list], offset, 0u);
        }
        if (rest > 0u) {
            int offset = int((first + blades - rest) * SWARD_INDICES_PER_BLADE);
            batches[batch].draws[draws++] = Draw(rest * indices, 1u, shapes.first_index[list], offset, 0u);
        }
        atomicAdd(scratch.counters.drawn_by_lod[max(list / 2u, 1u) - 1u], blades);
        uint high, low;
        umulExtended(blades, indices / 3u, high, low);
        count(SWARD_TRIANGLES, low);
        atomicAdd(scratch.counters.high[SWARD_TRIANGLES], high);
    }
    batches[batch].draw_count = draws;
    // A device without drawIndirectCount runs them all.
    for (; draws < 2u * SWARD_LISTS; ++draws) batches[batch].draws[draws] = Draw(0u, 0u, 0u, 0, 0u);
}
