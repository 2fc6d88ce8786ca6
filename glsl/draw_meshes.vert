#version 460
// A vertex of a species' own mesh, bent along its blade's curve. Each blade is an instance.

#include "projection.glsl"
#define ONLY_READS
#include "parts.glsl"
#include "pass_surface.glsl"
#include "records.glsl"

layout(location = 0) in vec3 point;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 color;
// Its species, its part, and its LOD.
layout(location = 4) in uvec4 tags;
// The normal of its triangles, which an artist's need not be.
layout(location = 5) in vec4 face;

void main() {
    uint species = tags.x;
    uint index = scratch.words[scratch.words[part_word(sward_batch_of(species), tags.y, PART_FIRST_WORD)] + uint(gl_InstanceIndex)];
    SwardBlade blade = sward_unpack_blade(records[index]);
    float fade = dot(sward_mesh_fades(blade), vec2(tags.z == blade.bucket_lod ? -1.0 : 1.0));
    mat3 axes = sward_mesh_axes(blade, point.y);
    SwardVertex vertex = SwardVertex(sward_mesh_point(blade, point), axes[1], point.y, 0.0, axes[0], uv);
    project(vertex.position);
    // From behind, a normal is mirrored in the leaf. Turning it around would make one that points up point down.
    vec3 plane = sward_unit(axes * face.xyz);
    vec3 seen = axes * normal + plane * (dot(axes * normal, plane) * (side_seen(plane, vertex.position) - 1.0));
    pass_surface(corner_of(blade, vertex, seen, vec4(color.rgb, sward_field.species[species].has_own_color)), EYE_INDEX, fade, blade.kept);
    if (blade.kept < SWARD_WHOLE) sward_normal_and_occlusion.w = point.y;
    sward_travel_back = SWARD_HAS_MOTION ? sward_mesh_point(sward_unpack_blade(records[index + sward_view.motion_offset]), point) - vertex.position : vec3(0.0);
}
