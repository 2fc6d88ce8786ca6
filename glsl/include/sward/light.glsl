// The built-in lighting: sun, point and spot lights, sky and ground ambient, and fog. All colours are linear.
#ifndef SWARD_LIGHT_GLSL
#define SWARD_LIGHT_GLSL

#include "fitted.glsl"
#include "lights.glsl"
#include "shadows.glsl"

// A point on a blade, on far grass, or on anything else that is to be lit alike.
struct SwardSurface {
    vec3 position;       // anchor space
    vec3 normal;         // unit, on the viewer's side
    vec3 albedo;
    float occlusion;     // 1 is open to the sky
    float translucency;
    float gloss;
    float sunlit;        // what the grass above lets through, where no shadow map has that grass
    float mass;          // 0 is one leaf; 1 is many leaves in a pixel, and `normal` is that of one of them
    float glow;          // light of its own, as a multiple of `albedo`
    float roughness;     // perceptual, for a host's GGX
    vec3 ground_normal;  // what the built-in lighting takes for a mass
};

// Any smoother, and leaves that are smaller than a pixel would sparkle.
float sward_roughness(float gloss) {
    return mix(0.9, 0.45, gloss);
}

// What a host gets as the normal of a plant that has no facing of its own. The ground's would glare like a lake.
vec3 sward_even_normal(vec3 ground_normal, vec3 to_viewer) {
    return sward_unit(ground_normal + 0.6 * to_viewer);
}

SwardSurface sward_solid(vec3 position, vec3 normal, vec3 albedo) {
    return SwardSurface(position, normal, albedo, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.9, normal);
}

// How much of the sun the drifting clouds let through.
float sward_cloud_shadow(vec3 position) {
    vec2 uv = sward_view.lighting.cloud_origin + sward_level(position) * sward_view.lighting.cloud_scale;
    float cloud = sward_blotches(uv).y;
    vec4 old = sward_view.lighting.old_cloud;
    if (old.w > 0.0) cloud = mix(cloud, sward_blotches(old.xy + sward_level(position) * old.z).y, old.w);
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
    return exp(-sward_view.lighting.fog_density * distance(position, sward_view.viewpoint));
}

vec3 sward_fog(vec3 color, vec3 position) {
    return mix(sward_fog_color(-sward_to_viewer(position)), color, sward_fog_clear(position));
}

// The share of the sun that glints from a mass.
const float SWARD_MASS_GLINT = 0.04;
// How much further its seen leaves face the sky from above than at a grazing angle.
const float SWARD_MASS_SKY_OVERHEAD = 0.62;

// The mean cosine of the sun on the fronts and on the backs of the leaves that one sees, if their normals are
// spread as a Gaussian that is flattened along the ground's normal. It follows from how closely a leaf's facing
// the sun goes with its facing the viewer. The arguments are cosines.
vec2 sward_mass_sides(float sun_height, float viewer_height, float sun_behind_viewer) {
    vec2 spreads = sqrt(1.0 - SWARD_MASS_UPRIGHT * min(vec2(sun_height * sun_height, viewer_height * viewer_height), 1.0));
    float together = clamp((sun_behind_viewer - SWARD_MASS_UPRIGHT * sun_height * viewer_height) / (spreads.x * spreads.y), -1.0, 1.0);
    float even = 0.318 + 0.182 * together * together;
    return spreads.x * 0.5 * (even + vec2(0.5, -0.5) * together);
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

SwardResponse sward_response_to(SwardSurface surface, vec3 to_sun) {
    if (SWARD_FOR_HOST) surface.normal = sward_unit(mix(surface.normal, surface.ground_normal, surface.mass));
    vec3 to_viewer = sward_to_viewer(surface.position);
    float facing_sun = dot(surface.normal, to_sun);
    float sun_behind_viewer = dot(to_viewer, to_sun);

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

    vec3 halfway = sward_unit(to_viewer + to_sun);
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

SwardResponse sward_response(SwardSurface surface) {
    return sward_response_to(surface, sward_view.lighting.to_sun);
}

// Light that has crossed a leaf is more saturated.
vec3 sward_transmitted(vec3 albedo) {
    float peak = max(max(albedo.r, albedo.g), max(albedo.b, 1e-3));
    return albedo * (vec3(0.75, 0.66, 0.42) + vec3(0.5, 0.44, 0.28) * (albedo / peak));
}

// The share of a light that a surface sends on to the viewer.
vec3 sward_sent(SwardSurface surface, SwardResponse response) {
    return surface.albedo * response.front + sward_transmitted(surface.albedo) * response.through + response.sheen;
}

// The light of the sun and the sky that leaves a surface toward the viewer: what a shadow map can take away, and the rest.
struct SwardDaylight {
    vec3 direct;
    vec3 rest;
};

SwardDaylight sward_daylight_parts(SwardSurface surface, SwardResponse response) {
    SwardLighting lighting = sward_view.lighting;
    vec3 direct = lighting.sun_color * surface.sunlit * sward_sent(surface, response);
    vec3 ambient = mix(lighting.ground_color, lighting.sky_color, 0.55 + 0.45 * response.skyward);
    // Sunlight that other leaves scatter, which keeps the shade inside the grass green and warm.
    vec3 scattered = min(lighting.sun_color * sward_transmitted(surface.albedo) * (surface.translucency * lighting.scattering), lighting.sky_color);
    return SwardDaylight(direct, surface.albedo * surface.glow + surface.occlusion * (surface.albedo * (ambient + scattered) + lighting.sky_color * response.sky_sheen));
}

// Every term is bounded: the result is at most 4 * sun_color + 2 * (sky_color + ground_color) + glow.
vec3 sward_daylight(SwardSurface surface, float shadow) {
    SwardDaylight light = sward_daylight_parts(surface, sward_response(surface));
    return min(light.direct, 4.0 * sward_view.lighting.sun_color) * shadow + light.rest;
}

// What one light adds. The grass above a point keeps it off as it does the sky, though less, since it comes from the side.
vec3 sward_lit_by(SwardSurface surface, vec3 color, vec4 arriving) {
    return color * (arriving.w * mix(0.15, 1.0, surface.occlusion)) * sward_sent(surface, sward_response_to(surface, arriving.xyz));
}

// What the point and spot lights add, without their shadows. `among` has a bit for each that counts.
vec3 sward_local_light(SwardSurface surface, uvec4 among) {
    vec3 sum = vec3(0.0);
    if (!SWARD_HAS_LIGHTS) return sum;
    for (uvec4 bits = sward_lights_near(surface.position) & among; bits != uvec4(0u);) {
        SwardLight light = sward_light_at(sward_take_bit(bits));
        vec4 arriving = sward_arriving(light, surface.position);
        if (arriving.w > 0.0) sum += sward_lit_by(surface, light.color, arriving);
    }
    return sum;
}

// The light that leaves `surface` toward the viewer, before fog. `shadow` is sward_sun_shadow(), or 1.
vec3 sward_light(SwardSurface surface, float shadow) {
    return sward_daylight(surface, shadow) + sward_local_light(surface, uvec4(~0u));
}

// The same with the shadows of the sun and of the lights. `normal` and `clearance` are those of sward_sun_shadow().
vec3 sward_shadowed_light(SwardSurface surface, vec3 normal, float clearance) {
    vec3 sum = sward_daylight(surface, sward_sun_shadow(surface.position, normal, clearance));
    if (!SWARD_HAS_LIGHTS) return sum;
    for (uvec4 bits = sward_lights_near(surface.position); bits != uvec4(0u);) {
        SwardLight light = sward_light_at(sward_take_bit(bits));
        vec4 arriving = sward_arriving(light, surface.position);
        if (arriving.w <= 0.0) continue;
        if (SWARD_SHADOW_IMAGE == SWARD_ANY_IMAGE) arriving.w *= sward_light_shadow(light.maps, surface.position, normal, arriving.xyz, clearance);
        sum += sward_lit_by(surface, light.color, arriving);
    }
    return sum;
}

#endif
