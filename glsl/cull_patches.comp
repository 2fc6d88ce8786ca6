#version 460
// One thread per patch in range: decides how long a prefix of each species' blades to launch, and in
// which bucket, and adds that to the histogram that the budget is planned from.

#include "scratch.glsl"
#include "sward/blade.glsl"
#include "sward/clearings.glsl"
#include "survey.glsl"
#include "thinning.glsl"
#include "visibility.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

// Room for a workgroup's own counts. Older compilers give a shared array the layout of any buffer's array
// of the same length, which Vulkan forbids; no buffer has an array of this one.
const uint TALLY_LENGTH = 11u;
shared uint tally[TALLY_LENGTH];

// The blade pass computes the same quantities with other rounding; this keeps the patch's on the safe side.
const float SLACK = 1.001;

// How many blades have a rank below `share`.
uint prefix(Stand stand, float share) {
    return uint(max(ceil(stand.mean * min(share, 1.0) - stand.offset), 0.0));
}

// The box that holds plants of a reach and a half width under any wind and any press, from that of their roots. No plant's axis leaves
// a ball around its root, and on a terrain most keep to the ball's upper half.
mat2x3 grown_box(mat2x3 roots, vec2 size) {
    vec3 up = sward_field.stays_above != 0u ? sward_field_up() : vec3(0.0);
    vec3 unreached = 0.5 * size.x * (1.0 - sqrt(max(1.0 - up * up, 0.0)));
    return mat2x3(roots[0] + sign(up) * unreached, roots[1] + size.x - unreached + size.y);
}

void cull(uint index) {
    PatchBounds bounds = bounds_at(index);
    mat3 axes = sward_field_axes();
    vec3 center = anchored(bounds.center);
    vec3 extent = mat3(abs(axes[0]), abs(axes[1]), abs(axes[2])) * bounds.extent + 0.002;
    mat2x3 roots = mat2x3(center, extent);
    bool is_cleared = sward_room_at(center).metres < -length(extent);
    vec3 to_eye = sward_view.viewpoint - center;
    float nearest = length(max(abs(to_eye) - extent, 0.0)) / SLACK;
    float farthest = length(abs(to_eye) + extent);
    vec3 local_eye = to_eye * axes;
    float to_middle = length(vec3(local_eye.xz, max(abs(local_eye.y) - bounds.extent.y - 0.002, 0.0))) / SLACK;
    float thinned_at = SWARD_SURFACE == SWARD_SURFACE_TERRAIN ? thinning_distance(nearest, to_middle) : nearest;
    bool in_range = nearest < sward_view.range;
    float steepest = SWARD_SURFACE != SWARD_SURFACE_TERRAIN ? 1.0
        : sward_view.viewer.w == 0.0 ? abs(dot(sward_view.viewer.xyz, axes[1]))
        : min((abs(dot(to_eye, axes[1])) + bounds.extent.y + 0.002) / max(nearest, 1e-6), 1.0);

    bool is_masked = sward_stage_is_on(SWARD_STAGE_DENSITY);
    uvec2 present = !in_range || (is_masked && is_cleared) ? uvec2(0u) : sward_placement.shown & (is_masked ? bounds.species : uvec2(~0u));
    // A bit for each species that may be in the frustum.
    uvec2 inside = uvec2(0u);
    vec2 largest = vec2(0.0);
    for (uvec2 left = present; left != uvec2(0u);) {
        uvec2 before = left;
        uint species = sward_take_first(left);
        float reach = 1.02 * sward_field.species[species].reach * max(bounds.size_scale.y, 1.0);
        // A blade's triangle has all its width on one side.
        float aside = sward_field.species[species].has_close_shapes == 0u ? 0.5 : !thins_edge_on() ? 1.0 : sward_view.is_shadow != 0u ? MOST_CASTER_WIDENING : MOST_EDGE_ON_WIDENING;
        vec2 size = vec2(reach, aside * SWARD_TRIANGLE_WIDENING * widest(species, bounds.size_scale.x, farthest) / caster_share(species, center, -extent));
        mat2x3 box = grown_box(roots, size);
        if (outside_frustum(center, extent + size.y, size.x) || outside_frustum(box[0], box[1], 0.0)) continue;
        inside |= before ^ left;
        largest = max(largest, size);
    }
    mat2x3 box = grown_box(roots, largest);
    bool hidden = inside != uvec2(0u) && occluded(box[0], box[1]);

    Survey survey = survey_of(index, SWARD_SURFACE == SWARD_SURFACE_POINTS || !is_masked ? uvec2(0u) : present, inside == uvec2(0u));
    // The fewer the claims, the more of each species is kept. No blade counts on fewer than these.
    uint packed_claims = packHalf2x16(0.998 * (is_masked ? survey.claims : sward_field.body_sums.zw * float(SWARD_SURFACE != SWARD_SURFACE_POINTS)));

    uint ring = uint(ring_at(nearest));
    uint entry = patch_word(index);
    float skyline = skyline_gain(index, present);
    scratch.words[entry + ENTRY_CLAIMS] = packed_claims;
    scratch.words[entry + ENTRY_SKYLINE] = floatBitsToUint(skyline);
    for (uint place = 0u; place < sward_count_of(sward_placement.shown); ++place) scratch.words[entry + ENTRY_LAUNCHES + place] = 0u;
    float absent = in_range ? sward_field.blades_per_patch : 0.0;
    for (uvec2 left = present; left != uvec2(0u);) {
        uint species = sward_take_first(left);
        Stand stand = stand_at(index, species);
        absent -= sward_habits[species].blades_per_patch;
        float density = is_masked ? min(most_density(index, bounds, species), most_weight(survey, present, species)) : 1.0;
        // A shell is all of its triangles or none.
        if (sward_field.species[species].is_turf != 0u) density = ceil(density);
        float share = skyline * sward_screen_share(species, unpackHalf2x16(packed_claims));
        float kept = min(sward_kept_share(species, thinned_at, steepest, stand.sparseness * share), sward_unhidden_share(species, nearest, steepest, density));
        kept *= nearest < end_distance(species) ? SLACK : 0.0;
        // With the budget's thinning, and without.
        vec2 shares = kept * vec2(1.0, sward_field.species[species].is_turf != 0u ? 1.0 : 1.0 / sward_view.thrift);
        if (sward_view.is_shadow != 0u) {
            float casting = caster_share(species, center, extent) * SLACK;
            shares = vec2(kept_in_view(species, shares.x, casting), kept_in_view(species, shares.y, casting)) * caster_survival(species, nearest);
        }
        uint candidates = prefix(stand, 1.0);
        uint growing = prefix(stand, density * SLACK);
        uint in_view = sward_is_among(inside, species) ? growing : 0u;
        // A chunk's spare threads may as well take the next blades, and find them wanting.
        uint wanted = min(slots_for(prefix(stand, density * shares.x)), in_view);
        uint unthinned = hidden ? wanted : clamp(prefix(stand, density * shares.y), wanted, in_view);
        Launch launch = Launch(hidden ? 0u : wanted, ring, bucket_at(species, nearest));
        scratch.words[entry + ENTRY_LAUNCHES + sward_rank_in(sward_placement.shown, species)] = pack_launch(launch);

        atomicAdd(tally[SWARD_CANDIDATES], candidates);
        atomicAdd(tally[SWARD_AROUND], min(slots_for(prefix(stand, density * shares.y)), growing));
        atomicAdd(tally[SWARD_CULLED_DENSITY], candidates - growing);
        atomicAdd(tally[SWARD_CULLED_FRUSTUM], growing - in_view);
        atomicAdd(tally[SWARD_CULLED_DISTANCE], in_view - unthinned);
        atomicAdd(tally[SWARD_DROPPED], unthinned - wanted);
        atomicAdd(tally[SWARD_CULLED_OCCLUSION], wanted - launch.blades);
        if (launch.blades > 0u) {
            uint bucket = sward_batch_of(species) * SWARD_BUCKETS + launch.bucket;
            uint before = atomicAdd(scratch.words[histogram_word(bucket, ring)], slots_for(launch.blades));
            // A sum can wrap around, but not without passing this on the way.
            if (before > SWARD_MAX_BUDGET) atomicMax(scratch.overflowed_rings, SWARD_RINGS - ring);
        }
    }
    // The species that are not here are counted without a visit.
    uint bare = absent > 1e-5 * sward_field.blades_per_patch ? uint(min(absent * area_of(index), 6e7) + 0.5) : 0u;
    if (SWARD_SURFACE == SWARD_SURFACE_POINTS && in_range && present == uvec2(0u)) bare = table_at(index * SWARD_TEXELS_PER_BLOCK).w & 0xffffu;
    atomicAdd(tally[SWARD_CANDIDATES], bare);
    atomicAdd(tally[SWARD_CULLED_DENSITY], bare);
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
