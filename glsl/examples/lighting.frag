#version 460
// The host's lighting pass, which knows nothing of Sward: Lambert, GGX and light from behind, under a sun and an environment map.

#include "engine.glsl"

layout(input_attachment_index = 0, set = 0, binding = 0) uniform subpassInput albedo_and_alpha;
layout(input_attachment_index = 1, set = 0, binding = 1) uniform subpassInput normal_and_roughness;
layout(input_attachment_index = 2, set = 0, binding = 2) uniform subpassInput finish;
layout(input_attachment_index = 3, set = 0, binding = 3) uniform subpassInput depths;
// Maps of longitude and latitude, one below the other: sharp at first, and blurred to the irradiance at last.
layout(set = 0, binding = 4) uniform sampler2D environment;

layout(location = 0) out vec4 color;

const float PI = 3.14159265;
const float BLURS = 5.0;
const float SPECULAR = 0.04;

vec3 surroundings(vec3 direction, float roughness) {
    float rows = float(textureSize(environment, 0).y) / BLURS;
    float down = (0.5 + acos(clamp(direction.y, -1.0, 1.0)) / PI * (rows - 1.0)) / rows;
    float across = atan(direction.z, direction.x + 1e-9) / (2.0 * PI);
    float blur = min(roughness, 0.999) * (BLURS - 1.0);
    vec2 uv = vec2(across, (floor(blur) + down) / BLURS);
    return mix(textureLod(environment, uv, 0.0).rgb, textureLod(environment, uv + vec2(0.0, 1.0 / BLURS), 0.0).rgb, fract(blur));
}

// The share of the sun that a surface mirrors.
float ggx(vec3 normal, vec3 to_eye, float roughness) {
    vec3 halfway = normalize(to_eye + engine.to_sun);
    vec3 cosines = max(normal * mat3(engine.to_sun, to_eye, halfway), 1e-4);
    float squared = pow(roughness, 4.0);
    float spread = squared / pow(cosines.z * cosines.z * (squared - 1.0) + 1.0, 2.0);
    vec2 masking = cosines.yx * sqrt(cosines.xy * cosines.xy * (1.0 - squared) + squared);
    float fresnel = mix(SPECULAR, 1.0, pow(1.0 - clamp(dot(halfway, to_eye), 0.0, 1.0), 5.0));
    return spread * fresnel * cosines.x * 0.5 / (masking.x + masking.y);
}

void main() {
    vec3 ray = ray_to_near_plane();
    vec3 to_eye = -normalize(ray);
    float depth = subpassLoad(depths).x;
    color = vec4(surroundings(vec3(-to_eye.x, max(-to_eye.y, 0.0), -to_eye.z), 0.0), 1.0);
    if (depth == 0.0) return;

    vec3 albedo = subpassLoad(albedo_and_alpha).rgb;
    vec3 normal = normalize(subpassLoad(normal_and_roughness).xyz);
    float roughness = subpassLoad(normal_and_roughness).w;
    float occlusion = subpassLoad(finish).x;
    float sunlit = subpassLoad(finish).y;
    float translucency = subpassLoad(finish).z;

    float facing = dot(normal, engine.to_sun);
    vec3 sun = albedo * (max(facing, 0.0) + translucency * max(-facing, 0.0)) + ggx(normal, to_eye, roughness);
    float mirrored = mix(SPECULAR, max(1.0 - roughness, SPECULAR), pow(1.0 - clamp(dot(normal, to_eye), 0.0, 1.0), 5.0));
    vec3 ambient = albedo * (surroundings(normal, 1.0) + translucency * surroundings(-normal, 1.0))
        + mirrored * occlusion * (1.0 - roughness) * surroundings(reflect(-to_eye, normal), roughness);
    vec3 lit = engine.sun_color * sunlit * sun + occlusion * ambient;
    color.rgb = mix(color.rgb, lit, exp(-engine.fog_density * length(ray) / depth));
}
