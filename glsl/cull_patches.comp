#version 460
// One thread per patch in range: decides how long a prefix of each species' blades to launch, and in
// which bucket, and adds that to the histogram that the budget is planned from.

#include "scratch.glsl"
#include "sward/blade.glsl"
#include "terrain.glsl"
#include "thinning.glsl"
#include "visibility.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

shared uint tally[SWARD_COUNTERS];

// The blade pass computes the same quantities with other rounding; this keeps the patch's on the safe side.
const float SLACK = 1.001;

// How many blades have a rank below `share`.
uint prefix(float mean, float offset, float share) {
    return uint(max(ceil(mean * min(share, 1.0) - offset), 0.0));
}

void cull(uint index) {
    Patch tile = patch_at(index);
    uvec4 bounds = texelFetch(sward_bounds, min(tile.cell >> sward_field.bounds_shift, textureSize(sward_bounds, 0) - 1), 0);
    vec2 heights = uintBitsToFloat(bounds.xy) * sward_field.height_mapping.x + sward_field.height_mapping.y;

    // The box that holds the roots, in local space.
    vec2 middle = tile.corner + 0.5 * tile.size;
    vec2 half_size = 0.5 * tile.size + SWARD_MAX_CLUMP_PULL * sward_field.patch_size;
    vec3 center = vec3(middle.x, 0.5 * (heights.x + heights.y), middle.y);
    vec3 extent = vec3(half_size.x, 0.5 * (heights.y - heights.x) + 0.002, half_size.y);
    vec3 to_eye = abs((sward_placement.local_from_anchor * vec4(sward_view.eye, 1.0)).xyz - center);
    float nearest = length(max(to_eye - extent, 0.0)) / SLACK;
    float farthest = length(to_eye + extent);
    float steepest = sward_view.viewer.w == 0.0 ? abs(dot(sward_view.viewer.xyz, sward_field_up()))
        : min((to_eye.y + extent.y) / max(nearest, 1e-6), 1.0);
    bool in_range = nearest < sward_view.range;
    bool within_limits = heights.y >= sward_field.altitude.x && heights.x <= sward_field.altitude.y;

    // The box that holds the blades in any wind: none is longer than the tallest, or leans below level.
    float tallest = 0.0;
    float half_width = 0.0;
    for (uint species = 0u; species < sward_field.species_count; ++species) {
        tallest = max(tallest, 1.02 * sward_field.species[species].height.y);
        half_width = max(half_width, 0.5 * SWARD_TRIANGLE_WIDENING * widest(species, farthest));
    }
    center.y += 0.5 * tallest;
    extent += tallest * vec3(1.0, 0.5, 1.0) + half_width;
    mat3 axes = mat3(sward_placement.anchor_from_local);
    center = axes * center + sward_placement.anchor_from_local[3].xyz;
    extent = mat3(abs(axes[0]), abs(axes[1]), abs(axes[2])) * extent;
    bool outside = !in_range || outside_frustum(center, extent);
    bool hidden = !outside && occluded(center, extent);

    uint ring = uint(ring_at(nearest));
    for (uint species = 0u; species < sward_field.species_count; ++species) {
        float density = !sward_stage_is_on(SWARD_STAGE_DENSITY) ? 1.0
            : within_limits ? unpackUnorm4x8(species < 4u ? bounds.z : bounds.w)[species & 3u] : 0.0;
        float kept = nearest < reach(species) ? kept_share(species, nearest, steepest) * SLACK : 0.0;
        float mean = in_range ? patch_blades(tile, species) : 0.0;
        float offset = rank_offset(patch_seed(tile, species));
        uint candidates = prefix(mean, offset, 1.0);
        uint growing = prefix(mean, offset, density * SLACK);
        uint in_view = outside ? 0u : growing;
        uint wanted = min(in_view, prefix(mean, offset, density * kept));
        // A chunk's spare threads may as well take the next blades, and find them wanting.
        wanted = min(slots_for(wanted), in_view);
        Launch launch = Launch(hidden ? 0u : wanted, ring, uint(lod_at(species, nearest)));
        scratch.words[sward_placement.first_patch_word + index * sward_field.species_count + species] = pack_launch(launch);

        atomicAdd(tally[SWARD_CANDIDATES], candidates);
        atomicAdd(tally[SWARD_CULLED_DENSITY], candidates - growing);
        atomicAdd(tally[SWARD_CULLED_FRUSTUM], growing - in_view);
        atomicAdd(tally[SWARD_CULLED_DISTANCE], in_view - wanted);
        atomicAdd(tally[SWARD_CULLED_OCCLUSION], wanted - launch.blades);
        if (launch.blades > 0u) {
            uint bucket = sward_placement.batch * SWARD_LODS + launch.lod;
            uint before = atomicAdd(scratch.words[histogram_word(bucket, ring)], slots_for(launch.blades));
            // A sum can wrap around, but not without passing this on the way.
            if (before > SWARD_MAX_BUDGET) atomicMax(scratch.overflowed_rings, SWARD_RINGS - ring);
        }
    }
}

void main() {
    uint lane = gl_LocalInvocationIndex;
    if (lane < SWARD_COUNTERS) tally[lane] = 0u;
    barrier();
    uint index = gl_GlobalInvocationID.x;
    if (index < sward_placement.patch_counts.x * sward_placement.patch_counts.y) cull(index);
    barrier();
    if (lane < SWARD_COUNTERS) count(lane, tally[lane]);
}
