// The specialization constants that make one shader serve every surface and kind. src/passes/variants.rs says which
// combinations exist. A host's own pipeline has the defaults.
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
// False if the view has no trails, clearings, cuts or sources of wind.
layout(constant_id = 106) const bool SWARD_PLAYS = true;
layout(constant_id = 107) const uint SWARD_SHOW = 0u;
// True if the batch has one species, whose settings are then loaded once for a whole wave and not by each lane.
layout(constant_id = 108) const bool SWARD_HAS_ONE_SPECIES = false;
// False if the field has no map of any kind, and there is no wind map.
layout(constant_id = 109) const bool SWARD_HAS_MAPS = true;
// How many frustums cull, or how many eyes are drawn: 2 with multiview.
layout(constant_id = 110) const uint SWARD_EYES = 1u;
layout(constant_id = 111) const uint SWARD_TIER = 0u;
// Whether the view is a shadow view, which needs no shading and has no occluders: SWARD_NEVER, SWARD_ALWAYS or SWARD_MAYBE.
layout(constant_id = 112) const uint SWARD_CASTS = 0u;
#define SWARD_ONLY_CASTS (SWARD_CASTS == SWARD_ALWAYS || (SWARD_CASTS == SWARD_MAYBE && sward_view.is_shadow != 0u))
// False if the view has no lights.
layout(constant_id = 113) const bool SWARD_HAS_LIGHTS = true;
// False if the field has no tiles, no pages of paint, and no weights in an image of the host's.
layout(constant_id = 114) const bool SWARD_STREAMS = true;
// Which sort of view the shadow maps are in. With any but SWARD_ANY_IMAGE, they are all orthographic cascades.
layout(constant_id = 115) const uint SWARD_SHADOW_IMAGE = 0u;
// The samples in a pixel of the host's depth.
layout(constant_id = 116) const uint SWARD_DEPTH_SAMPLES = 1u;
// False if only the built-in lighting sees the surface, which then needs no normal of a single leaf in a mass.
layout(constant_id = 117) const bool SWARD_FOR_HOST = true;
// Whether the far ground is blended over the host's. Otherwise each pixel is one or the other.
layout(constant_id = 118) const bool SWARD_BLENDS = false;

#endif
