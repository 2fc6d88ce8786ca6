// What the vertex shaders hand to a fragment shader. Define SWARD_VARYING as `in` or `out`.
// With MSAA these can be extrapolated far beyond a sliver of a triangle, so the fragment shader clamps
// them. Centroid sampling would not do instead: on some drivers it makes the picture depend on draw order.
layout(location = 0) SWARD_VARYING vec4 sward_position_and_sunlit;
layout(location = 1) SWARD_VARYING vec4 sward_normal_and_occlusion;
// A shell has its surface's mask in the red.
layout(location = 2) SWARD_VARYING vec4 sward_albedo_and_mass;
layout(location = 3) SWARD_VARYING vec4 sward_uv_glow_and_clearance;
// A byte each: translucency, gloss, texture layer + 1, and from the lowest bit species (3), the axis
// along which a shell's dots are projected (2), a spare bit, and the bucket's LOD (2).
layout(location = 4) flat SWARD_VARYING uint sward_material;
// From where the point is to where it was a frame ago.
layout(location = 5) SWARD_VARYING vec3 sward_travel_back;
// A leaf's side as a packed direction, and from bit 16 its mark (3) and its width in half pixels (8).
layout(location = 6) flat SWARD_VARYING uint sward_leaf;
// See sward_tuft_place().
layout(location = 7) SWARD_VARYING vec4 sward_tuft;
