// Looking up a directory: a hash table in an image, as src/field/directory.rs fills it. An entry has a key, and then
// two words of which the first is zero only if the entry is empty.
#ifndef SWARD_DIRECTORY_GLSL
#define SWARD_DIRECTORY_GLSL

#include "constants.glsl"

// Declares `entry`, as that of `key` or else as an empty one. `load` reads one of the 2^`bits` entries; GLSL cannot pass it as
// a function. This is no do-while, because lavapipe 22.3 lets a lane that has left one see what the others fetch next.
#define SWARD_LOOK_UP(entry, load, bits, key) \
    uint place_of_##entry = (key.x * SWARD_HASH_X + key.y * SWARD_HASH_Y) >> (32u - bits); \
    uvec4 entry = load(place_of_##entry); \
    while (entry.z != 0u && entry.xy != key) { \
        place_of_##entry = (place_of_##entry + 1u) & ((1u << bits) - 1u); \
        entry = load(place_of_##entry); \
    }

#endif
