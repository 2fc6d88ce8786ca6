#version 460
// One step of the bloom, to the next size down or up: four bilinear taps around the pixel.

layout(set = 0, binding = 0) uniform sampler2D source;

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 color;

void main() {
    vec2 texel = 1.0 / vec2(textureSize(source, 0));
    color = vec4(0.0);
    for (int tap = 0; tap < 4; ++tap) {
        color += 0.25 * textureLod(source, 0.5 + 0.5 * ndc + (vec2(tap & 1, tap >> 1) - 0.5) * 1.6 * texel, 0.0);
    }
}
