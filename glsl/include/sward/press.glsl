// How interactors press the grass: those that touch it now, and the trails of those that have passed.
#ifndef SWARD_PRESS_GLSL
#define SWARD_PRESS_GLSL

#include "field.glsl"
#include "nearby.glsl"

// A capsule; a sphere has both ends at its center.
struct SwardInteractor {
    vec3 start;
    float radius;
    vec3 end;
    float strength;
    vec3 velocity;
    float unused;
};

layout(set = SWARD_VIEW_SET, binding = 10, std140) uniform SwardInteractors {
    SwardInteractor sward_interactors[SWARD_MAX_INTERACTORS];
};

// For each axis and each slab along it, a bit for every interactor that reaches into the slab. Slabs
// repeat. A point visits only the interactors that are in all three of its slabs.
layout(set = SWARD_VIEW_SET, binding = 11, std140) uniform SwardSlabs {
    uvec4 sward_slabs[3u * SWARD_SLABS * SWARD_MAX_INTERACTORS / 128u];
};

// Grass glows fully beside something that moves this fast, in metres a second.
const float SWARD_FULL_GLOW_SPEED = 5.0;

struct SwardPress {
    vec3 push;   // along the ground; 1 long lays a blade flat
    float glow;  // 0..1
};

// Bit n of word n / 32 is set if interactor 128 * part + n may reach `position`. An axis that is 1 in `ignored` is
// left out.
uvec4 sward_nearby(vec3 position, uint part, uvec3 ignored) {
    const uint PARTS = SWARD_MAX_INTERACTORS / 128u;
    uvec3 slab = (uvec3(ivec3(floor(position))) % SWARD_SLABS + uvec3(0u, 1u, 2u) * SWARD_SLABS) * PARTS + part;
    return sward_view.interactor_count > 128u * part ? (sward_slabs[slab.x] | -ignored.x) & (sward_slabs[slab.y] | -ignored.y) & (sward_slabs[slab.z] | -ignored.z) : uvec4(0u);
}

// The share of the way along `span` at which it comes nearest to `offset`.
float sward_nearest_share(vec3 offset, vec3 span) {
    return clamp(dot(offset, span) / max(dot(span, span), 1e-8), 0.0, 1.0);
}

// How fully a body reaches a plant of `height`, if its bottom and top are at these heights above the root: not at all if
// it clears the tip, or is wholly under the ground.
float sward_reached(vec2 heights, float height) {
    return clamp((height - heights.x) / max(0.6 * height, 1e-6), 0.0, 1.0) * clamp(8.0 * heights.y / clamp(heights.y - heights.x, 1e-3, 1.0), 0.0, 1.0);
}

// What one interactor, where it was `seconds_ago`, does to a blade of `height` that stands along `up`.
SwardPress sward_touch(SwardInteractor body, float seconds_ago, vec3 root, vec3 up, float height) {
    vec3 start = body.start - body.velocity * seconds_ago;
    vec3 axis = body.end - body.start;
    vec3 from_root = start + axis * sward_nearest_share(root + up * (0.3 * height) - start, axis) - root;
    float above = dot(from_root, up);
    vec3 away = up * above - from_root;

    float low = sward_reached(above + vec2(-body.radius, body.radius), height);
    float near = 1.0 - smoothstep(0.6 * body.radius, body.radius + SWARD_PRESS_FALLOFF * height, length(away));

    // A moving body combs the grass forward and aside, the same way from its front to its back. So a
    // trail does not depend on the moments at which it was sampled.
    vec3 along_ground = body.velocity - up * dot(body.velocity, up);
    vec3 heading = sward_unit(along_ground);
    vec3 combed = away - heading * dot(away, heading) + heading * (0.7 * body.radius);
    vec3 direction = sward_unit(mix(away, combed, smoothstep(0.0, 0.5, length(along_ground))) + 1e-5 * (sward_view.east + sward_view.south));
    float amount = low * near * body.strength;
    return SwardPress(direction * amount, amount * min(length(body.velocity) / SWARD_FULL_GLOW_SPEED, 1.0));
}

// How much of a press is left after this share of the recovery time.
float sward_unrecovered(float share) {
    return 1.0 - smoothstep(0.1, 1.0, share);
}

// One trail map serves every field. It lies level around the eye, and wraps around. A texel holds the time of the last
// press in milliseconds; its push east and south (a byte each), its glow (4 bits), and which turn of the map it is from
// (12 bits); and the heights of the bottom and the top of what pressed, by which a plant knows whether it was touched.
// Nothing is written as the grass recovers or the map scrolls, so neither depends on the frame rate.
layout(set = SWARD_VIEW_SET, binding = 15) uniform utexture2D sward_trails;

// A trail is made for plants of this share of a field's greatest height, since it cannot know each one's.
const float SWARD_TRAIL_HEIGHT = 0.6;

uint sward_trail_turn(ivec2 texel) {
    uvec2 turn = uvec2(texel >> findLSB(SWARD_TRAIL_SIDE)) & 63u;
    return turn.x | turn.y << 6;
}

struct SwardTrail {
    vec2 push;
    float glow;
    float age;     // in seconds
    vec2 heights;  // along up, in anchor space
};

// `texel` is counted from the anchor.
SwardTrail sward_trail_at(ivec2 texel) {
    texel += sward_view.anchor_trail_texel;
    uvec4 stored = texelFetch(sward_trails, texel & (textureSize(sward_trails, 0) - 1), 0);
    if (stored.y >> 20 != sward_trail_turn(texel)) return SwardTrail(vec2(0.0), 0.0, 1e9, vec2(0.0));
    return SwardTrail(unpackSnorm4x8(stored.y).xy, float((stored.y >> 16) & 15u) / 15.0, float(sward_view.time_ms - stored.x) / 1000.0,
        uintBitsToFloat(stored.zw) - sward_view.anchor_height);
}

SwardPress sward_trail(vec3 root, float recovery, float seconds_ago) {
    vec2 at = sward_level(root) * float(SWARD_TRAIL_TEXELS_PER_METRE);
    vec3 sum = vec3(0.0);
    for (int corner = 0; corner < 4; ++corner) {
        ivec2 offset = ivec2(corner & 1, corner >> 1);
        SwardTrail trail = sward_trail_at(ivec2(floor(at)) + offset);
        vec2 weight = 1.0 - abs(vec2(offset) - fract(at));
        // A press made since then had not happened yet.
        float age = trail.age - seconds_ago;
        float left = age < -0.0005 ? 0.0 : sward_unrecovered(age / recovery);
        float reached = sward_reached(trail.heights - dot(root, sward_view.up), SWARD_TRAIL_HEIGHT * sward_field.tallest);
        sum += vec3(trail.push, trail.glow * left * left) * (left * reached * weight.x * weight.y);
    }
    return SwardPress(sward_from_level(sum.xy), sum.z);
}

// Everything that pressed on a blade `seconds_ago`. Pushes add in direction, and the strongest sets the amount.
SwardPress sward_press(vec3 root, vec3 up, float height, float recovery, float seconds_ago) {
    SwardPress all = sward_trail(root, recovery, seconds_ago);
    float strongest = length(all.push);
    for (uint part = 0u; part < SWARD_MAX_INTERACTORS / 128u; ++part) {
        for (uvec4 bits = sward_nearby(root, part, uvec3(0u)); bits != uvec4(0u);) {
            SwardPress one = sward_touch(sward_interactors[128u * part + sward_take_bit(bits)], seconds_ago, root, up, height);
            all.push += one.push;
            all.glow = max(all.glow, one.glow);
            strongest = max(strongest, length(one.push));
        }
    }
    all.push *= min(strongest, 1.0) / max(length(all.push), 0.3 * strongest + 1e-6);
    return all;
}

#endif
