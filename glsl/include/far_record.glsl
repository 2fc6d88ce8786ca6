// The records of a kite and of a triangle. These are most of the blades and have at most four corners, so the blade pass
// works out their curve and their shade, and a vertex has little more to do than pick its own.
#ifndef FAR_RECORD_GLSL
#define FAR_RECORD_GLSL

#include "far_blade.glsl"

// The corners of the strip. The right one follows the left. A triangle has no root: its left corner is its foot, and its
// right one its peak.
const uint FAR_LEFT = 0u;
const uint FAR_TIP = 2u;
const uint FAR_ROOT = 3u;

// The greatest values of a response.
const float MOST_THROUGH = 1.85;
const float MOST_SHEEN = 0.55;

// In 29 bits.
uint pack_level(Level level, float dither) {
    return sward_pack_color(level.albedo, dither) | sward_pack_dithered(sqrt(level.sunlit), 31u, dither) << 20 | sward_pack_dithered(level.occlusion, 15u, dither) << 25;
}

Level unpack_level(uint word) {
    float sunlit = sward_unpack_unorm(word, 20u, 31u);
    return Level(sward_unpack_color(word), sunlit * sunlit, sward_unpack_unorm(word, 25u, 15u));
}

SwardRecord pack_kite(SwardBlade blade, FarBlade far, float dither) {
    uint scale = sward_pack_size(max(sward_longest_part(far.tip), sward_longest_part(far.widest)), 3u, 1.0);
    mat2x3 points = mat2x3(far.tip, far.widest) / sward_unpack_size(scale, 0u, 3u);
    Level root = far.root;
    Level middle = far.middle;
    // Little is seen of the root, which is kept as shares of the middle.
    vec3 darker = vec3(dot(root.albedo, vec3(1.0)), root.sunlit, root.occlusion) / max(vec3(dot(middle.albedo, vec3(1.0)), middle.sunlit, middle.occlusion), 1e-6);

    SwardRecord record;
    record.shape.xy = sward_pack_root(far.base);
    record.shape.z = sward_pack_snorm(points[0].x, 11) | sward_pack_snorm(points[0].y, 11) << 11 | sward_pack_snorm(points[1].x, 10) << 22;
    record.shape.w = sward_pack_snorm(points[0].z, 11) | sward_pack_snorm(points[1].y, 10) << 11 | sward_pack_snorm(points[1].z, 10) << 22;
    record.look.x = sward_pack_direction(blade.side, 7, 0.0) | scale << 14 | sward_pack_size(far.half_width, 5u, 0.5) << 22;
    record.look.y = sward_pack_direction(blade.ground_normal, 4, dither) | sward_pack_dithered(blade.mass, 15u, dither) << 8 | blade.species << 12
        | blade.mark << 18 | sward_pack_dithered(sqrt(blade.glow), 7u, dither) << 21 | sward_pack_dithered(darker.z, 15u, dither) << 24 | sward_pack_unorm(far.lift / MOST_LIFT, 15u) << 28;
    record.look.z = pack_level(far.top, dither) | sward_pack_dithered(darker.x, 7u, dither) << 29;
    record.look.w = pack_level(middle, dither) | sward_pack_dithered(darker.y, 7u, dither) << 29;
    return record;
}

Corner kite_corner(SwardRecord record, uint index) {
    uvec4 shape = record.shape;
    uvec4 look = record.look;
    vec2 nodes = SWARD_KITE_T * vec2(MOST_LIFT * sward_unpack_unorm(look.y, 28u, 15u), 1.0);
    vec3 tip = vec3(sward_unpack_snorm(shape.z, 0, 11), sward_unpack_snorm(shape.z, 11, 11), sward_unpack_snorm(shape.w, 0, 11));
    vec3 widest = vec3(sward_unpack_snorm(shape.z, 22, 10), sward_unpack_snorm(shape.w, 11, 10), sward_unpack_snorm(shape.w, 22, 10));
    float t = index == FAR_TIP ? 1.0 : index == FAR_ROOT ? nodes.x : nodes.y;

    Corner corner;
    corner.across = index == FAR_TIP || index == FAR_ROOT ? 0.0 : (index & 1u) == 0u ? -1.0 : 1.0;
    corner.side = sward_unpack_direction(look.x, 0, 7);
    vec3 offset = (index == FAR_TIP ? tip : widest * (t / nodes.y)) * sward_unpack_size(look.x, 14u, 3u);
    corner.position = sward_unpack_root(shape.xy) + (offset + corner.side * (corner.across * sward_unpack_size(look.x, 22u, 5u)));
    // The tangent is that of the parabola through the root and the two points.
    vec3 lower = widest / nodes.y;
    corner.face = sward_unit(cross(corner.side, mix(lower, (tip - widest) / (1.0 - nodes.y), 2.0 * t - nodes.y)));
    corner.uv = vec2(0.5 + 0.5 * corner.across, 1.0 - t);

    Level level = unpack_level(index == FAR_TIP ? look.z : look.w);
    vec3 darker = index == FAR_ROOT ? vec3(sward_unpack_unorm(look.z, 29u, 7u), sward_unpack_unorm(look.w, 29u, 7u), sward_unpack_unorm(look.y, 24u, 15u)) : vec3(1.0);
    corner.level = Level(level.albedo * darker.x, level.sunlit * darker.y, level.occlusion * darker.z);
    corner.ground_normal = sward_unpack_direction(look.y, 0, 4);
    corner.mass = sward_unpack_unorm(look.y, 8u, 15u);
    corner.glow = sward_unpack_unorm(look.y, 21u, 7u);
    corner.glow *= corner.glow;
    corner.clearance = SWARD_CASTER_CLEARANCE;
    corner.pixels = 0.0;
    corner.species = look.y >> 12 & 63u;
    corner.lod = 1u;
    corner.repainted = 0.0;
    corner.mark = look.y >> 18 & 7u;
    return corner;
}

// A triangle's root is three floats, its tip and its width six halves, and its shade four bytes, which a GPU reads as they
// are. The last bits of the root and the width are too fine to show, and hold other things: among them its response to the
// sun, which is the same at all three corners.
SwardRecord pack_triangle(SwardBlade blade, FarBlade far, float dither, bool is_shaded) {
    Corner middle;
    middle.position = far.base + 0.5 * far.tip;
    middle.face = sward_unit(cross(blade.side, far.tip));
    middle.side = blade.side;
    middle.across = 0.0;
    middle.ground_normal = blade.ground_normal;
    middle.mass = blade.mass;
    middle.species = blade.species;
    SwardResponse response = is_shaded ? sward_response(narrow_surface(middle)) : SwardResponse(0.5, 0.0, 0.0, 0.0, 0.0);
    uint ground = sward_pack_direction(blade.ground_normal, 4, dither);
    vec3 side = blade.side * (2.0 * far.half_width);

    SwardRecord record;
    record.shape.xyz = (floatBitsToUint(far.base) + 8u) & ~15u | uvec3(ground & 15u, ground >> 4, sward_pack_dithered(sqrt(response.sheen / MOST_SHEEN), 15u, dither));
    uvec3 halves = (uvec3(packHalf2x16(vec2(side.x, far.tip.x)), packHalf2x16(vec2(side.y, far.tip.y)), packHalf2x16(vec2(side.z, far.tip.z))) + 16u) & ~31u;
    record.shape.w = halves.x | sward_pack_dithered(sqrt(response.front), 31u, dither);
    record.look.x = halves.y | sward_pack_dithered(sqrt(response.through / MOST_THROUGH), 31u, dither);
    record.look.y = halves.z | sward_pack_dithered(blade.mass, 7u, dither) | sward_pack_dithered(sqrt(blade.glow), 3u, dither) << 3;
    record.look.z = packUnorm4x8(sqrt(vec4(far.top.albedo, far.top.sunlit)));
    record.look.w = sward_pack_unorm(far.lift * far.peak, 31u) | sward_pack_unorm(far.peak, 31u) << 5 | 31u << 10 | blade.mark << 15 | blade.species << 18
        | sward_pack_dithered(far.top.occlusion, 15u, dither) << 24 | sward_pack_dithered(far.dimming, 15u, dither) << 28;
    return record;
}

// The same triangle a frame ago must have the same last bits, or a still one would seem to move.
SwardRecord with_last_bits(SwardRecord before, SwardRecord now) {
    const uvec4 SHAPE = uvec4(15u, 15u, 15u, 31u);
    return SwardRecord(before.shape & ~SHAPE | now.shape & SHAPE, uvec4(before.look.xy & ~31u | now.look.xy & 31u, now.look.zw));
}

Corner triangle_corner(SwardRecord record, uint index) {
    vec2 x = unpackHalf2x16(record.shape.w);
    vec2 y = unpackHalf2x16(record.look.x);
    vec2 z = unpackHalf2x16(record.look.y);
    vec3 side = vec3(x.x, y.x, z.x);
    vec3 tip = vec3(x.y, y.y, z.y);
    // An index counts the foot, the peak and the tip.
    float aside = float(index & 1u);
    float steps = float(bitfieldExtract(record.look.w, int(5u * index), 5));
    float along = steps / 31.0;

    Corner corner;
    corner.across = 1.5 * aside - 0.5;
    corner.position = fma(side, vec3(aside), fma(tip, vec3(along), uintBitsToFloat(record.shape.xyz)));
    corner.side = sward_unit(1e6 * side);
    corner.face = sward_unit(cross(corner.side, tip));
    corner.uv = vec2(0.5 + 0.5 * corner.across, 1.0 - along);
    // As dimmed() has it, with the scales of the bytes folded in.
    vec4 roots = vec4(record.look.zzzz >> uvec4(0u, 8u, 16u, 24u) & 255u);
    roots *= vec4(vec3(fma(float(record.look.w >> 28), fma(steps, 1.0 / 31.0, -1.0) / (15.0 * 255.0), 1.0 / 255.0)), 1.0 / 255.0);
    corner.level = Level(roots.rgb * roots.rgb, roots.a * roots.a, sward_unpack_unorm(record.look.w, 24u, 15u));
    corner.ground_normal = sward_unpack_direction(record.shape.x & 15u | record.shape.y << 4, 0, 4);
    corner.mass = sward_unpack_unorm(record.look.y, 0u, 7u);
    corner.glow = sward_unpack_unorm(record.look.y, 3u, 3u);
    corner.glow *= corner.glow;
    corner.clearance = SWARD_CASTER_CLEARANCE;
    corner.pixels = 0.0;
    corner.species = record.look.w >> 18 & 63u;
    corner.lod = 2u;
    corner.repainted = 0.0;
    corner.mark = record.look.w >> 15 & 7u;
    return corner;
}

// The sky lights a triangle as it does a mass.
SwardResponse triangle_response(SwardRecord record, Corner corner) {
    vec3 roots = vec3(record.shape.w & 31u, record.look.x & 31u, record.shape.z & 15u);
    vec3 shares = roots * roots * vec3(1.0 / 961.0, MOST_THROUGH / 961.0, MOST_SHEEN / 225.0);
    return SwardResponse(shares.x, shares.y, shares.z, sward_mass_skyward(dot(sward_view.up, sward_to_viewer(corner.position))),
        sward_sky_sheen(sward_field.species[corner.species].gloss, SWARD_MASS_RIM));
}

// For a list from SWARD_KITE_LIST on.
Corner far_corner(SwardRecord record, uint list, uint index) {
    if (list == SWARD_KITE_LIST) return kite_corner(record, index);
    return triangle_corner(record, index);
}

#endif
