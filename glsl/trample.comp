#version 460
// One thread per texel of each page of trails that a stroke may have crossed: keeps the strongest press along their
// paths, if it beats what is left of the last one.

#extension GL_EXT_samplerless_texture_functions : require

#include "sward/touch.glsl"

layout(local_size_x = SWARD_MARK_PAGE_SIDE, local_size_y = SWARD_MARK_PAGE_SIDE / 4u) in;

struct PressedPage {
    uint slot;
    uint is_new;
    uint first;  // of its strokes, which come oldest first
    uint count;
};

// A body's straight path, from the page's first texel.
struct Stroke {
    vec3 start;
    float radius;
    vec3 end;
    float strength;
    vec3 velocity;
    float seconds;   // for which it had moved so, `age` ago
    vec3 up;
    float age;
    vec3 across;     // from one texel to the next, on the ground
    float height;    // of the plants that it is made for
    vec3 down;
    float recovery;
};

layout(set = 0, binding = 0, std430) readonly restrict buffer Pages {
    PressedPage pages[];
};

layout(set = 0, binding = 1, std430) readonly restrict buffer Strokes {
    Stroke strokes[];
};

// One image: Metal cannot both read and write through one binding of this format.
layout(set = 0, binding = 2) uniform utexture2D old_trails;
layout(set = 0, binding = 3, rgba32ui) uniform writeonly uimage2D trails;

layout(push_constant) uniform Trampling {
    uint clock_ms;
} trampling;

// A mark is wiped at this age, long before its time could come round again.
const float OLDEST_SECONDS = 1e6;

// The mark that a stroke leaves at `spot`, seen from above, where it came nearest.
SwardTrail mark_of(Stroke stroke, vec3 spot) {
    mat3 flatten = mat3(1.0) - outerProduct(stroke.up, stroke.up);
    vec3 from_start = flatten * (spot - stroke.start);
    vec3 axis = flatten * (stroke.end - stroke.start);
    vec3 back = flatten * stroke.velocity * -stroke.seconds;
    float moment = 0.5;
    float place = 0.0;
    for (int round = 0; round < 3; ++round) {
        place = sward_nearest_share(from_start - back * moment, axis);
        moment = sward_nearest_share(from_start - axis * place, back);
    }
    float earlier = moment * stroke.seconds;

    // The part of its axis that is within its radius of the spot: all of one that stands upright.
    vec2 part = clamp(place + vec2(-1.0, 1.0) * stroke.radius / max(length(axis), 1e-6), 0.0, 1.0);
    vec2 ends = dot(stroke.start - stroke.velocity * earlier - spot, stroke.up) + part * dot(stroke.end - stroke.start, stroke.up);
    vec2 heights = vec2(min(ends.x, ends.y) - stroke.radius, max(ends.x, ends.y) + stroke.radius);
    // As it would press a plant that it stood on.
    SwardInteractor body = SwardInteractor(stroke.start, stroke.radius, stroke.end, stroke.strength, stroke.velocity, 0.0, stroke.velocity, 0.0);
    SwardPress press = sward_touch(body, earlier, spot + stroke.up * heights.x, stroke.up, stroke.height);
    return SwardTrail(press.push, press.glow, stroke.age + earlier, heights);
}

// Whether `mark` presses harder than what was left of `other`, on ground that lies under the lower of them.
bool beats(Stroke stroke, SwardTrail mark, SwardTrail other) {
    // A body that rests renews its mark. One that was already leaving does not, so that a spot keeps the moment at
    // which it came nearest, whatever the frame rate.
    float tie = stroke.seconds > 0.0 && mark.age >= stroke.age + 0.999 * stroke.seconds ? -0.01 : 0.01;
    // The ground may be a little further down.
    float height = 2.0 * stroke.height;
    float strength = length(other.push) * sward_unrecovered((other.age - mark.age) / stroke.recovery);
    float higher = strength > 0.0 ? mark.heights.x - other.heights.x : 0.0;
    return length(mark.push) * sward_reached(vec2(higher, 1e9), height) + tie >= strength * sward_reached(vec2(-higher, 1e9), height);
}

void main() {
    PressedPage page = pages[gl_WorkGroupID.x];
    uvec2 within = uvec2(gl_LocalInvocationID.x, gl_GlobalInvocationID.y);
    ivec2 texel = ivec2(uvec2(page.slot % SWARD_MARK_PAGES_ACROSS, page.slot / SWARD_MARK_PAGES_ACROSS) * SWARD_MARK_PAGE_SIDE + within);
    SwardTrail kept = sward_unpack_trail(texelFetch(old_trails, texel, 0), trampling.clock_ms);
    bool is_changed = page.is_new != 0u || kept.age > OLDEST_SECONDS;
    if (is_changed) kept = SwardTrail(vec3(0.0), 0.0, 0.0, vec2(0.0));
    for (uint index = page.first; index < page.first + page.count; ++index) {
        Stroke stroke = strokes[index];
        SwardTrail mark = mark_of(stroke, stroke.across * float(within.x) + stroke.down * float(within.y));
        if (length(mark.push) >= 0.01 && beats(stroke, mark, kept)) {
            kept = mark;
            is_changed = true;
        }
    }
    if (is_changed) imageStore(trails, texel, sward_pack_trail(kept, trampling.clock_ms));
}
