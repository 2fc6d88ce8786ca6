// A curved, tapering blade.
#ifndef SWARD_KINDS_BLADE_GLSL
#define SWARD_KINDS_BLADE_GLSL

#include "../blade.glsl"
#include "../light.glsl"

// Where on the curve a kite is widest, and where a triangle starts: above the root, so that its area lies as high as the blade's.
const float SWARD_KITE_T = 0.61;
const float SWARD_TRIANGLE_T = 0.09;
// Where a blade of three segments has its two pairs of corners, and how much wider than the blade it is there. It is pointed
// at its root too, of which little is seen: a quad would send each of those pixels through the rasterizer twice.
const vec2 SWARD_PAIR_T = vec2(0.5, 0.79);
const vec2 SWARD_PAIR_WIDTHS = vec2(1.2, 1.1);
// How far those pairs and a kite's lie outside the curve: see sward_outer_point().
const vec2 SWARD_PAIR_BULGES = vec2(0.066, 0.036);
const float SWARD_KITE_BULGE = 0.094;
// The widths of a kite and a triangle, as shares of the blade's, at which they cover as much of the screen.
const float SWARD_KITE_WIDTH = 0.834;
const float SWARD_TRIANGLE_WIDTH = 1.33;

// The node of a strip's `pair` of corners. Strips of 3, 5, 15 and 45 segments have places of 3, 4, 5 and 7 bits.
uint sward_blade_node(uint pair, int bits) {
    const uint STEPS = 18u | 9u << 5 | 3u << 10 | 1u << 20;
    return min(pair * bitfieldExtract(STEPS, 5 * (bits - 3), 5), 45u);
}

// Where on the curve a node from 0 to 45 lies. As `lod` rises, the nodes that the next shape lacks slide onto their
// neighbours, so that by the time a blade changes list the two shapes are the same.
float sward_node_t(uint node, float lod) {
    uint fifth = (node + 4u) / 9u;
    float even = mix(mix(float(node), float((node + 1u) / 3u * 3u), min(lod, 1.0)), float(9u * fifth), clamp(lod - 1.0, 0.0, 1.0)) / 45.0;
    // Nodes crowd toward the tip, where a blade bends most.
    float fine = even * (1.3 - 0.3 * even);
    vec3 coarser = fifth == 0u ? vec3(0.0, 0.0, SWARD_TRIANGLE_T) : fifth < 3u ? vec3(SWARD_PAIR_T.x, SWARD_KITE_T, SWARD_TRIANGLE_T) : fifth < 5u ? vec3(SWARD_PAIR_T.y, 1.0, 1.0) : vec3(1.0);
    vec3 morphed = clamp(lod - vec3(SWARD_LOD_FIVE, SWARD_LOD_THREE, SWARD_LOD_KITE), 0.0, 1.0);
    return mix(mix(mix(fine, coarser.x, morphed.x), coarser.y, morphed.y), coarser.z, morphed.z);
}

// A point outside the curve at `t`, by `bulge` times a sixth of its second derivative. Straight lines between points on a curve
// all fall inside it. Between these they straddle it, and stray less far.
vec3 sward_outer_point(mat3 controls, float t, float bulge) {
    float u = 1.0 - t;
    // Any more would leave the control points, by which a blade is culled.
    bulge = min(bulge, min(t, u) * min(t, u));
    return controls * (vec3(3.0 * u * u * t, 3.0 * u * t * t, t * t * t) - bulge * vec3(3.0 * t - 2.0, 1.0 - 3.0 * t, t));
}

// The share of its width that a blade has at `t`.
float sward_blade_outline(uint species, float t) {
    float cubed = t * t * t;
    float taper = sward_field.species[species].taper;
    // A blade is narrower where it leaves the sheath.
    float sheath = max(1.0 - 2.5 * t, 0.0);
    return mix(1.0 - cubed * cubed, 1.0 - t, taper) * (1.0 - 0.3 * sheath * sheath);
}

// The share of its width that a kite or a triangle has where it is widest. They have the blade's area.
float sward_pointed_width(SwardBlade blade) {
    float widened = mix(SWARD_KITE_WIDTH, SWARD_TRIANGLE_WIDTH, max(blade.lod - SWARD_LOD_KITE, 0.0));
    return min(widened * (1.64 - 0.7 * sward_field.species[blade.species].taper), SWARD_TRIANGLE_WIDENING);
}

// `corner` is twice the node, plus one for the right edge.
SwardVertex sward_blade_vertex(SwardBlade blade, uint corner) {
    uint node = corner >> 1;
    float t = sward_node_t(node, blade.lod);
    // Stubble is blunt: its last pair of corners moves to its end. A kite has no such pair.
    float blunt = min(10.0 * (1.0 - blade.kept), 1.0) * clamp(SWARD_LOD_KITE - blade.lod, 0.0, 1.0);
    t = min(t / mix(1.0, SWARD_PAIR_T.y, blunt), 1.0);
    float outline = sward_blade_outline(blade.species, t * blade.kept);
    // Which of the two pairs the node joins, if any.
    vec2 pair = vec2(node - 5u < 18u, node - 23u < 18u);
    vec3 morphed = clamp(blade.lod - vec3(SWARD_LOD_FIVE, SWARD_LOD_THREE, SWARD_LOD_KITE), 0.0, 1.0);
    outline = mix(outline * mix(1.0, dot(pair, SWARD_PAIR_WIDTHS), morphed.x), pair.x * sward_pointed_width(blade), morphed.y);
    float bulge = mix(morphed.x * dot(pair, SWARD_PAIR_BULGES), pair.x * SWARD_KITE_BULGE * (1.0 - morphed.z), morphed.y);

    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    float edge = (corner & 1u) == 0u ? -1.0 : 1.0;
    SwardVertex vertex;
    vertex.position = blade.root + (sward_outer_point(controls, t, bulge) + blade.side * (edge * outline * blade.half_width));
    vertex.tangent = sward_unit(sward_curve_velocity(controls, t));
    vertex.along = t;
    vertex.across = edge * min(40.0 * (1.0 - t), 1.0);
    vertex.side = blade.side;
    if (blunt > 0.0) vertex.across = edge;
    // Without a texture, the worn tip of sward_detail_blade() stands for the dried end.
    vertex.uv = vec2(0.5 + 0.5 * vertex.across, 1.0 - (SWARD_IS_TEXTURED ? t * blade.kept : t));
    return vertex;
}

// A blade that is fewer pixels wide than this shows none of its detail.
const float SWARD_NARROW_PIXELS = 4.0;

// What shows on a leaf that is several pixels wide: its fold, veins and wear. Each averages out to nothing, so it
// can fade with distance and leave the tone as it was.
void sward_detail_blade(inout SwardSurface surface, vec2 uv, vec2 pixels, vec3 side, uint species, uint mark) {
    float near = 1.0 - smoothstep(0.25, 2.0 / SWARD_NARROW_PIXELS, pixels.x);
    if (near <= 0.0) return;
    float pixel = pixels.y;
    float shown = min(1.0 - smoothstep(0.25, 0.7, pixel), near);
    float across = clamp(2.0 * uv.x - 1.0, -1.0, 1.0);
    float along = clamp(1.0 - uv.y, 0.0, 1.0);
    float seed = float(mark) / 7.0;

    // Two halves meet at the midrib, and open out toward the tip. The vertices gave a round section.
    float crease = across / max(abs(across), 0.06 + pixel);
    float fold = (0.7 - 0.35 * along) * crease - 0.5 * across;
    // Parallel veins, as ridges. They go before they are two pixels apart.
    float veins = 1.0 - smoothstep(0.035, 0.09, pixel);
    float phase = across * 31.0 + seed;
    surface.normal = sward_unit(surface.normal + side * (shown * (fold + 0.1 * veins * sin(phase))));

    // Thick parts let less light through: the midrib, the veins, and streaks that run along the leaf.
    vec4 streaks = sward_blotches(vec2(0.13 * across + 0.37 * seed, 0.16 * along + 0.61 * seed));
    vec4 specks = sward_blotches(vec2(0.3 * across + 0.83 * seed, 2.6 * along));
    float midrib = (1.0 - smoothstep(0.0, 0.13 + pixel, abs(across))) * 0.13 / (0.13 + pixel) - 0.065;
    float vein = veins * (smoothstep(0.3, 1.0, cos(phase)) - 0.26);
    float thickness = shown * (0.75 * midrib + 0.3 * vein + 0.3 * streaks.x + 0.08 * specks.x + 0.3 * (0.33 - across * across));
    surface.translucency = clamp(surface.translucency * (1.0 - thickness), 0.0, 1.0);
    surface.gloss *= 1.0 + shown * (0.4 * streaks.z - 0.2);
    surface.albedo *= 1.0 + shown * (vec3(0.5, 0.36, 0.4) * (0.8 * midrib + 0.3 * vein) + vec3(0.22, 0.1, 0.04) * streaks.y + 0.06 * specks.y);

    // The tip has dried back, by more along the edges, with a dark rim where the dead part begins.
    float wear = min(4.0 * sward_field.species[species].dryness, 1.0);
    float dead = along + 0.035 * across * across + 0.02 * specks.z + 0.015 * streaks.w - (1.0 - wear * (0.02 + 0.26 * seed * seed));
    float rim = 1.0 - smoothstep(0.0, 0.02, abs(dead));
    vec3 straw = sward_field.species[species].dry_color * (0.8 + 0.2 * streaks.x) * mix(vec3(1.0), vec3(0.6, 0.42, 0.35), rim);
    float dried = near * wear * (1.0 - sward_view.weather.y) * smoothstep(-0.025, 0.005, dead);
    surface.albedo = clamp(mix(surface.albedo, straw, min(2.0 * dried, near)), 0.0, 1.0);
    surface.gloss = min(surface.gloss * (1.0 - dried), 1.0);
}

#endif
