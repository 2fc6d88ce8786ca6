// A curved, tapering blade.
#ifndef SWARD_KINDS_BLADE_GLSL
#define SWARD_KINDS_BLADE_GLSL

#include "../blade.glsl"

// An edge-on blade still shows this share of its width.
const float SWARD_EDGE_ON_WIDTH = 0.45;

// Where on the curve one of the six nodes lies. As `lod` rises, the nodes that the next shape lacks slide
// onto their neighbours, so that by the time a blade changes bucket the two shapes are the same.
float sward_node_t(uint node, float lod) {
    // Five bits a node, in 31sts, with the root in the lowest.
    const uint FIVE_SEGMENTS = 8u << 5 | 15u << 10 | 21u << 15 | 26u << 20 | 31u << 25;
    const uint THREE_SEGMENTS = 14u << 5 | 14u << 10 | 24u << 15 | 24u << 20 | 31u << 25;
    float fine = sward_unpack_unorm(FIVE_SEGMENTS, 5u * node, 31u);
    float medium = sward_unpack_unorm(THREE_SEGMENTS, 5u * node, 31u);
    return mix(mix(fine, medium, min(lod, 1.0)), node < 3u ? 0.0 : 1.0, max(lod - 1.0, 0.0));
}

// `corner` is twice the node, plus one for the right edge.
SwardVertex sward_blade_vertex(SwardBlade blade, uint corner) {
    float t = sward_node_t(corner >> 1, blade.lod);
    float coarse = max(blade.lod - 1.0, 0.0);
    float cubed = t * t * t;
    float outline = mix(1.0 - cubed * cubed, 1.0 - t, sward_field.species[blade.species].taper);
    // A blade is narrower where it leaves the sheath.
    outline *= mix(min(0.7 + 1.2 * t, 1.0), SWARD_TRIANGLE_WIDENING, coarse);

    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    float edge = (corner & 1u) == 0u ? -1.0 : 1.0;
    SwardVertex vertex;
    vertex.position = blade.root + (sward_curve_point(controls, t) + blade.side * (edge * outline * blade.half_width));
    vertex.tangent = sward_unit(sward_curve_velocity(controls, t));
    vertex.along = t;
    vertex.across = edge * min(8.0 * (1.0 - t), 1.0);
    return vertex;
}

// Turns a blade that is nearly edge-on toward the viewer. The result is shorter than 1 by as much as
// the blade has been turned, and is continuous but for its sign, which a blade's symmetry hides.
vec3 sward_thickened(vec3 side, vec3 chord, vec3 to_viewer, float least_width) {
    vec3 on_screen = cross(chord, to_viewer) * sward_view.handedness;
    bool is_end_on = dot(on_screen, on_screen) < 1e-8;
    on_screen = sward_unit(on_screen);
    vec3 in_depth = cross(on_screen, chord);
    float shown = dot(side, on_screen);
    float hidden = dot(side, in_depth);
    vec3 turned = on_screen * sqrt(shown * shown + least_width * least_width * hidden * hidden) + in_depth * (shown * hidden);
    return is_end_on ? side : turned;
}

// Returns the width that is left of `width`. The blade shows at least `least_width` if it has that much.
float sward_turn_blade(inout SwardBlade blade, float width, float least_width, vec3 to_viewer) {
    float least_share = clamp(least_width / max(width, 1e-9), SWARD_EDGE_ON_WIDTH, 1.0);
    vec3 side = sward_thickened(blade.side, sward_unit(blade.tip), to_viewer, least_share);
    side = mix(side, blade.side, bvec3(sward_view.is_shadow != 0u));
    blade.side = sward_unit(side);
    return width * min(length(side), 1.0);
}

// The midrib is thicker than the rest of the leaf, and lets less light through.
float sward_midrib(vec2 uv, float mass) {
    return 1.0 - 0.14 * clamp(1.0 - 9.0 * abs(uv.x - 0.5), 0.0, 1.0) * (1.0 - mass);
}

#endif
