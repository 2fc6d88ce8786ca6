// An invariant gl_Position, for passes that must find exactly the same depth. glslang would put that decoration on a
// member of gl_PerVertex, of which Mesa complains to the host's callback; so this is the same built-in, outside a block.
#extension GL_EXT_spirv_intrinsics : require

// BuiltIn, Position.
spirv_decorate(11, 0) invariant out vec4 clip_position;
