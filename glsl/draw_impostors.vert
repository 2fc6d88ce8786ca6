#version 460
// A corner of the card of a far mesh.

#include "projection.glsl"
#include "pass_surface.glsl"
#include "records.glsl"

// A painted plant's colours are in its pictures. It is shaded as this grey, since a gust could not brighten white.
const float STAND_IN = 0.25;

void main() {
    SwardBlade blade = sward_unpack_blade(records[pull_index()]);
    float fade = sward_mesh_fades(blade).y;
    SwardCard card = sward_card(blade, pull_place());
    vec3 position = sward_impostor_point(blade, card);
    // A plant that shows only its mesh gets no area.
    project(blade.bucket_lod == SWARD_IMPOSTOR_LOD || fade > 0.0 ? position : blade.root);

    vec4 own_color = vec4(vec3(STAND_IN), sward_field.species[blade.species].has_own_color);
    vec3 on_curve = blade.root + sward_mesh_spine(blade, card.along);
    pass_surface(corner_of(blade, SwardVertex(on_curve, blade.tip, card.along, 0.0, blade.side, card.uv), blade.side, own_color), EYE_INDEX, fade, blade.kept);
    Canopy canopy = canopy_around(blade);
    Level low = level_at(blade, canopy, 0.4, sward_mesh_spine(blade, 0.4), own_color, card.uv);
    Level high = level_at(blade, canopy, 0.9, sward_mesh_spine(blade, 0.9), own_color, card.uv);
    sward_albedo_and_sunlit.rgb /= mix(1.0, STAND_IN, own_color.a);
    sward_normal_and_occlusion.xyz = vec3(card.picture, 2.0 * log2(brightness(high) / brightness(low)));
    sward_travel_back = SWARD_HAS_MOTION ? sward_impostor_point(sward_unpack_blade(records[pull_index() + sward_view.motion_offset]), card) - position : vec3(0.0);
}
