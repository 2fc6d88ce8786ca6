#version 460
// One thread per patch and species that the view shows: claims slots for the blades that the patch pass wants launched, ordered by
// bucket and then from near to far, and writes which blades each chunk of slots is to generate.

#include "scratch.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

// A thread lists up to so many blades by itself. A near patch of turf has thousands, which the workgroup lists together.
const uint MOST_ALONE = 16u * SWARD_CHUNK_SIZE;

// The blades of one patch, and the first of their slots.
struct Run {
    uint patch_index;
    uint blades;
    uint slot;
};

shared Run long_runs[SWARD_GROUP_SIZE];
shared uint long_run_count;

// Writes every `step`th chunk from `first_chunk` on.
void list(Run run, uint species, uint first_chunk, uint step) {
    for (uint first = first_chunk * SWARD_CHUNK_SIZE; first < run.blades; first += step * SWARD_CHUNK_SIZE) {
        store_chunk(run.slot + first, Chunk(run.patch_index, species, first, min(run.blades - first, SWARD_CHUNK_SIZE)));
    }
}

void claim(uint index, uint species) {
    Launch launch = unpack_launch(scratch.words[patch_word(index) + ENTRY_LAUNCHES + gl_WorkGroupID.y]);
    if (launch.blades == 0u) return;
    if (launch.ring >= scratch.open_rings) {
        count(SWARD_DROPPED, launch.blades);
        return;
    }
    uint bucket = sward_batch_of(species) * SWARD_BUCKETS + launch.bucket;
    Run run = Run(index, launch.blades, atomicAdd(scratch.words[cursor_word(bucket, launch.ring)], slots_for(launch.blades)));
    if (run.blades <= MOST_ALONE) list(run, species, 0u, 1u);
    else long_runs[atomicAdd(long_run_count, 1u)] = run;
}

void main() {
    uint lane = gl_LocalInvocationIndex;
    if (lane == 0u) long_run_count = 0u;
    barrier();
    uvec2 later = sward_placement.shown;
    uint species = 0u;
    for (uint place = 0u; place <= gl_WorkGroupID.y; ++place) species = sward_take_first(later);
    uint index = gl_GlobalInvocationID.x;
    if (index < sward_placement.patch_counts.x * sward_placement.patch_counts.y) claim(index, species);
    barrier();
    for (uint run = 0u; run < long_run_count; ++run) list(long_runs[run], species, lane, SWARD_GROUP_SIZE);
}
