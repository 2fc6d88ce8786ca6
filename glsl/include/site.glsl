// What every kind of surface tells the passes: about a patch, a blade's place, and a corner of a shell.
#ifndef SITE_GLSL
#define SITE_GLSL

#include "sward/random.glsl"
#include "sward/mesh_paint.glsl"
#include "sward/mix.glsl"

// A blade's rank sets its height, so that thinning drops first what taller blades would hide. Not so for
// placed points, whose ranks change with every edit.
const bool TALLEST_COME_FIRST = SWARD_SURFACE != SWARD_SURFACE_POINTS;

struct PatchBounds {
    vec3 center;        // of the box that holds the roots, in local space
    vec3 extent;
    uvec2 species;      // those that may grow in it
    uvec2 densities;    // the greatest share of full density in it: see SWARD_WEIGHT_BYTES
    mat2x4 splats;      // the greatest of each of the host's weights
    vec2 size_scale;    // the most by which the surface multiplies a width and a height
};

// The species that have weight within a box of texture coordinates; or all, if it spans more than so many blocks.
uvec2 present_within(vec2 least, vec2 greatest, int most_blocks) {
    ivec2 blocks = imageSize(sward_presence).xy;
    ivec2 first = ivec2(floor(least * vec2(blocks)));
    ivec2 counts = min(ivec2(floor(greatest * vec2(blocks))) - first + 1, blocks);
    uvec2 present = uvec2(counts.x * counts.y > most_blocks ? ~0u : 0u);
    for (int block = 0; block < counts.x * counts.y && present != uvec2(~0u); ++block) {
        present |= imageLoad(sward_presence, ivec3((first + ivec2(block % counts.x, block / counts.x)) % blocks, 0)).xy;
    }
    return present;
}

float density_in(uvec2 densities, int weight_layer) {
    uint byte = weight_layer < 0 ? SWARD_WEIGHT_BYTES : uint(weight_layer) % SWARD_WEIGHT_BYTES;
    return float(bitfieldExtract(byte < 4u ? densities.x : densities.y, 8 * int(byte & 3u), 8)) / 255.0;
}

// One species in one patch. Blade `index` has the rank (index + offset) / mean, and exists if that is
// below 1. The offset differs by patch, so that a mean of 0.3 gives one blade three times in ten.
struct Stand {
    float mean;
    float offset;
    float sparseness;   // see sward_kept_share()
    uint seed;
};

Stand stand_of(float mean, uint seed) {
    // A mesh can be scaled up without limit, and a workgroup's sums must fit in 32 bits.
    return Stand(min(mean, 1e6), (float(seed >> 22) + 0.5) / 1024.0, 1.0, seed);
}

// Where a blade stands, and what the surface says about that spot.
struct Site {
    vec3 root;           // anchor space, as are the directions
    vec3 up;
    vec3 east;           // across `up`: the direction that a facing of 0 means
    vec3 south;
    vec3 ground_normal;
    vec3 middle;         // of a terrain's patch, at the root's height; elsewhere the root
    vec2 to_clump;       // metres east and south
    uint clump_seed;
    uint seed;
    float rank;          // 0..1: the blade's place in its patch's order
    float sparseness;
    float density;       // the share of full density here
    float crowding;      // likewise, but of all species together
    SwardMix around;
    float backed;        // 0..1: how surely the viewer sees painted ground behind it, and not the sky, a road or a drop
    float age;
    vec2 size_scale;     // of the width and the height
    vec3 tint;
    vec4 mapped_color;
};

// 0..1: the blade's place among those that grow here.
float local_rank(Site site) {
    return min(site.rank / max(site.density, 1e-9), 1.0);
}

// Fills in what follows from a blade's place in its stand, and from the maps. `mask` is the surface's
// own share of full density, and `at` is as in SwardSpot.
void read_maps(inout Site site, Stand stand, uint species, uint blade, vec3 local, vec2 at, float mask) {
    site.seed = stand.seed + blade * 0x9e3779b9u;
    site.rank = (float(blade) + stand.offset) / stand.mean;
    site.sparseness = stand.sparseness;
    bool is_masked = sward_stage_is_on(SWARD_STAGE_DENSITY);
    SwardSpot spot = SWARD_SURFACE == SWARD_SURFACE_MESH ? sward_mesh_spot(at, local) : sward_spot(at);
    sward_place(spot, local, site.ground_normal);
    float weight;
    site.around = sward_mix_at(spot, species, weight);
    site.crowding = mix(1.0, mask * sward_density(spot), is_masked);
    // A missing tile has no ground to stand on, whatever is switched off.
    site.density = spot.grown > 0.0 ? site.crowding * weight : 0.0;
    site.backed = 0.0;
    site.middle = site.root;
    site.age = sward_age(sward_flatten(local));
    site.size_scale = vec2(spot.grown, sward_stature(spot));
    site.tint = vec3(1.0);
    site.mapped_color = sward_mapped_color(spot);
}

// Shell grass lies on triangles of the surface. Each passes through the pipeline as one blade.
struct ShellCorner {
    vec3 local;
    vec3 normal;  // anchor space
    vec2 uv;      // the `at` of its SwardSpot
    float mask;
};

vec3 anchored(vec3 local) {
    return (sward_placement.anchor_from_local * vec4(local, 1.0)).xyz;
}

#endif
