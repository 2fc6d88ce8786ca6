// One grid of a terrain. A step is a quarter of a cell of the heightmap; positions are in the field's
// axes, from the eye.
layout(push_constant) uniform Grid {
    mat4 clip_from_eye;
    ivec2 first_step;
    ivec2 eye_step;
    vec2 eye_rest;        // metres from that step to the eye
    vec2 step_metres;
    vec2 height_mapping;
    int stride;           // steps from one vertex to the next
    uint unused;
    vec4 soil_color;
} grid;
