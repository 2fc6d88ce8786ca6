// The 32-byte record of a plant of any kind, and its curve.
#ifndef SWARD_BLADE_GLSL
#define SWARD_BLADE_GLSL

#include "field.glsl"

struct SwardBlade {
    vec3 root;           // anchor space
    vec3 knee;           // from the root: the point that the curve bends around
    vec3 tip;            // from the root
    float curvature;
    float half_width;
    vec3 side;           // unit, across the blade
    vec3 ground_normal;
    vec3 middle_color;
    float dryness;
    float swell;
    float crowding;      // the share of full density around the blade
    float glow;          // 0..1
    float rise;          // its length over that of the grass around it, up to 3
    uint mark;           // 0..7: which of the patterns of wear it has
    float lod;           // 0..5: see SWARD_LOD_FINEST. A fraction is a shape between two.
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

uint sward_pack_direction(vec3 v) {
    vec2 flat_v = v.xz / max(abs(v.x) + abs(v.y) + abs(v.z), 1e-10);
    vec2 folded = (1.0 - abs(flat_v.yx)) * mix(vec2(-1.0), vec2(1.0), greaterThanEqual(flat_v, vec2(0.0)));
    return packSnorm4x8(vec4(v.y >= 0.0 ? flat_v : folded, 0.0, 0.0));
}

vec3 sward_unpack_direction(vec2 flat_v) {
    float y = 1.0 - abs(flat_v.x) - abs(flat_v.y);
    flat_v -= max(-y, 0.0) * mix(vec2(-1.0), vec2(1.0), greaterThanEqual(flat_v, vec2(0.0)));
    return normalize(vec3(flat_v.x, y, flat_v.y));
}

uint sward_pack_unorm(float value, uint top) {
    return uint(clamp(value, 0.0, 1.0) * float(top) + 0.5);
}

// The greatest coordinate that a packed root can hold.
float sward_root_limit() {
    return sward_view.root_step * float((1u << (SWARD_ROOT_BITS - 1u)) - 1u);
}

SwardRecord sward_pack_blade(SwardBlade blade) {
    // The anchor is on the grid of steps, so a root rounds to the same place wherever the eye is.
    uvec3 root = uvec3(ivec3(round(clamp(blade.root, -sward_root_limit(), sward_root_limit()) / sward_view.root_step)) + (1 << (SWARD_ROOT_BITS - 1u)));
    SwardRecord record;
    record.shape.x = root.x | root.y << 21;
    record.shape.y = root.z | (root.y >> 11) << 21;
    record.shape.z = packHalf2x16(blade.tip.xy);
    record.shape.w = packHalf2x16(vec2(blade.tip.z, blade.half_width));
    // The knee is never farther from the root than the tip is.
    vec3 knee = 0.5 + blade.knee / (2.0 * max(length(blade.tip), 1e-9));
    record.look.x = sward_pack_unorm(knee.x, 4094u) | sward_pack_unorm(knee.y, 4094u) << 12 | blade.mark << 24 | sward_pack_unorm(sqrt(blade.glow), 15u) << 28;
    record.look.y = sward_pack_unorm(knee.z, 4094u) | sward_pack_unorm(blade.lod / SWARD_LOD_TRIANGLE, 255u) << 16
        | sward_pack_unorm(blade.curvature, 7u) << 24 | blade.species << 27 | blade.bucket_lod << 30;
    uint rise = sward_pack_unorm(blade.rise / 3.0, 63u);
    record.look.y |= (rise & 15u) << 12;
    record.look.x |= (rise >> 4 & 1u) << 27;
    record.shape.y |= (rise >> 5) << 31;
    record.look.z = sward_pack_direction(blade.side) | sward_pack_direction(blade.ground_normal) << 16;
    vec3 color = sqrt(blade.middle_color);
    record.look.w = sward_pack_unorm(color.r, 127u) | sward_pack_unorm(color.g, 127u) << 7
        | sward_pack_unorm(color.b, 63u) << 14 | sward_pack_unorm(blade.dryness, 7u) << 20
        | sward_pack_unorm((blade.swell + 0.5) / 1.5, 63u) << 23 | sward_pack_unorm(blade.crowding, 7u) << 29;
    return record;
}

float sward_unpack_unorm(uint word, uint shift, uint top) {
    return float((word >> shift) & top) / float(top);
}

SwardBlade sward_unpack_blade(SwardRecord record) {
    uvec4 shape = record.shape;
    uvec4 look = record.look;
    uvec3 root = uvec3(shape.x & 0x1fffffu, shape.x >> 21 | (shape.y >> 21 & 1023u) << 11, shape.y & 0x1fffffu);
    vec2 tip_z_and_width = unpackHalf2x16(shape.w);
    vec4 directions = unpackSnorm4x8(look.z);
    vec3 color = vec3(sward_unpack_unorm(look.w, 0u, 127u), sward_unpack_unorm(look.w, 7u, 127u), sward_unpack_unorm(look.w, 14u, 63u));

    SwardBlade blade;
    blade.root = vec3(ivec3(root) - (1 << (SWARD_ROOT_BITS - 1u))) * sward_view.root_step;
    blade.tip = vec3(unpackHalf2x16(shape.z), tip_z_and_width.x);
    blade.half_width = tip_z_and_width.y;
    vec3 knee = vec3(uvec3(look.x, look.x >> 12, look.y) & 4095u) / 2047.0 - 1.0;
    blade.knee = knee * length(blade.tip);
    blade.glow = sward_unpack_unorm(look.x, 28u, 15u);
    blade.glow *= blade.glow;
    blade.rise = float((look.y >> 12 & 15u) | (look.x >> 27 & 1u) << 4 | (shape.y >> 31) << 5) * (3.0 / 63.0);
    blade.mark = look.x >> 24 & 7u;
    blade.lod = float((look.y >> 16) & 255u) / 51.0;
    blade.curvature = sward_unpack_unorm(look.y, 24u, 7u);
    blade.species = sward_species_index((look.y >> 27) & 7u);
    blade.bucket_lod = look.y >> 30;
    blade.side = sward_unpack_direction(directions.xy);
    blade.ground_normal = sward_unpack_direction(directions.zw);
    blade.middle_color = color * color;
    blade.dryness = sward_unpack_unorm(look.w, 20u, 7u);
    blade.swell = sward_unpack_unorm(look.w, 23u, 63u) * 1.5 - 0.5;
    blade.crowding = sward_unpack_unorm(look.w, 29u, 7u);
    return blade;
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
