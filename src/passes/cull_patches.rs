//! Culls patches, and counts the blades that the rest should launch.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu, Owned};

pub struct CullPatches(Owned<vk::Pipeline>);

impl CullPatches {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout) -> Result<Self> {
        compute(gpu, shader!("cull_patches.comp"), layout).map(Self)
    }

    /// Reads the pyramid. Writes the patch entries, and adds to the histogram and the counters.
    pub fn record(&self, commands: Commands, view: &ViewWork) {
        commands.bind_compute(*self.0);
        for batch in view.active_batches() {
            view.bind_batch(commands, PipelineBindPoint::COMPUTE, batch);
            commands.dispatch(batch.patch_groups(), 1);
        }
    }
}
