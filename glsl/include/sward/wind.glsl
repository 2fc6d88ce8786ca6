// The wind, as a function of position in anchor space.
#ifndef SWARD_WIND_GLSL
#define SWARD_WIND_GLSL

#include "variants.glsl"
#include "view.glsl"

struct SwardGust {
    vec2 push;    // east and south; about 1 long in a gust at strength 1
    float swell;  // how far above (+) or below (-) the mean the wind is, in units of strength
};

SwardGust sward_gust(SwardWind wind, vec3 position) {
    vec2 at = sward_level(position);
    // Turning the noise with the wind would sweep it across distant grass. The fronts come in four
    // fixed orientations instead, and a change of direction fades from one to the next.
    vec4 fronts = textureLod(sward_noise, vec3(wind.gust_origin + at * wind.gust_scale, 0.0), 0.0);
    vec4 eddies = textureLod(sward_noise, vec3(wind.eddy_origin + at * wind.eddy_scale, 1.0), 0.0);
    float front = smoothstep(-0.55, 0.75, dot(fronts, wind.front_weights) + 0.3 * eddies.z);
    float swell = (front - 0.45) * wind.gustiness;

    vec2 across = vec2(-wind.push.y, wind.push.x);
    vec2 painted = SWARD_HAS_MAPS ? (textureLod(sward_wind_map, wind.map_origin + at * wind.map_scale, 0.0).xy * 255.0 - 128.0) / 127.0 : vec2(0.0);
    SwardGust gust;
    gust.push = wind.push * (0.55 + 1.15 * swell) + across * (0.3 * wind.gustiness * eddies.w)
        + painted * wind.map_strength;
    gust.swell = swell * length(wind.push);
    return gust;
}

#endif
