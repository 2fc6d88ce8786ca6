// What the passes ask of a kind. Each has a file in kinds/, and only this one tells them apart.
#ifndef SWARD_KINDS_GLSL
#define SWARD_KINDS_GLSL

#include "kinds/billboard.glsl"
#include "kinds/blade.glsl"
#include "kinds/mesh.glsl"
#include "kinds/shell.glsl"

// It lies on the surface's own triangles, and a fragment finds its strands.
const bool SWARD_IS_TURF = SWARD_KIND == SWARD_KIND_SHELL;
// The alpha of its texture cuts it out. As a constant, Debian 12's glslang makes invalid SPIR-V of this.
#define SWARD_IS_CUT_OUT (SWARD_IS_TEXTURED && (SWARD_KIND == SWARD_KIND_BILLBOARD || SWARD_KIND == SWARD_KIND_MESH))
// It has no knee.
const bool SWARD_IS_STRAIGHT = SWARD_KIND == SWARD_KIND_BILLBOARD;
// It reaches as far from its axis in every direction, and not only along `side`.
const bool SWARD_IS_ROUND = SWARD_KIND == SWARD_KIND_MESH;
// Its two edges are alike, so turning it to a view may swap them.
const bool SWARD_IS_SYMMETRIC = SWARD_KIND == SWARD_KIND_BLADE;

// Where in its range a width lies, from a random share, and the plant's tallness before and after crowding.
float sward_kind_width_share(float random, float tallness, float grown) {
    return SWARD_KIND == SWARD_KIND_MESH ? grown : mix(random, tallness, 0.3);
}

// The share of its width that a plant has at `stature` times its height.
float sward_kind_width_at(float stature) {
    return SWARD_KIND == SWARD_KIND_BLADE ? min(4.0 * stature, 1.0) : stature;
}

// Turns a posed plant to its view, and returns what is left of `width`.
float sward_kind_turn(inout SwardBlade blade, float width, float least_width, float fade, vec3 to_viewer) {
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) sward_turn_billboard(blade, fade, to_viewer);
    return SWARD_KIND == SWARD_KIND_BLADE ? sward_turn_blade(blade, width, least_width, to_viewer) : width;
}

// A corner of a kind that is drawn as strips.
SwardVertex sward_kind_vertex(SwardBlade blade, uint corner) {
    return SWARD_KIND == SWARD_KIND_BILLBOARD ? sward_billboard_vertex(blade, corner) : sward_blade_vertex(blade, corner);
}

vec3 sward_kind_albedo(SwardBlade blade, vec3 gradient, vec4 own_color, float mass) {
    return SWARD_KIND == SWARD_KIND_MESH ? sward_mesh_albedo(blade, gradient, own_color, mass) : gradient;
}

void sward_kind_coat(inout SwardCoat coat, SwardBlade blade) {
    if (SWARD_KIND == SWARD_KIND_BILLBOARD) sward_coat_billboard(coat, blade);
}

// Adds to a fragment's surface what is too fine for vertices.
void sward_kind_detail(inout SwardSurface surface, vec2 uv, vec3 texel) {
    if (SWARD_KIND == SWARD_KIND_BLADE) surface.albedo *= sward_midrib(uv, surface.mass);
    surface.albedo *= SWARD_KIND == SWARD_KIND_MESH ? sward_mesh_texel(texel, surface.mass) : texel;
}

#endif
