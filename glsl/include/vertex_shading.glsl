// Everything about a vertex's surface that varies slowly enough to interpolate.

#include "sward/canopy.glsl"
#include "sward/kinds.glsl"

#define SWARD_VARYING out
#include "sward/varyings.glsl"

// A caster is a coarser blade than the one on screen. Looking up this many metres nearer the sun keeps
// a blade out of its own caster's shadow.
const float CASTER_CLEARANCE = 0.07;

// The constants below were chosen against the truth, over the cameras, widths and suns of docs/performance.md.

// A coarse shape has its area at other heights than the curve has, so its tone is corrected.
const float KITE_GAIN = -0.06;
const float TRIANGLE_GAIN = 0.03;
// How much a mass shades itself, and how much less its taller blades are shaded.
const float MASS_SHADING = 1.27;
const float MASS_RISE = 1.56;
// A triangle has too few vertices to follow the shade along a blade: it takes some of the mean, and a deeper root.
const float TIP_EVEN = 0.32;
const float COARSE_DEPTH = 1.47;
// Powers of the drawn share, which squeeze a survivor's colours and its shade toward those of the tip.
const float SQUEEZE_GRAZING = 0.28;
const float SQUEEZE_SUN = 0.86;
// How nearly a blade in a mass has one colour from root to tip.
const float MASS_LEVEL = 0.94;
// Past the shadow maps, blades that rise above this many mean lengths are lighter, and the others darker.
const float RISE_TONE = 0.37;
const float RISE_MID = 1.51;
// The strength of the tufts on thinned blades: past the shadow maps, and within them.
const float BLADE_TUFTS = 0.29;
const float MAPPED_TUFTS = 0.1;
// Survivors are the tallest blades, and so lighter than those that they stand for.
const float MASS_GAIN = -0.2;

void set_material(uint species, uint axis, uint lod) {
    vec2 finish = vec2(sward_field.species[species].translucency, sward_field.species[species].gloss);
    sward_material = packUnorm4x8(vec4(finish, 0.0, 0.0)) | uint(sward_field.species[species].texture_layer + 1) << 16
        | species << 24 | axis << 27 | lod << 30;
}

// The side of a leaf that faces the viewer, changing over smoothly where the leaf curves out of sight.
vec3 facing_side(vec3 face, vec3 position) {
    return face * clamp(8.0 * dot(face, sward_to_viewer(position)), -1.0, 1.0);
}

// Sets the varyings for the point `along` a blade. `own_color` replaces the species' gradient by its alpha.
void shade_vertex(SwardBlade blade, vec3 position, vec3 leaf_normal, float along, vec4 own_color, vec2 uv) {
    uint species = blade.species;
    float eye_distance = distance(blade.root, sward_view.eye);
    vec3 to_viewer = sward_to_viewer(position);
    float sine = clamp(dot(blade.ground_normal, to_viewer), 0.0, 1.0);
    float steepness = sward_field.surface == SWARD_SURFACE_TERRAIN ? abs(dot(to_viewer, sward_field_up())) : sine;
    SwardShare share = sward_share_at(species, eye_distance, steepness);
    float mass = share.mass;
    float waves = mix(1.0, sward_gust_contrast(eye_distance), mass);

    // How deep in the grass the point is: its own depth, or in a mass the mean of all that is seen.
    float leaf_area = sward_field.leaf_area * blade.crowding;
    float seen_depth = sward_seen_depth(leaf_area * sward_extinction(sine));
    float own_depth = sward_depth_at(blade.rise * dot(position - blade.root, blade.ground_normal) / max(dot(blade.tip, blade.ground_normal), 1e-4));
    float to_sun = sward_sun_extinction(blade.ground_normal);
    // One sees deeper into survivors than into all the blades, so each is shaded as a part of the top.
    float squeezed = pow(max(share.drawn, 0.02), SQUEEZE_GRAZING * (1.0 - 2.0 * seen_depth));
    along = 1.0 - (1.0 - along) * squeezed;
    own_depth *= pow(max(share.drawn, 0.02), SQUEEZE_SUN);
    // A head keeps its place at the top.
    float levelled = mass * MASS_LEVEL * (1.0 - min(3.0 * sward_field.species[species].head_share, 1.0));
    float evened = levelled + (1.0 - levelled) * TIP_EVEN * max(blade.lod - SWARD_LOD_KITE, 0.0) * float(SWARD_PICKS_SHAPE);
    float occlusion = sward_canopy_occlusion(leaf_area, mix(along, sward_seen_along(seen_depth, sine), evened));
    along = mix(along, sward_lit_along(leaf_area, sward_extinction(sine), to_sun, sine), evened);
    vec3 albedo = sward_kind_albedo(blade, sward_albedo(species, blade.middle_color, blade.dryness, along), own_color, uv);
    albedo = sward_gust_sheen(albedo, blade.swell * mix(SWARD_LEAF_SHEEN, SWARD_MASS_SHEEN * waves, mass), sward_field.species[species].gloss);

    // The shadow maps lack the blades that are thinned out, which are the short ones, and all of those far away.
    float in_maps = sward_mapped_share(eye_distance);
    float shading = leaf_area * to_sun * (1.0 - in_maps);
    float sunlit = mix(exp(-shading * own_depth * mix(1.0, COARSE_DEPTH, clamp(blade.lod - SWARD_LOD_KITE, 0.0, 1.0))), 1.0 / (1.0 + MASS_SHADING * shading * seen_depth * exp(MASS_RISE * (1.35 - blade.rise))), evened);
    sunlit *= sward_canopy_sunlit(leaf_area, along, blade.ground_normal, 0.0) * sward_cloud_shadow(blade.root);
    float coarse = clamp(blade.lod - SWARD_LOD_THREE, 0.0, 2.0);
    albedo *= 1.0 + ((1.0 - mass) * (KITE_GAIN * min(coarse, 1.0) + TRIANGLE_GAIN * max(coarse - 1.0, 0.0)) + MASS_GAIN * mass) * float(SWARD_PICKS_SHAPE);
    albedo *= exp(RISE_TONE * float(SWARD_PICKS_SHAPE) * sward_relief(blade.ground_normal) * clamp(blade.rise - RISE_MID, -0.7, 0.7) * (1.0 - in_maps) * (1.0 - share.area));
    sward_tuft = sward_tuft_place(species, position, dot(position - blade.root, blade.ground_normal), blade.ground_normal, to_viewer, sward_pixel_metres(distance(position, sward_view.eye)));
    sward_tuft.w *= (1.0 - share.area) * (1.0 - share.area) * mix(BLADE_TUFTS, MAPPED_TUFTS, in_maps) * float(sward_field.surface != SWARD_SURFACE_POINTS && sward_stage_is_on(SWARD_STAGE_BLEND));
    SwardCoat coat = SwardCoat(mass, sunlit, occlusion, CASTER_CLEARANCE);
    sward_kind_coat(coat, blade, uv);
    sward_position_and_sunlit = vec4(position, coat.sunlit);
    sward_normal_and_occlusion = vec4(mix(sward_unit(leaf_normal + 0.12 * blade.ground_normal), blade.ground_normal, coat.mass), coat.occlusion);
    sward_albedo_and_mass = vec4(albedo, coat.mass);
    sward_uv_glow_and_clearance = vec4(uv, blade.glow * sward_field.species[species].glow * along, coat.clearance);
    set_material(species, 0u, blade.bucket_lod);
}

// The same for a corner of a blade or a billboard.
void shade_leaf(SwardBlade blade, SwardVertex vertex) {
    // The tangent of the angle by which the normal turns outward at a blade's edges.
    const float ROUNDING = 0.55;
    vec3 normal = facing_side(sward_unit(cross(vertex.side, vertex.tangent)), vertex.position) + vertex.side * (ROUNDING * vertex.across);
    shade_vertex(blade, vertex.position, normal, vertex.along, vec4(0.0), vertex.uv);
    float half_pixels = 4.0 * blade.half_width / sward_pixel_metres(distance(blade.root + 0.6 * blade.tip, sward_view.eye));
    sward_leaf = (sward_pack_direction(blade.side) & 0xffffu) | blade.mark << 16 | uint(min(half_pixels, 255.0)) << 19;
}
