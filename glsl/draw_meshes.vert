#version 460
// A vertex of a species' own mesh, bent along its blade's curve. Each blade is an instance.

#include "projection.glsl"
#define COMMANDS_ACCESS readonly
#include "commands.glsl"
#include "vertex_shading.glsl"
#include "records.glsl"

layout(location = 0) in vec3 point;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 color;
layout(location = 4) in uint lod_and_species;

void main() {
    uint species = sward_species_index(lod_and_species >> 2);
    uint batch = sward_placement.first_batch + sward_field.species[species].batch;
    uint index = batches[batch].first_slots[1u + (lod_and_species & 3u)] + uint(gl_InstanceIndex);
    SwardBlade blade = blade_at(index);
    vec3 position = sward_mesh_point(blade, point);
    project(position);

    vec4 own_color = vec4(color.rgb, sward_field.species[species].has_own_color);
    shade_vertex(blade, position, facing_side(sward_mesh_axes(blade, point.y) * normal, position), point.y, own_color, uv);
    sward_leaf = 0u;
    sward_travel_back = SWARD_HAS_MOTION ? sward_mesh_point(blade_before(index), point) - position : vec3(0.0);
}
