// The blades of a view, as a vertex shader pulls them.
#ifndef RECORDS_GLSL
#define RECORDS_GLSL

#include "far_record.glsl"

layout(set = SWARD_VIEW_SET, binding = 5, std430) readonly restrict buffer Blades {
    // A view that has motion keeps each blade as it was a frame ago too, motion_offset further on.
    SwardRecord records[];
};

// The place of the one that ends this vertex's index: see SWARD_BLADE_INDEX_BITS.
int index_end() {
    return findMSB(uint(gl_VertexIndex)) - int(SWARD_BLADE_INDEX_BITS);
}

#define IS_TRIANGLE (SWARD_TIER == SWARD_TIER_TRIANGLES || (SWARD_TIER == SWARD_TIER_ANY && index_end() == 1))
#define IS_KITE (SWARD_TIER == SWARD_TIER_KITES || (SWARD_TIER == SWARD_TIER_ANY && index_end() == 2))

// Mali GPUs set memory aside for every index that a draw spans, so a blade spans only the power of two that its strip needs.
int place_bits() {
    return IS_TRIANGLE || IS_KITE ? 2 : index_end();
}

// A draw's vertexOffset holds its first blade, so no draw needs firstInstance or gl_DrawID. Past the budget the slots
// count down again, by which a bucket's second list draws from near to far. The triangles have no such list.
uint pull_index() {
    int bits = int(SWARD_BLADE_INDEX_BITS) - int(IS_TRIANGLE);
    uint index = bitfieldExtract(uint(gl_VertexIndex), place_bits(), bits) + uint(gl_InstanceIndex) * SWARD_BLADES_PER_INSTANCE;
    return IS_TRIANGLE ? index : min(index, 2u * sward_view.budget - 1u - index);
}

uint pull_place() {
    return bitfieldExtract(uint(gl_VertexIndex), 0, place_bits());
}

// This vertex of a strip, from the record that is `further` on.
Corner pull_corner(uint further) {
    SwardRecord record = records[pull_index() + further];
    if (IS_TRIANGLE) return triangle_corner(record, pull_place());
    if (IS_KITE) return kite_corner(record, pull_place());
    return strip_corner(sward_unpack_blade(record), sward_kind_corner(pull_place(), place_bits()));
}

#endif
