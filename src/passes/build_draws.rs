//! Compacts the buckets that hold blades into draw commands.

use ash::vk::PipelineBindPoint;

use super::work::ViewWork;
use crate::constants::{GROUP_SIZE, TIERS};
use crate::gpu::Commands;

/// Reads the buckets and the shapes. Writes the draw commands and their counts, and adds to the counters.
pub fn record(commands: Commands, view: &ViewWork) {
    commands.bind_compute(view.pipelines.build_draws);
    view.bind(commands, PipelineBindPoint::COMPUTE);
    commands.dispatch((view.batches.len() as u32 * TIERS).div_ceil(GROUP_SIZE), 1);
}
