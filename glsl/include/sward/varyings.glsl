// What the vertex shaders hand to a fragment shader: 48 bytes, and 12 more with motion. Define SWARD_VARYING as `in`
// or `out`. With MSAA these can be extrapolated far beyond a sliver of a triangle, so the fragment shader clamps
// them. Centroid sampling would not do instead: on some drivers it makes the picture depend on draw order.
// A mesh that is cut has its height, from 0 to 1, in place of the occlusion. An impostor has, in place of the normal, its SwardCard's
// picture and the stops by which it brightens from root to tip.
layout(location = 0) SWARD_VARYING vec4 sward_normal_and_occlusion;
// A shell has its surface's mask in the red.
layout(location = 1) SWARD_VARYING vec4 sward_albedo_and_sunlit;
layout(location = 2) SWARD_VARYING vec2 sward_uv;
layout(location = 3) flat SWARD_VARYING uvec2 sward_packed_leaf;
// From where the point is to where it was a frame ago.
layout(location = 4) SWARD_VARYING vec3 sward_travel_back;
