// The last step of every vertex shader. Include this first: build.rs compiles each shader that does
// a second time, with MULTIVIEW.
#ifdef MULTIVIEW
#extension GL_EXT_multiview : require
#define EYE_INDEX min(gl_ViewIndex, 1)
#else
#define EYE_INDEX 0
#endif

#include "sward/view.glsl"

// The colour pass must find exactly the depth that the depth pass wrote.
invariant gl_Position;

void project(vec3 position) {
    // A compiler may not fuse the sums of an invariant by itself.
    mat4 matrix = sward_view.drawn_clip_from_anchor[EYE_INDEX];
    gl_Position = fma(matrix[0], position.xxxx, fma(matrix[1], position.yyyy, fma(matrix[2], position.zzzz, matrix[3])));
}
