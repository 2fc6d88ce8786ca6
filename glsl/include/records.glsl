// The blades of a view, as a vertex shader pulls them.
#ifndef RECORDS_GLSL
#define RECORDS_GLSL

#include "sward/blade.glsl"

layout(set = SWARD_VIEW_SET, binding = 5, std430) readonly restrict buffer Blades {
    SwardRecord records[];
};

// A draw's vertexOffset holds its first blade, so no draw needs firstInstance or gl_DrawID.
uint pull_index() {
    return uint(gl_VertexIndex) / SWARD_INDICES_PER_BLADE + uint(gl_InstanceIndex) * SWARD_BLADES_PER_INSTANCE;
}

SwardBlade blade_at(uint index) {
    return sward_unpack_blade(records[index]);
}

// The same blade a frame ago. A view that has motion keeps these after all of its own.
SwardBlade blade_before(uint index) {
    return blade_at(index + sward_view.budget);
}

uint pull_corner() {
    return uint(gl_VertexIndex) % SWARD_INDICES_PER_BLADE;
}

#endif
