// The benchmark's baseline: the usual design, in which every blade is generated once and stored.
// Sward's sets are 0 and 1, and give it the same wind, light, shadows and depth pyramid.

#include "growth.glsl"

#ifndef STORED_ACCESS
#define STORED_ACCESS readonly
#endif

struct Stored {
    vec3 root;   // world space
    uint size;   // height and width, as halves
    uint pose;   // facing, tilt, bend and stiffness, a byte each
    uint look;   // colour and dryness, a byte each
    uint ground; // the ground's normal, and the curvature
    uint flutter_seed;
};

// The binding is part of a set of the baseline's own.
layout(set = 2, binding = 0, std430) STORED_ACCESS restrict buffer StoredBlades {
    Stored stored[];
};

layout(push_constant) uniform Part {
    vec3 eye;          // world space
    uint first_blade;  // of the field
    uint blades;       // in this part of it
    uint lod;
} part;

const float DRAW_DISTANCE = 150.0;
const vec2 LOD_DISTANCES = vec2(30.0, 60.0);

// The finest list comes last, because a shadow view has none.
uint list_start(uint lod) {
    return (SWARD_LODS - 1u - lod) * part.blades;
}

vec3 anchored_root(Stored blade) {
    return sward_anchored(blade.root - part.eye);
}

// Falls from 1 at 50 m to 0.1 at the draw distance.
float density_at(float eye_distance) {
    return mix(1.0, 0.1, clamp((eye_distance - 50.0) / (DRAW_DISTANCE - 50.0), 0.0, 1.0));
}
