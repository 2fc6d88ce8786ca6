#version 460
// One thread per stored blade: tests distance, frustum and Hi-Z, and appends to one of three lists, with
// one atomic per list and subgroup.

#extension GL_KHR_shader_subgroup_basic : require

#include "stored.glsl"
#include "visibility.glsl"

layout(local_size_x = 128) in;

layout(set = 2, binding = 1, std430) writeonly restrict buffer Lists {
    uint lists[];
};

// A VkDrawIndexedIndirectCommand for each LOD.
layout(set = 2, binding = 2, std430) restrict buffer Draws {
    uint draws[];
};

// For each subgroup and list: how many blades it appends, and then where.
shared uvec4 tallies[128];

const uint CULLED = 3u;

uint list_for(uint index) {
    Stored blade = stored[index];
    vec3 root = anchored_root(blade);
    float eye_distance = distance(root, sward_view.eye);
    float density = density_at(eye_distance);
    bool is_shadow = sward_view.is_shadow != 0u;
    bool is_thinned = eye_distance > mix(DRAW_DISTANCE, sward_view.shadow_range, is_shadow) || sward_unit_float(sward_hash(blade.flutter_seed)) >= density;

    // The wind comes later, so the box must hold any lean.
    vec2 size = unpackHalf2x16(blade.size);
    vec3 center = root + vec3(0.0, 0.5 * size.x, 0.0);
    vec3 extent = size.x * vec3(1.0, 0.5, 1.0) + size.y / density;
    bool is_outside = outside_frustum(center, extent, 0.0);
    // No early return, so that the subgroup is sure to be whole again for the append.
    bool is_culled = is_thinned || is_outside || occluded(center, extent);
    // Casters are one step coarser, as Sward's are.
    return is_culled ? CULLED : min(uint(eye_distance > LOD_DISTANCES.x) + uint(eye_distance > LOD_DISTANCES.y) + uint(is_shadow), 2u);
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    uint list = max(list_for(min(index, part.blades - 1u)), index < part.blades ? 0u : CULLED);
    if (subgroupElect()) tallies[gl_SubgroupID] = uvec4(0u);
    subgroupBarrier();
    uint place = list != CULLED ? atomicAdd(tallies[gl_SubgroupID][list], 1u) : 0u;
    subgroupBarrier();
    if (list != CULLED && place == 0u) tallies[gl_SubgroupID][list] = atomicAdd(draws[5u * list + 1u], tallies[gl_SubgroupID][list]);
    subgroupBarrier();
    if (list != CULLED) lists[list_start(list) + tallies[gl_SubgroupID][list] + place] = index;
}
