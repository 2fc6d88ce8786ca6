#version 460
// A bare host's own triangles.

layout(push_constant) uniform Camera {
    mat4 clip_from_world;
    vec3 eye;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 color;

layout(location = 0) out vec3 from_eye;
layout(location = 1) flat out vec3 light;

void main() {
    gl_Position = clip_from_world * vec4(position, 1.0);
    from_eye = position - eye;
    light = color;
}
