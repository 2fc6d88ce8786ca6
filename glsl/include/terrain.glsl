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
    Patch square;
    square.cell = sward_placement.first_patch + ivec2(index % columns, index / columns);
    square.corner = vec2(square.cell - sward_placement.origin_patch) * sward_field.patch_size;
    square.size = clamp(sward_placement.edges.zw - square.corner, 0.0, sward_field.patch_size);
    return square;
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

struct TileSearch {
    vec2 extremes;
    uvec2 species;
    float density;  // of the one that was asked for
};

// From the tiles that a patch reaches into. A tile's cells already allow for roots that are pulled out of them, so only a tile's
// edge needs a margin: for those, and for the half texel over which it blends into the next.
TileSearch search_tiles(Patch square, uint species) {
    float pulled = (SWARD_MAX_CLUMP_PULL + 0.01) * sward_field.patch_size;
    float margin = pulled + 0.5 / (sward_field.tiling.per_metre * float(sward_field.tiling.map_texels)) * float(sward_field.tiling.planes > 0);
    TileSearch search = TileSearch(vec2(1e30, -1e30), uvec2(0u), 0.0);
    int cells = sward_field.tiling.bounds_cells;
    ivec2 first = ivec2(floor(sward_in_tiles(square.corner - margin)));
    ivec2 last = ivec2(floor(sward_in_tiles(square.corner + square.size + margin)));
    for (ivec2 place = first; place.y <= last.y; place = place.x < last.x ? place + ivec2(1, 0) : ivec2(first.x, place.y + 1)) {
        SwardTile found = sward_tile_at(place);
        if (!found.is_there) continue;
        vec2 corner = (sward_in_tiles(square.corner) - vec2(place)) / sward_field.tiling.per_metre;
        ivec4 span = clamp(ivec4(floor(vec4(corner + 0.005 * square.size, corner + 0.995 * square.size) * sward_field.tiling.cells_per_metre)), 0, cells - 1);
        // The table has the sheets' slots one after another.
        int across = int(sward_field.tiling.across);
        int slot = (found.slot.z * across + found.slot.y) * across + found.slot.x;
        int columns = textureSize(sward_table, 0).x / cells;
        int plane = sward_plane_in_tile(found.slot, species);
        for (ivec2 at = span.xy; at.y <= span.w; at = at.x < span.z ? at + ivec2(1, 0) : ivec2(span.x, at.y + 1)) {
            uvec4 stored = texelFetch(sward_table, ivec2(slot % columns, slot / columns) * cells + at, 0);
            search.extremes = vec2(min(search.extremes.x, uintBitsToFloat(stored.x)), max(search.extremes.y, uintBitsToFloat(stored.y)));
            search.density = max(search.density, density_in(stored.zw, plane));
        }
        span = clamp(ivec4(floor(vec4(corner - pulled, corner + square.size + pulled) * (sward_field.tiling.per_metre * float(SWARD_TILE_BLOCKS)))), 0, int(SWARD_TILE_BLOCKS) - 1);
        for (ivec2 at = span.xy; at.y <= span.w && search.species != uvec2(~0u); at = at.x < span.z ? at + ivec2(1, 0) : ivec2(span.x, at.y + 1)) {
            search.species |= sward_present_in_tile(vec3((vec2(found.slot.xy) + (vec2(at) + 0.5) / float(SWARD_TILE_BLOCKS)) / float(across), found.slot.z));
        }
    }
    if (search.extremes.x > search.extremes.y) search.extremes = vec2(0.0);
    return search;
}

// Narrows a patch's bounds to what the host's images have under a box, unless that is too many texels to visit.
void search_splats(inout PatchBounds bounds, vec2 least, vec2 greatest) {
    const int MOST_TEXELS = 400;
    for (uint image = 0u; image < sward_field.has_splats; ++image) {
        mat2 ends = mat2(sward_in_splat(image, least), sward_in_splat(image, greatest));
        // A sampler may round to the next texel.
        ivec2 first = ivec2(floor(min(ends[0], ends[1]) - 0.01));
        ivec2 counts = min(ivec2(floor(max(ends[0], ends[1]) + 0.01)) - first + 2, MOST_TEXELS);
        if (counts.x * counts.y > MOST_TEXELS) continue;
        vec4 most = vec4(0.0);
        uvec2 numbered = sward_field.unnumbered;
        for (int index = 0; index < counts.x * counts.y; ++index) {
            vec4 texel = sward_splat_texel(image, first + ivec2(index % counts.x, index / counts.x));
            most = max(most, texel);
            numbered |= sward_species_numbered(sward_layer_number(texel));
        }
        bounds.splats[image] = min(most, 1.0);
        if (sward_field.numbers_channel >> 2 == int(image)) bounds.species &= numbered;
    }
}

// A texel of the table has the least and greatest height value as float bits, then the densities.
PatchBounds terrain_bounds(Patch square) {
    vec2 middle = square.corner + 0.5 * square.size;
    vec2 half_size = 0.5 * square.size + SWARD_MAX_CLUMP_PULL * sward_field.patch_size;
    PatchBounds bounds;
    vec2 values;
    if (SWARD_IS_TILED) {
        TileSearch search = search_tiles(square, 0u);
        values = search.extremes;
        bounds.species = search.species;
        bounds.densities = uvec2(0u);
    } else {
        uvec4 stored = texelFetch(sward_table, min(square.cell >> sward_field.bounds_shift, textureSize(sward_table, 0) - 1), 0);
        values = uintBitsToFloat(stored.xy);
        bounds.species = present_within(sward_uv_in(SWARD_MAPPING_WEIGHTS, middle - half_size), sward_uv_in(SWARD_MAPPING_WEIGHTS, middle + half_size), 4096);
        bounds.densities = stored.zw;
    }
    if (sward_field.has_host_heights != 0u) values = search_heights(middle - half_size, middle + half_size);
    vec2 heights = values * sward_field.height_mapping.x + sward_field.height_mapping.y;

    bounds.center = vec3(middle.x, 0.5 * (heights.x + heights.y), middle.y);
    bounds.extent = vec3(half_size.x, 0.5 * (heights.y - heights.x), half_size.y);
    if (heights.y < sward_field.altitude.x || heights.x > sward_field.altitude.y) bounds.species = uvec2(0u);
    bounds.splats = mat2x4(vec4(1.0), vec4(1.0));
    if (SWARD_STREAMS) search_splats(bounds, middle - half_size, middle + half_size);
    bounds.size_scale = vec2(1.0, sward_field.max_stature);
    return bounds;
}

float terrain_density(Patch square, PatchBounds bounds, uint species) {
    vec2 altitude = sward_habits[species].altitude - bounds.center.y;
    int channel = sward_habits[species].splat_channel;
    if (altitude.x > bounds.extent.y || altitude.y < -bounds.extent.y) return 0.0;
    float own = SWARD_IS_TILED ? search_tiles(square, species).density : density_in(bounds.densities, sward_habits[species].weight_layer);
    return own * (channel < 0 ? 1.0 : (channel < 4 ? bounds.splats[0] : bounds.splats[1])[channel & 3]);
}

Stand terrain_stand(Patch square, uint species) {
    vec2 share = square.size / sward_field.patch_size;
    float mean = mix(sward_habits[species].blades_per_patch * share.x * share.y,
        float(2u * sward_field.shell_quads * sward_field.shell_quads), sward_field.species[species].is_turf != 0u);
    return stand_of(mean, sward_hash_cell(square.cell, sward_field.species[species].seed));
}

struct Ground {
    float height;
    vec3 normal;  // local; smooth within a cell whatever the sampling
};

// The heights at the corners of a cell of a tile, row by row. They are 0 if it is missing.
vec4 tiled_corners(ivec2 cell) {
    int cells = sward_field.tiling.height_cells;
    ivec2 place = sward_tile_of(cell, cells);
    SwardTile tile = sward_tile_at(place);
    if (!tile.is_there) return vec4(0.0);
    ivec3 at = ivec3(tile.slot.xy * (cells + 1) + cell - place * cells, tile.slot.z);
    return vec4(texelFetch(sward_layers, at, 0).r, texelFetch(sward_layers, at + ivec3(1, 0, 0), 0).r,
                texelFetch(sward_layers, at + ivec3(0, 1, 0), 0).r, texelFetch(sward_layers, at + ivec3(1, 1, 0), 0).r);
}

Ground ground_at(vec2 local) {
    if (!SWARD_HAS_MAPS) return Ground(sward_field.height_mapping.y, vec3(0.0, 1.0, 0.0));
    vec2 from_origin = sward_placement.origin_height_fraction + local * sward_field.height_texels_per_metre;
    ivec2 cell = sward_placement.origin_height_texel + ivec2(floor(from_origin));
    // Filtering by hand: samplers weigh with as few as 4 bits, and need not filter 32-bit floats at all.
    vec4 corners;
    if (SWARD_IS_TILED) {
        corners = tiled_corners(cell);
    } else {
        ivec2 last = textureSize(sward_heights, 0) - 1;
        cell = clamp(cell, ivec2(0), max(last - 1, 0));
        ivec2 next = min(cell + 1, last);
        corners = vec4(texelFetch(sward_heights, cell, 0).r, texelFetch(sward_heights, ivec2(next.x, cell.y), 0).r,
                       texelFetch(sward_heights, ivec2(cell.x, next.y), 0).r, texelFetch(sward_heights, next, 0).r);
    }
    vec2 f = clamp(from_origin - vec2(cell - sward_placement.origin_height_texel), 0.0, 1.0);

    // The three surfaces differ only in how much of the cell's twist a point gets.
    float twist = corners.w - corners.y - corners.z + corners.x;
    float twisted = sward_field.sampling == SWARD_SAMPLING_BILINEAR ? f.x * f.y
        : sward_field.sampling == SWARD_SAMPLING_MAIN_DIAGONAL ? min(f.x, f.y) : max(f.x + f.y - 1.0, 0.0);
    vec2 rise = corners.yz - corners.x;
    vec2 slope = (rise + twist * f.yx) * sward_field.height_texels_per_metre * sward_field.height_mapping.x;

    Ground ground;
    ground.height = (corners.x + (dot(rise, f) + twist * twisted)) * sward_field.height_mapping.x + sward_field.height_mapping.y;
    ground.normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    return ground;
}

// Where the viewer's ray through the middle of a blade of this `height` would land, if the ground kept its slope: how surely
// there is ground of this field, from 0 to 1, and its crowding. All is in local space.
vec2 ground_behind(vec3 root, vec3 ground_normal, float height, vec3 to_viewer) {
    // Below these sines the ray lands too far away to tell.
    const vec2 GRAZING = vec2(0.03, 0.09);
    float sine = dot(ground_normal, to_viewer);
    vec3 local = root + 0.5 * height * (ground_normal - to_viewer / max(sine, GRAZING.x));
    vec2 inside = min(local.xz - sward_placement.edges.xy, sward_placement.edges.zw - local.xz);
    float surely = clamp(min((sine - GRAZING.x) / (GRAZING.y - GRAZING.x), min(inside.x, inside.y) / height), 0.0, 1.0);
    if (!SWARD_HAS_MAPS) return vec2(surely, 1.0);

    vec2 at = clamp(local.xz, sward_placement.edges.xy, sward_placement.edges.zw);
    Ground ground = ground_at(at);
    surely *= clamp(1.5 - 2.0 * (local.y - ground.height) / height, 0.0, 1.0) * sward_within_limits(ground.height, ground.normal.y);
    SwardSpot spot = sward_spot(at);
    return vec2(surely, spot.grown * sward_density(spot));
}

Site terrain_site(Patch square, uint species, uint blade, bool looks_behind) {
    Stand stand = terrain_stand(square, species);
    vec2 inside = sward_progressive_point(blade, stand.seed) * square.size;
    SwardClump clump = sward_clump_at(square.cell, inside / sward_field.patch_size, species);

    // Toward a center that is on the field, so the root stays on it too.
    vec2 spot = square.corner + inside;
    vec2 pull = clamp(spot + clump.offset, sward_placement.edges.xy, sward_placement.edges.zw) - spot;
    pull *= sward_habits[species].clump_pull;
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
    vec3 to_viewer = sward_to_viewer(site.root);
    float height = sward_field.species[species].mean_height;
    // In a branch, and before the maps. Otherwise a compiler keeps what both read of the uniforms, and spills.
    vec2 behind = vec2(0.0);
    if (looks_behind) behind = ground_behind(local, ground.normal, height, to_viewer * axes);
    read_maps(site, stand, species, blade, local, spot, sward_within_limits(ground.height, ground.normal.y));
    site.middle += axes * vec3(square.corner + 0.5 * square.size - spot, 0.0).xzy;
    site.backed = behind.x * min(1.5 * behind.y / max(site.crowding, 0.1), 1.0);
    return site;
}

ShellCorner terrain_shell_corner(Patch square, uint triangle, uint corner) {
    uint quad = triangle / 2u;
    uvec2 offset = corner == 1u ? uvec2(triangle & 1u, ~triangle & 1u) : uvec2(corner / 2u);
    uvec2 step = uvec2(quad % sward_field.shell_quads, quad / sward_field.shell_quads) + offset;
    // From whole numbers, so that neighbouring patches put a shared corner in exactly the same place.
    ivec2 steps = (square.cell - sward_placement.origin_patch) * int(sward_field.shell_quads) + ivec2(step);
    vec2 spot = min(vec2(steps) * (sward_field.patch_size / float(sward_field.shell_quads)), sward_placement.edges.zw);
    // Over a missing tile, the ground is that at the edge of the tile under the patch.
    vec2 grounded = spot;
    if (SWARD_IS_TILED && !sward_tile_at(ivec2(floor(sward_in_tiles(spot + 1e-3)))).is_there) {
        vec2 home = floor(sward_in_tiles(square.corner + 0.5 * square.size)) - sward_placement.origin_in_tile;
        grounded = clamp(spot, home / sward_field.tiling.per_metre + 1e-3, (home + 1.0) / sward_field.tiling.per_metre - 1e-3);
    }
    Ground ground = ground_at(grounded);
    float mask = sward_within_limits(ground.height, ground.normal.y);
    return ShellCorner(vec3(spot.x, ground.height, spot.y), sward_field_axes() * ground.normal, spot, mask);
}

#endif
