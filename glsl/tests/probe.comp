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
    uint list;
    vec3 unused;
    float outline_error;
    vec4 corners[11];
};

layout(set = 0, binding = 0, std430) buffer Results {
    uvec4 count;
    Probed blades[];
} results;

layout(push_constant) uniform Wanted {
    uint batch;
} wanted;

vec2 pixel_of(vec3 position, inout bool is_on_screen) {
    vec4 clip = sward_view.clip_from_anchor * vec4(position, 1.0);
    is_on_screen = is_on_screen && clip.w > 0.05 && all(lessThan(abs(clip.xy), vec2(clip.w)));
    return clip.xy / clip.w * sward_view.viewport.xy;
}

// The farthest, in pixels, that the true outline is from a strip through every `stride`th node, where it is on screen.
float outline_error(SwardBlade blade, uint stride) {
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    float worst = 0.0;
    for (uint corner = 0u; corner < 90u; corner += (corner & 1u) == 0u ? 1u : 2u * stride - 1u) {
        SwardVertex from = sward_blade_vertex(blade, corner);
        SwardVertex to = sward_blade_vertex(blade, corner + 2u * stride);
        float t = 0.5 * (from.along + to.along);
        float width = sward_blade_outline(blade.species, t) * blade.half_width * ((corner & 1u) == 0u ? -1.0 : 1.0);
        bool is_on_screen = true;
        vec2 start = pixel_of(from.position, is_on_screen);
        vec2 span = pixel_of(to.position, is_on_screen) - start;
        vec2 middle = pixel_of(blade.root + sward_curve_point(controls, t) + blade.side * width, is_on_screen) - start;
        float error = distance(middle, span * clamp(dot(middle, span) / max(dot(span, span), 1e-9), 0.0, 1.0));
        worst = max(worst, is_on_screen ? error : 0.0);
    }
    return worst;
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    for (uint list = 0u; list < SWARD_LISTS; ++list) {
        uint bucket = (sward_placement.first_batch + wanted.batch) * SWARD_BUCKETS + list / 2u;
        if (index - list_first_slot(bucket, list & 1u) >= scratch.words[list_length_word(bucket, list & 1u)]) continue;

        SwardBlade blade = sward_unpack_blade(records[index]);
        Probed probed;
        probed.root = blade.root - sward_view.eye;
        probed.width = 2.0 * blade.half_width;
        probed.tip = blade.tip;
        probed.color = blade.middle_color;
        probed.species = blade.species;
        probed.side = blade.side;
        probed.list = list;
        probed.unused = vec3(0.0);
        probed.outline_error = list < 4u && blade.lod <= SWARD_LOD_FIVE ? outline_error(blade, list == 0u ? 1u : list == 3u ? 9u : 3u) : 0.0;
        probed.curve_length = 0.0;
        mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
        for (float t = 0.0; t < 1.0; t += 1.0 / 32.0) {
            probed.curve_length += distance(sward_curve_point(controls, t), sward_curve_point(controls, t + 1.0 / 32.0));
        }
        for (uint corner = 0u; corner < 11u; ++corner) {
            bool is_billboard = sward_field.species[blade.species].kind == SWARD_KIND_BILLBOARD;
            vec3 position = is_billboard ? sward_billboard_vertex(blade, corner).position : sward_blade_vertex(blade, 18u * (corner / 2u) + corner % 2u).position;
            probed.corners[corner] = vec4(position - sward_view.eye, blade.glow);
        }
        uint place = atomicAdd(results.count.x, 1u);
        if (place < results.blades.length()) results.blades[place] = probed;
    }
}
