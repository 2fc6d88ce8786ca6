//! Compacts the buckets that hold blades into draw commands.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu, Owned};

pub struct BuildDraws(Owned<vk::Pipeline>);

impl BuildDraws {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout) -> Result<Self> {
        compute(gpu, shader!("build_draws.comp"), layout, &[]).map(Self)
    }

    /// One batch to a round. Reads the buckets. Writes the draw commands and their count, and adds to the counters.
    pub fn record(&self, commands: Commands, view: &ViewWork, round: usize) {
        let Some(batch) = view.batches.get(round) else { return };
        commands.bind_compute(*self.0);
        view.bind(commands, PipelineBindPoint::COMPUTE);
        commands.push(view.layout, vk::ShaderStageFlags::COMPUTE, &batch.shapes);
        commands.dispatch(1, 1);
    }
}
