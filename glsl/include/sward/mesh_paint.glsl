// What a brush has painted on a mesh: samples on a grid in the field's space, so that it needs no UVs.
#ifndef SWARD_MESH_PAINT_GLSL
#define SWARD_MESH_PAINT_GLSL

#include "maps.glsl"
#include "random.glsl"

uvec4 sward_paint_entry(uint index) {
    uint side = uint(textureSize(sward_directory, 0).x);
    return texelFetch(sward_directory, ivec2(index & (side - 1u), index >> findLSB(side)), 0);
}

// The field's directory is square. An entry has a sample's place; the density and the stature that it has lost or gained, a
// byte each, with the top bit set; and its colour.
uvec2 sward_paint_sample(ivec3 place) {
    uvec3 parts = uvec3(place) & ((1u << SWARD_PAINT_PLACE_BITS) - 1u);
    uvec2 key = uvec2(parts.x | parts.y << 21, parts.z | (parts.y >> 11) << 21);
    uint bits = 2u * uint(findLSB(textureSize(sward_directory, 0).x));
    SWARD_LOOK_UP(entry, sward_paint_entry, bits, key)
    return entry.zw;
}

// The spot at `uv` and at `local` on a mesh. The paint is blended from the corners of the tetrahedron that holds the point.
SwardSpot sward_mesh_spot(vec2 uv, vec3 local) {
    SwardSpot spot = sward_spot(uv);
    if (!SWARD_STREAMS || sward_field.paint_per_unit == 0.0) return spot;
    vec3 at = local * sward_field.paint_per_unit;
    vec3 within = fract(at);
    float above = 1.0;
    for (int corner = 0; corner < 4; ++corner) {
        vec3 left = within * vec3(lessThan(within, vec3(above)));
        float below = max(max(left.x, left.y), left.z);
        uvec2 stored = sward_paint_sample(ivec3(floor(at)) + ivec3(greaterThanEqual(within, vec3(max(above, 1e-9)))));
        vec4 color = unpackUnorm4x8(stored.y);
        spot.paint += (above - below) * unpackSnorm4x8(stored.x).xy;
        spot.paint_color += (above - below) * color.a * vec4(color.rgb * color.rgb, 1.0);
        above = below;
    }
    spot.paint_color.rgb /= max(spot.paint_color.a, 1e-6);
    return spot;
}

#endif
