// What the deferred example's own shaders are told.

layout(push_constant) uniform Engine {
    mat4 ray_from_clip;  // at depth 1 the ray is as long as it is to the near plane, and depth falls as it grows
    vec3 to_sun;
    float eye_height;
    vec3 sun_color;
    float fog_density;
} engine;

layout(location = 0) in vec2 ndc;

vec3 ray_to_near_plane() {
    vec4 ray = engine.ray_from_clip * vec4(ndc, 1.0, 1.0);
    return ray.xyz / ray.w;
}
