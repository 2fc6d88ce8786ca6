// A picture in place of a far mesh. src/field/kinds/impostor.rs draws the pictures, in the space where the plant fills a cylinder
// from -1 to 1 along each axis. Any stretch of that space keeps a parallel view true, so they serve a plant of any width.
#ifndef SWARD_KINDS_IMPOSTOR_GLSL
#define SWARD_KINDS_IMPOSTOR_GLSL

#include "mesh.glsl"

#define SWARD_IS_IMPOSTOR (SWARD_KIND == SWARD_KIND_MESH && SWARD_TIER == SWARD_TIER_NARROW)

// It is shaded at its root, here and at its tip.
const float SWARD_IMPOSTOR_MIDDLE = 0.6;

// A picture cannot bend, so it is of the plant as that is turned at this share of its height.
#define SWARD_PICTURED_ALONG (0.6 + sward_view.nudges[14].w)

// Where a point is that is `across` from the cylinder's axis, at a `height` from -1 to 1, and `ahead` toward the view. Only the first
// turns with the plant's curve.
vec3 sward_impostor_point(SwardBlade blade, vec3 across, float height, vec3 ahead) {
    float along = clamp(0.5 + 0.5 * height, 0.0, 1.0);
    mat3 axes = sward_mesh_axes(blade, SWARD_PICTURED_ALONG);
    vec3 on_curve = sward_curve_point(sward_controls(blade.knee, blade.tip, blade.curvature), along) + blade.tip * (0.5 + 0.5 * height - along);
    vec3 aside = (sward_mesh_axes(blade, along) * across + axes * ahead) * blade.half_width;
    return blade.root + (on_curve + aside + sward_onto_ground(blade, axes[1], aside) * (1.0 - along));
}

// A corner of the card that a picture lies on.
struct SwardCard {
    vec3 across;   // these three are as in sward_impostor_point()
    float height;
    vec3 ahead;
    vec2 uv;
    vec2 picture;  // its whole parts are the side and the row
    vec3 right;    // in anchor space
    float depth;   // toward the view, in the cylinder
    float metres;  // for each unit of that
};

// The card runs from the cylinder's near rim on the ground to its far rim at the top, so that the ground hides none of it.
SwardCard sward_card(SwardBlade blade, uint corner) {
    // One picture is wiped over the next from one side, over this share of the turn between them. Any mix of the two would be a ghost.
    const vec2 WIPE = vec2(0.5, -0.4);
    mat3 axes = sward_mesh_axes(blade, SWARD_PICTURED_ALONG);
    vec3 center = blade.root + 0.5 * blade.tip;
    vec3 stretched = sward_to_view(center, sward_to_viewer(center)) * axes / vec3(blade.half_width, 0.5 * length(blade.tip), blade.half_width);
    vec3 view = sward_unit(stretched);
    vec2 level = normalize(view.xz + vec2(1e-6, 0.0));
    float cosine = length(view.xz);
    vec2 at = vec2(2u * (corner & 1u), corner >> 1) - 1.0;
    float slant = clamp(2.0 * view.y, -1.0, 1.0);

    SwardCard card;
    vec3 right = vec3(level.y, 0.0, -level.x);
    card.across = right * at.x;
    card.height = at.y * (1.0 + (abs(view.y) - slant * view.y) / max(cosine, 0.5));
    card.ahead = vec3(level.x, 0.0, level.y) * -(at.y * slant);
    card.uv = 0.5 + vec2(0.5, -0.5) * at;
    card.picture = vec2(atan(level.x, level.y) * (float(SWARD_IMPOSTOR_SIDES) / 6.28318531), (asin(clamp(view.y, -1.0, 1.0)) - SWARD_IMPOSTOR_FIRST_ROW) / SWARD_IMPOSTOR_ROW_STEP);
    card.picture += 0.5 + 0.5 * WIPE * at.x;
    card.right = axes * right;
    card.depth = dot(card.ahead, view) + card.height * view.y;
    card.metres = 1.0 / max(length(stretched), 1e-9);
    return card;
}

#endif
