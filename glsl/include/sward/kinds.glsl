// What the passes ask of a kind. Each has a file in kinds/, and only this one tells them apart.
#ifndef SWARD_KINDS_GLSL
#define SWARD_KINDS_GLSL

#include "kinds/billboard.glsl"
#include "kinds/blade.glsl"
#include "kinds/ground.glsl"
#include "kinds/impostor.glsl"
#include "kinds/mesh.glsl"
#include "kinds/plume.glsl"
#include "kinds/shell.glsl"

// These are macros, because Debian 12's glslang makes invalid SPIR-V of a constant that has || in it.
// It lies on the surface's own triangles, and a fragment finds its strands.
#define SWARD_IS_TURF (SWARD_KIND == SWARD_KIND_SHELL)
// The alpha of its texture cuts it out.
#define SWARD_IS_CUT_OUT (SWARD_IS_TEXTURED && SWARD_KIND != SWARD_KIND_BLADE && !SWARD_IS_TURF)
// It is the far ground, and no plant.
#define SWARD_IS_GROUND (SWARD_KIND == SWARD_KIND_GROUND)
// It has no knee.
#define SWARD_IS_STRAIGHT (SWARD_KIND == SWARD_KIND_BILLBOARD)
// It reaches as far from its axis in every direction, and not only along `side`.
#define SWARD_IS_ROUND (SWARD_KIND != SWARD_KIND_BLADE)
// A cut hides its top, where any other kind is made shorter.
#define SWARD_IS_CLIPPED (SWARD_KIND == SWARD_KIND_MESH)
// It may show its own colours, and not its species'.
#define SWARD_MAY_BE_PAINTED (SWARD_KIND == SWARD_KIND_MESH || SWARD_KIND == SWARD_KIND_BILLBOARD)
// Each plant takes the coarser of its bucket's two shapes if its own curve allows.
#define SWARD_PICKS_SHAPE (SWARD_KIND == SWARD_KIND_BLADE)

// Where in its range a width lies, from a random share, and the plant's tallness before and after crowding.
float sward_kind_width_share(uint species, float random, float tallness, float grown) {
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) return mix(mix(random, tallness, 0.3), grown, sward_habits[species].keeps_proportions);
    return SWARD_KIND == SWARD_KIND_MESH ? grown : mix(random, tallness, 0.3);
}

// The share of its width that a plant has at `stature` times its height.
float sward_kind_width_at(float stature) {
    return SWARD_KIND == SWARD_KIND_BLADE ? min(4.0 * stature, 1.0) : stature;
}

// Turns a posed plant to its view. `fade` is the share of its width that thinning leaves.
void sward_kind_turn(inout SwardBlade blade, float fade, vec3 to_viewer) {
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) sward_turn_billboard(blade, fade, to_viewer);
    if (SWARD_KIND == SWARD_KIND_PLUME) sward_turn_plume(blade, to_viewer);
}

// Which corner stands at a place in a strip whose places take so many bits.
uint sward_kind_corner(uint place, int bits) {
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) return place;
    return 2u * (SWARD_KIND == SWARD_KIND_PLUME ? sward_plume_node(place >> 1, bits) : sward_blade_node(place >> 1, bits)) + (place & 1u);
}

// A corner of a kind that is drawn as strips.
SwardVertex sward_kind_vertex(SwardBlade blade, uint corner) {
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) return sward_billboard_vertex(blade, corner);
    if (SWARD_KIND == SWARD_KIND_PLUME) return sward_plume_vertex(blade, corner);
    return sward_blade_vertex(blade, corner);
}

vec3 sward_kind_albedo(SwardBlade blade, vec3 gradient, vec4 own_color, vec2 uv) {
    if (SWARD_KIND == SWARD_KIND_MESH) return sward_mesh_albedo(blade, gradient, own_color);
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) return sward_mesh_albedo(blade, gradient, vec4(vec3(1.0), sward_field.species[blade.species].has_own_color));
    if (SWARD_KIND == SWARD_KIND_PLUME) return sward_plume_albedo(blade, gradient, uv);
    return gradient;
}

void sward_kind_coat(inout SwardCoat coat, SwardBlade blade, vec2 uv) {
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) sward_coat_billboard(coat, blade);
    if (SWARD_KIND == SWARD_KIND_PLUME) sward_coat_plume(coat, blade, uv);
}

// Whether this part of it has no facing of its own.
bool sward_kind_is_even(vec2 uv) {
    return SWARD_KIND == SWARD_KIND_PLUME ? !sward_is_stalk(uv) : SWARD_KIND == SWARD_KIND_BILLBOARD;
}

// Where its texture has `uv`, in the cell of an atlas that `variant` picks. A pixel spans `footprint` of a cell, and
// keeps half of that from its edges, so that no neighbour shows.
vec2 sward_kind_uv(uint species, uint variant, vec2 uv, vec2 footprint) {
    vec2 cells = sward_habits[species].atlas;
    if (SWARD_KIND == SWARD_KIND_MESH) uv = sward_mesh_uv(uv);
    float row = floor((float(variant) + 0.5) / cells.x);
    vec2 inset = min(0.75 * footprint, 0.5);
    return cells == vec2(1.0) ? uv : (vec2(float(variant) - row * cells.x, row) + clamp(uv, inset, 1.0 - inset)) / cells;
}

// The texel at this part of it, where its texture does not cover all of it.
vec4 sward_kind_texel(vec4 texel, vec2 uv) {
    return SWARD_KIND == SWARD_KIND_PLUME ? sward_plume_texel(texel, uv) : texel;
}

// How far up the plant a fragment is, from 0 to 1. Where the texture does not tell, the light from the sky does.
float sward_kind_along(vec2 uv, float occlusion) {
    return SWARD_KIND == SWARD_KIND_MESH || SWARD_KIND == SWARD_KIND_PLUME ? occlusion : clamp(1.0 - uv.y, 0.0, 1.0);
}

// Adds to a fragment's surface what is too fine for vertices.
// `pixel` is the share of the half width that a pixel spans: at the plant's widest, and here.
void sward_kind_detail(inout SwardSurface surface, vec2 uv, vec2 pixel, vec3 side, uint species, uint mark) {
    if (SWARD_KIND == SWARD_KIND_BLADE) sward_detail_blade(surface, uv, pixel, side, species, mark);
}

#endif
