// How blades thin, widen and coarsen as they shrink on the camera's screen. The patch pass calls these
// with its nearest or farthest point, and the blade pass with the root, so each must be monotonic.
#ifndef THINNING_GLSL
#define THINNING_GLSL

#include "scratch.glsl"
#include "site.glsl"
#include "sward/canopy.glsl"
#include "sward/kinds/blade.glsl"
#include "sward/survivors.glsl"
#include "visibility.glsl"

// A blade starts to morph when it is this many times the size at which it switches.
const float MORPH_FROM = 1.5;
// The nearest bucket is for blades this many times the size at which five segments begin.
const float CLOSE_SCALE = 9.0;
// How far a close blade's outline, and a kite's, may be from the curve, in pixels at the middle of the screen.
// More detail than the default tightens the kite's.
const float CLOSE_TOLERANCE = 0.7;
const float KITE_TOLERANCE = 3.1;
// A blade starts to morph into a kite at this share over that.
const float KITE_MORPH = 0.15;
// For a caster, this many texels count as a pixel, where they are the coarser.
const float TEXELS_TO_A_PIXEL = 8.0;

// The share of its width that a blade has, by its place (0..1) in an order. The last `band` of those that are kept narrow.
float thinning_fade(float kept, float band, float rank) {
    return clamp((kept - rank) / (band * kept), 0.0, 1.0);
}

// The distance by which a blade is thinned. A patch launches as many as its nearest point keeps, and the rest of it wastes
// threads. So a blade counts as no nearer than its patch's middle, by too little to show where patches meet.
float thinning_distance(float eye_distance, float to_middle) {
    return clamp(to_middle, eye_distance, 1.15 * eye_distance);
}

// A blade that is seen edge on costs as much as any, and shows little. Of those that show less than this share of their width,
// some are left out by luck and the others widen. Leaving out all would bare a field that is combed one way.
const float EDGE_ON = 0.25;
const float LEAST_EDGE_ON_SHARE = 0.2;
const float MOST_EDGE_ON_WIDENING = 2.0;
const float EDGE_ON_FADE = 0.35;
// How much a blade's lower part counts, most of which is hidden.
const float EDGE_ON_LOWER = 0.3;
// More are kept once the mean blade is this many pixels wide, and this many more for each further pixel.
const float EDGE_ON_PIXELS = 0.6;
const float EDGE_ON_PER_PIXEL = 0.8;

bool thins_edge_on() {
    return all(bvec2(sward_stage_is_on(SWARD_STAGE_DISTANCE), sward_stage_is_on(SWARD_STAGE_LOD)));
}

// The share of its width that a blade shows along a direction. Its lower part counts for `lower_weight`.
float shown_along(SwardBlade blade, vec3 direction, float lower_weight) {
    vec3 lower = sward_curve_point(sward_controls(blade.knee, blade.tip, blade.curvature), SWARD_KITE_T);
    vec3 upper = blade.tip - lower;
    vec3 across = cross(blade.side, direction);
    return (lower_weight * abs(dot(across, lower)) + abs(dot(across, upper))) / (lower_weight * length(lower) + length(upper) + 1e-9);
}

// The width of a blade of which the share `kept` stay, by their `luck` from 0 to 1.
float width_by_luck(float kept, float luck, float most) {
    return thinning_fade(kept, EDGE_ON_FADE, luck) / clamp(kept * (1.0 - 0.5 * EDGE_ON_FADE), 1.0 / most, 1.0);
}

// What that multiplies a blade's width by.
float edge_on_width(SwardBlade blade, float eye_distance, vec3 to_viewer, float luck) {
    float shown = shown_along(blade, to_viewer, EDGE_ON_LOWER) / EDGE_ON;
    float pixels = sward_field.species[blade.species].mean_width / sward_pixel_metres(eye_distance);
    float kept = max(shown * shown, LEAST_EDGE_ON_SHARE) + EDGE_ON_PER_PIXEL * max(pixels - EDGE_ON_PIXELS, 0.0);
    return mix(1.0, width_by_luck(kept, luck, MOST_EDGE_ON_WIDENING), thins_edge_on());
}

// In a cascade each blade stays as often as it shows the sun its face, and widens to make up. The fewest casters then give the evenest shade.
const float MOST_CASTER_WIDENING = 4.0;
// A blade that is wider than so many texels, or that stands alone, has a shadow of its own.
const float OWN_SHADOW_TEXELS = 3.0;
const float LONE_LEAF_AREA = 0.5;
// One that shows this share of its width always stays.
const float CASTER_FACE = 0.7;

float caster_width(SwardBlade blade, float luck) {
    float texels = sward_field.species[blade.species].mean_width / max(sward_view.map_texel_metres, 1e-9);
    float kept = shown_along(blade, sward_view.to_light, 1.0) / CASTER_FACE + max(texels / OWN_SHADOW_TEXELS - 1.0, 0.0) + max(LONE_LEAF_AREA / max(blade.leaf_area, 1e-3) - 1.0, 0.0);
    return mix(1.0, width_by_luck(clamp(kept, 0.01, 2.0), luck, MOST_CASTER_WIDENING), all(bvec2(thins_edge_on(), TALLEST_COME_FIRST)));
}

// In a cascade whose texels are wider than blades, a few wider casters leave the same shadow as many thin ones.
const float CASTER_TEXELS = 2.23;
const float CASTER_TRIANGLE_TEXELS = 48.0;
const float LEAST_CASTER_SHARE = 0.27;
// So do fewer still where the shadow falls off screen: from where it cannot reach in, to this many heights further out.
const float UNSEEN_CASTER_SHARE = 0.15;
const float UNSEEN_HEIGHTS = 0.5;

// The least share of its casters that a species may keep, if a law asks for `least`.
float least_casters(uint species, float least) {
    bool may_thin = all(bvec2(sward_field.species[species].has_close_shapes != 0u, sward_stage_is_on(SWARD_STAGE_DISTANCE)));
    return TALLEST_COME_FIRST && may_thin ? least : 1.0;
}

// The share of the camera's blades that this view keeps: the most within `extent` of a point, or with its negative the least.
float caster_share(uint species, vec3 center, vec3 extent) {
    float inside = 0.0;
    for (uint side = 0u; side < 4u; ++side) inside = min(inside, inside_plane(sward_view.shaded_planes[side], center, extent));
    float unseen = clamp((-inside / max(sward_field.species[species].reach * sward_field.max_stature, 1e-6) - 1.0) / UNSEEN_HEIGHTS, 0.0, 1.0);
    float by_texels = sward_field.species[species].mean_width / max(CASTER_TEXELS * sward_view.map_texel_metres, 1e-9);
    return clamp(by_texels, least_casters(species, LEAST_CASTER_SHARE), 1.0) * mix(1.0, least_casters(species, UNSEEN_CASTER_SHARE), unseen);
}

// The share of all blades that a view keeps, if it keeps `share` of the `kept` that the camera does.
float kept_in_view(uint species, float kept, float share) {
    return min(kept, 1.0 / (1.0 - sward_field.species[species].fade)) * share;
}

// Toward the end of the shadow range, casters fade by becoming fewer, which saves their triangles. This is the share that stays.
float caster_survival(uint species, float eye_distance) {
    return max(sward_mapped_share(eye_distance), least_casters(species, 0.1));
}

// The greatest width of a blade within this distance, in the camera's view.
float widest(uint species, float width_scale, float eye_distance) {
    float widening = 1.0 + sward_most_added_pixels() * sward_pixel_metres(eye_distance) / sward_field.species[species].mean_width;
    return sward_field.species[species].width.y * sward_field.species[species].size.y * width_scale * widening;
}

// Where the blades of a species end in this view.
float end_distance(uint species) {
    if (sward_view.is_shadow != 0u && sward_field.species[species].is_turf != 0u) return 0.0;
    if (!sward_stage_is_on(SWARD_STAGE_DISTANCE)) return sward_view.is_shadow != 0u ? sward_view.shadow_range : 1e30;
    return min(sward_species_range(species), sward_view.is_shadow != 0u ? sward_view.shadow_range : 1e30);
}

// For each boundary between buckets, how far the species has morphed toward it: 1 at the boundary and past it.
vec3 morphed_at(uint species, float eye_distance) {
    float tallest = sward_field.species[species].height.y;
    // A blade can lean toward the eye by its length, which matters only to the closest.
    float close = sward_pixel_metres(max(eye_distance - tallest, 0.0)) * CLOSE_SCALE * sward_view.lod_pixels.x;
    vec3 sizes = tallest / vec3(close, sward_pixel_metres(eye_distance) * sward_view.lod_pixels);
    vec3 morphed = clamp((MORPH_FROM - sizes) / (MORPH_FROM - 1.0), 0.0, 1.0);
    morphed.x = sward_field.species[species].has_close_shapes != 0u ? max(morphed.x, step(1e-6, morphed.y)) : 1.0;
    float has_lods = float(sward_stage_is_on(SWARD_STAGE_LOD));
    morphed.yz *= has_lods;
    // A caster has three segments at most, and one where it is too few texels tall for its curve to show.
    float in_map = clamp((MORPH_FROM - tallest / max(CASTER_TRIANGLE_TEXELS * sward_view.map_texel_metres, 1e-9)) / (MORPH_FROM - 1.0), 0.0, 1.0);
    vec2 cast_as = vec2(1.0, max(morphed.z, in_map * float(sward_field.species[species].has_close_shapes)));
    return sward_view.is_shadow != 0u ? vec3(1.0, cast_as * has_lods) : morphed;
}

// Whether a blade of this width shows none of a leaf's detail, however it leans. So the wind does not change the answer.
bool is_too_narrow(uint species, float width, float eye_distance) {
    return width < SWARD_NARROW_PIXELS * sward_pixel_metres(max(eye_distance - 0.6 * sward_field.species[species].height.y, 0.0));
}

// Without LOD, every blade is lit for each pixel.
uint first_narrow_list() {
    return sward_stage_is_on(SWARD_STAGE_LOD) ? SWARD_FIRST_NARROW_LIST : 2u * SWARD_FIRST_NARROW_BUCKET;
}

// Whether a blade loses no detail in its bucket's second list.
bool fits_coarser_tier(SwardBlade blade, uint bucket, float eye_distance) {
    return any(bvec3(2u * bucket + 1u != first_narrow_list(), blade.lod >= SWARD_LOD_THREE, is_too_narrow(blade.species, 2.0 * blade.half_width, eye_distance)));
}

uint bucket_at(uint species, float eye_distance) {
    uvec3 passed = uvec3(morphed_at(species, eye_distance));
    bool is_narrow = sward_stage_is_on(SWARD_STAGE_LOD) && is_too_narrow(species, sward_field.species[species].width.y, eye_distance);
    bool has_no_detail = is_narrow || passed.y != 0u || sward_field.species[species].has_close_shapes == 0u;
    if (sward_field.species[species].kind == SWARD_KIND_MESH) return SWARD_MESH_BUCKET;
    return passed.x * (1u + uint(has_no_detail)) + passed.y + passed.z;
}

// The finest shape that a bucket has.
float finest_lod(uint bucket) {
    return bucket == 0u ? SWARD_LOD_FINEST : 1.0 + 2.0 * float(counted_lod(bucket));
}

// The shape that a species has at this distance, for a kind whose plants do not pick their own.
float species_lod(uint species, float eye_distance) {
    return SWARD_LOD_FIVE + dot(morphed_at(species, eye_distance).yz, vec2(1.0, 2.0));
}

// The coarsest shape that keeps this blade's outline near its curve, of the two that its distance allows. `settled` rises from 0 to 1
// once it has become a kite.
float own_lod(SwardBlade blade, float eye_distance, out float settled) {
    // Of N even segments, the worst is up to `error` / N^2 pixels from the curve.
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    vec3 to_eye = sward_view.viewpoint - blade.root;
    vec3 lower = controls[1] - 2.0 * controls[0];
    vec3 upper = controls[2] - 2.0 * controls[1] + controls[0];
    float bend = 0.75 * sqrt(max(dot(lower, lower), dot(upper, upper))) + 4.0 * blade.half_width;
    float nearest = distance(to_eye, blade.tip * clamp(dot(to_eye, blade.tip) / max(dot(blade.tip, blade.tip), 1e-12), 0.0, 1.0));
    float error = bend / max(sward_pixel_metres(max(nearest - 0.3 * bend, 0.0)), TEXELS_TO_A_PIXEL * sward_view.map_texel_metres);
    vec3 excess = error / vec3(225.0 * CLOSE_TOLERANCE, 25.0 * CLOSE_TOLERANCE, 4.0 * KITE_TOLERANCE / max(sward_view.detail, 1.0)) - 1.0;
    vec3 coarser = clamp(1.0 - excess / vec3(1.0, 1.0, KITE_MORPH), 0.0, 1.0);

    vec3 morphed = morphed_at(blade.species, eye_distance);
    float close = max(coarser.x, morphed.x) + (sward_view.is_shadow != 0u ? 1.0 : coarser.y);
    float middle = SWARD_LOD_THREE + mix(coarser.z, 2.0, morphed.z);
    float size = sward_field.species[blade.species].height.y / (sward_pixel_metres(eye_distance) * sward_view.lod_pixels.x);
    settled = clamp(max(min(-excess.z, 1.0 - size) / KITE_MORPH, 2.0 * (middle - SWARD_LOD_KITE)), 0.0, 1.0);
    return mix(close, middle, morphed.y);
}

#endif
