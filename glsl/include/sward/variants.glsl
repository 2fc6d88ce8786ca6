// The specialization constants that make one shader serve every surface and kind.
#ifndef SWARD_VARIANTS_GLSL
#define SWARD_VARIANTS_GLSL

#include "constants.glsl"

// A layout qualifier takes only a literal; a test holds these to the SWARD_ID constants.
layout(constant_id = 100) const uint SWARD_SURFACE = 0u;
layout(constant_id = 101) const uint SWARD_KIND = 0u;
layout(constant_id = 102) const bool SWARD_IS_TEXTURED = false;
layout(constant_id = 103) const bool SWARD_RECEIVES_SHADOWS = false;
layout(constant_id = 104) const bool SWARD_ALPHA_TO_COVERAGE = false;
layout(constant_id = 105) const bool SWARD_HAS_MOTION = false;
layout(constant_id = 106) const bool SWARD_INTERACTS = false;
layout(constant_id = 107) const uint SWARD_SHOW = 0u;

#endif
