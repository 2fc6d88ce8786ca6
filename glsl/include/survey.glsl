// What the patch pass learns of a patch from a few spots in it and behind it.
#ifndef SURVEY_GLSL
#define SURVEY_GLSL

#include "surface.glsl"

const uint SURVEYED_SPECIES = 16u;
// Of rows of texels with a patch.
const float MOST_CROSSINGS = 3.0;

struct Survey {
    vec2 claims;    // the least on the screen
    uvec4 weights;  // a byte for each of the first species that are present: the greatest
    bool is_exact;
};

// A terrain's point in the texels of its weights, whose centers are at whole numbers.
vec2 in_weights(vec2 at) {
    if (SWARD_IS_TILED) return sward_in_tiles(at) * float(sward_field.tiling.map_texels) - 0.5;
    return (sward_placement.origin_uvs[SWARD_MAPPING_WEIGHTS].xy + at * sward_field.mappings[SWARD_MAPPING_WEIGHTS].scale) * vec2(textureSize(sward_layers, 0).xy) - 0.5;
}

// The table of bounds is coarse, and species share its bytes. The greatest weight in a patch is at a corner, or where a row or a column
// of texels crosses it, so those spots are visited if they are few. With `is_rough`, the corners will do.
Survey survey_of(uint index, uvec2 present, bool is_rough) {
    Patch square = patch_at(index);
    float pulled = (SWARD_MAX_CLUMP_PULL + 0.01) * sward_field.patch_size;
    mat2 ends = mat2(max(square.corner - pulled, sward_placement.edges.xy), min(square.corner + square.size + pulled, sward_placement.edges.zw));
    mat2 texels = mat2(in_weights(ends[0]), in_weights(ends[1]));
    bool has_weights = SWARD_IS_TILED ? sward_field.weight_plane >= 0 : textureSize(sward_layers, 0).xy != ivec2(1);

    bool are_few = all(lessThan(texels[1] - texels[0], vec2(MOST_CROSSINGS)));
    Survey survey = Survey(vec2(6e4), uvec4(0u), SWARD_SURFACE == SWARD_SURFACE_TERRAIN && has_weights && are_few);
    bool is_mixed = sward_count_of(present) > 1u;
    uvec2 last = survey.is_exact && !is_rough ? uvec2(max(ceil(texels[1]) - floor(texels[0]), 1.0)) : uvec2(1u);
    uint spots = is_mixed || (survey.is_exact && present != uvec2(0u)) ? (last.x + 1u) * (last.y + 1u) : 0u;
    for (uint count = 0u; count < spots; ++count) {
        uvec2 step = uvec2(count % (last.x + 1u), count / (last.x + 1u));
        vec2 share = max((floor(texels[0]) + vec2(step) - texels[0]) / max(texels[1] - texels[0], 1e-9), 0.0);
        vec2 at = mix(ends[0], ends[1], mix(share, vec2(1.0), equal(step, last)));
        bool is_corner = step % last == uvec2(0u);
        SwardSpot spot;
        if (SWARD_SURFACE == SWARD_SURFACE_MESH) spot = mesh_sample(index, count);
        else spot = sward_spot(at);
        if (SWARD_SURFACE == SWARD_SURFACE_TERRAIN && sward_field.has_limits != 0u && is_corner) {
            Ground ground = ground_at(at);
            spot.place = vec2(ground.height, ground.normal.y);
        }
        vec2 claims = vec2(0.0);
        for (uvec2 left = spot.species & present; left != uvec2(0u);) {
            uint species = sward_take_first(left);
            float weight = sward_mapped_weight(species, spot);
            claims += weight * sward_limited_share(species, spot) * sward_habits[species].body_sums.zw;
            uint place = sward_rank_in(present, species);
            uvec4 known = survey.weights >> 8u * (place & 3u) & 255u;
            survey.weights += (max(known, uint(ceil(255.0 * min(weight, 1.0)))) - known) * uvec4(equal(uvec4(place >> 2), uvec4(0u, 1u, 2u, 3u))) << 8u * (place & 3u);
        }
        if (is_corner) survey.claims = min(survey.claims, claims);
    }
    if (!is_mixed) survey.claims = vec2(0.0);
    return survey;
}

// The greatest weight that one of the species that are `present` has in the patch. Paint and the host's images have texels of their own.
float most_weight(Survey survey, uvec2 present, uint species) {
    uint place = sward_rank_in(present, species);
    bool is_mapped = sward_habits[species].has_paint == 0u && max(sward_habits[species].splat_channel, sward_habits[species].layer_number) < 0;
    uint word = place < 8u ? (place < 4u ? survey.weights.x : survey.weights.y) : place < 12u ? survey.weights.z : survey.weights.w;
    return survey.is_exact && is_mapped && place < SURVEYED_SPECIES ? float(word >> 8u * (place & 3u) & 255u) / 255.0 : 1.0;
}

// No painted ground stands in for plants that are seen against the sky, or over a drop, and the gaps between survivors show. This is how
// many times as many a patch keeps for that.
float skyline_gain(uint index, uvec2 present) {
    // For each pixel of the plants' height, and at most.
    const float GAIN_PER_PIXEL = 0.2;
    const float MOST_GAIN = 3.5;
    if (SWARD_SURFACE != SWARD_SURFACE_TERRAIN || present == uvec2(0u)) return 1.0;
    vec2 sums = vec2(1e-9, 0.0);
    while (present != uvec2(0u)) sums += sward_habits[sward_take_first(present)].body_sums.xy;
    float height = max(sums.y / sums.x, 1e-3);
    Patch square = patch_at(index);
    vec2 middle = square.corner + 0.5 * square.size;
    Ground ground = ground_at(middle);
    vec3 seen = vec3(middle.x, ground.height + 0.5 * height, middle.y);
    vec3 to_viewer = sward_to_viewer(anchored(seen)) * sward_field_axes();
    float onward = 0.5 * height / max(dot(ground.normal, to_viewer), 0.03);
    vec3 landing = seen - to_viewer * onward;
    vec2 on_field = clamp(landing.xz, sward_placement.edges.xy, sward_placement.edges.zw);
    float dropped = (0.5 * (landing.y - ground_at(on_field).height) / height - 0.5) * sward_spot(on_field).grown;
    // The ray through the tips lands twice as far on, and as much of it is past the edge as of the plant is over it.
    vec2 last = middle - 2.0 * onward * to_viewer.xz;
    float share = clamp(max(0.5 * distance(last, clamp(last, sward_placement.edges.xy, sward_placement.edges.zw)) / onward, dropped), 0.0, 1.0);
    return 1.0 + share * min(GAIN_PER_PIXEL * height / sward_pixel_metres(distance(anchored(seen), sward_view.viewpoint)), MOST_GAIN);
}

#endif
