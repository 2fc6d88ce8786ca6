// A stalk that carries a feathery seed head: one ribbon that faces the viewer, and is cut out by its texture.
#ifndef SWARD_KINDS_PLUME_GLSL
#define SWARD_KINDS_PLUME_GLSL

#include "../blade.glsl"

// The point of the curve that is `along` its length. The speed is taken to be the parabola through three of its values.
float sward_curve_t(mat3 controls, float along) {
    vec3 speeds = vec3(length(sward_curve_velocity(controls, 0.0)), length(sward_curve_velocity(controls, 0.5)), length(sward_curve_velocity(controls, 1.0)));
    speeds /= max(dot(speeds, vec3(1.0, 4.0, 1.0) / 6.0), 1e-9);
    vec3 terms = speeds * mat3(1.0, 0.0, 0.0, -3.0, 4.0, -1.0, 2.0, -4.0, 2.0);
    float t = along;
    for (int step = 0; step < 3; ++step) {
        float speed = max(terms.x + t * (terms.y + t * terms.z), 0.2);
        t = clamp(t - (t * (terms.x + t * (terms.y / 2.0 + t * terms.z / 3.0)) - along) / speed, 0.0, 1.0);
    }
    return t;
}

// The node of a strip's `pair` of corners. The two coarser strips, whose places have 3 and 4 bits, have a digit here for each.
uint sward_plume_node(uint pair, int bits) {
    return bits > 4 ? pair : (bits == 4 ? 0xa864320u : 0xa430u) >> 4u * pair & 15u;
}

// Nodes 0 to 3 are the stalk's and 4 to 10 the head's. `corner` is twice the node, plus one for the right edge.
// The record's width is the head's.
SwardVertex sward_plume_vertex(SwardBlade blade, uint corner) {
    uint node = corner >> 1;
    bool is_head = node > 3u;
    // As `lod` rises, the nodes that the next shape lacks slide onto their neighbours.
    vec3 shares = is_head ? vec3(node - 4u, (node - 3u) / 2u * 2u, node / 8u * 6u) / 6.0 : vec3(node, node + uint(node == 1u), node / 2u * 3u) / 3.0;
    float share = mix(mix(shares.x, shares.y, clamp(blade.lod - SWARD_LOD_FIVE, 0.0, 1.0)), shares.z, clamp(0.5 * (blade.lod - SWARD_LOD_THREE), 0.0, 1.0));
    float neck = 1.0 - sward_field.species[blade.species].plume_length;
    float along = is_head ? mix(neck, 1.0, share) : neck * share;
    if (blade.kept < 1.0) {
        along = min(along, blade.kept);
        share = is_head ? max(along - neck, 0.0) / max(1.0 - neck, 1e-6) : along / max(neck, 1e-6);
    }
    float stalk = sward_field.species[blade.species].stalk_share;

    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    float t = sward_curve_t(controls, along / blade.kept);
    vec3 axis = blade.root + sward_curve_point(controls, t);
    SwardVertex vertex;
    vertex.tangent = sward_unit(sward_curve_velocity(controls, t));
    // A caster faces the light. The blade's own side steadies a head that points at the viewer.
    vec3 facing = sward_to_view(axis, sward_to_viewer(axis));
    vertex.side = sward_unit(cross(vertex.tangent, facing) * sward_view.handedness + 0.25 * blade.side);
    vertex.across = (corner & 1u) == 0u ? -1.0 : 1.0;
    // The last mip levels are solid, so a head that is only a few pixels long narrows to keep its area.
    float pixels = (1.0 - neck) * length(blade.tip) / sward_pixel_metres(distance(blade.root, sward_view.viewpoint));
    float head = mix(0.5, 1.0, smoothstep(1.0, 10.0, pixels));
    vertex.position = axis + vertex.side * (vertex.across * blade.half_width * (is_head ? head : min(stalk, 1.0) * (1.0 - 0.5 * share)));
    vertex.along = along;
    // Past the texture's bottom row is the stalk.
    vertex.uv = vec2(0.5 + 0.5 * vertex.across, is_head ? 1.0 - share : 1.5);
    return vertex;
}

bool sward_is_stalk(vec2 uv) {
    return abs(uv.y - 1.5) < 0.01;
}

// The triangles that join the stalk to the head have no area, so what they interpolate is wild. They are cut out.
vec4 sward_plume_texel(vec4 texel, vec2 uv) {
    return sward_is_stalk(uv) ? vec4(1.0) : vec4(texel.rgb, uv.y > 1.01 ? 0.0 : texel.a);
}

// Gives it the side that it has as a whole.
void sward_turn_plume(inout SwardBlade blade, vec3 to_viewer) {
    vec3 facing = sward_to_view(blade.root, to_viewer);
    blade.side = sward_unit(cross(sward_unit(blade.tip), facing) * sward_view.handedness + 1e-3 * blade.side);
}

vec3 sward_plume_albedo(SwardBlade blade, vec3 gradient, vec2 uv) {
    // A head takes its plant's shade, and only a little of its hue.
    vec3 tint = blade.middle_color / sward_field.species[blade.species].middle_color;
    tint = sqrt(mix(vec3(dot(tint, vec3(0.3, 0.6, 0.1))), tint, 0.3));
    return sward_is_stalk(uv) ? gradient : min(sward_field.species[blade.species].plume_color * tint, 1.0);
}

// A head is a cloud of hairs. It has no one facing, and light crosses it with little loss.
const float SWARD_HEAD_MASS = 0.7;
void sward_coat_plume(inout SwardCoat coat, SwardBlade blade, vec2 uv) {
    coat.mass = sward_is_stalk(uv) ? coat.mass : max(coat.mass, SWARD_HEAD_MASS);
    coat.clearance += sward_is_stalk(uv) ? 0.0 : sward_field.species[blade.species].plume_length * length(blade.tip);
}

#endif
