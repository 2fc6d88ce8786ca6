#version 460

layout(set = 0, binding = 2) uniform sampler2DMS depth;

#include "taa.glsl"
