// The mottling of tufts and their shadows, where too few blades are drawn to make it. It lies on a plane at the
// height of the grass, and far blades and the ground all look it up where the ray crosses that plane, so they agree.
#ifndef SWARD_TUFTS_GLSL
#define SWARD_TUFTS_GLSL

#include "field.glsl"
#include "fitted.glsl"

// The pixels that a tile of tufts spans. It has about 40 across.
const float SWARD_TUFT_TILE = 420.0;

const float SWARD_LOW_SUN = 0.48;
// How much the unevenness of grass shows: more under a low sun, whose shadows are long.
float sward_relief(vec3 normal) {
    return 1.0 + SWARD_LOW_SUN * (1.0 - smoothstep(0.1, 0.7, dot(normal, sward_view.lighting.to_sun)));
}

// How uneven a species is.
float sward_tufted(uint species) {
    return 0.3 + sward_field.species[species].clump_color + sward_field.species[species].clump_height;
}

// The place in the noise, the octave and the strength, for a point that is `depth` below the top of the grass, on ground that faces `normal`.
vec4 sward_tuft_place(float strength, vec3 position, float depth, vec3 normal, vec3 to_viewer, float pixel_metres) {
    float sine = clamp(dot(normal, to_viewer), 0.0, 1.0);
    vec3 met = position + to_viewer * (depth / (sine + 0.01));
    vec2 local = sward_flatten((sward_placement.local_from_anchor * vec4(met, 1.0)).xyz);
    float tile_metres = SWARD_TUFT_TILE * pixel_metres * pow(sine + 0.01, -SWARD_TUFT_SLANT);
    strength *= sward_relief(normal);
    // At the lowest angles they would be thinner than a pixel.
    return vec4(sward_placement.origin_noise + local * sward_field.noise_per_metre, clamp(-log2(tile_metres * sward_field.noise_per_metre), 0.0, 11.0), strength * smoothstep(0.0, 0.05, sine));
}

// What to multiply a colour by. The noise is fixed to the ground, and fades from one octave to the next as the eye
// moves away.
float sward_tufts(vec4 place) {
    vec2 uv = place.xy * exp2(floor(place.z));
    vec2 octaves = vec2(textureLod(sward_patterns, vec3(uv, 2.0), 0.0).x, textureLod(sward_patterns, vec3(2.0 * uv, 2.0), 0.0).x);
    vec2 weights = normalize(vec2(1.0 - fract(place.z), fract(place.z)));
    return clamp(1.0 + place.w * SWARD_BLOTCH_SPAN * dot(octaves - 0.5, weights), 0.2, 1.8);
}

#endif
