#version 460
// A corner of the surface, raised to the top of its shell grass.

#include "projection.glsl"
#include "pass_surface.glsl"
#include "records.glsl"
#include "surface.glsl"

void main() {
    uvec4 named = records[pull_index()].shape;
    uint species = named.z;
    ShellCorner corner = shell_corner_at(named.x, named.y, pull_place());
    vec3 position = shell_top(corner, species);
    project(position);

    vec3 facing = abs(corner.normal * sward_field_axes());
    uint axis = SWARD_SURFACE == SWARD_SURFACE_TERRAIN || facing.y >= max(facing.x, facing.z) ? 1u : facing.x > facing.z ? 0u : 2u;
    sward_normal_and_occlusion = vec4(corner.normal, 1.0);
    sward_albedo_and_sunlit = vec4(corner.mask, 0.0, 0.0, 1.0);
    sward_uv = corner.uv;
    sward_packed_leaf = sward_pack_leaf(SwardLeaf(0.0, 0.0, 1.0, 0.0, species, named.w, EYE_INDEX, corner.normal, 0.0, 0.0, 1.0, axis, SWARD_CASTER_CLEARANCE, corner.normal, 0.0));
    sward_travel_back = SWARD_HAS_MOTION ? (sward_placement.before_from_now * vec4(position, 1.0)).xyz - position : vec3(0.0);
}
