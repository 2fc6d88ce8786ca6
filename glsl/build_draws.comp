#version 460
// One thread for each tier of each batch: compacts its non-empty lists into draw commands, nearest first.

#include "commands.glsl"
#include "scratch.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

void main() {
    uint batch = gl_GlobalInvocationID.x / SWARD_TIERS;
    uint tier = gl_GlobalInvocationID.x % SWARD_TIERS;
    if (batch * SWARD_BUCKETS >= sward_view.bucket_count) return;

    uint first_list = batch_shapes[batch].tier_lists[tier];
    uint end_list = batch_shapes[batch].tier_lists[tier + 1u];
    uint next = 2u * first_list;
    for (uint list = first_list; list < end_list; ++list) {
        uint bucket = batch * SWARD_BUCKETS + list / 2u;
        uint first = list_first_slot(bucket, list & 1u);
        uint blades = scratch.words[list_length_word(bucket, list & 1u)];
        // Its nearest blades are in its last slots: see pull_index().
        if ((list & 1u) == 1u) first = 2u * sward_view.budget - first - blades;
        uint first_index = batch_shapes[batch].first_index[list];
        uint indices = batch_shapes[batch].indices_per_blade[list];
        uint place_bits = bitfieldExtract(batch_shapes[batch].place_bits, 3 * int(list), 3);
        first |= 1u << (SWARD_BLADE_INDEX_BITS - uint(tier == SWARD_TIER_TRIANGLES));
        uint instances = blades / SWARD_BLADES_PER_INSTANCE;
        uint rest = blades % SWARD_BLADES_PER_INSTANCE;
        if (instances > 0u) batches[batch].draws[next++] = Draw(SWARD_BLADES_PER_INSTANCE * indices, instances, first_index, int(first << place_bits), 0u);
        if (rest > 0u) {
            int offset = int((first + blades - rest) << place_bits);
            batches[batch].draws[next++] = Draw(rest * indices, 1u, first_index, offset, 0u);
        }
        // Impostors count as the coarsest LOD, and sort_plants counts the meshes.
        bool has_meshes = batch_shapes[batch].parts > 0u;
        atomicAdd(scratch.counters.drawn_by_lod[has_meshes ? SWARD_LODS - 1u : counted_lod(list / 2u)], has_meshes ? blades * (list & 1u) : blades);
        count_triangles(blades, indices);
    }
    batches[batch].draw_counts[tier] = next - 2u * first_list;
    // A device without drawIndirectCount runs them all.
    for (; next < 2u * end_list; ++next) batches[batch].draws[next] = Draw(0u, 0u, 0u, 0, 0u);
}
