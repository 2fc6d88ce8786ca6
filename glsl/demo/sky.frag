#version 460
// A gradient that meets the fog at the horizon, the sun, stars, a layer of cloud, and ranges of far mountains.

#include "host.glsl"

layout(push_constant) uniform Sky {
    mat4 direction_from_clip;
    vec3 zenith_color;
    float clouds;
    vec2 drift;
    float mountains;  // the height of the peaks, in radians
    float stars;
} sky;

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 color;

vec3 with_clouds(vec3 behind, vec3 direction, vec3 haze) {
    SwardLighting lighting = sward_view.lighting;
    // The layer curves down to the horizon, so far clouds do not flatten into lines.
    vec2 at = direction.xz / (max(direction.y, 0.0) + 0.24) * 2.1 + sky.drift;
    at += 0.12 * (vec2(value_noise(at * 2.0), value_noise(at * 2.0 + 40.0)) - 0.5);
    float threshold = mix(0.72, 0.3, sky.clouds);
    float thickness = fractal_noise(at, 6) - threshold;
    float toward_sun = fractal_noise(at + 0.13 * lighting.to_sun.xz - 0.1 * direction.xz, 4) - threshold;

    float near_sun = pow(max(dot(direction, lighting.to_sun), 1e-4), 3.0);
    float lit = clamp(0.72 + 3.0 * (thickness - toward_sun), 0.0, 1.0) * exp(-(3.0 + 14.0 * near_sun) * max(thickness, 0.0));
    vec3 cloud = mix(lighting.sky_color, lighting.fog_color, 0.5) * 0.8 + lighting.sun_color * (lit * (0.5 + 0.6 * near_sun));
    float cover = smoothstep(0.0, 0.13, thickness) * smoothstep(0.0, 0.16, direction.y) * step(1e-3, sky.clouds);
    return mix(behind, mix(haze, cloud, smoothstep(-0.1, 0.2, direction.y)), cover);
}

vec3 with_mountains(vec3 behind, vec3 direction, vec3 haze, vec3 clear_sky) {
    vec2 bearing = direction.xz * inversesqrt(max(dot(direction.xz, direction.xz), 1e-8));
    float edge = fwidth(direction.y);
    for (int range = 0; range < 3; ++range) {
        float nearness = float(range) / 2.0;
        vec2 at = bearing * (2.1 + 0.9 * nearness) + 23.0 * float(range) + 9.0;
        float ridged = 1.0 - abs(2.0 * value_noise(at * 1.7 + 5.0) - 1.0);
        float peak = sky.mountains * mix(1.0, 0.62, nearness) * (1.5 * fractal_noise(at, 6) + 0.25 * ridged - 0.2);
        float depth = clamp((peak - direction.y) / max(sky.mountains, 1e-4), 0.0, 1.0);
        // Gullies run down from the crest, and mist lies in the valleys.
        float gullies = fractal_noise(bearing * 26.0 + direction.y * vec2(34.0, -21.0) + at, 3) - 0.5;
        vec3 rock = sward_view.lighting.sky_color * vec3(0.26, 0.34, 0.38) * (1.0 + 0.7 * gullies);
        float clear = mix(0.36, 0.7, nearness) * exp(-1.3 * depth) * smoothstep(-0.03, 0.03, direction.y);
        behind = mix(behind, mix(mix(haze, clear_sky, 0.6 - 0.4 * nearness), rock, clear), smoothstep(0.0, edge + 1e-6, peak - direction.y) * step(1e-4, sky.mountains));
    }
    return behind;
}

// A star in some of the cells of a grid that the sky cuts through. Most are faint.
vec3 stars(vec3 direction) {
    const float CELLS = 70.0;
    vec3 cell = floor(direction * CELLS);
    vec4 random = unpackUnorm4x8(sward_hash(sward_hash_cell(ivec2(cell.xy), uint(int(cell.z)) * 7919u)));
    vec3 star = normalize(cell + 0.3 + 0.4 * random.xyz);
    // It is spread over a pixel or so, and dimmed to match where pixels are large.
    float radius = max(0.45 * length(fwidth(direction)), 5e-4);
    float off = distance(star, direction) / radius;
    float brightness = pow(max(random.w, 1e-3), 14.0) * exp(-off * off) * (5e-4 / radius);
    return mix(vec3(1.0, 0.82, 0.62), vec3(0.68, 0.82, 1.0), random.x) * (sky.stars * brightness * smoothstep(0.02, 0.3, direction.y));
}

void main() {
    vec3 direction = normalize((sky.direction_from_clip * vec4(ndc, 0.0, 1.0)).xyz);
    vec3 haze = sward_fog_color(direction);
    vec3 glow = haze - sward_view.lighting.fog_color;
    float height = direction.y * (direction.y < 0.0 ? -0.6 : 1.0);
    // Red falls off with height faster than green does, as in a real sky, so a sunset passes through
    // yellow on its way to blue rather than through mauve.
    vec3 clear = mix(sky.zenith_color, sward_view.lighting.fog_color, exp(-vec3(5.6, 4.4, 4.4) * height)) + glow * exp(-6.0 * height);

    float from_sun = distance(direction, sward_view.lighting.to_sun);
    float sun = 14.0 * (1.0 - smoothstep(0.011, 0.015, from_sun)) + 0.8 * exp(-26.0 * from_sun) + 0.07 * exp(-5.0 * from_sun);
    clear += sward_view.lighting.sun_color * sun * smoothstep(-0.02, 0.0, direction.y);
    if (sky.stars > 0.0) clear += stars(direction);
    color = vec4(min(with_mountains(with_clouds(clear, direction, haze), direction, haze, clear), 6e4), 1.0);
}
