#version 460
// A corner of the surface, raised to the top of its shell grass.

#include "projection.glsl"
#include "vertex_shading.glsl"
#include "records.glsl"
#include "surface.glsl"

void main() {
    uvec4 named = records[pull_index()].shape;
    uint species = sward_species_index(named.z);
    ShellCorner corner = shell_corner_at(named.x, named.y, pull_corner());
    vec3 position = shell_top(corner, species);
    project(position);

    vec3 facing = abs(corner.normal * sward_field_axes());
    uint axis = SWARD_SURFACE == SWARD_SURFACE_TERRAIN || facing.y >= max(facing.x, facing.z) ? 1u : facing.x > facing.z ? 0u : 2u;
    sward_position_and_sunlit = vec4(position, 1.0);
    sward_normal_and_occlusion = vec4(corner.normal, 1.0);
    sward_albedo_and_mass = vec4(corner.mask, 0.0, 0.0, 1.0);
    sward_uv_glow_and_clearance = vec4(corner.uv, 0.0, CASTER_CLEARANCE);
    sward_leaf = 0u;
    sward_tuft = vec4(0.0);
    set_material(species, axis, named.w);
    sward_travel_back = SWARD_HAS_MOTION ? (sward_placement.before_from_now * vec4(position, 1.0)).xyz - position : vec3(0.0);
}
