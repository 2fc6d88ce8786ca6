#version 460
// One thread for one batch: compacts its non-empty buckets into draw commands, nearest first.

#include "commands.glsl"
#include "scratch.glsl"

layout(local_size_x = 1) in;

layout(push_constant) uniform Shapes {
    uint first_index[SWARD_LODS];
    uint indices_per_blade[SWARD_LODS];
    uint blades_per_instance;  // 1 for a mesh, which finds its blade by the batch's first_slots instead
    uint batch;
} shapes;

void main() {
    uint batch = shapes.batch;
    uint draws = 0u;
    for (uint lod = 0u; lod < SWARD_LODS; ++lod) {
        uint bucket = batch * SWARD_LODS + lod;
        uint first = scratch.words[bucket_first_word(bucket)];
        uint blades = scratch.words[bucket_drawn_word(bucket)];
        uint indices = shapes.indices_per_blade[lod];
        uint instances = blades / shapes.blades_per_instance;
        uint rest = blades % shapes.blades_per_instance;
        if (instances > 0u) {
            int offset = shapes.blades_per_instance == 1u ? 0 : int(first * SWARD_INDICES_PER_BLADE);
            batches[batch].draws[draws++] = Draw(shapes.blades_per_instance * indices, instances, shapes.first_index[lod], offset, 0u);
        }
        if (rest > 0u) {
            int offset = int((first + blades - rest) * SWARD_INDICES_PER_BLADE);
            batches[batch].draws[draws++] = Draw(rest * indices, 1u, shapes.first_index[lod], offset, 0u);
        }
        atomicAdd(scratch.counters.drawn_by_lod[lod], blades);
        uint high, low;
        umulExtended(blades, indices / 3u, high, low);
        count(SWARD_TRIANGLES, low);
        atomicAdd(scratch.counters.high[SWARD_TRIANGLES], high);
    }
    batches[batch].draw_count = draws;
    // A device without drawIndirectCount runs them all.
    for (; draws < 2u * SWARD_LODS; ++draws) batches[batch].draws[draws] = Draw(0u, 0u, 0u, 0, 0u);
}
