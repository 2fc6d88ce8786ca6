#version 460

layout(set = 0, binding = 2) uniform sampler2D depth;

#include "taa.glsl"
