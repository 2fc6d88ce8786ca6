#version 460
// One workgroup per batch: compacts its non-empty buckets into draw commands, nearest first.

#include "commands.glsl"
#include "scratch.glsl"

layout(local_size_x = 1) in;

layout(push_constant) uniform Shapes {
    uint first_index[SWARD_LODS];
    uint indices_per_blade[SWARD_LODS];
} shapes;

void main() {
    uint batch = gl_WorkGroupID.x;
    uint draws = 0u;
    for (uint lod = 0u; lod < SWARD_LODS; ++lod) {
        uint bucket = batch * SWARD_LODS + lod;
        uint first = scratch.words[bucket_first_word(bucket)];
        uint blades = scratch.words[bucket_drawn_word(bucket)];
        uint indices = shapes.indices_per_blade[lod];
        uint instances = blades / SWARD_BLADES_PER_INSTANCE;
        uint rest = blades % SWARD_BLADES_PER_INSTANCE;
        if (instances > 0u) {
            int offset = int(first * SWARD_INDICES_PER_BLADE);
            batches[batch].draws[draws++] = Draw(SWARD_BLADES_PER_INSTANCE * indices, instances, shapes.first_index[lod], offset, 0u);
        }
        if (rest > 0u) {
            int offset = int((first + blades - rest) * SWARD_INDICES_PER_BLADE);
            batches[batch].draws[draws++] = Draw(rest * indices, 1u, shapes.first_index[lod], offset, 0u);
        }
        atomicAdd(scratch.counters.drawn_by_lod[lod], blades);
        atomicAdd(scratch.counters.triangles, blades * (indices / 3u));
    }
    batches[batch].draw_count = draws;
    // A device without drawIndirectCount runs them all.
    for (; draws < 2u * SWARD_LODS; ++draws) batches[batch].draws[draws] = Draw(0u, 0u, 0u, 0, 0u);
}
