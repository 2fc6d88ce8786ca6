// Where on its field's lattice of cuts and trails a point of the ground is. src/field/marks/lattice.rs has the same for the CPU.
#ifndef SWARD_MARKS_GLSL
#define SWARD_MARKS_GLSL

#include "directory.glsl"
#include "field.glsl"

const float SWARD_MARK_CELLS = float(SWARD_MARK_PAGE_SIDE - 1u);

struct SwardMarked {
    uint tag;
    ivec2 page;
    vec2 at;         // in samples
    float altitude;  // on a terrain; elsewhere marks count their heights from the ground
};

// `normal` is the ground's.
SwardMarked sward_marked(vec3 position, vec3 normal, bool is_terrain) {
    vec3 point = (sward_placement.local_from_anchor * vec4(position, 1.0)).xyz;
    SwardMarked marked = SwardMarked(sward_placement.mark_tag + 2u, sward_placement.origin_page, point.xz, point.y);
    if (!is_terrain) {
        point *= sward_placement.mark_scale;
        vec3 faces = normal * sward_field_axes() / sward_placement.mark_scale;
        vec3 sizes = abs(faces);
        bool is_x = sizes.x > max(sizes.y, sizes.z);
        bool is_z = !is_x && sizes.z > sizes.y;
        // The point across, down and along the axis that it faces, and how it faces that.
        vec4 seen = is_x ? vec4(point.yzx, faces.x) : is_z ? vec4(point, faces.z) : vec4(point.xzy, faces.y);
        uint facing = (is_x ? 0u : is_z ? 4u : 2u) + uint(seen.w < 0.0);
        uint slab = uint(int(floor(seen.z / SWARD_MARK_SLAB_METRES + 0.5)));
        marked = SwardMarked(sward_placement.mark_tag + facing + SWARD_MARK_SLAB_TAG * slab, ivec2(0), seen.xy, 0.0);
    }
    vec2 at = sward_placement.origin_in_page + marked.at * SWARD_MARK_SAMPLES_PER_METRE;
    vec2 pages = floor(at / SWARD_MARK_CELLS);
    marked.page += ivec2(pages);
    marked.at = clamp(at - pages * SWARD_MARK_CELLS, 0.0, SWARD_MARK_CELLS - 1e-3);
    return marked;
}

uvec2 sward_mark_key(ivec2 page, uint tag) {
    return uvec2(page) + tag * uvec2(SWARD_MARK_TAG_X, SWARD_MARK_TAG_Y);
}

// The first texel of the page that an entry of a directory names.
ivec2 sward_mark_corner(uvec4 entry) {
    uint slot = max(entry.z, 1u) - 1u;
    return ivec2(slot % SWARD_MARK_PAGES_ACROSS, slot / SWARD_MARK_PAGES_ACROSS) * int(SWARD_MARK_PAGE_SIDE);
}

#endif
