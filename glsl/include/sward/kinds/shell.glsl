// Shell grass: a fragment on top of the turf steps its view ray down through layers of a mask of dots.
#ifndef SWARD_KINDS_SHELL_GLSL
#define SWARD_KINDS_SHELL_GLSL

#include "../ground.glsl"
#include "../press.glsl"
#include "../variants.glsl"

// Below this share of full density the turf is left out, and the host's ground shows.
const float SWARD_SHELL_BARE = 0.12;
// At a lower angle than this sine, the ray is taken to come down at this one.
const float SWARD_SHELL_LOWEST_SINE = 0.1;

vec2 sward_shell_plane(vec3 local, uint axis) {
    return axis == 0u ? local.zy : axis == 1u ? local.xz : local.xy;
}

// `top` is on the upper side of the turf, which faces `normal`.
SwardSpot sward_shell_spot(uint species, vec2 uv, vec3 top, vec3 normal) {
    vec3 ground = top - normal * (sward_field.species[species].height.y * sward_field.max_stature);
    vec3 local = (sward_placement.local_from_anchor * vec4(ground, 1.0)).xyz;
    SwardSpot spot;
    if (SWARD_SURFACE == SWARD_SURFACE_MESH) spot = sward_mesh_spot(uv, local);
    else spot = sward_spot(uv);
    sward_place(spot, local, normal);
    return spot;
}

float sward_shell_density(uint species, SwardSpot spot, float mask, vec3 top, vec3 normal) {
    float depth = sward_field.species[species].height.y * sward_field.max_stature;
    if (SWARD_PLAYS) mask *= sward_area_in(sward_room_at(top - normal * depth), depth);
    mask *= float(sward_is_among(spot.species, species));
    return spot.grown * (sward_stage_is_on(SWARD_STAGE_DENSITY) ? mask * sward_density(spot) * sward_species_weight(species, spot) : 1.0);
}

// How much of a pixel a strand covers, and how far along a step of the ray it is met. The step starts `offset` from the
// strand's axis and runs by `span`, both in dots, and goes between two shares of the strand's height.
vec2 sward_meet_strand(vec2 offset, vec2 span, vec2 heights, float thickness, float facing, float pixel_dots) {
    // A strand is a flat leaf, so distance counts for more through it than across it.
    vec2 across = vec2(cos(1.5708 * facing), sin(1.5708 * facing));
    mat2 flattened = mat2(across.x, -2.5 * across.y, across.y, 2.5 * across.x);
    offset = flattened * offset;
    span = flattened * span;
    vec2 radii = 0.6 * thickness * (1.0 - heights * heights * heights);
    // The ray is deepest in the tapering strand a little past where it is nearest the axis.
    float squared = max(dot(span, span), 1e-12);
    float growth = radii.y - radii.x;
    float nearest = -dot(offset, span) / squared;
    float past = growth * length(offset + span * nearest) * inversesqrt(max(squared * (squared - growth * growth), 1e-20));
    float deepest = squared > growth * growth ? clamp(nearest + past, 0.0, 1.0) : 1.0;
    float radius = mix(radii.x, radii.y, deepest);
    float inside = radius - length(offset + span * deepest);
    float outside = max(length(offset) - radii.x, 0.0);
    float edge = max(pixel_dots, 0.02);
    return vec2(clamp(inside / edge + 0.5, 0.0, 1.0) * clamp(2.0 * radius / edge, 0.0, 1.0), deepest * outside / max(outside + max(inside, 0.0), 1e-6));
}

// `axis` is the field's axis that is nearest to `normal`;
// the dots lie in the plane across it, so a mesh needs no UVs for them.
SwardSurface sward_shell(vec3 top, vec3 normal, vec2 uv, float mask, uint species, uint axis) {
    SwardSpecies turf = sward_field.species[species];
    SwardHabit habit = sward_habits[species];
    float depth = turf.height.y * sward_field.max_stature;
    SwardSpot spot = sward_shell_spot(species, uv, top, normal);
    float height = turf.height.y * sward_stature(spot) * smoothstep(0.0, 0.6, sward_shell_density(species, spot, mask, top, normal));
    SwardStubble stubble = sward_mean_stubble(top - normal * depth, normal, height, height, 0.3);
    height = mix(height, stubble.metres * (1.0 - 0.4 * sward_burden()), habit.yields);
    float eye_distance = distance(top, sward_view.viewpoint);
    vec3 to_viewer = sward_to_viewer(top);
    float sine = dot(to_viewer, normal);
    vec3 slide = (normal * sine - to_viewer) / max(sine, SWARD_SHELL_LOWEST_SINE);
    vec3 base = top - normal * depth + slide * (depth - height);

    // The wind is scrolling noise. It shifts a layer by the square of its height, as a bent strand would lie.
    // The whole ray takes one lean, so that must change slowly, and be found near the strands that the ray meets.
    vec3 local = (sward_placement.local_from_anchor * vec4(base, 1.0)).xyz;
    vec3 met = base + slide * (height * 0.4 / (1.0 + 0.3 * length(slide)));
    SwardGust gust = sward_gust(sward_view.wind, met);
    sward_add_sources(gust, sward_view.wind, met, 0.0);
    vec2 ripple_uv = 9.0 * (sward_view.wind.gust_origin + sward_level(met) * sward_view.wind.gust_scale);
    vec4 ripple = textureLod(sward_noise, vec3(ripple_uv, 1.0), 0.0);
    vec4 old = sward_view.old_layers[0];
    if (old.w > 0.0) ripple = mix(ripple, textureLod(sward_noise, vec3(9.0 * (old.xy + sward_level(met) * old.z), 1.0), 0.0), old.w);
    vec2 tuft_uv = sward_placement.origin_noise + sward_flatten((sward_placement.local_from_anchor * vec4(met, 1.0)).xyz) * sward_field.noise_per_metre;
    vec4 tuft = sward_blotches(307.0 * tuft_uv);
    vec2 combed = textureLod(sward_noise, vec3(31.0 * tuft_uv, 1.0), 0.0).xy;
    vec2 blown = (0.45 * gust.push + 0.2 * sward_view.wind.flutter * length(gust.push) * ripple.xy) * (habit.yields / habit.stiffness.y);
    vec3 lean = sward_from_level(blown + combed * habit.bend.y);
    lean /= sqrt(1.0 + 0.25 * dot(lean, lean));
    float glow = SWARD_EMBER_GLOW * stubble.glow;
    if (SWARD_PLAYS && sward_view.has_trails != 0u && habit.yields != 0.0) {
        SwardPress press = sward_press(base, sward_marked(base, normal, SWARD_SURFACE == SWARD_SURFACE_TERRAIN), normal, turf.height.y, SwardSpring(habit.recovery, 0.0, 0.0, 1.0), 0.0);
        lean += press.push * 3.0;
        height *= 1.0 - 0.6 * length(press.push);
        glow = max(glow, press.glow * turf.glow * habit.touch_glow);
    }
    lean -= normal * dot(lean, normal);

    // Tiles of dots line up across patches as clumps do.
    float tiles_per_metre = float(turf.clump_cells) / (16.0 * sward_field.patch_size);
    vec2 origin = vec2((sward_placement.origin_patch * int(turf.clump_cells)) & 15) / 16.0;
    mat3 to_local = mat3(sward_placement.local_from_anchor);
    vec2 start = sward_shell_plane(local, axis);
    vec2 ray = sward_shell_plane(to_local * slide, axis) * height;
    vec2 bent = sward_shell_plane(to_local * lean, axis) * height;
    float dots_per_metre = tiles_per_metre * float(SWARD_DOTS_ACROSS);
    float pixel_dots = sward_pixel_metres(eye_distance) * dots_per_metre;
    float blurred = smoothstep(0.7, 2.2, pixel_dots);
    float path_dots = (length(ray) + length(bent)) * dots_per_metre;
    vec2 texture_origin = fract(vec2(sward_placement.origin_patch) * (sward_field.patch_size * habit.texture_per_metre));
    float texture_lod = log2(sward_pixel_metres(eye_distance) * habit.texture_per_metre * float(textureSize(sward_textures, 0).x));

    float clear = 1.0;
    vec4 seen = vec4(0.0);  // height, shade, dryness and facing, each times the share of the pixel
    vec3 texel_color = vec3(0.0);
    // Where strands are large on screen, the ray takes up to twice as many short steps first, so as to miss none.
    float layer_step = 1.0 / float(habit.layers);
    float short_step = mix(min(layer_step, 0.55 / max(path_dots, 1e-3)), layer_step, smoothstep(0.25, 0.7, pixel_dots));
    float from = 1.0;
    vec4 last_strand = vec4(-1.0);
    float last_cover = 0.0;
    for (uint taken = 0u; taken < 3u * habit.layers && from > 0.0 && clear > 0.02; ++taken) {
        float to = max(from - (taken < 2u * habit.layers ? short_step : layer_step), 0.0);
        vec2 at = start + ray * (1.0 - from) - bent * (from * from);
        vec2 span = (ray + bent * (from + to)) * ((from - to) * dots_per_metre);
        vec2 dots = fract(origin + at * tiles_per_metre) * float(SWARD_DOTS_ACROSS);
        // Where the nearest strand stands, its height, and its mark.
        ivec2 side = textureSize(sward_patterns, 0).xy;
        vec4 strand = texelFetch(sward_patterns, ivec3(ivec2(floor((dots + 0.5 * span) / float(SWARD_DOTS_ACROSS) * vec2(side))) & (side - 1), 1), 0);
        vec2 offset = (fract((dots + 0.5 * span - strand.xy * (255.0 / 64.0)) / 4.0 + 0.5) - 0.5) * 4.0 - 0.5 * span;
        vec3 traits = fract(strand.w * 255.0 * vec3(0.618, 0.2713, 0.1117)) * 2.0 - 1.0;
        vec2 hit = sward_meet_strand(offset, span, vec2(from, to) / mix(turf.height.x / turf.height.y, 1.0, strand.z), habit.thickness, traits.z, pixel_dots);
        // A strand that several steps meet counts once.
        float before = strand == last_strand ? last_cover : 0.0;
        last_cover = max(before, hit.x);
        last_strand = strand;

        float along = mix(from, to, mix(hit.y, 0.5, blurred));
        float mean = min(1.1 * habit.thickness * habit.thickness * (1.0 - along) * (1.0 - along), 1.0);
        float cover = mix((last_cover - before) / max(1.0 - before, 1e-3), mean, blurred);
        // Strands that a long step passes over stop the ray on average, which keeps the turf solid at a grazing angle.
        cover = 1.0 - (1.0 - cover) * exp(-mean * max(length(span) - 0.8, 0.0));
        from = to;

        float share = clear * cover;
        seen += share * vec4(along, traits * (1.0 - blurred));
        if (SWARD_IS_TEXTURED) {
            vec2 tiled = fract(texture_origin + at * habit.texture_per_metre);
            texel_color += share * textureLod(sward_textures, vec3(tiled, turf.texture_layer), texture_lod).rgb;
        }
        clear -= share;
    }
    // What is left of the ray meets the ground layer, at height 0, where the colour is darkest.
    if (SWARD_IS_TEXTURED) {
        vec2 tiled = fract(texture_origin + (start + ray) * habit.texture_per_metre);
        texel_color += clear * textureLod(sward_textures, vec3(tiled, turf.texture_layer), texture_lod).rgb;
    }

    // Once its strands are a few pixels tall, turf is lit as the far ground is.
    float mass = max(1.0 - smoothstep(2.0, 6.2, log2(turf.height.y / sward_pixel_metres(eye_distance))), 1.0 - sward_range_stature(species, 1.15 * eye_distance));
    float weight;
    SwardMix around = sward_mix_at(spot, species, weight);
    float seen_depth = sward_seen_depth(around.leaf_area * sward_extinction(max(sine, 0.0)));
    float along = mix(min(1.25 * seen.x + 0.12, 1.0), sward_seen_along(seen_depth, max(sine, 0.0)), mass);
    float age = sward_age(sward_flatten(local));
    vec3 middle = sward_middle_color(species, age, sward_mapped_color(spot));
    vec4 tufts = sward_tuft_place(1.0, top, around.height - depth, normal, to_viewer, sward_pixel_metres(eye_distance));
    tufts.w = turf.clump_color * mass;
    middle *= exp2(turf.color_variation * (seen.y + vec3(0.5, 0.0, -0.2) * seen.z) + turf.clump_color * tuft.z * (1.0 - mass)) * sward_tufts(tufts);
    vec3 albedo = sward_albedo(species, middle, sward_dryness(species, age), along) * (SWARD_IS_TEXTURED ? texel_color : vec3(1.0));
    if (SWARD_PLAYS) albedo = mix(albedo, stubble.color, stubble.scorch);
    float waves = sward_gust_contrast(eye_distance);

    SwardSurface surface;
    surface.position = top - normal * (depth - height * along) + slide * (depth - height * along);
    surface.normal = sward_unit(normal + mix(0.45, 0.3 * waves, mass) * lean + (0.6 * seen.w) * sward_view.lighting.to_sun);
    surface.occlusion = sward_canopy_occlusion(around.leaf_area, along);
    albedo = sward_wetted(sward_gust_sheen(albedo, gust.swell * mix(0.5, waves, mass), turf.gloss));
    surface.albedo = mix(albedo, SWARD_SNOW_COLOR, sward_snow_on(0.9 * dot(normal, sward_view.up), surface.occlusion));
    surface.translucency = turf.translucency;
    surface.gloss = sward_gloss(species);
    // A shell is in no shadow map, so it shades itself at every distance.
    surface.sunlit = sward_canopy_sunlit(around.leaf_area, along, normal, 0.0) * sward_cloud_shadow(base)
        / (1.0 + around.leaf_area * sward_sun_extinction(normal) * seen_depth);
    surface.mass = 1.0;
    surface.glow = glow * along * sward_view.lighting.glow_scale;
    surface.roughness = 1.0;
    surface.ground_normal = surface.normal;
    if (SWARD_FOR_HOST) surface.normal = sward_even_normal(surface.normal, to_viewer);
    return surface;
}

#endif
