// The places that grass keeps out of.
#ifndef SWARD_CLEARINGS_GLSL
#define SWARD_CLEARINGS_GLSL

#include "slabs.glsl"
#include "variants.glsl"

struct SwardRoom {
    float metres;  // to the nearest clearing, and negative inside one; vast if none is within a plant's reach
    float share;   // how far through the soft edges, from 0 at a clearing to 1 outside them all
};

// Each cell of a view has a list of those that reach into it. With `back` of `sward_view.clearings_before`, it is as they were a frame ago.
SwardRoom sward_room_then(vec3 position, uint back) {
    SwardRoom room = SwardRoom(1e6, 1.0);
    if (!SWARD_PLAYS || sward_view.has_clearings == 0u) return room;
    uvec2 slabs = sward_slabs_at(position, sward_view.clearing_cells_per_octave);
    uint cell = sward_view.first_clearing_word + slabs.y * SWARD_SLABS_PER_AXIS + slabs.x;
    for (uint word = sward_table_word(cell), end = sward_table_word(cell + 1u); word < end; ++word) {
        uint texel = sward_table_word(word) + back;
        // The center, and one over the width of the soft edge.
        vec4 place = uintBitsToFloat(sward_table_texel(texel));
        // Every shape is a rounded box: a quaternion into its axes, and then its half size and its radius.
        uvec4 shape = sward_table_texel(texel + 1u);
        vec4 turn = vec4(unpackSnorm2x16(shape.x), unpackSnorm2x16(shape.y));
        vec4 size = vec4(unpackHalf2x16(shape.z), unpackHalf2x16(shape.w));
        vec3 offset = position - place.xyz;
        vec3 past = abs(offset + 2.0 * cross(turn.xyz, cross(turn.xyz, offset) + turn.w * offset)) - size.xyz;
        float metres = length(max(past, 0.0)) + min(max(max(past.x, past.y), past.z), 0.0) - size.w;
        room = SwardRoom(min(room.metres, metres), clamp(metres * place.w, 0.0, room.share));
    }
    return room;
}

SwardRoom sward_room_at(vec3 position) {
    return sward_room_then(position, 0u);
}

// The share of its size that is left to a plant that reaches `reach` from its root. It can then lean any way, and not
// get into a clearing. `luck` is from 0 to 1.
float sward_stature_in(SwardRoom room, float reach, float luck) {
    return clamp(room.metres * mix(SWARD_LEAST_ROOM_USED, 1.0, luck) / max(reach, 1e-4), 0.0, mix(SWARD_EDGE_STATURE, 1.0, room.share));
}

// The share of its width that such a plant keeps. They go one by one across a soft edge, and each by degrees.
float sward_fade_in(SwardRoom room, float luck) {
    return clamp((room.share - SWARD_EDGE_SCATTER * luck) / (1.0 - SWARD_EDGE_SCATTER), 0.0, 1.0);
}

// The mean share of the leaf area that is left to grass of this height.
float sward_area_in(SwardRoom room, float height) {
    return sward_stature_in(room, height, 0.5) * smoothstep(0.0, 1.0, room.share);
}

#endif
