//! The GPU passes, and the data and descriptor layouts that they share with their shaders.

pub mod build_draws;
pub mod cull_patches;
pub mod depth_pyramid;
pub mod draw;
pub mod generate_blades;
pub mod layouts;
pub mod list_chunks;
pub mod plan_budget;
#[cfg(test)]
mod reflection_tests;
pub mod shapes;
pub mod structs;
pub mod trample;
pub mod variants;
pub mod work;

use std::sync::Arc;

use crate::Result;
use crate::gpu::Gpu;
use layouts::Layouts;

/// The compute passes, which do not depend on the host's targets.
pub struct ComputePasses {
    pub trample: trample::Trample,
    pub depth_pyramid: depth_pyramid::DepthPyramid,
    pub cull_patches: cull_patches::CullPatches,
    pub plan_budget: plan_budget::PlanBudget,
    pub list_chunks: list_chunks::ListChunks,
    pub generate_blades: generate_blades::GenerateBlades,
    pub build_draws: build_draws::BuildDraws,
}

impl ComputePasses {
    pub fn new(gpu: &Arc<Gpu>, layouts: &Layouts) -> Result<Self> {
        let layout = *layouts.pipeline;
        Ok(Self {
            trample: trample::Trample::new(gpu, layout)?,
            depth_pyramid: depth_pyramid::DepthPyramid::new(gpu, layout)?,
            cull_patches: Default::default(),
            plan_budget: plan_budget::PlanBudget::new(gpu, layout)?,
            list_chunks: list_chunks::ListChunks::new(gpu, layout)?,
            generate_blades: Default::default(),
            build_draws: build_draws::BuildDraws::new(gpu, layout)?,
        })
    }
}
