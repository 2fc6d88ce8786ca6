#version 460
// A host's own fragment shader for grass of any kind, near and far: it fills a G-buffer.

#include <sward/fragment.glsl>

layout(location = 0) out vec4 albedo_and_alpha;
layout(location = 1) out vec4 normal_and_roughness;
layout(location = 2) out vec4 finish;

void main() {
    SwardFragment fragment = sward_fragment();
    SwardSurface surface = fragment.surface;
    albedo_and_alpha = vec4(surface.albedo, fragment.alpha);
    normal_and_roughness = vec4(surface.normal, surface.roughness);
    finish = vec4(surface.occlusion, surface.sunlit, surface.translucency, 0.0);
}
