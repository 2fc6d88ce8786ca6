// Blends a jittered frame into the history. The includer declares `depth`.

layout(set = 0, binding = 0) uniform sampler2D picture;
layout(set = 0, binding = 1) uniform sampler2D motion;
layout(set = 0, binding = 3) uniform sampler2D history;

layout(push_constant) uniform Frame {
    mat4 clip_before_from_clip;
    vec2 jitter;  // pixels
    uint frames;  // in the history
    uint unused;
} frame;

layout(location = 0) in vec2 ndc;
layout(location = 0) out vec4 color;

// The share of a new frame: at rest, and where the picture moves slowly and fast, since each resampling blurs the history.
const float STILL_WEIGHT = 0.03;
const float SLOW_WEIGHT = 0.1;
const float MOVING_WEIGHT = 0.46;
// The history may be this many standard deviations from the mean of a pixel's neighbours.
const float TRUST = 1.5;
// A new frame is sharpened by this much, which resampling then takes back.
const float SHARPENING = 0.42;
const float UNKNOWN_PACE = 1000.0;

// Luma and two chromas, compressed so that one bright sample cannot outweigh the rest.
vec3 encoded(vec3 rgb) {
    vec3 parts = rgb * mat3(0.25, 0.5, 0.25, 0.5, 0.0, -0.5, -0.25, 0.5, -0.25);
    return parts / (1.0 + 0.25 * max(parts.x, 0.0));
}

vec3 decoded(vec3 parts) {
    parts /= max(1.0 - 0.25 * parts.x, 1e-4);
    return clamp(parts.x + vec3(parts.y - parts.z, parts.z, -parts.y - parts.z), 0.0, 6e4);
}

// A Catmull-Rom filter, in nine bilinear taps.
vec3 history_at(vec2 pixel, vec2 size) {
    vec2 center = floor(pixel - 0.5) + 0.5;
    vec2 f = pixel - center;
    vec2 next = f * (0.5 + f * (2.0 - 1.5 * f));
    vec2 weights[3] = vec2[](f * (f * (1.0 - 0.5 * f) - 0.5), 1.0 + f * f * (1.5 * f - 2.5) + next, f * f * (0.5 * f - 0.5));
    vec2 places[3] = vec2[](center - 1.0, center + next / weights[1], center + 2.0);
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < 9; ++tap) {
        sum += weights[tap % 3].x * weights[tap / 3].y * textureLod(history, vec2(places[tap % 3].x, places[tap / 3].y) / size, 0.0).rgb;
    }
    return max(sum, 0.0);
}

void main() {
    ivec2 size = textureSize(picture, 0);
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec3 mean = vec3(0.0);
    vec3 squares = vec3(0.0);
    vec3 least = vec3(1e9);
    vec3 greatest = vec3(-1e9);
    vec4 filtered = vec4(0.0);
    vec4 grass = vec4(0.0);
    // Above 1 beside what moves without motion vectors.
    float mark = 1.0;
    for (int tap = 0; tap < 9; ++tap) {
        ivec2 step = ivec2(tap % 3, tap / 3) - 1;
        ivec2 other = clamp(at + step, ivec2(0), size - 1);
        vec4 texel = texelFetch(picture, other, 0);
        vec3 value = encoded(texel.rgb);
        mark = max(mark, texel.a);
        vec2 offset = vec2(step) - frame.jitter;
        float weight = exp(-6.0 * dot(offset, offset));
        filtered += vec4(value, 1.0) * weight;
        // A thin blade misses the middle of a pixel in most frames, so its neighbours speak for it.
        grass += texelFetch(motion, other, 0) * (tap == 4 ? 1.0 : 0.06);
        mean += value / 9.0;
        squares += value * value / 9.0;
        least = min(least, value);
        greatest = max(greatest, value);
    }

    vec4 before = frame.clip_before_from_clip * vec4(ndc, texelFetch(depth, at, 0).r, 1.0);
    vec2 moved = grass.a > 0.05 ? grass.xy / grass.a : 0.5 * (ndc - before.xy / max(before.w, 1e-9));
    vec2 from = gl_FragCoord.xy - moved * vec2(size);
    float speed = length(moved * vec2(size));
    float stirring = mark > 1.1 ? 1.0 : smoothstep(0.002, 0.03, speed);
    vec3 now = mix(mean, filtered.rgb / filtered.a, 1.0 + SHARPENING * mix(0.3, 1.0, stirring));
    // The history's alpha remembers how each pixel moved, along a slant that neither axis is blind to.
    float pace = mark > 1.1 ? UNKNOWN_PACE : clamp(dot(moved * vec2(size), vec2(0.9, 0.44)), -30.0, 30.0);
    if (frame.frames == 0u || any(lessThan(from, vec2(0.0))) || any(greaterThan(from, vec2(size)))) {
        color = vec4(decoded(now), pace);
        return;
    }

    vec3 spread = TRUST * sqrt(max(squares - mean * mean, 0.0));
    // At rest, what the neighbours lack in this frame is a blade that the jitter has missed.
    vec3 slack = (1.0 - stirring) * (spread + 0.15 * mean.x);
    vec3 past = clamp(encoded(history_at(from, vec2(size))), max(mean - spread, least) - slack, min(mean + spread, greatest) + slack);
    float weight = mix(mix(STILL_WEIGHT, SLOW_WEIGHT, stirring), MOVING_WEIGHT, smoothstep(0.0, 0.8, speed)) * min(0.4 + filtered.a, 1.2);
    // A history that moved at another pace is of something else, which has uncovered this.
    float change = abs(pace - textureLod(history, from / vec2(size), 0.0).a);
    weight = mark > 1.1 ? max(weight, 0.6) : mix(weight, 1.0, smoothstep(0.15, 1.2, change));
    color = vec4(decoded(mix(past, now, max(weight, 1.0 / float(frame.frames + 1u)))), pace);
}
