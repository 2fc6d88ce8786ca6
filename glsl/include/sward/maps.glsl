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
    uvec2 species;  // those that may grow here
    uint numbers;   // the host's four layer numbers around it, a byte each, and how far it is toward the last
    vec2 between;
    vec2 place;     // its altitude, and the cosine of its slope: see sward_place()
    // What a mesh's paint multiplies density and stature by, and its colour.
    vec2 paint;
    vec4 paint_color;
};

vec2 sward_uv_in(uint mapping, vec2 at) {
    vec4 limits = sward_field.mappings[mapping].limits;
    return clamp(sward_placement.origin_uvs[mapping].xy + at * sward_field.mappings[mapping].scale, limits.xy, limits.zw);
}

#define sward_look_up(image, mapping, at) textureLod(sampler2D(image, sward_repeating), sward_uv_in(mapping, at), 0.0)

// A texel of one of the host's two images of weights, which may lie outside it.
vec4 sward_splat_texel(uint image, ivec2 at) {
    ivec2 size = image == 0u ? textureSize(sward_first_splat, 0) : textureSize(sward_second_splat, 0);
    bool wraps = sward_field.mappings[SWARD_MAPPING_SPLAT + image].limits.x < 0.0;
    at = clamp(wraps ? at - size * ivec2(floor((vec2(at) + 0.5) / vec2(size))) : at, ivec2(0), size - 1);
    return image == 0u ? texelFetch(sward_first_splat, at, 0) : texelFetch(sward_second_splat, at, 0);
}

// Where a point is among that image's texels, whose middles are at whole numbers.
vec2 sward_in_splat(uint image, vec2 at) {
    return sward_uv_in(SWARD_MAPPING_SPLAT + image, at) * vec2(image == 0u ? textureSize(sward_first_splat, 0) : textureSize(sward_second_splat, 0)) - 0.5;
}

uint sward_layer_number(vec4 texel) {
    return uint(clamp(texel[sward_field.numbers_channel & 3], 0.0, 1.0) * 255.0 + 0.5);
}

uvec2 sward_species_numbered(uint number) {
    return (number & 1u) == 0u ? sward_numbered[number >> 1].xy : sward_numbered[number >> 1].zw;
}

void sward_read_splats(inout SwardSpot spot) {
    spot.splats = mat2x4(sward_look_up(sward_first_splat, SWARD_MAPPING_SPLAT, spot.at), sward_look_up(sward_second_splat, SWARD_MAPPING_SPLAT + 1u, spot.at));
    if (sward_field.numbers_channel < 0) return;
    uint image = uint(sward_field.numbers_channel >> 2);
    vec2 texel = sward_in_splat(image, spot.at);
    spot.between = fract(texel);
    spot.species = sward_field.unnumbered;
    for (int corner = 0; corner < 4; ++corner) {
        uint number = sward_layer_number(sward_splat_texel(image, ivec2(floor(texel)) + ivec2(corner & 1, corner >> 1)));
        spot.numbers |= number << 8 * corner;
        spot.species |= sward_species_numbered(number);
    }
}

// `uv` is a place in a sheet.
uvec2 sward_present_in_tile(vec3 uv) {
    if (sward_field.weight_plane < 0) return uvec2(~0u);
    return imageLoad(sward_presence, ivec3(uv * vec3(vec2(sward_field.tiling.across * SWARD_TILE_BLOCKS), 2.0))).xy;
}

// Among the weights of the tile in a slot, or -1 if it has none for the species.
int sward_plane_in_tile(ivec3 slot, uint species) {
    if (sward_field.weight_plane < 0) return -1;
    uvec2 planes = imageLoad(sward_presence, ivec3(slot.xy * int(SWARD_TILE_BLOCKS) + ivec2(species >> 3, 0), 2 * slot.z + 1)).xy;
    return int(((species & 4u) == 0u ? planes.x : planes.y) >> 8u * (species & 3u) & 255u) - 1;
}

SwardSpot sward_spot(vec2 at) {
    SwardSpot spot = SwardSpot(at, 1.0, 0u, vec4(0.0), vec4(0.0), vec4(0.0), vec4(0.0), mat2x4(0.0), sward_field.listed, 0u, vec2(0.0), vec2(0.0, 1.0), vec2(1.0), vec4(0.0));
    if (SWARD_STREAMS && sward_field.has_splats != 0u) sward_read_splats(spot);
    if (SWARD_HAS_MAPS && !SWARD_IS_TILED) {
        ivec2 blocks = imageSize(sward_presence).xy;
        spot.species &= imageLoad(sward_presence, ivec3(min(ivec2(fract(sward_uv_in(SWARD_MAPPING_WEIGHTS, at)) * vec2(blocks)), blocks - 1), 0)).xy;
    }
    if (!SWARD_IS_TILED) return spot;
    uvec2 present = uvec2(0u);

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
        present |= sward_present_in_tile(vec3(uv, tile.slot.z));
        ++spot.tiles;
    }
    spot.species &= present;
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
    if (!SWARD_STREAMS) return false;
    if ((map < SWARD_MAPPING_WEIGHTS ? sward_field.tiling.painted_maps >> map & 1u : sward_habits[map - SWARD_MAPPING_WEIGHTS].has_paint) == 0u) return false;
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

// Says where a spot is, for species that have limits. Both go by the field's own up. `normal` is in the world's axes.
void sward_place(inout SwardSpot spot, vec3 local, vec3 normal) {
    if (!SWARD_HAS_MAPS || sward_field.has_limits == 0u) return;
    vec3 up = sward_field.surface == SWARD_SURFACE_TERRAIN ? vec3(0.0, 1.0, 0.0) : sward_view.up;
    spot.place = vec2(dot(local, up), dot(sward_unit(normal * sward_field_axes()), up));
}

float sward_tiled_weight(uint species, SwardSpot spot) {
    if (!SWARD_IS_TILED || sward_field.weight_plane < 0) return 1.0;
    float sum = 0.0;
    for (uint tile = 0u; tile < spot.tiles; ++tile) {
        vec3 uv = vec3(spot.us[tile], spot.vs[tile], spot.sheets[tile]);
        int plane = sward_plane_in_tile(ivec3(uv * vec3(vec2(sward_field.tiling.across), 1.0)), species);
        float layer = uv.z * float(sward_field.tiling.planes) + float(sward_field.weight_plane + max(plane, 0));
        float weight = plane < 0 ? 1.0 : textureLod(sampler2DArray(sward_mask_atlas, sward_clamping), vec3(uv.xy, layer), 0.0).r;
        sum += sward_is_among(sward_present_in_tile(uv), species) ? spot.shares[tile] * weight : 0.0;
    }
    return sum;
}

// For one of the spot's species, whatever its slope and altitude.
float sward_mapped_weight(uint species, SwardSpot spot) {
    if (!SWARD_HAS_MAPS) return 1.0;
    int layer = sward_habits[species].weight_layer;
    int channel = sward_habits[species].splat_channel;
    int number = sward_habits[species].layer_number;
    float whole = layer < 0 ? 1.0 : textureLod(sampler2DArray(sward_layers, sward_repeating), vec3(sward_uv_in(SWARD_MAPPING_WEIGHTS, spot.at), layer), 0.0).r;
    whole = sward_painted_mask(SWARD_MAPPING_WEIGHTS + species, spot.at, whole, 1.0);
    if (SWARD_STREAMS && channel >= 0) whole = clamp((channel < 4 ? spot.splats[0] : spot.splats[1])[channel & 3], 0.0, 1.0);
    if (SWARD_STREAMS && number >= 0) {
        vec4 corners = vec4(equal(uvec4(spot.numbers) >> uvec4(0u, 8u, 16u, 24u) & 255u, uvec4(number)));
        vec2 rows = mix(corners.xz, corners.yw, spot.between.x);
        whole = mix(rows.x, rows.y, spot.between.y);
    }
    return whole * sward_tiled_weight(species, spot);
}

// The share of that which its slope and altitude leave.
float sward_limited_share(uint species, SwardSpot spot) {
    if (!SWARD_HAS_MAPS || sward_field.has_limits == 0u) return 1.0;
    return sward_within(sward_habits[species].altitude, sward_habits[species].normal_y, spot.place.x, spot.place.y);
}

float sward_species_weight(uint species, SwardSpot spot) {
    return sward_mapped_weight(species, spot) * sward_limited_share(species, spot);
}

#endif
