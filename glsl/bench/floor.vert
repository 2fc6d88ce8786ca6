#version 460
// The least that a vertex can cost.

layout(location = 0) in vec4 position;

void main() {
    gl_Position = position;
}
