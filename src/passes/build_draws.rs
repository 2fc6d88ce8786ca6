//! Compacts the buckets that hold blades into draw commands.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::work::ViewWork;
use crate::Result;
use crate::constants::{GROUP_SIZE, TIERS};
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu, Owned};

pub struct BuildDraws(Owned<vk::Pipeline>);

impl BuildDraws {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout) -> Result<Self> {
        compute(gpu, shader!("build_draws.comp"), layout, &[]).map(Self)
    }

    /// Reads the buckets and the shapes. Writes the draw commands and their counts, and adds to the counters.
    pub fn record(&self, commands: Commands, view: &ViewWork) {
        commands.bind_compute(*self.0);
        view.bind(commands, PipelineBindPoint::COMPUTE);
        commands.dispatch((view.batches.len() as u32 * TIERS).div_ceil(GROUP_SIZE), 1);
    }
}
