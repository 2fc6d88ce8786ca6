// What a blade's vertex shader hands to its fragment shader. Define VARYING as `in` or `out`.
// With MSAA these can be extrapolated far beyond a sliver of a triangle, so the fragment shader clamps
// them. Centroid sampling would not do instead: on some drivers it makes the picture depend on draw order.
layout(location = 0) VARYING vec4 position_and_sunlit;
layout(location = 1) VARYING vec4 normal_and_occlusion;
layout(location = 2) VARYING vec4 albedo_and_mass;
layout(location = 3) VARYING vec2 blade_uv;
// Translucency, gloss, texture layer + 1 and bucket LOD, a byte each.
layout(location = 4) flat VARYING uint material;
