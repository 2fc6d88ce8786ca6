//! The `assets` feature: reading maps, meshes, points and scenes, and saving. No test here needs a GPU.
// So that clippy knows the helpers for test code too.
#![cfg(test)]

mod common;
mod elevation;
mod exr_and_tiff;
mod fbx;
mod foreign;
mod gltf;
mod gltfpack;
mod ktx2;
mod levels;
mod lists;
mod losses;
mod manual;
mod map_options;
mod masks;
mod materials;
mod mesh_paint;
mod obj;
mod paint;
mod pictures;
mod plants;
mod points_csv;
mod properties;
mod raw;
mod released;
mod reopening;
mod saved_lists;
mod saving;
#[cfg(unix)]
mod saving_faults;
mod scene_text;
mod species;
mod textures;
mod tile_edges;
