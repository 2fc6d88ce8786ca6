//! Fits a view's work into its budget.

use ash::vk::PipelineBindPoint;

use super::work::ViewWork;
use crate::gpu::Commands;

/// Reads the histogram. Writes the buckets, the cursors and the dispatch commands.
pub fn record(commands: Commands, view: &ViewWork) {
    commands.bind_compute(view.pipelines.plan_budget);
    view.bind(commands, PipelineBindPoint::COMPUTE);
    commands.dispatch(view.batches.len() as u32, 1);
}
