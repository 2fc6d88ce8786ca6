// Finding the tiles of a streamed terrain.
#ifndef SWARD_TILES_GLSL
#define SWARD_TILES_GLSL

#include "directory.glsl"
#include "field.glsl"

// A macro, for the reason in kinds.glsl.
#define SWARD_IS_TILED (SWARD_STREAMS && sward_field.tiling.per_metre > 0.0)

struct SwardTile {
    bool is_there;
    ivec3 slot;   // its column and row, and its sheet
    float grown;  // rises to 1 after it has arrived
};

uvec4 sward_directory_entry(uint index) {
    return texelFetch(sward_directory, ivec2(index % SWARD_DIRECTORY_WIDTH, index / SWARD_DIRECTORY_WIDTH), 0);
}

// `place` is counted from the placement's origin_tile. An entry has a tile's place, its slot plus one, and how far it has grown.
SwardTile sward_tile_at(ivec2 place) {
    uvec2 key = uvec2(sward_placement.origin_tile + place);
    SWARD_LOOK_UP(entry, sward_directory_entry, sward_field.tiling.directory_bits, key)
    uint slot = max(entry.z, 1u) - 1u;
    return SwardTile(entry.z != 0u, ivec3(slot & 255u, slot >> 8 & 255u, slot >> 16), uintBitsToFloat(entry.w));
}

// The tile that holds a cell, if each has so many a side.
ivec2 sward_tile_of(ivec2 cell, int cells) {
    return ivec2(floor((vec2(cell) + 0.5) / float(cells)));
}

// Local XZ in tiles, from the corner of origin_tile.
vec2 sward_in_tiles(vec2 local) {
    return sward_placement.origin_in_tile + local * sward_field.tiling.per_metre;
}

#endif
