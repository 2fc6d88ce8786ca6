// What a blade's vertex shader hands to its fragment shader. Define VARYING as `in` or `out`.
// Centroid sampling keeps MSAA from extrapolating these far beyond a sliver of a triangle.
layout(location = 0) centroid VARYING vec4 position_and_sunlit;
layout(location = 1) centroid VARYING vec4 normal_and_occlusion;
layout(location = 2) centroid VARYING vec4 albedo_and_mass;
layout(location = 3) centroid VARYING vec2 blade_uv;
// Translucency, gloss, texture layer + 1 and bucket LOD, a byte each.
layout(location = 4) flat VARYING uint material;
