// The built-in lighting: sun, shadows, sky and ground ambient, and fog. All colours are linear.
#ifndef SWARD_LIGHT_GLSL
#define SWARD_LIGHT_GLSL

#include "view.glsl"

// A point on a blade, on far grass, or on anything else that is to be lit alike.
struct SwardSurface {
    vec3 position;       // anchor space
    vec3 normal;         // unit, on the viewer's side
    vec3 albedo;
    float occlusion;     // 1 is open to the sky
    float translucency;
    float gloss;
    float sunlit;        // what the grass above lets through, where no shadow map has that grass
    float mass;          // 0 is one leaf; 1 is many leaves in a pixel, and `normal` is the ground's
    float glow;          // light of its own, as a multiple of `albedo`
};

SwardSurface sward_solid(vec3 position, vec3 normal, vec3 albedo) {
    return SwardSurface(position, normal, albedo, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0);
}

// How much of the sun reaches `position`, by the host's cascades. The lookup moves along `normal` by a
// texel, and toward the sun by `clearance` metres.
float sward_sun_shadow(vec3 position, vec3 normal, float clearance) {
    // Two cascades are mixed at a border by choosing between them per point, in a fixed fine pattern.
    float dither = fract(dot(fract(position), vec3(311.0, 197.0, 523.0)));
    uint count = sward_view.shadows.cascades;
    uint cascade = 0u;
    float margin = 0.0;
    for (; cascade < count; ++cascade) {
        vec3 map = (sward_view.shadows.map_from_anchor[cascade] * vec4(position, 1.0)).xyz;
        vec3 inside = 0.5 - abs(map - 0.5);
        margin = inside.z > 0.0 ? min(inside.x, inside.y) : 0.0;
        if (margin > 0.01 + (cascade + 1u < count ? 0.03 * dither : 0.0)) break;
    }
    if (cascade == count) return 1.0;

    float texel_metres = sward_view.shadows.texel_metres[cascade];
    position += normal * (1.5 * texel_metres) + sward_view.lighting.to_sun * (clearance + 1.5 * texel_metres);
    vec3 map = (sward_view.shadows.map_from_anchor[cascade] * vec4(position, 1.0)).xyz;
    // Four bilinear comparisons half a texel apart make a 3x3 tent.
    float lit = 0.0;
    for (int tap = 0; tap < 4; ++tap) {
        vec2 uv = map.xy + (vec2(tap & 1, tap >> 1) - 0.5) * sward_view.shadows.texel;
        lit += 0.25 * textureGrad(sward_shadow_map, vec4(uv, cascade, map.z), vec2(0.0), vec2(0.0));
    }
    return cascade + 1u < count ? lit : mix(1.0, lit, smoothstep(0.01, 0.08, margin));
}

// How much of the sun the drifting clouds let through.
float sward_cloud_shadow(vec3 position) {
    vec2 uv = sward_view.lighting.cloud_origin + sward_level(position) * sward_view.lighting.cloud_scale;
    float cloud = sward_blotches(uv).y;
    return 1.0 - sward_view.lighting.cloud_shadows * smoothstep(0.05, 0.4, cloud);
}

// The colour of infinitely deep fog, seen along `direction`.
vec3 sward_fog_color(vec3 direction) {
    float toward_sun = max(dot(direction, sward_view.lighting.to_sun), 0.0);
    float squared = toward_sun * toward_sun;
    float fourth = squared * squared;
    float glow = 0.35 * squared + 0.65 * fourth * fourth * fourth;
    return sward_view.lighting.fog_color + sward_view.lighting.sun_color * (sward_view.lighting.fog_glow * glow);
}

// The share of the light from `position` that the fog lets through.
float sward_fog_clear(vec3 position) {
    return exp(-sward_view.lighting.fog_density * distance(position, sward_view.eye));
}

vec3 sward_fog(vec3 color, vec3 position) {
    return mix(sward_fog_color(-sward_to_viewer(position)), color, sward_fog_clear(position));
}

// How the normals of a mass are spread: negative is drawn out along the ground's normal.
const float SWARD_MASS_UPRIGHT = -0.48;
// The share of the sun that the fronts and the backs of its leaves show, and what wraps round and glints.
const float SWARD_MASS_FRONT = 0.52;
const float SWARD_MASS_BACK = 0.48;
const float SWARD_MASS_WRAP = 0.29;
const float SWARD_MASS_GLINT = 0.04;
// How far its seen leaves face the sky: at a grazing angle, and from above.
const float SWARD_MASS_SKY = 0.29;
const float SWARD_MASS_SKY_OVERHEAD = 0.62;

// The mean cosine of the sun on the fronts and on the backs of the leaves that one sees, if their normals are
// spread as a Gaussian that is flattened along the ground's normal. It follows from how closely a leaf's facing
// the sun goes with its facing the viewer. The arguments are cosines.
vec2 sward_mass_sides(float sun_height, float viewer_height, float sun_behind_viewer) {
    vec2 spreads = sqrt(1.0 - SWARD_MASS_UPRIGHT * min(vec2(sun_height * sun_height, viewer_height * viewer_height), 1.0));
    float together = clamp((sun_behind_viewer - SWARD_MASS_UPRIGHT * sun_height * viewer_height) / (spreads.x * spreads.y), -1.0, 1.0);
    float even = 0.318 + 0.182 * together * together;
    return spreads.x * vec2(SWARD_MASS_FRONT, SWARD_MASS_BACK) * (even + vec2(0.5, -0.5) * together);
}

// What a surface's facing and finish make of the light, whatever its colour.
struct SwardResponse {
    float front;      // the shares of the sun that it scatters, lets through and mirrors
    float through;
    float sheen;
    float skyward;
    float sky_sheen;
};

// How far the seen leaves of a mass face the sky, when the viewer looks down at an angle with this sine.
float sward_mass_skyward(float sine) {
    return SWARD_MASS_SKY + SWARD_MASS_SKY_OVERHEAD * clamp(sine, 0.0, 1.0);
}

// `rim` is the cube of how nearly edge-on the surface is seen.
float sward_sky_sheen(float gloss, float rim) {
    return gloss * (0.012 + 0.06 * rim);
}
const float SWARD_MASS_RIM = 0.08;

SwardResponse sward_response(SwardSurface surface) {
    SwardLighting lighting = sward_view.lighting;
    vec3 to_viewer = sward_to_viewer(surface.position);
    float facing_sun = dot(surface.normal, lighting.to_sun);
    float sun_behind_viewer = dot(to_viewer, lighting.to_sun);

    // One leaf is lit on one side. In a mass of leaves the viewer sees lit sides with the sun behind
    // them, and shaded sides that glow with the sun ahead.
    float wrap = 0.35 * surface.translucency;
    float leaf_front = max(facing_sun + wrap, 0.0) / (1.0 + wrap);
    float leaf_back = max(wrap - facing_sun, 0.0) / (1.0 + wrap);
    vec2 sides = sward_mass_sides(facing_sun, max(dot(surface.normal, to_viewer), 0.0), sun_behind_viewer);
    float front = mix(leaf_front, sides.x + SWARD_MASS_WRAP * wrap, surface.mass);
    float back = mix(leaf_back, sides.y + SWARD_MASS_WRAP * wrap, surface.mass);

    // Light that crosses a leaf keeps mostly to its course.
    float ahead = max(-sun_behind_viewer, 0.0);
    float through = (back + 0.08) * (0.6 + 1.1 * ahead * ahead * ahead) * surface.translucency;

    vec3 halfway = sward_unit(to_viewer + lighting.to_sun);
    float grazing = 1.0 - clamp(dot(halfway, to_viewer), 0.0, 1.0);
    float fresnel = 0.2 + 0.8 * grazing * grazing * grazing;
    float lobe = pow(clamp(dot(surface.normal, halfway), 1e-4, 1.0), 36.0);
    // Some leaves of a mass always face the right way.
    float glint = mix(lobe * clamp(4.0 * facing_sun + 0.4, 0.0, 1.0), SWARD_MASS_GLINT * (1.0 - grazing), surface.mass);
    float sheen = surface.gloss * fresnel * 0.55 * glint;

    // The leaves that one sees face the viewer, so from above they face the sky.
    float skyward = dot(surface.normal, sward_view.up) * mix(1.0, sward_mass_skyward(dot(surface.normal, to_viewer)), surface.mass);
    float rim = 1.0 - clamp(dot(surface.normal, to_viewer), 0.0, 1.0);
    return SwardResponse(front, through, sheen, skyward, sward_sky_sheen(surface.gloss, mix(rim * rim * rim, SWARD_MASS_RIM, surface.mass)));
}

// The light that leaves a surface toward the viewer: what a shadow map can take away, and the rest.
struct SwardLight {
    vec3 direct;
    vec3 rest;
};

SwardLight sward_light_parts(SwardSurface surface, SwardResponse response) {
    SwardLighting lighting = sward_view.lighting;
    // Light that has crossed a leaf is more saturated.
    float peak = max(max(surface.albedo.r, surface.albedo.g), max(surface.albedo.b, 1e-3));
    vec3 transmitted = surface.albedo * (vec3(0.75, 0.66, 0.42) + vec3(0.5, 0.44, 0.28) * (surface.albedo / peak));
    vec3 direct = lighting.sun_color * surface.sunlit * (surface.albedo * response.front + transmitted * response.through + response.sheen);

    vec3 ambient = mix(lighting.ground_color, lighting.sky_color, 0.55 + 0.45 * response.skyward);
    // Sunlight that other leaves scatter, which keeps the shade inside the grass green and warm.
    vec3 scattered = min(lighting.sun_color * transmitted * (surface.translucency * lighting.scattering), lighting.sky_color);
    return SwardLight(direct, surface.albedo * surface.glow + surface.occlusion * (surface.albedo * (ambient + scattered) + lighting.sky_color * response.sky_sheen));
}

// The light that leaves `surface` toward the viewer, before fog. `shadow` is sward_sun_shadow(), or 1.
// Every term is bounded: the result is at most 4 * sun_color + 2 * (sky_color + ground_color) + glow.
vec3 sward_light(SwardSurface surface, float shadow) {
    SwardLight light = sward_light_parts(surface, sward_response(surface));
    return min(light.direct, 4.0 * sward_view.lighting.sun_color) * shadow + light.rest;
}

#endif
