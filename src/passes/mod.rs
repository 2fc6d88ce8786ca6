//! The GPU passes, and the data and descriptor layouts that they share with their shaders.

pub mod build_draws;
pub mod compute;
pub mod cull_patches;
pub mod depth_pyramid;
pub mod draw;
pub mod generate_blades;
pub mod layouts;
pub mod list_chunks;
pub mod plan_budget;
pub mod plants;
#[cfg(test)]
mod reflection_tests;
pub mod shapes;
pub mod sort_plants;
pub mod structs;
pub mod trample;
pub mod variants;
pub mod work;
