// Lights a corner of a narrow blade, for draw_narrow.frag. A GPU shades at least four lanes for each pixel that such
// a sliver touches, so its few corners are far cheaper to light than its fragments.

#include "shading.glsl"

#define LIT_VARYING out
#include "lit_varyings.glsl"

void pass_lit(Corner corner, SwardSurface surface, SwardResponse response, uint eye) {
    SwardDaylight light = sward_daylight_parts(surface, response);
    vec3 local = sward_local_light(surface, ~sward_view.small_lights);
    if (SWARD_HAS_LIGHTS) light.rest += local;
    if (SWARD_HAS_LIGHTS) {
        packed_finish = packUnorm4x8(vec4(sqrt(surface.albedo), 0.0)) & ~(1u << 16) | eye << 16
            | sward_pack_unorm(surface.translucency, 15u) << 24 | sward_pack_unorm(surface.occlusion, 15u) << 28;
    }
    float clear = sward_fog_clear(corner.position);
    vec3 rest = mix(sward_fog_color(-sward_to_viewer(corner.position)), light.rest, clear);
    vec3 all = rest + light.direct * clear;
    root_of_lit = sqrt(all);
    root_of_shadowed = corner.mark < SWARD_MAX_CASCADES ? sqrt(rest) : root_of_lit;
    // A lower corner may be nearer a light.
    if (SWARD_HAS_LIGHTS) all += 3.0 * local;
    root_of_ceiling = sqrt(max(max(all.r, all.g), all.b) + max(max(surface.albedo.r, surface.albedo.g), surface.albedo.b) * sward_view.lighting.glare);

    if (!SWARD_RECEIVES_SHADOWS) return;
    uint cascade = corner.mark % SWARD_MAX_CASCADES;
    vec3 toward_sun = sward_view.lighting.to_sun * (corner.clearance + 1.5 * sward_view.shadows.maps[cascade].texel_metres);
    vec3 map = sward_in_map(cascade, corner.position + toward_sun).xyz;
    in_shadow_map = vec4(map.xy, cascade, map.z);
}
