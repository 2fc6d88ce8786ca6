// A terrain as a surface: its patches, its heights, and where in a patch each blade stands.
#ifndef TERRAIN_GLSL
#define TERRAIN_GLSL

#include "site.glsl"
#include "sward/clumps.glsl"

struct Patch {
    ivec2 cell;    // counted from the field's -X -Z corner
    vec2 corner;   // local XZ
    vec2 size;     // less than patch_size at the field's far edges
};

Patch patch_at(uint index) {
    uint columns = sward_placement.patch_counts.x;
    Patch tile;
    tile.cell = sward_placement.first_patch + ivec2(index % columns, index / columns);
    tile.corner = vec2(tile.cell - sward_placement.origin_patch) * sward_field.patch_size;
    tile.size = clamp(sward_placement.edges.zw - tile.corner, 0.0, sward_field.patch_size);
    return tile;
}

// The least and greatest value of the heightmap under a box. Only a heightmap that the host keeps on the
// GPU is searched like this; for any other the table has the answer.
vec2 search_heights(vec2 least, vec2 greatest) {
    ivec2 last = textureSize(sward_heights, 0) - 1;
    vec2 scale = sward_field.height_texels_per_metre;
    ivec2 from = clamp(sward_placement.origin_height_texel + ivec2(floor(sward_placement.origin_height_fraction + least * scale)), ivec2(0), last);
    ivec2 to = clamp(sward_placement.origin_height_texel + ivec2(ceil(sward_placement.origin_height_fraction + greatest * scale)), ivec2(0), last);
    vec2 extremes = vec2(1e30, -1e30);
    for (ivec2 at = from; at.y <= to.y; at = at.x < to.x ? at + ivec2(1, 0) : ivec2(from.x, at.y + 1)) {
        float value = texelFetch(sward_heights, at, 0).r;
        extremes = vec2(min(extremes.x, value), max(extremes.y, value));
    }
    return extremes;
}

// A texel of the table has the least and greatest height value as float bits, then the densities.
PatchBounds terrain_bounds(Patch tile) {
    uvec4 stored = texelFetch(sward_table, min(tile.cell >> sward_field.bounds_shift, textureSize(sward_table, 0) - 1), 0);
    vec2 middle = tile.corner + 0.5 * tile.size;
    vec2 half_size = 0.5 * tile.size + SWARD_MAX_CLUMP_PULL * sward_field.patch_size;
    vec2 values = uintBitsToFloat(stored.xy);
    if (sward_field.has_host_heights != 0u) values = search_heights(middle - half_size, middle + half_size);
    vec2 heights = values * sward_field.height_mapping.x + sward_field.height_mapping.y;

    PatchBounds bounds;
    bounds.center = vec3(middle.x, 0.5 * (heights.x + heights.y), middle.y);
    bounds.extent = vec3(half_size.x, 0.5 * (heights.y - heights.x), half_size.y);
    bounds.densities = heights.y >= sward_field.altitude.x && heights.x <= sward_field.altitude.y ? stored.zw : uvec2(0u);
    bounds.size_scale = vec2(1.0, sward_field.max_stature);
    return bounds;
}

Stand terrain_stand(Patch tile, uint species) {
    vec2 share = tile.size / sward_field.patch_size;
    float mean = sward_field.species[species].is_turf != 0u ? float(2u * sward_field.shell_quads * sward_field.shell_quads)
        : sward_field.species[species].blades_per_patch * share.x * share.y;
    return stand_of(mean, sward_hash_cell(tile.cell, sward_field.species[species].seed));
}

struct Ground {
    float height;
    vec3 normal;  // local; smooth within a cell whatever the sampling
};

Ground ground_at(vec2 local) {
    if (!SWARD_HAS_MAPS) return Ground(sward_field.height_mapping.y, vec3(0.0, 1.0, 0.0));
    ivec2 last = textureSize(sward_heights, 0) - 1;
    vec2 from_origin = sward_placement.origin_height_fraction + local * sward_field.height_texels_per_metre;
    ivec2 cell = clamp(sward_placement.origin_height_texel + ivec2(floor(from_origin)), ivec2(0), max(last - 1, 0));
    vec2 f = clamp(from_origin - vec2(cell - sward_placement.origin_height_texel), 0.0, 1.0);
    // Filtering by hand: samplers weigh with as few as 4 bits, and need not filter 32-bit floats at all.
    ivec2 next = min(cell + 1, last);
    float h00 = texelFetch(sward_heights, cell, 0).r;
    float h10 = texelFetch(sward_heights, ivec2(next.x, cell.y), 0).r;
    float h01 = texelFetch(sward_heights, ivec2(cell.x, next.y), 0).r;
    float h11 = texelFetch(sward_heights, next, 0).r;

    // The three surfaces differ only in how much of the cell's twist a point gets.
    float twist = h11 - h10 - h01 + h00;
    float twisted = sward_field.sampling == SWARD_SAMPLING_BILINEAR ? f.x * f.y
        : sward_field.sampling == SWARD_SAMPLING_MAIN_DIAGONAL ? min(f.x, f.y) : max(f.x + f.y - 1.0, 0.0);
    vec2 rise = vec2(h10, h01) - h00;
    vec2 slope = (rise + twist * f.yx) * sward_field.height_texels_per_metre * sward_field.height_mapping.x;

    Ground ground;
    ground.height = (h00 + (dot(rise, f) + twist * twisted)) * sward_field.height_mapping.x + sward_field.height_mapping.y;
    ground.normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    return ground;
}

Site terrain_site(Patch tile, uint species, uint blade) {
    Stand stand = terrain_stand(tile, species);
    vec2 inside = sward_progressive_point(blade, stand.seed) * tile.size;
    SwardClump clump = sward_clump_at(tile.cell, inside / sward_field.patch_size, species);

    // Toward a center that is on the field, so the root stays on it too.
    vec2 spot = tile.corner + inside;
    vec2 pull = clamp(spot + clump.offset, sward_placement.edges.xy, sward_placement.edges.zw) - spot;
    pull *= sward_field.species[species].clump_pull;
    spot += pull * min(1.0, SWARD_MAX_CLUMP_PULL * sward_field.patch_size / max(length(pull), 1e-6));

    Ground ground = ground_at(spot);
    vec3 local = vec3(spot.x, ground.height, spot.y);
    mat3 axes = mat3(sward_placement.anchor_from_local);
    Site site;
    site.root = axes * local + sward_placement.anchor_from_local[3].xyz;
    site.east = axes[0];
    site.up = axes[1];
    site.south = axes[2];
    site.ground_normal = axes * ground.normal;
    site.to_clump = clump.offset;
    site.clump_seed = clump.seed;
    read_maps(site, stand, species, blade, local, sward_map_uv(spot), sward_within_limits(ground.height, ground.normal.y));
    return site;
}

ShellCorner terrain_shell_corner(Patch tile, uint triangle, uint corner) {
    uint quad = triangle / 2u;
    uvec2 offset = corner == 1u ? uvec2(triangle & 1u, ~triangle & 1u) : uvec2(corner / 2u);
    uvec2 step = uvec2(quad % sward_field.shell_quads, quad / sward_field.shell_quads) + offset;
    // From whole numbers, so that neighbouring patches put a shared corner in exactly the same place.
    ivec2 steps = (tile.cell - sward_placement.origin_patch) * int(sward_field.shell_quads) + ivec2(step);
    vec2 spot = min(vec2(steps) * (sward_field.patch_size / float(sward_field.shell_quads)), sward_placement.edges.zw);
    Ground ground = ground_at(spot);
    float mask = sward_within_limits(ground.height, ground.normal.y);
    return ShellCorner(vec3(spot.x, ground.height, spot.y), sward_field_axes() * ground.normal, sward_map_uv(spot), mask);
}

#endif
