// The 32-byte record of a plant of any kind, and its curve.
#ifndef SWARD_BLADE_GLSL
#define SWARD_BLADE_GLSL

#include "field.glsl"
#include "packing.glsl"
#include "variants.glsl"

struct SwardBlade {
    vec3 root;           // anchor space
    vec3 knee;           // from the root: the point that the curve bends around
    vec3 tip;            // from the root
    float curvature;
    float half_width;
    vec3 side;           // unit, across the blade
    vec3 ground_normal;
    vec3 middle_color;
    float dryness;       // for a painted plant, how far `middle_color` has taken the place of its own hues
    float swell;
    float leaf_area;     // of all that grows around it
    float glow;          // 0..1
    float kept;          // the share of it that a cut has left. A mesh has its whole curve, and any other kind that of its stubble.
    float rise;          // its length over that of the grass around it, up to 3
    float mass;          // see SwardSurvivors, as for the next
    float drawn;
    uint mark;           // 0..7: which pattern of wear a wide blade has, and which cascade shades a narrow one. 0..63: another kind's variant.
    float lod;           // 0..5: see SWARD_LOD_FINEST. A fraction is a shape between two. For a mesh, see sward_set_mesh_lod().
    uint bucket_lod;     // as the statistics count it
    uint species;
};

struct SwardRecord {
    uvec4 shape;
    uvec4 look;
};

// The shapes of a blade: 45, 15, 5 and 3 segments, a kite of two triangles, and one triangle.
const float SWARD_LOD_FINEST = 0.0;
const float SWARD_LOD_FIVE = 2.0;
const float SWARD_LOD_THREE = 3.0;
const float SWARD_LOD_KITE = 4.0;
const float SWARD_LOD_TRIANGLE = 5.0;

// The kite and the triangle have less area than a blade of their width.
const float SWARD_TRIANGLE_WIDENING = 1.8;

// Nothing shows from under more.
const float SWARD_MOST_LEAF_AREA = 10.0;

float sward_longest_part(vec3 v) {
    return max(max(abs(v.x), abs(v.y)), abs(v.z));
}

// Only blades have shapes that are finer than five segments, so the other kinds have three of these bits for their mark.
uint sward_pack_lod(SwardBlade blade) {
    if (SWARD_KIND == SWARD_KIND_BLADE) return sward_pack_unorm(blade.lod / SWARD_LOD_TRIANGLE, 255u);
    return sward_pack_unorm((blade.lod - SWARD_LOD_FIVE) / 3.0, 30u) << 3 | blade.mark >> 3;
}

// See sward_pack_dithered() for `dither`.
SwardRecord sward_pack_blade(SwardBlade blade, float dither) {
    uint scale = sward_pack_size(sward_longest_part(blade.tip), 1u, 1.0);
    vec3 tip = blade.tip / sward_unpack_size(scale, 0u, 1u);
    // The knee is never farther from the root than the tip is.
    vec3 knee = blade.knee / max(length(blade.tip), 1e-9);
    uint rise = sward_pack_dithered(blade.rise / 3.0, 31u, dither);
    SwardRecord record;
    record.shape.xy = sward_pack_root(blade.root);
    record.shape.z = sward_pack_snorm(tip.x, 13) | sward_pack_snorm(tip.y, 13) << 13 | blade.species << 26;
    record.shape.w = sward_pack_snorm(tip.z, 13) | scale << 13 | sward_pack_size(blade.half_width, 6u, 0.5) << 19 | blade.bucket_lod << 30;
    record.look.x = sward_pack_snorm(knee.x, 12) | sward_pack_snorm(knee.y, 12) << 12 | sward_pack_lod(blade) << 24;
    record.look.y = sward_pack_snorm(knee.z, 12) | sward_pack_unorm(blade.curvature, 7u) << 12 | sward_pack_dithered(blade.mass, 31u, dither) << 15
        | (blade.mark & 7u) << 20 | sward_pack_dithered(sqrt(blade.glow), 7u, dither) << 23 | sward_pack_dithered(sqrt(blade.drawn), 15u, dither) << 26 | rise << 30;
    record.look.z = sward_pack_direction(blade.side, 8, 0.0) | sward_pack_direction(blade.ground_normal, 5, dither) << 16
        | sward_pack_dithered(sqrt(blade.leaf_area / SWARD_MOST_LEAF_AREA), 63u, dither) << 26;
    record.look.w = sward_pack_color(blade.middle_color, 0.0) | sward_pack_unorm(blade.dryness, 7u) << 20
        | sward_pack_dithered((blade.swell + 0.5) / 1.5, 63u, dither) << 23 | rise >> 2 << 29;
    // Stubble shows no gusts, so its share takes the place of the swell.
    if (SWARD_PLAYS && blade.kept < 1.0) {
        record.shape.y |= 1u << 31;
        record.look.w = bitfieldInsert(record.look.w, max(sward_pack_unorm(sqrt(blade.kept), 63u), 1u), 23, 6);
    }
    return record;
}

SwardBlade sward_unpack_blade(SwardRecord record) {
    uvec4 shape = record.shape;
    uvec4 look = record.look;
    SwardBlade blade;
    blade.root = sward_unpack_root(shape.xy);
    blade.tip = vec3(sward_unpack_snorm(shape.z, 0, 13), sward_unpack_snorm(shape.z, 13, 13), sward_unpack_snorm(shape.w, 0, 13)) * sward_unpack_size(shape.w, 13u, 1u);
    blade.mass = sward_unpack_unorm(look.y, 15u, 31u);
    blade.half_width = sward_unpack_size(shape.w, 19u, 6u);
    blade.knee = vec3(sward_unpack_snorm(look.x, 0, 12), sward_unpack_snorm(look.x, 12, 12), sward_unpack_snorm(look.y, 0, 12)) * length(blade.tip);
    blade.lod = float(look.x >> 24) / 51.0;
    blade.curvature = sward_unpack_unorm(look.y, 12u, 7u);
    blade.species = shape.z >> 26;
    blade.bucket_lod = shape.w >> 30;
    blade.mark = look.y >> 20 & 7u;
    if (SWARD_KIND != SWARD_KIND_BLADE) {
        blade.lod = SWARD_LOD_FIVE + float(look.x >> 27) / 10.0;
        blade.mark |= (look.x >> 24 & 7u) << 3;
    }
    blade.glow = sward_unpack_unorm(look.y, 23u, 7u);
    blade.glow *= blade.glow;
    blade.drawn = sward_unpack_unorm(look.y, 26u, 15u);
    blade.drawn *= blade.drawn;
    blade.side = sward_unpack_direction(look.z, 0, 8);
    blade.ground_normal = sward_unpack_direction(look.z, 16, 5);
    blade.rise = float(look.y >> 30 | look.w >> 29 << 2) * (3.0 / 31.0);
    blade.middle_color = sward_unpack_color(look.w);
    blade.dryness = sward_unpack_unorm(look.w, 20u, 7u);
    blade.swell = sward_unpack_unorm(look.w, 23u, 63u) * 1.5 - 0.5;
    blade.leaf_area = sward_unpack_unorm(look.z, 26u, 63u);
    blade.leaf_area *= blade.leaf_area * SWARD_MOST_LEAF_AREA;
    blade.kept = 1.0;
    if (shape.y >> 31 != 0u) {
        float root = sward_unpack_unorm(look.w, 23u, 63u);
        blade.kept = root * root;
        blade.swell = 0.0;
    }
    return blade;
}

// How far the knee is from the root, as a share of the way to the tip.
float sward_knee_share(float curvature) {
    return mix(0.55, 0.95, curvature);
}

// The control points of the cubic Bezier curve, from the root: zero, then these three columns.
mat3 sward_controls(vec3 knee, vec3 tip, float curvature) {
    return mat3(knee * mix(0.55, 0.75, curvature), mix(knee, tip, mix(0.4, 0.1, curvature)), tip);
}

vec3 sward_curve_point(mat3 controls, float t) {
    float u = 1.0 - t;
    return controls * vec3(3.0 * u * u * t, 3.0 * u * t * t, t * t * t);
}

vec3 sward_curve_velocity(mat3 controls, float t) {
    float u = 1.0 - t;
    return controls * (3.0 * vec3(u * u - 2.0 * u * t, 2.0 * u * t - t * t, t * t));
}

// Moves a point that is `aside` from a plant's root onto the ground's plane, mostly along the plant's `axis`, so that a wide
// base does not hang in the air. The record's normal is coarse, so on a slope it goes a little deeper.
vec3 sward_onto_ground(SwardBlade blade, vec3 axis, vec3 aside) {
    vec3 normal = blade.ground_normal;
    vec3 way = axis * max(dot(axis, normal), 0.0) + 0.3 * normal;
    float spare = 0.09 * length(aside) * min(20.0 * length(sward_level(normal)), 1.0);
    return -way * ((dot(aside, normal) + spare) / dot(way, normal));
}

struct SwardVertex {
    vec3 position;  // anchor space
    vec3 tangent;
    float along;    // 0 at the root, 1 at the tip
    float across;   // -1 or 1 at an edge, 0 at the tip
    vec3 side;      // unit, toward the edge at 1
    vec2 uv;
};

// What a kind may change of how a vertex is shaded.
struct SwardCoat {
    float mass;
    float sunlit;
    float occlusion;
    float clearance;
};

#endif
