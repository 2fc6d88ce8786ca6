// The surface of the field, whichever kind it is.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL

#include "clusters.glsl"
#include "sward/variants.glsl"
#include "terrain.glsl"

PatchBounds bounds_at(uint index) {
    if (SWARD_SURFACE == SWARD_SURFACE_MESH) return mesh_bounds(index);
    if (SWARD_SURFACE == SWARD_SURFACE_POINTS) return points_bounds(index);
    return terrain_bounds(patch_at(index));
}

// The greatest share of full density that a species has in a patch.
float most_density(uint index, PatchBounds bounds, uint species) {
    return SWARD_SURFACE == SWARD_SURFACE_TERRAIN ? terrain_density(patch_at(index), bounds, species) : density_in(bounds.densities, -1);
}

// A patch's area, in whole patches.
float area_of(uint index) {
    vec2 size = patch_at(index).size;
    float area = SWARD_SURFACE == SWARD_SURFACE_MESH ? uintBitsToFloat(table_at(3u * index).w) * sward_placement.area_scale : size.x * size.y;
    return SWARD_SURFACE == SWARD_SURFACE_POINTS ? 0.0 : area / (sward_field.patch_size * sward_field.patch_size);
}

Stand stand_at(uint index, uint species) {
    if (SWARD_SURFACE == SWARD_SURFACE_MESH) return mesh_stand(index, species);
    if (SWARD_SURFACE == SWARD_SURFACE_POINTS) return points_stand(index, species);
    return terrain_stand(patch_at(index), species);
}

// Without `looks_behind` it is not `backed`. Only a terrain can tell.
Site site_at(uint index, uint species, uint blade, bool looks_behind) {
    if (SWARD_SURFACE == SWARD_SURFACE_MESH) return mesh_site(index, species, blade);
    if (SWARD_SURFACE == SWARD_SURFACE_POINTS) return points_site(index, species, blade);
    return terrain_site(patch_at(index), species, blade, looks_behind);
}

ShellCorner shell_corner_at(uint index, uint triangle, uint corner) {
    if (SWARD_SURFACE == SWARD_SURFACE_MESH) return mesh_shell_corner(index, triangle, corner);
    return terrain_shell_corner(patch_at(index), triangle, corner);
}

// The top of the shell at a corner, in anchor space.
vec3 shell_top(ShellCorner corner, uint species) {
    return anchored(corner.local) + corner.normal * (sward_field.species[species].height.y * sward_field.max_stature);
}

#endif
