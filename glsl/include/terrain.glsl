// A terrain as a surface: its patches, its heights, and where in a patch each blade stands.
#ifndef TERRAIN_GLSL
#define TERRAIN_GLSL

#include "random.glsl"
#include "sward/field.glsl"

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

uint patch_seed(Patch tile, uint species) {
    return hash_cell(tile.cell, sward_field.species[species].seed);
}

// The mean number of blades in the patch at full density.
float patch_blades(Patch tile, uint species) {
    vec2 share = tile.size / sward_field.patch_size;
    return sward_field.species[species].blades_per_patch * share.x * share.y;
}

// Blade `index` has the rank (index + offset) / patch_blades(), and exists if that is below 1. The offset
// differs by patch, so that a patch with a mean of 0.3 blades has one blade three times in ten.
float rank_offset(uint seed) {
    return (float(seed >> 22) + 0.5) / 1024.0;
}

struct Ground {
    float height;
    vec3 normal;  // local; smooth within a cell whatever the sampling
};

Ground ground_at(vec2 local) {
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

struct Clump {
    vec2 offset;  // from the blade to the clump's centre, in metres
    uint seed;
};

// The nearest Voronoi site to a point `inside` a patch, in shares of a whole patch's side.
Clump clump_at(Patch tile, vec2 inside, uint species) {
    // In whole sixteenths of a cell, so that clumps line up across patches anywhere on the field.
    int sixteenths = int(sward_field.species[species].clump_cells);
    ivec2 start = tile.cell * sixteenths;
    vec2 point = (vec2(start & 15) + inside * float(sixteenths)) / 16.0;
    vec2 home = floor(point);

    Clump nearest = Clump(vec2(1e3), 0u);
    for (int neighbour = 0; neighbour < 9; ++neighbour) {
        vec2 cell = home + vec2(neighbour % 3 - 1, neighbour / 3 - 1);
        uvec2 id = uvec2((start >> 4) + ivec2(cell));
        uint seed = hash(id.x * 0x9e3779b1u + id.y * 0x85ebca77u + sward_field.species[species].seed);
        vec2 offset = cell + unpackUnorm2x16(seed) - point;
        if (dot(offset, offset) < dot(nearest.offset, nearest.offset)) nearest = Clump(offset, seed);
    }
    nearest.offset *= sward_field.patch_size * 16.0 / float(sixteenths);
    return nearest;
}

// Where a blade stands, and what the surface says about that spot.
struct Site {
    vec3 root;           // anchor space, as are the directions
    vec3 up;
    vec3 east;           // across `up`: the direction that a facing of 0 means
    vec3 south;
    vec3 ground_normal;
    vec2 to_clump;       // metres east and south
    uint clump_seed;
    uint seed;
    float rank;          // 0..1: the blade's place in its patch's order
    float density;       // the share of full density here
    float crowding;      // likewise, but of all species together
    float age;
    vec4 mapped_color;
};

Site site_at(uint patch_index, uint species, uint blade) {
    Patch tile = patch_at(patch_index);
    uint seed = patch_seed(tile, species);
    vec2 inside = progressive_point(blade, seed) * tile.size;
    Clump clump = clump_at(tile, inside / sward_field.patch_size, species);

    // Toward a centre that is on the field, so the root stays on it too.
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
    site.seed = hash(seed + blade * 0x9e3779b9u);
    site.rank = (float(blade) + rank_offset(seed)) / patch_blades(tile, species);
    site.crowding = 1.0;
    site.density = 1.0;
    if (sward_stage_is_on(SWARD_STAGE_DENSITY)) {
        site.crowding = sward_ground_density(local, ground.normal.y);
        site.density = site.crowding * sward_species_weight(species, spot);
    }
    site.age = sward_age(spot);
    site.mapped_color = textureLod(sward_color_map, sward_map_uv(spot), 0.0);
    return site;
}

#endif
