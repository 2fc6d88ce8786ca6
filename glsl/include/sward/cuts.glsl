// Where grass has been cut or scorched. src/field/marks/stubble.rs says what is in a sample.
#ifndef SWARD_CUTS_GLSL
#define SWARD_CUTS_GLSL

#include "marks.glsl"
#include "packing.glsl"
#include "variants.glsl"

// A storage image, since the compute stage has no sampled one to spare.
layout(set = SWARD_VIEW_SET, binding = 19, rgba32ui) readonly restrict uniform uimage2D sward_cuts;

uvec4 sward_cut_entry(uint index) {
    const uint WIDTH = SWARD_MARK_PAGES_ACROSS * SWARD_MARK_PAGE_SIDE;
    return imageLoad(sward_cuts, ivec2(index % WIDTH, WIDTH + index / WIDTH));
}

struct SwardCutPage {
    bool is_there;
    vec2 at;  // a point's place in the image
};

// The finest page that the GPU has of one layer.
SwardCutPage sward_cut_page(SwardMarked marked, uint layer) {
    uint level = sward_view.cut_level + 1u;
    uint value = SWARD_CUT_IS_DIVIDED;
    while (value == SWARD_CUT_IS_DIVIDED && level != 0u) {
        --level;
        uvec2 key = sward_mark_key(marked.page >> (2u * level), marked.tag + SWARD_MARK_LAYER_TAG * layer + SWARD_MARK_LEVEL_TAG * level);
        SWARD_LOOK_UP(entry, sward_cut_entry, sward_view.cut_directory_bits, key)
        value = entry.z;
    }
    int pages = 1 << (2u * level);
    vec2 at = (vec2(marked.page & (pages - 1)) * SWARD_MARK_CELLS + marked.at) / float(pages);
    return SwardCutPage(value - 1u < SWARD_CUT_IS_DIVIDED - 1u, vec2(sward_mark_corner(uvec4(value))) + min(at, SWARD_MARK_CELLS - 1e-3));
}

struct SwardStubble {
    float metres;  // the greatest length of a plant here
    float growth;  // what that gains in a second
    float scorch;  // how much of `color` it has in place of its own
    vec3 color;
    float glow;    // 0..1
};

const SwardStubble SWARD_UNCUT = SwardStubble(1e4, 0.0, 0.0, vec3(0.0), 0.0);

// What a sample leaves of a plant that is `tall`, of a species whose longest are `longest`. By `luck`, embers die one by one.
SwardStubble sward_stubble(ivec2 texel, float altitude, float tall, float longest, float luck) {
    uvec4 stored = imageLoad(sward_cuts, texel);
    vec2 cut = unpackHalf2x16(stored.y);
    // With no thickness, the bottom is above the ground.
    float thickness = float(stored.z & ((1u << SWARD_CUT_THICKNESS_BITS) - 1u)) / SWARD_CUT_THICKNESS_STEPS_PER_METRE;
    float bottom = float(int(stored.z) >> SWARD_CUT_THICKNESS_BITS) / SWARD_CUT_BOTTOM_STEPS_PER_METRE - altitude * sign(thickness);
    float age = float(sward_view.play_ms - stored.x) / 1000.0;
    float rate = cut.y > 0.0 ? 1.0 / cut.y : 0.0;
    float grown = age * rate;
    if (any(bvec4(stored.y == 0u, grown >= 1.0, bottom > tall, bottom + thickness < -SWARD_CUT_SLACK_METRES))) return SWARD_UNCUT;

    float scorch = sward_unpack_unorm(stored.w, 20u, 31u);
    float lasting = sward_unpack_unorm(stored.w, 25u, 127u);
    float cooled = sqrt(age / max(SWARD_LONGEST_GLOW_SECONDS * lasting * lasting, 1e-6));
    float glow = scorch * clamp(1.6 * (1.0 - cooled - 1.2 * luck), 0.0, float(lasting > 0.0));
    // Embers have the scorch's own hue, deepened.
    vec3 color = sward_unpack_color(stored.w);
    vec3 hue = color / max(max(color.r, color.g), max(color.b, 1e-6));
    float lost = max(longest - cut.x, 0.0);
    return SwardStubble(cut.x + lost * grown, lost * min(rate, grown / max(sward_view.elapsed, 1e-6)), scorch * (1.0 - smoothstep(0.1, 0.8, grown)),
        mix(color, 0.55 * hue * hue * hue, glow), glow);
}

// The shorter of two layers, with the deeper scorch.
SwardStubble sward_both(SwardStubble first, SwardStubble second) {
    SwardStubble both = second.scorch > first.scorch ? second : first;
    both.growth = second.metres < first.metres ? second.growth : first.growth;
    both.metres = min(first.metres, second.metres);
    return both;
}

// For one plant. It takes any of the four samples around it by its `luck`, so that the edge of a cut is ragged, and not a ramp.
SwardStubble sward_stubble_of(SwardMarked marked, float tall, float longest, vec3 luck) {
    SwardStubble all = SWARD_UNCUT;
    for (uint layer = 0u; layer < sward_placement.cut_layers; ++layer) {
        SwardCutPage page = sward_cut_page(marked, layer);
        if (page.is_there) all = sward_both(all, sward_stubble(ivec2(page.at + min(luck.xy, 0.999)), marked.altitude, tall, longest, luck.z));
    }
    return all;
}

// The mean for grass that is `tall`, on ground that faces `normal`. It is no longer than that.
SwardStubble sward_mean_stubble(vec3 position, vec3 normal, float tall, float longest, float luck) {
    SwardStubble all = SwardStubble(tall, 0.0, 0.0, vec3(0.0), 0.0);
    for (uint layer = 0u; SWARD_PLAYS && layer < sward_placement.cut_layers; ++layer) {
        SwardMarked marked = sward_marked(position, normal, sward_field.surface == SWARD_SURFACE_TERRAIN);
        SwardCutPage page = sward_cut_page(marked, layer);
        SwardStubble mean = SwardStubble(tall, 0.0, 0.0, vec3(0.0), 0.0);
        for (int corner = 0; page.is_there && corner < 4; ++corner) {
            ivec2 offset = ivec2(corner & 1, corner >> 1);
            vec2 weights = 1.0 - abs(vec2(offset) - fract(page.at));
            SwardStubble one = sward_stubble(ivec2(page.at) + offset, marked.altitude, tall, longest, luck);
            float weight = weights.x * weights.y;
            mean = SwardStubble(mean.metres - weight * max(tall - one.metres, 0.0), 0.0, mean.scorch + weight * one.scorch,
                mean.color + one.color * (weight * one.scorch), mean.glow + weight * one.glow);
        }
        mean.color /= max(mean.scorch, 1e-6);
        all = sward_both(all, mean);
    }
    return all;
}

#endif
