#version 460
// A corner of the card of a far mesh.

#include "projection.glsl"
#include "pass_surface.glsl"
#include "records.glsl"

// A caster's card stands so far toward the light, in the cylinder: through the middle it would shade too little of its own plant.
const float CASTER_AHEAD = 0.15;

void main() {
    SwardBlade blade = sward_unpack_blade(records[pull_index()]);
    float fade = sward_mesh_fades(blade).y;
    SwardCard card = sward_card(blade, pull_place());
    vec3 position = sward_impostor_point(blade, card);
    // A plant that shows only its mesh gets no area.
    project(blade.bucket_lod == SWARD_IMPOSTOR_LOD || fade > 0.0 ? position + sward_to_view(blade.root, vec3(0.0)) * (CASTER_AHEAD * card.metres) : blade.root);

    vec4 own_color = vec4(vec3(1.0), sward_field.species[blade.species].has_own_color);
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    vec3 on_curve = blade.root + sward_curve_point(controls, card.along);
    pass_surface(corner_of(blade, SwardVertex(on_curve, blade.tip, card.along, 0.0, blade.side, card.uv), blade.side, own_color), EYE_INDEX, fade, blade.kept);
    Canopy canopy = canopy_around(blade);
    Level low = level_at(blade, canopy, 0.4, sward_curve_point(controls, 0.4), own_color, card.uv);
    Level high = level_at(blade, canopy, 0.9, sward_curve_point(controls, 0.9), own_color, card.uv);
    sward_normal_and_occlusion.xyz = vec3(card.picture, 2.0 * log2(brightness(high) / brightness(low)));
    sward_travel_back = SWARD_HAS_MOTION ? sward_impostor_point(sward_unpack_blade(records[pull_index() + sward_view.motion_offset]), card) - position : vec3(0.0);
}
