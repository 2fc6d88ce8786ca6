#version 460
// Level ground that paints the far grass itself.

#include <sward/ground.glsl>

layout(location = 0) in vec3 from_eye;
layout(location = 1) flat in vec3 light;
layout(location = 0) out vec4 color;

void main() {
    SwardGround ground = sward_ground(sward_anchored(from_eye), vec3(0.0, 1.0, 0.0));
    color = vec4(mix(light, sward_light(ground.grass, 1.0), ground.cover), 1.0);
}
