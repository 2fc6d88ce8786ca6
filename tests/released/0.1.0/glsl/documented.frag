#version 460
// Every member and function that the guide of 0.1.0 names, with its type.

#include <sward/fragment.glsl>
#include <sward/ground.glsl>
#include <sward/light.glsl>

layout(constant_id = 99) const float SCALE = 1.0;
layout(set = 2, binding = 0) uniform sampler2D own_texture;
layout(location = 0) out vec4 color;

// Names without Sward's prefix are the host's.
const float PI = 3.14159, TAU = 2.0 * PI;
float hash(float x) { return fract(TAU * x); }

void main() {
    SwardFragment fragment = sward_fragment();
    SwardSurface given = fragment.surface;
    vec3 position = given.position, normal = given.normal, albedo = given.albedo;
    float occlusion = given.occlusion, translucency = given.translucency, gloss = given.gloss;
    float sunlit = given.sunlit, mass = given.mass, glow = given.glow;
    float alpha = fragment.alpha, clearance = fragment.shadow_clearance;
    vec2 motion = fragment.motion;
    SwardSurface surface = SwardSurface(position, normal, albedo, occlusion, translucency, gloss, sunlit, mass, glow);

    vec3 anchored = sward_anchored(position - sward_view.eye);
    SwardGround terrain = sward_ground(anchored, normal), mesh = sward_mesh_ground(anchored, normal, motion, 1.0);
    float cover = terrain.cover;
    float shadow = sward_sun_shadow(position, normal, clearance) * sward_cloud_shadow(position);
    vec3 lit = sward_light(surface, shadow) + sward_light(mesh.grass, cover) + sward_light(sward_solid(position, normal, albedo), 1.0);
    color = vec4(sward_fog(lit, position) * hash(SCALE), alpha) * texture(own_texture, motion);
}
