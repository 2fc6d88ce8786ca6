// The shape and the shade of a kite and of a triangle.
//
// A triangle has one edge on the line from the root to the tip, from its foot up, and its third corner, the peak, to one
// side. Of a meadow one sees mostly the tops of the blades. So where the painted ground lies behind a blade, and stands for
// all that is lower, the peak is high and the foot leaves the root: that is nearer the truth, and covers fewer pixels.
// Against anything else such a blade would seem to float, so there it stands on a wide base.
#ifndef FAR_BLADE_GLSL
#define FAR_BLADE_GLSL

#include "shading.glsl"

// Where the peak is, as a share of the way to the tip: with nothing behind, with the painted ground, and in a cascade.
const float BARE_PEAK = 0.33;
const float BACKED_PEAK = 0.81;
const float CASTER_PEAK = 0.66;
// A high peak hides more, so such a triangle is narrower, and shows less of its dark foot.
const float BACKED_WIDTH = 0.71;
const float CASTER_WIDTH = 0.68;
const float BACKED_GAIN = -0.18;
// The shadow maps have less of a thinned canopy than the truth's have.
const float MAPPED_GAIN = -0.09;
// The foot rises by at most this share of the way to the peak.
const float MOST_LIFT = 0.7;

bool is_cascade() {
    return SWARD_ONLY_CASTS && sward_view.map_texel_metres > 0.0;
}

// What a blade will be like as a triangle.
struct Stance {
    float peak;
    float width;
    float lift;
    float gain;
};

// `backed` is its site's, and `thinned` the share of the leaf area that is left out.
Stance stance_of(SwardBlade blade, float backed, float thinned, vec3 to_viewer) {
    float sine = clamp(dot(blade.ground_normal, to_viewer), 0.0, 1.0);
    float hidden = 1.0 - sward_seen_depth(sward_field.leaf_area * blade.crowding * sward_extinction(sine));
    if (is_cascade()) return Stance(CASTER_PEAK, CASTER_WIDTH, 0.0, 0.0);
    return Stance(mix(BARE_PEAK, BACKED_PEAK, backed), mix(1.0, BACKED_WIDTH, backed), MOST_LIFT * backed * thinned * hidden, BACKED_GAIN * backed);
}

struct FarBlade {
    vec3 widest;    // from the root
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

float brightness(vec3 color) {
    return max(dot(color, vec3(0.3, 0.6, 0.1)), 1e-6);
}

float brightness(Level level) {
    return brightness(level.albedo * (level.sunlit + 0.5 * level.occlusion));
}

// A kite morphs until it is the triangle. Without `is_shaded` it has one plain colour.
FarBlade far_blade(SwardBlade blade, Stance stance, bool is_shaded) {
    float morphed = clamp(blade.lod - SWARD_LOD_KITE, 0.0, 1.0);
    vec3 on_curve = sward_curve_point(sward_controls(blade.knee, blade.tip, blade.curvature), SWARD_KITE_T);
    FarBlade far;
    far.half_width = blade.half_width * sward_pointed_width(blade) * mix(1.0, stance.width, morphed);
    far.peak = stance.peak;
    far.widest = mix(on_curve, far.peak * blade.tip + blade.side * far.half_width, morphed);
    far.lift = stance.lift * min(2.0 * morphed, 1.0);
    far.dimming = 0.0;
    far.top = far.middle = far.root = Level(blade.middle_color, 1.0, 1.0);
    if (!is_shaded) return far;

    Canopy canopy = canopy_around(blade);
    canopy.gain += morphed * ((1.0 - blade.mass) * stance.gain + MAPPED_GAIN * sward_mapped_share(distance(blade.root, sward_view.eye)));
    far.top = level_at(blade, canopy, 1.0, blade.tip, vec4(0.0), vec2(0.0));
    far.middle = level_at(blade, canopy, SWARD_KITE_T, on_curve, vec4(0.0), vec2(0.0));
    far.root = level_at(blade, canopy, SWARD_KITE_T * far.lift, on_curve * far.lift, vec4(0.0), vec2(0.0));

    // A triangle has one hue, that of the middle.
    far.top.albedo = mix(far.top.albedo, far.middle.albedo * (brightness(far.top.albedo) / brightness(far.middle.albedo)), morphed);
    far.dimming = clamp((1.0 - sqrt(brightness(far.root) / brightness(far.top))) / (1.0 - far.lift * far.peak), 0.0, 1.0);
    far.middle = mix_levels(far.middle, dimmed(far.top, far.dimming, far.peak), morphed);
    far.root = mix_levels(far.root, dimmed(far.top, far.dimming, far.lift * far.peak), morphed);
    return far;
}

#endif
