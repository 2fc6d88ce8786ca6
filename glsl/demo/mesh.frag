#version 460
// Rock, weathered wood, leaves and balls.

#include "host.glsl"
#include "mesh.glsl"

layout(location = 0) in vec3 from_eye;
layout(location = 1) centroid in vec3 normal;
layout(location = 2) in vec3 pattern;
layout(location = 3) flat in uint material;

layout(location = 0) out vec4 color;

const uint ROCK = 0u;
const uint LEAF = 2u;
const uint BALL = 3u;
const uint STEEL = 5u;

void main() {
    mat3 axes = sward_field_axes();
    vec3 position = sward_anchored(axes * from_eye);
    vec3 smooth_normal = sward_field_normal(normal);
    float sharp = 1.0 - smoothstep(0.015, 0.08, length(fwidth(from_eye)));

    float broad = value_noise(pattern * 1.1);
    float medium = value_noise(pattern * vec3(3.7, 6.3, 3.7) + broad * 2.0);
    float fine = mix(0.5, value_noise(pattern * 19.0), sharp);
    vec3 bumps = vec3(medium, value_noise(pattern * 5.1 + 31.0), value_noise(pattern * 8.3 + 57.0)) - 0.5;
    vec3 bumped = sward_unit(smooth_normal + bumps * (material == ROCK ? 0.55 : 0.3) + (fine - 0.5) * 0.35);

    vec3 albedo = mix(vec3(0.09, 0.055, 0.03), vec3(0.34, 0.25, 0.16), 0.75 * broad + 0.25 * medium);
    if (material == ROCK) {
        albedo = mix(vec3(0.1, 0.09, 0.075), vec3(0.32, 0.28, 0.22), 0.45 * broad + 0.35 * medium + 0.2 * fine);
        float lichen = smoothstep(0.62, 0.7, 0.55 * bumps.y + 0.45 * fine + 0.3 * broad + 0.15);
        albedo = mix(albedo, vec3(0.4, 0.4, 0.3), 0.35 * lichen);
        float moss = smoothstep(0.95, 1.2, 0.55 * bumped.y + 0.8 * (1.0 - broad) + 0.25 * fine);
        albedo = mix(albedo, vec3(0.085, 0.115, 0.03), 0.85 * moss);
    }
    SwardSurface surface = sward_solid(position, bumped, albedo);
    if (material == LEAF) {
        // With MSAA, `pattern` can be extrapolated far beyond a leaf that is seen on edge.
        surface = sward_solid(position, smooth_normal, mix(vec3(0.03, 0.07, 0.018), vec3(0.09, 0.135, 0.025), clamp(pattern.x, 0.0, 1.0)));
        surface.occlusion = clamp(pattern.y * pattern.y, 0.0, 1.0);
        surface.translucency = 0.35;
    }
    if (material == BALL) {
        float band = smoothstep(0.28, 0.3, abs(pattern.y));
        surface = sward_solid(position, smooth_normal, mix(vec3(0.8, 0.76, 0.68), vec3(0.62, 0.07, 0.035), band));
        surface.gloss = 1.0;
    }
    if (material == STEEL) {
        surface = sward_solid(position, smooth_normal, vec3(0.3, 0.34, 0.4) * mix(0.6, 2.0, smoothstep(0.5, 0.9, pattern.y)));
        surface.gloss = 1.0;
    }
    if (material != BALL && material != STEEL) surface.albedo = sward_weathered(surface.albedo, surface.normal);
    surface.sunlit = sward_cloud_shadow(position);
    color = vec4(sward_fog(sward_light(surface, sward_sun_shadow(position, smooth_normal, 0.02)), position), 1.0);
    // A ball moves and has no motion vectors, so it is marked for taa.glsl.
    color.a += float(material == BALL);
}
