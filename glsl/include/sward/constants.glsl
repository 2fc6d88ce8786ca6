// Constants that Rust and GLSL share: build.rs turns each line into a Rust constant.
#ifndef SWARD_CONSTANTS_GLSL
#define SWARD_CONSTANTS_GLSL

const uint SWARD_MAX_SPECIES = 8u;
const uint SWARD_MAX_CASCADES = 4u;
const uint SWARD_LODS = 3u;

// Threads in a workgroup of the patch and blade passes.
const uint SWARD_GROUP_SIZE = 64u;
// Blade threads are launched in chunks. Larger chunks would waste threads on far patches, which
// keep only a handful of blades; smaller ones would lengthen the work list.
const uint SWARD_CHUNK_SIZE = 4u;
// Rings around the eye by which work is ordered and the budget is cut. One thread serves each, and
// 128 is the largest workgroup that every device has.
const uint SWARD_RINGS = 128u;
// 65,535 workgroups, the largest dispatch that every device has, less one of padding per bucket.
const uint SWARD_MAX_BUDGET = 4194000u;
// The farthest blades shrink over this last share of the budget.
const float SWARD_BUDGET_FADE = 0.1;

const uint SWARD_BLADES_PER_INSTANCE = 64u;
// Vertex indices set aside for each blade; the finest shape uses 11.
const uint SWARD_INDICES_PER_BLADE = 16u;
// A root is stored in this many bits an axis.
const uint SWARD_ROOT_BITS = 21u;
// A clump pulls a root by at most this share of a patch's side.
const float SWARD_MAX_CLUMP_PULL = 0.125;

// A texel of the pyramid's first level covers 2^this pixels a side.
const uint SWARD_PYRAMID_BASE_SHIFT = 2u;
const uint SWARD_PYRAMID_MAX_LEVELS = 16u;
const uint SWARD_PYRAMID_LEVELS_PER_DISPATCH = 4u;

// Bits of SwardView.stages.
const uint SWARD_STAGE_DENSITY = 1u;
const uint SWARD_STAGE_FRUSTUM = 2u;
const uint SWARD_STAGE_DISTANCE = 4u;
const uint SWARD_STAGE_OCCLUSION = 8u;
const uint SWARD_STAGE_LOD = 16u;

// What becomes of a blade, and the index of the counter for it.
const uint SWARD_CULLED_DENSITY = 0u;
const uint SWARD_CULLED_FRUSTUM = 1u;
const uint SWARD_CULLED_DISTANCE = 2u;
const uint SWARD_CULLED_OCCLUSION = 3u;
const uint SWARD_DROPPED = 4u;
const uint SWARD_CANDIDATES = 5u;
const uint SWARD_COUNTERS = 6u;

// Values of SwardField.sampling.
const uint SWARD_SAMPLING_BILINEAR = 0u;
const uint SWARD_SAMPLING_MAIN_DIAGONAL = 1u;
const uint SWARD_SAMPLING_ANTI_DIAGONAL = 2u;

// What debug.frag shows.
const uint SWARD_SHOW_COVERAGE = 0u;
const uint SWARD_SHOW_LOD = 1u;
const uint SWARD_SHOW_NORMALS = 2u;

#endif
