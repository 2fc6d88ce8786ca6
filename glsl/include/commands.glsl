// The indirect commands of a view. A batch is the buckets of one field's blades, or of one of its
// species of another kind.
#ifndef COMMANDS_GLSL
#define COMMANDS_GLSL

#include "scratch.glsl"

// VkDrawIndexedIndirectCommand
struct Draw {
    uint index_count;
    uint instance_count;
    uint first_index;
    int vertex_offset;
    uint first_instance;
};

// Where the triangles of a batch's lists are.
struct Shapes {
    uint first_index[SWARD_LISTS];
    uint indices_per_blade[SWARD_LISTS];
    uint tier_lists[SWARD_TIERS + 1u];  // the first list of each tier, and the end of the last
    uint place_bits;                    // three bits for each list: see SWARD_BLADE_INDEX_BITS
    uint first_part;                    // these three are for meshes, whose lists are their impostors: see parts.glsl
    uint parts;
    uint variants;
};

struct Batch {
    uint groups[3];  // VkDispatchIndirectCommand
    uint draw_counts[SWARD_TIERS];
    // Two for each list: the full instances and the remainder. A tier's start with those of its first list.
    Draw draws[2u * SWARD_LISTS];
};

layout(set = SWARD_VIEW_SET, binding = 7, std430) BUFFER_ACCESS restrict buffer Commands {
    Shapes batch_shapes[SWARD_MAX_BATCHES];
    Batch batches[];
};

#endif
