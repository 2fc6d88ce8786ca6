#version 460

#include <sward/fragment.glsl>

layout(location = 0) out vec4 albedo_and_alpha;

void main() {
    SwardFragment fragment = sward_fragment();
    albedo_and_alpha = vec4(fragment.surface.albedo, fragment.alpha);
}
