#version 460
// A corner of the far ground's sheet. It floats above the surface by more than a host's coarser ground strays from that, and by
// no more than the grass would hide of a rock or a foot.

#include "projection.glsl"
#include "surface.glsl"
#include "sward/slabs.glsl"

#define SWARD_VARYING out
#include "sward/varyings.glsl"

// Near the eye it is lifted by so many metres, then by so many pixels up to a share of the grass's height, and past that by at least so many.
const float LEAST_LIFT = 0.008;
const float MOST_LIFT = 0.8;
const float USUAL_PIXELS = 2.0;
const float LEAST_PIXELS = 1.5;
// A host's quads may be this many times as wide as these.
const float HOSTS_COARSENESS = 4.0;

struct SheetCorner {
    ShellCorner surface;
    float own_error;    // how far the surface may rise above the sheet's triangles here
    float hosts_error;  // and a host's above the surface
};

bool has_ground(vec2 at) {
    return !SWARD_IS_TILED || sward_tile_at(ivec2(floor(sward_in_tiles(at)))).is_there;
}

// How far the middle of a chord lies above the ground: along X, and along Z. `rise` gets the rise of each.
vec2 sag(vec2 at, float height, vec2 reach, out vec2 rise) {
    vec4 ends;
    for (int end = 0; end < 4; ++end) {
        vec2 there = at + reach * vec2(end < 2, end >= 2) * ((end & 1) == 0 ? -1.0 : 1.0);
        ends[end] = has_ground(there) ? ground_at(clamp(there, sward_placement.edges.xy, sward_placement.edges.zw)).height : height;
    }
    rise = ends.yw - ends.xz;
    return 0.5 * (ends.xz + ends.yw) - height;
}

float cells_from_eye(vec2 cell) {
    return length(vec3((cell - sward_placement.ground_eye.xy) * sward_placement.ground_eye.w, sward_placement.ground_eye.z));
}

// An instance is a block of the quadtree. Toward its far end every other corner slides onto its neighbour, so that it meets a
// coarser block with no crack, and becomes one with no pop.
SheetCorner terrain_corner() {
    ivec3 block = ivec3(sward_table_texel(SWARD_GROUND_BLOCKS_TEXEL + uint(gl_InstanceIndex)).xyz);
    ivec2 corner = ivec2(gl_VertexIndex % int(SWARD_GROUND_QUADS + 1u), gl_VertexIndex / int(SWARD_GROUND_QUADS + 1u));
    vec2 cell = vec2(block.xy + (corner << block.z));
    float far_end = 2.0 * SWARD_GROUND_SPLIT * float(SWARD_GROUND_QUADS << block.z);
    cell -= vec2((corner & 1) << block.z) * clamp((cells_from_eye(cell) / far_end - 0.8) / 0.18, 0.0, 1.0);
    vec2 at = sward_placement.ground_grid.xy + cell * sward_placement.ground_grid.zw;
    vec2 quad = sward_placement.ground_grid.zw * max(cells_from_eye(cell) / (SWARD_GROUND_SPLIT * float(SWARD_GROUND_QUADS)), 1.0);

    // Past an edge the sheet goes on level, for the rays that come in from the side. A tile's far edges are its own.
    vec2 on_field = clamp(at, sward_placement.edges.xy, sward_placement.edges.zw);
    vec3 sides = vec3(0.0);
    for (int side = 0; side < 4 && SWARD_IS_TILED; ++side) {
        vec2 nudge = sward_placement.ground_grid.zw * (0.02 - 0.04 * vec2(side & 1, side >> 1));
        if (has_ground(at + nudge)) sides = vec3(nudge, sides.z + 1.0);
    }
    bool is_there = !SWARD_IS_TILED || sides.z > 0.0;
    if (SWARD_IS_TILED) on_field = sides.z < 4.0 ? at + sides.xy : at;
    float height = ground_at(on_field).height;
    vec2 rise = vec2(0.0);
    vec2 errors = vec2(0.0);
    if (sward_field.height_texels_per_metre != vec2(0.0)) {
        errors.y = dot(max(sag(on_field, height, 0.5 * HOSTS_COARSENESS * quad, rise), 0.0), vec2(1.0));
        errors.x = dot(abs(sag(on_field, height, 0.5 * quad, rise)), vec2(1.0));
    }
    vec3 normal = sward_field_axes() * normalize(vec3(-rise / quad, 1.0).xzy);
    return SheetCorner(ShellCorner(vec3(at.x, height, at.y), normal, on_field, float(is_there)), errors.x, errors.y);
}

void main() {
    SheetCorner corner;
    // The triangles of all a mesh's clusters follow those of the first.
    if (SWARD_SURFACE == SWARD_SURFACE_MESH) corner = SheetCorner(mesh_shell_corner(0u, uint(gl_VertexIndex) / 3u, uint(gl_VertexIndex) % 3u), 0.0, 0.0);
    else corner = terrain_corner();
    vec3 position = anchored(corner.surface.local);
    float pixel = sward_pixel_metres(distance(position, sward_view.viewpoint));
    SwardSpot spot = sward_spot(corner.surface.uv);
    sward_place(spot, corner.surface.local, corner.surface.normal);
    float weight;
    float height = sward_mix_at(spot, 0u, weight).height;
    float hidden = MOST_LIFT * height;
    float lift = max(clamp(USUAL_PIXELS * pixel, min(LEAST_LIFT, 0.5 * hidden), 0.7 * hidden), LEAST_PIXELS * pixel);
    lift = min(lift + corner.own_error + corner.hosts_error, max(hidden, SWARD_GROUND_MOST_PIXELS * pixel));

    vec3 up = SWARD_SURFACE == SWARD_SURFACE_MESH ? corner.surface.normal : sward_field_up();
    position += up * lift;
    project(position);
    sward_normal_and_occlusion = vec4(corner.surface.normal, lift * dot(up, corner.surface.normal));
    sward_albedo_and_sunlit = vec4(corner.surface.mask, 0.0, 0.0, 0.0);
    sward_uv = corner.surface.uv;
    sward_packed_leaf = uvec2(EYE_INDEX, 0u);
    sward_travel_back = SWARD_HAS_MOTION ? (sward_placement.before_from_now * vec4(position, 1.0)).xyz - position : vec3(0.0);
}
