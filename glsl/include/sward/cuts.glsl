// Where grass has been cut or scorched. src/field/cut_map.rs keeps the samples, and says what is in one.
#ifndef SWARD_CUTS_GLSL
#define SWARD_CUTS_GLSL

#include "directory.glsl"
#include "packing.glsl"
#include "variants.glsl"

// A storage image, since the compute stage has no sampled one to spare.
layout(set = SWARD_VIEW_SET, binding = 19, rgba32ui) readonly restrict uniform uimage2D sward_cuts;

struct SwardCutPage {
    bool is_there;
    ivec2 corner;  // in the image
    vec2 at;       // a point's place in it, in samples
    float height;  // of that point, above the page's base
};

uvec4 sward_cut_entry(uint index) {
    const uint WIDTH = SWARD_CUT_PAGES_ACROSS * SWARD_CUT_PAGE_SIDE;
    return imageLoad(sward_cuts, ivec2(index % WIDTH, WIDTH + index / WIDTH));
}

// The directory is as that of sward_tile_at(), with a page's base in place of its growth.
// The view must have cuts.
SwardCutPage sward_cut_page(vec3 position) {
    const float CELLS = float(SWARD_CUT_PAGE_SIDE - 1u);
    vec2 at = sward_view.anchor_in_cut_page + sward_level(position) * SWARD_CUT_SAMPLES_PER_METRE;
    vec2 place = floor(at / CELLS);
    uvec2 key = uvec2(sward_view.anchor_cut_page + ivec2(place));
    SWARD_LOOK_UP(entry, sward_cut_entry, SWARD_CUT_DIRECTORY_BITS, key)
    uint slot = max(entry.z, 1u) - 1u;
    return SwardCutPage(entry.z != 0u, ivec2(slot & 255u, slot >> 8) * int(SWARD_CUT_PAGE_SIDE), clamp(at - place * CELLS, 0.0, CELLS - 1e-3),
        dot(position, sward_view.up) + (sward_view.anchor_height - uintBitsToFloat(entry.w)));
}

struct SwardStubble {
    float metres;  // the greatest length of a plant here
    float scorch;  // how much of `color` it has in place of its own
    vec3 color;
    float glow;    // 0..1
};

const SwardStubble SWARD_UNCUT = SwardStubble(1e4, 0.0, vec3(0.0), 0.0);

// What a sample leaves of a plant that is `tall`, of a species whose longest are `longest`. By `luck`, embers die one by one.
SwardStubble sward_stubble(SwardCutPage page, ivec2 place, float tall, float longest, float luck) {
    uvec4 stored = imageLoad(sward_cuts, page.corner + place);
    vec2 cut = unpackHalf2x16(stored.y);
    vec2 heights = unpackHalf2x16(stored.z) - page.height;
    float age = float(sward_view.cut_clock_ms - stored.x) / 1000.0;
    float grown = cut.y > 0.0 ? age / cut.y : 0.0;
    if (stored.y == 0u || grown >= 1.0 || heights.x > tall || heights.y < -SWARD_CUT_SLACK_METRES) return SWARD_UNCUT;

    float scorch = sward_unpack_unorm(stored.w, 20u, 31u);
    float lasting = sward_unpack_unorm(stored.w, 25u, 127u);
    float cooled = sqrt(age / max(SWARD_LONGEST_GLOW_SECONDS * lasting * lasting, 1e-6));
    float glow = scorch * clamp(1.6 * (1.0 - cooled - 1.2 * luck), 0.0, float(lasting > 0.0));
    // Embers have the scorch's own hue, deepened.
    vec3 color = sward_unpack_color(stored.w);
    vec3 hue = color / max(max(color.r, color.g), max(color.b, 1e-6));
    return SwardStubble(mix(cut.x, max(longest, cut.x), grown), scorch * (1.0 - smoothstep(0.1, 0.8, grown)), mix(color, 0.55 * hue * hue * hue, glow), glow);
}

// For one plant. It takes any of the four samples around it by its `luck`, so that the edge of a cut is ragged, and not a ramp.
SwardStubble sward_stubble_of(vec3 root, float tall, float longest, vec3 luck) {
    SwardCutPage page = sward_cut_page(root);
    if (!page.is_there) return SWARD_UNCUT;
    return sward_stubble(page, ivec2(page.at + min(luck.xy, 0.999)), tall, longest, luck.z);
}

// The mean for grass that is `tall`. It is no longer than that.
SwardStubble sward_mean_stubble(vec3 position, float tall, float longest, float luck) {
    SwardStubble mean = SwardStubble(tall, 0.0, vec3(0.0), 0.0);
    if (!SWARD_PLAYS || sward_view.has_cuts == 0u) return mean;
    SwardCutPage page = sward_cut_page(position);
    for (int corner = 0; page.is_there && corner < 4; ++corner) {
        ivec2 offset = ivec2(corner & 1, corner >> 1);
        vec2 weights = 1.0 - abs(vec2(offset) - fract(page.at));
        SwardStubble one = sward_stubble(page, ivec2(page.at) + offset, tall, longest, luck);
        float weight = weights.x * weights.y;
        mean = SwardStubble(mean.metres - weight * max(tall - one.metres, 0.0), mean.scorch + weight * one.scorch,
            mean.color + one.color * (weight * one.scorch), mean.glow + weight * one.glow);
    }
    mean.color /= max(mean.scorch, 1e-6);
    return mean;
}

#endif
