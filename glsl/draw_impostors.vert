#version 460
// A corner of the card of a far mesh.

#include "projection.glsl"
#include "pass_surface.glsl"
#include "records.glsl"

void main() {
    SwardBlade blade = sward_unpack_blade(records[pull_index()]);
    float fade = sward_mesh_fades(blade).y;
    SwardCard card = sward_card(blade, pull_place());
    vec3 position = sward_impostor_point(blade, card.across, card.height, card.ahead);
    vec3 back = sward_to_view(blade.root, vec3(0.0)) * (card.metres * sward_view.nudges[15].z);
    // A plant that shows only its mesh gets no area.
    project(blade.bucket_lod == SWARD_IMPOSTOR_LOD || fade > 0.0 ? position - back : blade.root);

    vec4 own_color = vec4(vec3(1.0), sward_field.species[blade.species].has_own_color);
    Corner top = corner_of(blade, SwardVertex(blade.root + blade.tip, blade.tip, 1.0, 0.0, card.right, card.uv), card.right, own_color);
    pass_surface(top, EYE_INDEX, fade, blade.kept);
    Canopy canopy = canopy_around(blade);
    vec3 to_middle = sward_curve_point(sward_controls(blade.knee, blade.tip, blade.curvature), SWARD_IMPOSTOR_MIDDLE);
    SwardLevel middle = level_at(blade, canopy, SWARD_IMPOSTOR_MIDDLE, to_middle, own_color, card.uv);
    SwardLevel root = level_at(blade, canopy, 0.0, vec3(0.0), own_color, card.uv);
    float peak = max(sward_longest_part(max(max(top.level.albedo, middle.albedo), root.albedo)), 1e-6);
    top.level.albedo /= peak;
    middle.albedo /= peak;
    root.albedo /= peak;
    sward_packed_levels = uvec3(sward_pack_level(root, 0.0), sward_pack_level(middle, 0.0), sward_pack_level(top.level, 0.0));
    sward_normal_and_occlusion = vec4(card.right, peak);
    sward_albedo_and_sunlit = vec4(card.picture, card.depth, card.metres);
    sward_travel_back = SWARD_HAS_MOTION ? sward_impostor_point(sward_unpack_blade(records[pull_index() + sward_view.motion_offset]), card.across, card.height, card.ahead) - position : vec3(0.0);
}
