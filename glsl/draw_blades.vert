#version 460
// A corner of a blade, a billboard or a plume.

#include "projection.glsl"
#include "pass_surface.glsl"
#include "records.glsl"

void main() {
    Corner corner = pull_corner(0u);
    project(corner.position);
    pass_surface(corner, EYE_INDEX, 0.0, 1.0);
    sward_travel_back = SWARD_HAS_MOTION ? pull_corner(sward_view.motion_offset).position - corner.position : vec3(0.0);
}
