// What a field's maps say about one spot, whether they are its own, the host's images, tiles or paint.
#ifndef SWARD_MAPS_GLSL
#define SWARD_MAPS_GLSL

#include "tiles.glsl"

struct SwardSpot {
    vec2 at;       // local XZ on a terrain, and texture coordinates on a mesh
    float grown;   // of its tile: 0 if that is missing, and 1 if there are no tiles
    // The four texels around it lie in up to four tiles. Each of those gives a share, at some place in a sheet.
    uint tiles;
    vec4 shares;
    vec4 us;
    vec4 vs;
    vec4 sheets;
    mat2x4 splats;
    // What a mesh's paint multiplies density and stature by, and its colour.
    vec2 paint;
    vec4 paint_color;
};

vec2 sward_uv_in(uint mapping, vec2 at) {
    vec4 limits = sward_field.mappings[mapping].limits;
    return clamp(sward_placement.origin_uvs[mapping].xy + at * sward_field.mappings[mapping].scale, limits.xy, limits.zw);
}

#define sward_look_up(image, mapping, at) textureLod(sampler2D(image, sward_repeating), sward_uv_in(mapping, at), 0.0)

SwardSpot sward_spot(vec2 at) {
    SwardSpot spot = SwardSpot(at, 1.0, 0u, vec4(0.0), vec4(0.0), vec4(0.0), vec4(0.0), mat2x4(0.0), vec2(1.0), vec4(0.0));
    if (SWARD_STREAMS && sward_field.has_splats != 0u) {
        spot.splats = mat2x4(sward_look_up(sward_first_splat, SWARD_MAPPING_SPLAT, at), sward_look_up(sward_second_splat, SWARD_MAPPING_SPLAT + 1u, at));
    }
    if (!SWARD_IS_TILED) return spot;

    float texels = float(sward_field.tiling.map_texels);
    vec2 texel = sward_in_tiles(at) * texels - 0.5;
    ivec2 first = sward_tile_of(ivec2(floor(texel)), sward_field.tiling.map_texels);
    texel -= vec2(first) * texels;
    // Past its last texel, a tile blends into the next.
    vec2 onward = max(texel - (texels - 1.0), 0.0);
    ivec2 counts = 1 + ivec2(greaterThan(onward, vec2(0.0)));
    for (int index = 0; index < counts.x * counts.y; ++index) {
        ivec2 step = ivec2(index & (counts.x - 1), index >> (counts.x - 1));
        SwardTile tile = sward_tile_at(first + step);
        if (step == ivec2(greaterThanEqual(onward, vec2(0.5)))) spot.grown = tile.is_there ? tile.grown : 0.0;
        if (!tile.is_there) continue;
        vec2 shares = mix(1.0 - onward, onward, vec2(step));
        vec2 uv = (vec2(tile.slot.xy) + (clamp(texel - vec2(step) * texels, 0.0, texels - 1.0) + 0.5) / texels) / float(sward_field.tiling.across);
        spot.shares = vec4(shares.x * shares.y, spot.shares.xyz);
        spot.us = vec4(uv.x, spot.us.xyz);
        spot.vs = vec4(uv.y, spot.vs.xyz);
        spot.sheets = vec4(tile.slot.z, spot.sheets.xyz);
        ++spot.tiles;
    }
    // Beside a missing tile a map keeps its last value, as a whole one does at its edge.
    spot.shares /= max(dot(spot.shares, vec4(1.0)), 1e-9);
    return spot;
}

// A mask of the tiles, or 1 if they have no such plane.
float sward_tiled_mask(SwardSpot spot, int plane) {
    if (!SWARD_IS_TILED || plane < 0) return 1.0;
    float sum = 0.0;
    for (uint tile = 0u; tile < spot.tiles; ++tile) {
        vec3 uv = vec3(spot.us[tile], spot.vs[tile], spot.sheets[tile] * float(sward_field.tiling.planes) + float(plane));
        sum += spot.shares[tile] * textureLod(sampler2DArray(sward_mask_atlas, sward_clamping), uv, 0.0).r;
    }
    return sum;
}

// Whether a map has a page of paint here, and if so where in the sheets.
bool sward_is_painted(uint map, vec2 at, out vec3 uv) {
    if (!SWARD_STREAMS || (sward_field.tiling.painted_maps >> map & 1u) == 0u) return false;
    vec2 in_pages = sward_placement.origin_in_tile + at / SWARD_PAGE_METRES;
    SwardTile page = sward_tile_at(ivec2(floor(in_pages)) + ivec2(0, map << SWARD_PAINTED_MAP_SHIFT));
    uv = vec3((vec2(page.slot.xy) + mix(vec2(0.5), vec2(SWARD_BRICK_SIDE) - 0.5, fract(in_pages)) / float(SWARD_BRICK_SIDE)) / float(SWARD_PAGES_ACROSS), page.slot.z);
    return page.is_there;
}

// A mask's value `whole`, with any paint over it.
float sward_painted_mask(uint map, vec2 at, float whole, float full) {
    vec3 uv;
    if (!sward_is_painted(map, at, uv)) return whole;
    vec2 paint = textureLod(sampler2DArray(sward_mask_atlas, sward_clamping), uv, 0.0).rg;
    return full * paint.r + whole * (1.0 - paint.g);
}

float sward_density(SwardSpot spot) {
    if (!SWARD_HAS_MAPS) return 1.0;
    float whole = dot(sward_look_up(sward_density_map, SWARD_MAPPING_DENSITY, spot.at), sward_field.mappings[SWARD_MAPPING_DENSITY].channels);
    whole = sward_painted_mask(SWARD_MAPPING_DENSITY, spot.at, whole, 1.0);
    return clamp(whole, 0.0, 1.0) * spot.paint.x * sward_tiled_mask(spot, sward_field.tiling.density_plane);
}

float sward_stature(SwardSpot spot) {
    if (!SWARD_HAS_MAPS) return 1.0;
    float whole = dot(sward_look_up(sward_stature_map, SWARD_MAPPING_STATURE, spot.at), sward_field.mappings[SWARD_MAPPING_STATURE].channels);
    whole = sward_painted_mask(SWARD_MAPPING_STATURE, spot.at, whole, sward_field.max_stature);
    return clamp(whole * spot.paint.y * sward_tiled_mask(spot, sward_field.tiling.stature_plane), 0.0, sward_field.max_stature) * spot.grown;
}

vec4 sward_over(vec4 upper, vec4 lower) {
    float alpha = mix(lower.a, 1.0, upper.a);
    return vec4(mix(lower.rgb, upper.rgb, upper.a / max(alpha, 1e-6)), alpha);
}

vec4 sward_mapped_color(SwardSpot spot) {
    if (!SWARD_HAS_MAPS) return vec4(0.0);
    vec4 color = clamp(sward_look_up(sward_color_map, SWARD_MAPPING_COLOR, spot.at), 0.0, 1.0);
    vec3 uv;
    if (sward_is_painted(SWARD_MAPPING_COLOR, spot.at, uv)) color = sward_over(textureLod(sampler2DArray(sward_color_atlas, sward_clamping), uv, 0.0), color);
    if (spot.paint_color.a > 0.0) color = sward_over(spot.paint_color, color);
    if (!SWARD_IS_TILED || sward_field.tiling.has_color == 0u) return color;
    vec4 tiled = vec4(0.0);
    for (uint tile = 0u; tile < spot.tiles; ++tile) {
        tiled += spot.shares[tile] * textureLod(sampler2DArray(sward_color_atlas, sward_clamping), vec3(spot.us[tile], spot.vs[tile], spot.sheets[tile]), 0.0);
    }
    // The host's image lies over the tiles.
    return sward_over(color, tiled);
}

float sward_species_weight(uint species, SwardSpot spot) {
    if (!SWARD_HAS_MAPS) return 1.0;
    int layer = sward_field.species[species].weight_layer;
    int channel = sward_field.species[species].splat_channel;
    float whole = layer < 0 ? 1.0 : textureLod(sampler2DArray(sward_layers, sward_repeating), vec3(sward_uv_in(SWARD_MAPPING_WEIGHTS, spot.at), layer), 0.0).r;
    whole = sward_painted_mask(SWARD_MAPPING_WEIGHTS + species, spot.at, whole, 1.0);
    if (SWARD_STREAMS && channel >= 0) whole = clamp((channel < 4 ? spot.splats[0] : spot.splats[1])[channel & 3], 0.0, 1.0);
    return whole * sward_tiled_mask(spot, sward_field.species[species].weight_plane);
}

#endif
