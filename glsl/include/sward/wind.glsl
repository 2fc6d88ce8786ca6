// The wind, as a function of position in anchor space.
#ifndef SWARD_WIND_GLSL
#define SWARD_WIND_GLSL

#include "variants.glsl"
#include "wind_sources.glsl"

struct SwardGust {
    vec2 push;    // east and south; about 1 long in a gust at strength 1
    float swell;  // how far above (+) or below (-) the mean the wind is, in units of strength
    float rise;   // the push upward, which only a source has
};

// The wind that blows everywhere.
SwardGust sward_gust(SwardWind wind, vec3 position) {
    vec2 at = sward_level(position);
    // Turning the noise with the wind would sweep it across distant grass. The fronts come in four
    // fixed orientations instead, and a change of direction fades from one to the next.
    vec4 fronts = textureLod(sward_noise, vec3(wind.gust_origin + at * wind.gust_scale, 0.0), 0.0);
    vec4 eddies = textureLod(sward_noise, vec3(wind.eddy_origin + at * wind.eddy_scale, 1.0), 0.0);
    vec2 painted = SWARD_HAS_MAPS ? textureLod(sward_wind_map, wind.map_origin + at * wind.map_scale, 0.0).xy : vec2(0.0);
    // Loaded one at a time and by an index, they take few registers.
    if (wind.old_layers != 0u) {
        vec4 old = sward_view.old_layers[wind.old_layers - 1u];
        fronts = mix(fronts, textureLod(sward_noise, vec3(old.xy + at * old.z, 0.0), 0.0), old.w);
        old = sward_view.old_layers[wind.old_layers];
        eddies = mix(eddies, textureLod(sward_noise, vec3(old.xy + at * old.z, 1.0), 0.0), old.w);
        old = sward_view.old_layers[wind.old_layers + 1u];
        if (SWARD_HAS_MAPS) painted = mix(painted, textureLod(sward_wind_map, old.xy + at * old.z, 0.0).xy, old.w);
    }
    float front = sward_rising(SWARD_FRONT_EDGE, dot(fronts, wind.front_weights) + SWARD_FRONT_ROUGHNESS * eddies.z);
    float swell = (front - SWARD_MEAN_FRONT) * wind.gustiness;

    vec2 across = vec2(-wind.push.y, wind.push.x);
    SwardGust gust;
    gust.push = wind.push * (SWARD_MEAN_PUSH + SWARD_SWELL_PUSH * swell) + across * (SWARD_EDDY_PUSH * wind.gustiness * eddies.w)
        + (SWARD_HAS_MAPS ? (painted * 255.0 - 128.0) / 127.0 * wind.map_strength : vec2(0.0));
    gust.swell = swell * length(wind.push);
    gust.rise = 0.0;
    return gust;
}

// Adds the sources, as they were `seconds_ago`.
void sward_add_sources(inout SwardGust gust, SwardWind wind, vec3 position, float seconds_ago) {
    if (!SWARD_PLAYS) return;
    vec3 push = sward_source_wind(position, wind.flutter_phase, seconds_ago);
    gust.push += sward_level(push);
    gust.rise += dot(push, sward_view.up);
    // Flattened grass shows its sheen, by which a ring can be seen from afar.
    gust.swell += min(0.3 * length(sward_level(push)), max(1.0 - gust.swell, 0.0));
}

vec3 sward_push_of(SwardGust gust) {
    return SWARD_PLAYS ? sward_from_level(gust.push) + sward_view.up * gust.rise : sward_from_level(gust.push);
}

// All the wind at a point, in world axes, as Renderer::wind_at has it. It is about 1 long in a gust at strength 1.
vec3 sward_wind_at(vec3 position) {
    SwardGust gust = sward_gust(sward_view.wind, position);
    sward_add_sources(gust, sward_view.wind, position, 0.0);
    return sward_push_of(gust);
}

#endif
