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

float sward_shell_density(uint species, vec2 uv, float mask) {
    return sward_stage_is_on(SWARD_STAGE_DENSITY) ? mask * sward_density(uv) * sward_species_weight(species, uv) : 1.0;
}

// `top` is on the upper side of the turf, which faces `normal`. `axis` is the field's axis that is
// nearest to that; the dots lie in the plane across it, so a mesh needs no UVs for them.
SwardSurface sward_shell(vec3 top, vec3 normal, vec2 uv, float mask, uint species, uint axis, float jitter) {
    SwardSpecies turf = sward_field.species[species];
    float depth = turf.height.y * sward_field.max_stature;
    float height = turf.height.y * sward_stature(uv) * smoothstep(0.0, 0.6, sward_shell_density(species, uv, mask));
    float eye_distance = distance(top, sward_view.eye);
    vec3 to_viewer = sward_to_viewer(top);
    float sine = dot(to_viewer, normal);
    vec3 slide = (normal * sine - to_viewer) / max(sine, SWARD_SHELL_LOWEST_SINE);
    vec3 base = top - normal * depth + slide * (depth - height);

    // The wind is scrolling noise. It shifts a layer by the square of its height, as a bent strand would lie.
    vec3 local = (sward_placement.local_from_anchor * vec4(base, 1.0)).xyz;
    SwardGust gust = sward_gust(sward_view.wind, base);
    vec2 ripple_uv = 9.0 * (sward_view.wind.gust_origin + sward_level(base) * sward_view.wind.gust_scale);
    vec4 ripple = textureLod(sward_noise, vec3(ripple_uv, 1.0), 0.0);
    vec2 tuft_uv = (sward_placement.origin_noise + sward_flatten(local) * sward_field.noise_per_metre) * 307.0;
    vec4 tuft = sward_blotches(tuft_uv);
    vec2 blown = (0.45 * gust.push + 0.2 * sward_view.wind.flutter * length(gust.push) * ripple.xy) / turf.stiffness.y;
    vec3 lean = sward_from_level(blown + tuft.xy * turf.bend.y);
    lean /= sqrt(1.0 + 0.25 * dot(lean, lean));
    float glow = 0.0;
    if (SWARD_INTERACTS) {
        SwardPress press = sward_press(base, normal, turf.height.y, turf.recovery, 0.0);
        lean += press.push * 3.0;
        height *= 1.0 - 0.6 * length(press.push);
        glow = press.glow * turf.glow;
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
    // Dots that the ray passes between two layers. They stop it on average, which keeps the turf solid
    // at a grazing angle, where the layers alone would show as slices.
    float skipped = max(length(ray + bent) * dots_per_metre / float(turf.layers) - 0.6, 0.0);
    vec2 texture_origin = fract(vec2(sward_placement.origin_patch) * (sward_field.patch_size * turf.texture_per_metre));
    float texture_lod = log2(sward_pixel_metres(eye_distance) * turf.texture_per_metre * float(textureSize(sward_textures, 0).x));

    float clear = 1.0;
    vec4 seen = vec4(0.0);  // height, shade, dryness and facing, each times the share of the pixel
    vec3 texel_color = vec3(0.0);
    for (uint layer = 0u; layer < turf.layers && clear > 0.02; ++layer) {
        float along = 1.0 - (float(layer) + jitter) / float(turf.layers);
        vec2 at = start + ray * (1.0 - along) - bent * (along * along);
        // Distance to the nearest dot's center, and that dot's height, shade and facing.
        vec4 nearest = textureLod(sward_patterns, vec3(origin + at * tiles_per_metre, 1.0), 0.0);
        float up_strand = along / mix(turf.height.x / turf.height.y, 1.0, nearest.y);
        float radius = 0.6 * turf.thickness * (1.0 - up_strand * up_strand);
        float mean = min(1.1 * turf.thickness * turf.thickness * (1.0 - along) * (1.0 - along), 1.0);
        float cover = mix(clamp((radius - nearest.x) / max(pixel_dots, 0.05) + 0.5, 0.0, 1.0) * step(up_strand, 1.0), mean, blurred);
        cover = 1.0 - (1.0 - cover) * exp(-mean * skipped);

        float share = clear * cover;
        seen += share * vec4(along, (nearest.zyw * 2.0 - 1.0) * (1.0 - blurred));
        if (SWARD_IS_TEXTURED) {
            vec2 tiled = fract(texture_origin + at * turf.texture_per_metre);
            texel_color += share * textureLod(sward_textures, vec3(tiled, turf.texture_layer), texture_lod).rgb;
        }
        clear -= share;
    }
    // What is left of the ray meets the ground layer, at height 0, where the colour is darkest.
    if (SWARD_IS_TEXTURED) {
        vec2 tiled = fract(texture_origin + (start + ray) * turf.texture_per_metre);
        texel_color += clear * textureLod(sward_textures, vec3(tiled, turf.texture_layer), texture_lod).rgb;
    }

    float mass = sward_mass(species, eye_distance);
    float along = mix(min(1.25 * seen.x + 0.12, 1.0), sward_seen_along(normal, to_viewer), mass);
    float age = sward_age(sward_flatten(local));
    vec3 middle = sward_middle_color(species, age, sward_mapped_color(uv));
    float grain = sward_grain(sward_flatten(local), sward_pixel_metres(eye_distance) * inversesqrt(max(abs(sine), 0.01)));
    middle *= exp2(turf.color_variation * (seen.y + vec3(0.5, 0.0, -0.2) * seen.z) + turf.clump_color * mix(tuft.z, 0.95 * grain, mass));
    vec3 albedo = sward_albedo(species, middle, sward_dryness(species, age), along) * (SWARD_IS_TEXTURED ? texel_color : vec3(1.0));
    float waves = sward_gust_contrast(eye_distance);

    SwardSurface surface;
    surface.position = top - normal * (depth - height * along) + slide * (depth - height * along);
    surface.normal = sward_unit(normal + mix(0.45, 0.3 * waves, mass) * lean + (0.6 * seen.w) * sward_view.lighting.to_sun);
    surface.albedo = sward_gust_sheen(albedo, gust.swell * mix(0.5, waves, mass), turf.gloss);
    surface.occlusion = sward_canopy_occlusion(sward_field.leaf_area, along);
    surface.translucency = turf.translucency;
    surface.gloss = turf.gloss;
    // A shell is in no shadow map, so it shades itself at every distance.
    surface.sunlit = sward_canopy_sunlit(sward_field.leaf_area, along, normal, 1e9) * sward_cloud_shadow(base);
    surface.mass = 1.0;
    surface.glow = glow * along;
    return surface;
}

#endif
