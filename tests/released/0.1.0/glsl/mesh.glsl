// A mesh in a field's space.
layout(push_constant) uniform Mesh {
    mat4 clip_from_eye;
    vec4 eye_and_scale;  // the eye is relative to the mesh's origin
    vec4 turn;           // a quaternion
    vec4 soil_color;
} mesh;
