// One grid of a terrain, or of one of its tiles. A step is a quarter of a cell of the heightmap; positions are in the
// field's axes, from the eye.
layout(push_constant) uniform Grid {
    mat4 clip_from_eye;
    ivec2 first_step;
    ivec2 eye_step;
    vec2 eye_rest;        // metres from that step to the eye
    vec2 step_metres;     // negative in a mirror image
    vec2 height_mapping;
    int stride;           // steps from one vertex to the next
    // A byte each: the column and row of its block of the heights, how many blocks there are a side, and flags. The
    // lowest four say whether it has a neighbour toward -X, -Z, +X and +Z.
    uint block;
    vec2 soil_origin;     // where the eye is in the soil's pattern
    uvec2 soil_color;     // as halves
} grid;

const uint IS_MIRROR_IMAGE = 1u << 28;
