// What a fragment finds in an impostor's pictures, which are in the place of the field's textures. For fragment.glsl.

// The means over the leaves in a pixel.
struct SwardPictured {
    vec3 color;
    float cover;
    vec3 normal;  // right, up and toward the viewer: the shorter, the more they differ
    float ahead;  // of the card, in the cylinder
    float above;  // likewise, as a share of the plant's height
    float along;
    vec4 luck;    // stays on the picture as that moves
};

// A variant has two layers: the normal's first two parts, the depth and the cover; and the root of the colour with the normal's third.
SwardPictured sward_pictured(SwardLeaf leaf) {
    const vec2 PICTURES = vec2(SWARD_IMPOSTOR_SIDES, SWARD_IMPOSTOR_ROWS);
    vec2 texels = vec2(textureSize(sward_textures, 0).xy) / PICTURES;
    mat2 steps = mat2(dFdx(sward_uv) * texels, dFdy(sward_uv) * texels);
    // A finer level than a texture would take: a pixel's samples stand in for the rest, and thin leaves stay sharp.
    float level = max(0.5 * log2(max(max(dot(steps[0], steps[0]), dot(steps[1], steps[1])), 1e-9)) - 0.8, 0.0);
    vec2 picture = floor(sward_normal_and_occlusion.xy);
    picture = vec2(mod(picture.x, PICTURES.x), clamp(picture.y, 0.0, PICTURES.y - 1.0));
    // No neighbour may show.
    vec2 inset = min(0.5 * exp2(ceil(level)) / texels, 0.25);
    vec2 uv = clamp(sward_uv, inset, 1.0 - inset);
    vec4 shape = textureLod(sward_textures, vec3((picture + uv) / PICTURES, 2u * leaf.mark), level);
    vec4 root = textureLod(sward_textures, vec3((picture + uv) / PICTURES, 2u * leaf.mark + 1u), level);

    float depth = SWARD_IMPOSTOR_DEPTH * (2.0 * shape.z - 1.0);
    float angle = SWARD_IMPOSTOR_FIRST_ROW + SWARD_IMPOSTOR_ROW_STEP * picture.y;
    vec2 above = vec2(cos(angle), sin(angle));
    float rise = 1.0 - 2.0 * uv.y;
    float along = clamp(0.5 + 0.5 * dot(above, vec2(rise * (above.x + abs(above.y)), depth)), 0.0, 1.0);
    vec4 luck = (255.0 * unpackUnorm4x8(sward_hash_cell(ivec2(sward_uv * texels * exp2(-floor(level))), uint(picture.x))) + 0.5) / 256.0;
    float whole_along = mix(sward_habits[leaf.species].sink, 1.0, along);
    // From above, a cut bares lower leaves that no picture has.
    float left = leaf.kept < min(whole_along, SWARD_WHOLE) ? sqrt(leaf.kept) * max(2.0 * above.y - 1.0, 0.0) : 1.0;
    return SwardPictured(root.rgb * root.rgb, left * shape.w, 2.0 * vec3(shape.xy, root.w) - 1.0,
        depth - dot(sward_card_slope(above, rise), above.yx), along - sward_card_along(above, rise), whole_along, luck);
}

// A test at one half would make a solid blob of fine leaves. Where alpha cannot become coverage, a pixel has them by luck.
float sward_pictured_alpha(SwardPictured pictured) {
    return SWARD_ALPHA_TO_COVERAGE ? pictured.cover : step(pictured.luck.w, pictured.cover);
}

// Moves a surface from the card to the leaves that are pictured there, and gives it their normal and shade.
void sward_picture_leaves(inout SwardSurface surface, SwardPictured pictured) {
    // The mean normal of leaves that face every way is shorter by this much.
    const float SHORTEST = 0.3;
    vec3 to_viewer = sward_to_viewer(surface.position);
    // The card's half width and half height.
    mat2 uv_steps = mat2(dFdx(sward_uv), dFdy(sward_uv));
    mat2x3 halves = mat2x3(dFdx(surface.position), dFdy(surface.position)) * mat2(uv_steps[1].y, -uv_steps[0].y, -uv_steps[1].x, uv_steps[0].x);
    halves *= 0.5 * sign(determinant(uv_steps)) / max(abs(determinant(uv_steps)), 1e-12);
    vec3 right = sward_unit(halves[0] - to_viewer * dot(halves[0], to_viewer));
    float alike = min(length(pictured.normal) + 0.01, 1.0);
    surface.mass = mix(min((1.0 - alike) / SHORTEST, 1.0), 1.0, surface.mass);
    // A host gets the normal of one of them.
    vec3 seen = pictured.normal + (SWARD_FOR_HOST ? (2.0 * pictured.luck.xyz - 1.0) * sqrt(1.0 - alike * alike) : vec3(0.0));
    surface.normal = sward_unit(mat3(right, cross(to_viewer, right) * sward_view.handedness, to_viewer) * seen);
    if (!SWARD_FOR_HOST) surface.normal = sward_unit(mix(surface.normal, surface.ground_normal, surface.mass));
    float sine = dot(to_viewer, surface.ground_normal);
    float per_metre = dot(vec2(1.0 - sine * sine, sine * sine), 1.0 / clamp(vec2(dot(halves[0], halves[0]), dot(halves[1], halves[1])), 1e-9, 400.0));
    surface.position += to_viewer * (pictured.ahead * inversesqrt(max(per_metre, 1e-3)));
    surface.albedo *= exp2(clamp(sward_normal_and_occlusion.z * pictured.above, -3.0, 1.0));
}
