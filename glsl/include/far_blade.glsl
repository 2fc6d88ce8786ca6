// The shape and the shade of a kite and of a triangle.
//
// A triangle has one edge on the line from the root to the tip, from its foot up, and its third corner, the peak, to one
// side. Of a meadow one sees mostly the tops of the blades. So where the painted ground lies behind a blade, and stands for
// all that is lower, the peak is high and the foot leaves the root, as a kite's does: that is nearer the truth, and covers fewer pixels.
// A blade arches, so what is left of it slopes less than that line does, which is raised at the root to follow it.
// Against anything else such a blade would seem to float, so there it starts at the root and is widest halfway up.
#ifndef FAR_BLADE_GLSL
#define FAR_BLADE_GLSL

#include "shading.glsl"

// Where the peak is, as a share of the way to the tip: with nothing behind, with the painted ground, and in a cascade.
const float BARE_PEAK = 0.5;
const float BACKED_PEAK = 0.78;
const float CASTER_PEAK = 0.64;
// In a cascade a kite is narrower too, or its shadow would have more contrast than the blade's.
const float CASTER_KITE_WIDTH = 0.87;
// The foot rises by at most this share of the way to the peak.
const float MOST_LIFT = 0.65;
// The foot also rises by this many times the height of the curve above it.
const float ARCH = 1.63;

bool is_cascade() {
    return SWARD_ONLY_CASTS && sward_view.map_texel_metres > 0.0;
}

// What a blade will be like as a triangle.
struct Stance {
    float peak;
    float width;
    float lift;
};

// `backed` is its site's, and `thinned` the share of the leaf area that is left out, or less while its foot rises.
Stance stance_of(SwardBlade blade, float backed, float thinned, vec3 to_viewer) {
    float sine = clamp(dot(blade.ground_normal, to_viewer), 0.0, 1.0);
    float hidden = 1.0 - sward_seen_depth(blade.leaf_area * sward_extinction(sine));
    if (is_cascade()) return Stance(CASTER_PEAK, SWARD_CASTER_WIDTH, 0.0);
    return Stance(mix(BARE_PEAK, BACKED_PEAK, backed), mix(1.0, SWARD_BACKED_WIDTH, backed), MOST_LIFT * backed * thinned * hidden);
}

struct FarBlade {
    vec3 base;      // the root, or above it
    vec3 tip;       // from the base, as the next is
    vec3 widest;
    float half_width;
    float lift;     // its foot, as a share of the way to `widest`
    float peak;
    float dimming;  // see dimmed()
    Level top;
    Level middle;
    Level root;
};

// A triangle's shade at a share of the way to its tip. Its square root, which is what is interpolated, changes evenly along
// the blade and not at all across: MSAA would extrapolate any change across a sliver into specks.
Level dimmed(Level top, float dimming, float along) {
    float root = fma(dimming, along - 1.0, 1.0);
    return Level(top.albedo * (root * root), top.sunlit, top.occlusion);
}

Level mix_levels(Level from, Level to, float share) {
    return Level(mix(from.albedo, to.albedo, share), mix(from.sunlit, to.sunlit, share), mix(from.occlusion, to.occlusion, share));
}

// How far the base is raised above the root. That can be above every control point.
vec3 raised_by_arch(SwardBlade blade, Stance stance) {
    float foot = stance.lift * stance.peak;
    // A foot that a record rounds to the root stays on the ground.
    float clear = max(foot - 0.02, 0.0);
    vec3 on_curve = sward_curve_point(sward_controls(blade.knee, blade.tip, blade.curvature), clear);
    return sward_field_up() * (ARCH * triangle_share(blade) * dot(on_curve - clear * blade.tip, sward_field_up()) / (1.0 - foot));
}

// A kite morphs until it is the triangle. Without `is_shaded` it has one plain colour.
FarBlade far_blade(SwardBlade blade, Stance stance, bool is_shaded) {
    float morphed = triangle_share(blade);
    vec3 on_curve = sward_outer_point(sward_controls(blade.knee, blade.tip, blade.curvature), SWARD_KITE_T, SWARD_KITE_BULGE);
    FarBlade far;
    far.half_width = blade.half_width * sward_pointed_width(blade) * mix(is_cascade() ? CASTER_KITE_WIDTH : 1.0, stance.width, morphed);
    far.peak = stance.peak;
    far.lift = stance.lift;
    float foot = far.lift * far.peak;
    vec3 raised = raised_by_arch(blade, stance);
    far.base = blade.root + raised;
    far.tip = blade.tip - raised;
    far.widest = mix(on_curve - raised, far.peak * far.tip + blade.side * far.half_width, morphed);
    far.dimming = 0.0;
    far.top = far.middle = far.root = Level(blade.middle_color, 1.0, 1.0);
    if (!is_shaded) return far;

    Canopy canopy = canopy_around(blade);
    canopy.gain += morphed * ((1.0 - blade.mass) * SWARD_UPRIGHT_GAIN + SWARD_MAPPED_GAIN * sward_mapped_share(distance(blade.root, sward_view.viewpoint)));
    far.top = level_at(blade, canopy, 1.0, blade.tip, vec4(0.0), vec2(0.0));
    far.middle = level_at(blade, canopy, SWARD_KITE_T, on_curve, vec4(0.0), vec2(0.0));
    far.root = level_at(blade, canopy, SWARD_KITE_T * far.lift, on_curve * far.lift, vec4(0.0), vec2(0.0));

    // A triangle has one hue, that of the middle.
    far.top.albedo = mix(far.top.albedo, far.middle.albedo * (brightness(far.top.albedo) / brightness(far.middle.albedo)), morphed);
    far.dimming = clamp((1.0 - sqrt(brightness(far.root) / brightness(far.top))) / (1.0 - foot), 0.0, 1.0);
    far.middle = mix_levels(far.middle, dimmed(far.top, far.dimming, far.peak), morphed);
    far.root = mix_levels(far.root, dimmed(far.top, far.dimming, foot), morphed);
    return far;
}

#endif
