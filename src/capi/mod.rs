//! The C interface. `include/sward.h` is generated from every file here but this one, `boundary.rs` and `sized.rs`.
#![allow(
    missing_docs,
    clippy::missing_safety_doc,
    reason = "the header's preamble states the rules for every call"
)]

mod allocator;
mod boundary;
mod data;
mod field;
mod files;
mod frame;
mod pipeline;
mod play;
mod renderer;
mod results;
mod scene;
mod scene_lists;
mod settings;
mod shadows;
mod sized;
mod species;
mod streaming;
mod version;
mod world;
