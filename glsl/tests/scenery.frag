#version 460
// It knows nothing of Sward.

layout(location = 0) in vec3 from_eye;
layout(location = 1) flat in vec3 light;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(light, 1.0);
}
