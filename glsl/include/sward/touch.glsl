// How one body presses one plant, and what a trail keeps of that.
#ifndef SWARD_TOUCH_GLSL
#define SWARD_TOUCH_GLSL

#include "constants.glsl"

// A capsule; a sphere has both ends at its center.
struct SwardInteractor {
    vec3 start;
    float radius;
    vec3 end;
    float strength;
    vec3 velocity;
    float unused;
    vec3 over_ground;  // the same, less that of the field that carries it
    float unused_too;
};

// Grass glows fully beside something that moves this fast, in metres a second.
const float SWARD_FULL_GLOW_SPEED = 5.0;

struct SwardPress {
    vec3 push;   // along the ground; 1 long lays a blade flat
    float glow;  // 0..1
};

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
    vec3 along_ground = body.over_ground - up * dot(body.over_ground, up);
    vec3 heading = along_ground * inversesqrt(max(dot(along_ground, along_ground), 1e-20));
    vec3 combed = away - heading * dot(away, heading) + heading * (0.7 * body.radius);
    vec3 direction = mix(away, combed, smoothstep(0.0, 0.5, length(along_ground))) + 1e-5 * cross(up, vec3(0.8, 0.1, -0.6));
    float amount = low * near * body.strength;
    return SwardPress(direction * (amount * inversesqrt(max(dot(direction, direction), 1e-20))), amount * min(length(body.over_ground) / SWARD_FULL_GLOW_SPEED, 1.0));
}

// How much of a press is left after this share of the recovery time.
float sward_unrecovered(float share) {
    return 1.0 - smoothstep(0.1, 1.0, share);
}

// The last press at a sample. Nothing is written as the grass recovers, so that does not depend on the frame rate.
struct SwardTrail {
    vec3 push;     // along the field's axes
    float glow;
    float age;     // in seconds
    vec2 heights;  // of the bottom and the top of what pressed, by which a plant knows whether it was touched
};

uvec4 sward_pack_trail(SwardTrail trail, uint clock_ms) {
    return uvec4(clock_ms - uint(trail.age * 1000.0 + 0.5), packSnorm4x8(vec4(trail.push, trail.glow)), floatBitsToUint(trail.heights));
}

SwardTrail sward_unpack_trail(uvec4 stored, uint clock_ms) {
    vec4 look = unpackSnorm4x8(stored.y);
    return SwardTrail(look.xyz, look.w, float(clock_ms - stored.x) / 1000.0, uintBitsToFloat(stored.zw));
}

#endif
