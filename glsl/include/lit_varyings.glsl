// A narrow blade, lit at its corners. Define LIT_VARYING as `in` or `out`. Its colour and its light both rise along
// it, so their product is interpolated as its square root.

layout(location = 0) LIT_VARYING vec3 root_of_lit;
// With MSAA a colour can be extrapolated far beyond a sliver of a triangle. This comes from its uppermost corner.
layout(location = 1) flat LIT_VARYING float root_of_ceiling;
layout(location = 2) LIT_VARYING vec3 root_of_shadowed;
// Across and down, the layer, and the depth.
layout(location = 3) LIT_VARYING vec4 in_shadow_map;
// For the lights that a corner could miss: the root of its albedo in three bytes, with the eye in the lowest bit of the blue;
// and its translucency and occlusion in four bits each.
layout(location = 4) flat LIT_VARYING uint packed_finish;
