//! Culls patches, and counts the blades that the rest should launch.

use ash::vk::PipelineBindPoint;

use super::work::ViewWork;
use crate::gpu::Commands;

/// Reads the pyramid. Writes the patch entries, and adds to the histogram and the counters.
pub fn record(commands: Commands, view: &ViewWork) {
    for field in view.seen_fields() {
        commands.bind_compute(field.cull_patches);
        view.bind_field(commands, PipelineBindPoint::COMPUTE, field);
        commands.dispatch(field.patch_groups(), 1);
    }
}
