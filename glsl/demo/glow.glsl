// A flame, a spark or a firefly, in a field's space.
layout(push_constant) uniform Glow {
    mat4 clip_from_eye;
    vec3 center;    // from the eye
    float size;     // a flame's height, or the radius of anything else
    vec3 up;
    float seconds;
    vec3 color;
    uint is_flame;
} glow;
