#version 460
// Stores the blades that Sward would generate, once. It is not timed.

#define STORED_ACCESS writeonly
#include "stored.glsl"
#include "terrain.glsl"

layout(local_size_x = 128) in;

void main() {
    if (gl_GlobalInvocationID.x >= part.blades) return;
    uint index = part.first_blade + gl_GlobalInvocationID.x;
    uint per_patch = uint(sward_habits[0].blades_per_patch);
    Site site = terrain_site(patch_at(index / per_patch), 0u, index % per_patch, false);
    Sprout sprout = sprout_at(site, 0u, 1.0);

    Stored blade;
    blade.root = site.root - sward_view.eye + part.eye;
    blade.size = packHalf2x16(vec2(sprout.height, sprout.width));
    blade.pose = packUnorm4x8(vec4(atan(sprout.facing.y, sprout.facing.x) / TAU + 0.5, sprout.tilt, sprout.bend, 0.5 * sprout.stiffness));
    blade.look = packUnorm4x8(vec4(sqrt(sprout.color), sprout.dryness));
    blade.ground = packSnorm4x8(vec4(site.ground_normal, sprout.curvature));
    blade.flutter_seed = sprout.flutter_seed;
    stored[gl_GlobalInvocationID.x] = blade;
}
