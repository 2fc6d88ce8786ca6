#version 460
// The grass's own G-buffer, which `lighting.wgsl` reads. Bevy's has no room for `sunlit` or translucency, and no MSAA.

#include <sward/fragment.glsl>

layout(location = 0) out vec4 albedo_and_alpha;
layout(location = 1) out vec4 normal_and_finish;
layout(location = 2) out vec4 shade;
layout(location = 3) out float depth;
#ifdef MOVING
layout(location = 4) out vec2 motion;
#endif

// On an octahedron, as Bevy's `octahedral_decode` reads it.
vec2 folded(vec3 normal) {
    normal /= dot(abs(normal), vec3(1.0));
    return 0.5 + 0.5 * (normal.z >= 0.0 ? normal.xy : (1.0 - abs(normal.yx)) * mix(vec2(-1.0), vec2(1.0), greaterThan(normal.xy, vec2(0.0))));
}

void main() {
    SwardFragment fragment = sward_fragment();
    SwardSurface surface = fragment.surface;
    float glow = sqrt(surface.glow / (1.0 + surface.glow));
    // A pixel of many leaves would speckle if it were lit as one of them. Sward knows their mean, and has been given a white sun and no sky.
    surface.glow = 0.0;
    float of_many = surface.mass * dot(sward_light(surface, 1.0), vec3(1.0)) / max(dot(surface.albedo, vec3(1.0)), 1e-3);
    albedo_and_alpha = vec4(surface.albedo, fragment.alpha);
    normal_and_finish = vec4(folded(surface.normal), surface.roughness, surface.translucency);
    shade = vec4(surface.occlusion, surface.sunlit * (1.0 - surface.mass), sqrt(0.5 * of_many), glow);
    depth = gl_FragCoord.z;
#ifdef MOVING
    motion = fragment.motion;
#endif
}
