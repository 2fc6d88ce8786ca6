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
// The batch's one species, or SWARD_MAX_SPECIES if it has several.
layout(constant_id = 108) const uint SWARD_ONLY_SPECIES = 8u;
// False if the field has no map of any kind, and there is no wind map.
layout(constant_id = 109) const bool SWARD_HAS_MAPS = true;
// How many frustums cull: 2 in a renderer that has multiview.
layout(constant_id = 110) const uint SWARD_EYES = 1u;

// With a constant index, a species' settings are loaded once for a whole wave and not by each lane.
uint sward_species_index(uint stored) {
    return SWARD_ONLY_SPECIES < SWARD_MAX_SPECIES ? SWARD_ONLY_SPECIES : stored;
}

#endif
