// A mesh in a field's space.
layout(push_constant) uniform Mesh {
    mat4 clip_from_eye;
    vec4 eye;
    vec4 soil_color;
} mesh;
