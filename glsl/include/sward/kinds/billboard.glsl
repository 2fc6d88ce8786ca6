// A quad that faces the camera.
#ifndef SWARD_KINDS_BILLBOARD_GLSL
#define SWARD_KINDS_BILLBOARD_GLSL

#include "../blade.glsl"

// A billboard's corners are a blade's lowest two and a pair at the tip.
SwardVertex sward_billboard_vertex(SwardBlade blade, uint corner) {
    SwardVertex vertex;
    vertex.along = corner < 2u ? 0.0 : 1.0;
    vertex.across = (corner & 1u) == 0u ? -1.0 : 1.0;
    vertex.tangent = sward_unit(blade.tip);
    vec3 aside = blade.side * (vertex.across * blade.half_width);
    bool stands = sward_habits[blade.species].lift + sward_habits[blade.species].turn == 0.0;
    vertex.position = blade.root + (blade.tip * vertex.along + aside + sward_onto_ground(blade, vertex.tangent, aside) * float(stands));
    vertex.side = blade.side;
    vertex.uv = vec2(0.5 + 0.5 * vertex.across, 1.0 - vertex.along * blade.kept);
    return vertex;
}

// `fade` is the share of its size that thinning leaves.
void sward_turn_billboard(inout SwardBlade blade, float fade, vec3 to_viewer) {
    // A caster faces the light, so its shadow holds still as the camera moves.
    vec3 facing = sward_to_view(blade.root, to_viewer);
    vec3 axis = sward_unit(blade.tip);
    blade.side = sward_unit(cross(axis, facing) + 1e-3 * blade.side);
    float turn = sward_habits[blade.species].turn;
    blade.tip = sward_unit(mix(axis, cross(facing, blade.side), turn)) * (length(blade.tip) * mix(1.0, fade, turn));
    blade.knee = 0.5 * blade.tip;
    blade.side *= sward_view.handedness;
}

// A billboard has no true facing, so it is lit as a mass at any distance. Its caster faces the light, and so
// cuts through it.
void sward_coat_billboard(inout SwardCoat coat, SwardBlade blade) {
    coat.mass = 1.0;
    coat.sunlit *= sward_habits[blade.species].diffuse;
    coat.occlusion *= sward_habits[blade.species].ambient;
    coat.clearance += blade.half_width + length(blade.tip) * sward_habits[blade.species].turn;
}

#endif
