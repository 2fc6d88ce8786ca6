#version 460
// One thread per stored blade: tests distance, frustum and Hi-Z, and appends to one of three lists, with
// one atomic per list and workgroup.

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

shared uint tally[4];
shared uint first[3];

const uint CULLED = 3u;

uint list_for(uint index) {
    Stored blade = stored[index];
    vec3 root = anchored_root(blade);
    float eye_distance = distance(root, sward_view.eye);
    float density = density_at(eye_distance);
    bool is_shadow = sward_view.is_shadow != 0u;
    if (eye_distance > (is_shadow ? sward_view.shadow_range : DRAW_DISTANCE) || unit_float(hash(blade.flutter_seed)) >= density) return CULLED;

    // The wind comes later, so the box must hold any lean.
    vec2 size = unpackHalf2x16(blade.size);
    vec3 center = root + vec3(0.0, 0.5 * size.x, 0.0);
    vec3 extent = size.x * vec3(1.0, 0.5, 1.0) + size.y / density;
    if (outside_frustum(center, extent) || occluded(center, extent)) return CULLED;
    // Casters are one step coarser, as Sward's are.
    return min(uint(eye_distance > LOD_DISTANCES.x) + uint(eye_distance > LOD_DISTANCES.y) + uint(is_shadow), 2u);
}

void main() {
    uint lane = gl_LocalInvocationIndex;
    if (lane <= CULLED) tally[lane] = 0u;
    barrier();
    uint index = gl_GlobalInvocationID.x;
    uint list = index < part.blades ? list_for(index) : CULLED;
    uint place = list != CULLED ? atomicAdd(tally[list], 1u) : 0u;
    barrier();
    if (lane < CULLED && tally[lane] > 0u) first[lane] = atomicAdd(draws[5u * lane + 1u], tally[lane]);
    barrier();
    if (list != CULLED) lists[list * part.blades + first[list] + place] = index;
}
