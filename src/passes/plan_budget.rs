//! Fits a view's work into its budget.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu, Owned};

pub struct PlanBudget(Owned<vk::Pipeline>);

impl PlanBudget {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout) -> Result<Self> {
        compute(gpu, shader!("plan_budget.comp"), layout, &[]).map(Self)
    }

    /// Reads the histogram. Writes the buckets, the cursors and the dispatch commands.
    pub fn record(&self, commands: Commands, view: &ViewWork) {
        commands.bind_compute(*self.0);
        view.bind(commands, PipelineBindPoint::COMPUTE);
        commands.dispatch(view.batches.len() as u32, 1);
    }
}
