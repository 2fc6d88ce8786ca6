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
    uint list;
    vec2 lod_distances;
    vec2 thinning_distances;
    float least_density;
    float least_pixels;
    vec2 tones;
    float caster_width;
} part;

const float DRAW_DISTANCE = 150.0;

// The lists have 1, 3 and 5 segments, lit at their corners as Sward's narrow blades are, and then 5 segments that are
// wide enough to be lit by the pixel. A shadow view has only the first two.
const uint WIDE = 3u;
// An entry of a list is a stored blade's index, and above that its cascade.
const uint CASCADE_SHIFT = 29u;

uint list_start(uint list) {
    return list * part.blades;
}

vec3 anchored_root(Stored blade) {
    return sward_anchored(blade.root - part.eye);
}

float density_at(float eye_distance) {
    vec2 span = part.thinning_distances;
    return mix(1.0, part.least_density, clamp((eye_distance - span.x) / (span.y - span.x), 0.0, 1.0));
}

float width_at(float width, float eye_distance) {
    return max(width / density_at(eye_distance), part.least_pixels * sward_pixel_metres(eye_distance));
}
