// The wind of blasts, downwashes, jets and vortices. src/field/wind_source.rs has the same law for the CPU.
#ifndef SWARD_WIND_SOURCES_GLSL
#define SWARD_WIND_SOURCES_GLSL

#include "slabs.glsl"

float sward_rising(vec2 between, float value) {
    return smoothstep(between.x, between.y, value);
}

float sward_falling(vec2 between, float value) {
    return 1.0 - sward_rising(between, value);
}

// What a blast does, `seconds` after its ring has come by: a shove, and then the air rocks back.
float sward_blast_pulse(float seconds) {
    vec2 rocked = SWARD_BLAST_ROCKING.yz * clamp(seconds - SWARD_BLAST_ROCKING.x, 0.0, SWARD_BLAST_END.y);
    return sward_rising(SWARD_BLAST_RISE, seconds) * exp(-rocked.x) * cos(rocked.y) * sward_falling(SWARD_BLAST_END, seconds);
}

// The push of a source that lasts, at strength 1. `offset` is in its radii, and `phase` is SwardWind's.
vec3 sward_steady_flow(uint flow, vec3 offset, vec3 axis, float phase) {
    float along = dot(offset, axis);
    vec3 aside = offset - axis * along;
    float out_by = length(aside);
    vec3 outward = sward_unit(aside);
    // Waves run outward, or down a jet. They wander, so that they are not circles.
    vec2 wander = sin(SWARD_RIPPLE_WANDER * sward_level(offset));
    float angle = SWARD_RIPPLES.y * (flow == SWARD_FLOW_JET ? along : out_by) + SWARD_RIPPLES.w * wander.x * wander.y - 6.28318531 * fract(SWARD_RIPPLES.z * phase);
    float ring = sward_rising(SWARD_RING_INSIDE, out_by) * sward_falling(SWARD_RING_OUTSIDE, out_by);
    float across = out_by / (SWARD_JET_CONE.x + SWARD_JET_CONE.y * max(along, 0.0));
    vec3 downwash = (outward * ring + axis * sward_falling(SWARD_DOWNWASH_CORE, out_by)) * sward_rising(SWARD_DOWNWASH_TOP, along);
    vec3 jet = (axis + outward * (SWARD_FLOW_SIDEWAYS * across))
        * (sward_rising(SWARD_JET_MOUTH, along) * sward_falling(SWARD_JET_END, along) * sward_falling(SWARD_RING_OUTSIDE, across));
    vec3 vortex = (cross(axis, outward) * sward_view.handedness - SWARD_FLOW_SIDEWAYS * outward) * ring;
    return (flow == SWARD_FLOW_DOWNWASH ? downwash : flow == SWARD_FLOW_JET ? jet : vortex) * (mix(1.0, sin(angle), SWARD_RIPPLES.x) * sward_falling(SWARD_FLOW_END, abs(along)));
}

// The sum of the view's sources as it was `seconds_ago`, in world axes.
vec3 sward_source_wind(vec3 position, float phase, float seconds_ago) {
    vec3 sum = vec3(0.0);
    for (uvec4 bits = sward_view.source_count == 0u ? uvec4(0u) : sward_in_slabs(SWARD_SOURCE_SLABS_TEXEL, position); bits != uvec4(0u);) {
        uint texel = SWARD_SOURCES_TEXEL + 3u * sward_take_bit(bits);
        // Its position and radius; its axis and strength; and its age, its duration, and its velocity with its kind.
        vec4 place = uintBitsToFloat(sward_table_texel(texel));
        vec4 aim = uintBitsToFloat(sward_table_texel(texel + 1u));
        uvec4 rest = sward_table_texel(texel + 2u);
        vec3 velocity = vec3(unpackHalf2x16(rest.z), unpackHalf2x16(rest.w).x);
        vec3 offset = (position - place.xyz + velocity * seconds_ago) / place.w;
        float age = uintBitsToFloat(rest.x) - seconds_ago;
        float duration = uintBitsToFloat(rest.y);
        // The ring slows as it goes.
        float out_by = min(length(offset), 1.0);
        vec3 blast = offset * (sward_falling(SWARD_BLAST_RIM, out_by) * sward_blast_pulse(age - duration * out_by * (0.5 + 0.5 * out_by)) / max(out_by, SWARD_BLAST_CORE));
        float on = smoothstep(0.0, SWARD_SOURCE_EASE_SECONDS, age) * (1.0 - smoothstep(0.0, SWARD_SOURCE_EASE_SECONDS, age - duration));
        // Every kind is worked out, since the masks of branches would make the blade pass spill scalar registers.
        vec3 steady = sward_steady_flow(rest.w >> 16, offset, aim.xyz, phase) * on;
        sum += (rest.w >> 16 == SWARD_FLOW_BLAST ? blast : steady) * aim.w;
    }
    return sum;
}

#endif
