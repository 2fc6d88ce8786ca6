// The last step of every vertex shader. Include this first: build.rs compiles each shader that does
// a second time, with MULTIVIEW.
#ifdef MULTIVIEW
#extension GL_EXT_multiview : require
#define EYE_INDEX min(gl_ViewIndex, 1)
#else
#define EYE_INDEX 0
#endif

#include "invariant.glsl"
#include "sward/view.glsl"

void project(vec3 position) {
    // A compiler may not fuse the sums of an invariant by itself.
    mat4 matrix = sward_view.drawn_clip_from_anchor[EYE_INDEX];
    clip_position = fma(matrix[0], position.xxxx, fma(matrix[1], position.yyyy, fma(matrix[2], position.zzzz, matrix[3])));
}
