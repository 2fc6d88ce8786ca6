#version 460
// One thread per patch: claims slots for the blades that the patch pass wants launched, ordered by
// bucket and then from near to far, and writes which blades each chunk of slots is to generate.

#include "scratch.glsl"
#include "sward/field.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= sward_placement.patch_counts.x * sward_placement.patch_counts.y) return;

    uint dropped = 0u;
    for (uint species = 0u; species < sward_field.species_count; ++species) {
        Launch launch = unpack_launch(scratch.words[sward_placement.first_patch_word + index * sward_field.species_count + species]);
        if (launch.blades == 0u) continue;
        if (launch.ring >= scratch.open_rings) {
            dropped += launch.blades;
            continue;
        }
        uint bucket = (sward_placement.first_batch + sward_field.species[species].batch) * SWARD_BUCKETS + launch.bucket;
        uint slot = atomicAdd(scratch.words[cursor_word(bucket, launch.ring)], slots_for(launch.blades));
        for (uint first = 0u; first < launch.blades; first += SWARD_CHUNK_SIZE) {
            store_chunk(slot + first, Chunk(index, species, first, min(launch.blades - first, SWARD_CHUNK_SIZE)));
        }
    }
    count(SWARD_DROPPED, dropped);
}
