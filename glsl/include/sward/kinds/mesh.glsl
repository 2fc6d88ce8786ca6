// A species' own mesh, bent along the blade's curve.
#ifndef SWARD_KINDS_MESH_GLSL
#define SWARD_KINDS_MESH_GLSL

#include "../blade.glsl"
#include "../canopy.glsl"

// A mesh that has kept more of itself than this is not cut.
const float SWARD_WHOLE = 0.99;

// The curve slows toward its tip, and would squash a mesh there. This is the t by which it has run `along` of its length, to a hundredth or two.
float sward_mesh_t(SwardBlade blade, float along) {
    float halfway = sward_curve_point(sward_controls(vec3(sward_knee_share(blade.curvature)), vec3(1.0), blade.curvature), 0.5).x;
    return 1.0 - pow(max(1.0 - along, 1e-9), -1.0 / log2(1.0 - halfway));
}

// From its root to its axis, at a height from 0 to 1.
vec3 sward_mesh_spine(SwardBlade blade, float along) {
    return sward_curve_point(sward_controls(blade.knee, blade.tip, blade.curvature), sward_mesh_t(blade, along));
}

// Its axes there.
mat3 sward_mesh_axes(SwardBlade blade, float along) {
    vec3 tangent = sward_unit(sward_curve_velocity(sward_controls(blade.knee, blade.tip, blade.curvature), sward_mesh_t(blade, along)));
    vec3 side = sward_unit(blade.side - tangent * dot(blade.side, tangent));
    return mat3(side, tangent, cross(side, tangent) * sward_view.handedness);
}

// `point` is within 1 of the mesh's Y axis, at a height from 0 to 1.
vec3 sward_mesh_point(SwardBlade blade, vec3 point) {
    vec3 on_curve = sward_mesh_spine(blade, point.y);
    mat3 axes = sward_mesh_axes(blade, point.y);
    vec3 aside = axes * vec3(point.x, 0.0, point.z) * blade.half_width;
    return blade.root + (on_curve + aside + sward_onto_ground(blade, axes[1], aside) * (1.0 - point.y));
}

// A plant's `bucket_lod` is that of its mesh, or this.
const uint SWARD_IMPOSTOR_LOD = 3u;
const uint SWARD_DISSOLVE_STEPS = 16u;

// The steps that it has taken through its meshes, and toward its impostor. Its `lod` keeps those of a change that is under way.
void sward_set_mesh_lod(inout SwardBlade blade, uint by_meshes, uint to_impostor) {
    bool is_impostor = to_impostor == SWARD_DISSOLVE_STEPS;
    uint step = is_impostor ? 0u : to_impostor > 0u ? SWARD_DISSOLVE_STEPS - 1u + to_impostor : by_meshes % SWARD_DISSOLVE_STEPS;
    blade.bucket_lod = is_impostor ? SWARD_IMPOSTOR_LOD : by_meshes / SWARD_DISSOLVE_STEPS;
    blade.lod = SWARD_LOD_FIVE + float(step) / 10.0;
}

// How far its mesh has dissolved into the next, and into its impostor. One of the two is 0.
vec2 sward_mesh_fades(SwardBlade blade) {
    float steps = round(10.0 * (blade.lod - SWARD_LOD_FIVE));
    float all = float(SWARD_DISSOLVE_STEPS);
    return (steps < all ? vec2(steps, 0.0) : vec2(0.0, steps + 1.0 - all)) / all;
}

// Whether a pixel shows the incoming mesh, if `fade` is positive, or else the outgoing one. Each pixel shows one of the two.
bool sward_mesh_shows(float fade, vec2 pixel) {
    float threshold = 0.01 + 0.98 * fract(dot(floor(pixel), vec2(0.7548777, 0.5698403)));
    return (threshold < abs(fade)) == (fade > 0.0);
}

// A mesh's texture repeats, but not just past its first tile, where a card's edge would show the opposite one.
vec2 sward_mesh_uv(vec2 uv) {
    return mix(fract(uv), uv, lessThan(abs(uv - 0.5), vec2(0.54)));
}

// A normal, bent by a texel of a normal map. `steps` are those of the position from one pixel to the next, and `uv_steps` those of the UVs.
vec3 sward_bumped(vec3 normal, vec3 texel, mat2x3 steps, mat2 uv_steps) {
    vec3 right = steps * vec2(uv_steps[1].y, -uv_steps[0].y);
    vec3 up = steps * vec2(uv_steps[1].x, -uv_steps[0].x);
    vec3 bend = (2.0 * texel - 1.0) * vec3(vec2(sign(determinant(uv_steps))), 1.0);
    return sward_unit(sward_unit(1e6 * right) * bend.x + sward_unit(1e6 * up) * bend.y + normal * max(bend.z, 0.1));
}

// `own_color` replaces the species' gradient by its alpha, at any distance.
vec3 sward_mesh_albedo(SwardBlade blade, vec3 gradient, vec4 own_color) {
    return mix(gradient, sward_greyed(blade.species, own_color.rgb, blade.dryness) * sward_paint_tint(blade.species, blade.middle_color, blade.dryness), own_color.a);
}

#endif
