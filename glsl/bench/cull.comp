#version 460
// One thread per stored blade: tests distance, frustum and Hi-Z, and appends to one of the lists, with
// one atomic per list and subgroup.

#extension GL_KHR_shader_subgroup_basic : require

#include "shading.glsl"
#include "stored.glsl"
#include "visibility.glsl"

layout(local_size_x = 128) in;

layout(set = 2, binding = 1, std430) writeonly restrict buffer Lists {
    uint lists[];
};

// A VkDrawIndexedIndirectCommand for each list.
layout(set = 2, binding = 2, std430) restrict buffer Draws {
    uint draws[];
};

// For each subgroup and list: how many blades it appends, and then where.
shared uvec4 tallies[128];

const uint CULLED = 4u;

uint list_for(uint index, out uint cascade) {
    Stored blade = stored[index];
    vec3 root = anchored_root(blade);
    float eye_distance = distance(root, sward_view.eye);
    float density = density_at(eye_distance);
    bool is_shadow = sward_view.is_shadow != 0u;
    float luck = sward_unit_float(sward_hash(blade.flutter_seed));
    bool is_thinned = eye_distance > mix(DRAW_DISTANCE, sward_view.shadow_range, is_shadow) || luck >= density;

    // The wind comes later, so the box must hold any lean.
    vec2 size = unpackHalf2x16(blade.size);
    vec3 center = root + vec3(0.0, 0.5 * size.x, 0.0);
    vec3 extent = size.x * vec3(1.0, 0.5, 1.0) + width_at(size.y, eye_distance);
    bool is_outside = outside_frustum(center, extent, 0.0);
    // No early return, so that the subgroup is sure to be whole again for the append.
    bool is_culled = is_thinned || is_outside || occluded(center, extent);
    SwardBlade upright;
    upright.root = root;
    upright.tip = vec3(0.0, size.x, 0.0);
    cascade = SWARD_RECEIVES_SHADOWS ? cascade_around(upright, luck) : 0u;
    // Casters are one step coarser.
    uint finer = uint(eye_distance <= part.lod_distances.x) + uint(eye_distance <= part.lod_distances.y);
    bool is_wide = finer == 2u && size.y > SWARD_NARROW_PIXELS * sward_pixel_metres(distance(center, sward_view.eye));
    return is_culled ? CULLED : is_shadow ? max(finer, 1u) - 1u : finer + uint(is_wide);
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    uint cascade;
    uint list = max(list_for(min(index, part.blades - 1u), cascade), index < part.blades ? 0u : CULLED);
    if (subgroupElect()) tallies[gl_SubgroupID] = uvec4(0u);
    subgroupBarrier();
    uint place = list != CULLED ? atomicAdd(tallies[gl_SubgroupID][list], 1u) : 0u;
    subgroupBarrier();
    if (list != CULLED && place == 0u) tallies[gl_SubgroupID][list] = atomicAdd(draws[5u * list + 1u], tallies[gl_SubgroupID][list]);
    subgroupBarrier();
    if (list != CULLED) lists[list_start(list) + tallies[gl_SubgroupID][list] + place] = index | cascade << CASCADE_SHIFT;
}
