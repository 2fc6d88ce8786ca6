#version 460
// Copies out, for the tests, each blade of one batch of a view, with the vertices that the
// vertex shaders give it.

#define SWARD_VIEW_SET 1
#define SWARD_FIELD_SET 2
#include "listed.glsl"
#include "sward/wind.glsl"
#include "terrain.glsl"

layout(local_size_x = 64) in;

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
    vec3 wind;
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

// What a far record still has of its blade. Its colour is that of its widest part, and its length that of its axis.
// A kite does not say how far it has morphed, which adds to its width.
Probed probe_far(SwardRecord record, uint list) {
    Corner left = far_corner(record, list, FAR_LEFT);
    Corner right = far_corner(record, list, FAR_LEFT + 1u);
    vec3 root = list == SWARD_KITE_LIST ? sward_unpack_root(record.shape.xy) : uintBitsToFloat(record.shape.xyz & ~15u);
    vec3 tip = far_corner(record, list, FAR_TIP).position;
    SwardBlade blade;
    blade.species = left.species;
    blade.lod = list == SWARD_KITE_LIST ? SWARD_LOD_KITE : SWARD_LOD_TRIANGLE;
    // A triangle's peak lies beside its axis, and the higher, the nearer.
    float peak = 1.0 - right.uv.y;
    float narrowed = list == SWARD_KITE_LIST ? 1.0 : mix(1.0, SWARD_BACKED_WIDTH, (peak - BARE_PEAK) / (BACKED_PEAK - BARE_PEAK));
    if (list != SWARD_KITE_LIST) left.position = mix(root, tip, peak);

    // The record of a blade that leaves out its foot starts above its root.
    if (far_corner(record, list, list == SWARD_KITE_LIST ? FAR_ROOT : FAR_LEFT).uv.y < 1.0) {
        vec3 local = (sward_placement.local_from_anchor * vec4(root, 1.0)).xyz;
        root -= sward_field_up() * (local.y - ground_at(local.xz).height);
    }

    Probed probed;
    probed.root = root - sward_view.eye;
    probed.width = distance(left.position, right.position) / (narrowed * sward_pointed_width(blade));
    probed.tip = tip - root;
    // A morphing kite's middle moves to one side, which is no part of its length.
    vec3 middle = list == SWARD_KITE_LIST ? 0.5 * (left.position + right.position) : left.position;
    vec3 aside = sward_unit(left.side - (tip - root) * (dot(left.side, tip - root) / max(dot(tip - root, tip - root), 1e-12)));
    middle -= aside * dot(aside, middle - root);
    probed.curve_length = distance(root, middle) + distance(tip, middle);
    probed.color = right.level.albedo;
    probed.species = left.species;
    probed.side = left.side;
    probed.outline_error = 0.0;
    for (uint corner = 0u; corner < 11u; ++corner) {
        probed.corners[corner] = vec4(far_corner(record, list, corner < 2u ? FAR_ROOT : corner < 6u ? FAR_LEFT + corner % 2u : FAR_TIP).position - sward_view.eye, left.glow);
    }
    return probed;
}

Probed probe(SwardBlade blade, uint list) {
    Probed probed;
    probed.root = blade.root - sward_view.eye;
    probed.width = 2.0 * blade.half_width;
    probed.tip = blade.tip;
    probed.color = blade.middle_color;
    probed.species = blade.species;
    probed.side = blade.side;
    probed.outline_error = list < 6u && blade.lod <= SWARD_LOD_FIVE ? outline_error(blade, list == 0u ? 1u : list == 3u || list == 5u ? 9u : 3u) : 0.0;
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
    return probed;
}

void main() {
    bool has_far_records = false;
    for (uint species = 0u; species < sward_count_of(sward_field.listed); ++species) {
        if (sward_habits[species].batch == wanted.batch) has_far_records = sward_field.species[species].kind == SWARD_KIND_BLADE;
    }
    uint index = gl_GlobalInvocationID.x;
    uint list = 0u;
    while (list < SWARD_LISTS && index - list_length_and_first(wanted.batch, list).y >= list_length_and_first(wanted.batch, list).x) ++list;
    if (list == SWARD_LISTS) return;

    Probed probed;
    if (has_far_records && list >= SWARD_KITE_LIST) probed = probe_far(records[index], list);
    else probed = probe(sward_unpack_blade(records[index]), list);
    // A mesh counts as in the first list of its LOD, or while it dissolves in the second.
    bool is_mesh = sward_field.species[probed.species].kind == SWARD_KIND_MESH;
    uint lod = min(sward_unpack_blade(records[index]).bucket_lod, SWARD_LODS - 1u);
    probed.list = is_mesh ? min(2u * (SWARD_FIRST_NARROW_BUCKET + lod) + uint(records[index].look.x >> 27 != 0u), SWARD_TRIANGLE_LIST) : list;
    probed.wind = sward_wind_at(sward_anchored(probed.root));
    uint place = atomicAdd(results.count.x, 1u);
    if (place < results.blades.length()) results.blades[place] = probed;
}
