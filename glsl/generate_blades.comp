#version 460
// One thread per slot: grows a blade, culls it, and appends its record to the bucket. A workgroup
// serves one bucket, and each of its subgroups appends with one atomic to a list, whatever its size. A bucket has
// as many records as slots, so it cannot overflow.

#extension GL_KHR_shader_subgroup_basic : require

#include "far_record.glsl"
#include "growth.glsl"
#include "mesh_lod.glsl"
#include "parts.glsl"
#include "scratch.glsl"
#include "surface.glsl"
#include "sward/clearings.glsl"
#include "thinning.glsl"
#include "visibility.glsl"

layout(local_size_x = SWARD_GROUP_SIZE) in;

layout(set = SWARD_VIEW_SET, binding = 5, std430) writeonly restrict buffer Blades {
    SwardRecord records[];
};

layout(push_constant) uniform Generation {
    uint batch;
    uint species;  // if it has one
} generation;

// Outcomes besides those that have a counter.
const uint DRAWN = SWARD_DROPPED + 1u;
const uint DRAWN_COARSER = DRAWN + 1u;
const uint IDLE = DRAWN + 2u;

// A plant that is cut shorter than this share of itself is gone.
const float LEAST_KEPT = 0.005;

// For each subgroup: a byte for each outcome in x and y, and its first place in each list in z and w.
shared uvec4 tallies[SWARD_GROUP_SIZE];

// A compiler keeps a uniform in a register from its first use to its last, and with branches between those it spills.
// So each step goes into a branch that it cannot see is always taken.
#define APART(never_zero) if (never_zero != 0u)
#define MOVES (SWARD_HAS_MOTION && ((!SWARD_PLAYS && SWARD_CASTS == SWARD_NEVER) || sward_view.motion_offset != 0u))

// The share of its width that the budget leaves a blade. It follows the slots used out to the ring
// beyond the blade's, so it is 0 before the blade's patch is refused, and changes only as fast as they do.
float budget_fade(float eye_distance) {
    if (scratch.budget_is_tight == 0u) return 1.0;
    float ring = ring_at(eye_distance);
    float used = mix(scratch.budget_used[uint(ring)], scratch.budget_used[uint(ring) + 1u], fract(ring));
    return clamp((1.0 - used) / SWARD_BUDGET_FADE, 0.0, 1.0);
}

uint visibility(vec3 least, vec3 greatest) {
    vec3 center = 0.5 * (least + greatest);
    vec3 extent = 0.502 * (greatest - least) + sward_view.root_step;
    bool is_outside = outside_frustum(center, extent, 0.0);
    bool is_hidden = occluded(center, extent);
    return is_outside ? SWARD_CULLED_FRUSTUM : is_hidden ? SWARD_CULLED_OCCLUSION : DRAWN;
}

uint species_of(Chunk chunk) {
    return SWARD_HAS_ONE_SPECIES ? generation.species : chunk.species;
}

// A shell's record only names its triangle.
uint generate_shell(Chunk chunk, uint triangle, uint lod, out SwardRecord record) {
    vec3 least = vec3(1e30);
    vec3 greatest = vec3(-1e30);
    for (uint corner = 0u; corner < 3u; ++corner) {
        vec3 top = shell_top(shell_corner_at(chunk.patch_index, triangle, corner), species_of(chunk));
        least = min(least, top);
        greatest = max(greatest, top);
    }
    record = SwardRecord(uvec4(chunk.patch_index, triangle, chunk.species, lod), uvec4(0u));
    return visibility(least, greatest);
}

// The share of its width that a plant keeps so near the eye. Its shadow stays whole.
float eye_fade(SwardBlade blade) {
    if (SWARD_ONLY_CASTS || sward_view.eye_clearance <= 0.0) return 1.0;
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    vec3 to_eye = sward_view.eye - blade.root;
    vec3 from = vec3(0.0);
    float nearest = 1e30;
    for (float t = 0.25; t <= 1.0; t += 0.25) {
        vec3 span = sward_curve_point(controls, t) - from;
        nearest = min(nearest, distance(to_eye, from + span * clamp(dot(to_eye - from, span) / max(dot(span, span), 1e-12), 0.0, 1.0)));
        from += span;
    }
    return smoothstep(1.0, 1.6, (nearest - blade.half_width) / sward_view.eye_clearance);
}

// Shrinks a sprout to what the clearings leave room for, and returns the share of its width that it keeps besides.
float keep_out(inout Sprout sprout, SwardRoom room) {
    vec2 luck = unpackUnorm2x16(sward_hash(~sprout.flutter_seed));
    float stature = sward_stature_in(room, sprout.height + sprout.lift + sprout.width, luck.x);
    sprout.height *= stature;
    sprout.lift *= stature;
    sprout.width *= sward_kind_width_at(stature);
    return sward_fade_in(room, luck.y);
}

// Where a site was a frame ago.
Site site_before(Site site) {
    mat3 turn = mat3(sward_placement.before_from_now);
    site.root = (sward_placement.before_from_now * vec4(site.root, 1.0)).xyz;
    site.up = sward_unit(turn * site.up);
    site.east = sward_unit(turn * site.east);
    site.south = sward_unit(turn * site.south);
    site.ground_normal = sward_unit(turn * site.ground_normal);
    return site;
}

// Turns a grown blade to its view and gives it its width. `fade` is the share of it that thinning leaves.
void present(inout SwardBlade blade, SwardSurvivors survivors, float fade, vec3 to_viewer) {
    sward_kind_turn(blade, fade, to_viewer);
    blade.half_width *= survivors.widening * fade;
}

SwardRecord pack_for(uint list, SwardBlade blade, Stance stance, float dither, bool is_shaded) {
    if (!SWARD_PICKS_SHAPE || list < SWARD_KITE_LIST) return sward_pack_blade(blade, dither);
    FarBlade far = far_blade(blade, stance, is_shaded);
    if (list == SWARD_KITE_LIST) return pack_kite(blade, far, dither);
    return pack_triangle(blade, far, dither, is_shaded);
}

// What thinning leaves of a plant.
struct Thinned {
    float eye_distance;
    vec3 to_viewer;
    float stature;
    float fade;  // the share of its width
    SwardSurvivors survivors;
};

// `entry` is its patch's, which has what that was launched by.
Thinned thinned_at(Site site, uint species, uint entry) {
    if (SWARD_HAS_MAPS) site.around.claims = max(site.around.claims, unpackHalf2x16(scratch.words[entry + ENTRY_CLAIMS]));
    float room = uintBitsToFloat(scratch.words[entry + ENTRY_SKYLINE]) * site.sparseness * sward_screen_share(species, site.around.claims);
    float eye_distance = distance(site.root, sward_view.viewpoint);
    vec3 to_viewer = sward_to_viewer(site.root);
    float steepness = abs(dot(to_viewer, site.up));
    float by_size = sward_kept_share(species, thinning_distance(eye_distance, distance(site.middle, sward_view.viewpoint)), steepness, room);
    SwardSurvivors survivors = sward_survivors(species, site.around, by_size, site.density, eye_distance, steepness);
    float kept = survivors.kept;
    float stature = mix(1.0, sward_range_stature(species, eye_distance), sward_stage_is_on(SWARD_STAGE_DISTANCE));
    // A shadow view keeps fewer, which widen to make up for the rest, and fade toward the end of its range.
    float own_kept = kept;
    float in_maps = 1.0;
    float made_up = 1.0;
    if (SWARD_ONLY_CASTS) {
        float survival = caster_survival(species, eye_distance);
        float casting = kept_in_view(species, kept, caster_share(species, site.root, vec3(0.0)));
        own_kept = casting * survival;
        in_maps = sward_mapped_share(eye_distance) / survival;
        made_up = survivors.area / sward_kept_area(species, casting);
    }
    float fade = thinning_fade(own_kept, sward_field.species[species].fade, local_rank(site)) * sward_kind_width_at(stature) * in_maps;
    survivors.widening *= made_up;
    return Thinned(eye_distance, to_viewer, stature, fade, survivors);
}

// A plant before wind and presses.
struct Grown {
    Site site;
    Thinned thinned;
    Sprout sprout;
    Sprout before;  // a frame ago
    bool is_bare;
};

Grown grow(Chunk chunk, uint index, uint bucket) {
    uint species = species_of(chunk);
    bool has_far_records = SWARD_PICKS_SHAPE && 2u * bucket + 1u >= SWARD_KITE_LIST;
    bool sees_paint = sward_stage_is_on(SWARD_STAGE_BLEND) && !is_cascade();
    Site site = site_at(chunk.patch_index, species, index, has_far_records && sees_paint);
    Thinned thinned = thinned_at(site, species, patch_word(chunk.patch_index));
    Sprout sprout = sprout_at(site, species, (1.0 - thinned.survivors.mass) * mingled(thinned.survivors));
    return Grown(site, thinned, sprout, sprout, site.rank >= (site.density < 1.0 ? site.density : 2.0));
}

// Takes from a plant what clearings and cuts do.
void trim(inout Grown grown, uint species) {
    if (SWARD_PLAYS && sward_view.has_clearings != 0u) {
        float left = keep_out(grown.sprout, sward_room_at(grown.site.root));
        if (MOVES) keep_out(grown.before, sward_room_then(site_before(grown.site).root, sward_view.clearings_before));
        grown.is_bare = grown.is_bare || left <= 0.0;
        grown.thinned.fade *= left;
    }
    if (SWARD_PLAYS && sward_placement.cut_layers != 0u && sward_habits[species].yields != 0.0) {
        mow(grown.sprout, grown.before, grown.site, species);
        grown.is_bare = grown.is_bare || grown.sprout.kept < LEAST_KEPT;
    }
}

// Gives a blade its LOD, and says whether it goes into its bucket's second list. See own_lod() for `settled`.
bool pick_shape(inout SwardBlade blade, Sprout sprout, uint species, uint bucket, float eye_distance, float luck, out float settled) {
    settled = 0.0;
    if (SWARD_KIND == SWARD_KIND_MESH) return pick_mesh(blade, max(sprout.height, sprout.width), eye_distance, luck);
    blade.lod = max(SWARD_PICKS_SHAPE ? own_lod(blade, eye_distance, settled) : species_lod(species, eye_distance), finest_lod(bucket));
    blade.bucket_lod = counted_lod(bucket);
    return SWARD_PICKS_SHAPE && all(bvec2(blade.lod >= finest_lod(bucket) + 1.0, fits_coarser_tier(blade, bucket, eye_distance)));
}

// The curve lies within its control points. The margins cover the record's rounding. A triangle has all its width on one side.
uint visibility_of(SwardBlade blade, Stance stance) {
    float aside = SWARD_TRIANGLE_WIDENING * blade.half_width * (SWARD_PICKS_SHAPE && blade.lod > SWARD_LOD_KITE ? 2.0 : 1.0);
    mat3 controls = sward_controls(blade.knee, blade.tip, blade.curvature);
    vec3 across = (SWARD_IS_ROUND ? vec3(1.0) : abs(blade.side) + 0.06) * aside + 0.002 * sward_longest_part(blade.tip);
    vec3 base = SWARD_PICKS_SHAPE ? raised_by_arch(blade, stance) : vec3(0.0);
    return visibility(blade.root + min(min(controls[0], controls[1]), min(controls[2], min(base, 0.0))) - across,
                      blade.root + max(max(controls[0], controls[1]), max(controls[2], max(base, 0.0))) + across);
}

// The record of a blade's earlier pose, in the shape that it has `now`.
SwardRecord pack_before(uint list, SwardBlade before, SwardBlade now, SwardRecord record, Stance stance, float dither) {
    before.lod = now.lod;
    before.bucket_lod = now.bucket_lod;
    SwardRecord packed = pack_for(list, before, stance, dither, false);
    if (SWARD_PICKS_SHAPE && list == SWARD_TRIANGLE_LIST) packed = with_last_bits(packed, record);
    return packed;
}

// Only a whole subgroup could save time by leaving early, and one rarely could: the patch pass has removed
// the blades that go together. So every thread runs to the end, and the first stage to cull it names its outcome.
uint generate(Chunk chunk, uint index, uint bucket, out SwardRecord record, out SwardRecord record_before) {
    uint species = species_of(chunk);
    Grown grown;
    APART(sward_view.budget) grown = grow(chunk, index, bucket);
    trim(grown, species);
    Thinned thinned = grown.thinned;
    SwardBlade blade, before;
    APART(sward_view.bucket_count) blade = posed(grown.sprout, grown.site, grown.site, species, thinned.stature, sward_view.wind, 0.0);
    if (MOVES) before = posed(grown.before, site_before(grown.site), grown.site, species, thinned.stature, sward_view.wind_before, sward_view.elapsed);

    float luck = sward_unit_float(sward_hash(grown.sprout.flutter_seed));
    float fade = thinned.fade * (eye_fade(blade) * step(thinned.eye_distance + 2.0, sward_root_limit()));
    if (SWARD_PICKS_SHAPE) fade *= SWARD_ONLY_CASTS ? caster_width(blade, fract(251.0 * luck)) : edge_on_width(blade, thinned.eye_distance, thinned.to_viewer, fract(251.0 * luck));
    bool is_thinned = fade <= 0.0;
    fade *= budget_fade(thinned.eye_distance);
    present(blade, thinned.survivors, fade, thinned.to_viewer);
    float settled;
    bool is_coarser = pick_shape(blade, grown.sprout, species, bucket, thinned.eye_distance, luck, settled);
    uint list = 2u * bucket + uint(is_coarser);
    if (!SWARD_ONLY_CASTS) {
        blend(blade, thinned.survivors, grown.site.around.height, thinned.eye_distance, thinned.to_viewer);
        if (SWARD_PICKS_SHAPE && list >= first_narrow_list()) blade.mark = cascade_around(blade, luck);
    }

    Stance stance = stance_of(blade, grown.site.backed, (1.0 - thinned.survivors.area) * settled, thinned.to_viewer);
    uint outcome = visibility_of(blade, stance);
    float dither = 0.99 * (luck - 0.5);
    record = pack_for(list, blade, stance, dither, !SWARD_ONLY_CASTS);
    if (MOVES) {
        present(before, thinned.survivors, fade, thinned.to_viewer);
        record_before = pack_before(list, before, blade, record, stance, dither);
    }
    return grown.is_bare ? SWARD_CULLED_DENSITY : is_thinned ? SWARD_CULLED_DISTANCE : fade <= 0.0 ? SWARD_DROPPED : outcome + uint(outcome == DRAWN && is_coarser);
}

void count_parts(uint batch, SwardBlade blade) {
    uvec2 parts = parts_of(batch, blade);
    atomicAdd(scratch.words[part_word(batch, parts.x, PART_PLANTS)], 1u);
    if (parts.y != parts.x) atomicAdd(scratch.words[part_word(batch, parts.y, PART_PLANTS)], 1u);
}

// Counts the subgroup's outcomes, and returns a place in its list for each of its blades that is drawn. This needs
// only the subgroup operations that every device has.
uint append(uint outcome, uint bucket) {
    if (subgroupElect()) tallies[gl_SubgroupID] = uvec4(0u);
    subgroupBarrier();
    uint list = outcome - DRAWN;
    uint word = outcome / 4u;
    uint shift = 8u * (outcome % 4u);
    uint place = atomicAdd(tallies[gl_SubgroupID][word], 1u << shift) >> shift & 255u;
    subgroupBarrier();
    if (place == 0u) {
        uint blades = tallies[gl_SubgroupID][word] >> shift & 255u;
        if (list < 2u) tallies[gl_SubgroupID][2u + list] = atomicAdd(scratch.words[list_length_word(bucket, list)], blades);
        if (outcome < DRAWN) count(outcome, blades);
    }
    subgroupBarrier();
    return tallies[gl_SubgroupID][2u + (list & 1u)] + place;
}

void main() {
    // The batch's workgroups serve its buckets in turn, and their slots follow one another. No load here waits for another.
    uint first_bucket = generation.batch * SWARD_BUCKETS;
    uint bucket = first_bucket;
    uint group = gl_WorkGroupID.x;
    uint first_slot = scratch.words[bucket_first_word(first_bucket)];
    uint slots = scratch.words[bucket_slots_word(first_bucket)];
    for (uint next = 1u; next < SWARD_BUCKETS; ++next) {
        uint next_slots = scratch.words[bucket_slots_word(first_bucket + next)];
        if (group >= groups_for(slots)) {
            group -= groups_for(slots);
            first_slot += slots;
            slots = next_slots;
            ++bucket;
        }
    }

    // A thread past the end of its bucket or of its chunk repeats the last blade there, to no effect.
    uint slot = group * SWARD_GROUP_SIZE + gl_LocalInvocationIndex;
    uint last_slot = slots - 1u;
    Chunk chunk = load_chunk(first_slot + min(slot, last_slot));
    uint index = chunk.first_blade + min(slot % SWARD_CHUNK_SIZE, chunk.blades - 1u);
    bool is_idle = slot > last_slot || slot % SWARD_CHUNK_SIZE >= chunk.blades;

    SwardRecord record;
    SwardRecord record_before;
    uint outcome = SWARD_IS_TURF ? generate_shell(chunk, index, counted_lod(bucket - first_bucket), record)
        : generate(chunk, index, bucket - first_bucket, record, record_before);
    outcome = is_idle ? IDLE : outcome;
    uint place = append(outcome, bucket);
    if (outcome != DRAWN && outcome != DRAWN_COARSER) return;
    place = first_slot + (outcome == DRAWN ? place : last_slot - place);
    records[place] = record;
    if (SWARD_KIND == SWARD_KIND_MESH && outcome == DRAWN) count_parts(generation.batch, sward_unpack_blade(record));
    if (MOVES) records[sward_view.motion_offset + place] = record_before;
}
