// The baseline's blade: one instance each, with the wind worked out for every vertex.

#include "shading.glsl"
#include "stored.glsl"

layout(set = 2, binding = 1, std430) readonly restrict buffer Lists {
    uint lists[];
};

SwardBlade instance_blade() {
    uint entry = lists[list_start(part.list) + uint(gl_InstanceIndex)];
    Stored blade = stored[entry & ((1u << CASCADE_SHIFT) - 1u)];
    vec2 size = unpackHalf2x16(blade.size);
    vec4 pose = unpackUnorm4x8(blade.pose);
    vec4 look = unpackUnorm4x8(blade.look);
    vec4 ground = unpackSnorm4x8(blade.ground);

    Site site;
    site.root = anchored_root(blade);
    site.east = sward_view.east;
    site.up = sward_view.up;
    site.south = sward_view.south;
    site.ground_normal = ground.xyz;
    site.crowding = 1.0;
    site.around = sward_mix_of(SwardSums(sward_field.body_sums, sward_field.top_sums));
    float eye_distance = distance(site.root, sward_view.eye);
    float angle = (pose.x - 0.5) * TAU;
    Sprout sprout = Sprout(size.x, width_at(size.y, eye_distance), vec2(cos(angle), sin(angle)), pose.y, pose.z, ground.w,
                           2.0 * pose.w, 0.0, size.x / site.around.height, look.rgb * look.rgb, look.a, 1.0, 0.0, blade.flutter_seed);

    SwardBlade grown = posed(sprout, site, site, 0u, 1.0, sward_view.wind, 0.0);
    if (sward_view.is_shadow != 0u) grown.half_width *= sward_mapped_share(eye_distance) * (part.list == 0u ? part.caster_width : 1.0);
    grown.lod = part.list == 0u ? SWARD_LOD_TRIANGLE : part.list == 1u ? SWARD_LOD_THREE : SWARD_LOD_FIVE;
    grown.bucket_lod = 0u;
    // It evens out what falls between samples, as Sward does.
    grown.mass = 1.0 - pow(min(sprout.width / (SWARD_EVENING_FLOOR * sward_pixel_metres(eye_distance)), 1.0), SWARD_EVENING_POWER);
    grown.middle_color *= 1.0 + SWARD_MASS_GAIN * grown.mass;
    if (part.list != WIDE) grown.mark = entry >> CASCADE_SHIFT;
    return grown;
}
