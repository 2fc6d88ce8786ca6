//! Generates and culls blades, in as many threads as the plan asked for.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu, Owned};

pub struct GenerateBlades(Owned<vk::Pipeline>);

impl GenerateBlades {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout) -> Result<Self> {
        compute(gpu, shader!("generate_blades.comp"), layout).map(Self)
    }

    /// Reads the dispatch commands, the chunks and the pyramid. Writes the blades, and adds to the counters.
    pub fn record(&self, commands: Commands, view: &ViewWork) {
        commands.bind_compute(*self.0);
        for batch in view.active_batches() {
            view.bind_batch(commands, PipelineBindPoint::COMPUTE, batch);
            unsafe {
                commands.device().cmd_dispatch_indirect(
                    commands.buffer,
                    view.commands,
                    batch.commands_offset(),
                )
            }
        }
    }
}
