#version 460
// From linear HDR to the display.

layout(set = 0, binding = 0) uniform sampler2D picture;
layout(set = 1, binding = 0) uniform sampler2D glow;

layout(push_constant) uniform Grade {
    float exposure;
    float bloom;
    uint mode;
    uint encodes_srgb;  // 0 if the target's format does
} grade;

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 color;

const uint LIT = 0u;
const uint HEAT = 1u;
const uint AS_STORED = 2u;
const float BLOOM_LEVELS = 5.0;

vec3 srgb_from_linear(vec3 linear) {
    return mix(12.92 * linear, 1.055 * pow(max(linear, 1e-6), vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

vec3 linear_from_srgb(vec3 srgb) {
    return mix(srgb / 12.92, pow((max(srgb, 0.0) + 0.055) / 1.055, vec3(2.4)), step(0.04045, srgb));
}

// An S-curve on each channel, after a little crosstalk so that bright colours run to white as on film.
vec3 tone_map(vec3 hdr) {
    hdr = mix(hdr, vec3(dot(hdr, vec3(0.3, 0.5, 0.2))), 0.05);
    vec3 steep = pow(max(hdr, 1e-6), vec3(1.4));
    return min(1.03 * steep / (steep + 0.46), 1.0);
}

vec3 heat(float fragments) {
    float level = log2(max(fragments, 1.0));
    vec3 hue = clamp(vec3(level - 1.0, min(level, 3.0 - level) + max(2.0 * level - 6.0, 0.0), max(1.0 - level, level - 3.0)), 0.0, 1.0);
    return hue * min(fragments, 1.0);
}

void main() {
    vec3 hdr = all(equal(ivec2(round(2.0 / fwidth(ndc))), textureSize(picture, 0)))
        ? texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb : textureLod(picture, 0.5 + 0.5 * ndc, 0.0).rgb;
    vec3 srgb;
    if (grade.mode == LIT) {
        hdr = mix(hdr, textureLod(glow, 0.5 + 0.5 * ndc, 0.0).rgb / BLOOM_LEVELS, grade.bloom);
        float vignette = 1.0 - 0.1 * dot(ndc, ndc);
        // Half a step of noise breaks up the bands in the sky.
        float dither = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
        srgb = srgb_from_linear(tone_map(hdr * (grade.exposure * vignette))) + dither / 255.0;
    } else {
        srgb = grade.mode == HEAT ? heat(hdr.r) : grade.mode == AS_STORED ? hdr : srgb_from_linear(hdr);
    }
    color = vec4(grade.encodes_srgb != 0u ? srgb : linear_from_srgb(srgb), 1.0);
}
