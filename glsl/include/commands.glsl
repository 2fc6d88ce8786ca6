// The indirect commands of a view. A batch is the buckets of one field's blades, or of one of its
// species of another kind.
#ifndef COMMANDS_GLSL
#define COMMANDS_GLSL

#include "sward/view.glsl"

#ifndef COMMANDS_ACCESS
#define COMMANDS_ACCESS writeonly
#endif

// VkDrawIndexedIndirectCommand
struct Draw {
    uint index_count;
    uint instance_count;
    uint first_index;
    int vertex_offset;
    uint first_instance;
};

struct Batch {
    uint groups[3];  // VkDispatchIndirectCommand
    uint draw_count;
    uint first_slots[SWARD_BUCKETS];
    // For each list, the full instances and the remainder.
    Draw draws[2u * SWARD_LISTS];
};

layout(set = SWARD_VIEW_SET, binding = 7, std430) COMMANDS_ACCESS restrict buffer Commands {
    Batch batches[];
};

#endif
