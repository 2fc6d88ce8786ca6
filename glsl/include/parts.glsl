// The parts of a species of meshes: one for each LOD of each variant. Each has a draw of its own, in the view's scratch, and a run
// of words that name its plants' records.
#ifndef PARTS_GLSL
#define PARTS_GLSL

#include "commands.glsl"
#include "scratch.glsl"
#include "sward/kinds/mesh.glsl"

// The words of a part, as `Part` in plants.rs has them. It starts with a VkDrawIndexedIndirectCommand.
const uint PART_INDICES = 0u;
const uint PART_INSTANCES = 1u;
const uint PART_PLANTS = 5u;
const uint PART_FIRST_WORD = 6u;
const uint PART_WORDS = 7u;

uint part_word(uint batch, uint part, uint word) {
    return sward_view.first_part_word + (batch_shapes[batch].first_part + part) * PART_WORDS + word;
}

// The part that a plant shows, and the one that it is dissolving into, or else the same.
uvec2 parts_of(uint batch, SwardBlade blade) {
    uint variants = batch_shapes[batch].variants;
    // The mark of a mesh without variants may be a cell of its atlas.
    return min(blade.mark, variants - 1u) + variants * (blade.bucket_lod + uvec2(0u, sward_mesh_fades(blade).x > 0.0));
}

#endif
