// Value noise in 0..1 that repeats every 256 units.

float lattice(ivec3 cell) {
    uvec3 wrapped = uvec3(cell & 255);
    uint bits = (wrapped.x | wrapped.y << 8 | wrapped.z << 16) * 0x9e3779b1u;
    bits = (bits ^ bits >> 15) * 0x85ebca77u;
    return float((bits ^ bits >> 13) * 0xc2b2ae3du >> 8) / 16777216.0;
}

float noise_layer(ivec3 cell, vec2 blend) {
    return mix(mix(lattice(cell), lattice(cell + ivec3(1, 0, 0)), blend.x),
               mix(lattice(cell + ivec3(0, 1, 0)), lattice(cell + ivec3(1, 1, 0)), blend.x), blend.y);
}

float value_noise(vec2 at) {
    return noise_layer(ivec3(floor(at), 0), smoothstep(0.0, 1.0, fract(at)));
}

float value_noise(vec3 at) {
    ivec3 cell = ivec3(floor(at));
    vec3 blend = smoothstep(0.0, 1.0, fract(at));
    return mix(noise_layer(cell, blend.xy), noise_layer(cell + ivec3(0, 0, 1), blend.xy), blend.z);
}

// Each octave is turned against the last by a matrix of whole numbers, which keeps the repeat.
float fractal_noise(vec2 at, int octaves) {
    float sum = 0.0;
    float weight = 0.5;
    for (int octave = 0; octave < octaves; ++octave) {
        sum += weight * (value_noise(at) - 0.5);
        at = mat2(2.0, 1.0, -1.0, 2.0) * at + 17.3;
        weight *= 0.5;
    }
    return 0.5 + sum;
}
