#version 460
// Copies out, for the tests, each blade of one batch of a view, with the vertices that the
// vertex shaders give it.

#define SWARD_VIEW_SET 1
#define SWARD_FIELD_SET 2
#include "scratch.glsl"
#include "sward/kinds.glsl"

layout(local_size_x = 64) in;

layout(set = SWARD_VIEW_SET, binding = 5, std430) readonly buffer Blades {
    SwardRecord records[];
};

// Positions are from the eye.
struct Probed {
    vec3 root;
    float width;
    vec3 tip;
    float curve_length;
    vec3 color;
    uint species;
    vec3 side;
    uint lod;
    vec4 corners[11];
};

layout(set = 0, binding = 0, std430) buffer Results {
    uvec4 count;
    Probed blades[];
} results;

layout(push_constant) uniform Wanted {
    uint batch;
} wanted;

void main() {
    uint index = gl_GlobalInvocationID.x;
    for (uint lod = 0u; lod < SWARD_LODS; ++lod) {
        uint bucket = (sward_placement.first_batch + wanted.batch) * SWARD_LODS + lod;
        if (index - scratch.words[bucket_first_word(bucket)] >= scratch.words[bucket_drawn_word(bucket)]) continue;

        SwardBlade blade = sward_unpack_blade(records[index]);
        Probed probed;
        probed.root = blade.root - sward_view.eye;
        probed.width = 2.0 * blade.half_width;
        probed.tip = blade.tip;
        probed.color = blade.middle_color;
        probed.species = blade.species;
        probed.side = blade.side;
        probed.lod = blade.bucket_lod;
        probed.curve_length = 0.0;
        mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
        for (float t = 0.0; t < 1.0; t += 1.0 / 32.0) {
            probed.curve_length += distance(sward_curve_point(controls, t), sward_curve_point(controls, t + 1.0 / 32.0));
        }
        for (uint corner = 0u; corner < 11u; ++corner) {
            bool is_billboard = sward_field.species[blade.species].kind == SWARD_KIND_BILLBOARD;
            vec3 position = is_billboard ? sward_billboard_vertex(blade, corner).position : sward_blade_vertex(blade, corner).position;
            probed.corners[corner] = vec4(position - sward_view.eye, blade.glow);
        }
        uint place = atomicAdd(results.count.x, 1u);
        if (place < results.blades.length()) results.blades[place] = probed;
    }
}
