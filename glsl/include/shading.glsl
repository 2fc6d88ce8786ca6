// Everything about a plant's surface that varies slowly enough to interpolate. What belongs to the whole plant is
// worked out in the blade pass, and for a far blade all of it is.
#ifndef SHADING_GLSL
#define SHADING_GLSL

#include "sward/canopy.glsl"
#include "sward/kinds.glsl"
#include "sward/leaf.glsl"

// The leaves of the meshes that are left out as hidden would mingle with a survivor's, and even its colour. It keeps this much of its own.
float mingled(SwardSurvivors survivors) {
    return SWARD_KIND == SWARD_KIND_MESH ? pow(max(survivors.unhidden, 1e-6), 0.3) : 1.0;
}

// Gives a blade what follows from its share of the leaf area.
void blend(inout SwardBlade blade, SwardSurvivors survivors, float canopy_height, float eye_distance, vec3 to_viewer) {
    blade.mass = survivors.mass;
    blade.drawn = survivors.drawn;
    // They would shade it a little too.
    blade.middle_color *= mix(0.75, 1.0, mingled(survivors));
    float in_maps = sward_mapped_share(eye_distance);
    float thinned = 1.0 - min(survivors.area / max(survivors.unhidden, 1e-9), 1.0);
    if (SWARD_PICKS_SHAPE) {
        blade.middle_color *= (1.0 + SWARD_MASS_GAIN * survivors.mass) * exp(SWARD_RISE_TONE * sward_relief(blade.ground_normal) * clamp(blade.rise - 1.5, -0.7, 0.7) * (1.0 - in_maps) * thinned);
    }
    if (SWARD_SURFACE == SWARD_SURFACE_POINTS) return;
    vec4 tufts = sward_tuft_place(sward_tufted(blade.species), blade.root, canopy_height, blade.ground_normal, to_viewer, sward_pixel_metres(eye_distance));
    tufts.w *= thinned * thinned * mix(SWARD_BLADE_TUFTS, SWARD_MAPPED_TUFTS, in_maps) * float(sward_stage_is_on(SWARD_STAGE_BLEND));
    blade.middle_color *= sward_tufts(tufts);
}

// What a blade's shape adds to its tone: each step adds its own, to three segments, to a kite and to a triangle. `sine` is that of
// the viewer's angle with the ground.
float shape_gain(SwardBlade blade, float eye_distance, float sine) {
    vec3 gains = vec3(SWARD_THREE_GAIN, SWARD_KITE_GAIN + SWARD_STEEP_GAIN * (sine - 0.3), SWARD_TRIANGLE_GAIN);
    gains += SWARD_EDGE_LIT_GAIN * (abs(dot(blade.side, sward_view.lighting.to_sun)) - 0.5);
    gains.x += SWARD_WIDE_GAIN * clamp(sward_field.species[blade.species].mean_width / sward_pixel_metres(eye_distance) - 1.0, 0.0, 1.0);
    return dot(gains, clamp(blade.lod - vec3(SWARD_LOD_FIVE, SWARD_LOD_THREE, SWARD_LOD_KITE), 0.0, 1.0));
}

// How far a kite has morphed into a triangle.
float triangle_share(SwardBlade blade) {
    return SWARD_KIND == SWARD_KIND_MESH ? 0.0 : clamp(blade.lod - SWARD_LOD_KITE, 0.0, 1.0);
}

// The grass around a plant, as the viewer and the sun meet it.
struct Canopy {
    float leaf_area;
    float squeezed;     // the share of its length, from the tip, that the plant is shaded as
    float evened;       // how far it has one shade from root to tip
    float seen_along;
    float lit_along;
    float shading;      // the optical depth toward the sun at its root
    float mass_sunlit;
    float cloud;
    float sheen;
    float gain;
    float arched;       // how nearly its tip faces up
};

Canopy canopy_around(SwardBlade blade) {
    float eye_distance = distance(blade.root, sward_view.viewpoint);
    vec3 to_viewer = sward_to_viewer(blade.root);
    float sine = clamp(dot(blade.ground_normal, to_viewer), 0.0, 1.0);
    float coarse = triangle_share(blade);
    Canopy canopy;
    canopy.leaf_area = blade.leaf_area;
    float seen_depth = sward_seen_depth(canopy.leaf_area * sward_extinction(sine));
    float to_sun = sward_sun_extinction(blade.ground_normal);
    canopy.seen_along = sward_seen_along(seen_depth, sine);
    canopy.lit_along = sward_lit_along(canopy.leaf_area, sward_extinction(sine), to_sun, sine);
    // One sees deeper into survivors than into all the blades, so each is shaded as a part of the top.
    float drawn = log2(max(blade.drawn, 0.02));
    canopy.squeezed = exp2(drawn * SWARD_SQUEEZE_GRAZING * (1.0 - 2.0 * seen_depth));
    // A head keeps its place at the top.
    float levelled = blade.mass * (SWARD_PICKS_SHAPE ? 1.0 : 1.0 - min(3.0 * sward_field.species[blade.species].head_share, 1.0));
    // A triangle that is thinner than a pixel falls between samples, which adds contrast enough.
    float thin = clamp(2.0 - 2.0 * sward_field.species[blade.species].mean_width / sward_pixel_metres(eye_distance), 0.0, 1.0);
    canopy.evened = SWARD_PICKS_SHAPE ? mix(levelled, 1.0, 0.5 * coarse * thin) : levelled;

    // The shadow maps lack the blades that are thinned out, which are the short ones, and all of those far away.
    float shading = canopy.leaf_area * to_sun * sward_cast_share(sward_field.species[blade.species].mean_height) * (1.0 - sward_mapped_share(eye_distance));
    canopy.shading = shading * exp2(drawn * SWARD_SQUEEZE_SUN) * mix(1.0, SWARD_COARSE_DEPTH, coarse);
    canopy.mass_sunlit = 1.0 / (1.0 + SWARD_MASS_SHADING * shading * seen_depth * exp(SWARD_MASS_RISE * (1.35 - blade.rise)));
    canopy.arched = mix(1.2 * length(cross(sward_unit(blade.tip), sward_view.up)), sward_mean_arch(blade.ground_normal), blade.mass);
    canopy.cloud = sward_cloud_shadow(blade.root);
    canopy.sheen = blade.swell * mix(SWARD_LEAF_SHEEN, SWARD_MASS_SHEEN * mix(1.0, sward_gust_contrast(eye_distance), blade.mass), blade.mass);
    canopy.gain = SWARD_PICKS_SHAPE ? 1.0 + (1.0 - blade.mass) * shape_gain(blade, eye_distance, sine) : 1.0;
    return canopy;
}

// A plant's shade at one height.
struct Level {
    vec3 albedo;
    float sunlit;
    float occlusion;
};

float brightness(vec3 color) {
    return max(sward_luminance(color), 1e-6);
}

float brightness(Level level) {
    return brightness(level.albedo * (level.sunlit + 0.5 * level.occlusion));
}

// At `along` the plant, and `offset` from its root. `own_color` replaces the species' gradient by its alpha.
Level level_at(SwardBlade blade, Canopy canopy, float along, vec3 offset, vec4 own_color, vec2 uv) {
    float depth = sward_depth_at(blade.rise * dot(offset, blade.ground_normal) / max(dot(blade.tip, blade.ground_normal), 1e-4));
    along = 1.0 - (1.0 - along) * canopy.squeezed;
    Level level;
    // The part of a mesh that stands above the grass around it is in the open. The tallest of a stand have a rise of about 1.5.
    float in_grass = SWARD_KIND == SWARD_KIND_MESH ? min(along * max(blade.rise - 0.5, 1.0), 1.0) : along;
    level.occlusion = sward_canopy_occlusion(canopy.leaf_area, mix(in_grass, canopy.seen_along, canopy.evened));
    along = mix(along, canopy.lit_along, canopy.evened);
    in_grass = mix(in_grass, canopy.lit_along, canopy.evened);
    vec3 albedo = sward_kind_albedo(blade, sward_albedo(blade.species, blade.middle_color, blade.dryness, along), own_color, uv);
    albedo = sward_wetted(sward_gust_sheen(albedo, canopy.sheen, sward_field.species[blade.species].gloss));
    // The other kinds get their snow by the pixel.
    if (SWARD_PICKS_SHAPE) albedo = mix(albedo, SWARD_SNOW_COLOR, sward_snow_on(canopy.arched * along, level.occlusion));
    level.albedo = albedo * canopy.gain;
    level.sunlit = mix(exp(-canopy.shading * depth), canopy.mass_sunlit, canopy.evened)
        * sward_canopy_sunlit(canopy.leaf_area, in_grass, blade.ground_normal, 0.0) * canopy.cloud;
    return level;
}

// The cascade that holds the whole of a blade, or SWARD_MAX_CASCADES for none. Blades near a border choose by `luck`,
// from 0 to 1, so that one cascade fades into the next.
uint cascade_around(SwardBlade blade, float luck) {
    uint count = sward_view.shadows.cascades;
    for (uint cascade = 0u; cascade < count; ++cascade) {
        float reach = 0.6 * length(blade.tip) * sward_view.shadows.maps[cascade].share_per_metre;
        float margin = reach + luck * (cascade + 1u < count ? 0.03 : 0.07);
        if (sward_map_margin(cascade, sward_in_map(cascade, blade.root + 0.5 * blade.tip)) > margin) return cascade;
    }
    return SWARD_MAX_CASCADES;
}

// All that the shading knows of one vertex.
struct Corner {
    vec3 position;
    vec3 face;        // unit, on either side of the leaf; but a mesh has its normal on the side that is seen
    vec3 side;
    float across;     // -1 or 1 at an edge that is rounded
    vec2 uv;
    Level level;
    vec3 ground_normal;
    float mass;
    float glow;
    float clearance;
    float pixels;     // see SwardLeaf
    uint species;
    uint lod;
    uint mark;
    float repainted;
};

Corner corner_of(SwardBlade blade, SwardVertex vertex, vec3 face, vec4 own_color) {
    Level level = level_at(blade, canopy_around(blade), vertex.along, vertex.position - blade.root, own_color, vertex.uv);
    SwardCoat coat = SwardCoat(blade.mass, level.sunlit, level.occlusion, SWARD_CASTER_CLEARANCE);
    sward_kind_coat(coat, blade, vertex.uv);
    // A leaf's detail has gone by the time it has three segments.
    float pixels = 2.0 * blade.half_width / sward_pixel_metres(distance(blade.root + 0.6 * blade.tip, sward_view.viewpoint));
    pixels = mix(pixels, min(pixels, SWARD_NARROW_PIXELS), clamp(blade.lod - SWARD_LOD_FIVE, 0.0, 1.0));
    return Corner(vertex.position, face, vertex.side, vertex.across, vertex.uv, Level(level.albedo, coat.sunlit, coat.occlusion),
        blade.ground_normal, coat.mass, blade.glow, coat.clearance, pixels, blade.species, blade.bucket_lod, blade.mark, blade.dryness);
}

// The same for a kind that is drawn as strips.
Corner strip_corner(SwardBlade blade, uint corner) {
    SwardVertex vertex = sward_kind_vertex(blade, corner);
    return corner_of(blade, vertex, sward_unit(cross(vertex.side, vertex.tangent)), vec4(0.0));
}

// 1 or -1 for the side of a leaf that faces the viewer, changing over smoothly where it curves out of sight.
float side_seen(vec3 face, vec3 position) {
    return clamp(8.0 * dot(face, sward_to_viewer(position)), -1.0, 1.0);
}

// Not of unit length. `rounding` is the tangent of the angle by which it turns outward at an edge, and `evened` how far
// it is the ground's.
vec3 shading_normal(Corner corner, float rounding, float evened) {
    vec3 normal = SWARD_KIND == SWARD_KIND_MESH ? corner.face : corner.face * side_seen(corner.face, corner.position);
    return mix(sward_unit(normal + corner.side * (rounding * corner.across) + 0.12 * corner.ground_normal), corner.ground_normal, evened);
}

// One normal stands for the whole rounded width of a narrow leaf, which evens its light by this much.
const float ROUNDED_MASS = 0.215;
// It would also catch more of a highlight than the leaf does.
const float ROUNDED_GLOSS = 0.816;

SwardSurface narrow_surface(Corner corner) {
    uint species = corner.species;
    vec3 normal = sward_unit(shading_normal(corner, 0.0, corner.mass));
    return SwardSurface(corner.position, normal, corner.level.albedo, corner.level.occlusion,
        sward_field.species[species].translucency, ROUNDED_GLOSS * sward_gloss(species), corner.level.sunlit, mix(corner.mass, 1.0, ROUNDED_MASS),
        corner.glow * sward_field.species[species].glow * sward_view.lighting.glow_scale * (1.0 - corner.uv.y), 1.0, normal);
}

#endif
