// A mesh or a list of points as a surface. Both come in clusters, in the field's table.
#ifndef CLUSTERS_GLSL
#define CLUSTERS_GLSL

#include "site.glsl"

// Texels run through one brick of the table after another, so that an edit touches few bricks.
uvec4 table_at(uint index) {
    uint brick = index / (SWARD_BRICK_SIDE * SWARD_BRICK_SIDE);
    uvec2 corner = uvec2(brick % SWARD_TABLE_BRICKS_ACROSS, brick / SWARD_TABLE_BRICKS_ACROSS) * SWARD_BRICK_SIDE;
    return texelFetch(sward_table, ivec2(corner + uvec2(index, index / SWARD_BRICK_SIDE) % SWARD_BRICK_SIDE), 0);
}

vec3 unpack_normal(uint bits) {
    vec2 flat_v = unpackSnorm2x16(bits);
    float y = 1.0 - abs(flat_v.x) - abs(flat_v.y);
    flat_v -= max(-y, 0.0) * mix(vec2(-1.0), vec2(1.0), greaterThanEqual(flat_v, vec2(0.0)));
    return normalize(vec3(flat_v.x, y, flat_v.y));
}

// A cluster's first two texels each start with a corner of its box.
PatchBounds bounds_between(uvec4 least, uvec4 greatest) {
    vec3 low = uintBitsToFloat(least.xyz);
    vec3 high = uintBitsToFloat(greatest.xyz);
    return PatchBounds(0.5 * (low + high), 0.5 * (high - low), uvec2(~0u), uvec2(~0u), mat2x4(1.0), vec2(1.0));
}

// The place, the frame and the clump of a site at `local`, on ground that faces `local_normal`.
Site site_on(vec3 local, vec3 local_normal, uint species) {
    Site site;
    site.root = anchored(local);
    site.ground_normal = sward_field_normal(local_normal);
    // Under an overhang, up would lead into the surface.
    vec3 up = mix(site.ground_normal, sward_view.up, sward_field.upright);
    site.up = sward_unit(up + site.ground_normal * max(0.2 - dot(up, site.ground_normal), 0.0));
    vec3 reference = sward_field_axes() * (abs(local_normal.x) < 0.95 ? vec3(1.0, 0.0, 0.0) : vec3(0.0, 0.0, 1.0));
    site.south = sward_unit(cross(reference, site.up));
    site.east = cross(site.up, site.south);
    site.south *= sign(determinant(sward_field_axes()));

    // Voronoi cells in space. Each site keeps near the middle of its cell, so the nearest is one of eight.
    float cells_per_metre = float(sward_field.species[species].clump_cells) / (16.0 * sward_field.patch_size);
    vec3 point = local * cells_per_metre;
    vec3 nearest = vec3(1e3);
    for (int corner = 0; corner < 8; ++corner) {
        vec3 cell = floor(point - 0.5) + vec3(corner & 1, (corner >> 1) & 1, corner >> 2);
        uvec3 id = uvec3(ivec3(cell));
        uint seed = sward_hash(id.x * 0x9e3779b1u + id.y * 0x85ebca77u + id.z * 0xc2b2ae3du + sward_field.species[species].seed);
        vec3 offset = cell + 0.15 + 0.7 * unpackUnorm4x8(seed).xyz - point;
        if (dot(offset, offset) < dot(nearest, nearest)) {
            nearest = offset;
            site.clump_seed = seed;
        }
    }
    nearest = sward_field_axes() * nearest / cells_per_metre;
    site.to_clump = vec2(dot(nearest, site.east), dot(nearest, site.south));
    return site;
}

// A mesh's cluster is three texels: least corner and area; greatest corner and greatest mask; first
// triangle's texel, number of triangles, and the corner and size of its texture coordinates' box.

PatchBounds mesh_bounds(uint cluster) {
    uvec4 greatest = table_at(3u * cluster + 1u);
    PatchBounds bounds = bounds_between(table_at(3u * cluster), greatest);
    bounds.densities = uvec2(greatest.w * 0x01010101u);
    bounds.size_scale.y = sward_field.max_stature;
    uvec2 box = table_at(3u * cluster + 2u).zw;
    bounds.species = present_within(unpackUnorm2x16(box.x), unpackUnorm2x16(box.x) + unpackUnorm2x16(box.y), 256);
    return bounds;
}

Stand mesh_stand(uint cluster, uint species) {
    uint seed = sward_hash(sward_hash(cluster) + sward_field.species[species].seed);
    if (sward_field.species[species].is_turf != 0u) return stand_of(float(table_at(3u * cluster + 2u).y), seed);
    float area = uintBitsToFloat(table_at(3u * cluster).w) * sward_placement.area_scale;
    return stand_of(sward_habits[species].blades_per_patch * area / (sward_field.patch_size * sward_field.patch_size), seed);
}

// A triangle is five texels: each corner with its normal; two UVs; the third UV, the corners' masks,
// and the share of the cluster's area up to and with this triangle.
struct Triangle {
    mat3 corners;
    mat3 normals;
    mat3x2 uvs;
    vec3 masks;
};

uint triangle_texel(uint cluster, uint index) {
    return table_at(3u * cluster + 2u).x + index * SWARD_TEXELS_PER_TRIANGLE;
}

Triangle triangle_at(uint texel) {
    Triangle triangle;
    for (uint corner = 0u; corner < 3u; ++corner) {
        uvec4 stored = table_at(texel + corner);
        triangle.corners[corner] = uintBitsToFloat(stored.xyz);
        triangle.normals[corner] = unpack_normal(stored.w);
    }
    vec4 uvs = uintBitsToFloat(table_at(texel + 3u));
    uvec4 last = table_at(texel + 4u);
    triangle.uvs = mat3x2(uvs.xy, uvs.zw, uintBitsToFloat(last.xy));
    triangle.masks = unpackUnorm4x8(last.z).xyz;
    return triangle;
}

Site mesh_site(uint cluster, uint species, uint blade) {
    Stand stand = mesh_stand(cluster, species);
    vec2 point = sward_progressive_point(blade, stand.seed);

    // The first coordinate picks a triangle by area, and what is left of it a place there.
    uvec2 triangles = table_at(3u * cluster + 2u).xy;
    uvec2 range = uvec2(0u, triangles.y - 1u);
    vec2 shares = vec2(0.0, 1.0);
    while (range.x < range.y) {
        uint middle = (range.x + range.y) / 2u;
        float share = uintBitsToFloat(table_at(triangles.x + middle * SWARD_TEXELS_PER_TRIANGLE + 4u).w);
        if (point.x < share) {
            range.y = middle;
            shares.y = share;
        } else {
            range.x = middle + 1u;
            shares.x = share;
        }
    }
    Triangle triangle = triangle_at(triangles.x + range.x * SWARD_TEXELS_PER_TRIANGLE);
    float outward = sqrt(clamp((point.x - shares.x) / max(shares.y - shares.x, 1e-12), 0.0, 1.0));
    vec3 weights = vec3(1.0 - outward, outward * (1.0 - point.y), outward * point.y);

    vec3 local = triangle.corners * weights;
    Site site = site_on(local, sward_unit(triangle.normals * weights + 1e-4 * triangle.normals[0]), species);
    read_maps(site, stand, species, blade, local, triangle.uvs * weights, dot(triangle.masks, weights));

    // An uneven scale enlarges some triangles less than the stand allowed for.
    vec3 first = triangle.corners[1] - triangle.corners[0];
    vec3 second = triangle.corners[2] - triangle.corners[0];
    mat3 axes = sward_field_axes();
    float enlarged = length(cross(axes * first, axes * second)) / max(length(cross(first, second)), 1e-20);
    site.density *= min(1.002 * enlarged / sward_placement.area_scale, 1.0);
    return site;
}

ShellCorner mesh_shell_corner(uint cluster, uint index, uint corner) {
    Triangle triangle = triangle_at(triangle_texel(cluster, index));
    vec3 weights = vec3(equal(uvec3(corner), uvec3(0u, 1u, 2u)));
    return ShellCorner(triangle.corners * weights, sward_field_normal(triangle.normals * weights), triangle.uvs * weights, dot(triangle.masks, weights));
}

// One of four places in a cluster.
SwardSpot mesh_sample(uint cluster, uint index) {
    ShellCorner corner = mesh_shell_corner(cluster, (table_at(3u * cluster + 2u).y - 1u) * index / 3u, index % 3u);
    SwardSpot spot = sward_spot(corner.uv);
    sward_place(spot, corner.local, corner.normal);
    return spot;
}

// A cluster of points starts with its least corner, and its number of points with its species above
// them; then its greatest corner, and its greatest width and height as halves. A point is its position
// and normal; then its width and height as halves, its colour as three halves, and its seed.

PatchBounds points_bounds(uint cluster) {
    uvec4 greatest = table_at(cluster * SWARD_TEXELS_PER_BLOCK + 1u);
    PatchBounds bounds = bounds_between(table_at(cluster * SWARD_TEXELS_PER_BLOCK), greatest);
    bounds.size_scale = unpackHalf2x16(greatest.w);
    uint species = table_at(cluster * SWARD_TEXELS_PER_BLOCK).w >> 16;
    bounds.species = uvec2(species < 32u, species >= 32u) << (species & 31u);
    return bounds;
}

Stand points_stand(uint cluster, uint species) {
    uint header = table_at(cluster * SWARD_TEXELS_PER_BLOCK).w;
    float count = header >> 16 == species ? float(header & 0xffffu) : 0.0;
    // The largest face of the box stands for the area that the points cover.
    vec3 sides = 2.0 * points_bounds(cluster).extent + 0.1;
    float area = max(sides.x * max(sides.y, sides.z), sides.y * sides.z) * sward_placement.area_scale;
    // One that stands alone has no box.
    area = max(area, sward_field.species[species].reach * sward_field.species[species].reach);
    float nominal = sward_habits[species].blades_per_patch / (sward_field.patch_size * sward_field.patch_size);
    return Stand(count, 0.5, nominal * area / max(count, 1.0), 0u);
}

Site points_site(uint cluster, uint species, uint blade) {
    uint texel = cluster * SWARD_TEXELS_PER_BLOCK + 2u + 2u * blade;
    uvec4 place = table_at(texel);
    uvec4 look = table_at(texel + 1u);
    vec3 local = uintBitsToFloat(place.xyz);
    Site site = site_on(local, unpack_normal(place.w), species);
    read_maps(site, points_stand(cluster, species), species, blade, local, vec2(0.0), 1.0);
    site.seed = look.w + sward_field.species[species].seed;
    site.size_scale = unpackHalf2x16(look.x);
    site.tint = vec3(unpackHalf2x16(look.y), unpackHalf2x16(look.z).x);
    return site;
}

#endif
