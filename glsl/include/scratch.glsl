// A view's working memory, and the counters that the statistics come from.
#ifndef SCRATCH_GLSL
#define SCRATCH_GLSL

#include "sward/field.glsl"

// A vertex shader defines this first.
#ifdef ONLY_READS
#define BUFFER_ACCESS readonly
#else
#define BUFFER_ACCESS
#endif

struct Counters {
    uint low[SWARD_COUNTERS];   // a wide field has more than 2^32 candidates
    uint high[SWARD_COUNTERS];
    uint drawn_by_lod[SWARD_LODS];
    uint generated;
    uint wanted;                // the slots that all rings asked for
};

// `words` holds, in order: the buckets; a histogram of blade threads by bucket and ring; cursors of
// the same shape; the chunks; the parts of meshes; and an entry for each patch. All up to the cursors is cleared
// each frame, and the rest is written before it is read.
layout(set = SWARD_VIEW_SET, binding = 6, std430) BUFFER_ACCESS restrict buffer Scratch {
    Counters counters;
    uint overflowed_rings;          // counted from the outermost; see cull_patches.comp
    uint open_rings;                // the rings that fit in the budget
    uint budget_is_tight;
    float budget_used[SWARD_RINGS];  // the share used by each ring and those within it
    uint words[];
} scratch;

// A bucket owns a run of slots. A slot is a blade thread, and room for the record that it may write.
uint bucket_first_word(uint bucket) { return 4u * bucket; }
uint bucket_slots_word(uint bucket) { return 4u * bucket + 1u; }
// Its list 0 grows up from the bucket's first slot and list 1 down from its last, so together they cannot overflow it.
uint list_length_word(uint bucket, uint list) { return 4u * bucket + 2u + list; }

uint list_first_slot(uint bucket, uint list) {
    uint spare = scratch.words[bucket_slots_word(bucket)] - scratch.words[list_length_word(bucket, list)];
    return scratch.words[bucket_first_word(bucket)] + list * spare;
}

// The LOD under which the statistics count one of a batch's buckets.
uint counted_lod(uint bucket) {
    return max(bucket, SWARD_FIRST_NARROW_BUCKET) - SWARD_FIRST_NARROW_BUCKET;
}

uint histogram_word(uint bucket, uint ring) {
    return sward_view.first_histogram_word + bucket * SWARD_RINGS + ring;
}

uint cursor_word(uint bucket, uint ring) {
    return sward_view.first_cursor_word + bucket * SWARD_RINGS + ring;
}

// Rings are thinner near the eye, where there are more blades to the metre.
float ring_at(float eye_distance) {
    return min(sqrt(eye_distance / sward_view.range), 1.0) * (float(SWARD_RINGS) - 1.001);
}

// A patch's entry has the least claims that its blades may count on, as halves; its skyline_gain(); and a launch for each species that the view shows.
const uint ENTRY_CLAIMS = 0u;
const uint ENTRY_SKYLINE = 1u;
const uint ENTRY_LAUNCHES = 2u;

uint patch_word(uint index) {
    return sward_placement.first_patch_word + index * (ENTRY_LAUNCHES + sward_count_of(sward_placement.shown));
}

// What the patch pass decides for one species in one patch.
struct Launch {
    uint blades;
    uint ring;
    uint bucket;  // counted from its batch's first
};

uint pack_launch(Launch launch) {
    return launch.blades | launch.ring << 22 | launch.bucket << 29;
}

Launch unpack_launch(uint word) {
    return Launch(word & 0x3fffffu, (word >> 22) & 127u, word >> 29);
}

uint slots_for(uint blades) {
    return (blades + SWARD_CHUNK_SIZE - 1u) / SWARD_CHUNK_SIZE * SWARD_CHUNK_SIZE;
}

uint groups_for(uint slots) {
    return (slots + SWARD_GROUP_SIZE - 1u) / SWARD_GROUP_SIZE;
}

// A few consecutive blades of one species in one patch.
struct Chunk {
    uint patch_index;
    uint species;
    uint first_blade;
    uint blades;
};

Chunk load_chunk(uint slot) {
    uint word = sward_view.first_chunk_word + slot / SWARD_CHUNK_SIZE * 2u;
    uint bits = scratch.words[word + 1u];
    return Chunk(scratch.words[word], bits >> 26, bits & 0x7fffffu, (bits >> 23) & 7u);
}

#ifndef ONLY_READS
void store_chunk(uint slot, Chunk chunk) {
    uint word = sward_view.first_chunk_word + slot / SWARD_CHUNK_SIZE * 2u;
    scratch.words[word] = chunk.patch_index;
    scratch.words[word + 1u] = chunk.first_blade | chunk.blades << 23 | chunk.species << 26;
}

void count(uint counter, uint blades) {
    if (blades == 0u) return;
    uint before = atomicAdd(scratch.counters.low[counter], blades);
    if (before + blades < before) atomicAdd(scratch.counters.high[counter], 1u);
}

void count_triangles(uint plants, uint indices_of_each) {
    uint high, low;
    umulExtended(plants, indices_of_each / 3u, high, low);
    count(SWARD_TRIANGLES, low);
    atomicAdd(scratch.counters.high[SWARD_TRIANGLES], high);
}
#endif

#endif
