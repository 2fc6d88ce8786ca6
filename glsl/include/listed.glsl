// For the benchmark and the tests: the blades of a batch as its draws find them.

#include "far_record.glsl"
#include "scratch.glsl"

layout(set = SWARD_VIEW_SET, binding = 5, std430) readonly buffer Blades {
    SwardRecord records[];
};

// The field's `batch` has this many blades in a list, from this slot on.
uvec2 list_length_and_first(uint batch, uint list) {
    uint bucket = (sward_placement.first_batch + batch) * SWARD_BUCKETS + list / 2u;
    bool is_in_view = sward_placement.patch_counts.x * sward_placement.patch_counts.y > 0u;
    return is_in_view ? uvec2(scratch.words[list_length_word(bucket, list & 1u)], list_first_slot(bucket, list & 1u)) : uvec2(0u);
}
