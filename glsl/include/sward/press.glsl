// How interactors press the grass: those that touch it now, and the trails of those that have passed.
#ifndef SWARD_PRESS_GLSL
#define SWARD_PRESS_GLSL

#include "marks.glsl"
#include "slabs.glsl"
#include "touch.glsl"

layout(set = SWARD_VIEW_SET, binding = 10, std140) uniform SwardInteractors {
    SwardInteractor sward_interactors[SWARD_MAX_INTERACTORS];
};

// For each axis and each slab along it, a bit for every interactor that reaches into the slab. Slabs
// repeat. A point visits only the interactors that are in all three of its slabs.
layout(set = SWARD_VIEW_SET, binding = 11, std140) uniform SwardSlabs {
    uvec4 sward_slabs[3u * SWARD_SLABS * SWARD_MAX_INTERACTORS / 128u];
};

// Bit n of word n / 32 is set if interactor 128 * part + n may reach `position`.
uvec4 sward_interactors_near(vec3 position, uint part) {
    const uint PARTS = SWARD_MAX_INTERACTORS / 128u;
    uvec3 slab = (uvec3(ivec3(floor(position))) % SWARD_SLABS + uvec3(0u, 1u, 2u) * SWARD_SLABS) * PARTS + part;
    return sward_view.interactor_count > 128u * part ? sward_slabs[slab.x] & sward_slabs[slab.y] & sward_slabs[slab.z] : uvec4(0u);
}

#ifdef GL_COMPUTE_SHADER
layout(set = SWARD_VIEW_SET, binding = 16) uniform utexture2D sward_trails;
#else
// A stand-in, unless the view has shells. So no other kind's fragments hold up the next trampling, even in a validation layer's eyes.
layout(set = SWARD_VIEW_SET, binding = 15) uniform utexture2D sward_trails;
#endif

uvec4 sward_trail_entry(uint index) {
    return sward_table_texel(SWARD_TRAIL_DIRECTORY_TEXEL + index);
}

// How a plant gets up again. With no rate it only eases back, as turf does.
struct SwardSpring {
    float recovery;
    float luck;     // 0..1: how long it stays caught under the others
    float rate;     // radians a second
    float damping;
};

// What is left of a press after `age` seconds. Trampled plants stay caught and come free one by one, and those that were only
// brushed do so at once. A free one swings as a damped spring. This is in closed form, so no frame rate or stall can upset it.
float sward_sprung(SwardSpring spring, float amount, float age) {
    if (spring.rate <= 0.0) return sward_unrecovered(age / spring.recovery);
    float caught = spring.recovery * smoothstep(0.6, 1.0, amount) * mix(0.2, 0.9, spring.luck);
    float free = clamp(age - caught, 0.0, SWARD_LONGEST_SWING_SECONDS);
    float ringing = sqrt(max(1.0 - spring.damping * spring.damping, 1e-3));
    float angle = spring.rate * free;
    float swing = exp(-spring.damping * angle) * (cos(ringing * angle) + spring.damping / ringing * sin(ringing * angle));
    return sward_unrecovered(min(age, caught) / spring.recovery) * swing * (1.0 - smoothstep(0.6, 1.0, free / SWARD_LONGEST_SWING_SECONDS));
}

// For a plant of `height`. `back` gets the part of the push that has swung past upright.
SwardPress sward_trail(SwardMarked marked, float height, SwardSpring spring, float seconds_ago, out vec3 back) {
    uvec2 key = sward_mark_key(marked.page, marked.tag);
    SWARD_LOOK_UP(entry, sward_trail_entry, sward_view.trail_directory_bits, key)
    back = vec3(0.0);
    if (entry.z == 0u) return SwardPress(vec3(0.0), 0.0);

    // Each texel's share of the push and of the glow, and its age.
    mat4 marks;
    vec4 ages;
    float amount = 0.0;
    for (int corner = 0; corner < 4; ++corner) {
        ivec2 offset = ivec2(corner & 1, corner >> 1);
        SwardTrail trail = sward_unpack_trail(texelFetch(sward_trails, sward_mark_corner(entry) + ivec2(marked.at) + offset, 0), sward_view.play_ms);
        vec2 weight = 1.0 - abs(vec2(offset) - fract(marked.at));
        // A press made since then had not happened yet.
        ages[corner] = trail.age - seconds_ago;
        float reached = ages[corner] < -0.0005 ? 0.0 : sward_reached(trail.heights - marked.altitude, height);
        marks[corner] = vec4(trail.push, trail.glow) * (reached * weight.x * weight.y);
        amount += length(marks[corner].xyz);
    }
    vec4 sum = vec4(0.0);
    for (int corner = 0; corner < 4; ++corner) {
        float left = sward_sprung(spring, amount, ages[corner]);
        float lit = sward_unrecovered(ages[corner] / spring.recovery);
        sum += marks[corner] * vec4(vec3(max(left, 0.0)), lit * lit * lit);
        back += marks[corner].xyz * min(left, 0.0);
    }
    back = sward_unit(sward_field_axes() * (back / sward_placement.mark_scale)) * length(back);
    return SwardPress(sward_unit(sward_field_axes() * (sum.xyz / sward_placement.mark_scale)) * length(sum.xyz), sum.w);
}

// Everything that pressed on a blade `seconds_ago`. Pushes add in direction, and the strongest sets the amount.
SwardPress sward_press(vec3 root, SwardMarked marked, vec3 up, float height, SwardSpring spring, float seconds_ago) {
    vec3 back;
    SwardPress all = sward_trail(marked, height, spring, seconds_ago, back);
    float touched = 0.0;
    float strongest = length(all.push);
    for (uint part = 0u; part < SWARD_MAX_INTERACTORS / 128u; ++part) {
        for (uvec4 bits = sward_interactors_near(root, part); bits != uvec4(0u);) {
            SwardPress one = sward_touch(sward_interactors[128u * part + sward_take_bit(bits)], seconds_ago, root, up, height);
            all.push += one.push;
            all.glow = max(all.glow, one.glow);
            touched = max(touched, length(one.push));
        }
    }
    strongest = max(strongest, touched);
    all.push *= min(strongest, 1.0) / max(length(all.push), 0.3 * strongest + 1e-6);
    // It cannot swing back into what still holds it.
    all.push += back * (1.0 - smoothstep(0.0, 0.3, touched));
    return all;
}

#endif
