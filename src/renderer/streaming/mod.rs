//! The tiles of a streamed terrain: which it has, where they lie on the GPU, and how shaders find them.

pub mod atlas;
pub mod cache;
