// A picture in place of a far mesh. src/field/kinds/impostor.rs draws the pictures, in the space where what stands above the ground fills a cylinder
// from -1 to 1 along each axis. Any stretch of that space keeps a parallel view true, so they serve a plant of any width.
#ifndef SWARD_KINDS_IMPOSTOR_GLSL
#define SWARD_KINDS_IMPOSTOR_GLSL

#include "mesh.glsl"

#define SWARD_IS_IMPOSTOR (SWARD_KIND == SWARD_KIND_MESH && SWARD_TIER == SWARD_TIER_NARROW)

// A picture cannot bend, so it is of the plant as that is turned at this share of its height.
const float SWARD_PICTURED_ALONG = 0.75;

// A card runs from the cylinder's near rim on the ground to its far rim at the top, so that the ground hides none of it. This is its
// height and its depth at `rise`, from -1 to 1, in a view that looks down at an angle with this cosine and sine.
vec2 sward_card_slope(vec2 above, float rise) {
    float slant = clamp(2.0 * above.y, -1.0, 1.0);
    return rise * vec2(1.0 + (abs(above.y) - slant * above.y) / max(above.x, 0.5), -slant);
}

// The `along` at which that part of it is shaded. From above, all of it shows the upper leaves.
float sward_card_along(vec2 above, float rise) {
    return mix(0.5 + 0.5 * rise, SWARD_PICTURED_ALONG, above.y * above.y);
}

// A corner of the card that a picture lies on.
struct SwardCard {
    vec3 aside;    // from the cylinder's axis
    float height;  // as a share of the plant's
    vec2 uv;
    vec2 picture;  // its whole parts are the side and the row
    float along;
};

SwardCard sward_card(SwardBlade blade, uint corner) {
    // One picture is wiped over the next from one side, over this share of the turn between them. Any mix of the two would be a ghost.
    const vec2 WIPE = vec2(0.3, -0.25);
    float sink = sward_habits[blade.species].sink;
    vec3 center = blade.root + mix(sink, 1.0, 0.5) * blade.tip;
    // The plant's axis follows its chord, and its leaves turn further.
    mat3 axes = sward_mesh_axes(blade, SWARD_PICTURED_ALONG);
    axes[1] = sward_unit(blade.tip);
    vec3 stretched = inverse(axes) * sward_to_view(center, sward_to_viewer(center)) / vec3(blade.half_width, 0.5 * (1.0 - sink) * length(blade.tip), blade.half_width);
    vec3 view = sward_unit(stretched);
    vec2 above = vec2(length(view.xz), clamp(view.y, -1.0, 1.0));
    vec2 at = vec2(2u * (corner & 1u), corner >> 1) - 1.0;
    vec2 slope = sward_card_slope(above, at.y);
    const float SIDE = 6.28318531 / float(SWARD_IMPOSTOR_SIDES);
    vec2 picture = vec2(atan(view.x + 1e-6, view.z) / SIDE, (asin(above.y) - SWARD_IMPOSTOR_FIRST_ROW) / SWARD_IMPOSTOR_ROW_STEP);
    // From straight above, the least sway would spin a card that turned with the view. There it keeps to its picture's side.
    float turns = 1.0 - smoothstep(0.9, 0.97, above.y);
    float heading = SIDE * mix(floor(picture.x + 0.5), picture.x, turns);
    vec3 level = vec3(sin(heading), 0.0, cos(heading));
    return SwardCard(vec3(level.z, 0.0, -level.x) * at.x + level * slope.y, mix(sink, 1.0, 0.5 + 0.5 * slope.x), 0.5 + vec2(0.5, -0.5) * at, picture + 0.5 + 0.5 * WIPE * vec2(turns, 1.0) * at.x,
        mix(sink, 1.0, sward_card_along(above, at.y)));
}

// A card follows the plant's curve.
vec3 sward_impostor_point(SwardBlade blade, SwardCard card) {
    float along = clamp(card.height, 0.0, 1.0);
    mat3 axes = sward_mesh_axes(blade, SWARD_PICTURED_ALONG);
    vec3 on_curve = sward_mesh_spine(blade, along) + blade.tip * (card.height - along);
    vec3 aside = axes * card.aside * blade.half_width;
    return blade.root + (on_curve + aside + sward_onto_ground(blade, axes[1], aside) * (1.0 - along));
}

#endif
