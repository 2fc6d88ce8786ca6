#version 460
// One thread per texel of a terrain's trail map that interactors may have crossed in this frame: keeps
// the strongest press along their paths, if it beats what is left of the last one.

#include "sward/press.glsl"
#include "terrain.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

// The same image as sward_trails, through which it is read: Metal cannot do both through one of this format.
layout(set = SWARD_FIELD_SET, binding = 9, rg32ui) uniform writeonly uimage2D trails;

layout(push_constant) uniform Trampling {
    ivec2 first_texel;  // from the placement's origin_trail_texel
    ivec2 texel_counts;
} trampling;

// How many seconds ago, within this frame, the body was nearest to `point`.
float nearest_moment(SwardInteractor body, vec3 point) {
    vec3 axis = body.end - body.start;
    vec3 back = -body.velocity * sward_view.elapsed;
    float moment = 0.5;
    for (int round = 0; round < 3; ++round) {
        float place = sward_nearest_share(point - body.start - back * moment, axis);
        moment = sward_nearest_share(point - body.start - axis * place, back);
    }
    return moment * sward_view.elapsed;
}

void main() {
    if (any(greaterThanEqual(ivec2(gl_GlobalInvocationID.xy), trampling.texel_counts))) return;
    ivec2 from_origin = trampling.first_texel + ivec2(gl_GlobalInvocationID.xy);
    vec2 spot = (vec2(from_origin) - sward_placement.origin_trail_fraction) / float(SWARD_TRAIL_TEXELS_PER_METRE);
    vec3 root = anchored(vec3(spot.x, ground_at(spot).height, spot.y));
    vec3 up = sward_field_up();

    SwardPress strongest = SwardPress(vec3(0.0), 0.0);
    float seconds_ago = 0.0;
    for (uint part = 0u; part < SWARD_MAX_INTERACTORS / 128u; ++part) {
        for (uvec4 bits = sward_nearby(root, part); bits != uvec4(0u);) {
            SwardInteractor body = sward_interactors[128u * part + sward_take_bit(bits)];
            float moment = nearest_moment(body, root);
            // The map cannot know each blade's height, and a trail is no wider than short blades would make it.
            SwardPress press = sward_touch(body, moment, root, up, 0.6 * sward_field.tallest);
            if (length(press.push) > length(strongest.push)) {
                strongest = press;
                seconds_ago = moment;
            }
        }
    }
    if (length(strongest.push) < 0.01) return;

    ivec2 texel = sward_placement.origin_trail_texel + from_origin;
    ivec2 wrapped = texel & int(SWARD_TRAIL_SIDE - 1u);
    vec4 last = sward_unpack_trail(texelFetch(sward_trails, wrapped, 0).xy, texel);
    float left = length(last.xy) * sward_unrecovered((last.w - seconds_ago) / sward_field.longest_recovery);
    if (length(strongest.push) + 0.01 < left) return;

    vec2 push = (strongest.push * sward_field_axes()).xz;
    uint look = packSnorm4x8(vec4(push, 0.0, 0.0)) | uint(strongest.glow * 15.0 + 0.5) << 16 | sward_trail_turn(texel) << 20;
    imageStore(trails, wrapped, uvec4(sward_view.time_ms - uint(seconds_ago * 1000.0 + 0.5), look, 0u, 0u));
}
