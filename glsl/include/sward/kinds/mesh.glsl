// A species' own mesh, bent along the blade's curve.
#ifndef SWARD_KINDS_MESH_GLSL
#define SWARD_KINDS_MESH_GLSL

#include "../blade.glsl"

// A mesh's axes where its height, from 0 to 1, has reached `along` of the curve.
mat3 sward_mesh_axes(SwardBlade blade, float along) {
    vec3 tangent = sward_unit(sward_curve_velocity(sward_controls(blade.knee, blade.tip, blade.curvature), along));
    vec3 side = sward_unit(blade.side - tangent * dot(blade.side, tangent));
    return mat3(side, tangent, cross(side, tangent) * sward_view.handedness);
}

// `point` is within 1 of the mesh's Y axis, at a height from 0 to 1.
vec3 sward_mesh_point(SwardBlade blade, vec3 point) {
    vec3 on_curve = sward_curve_point(sward_controls(blade.knee, blade.tip, blade.curvature), point.y);
    return blade.root + (on_curve + sward_mesh_axes(blade, point.y) * vec3(point.x, 0.0, point.z) * blade.half_width);
}

// A mesh's texture repeats, but not just past its first tile, where a card's edge would show the opposite one.
vec2 sward_mesh_uv(vec2 uv) {
    return mix(fract(uv), uv, lessThan(abs(uv - 0.5), vec2(0.54)));
}

// `own_color` replaces the species' gradient by its alpha, at any distance.
vec3 sward_mesh_albedo(SwardBlade blade, vec3 gradient, vec4 own_color) {
    vec3 tint = blade.middle_color / sward_field.species[blade.species].middle_color;
    return mix(gradient, own_color.rgb * tint, own_color.a);
}

#endif
