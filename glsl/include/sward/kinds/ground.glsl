// The far ground, where Sward draws it: a sheet a little above the host's ground, on which a fragment finds what lies behind.
#ifndef SWARD_KINDS_GROUND_GLSL
#define SWARD_KINDS_GROUND_GLSL

#include "../ground.glsl"

// `top` is `lift` above ground that faces `normal`. On a terrain `mask` is 1, or less beside a missing tile.
SwardGround sward_sheet(vec3 top, vec3 normal, float lift, vec2 uv, float mask) {
    // At a lower angle than this sine the ray would land too far away to tell.
    const float LOWEST_SINE = 0.03;
    vec3 to_viewer = sward_to_viewer(top);
    float sine = dot(to_viewer, normal);
    bool is_on_mesh = SWARD_SURFACE == SWARD_SURFACE_MESH;
    // A mesh's texture coordinates are known only straight below.
    vec3 position = top - lift * (is_on_mesh ? normal : normal + (to_viewer - normal * sine) / max(sine, LOWEST_SINE));
    vec3 local = (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz;
    mask = (is_on_mesh ? mask : step(0.999, mask) * sward_terrain_mask(local, normal, sward_placement.edges)) * step(-0.15, sine);
    SwardSpot spot;
    if (SWARD_SURFACE == SWARD_SURFACE_MESH) spot = sward_mesh_spot(uv, local);
    else spot = sward_spot(local.xz);
    return sward_ground_at(position, normal, spot, mask, lift);
}

// Where it cannot be blended, it is solid from this cover on, with a guess at the soil in it. Below that it breaks up.
const float SWARD_SOLID_COVER = 0.55;
const vec3 SWARD_SOIL_COLOR = vec3(0.16, 0.115, 0.065);

// Returns the share of the pixels that it takes.
float sward_make_solid(inout SwardGround ground) {
    float taken = min(ground.cover / SWARD_SOLID_COVER, 1.0);
    float soil = 1.0 - max(ground.cover, SWARD_SOLID_COVER);
    ground.grass.albedo = mix(ground.grass.albedo, SWARD_SOIL_COLOR, soil);
    ground.grass.occlusion = mix(ground.grass.occlusion, 1.0, soil);
    ground.grass.sunlit = mix(ground.grass.sunlit, 1.0, soil);
    return taken;
}

#endif
