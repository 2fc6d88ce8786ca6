// Which of its meshes a plant shows, or whether it is an impostor. Meshes cannot morph, so each dissolves into the next, a few
// plants at a time.
#ifndef MESH_LOD_GLSL
#define MESH_LOD_GLSL

#include "sward/kinds/mesh.glsl"
#include "thinning.glsl"

// The default quality's, for which a species' `mesh_ends` are.
const float USUAL_LOD_PIXELS = 110.0;
const float SHARE_AT_ONCE = 0.25;
// A plant has finished one change before it starts the next, if their sizes are this far apart.
const float CHANGES_APART = 1.13;
// A mesh is skipped unless it would show from this many times the size at which the impostor does.
const float MOST_SPARED = 1.6;
// A low quality enlarges an impostor's texels by no more than this.
const float MOST_COARSENING = 1.5;

// `size` is its height or its width, whichever is greater. Says whether it is an impostor alone.
bool pick_mesh(inout SwardBlade blade, float size, float eye_distance, float luck) {
    vec4 dense = sward_habits[blade.species].mesh_ends * min(sward_view.lod_pixels.x / USUAL_LOD_PIXELS, MOST_COARSENING);
    float pixel_metres = sward_pixel_metres(eye_distance);
    float pixels = size / max(pixel_metres, sward_view.map_texel_metres);
    vec2 ends = max(dense.xy, sward_view.lod_pixels * (pixels * pixel_metres / sward_field.species[blade.species].height.y));
    // No caster has the finest.
    ends.x = sward_view.is_shadow != 0u ? 1e9 : ends.x;
    ends.y = min(ends.y, ends.x / CHANGES_APART);
    ends *= sign(dense.yz) * step(MOST_SPARED * dense.w, ends);

    vec3 morphed = min((MORPH_FROM - pixels / max(vec3(ends, dense.w), 1e-9)) / (MORPH_FROM - 1.0), 1.0);
    vec3 changed = clamp((morphed - luck * (0.999 - SHARE_AT_ONCE)) / SHARE_AT_ONCE, 0.0, 1.0);
    uvec3 steps = uvec3(changed * float(SWARD_DISSOLVE_STEPS * uint(sward_stage_is_on(SWARD_STAGE_LOD))));
    sward_set_mesh_lod(blade, steps.x + steps.y, steps.z);
    return blade.bucket_lod == SWARD_IMPOSTOR_LOD;
}

#endif
