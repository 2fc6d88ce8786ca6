//! Lists the blades to generate, from near to far.

use ash::vk::PipelineBindPoint;

use super::work::ViewWork;
use crate::gpu::Commands;

/// Reads the patch entries. Advances the cursors, and writes the chunks.
pub fn record(commands: Commands, view: &ViewWork) {
    commands.bind_compute(view.pipelines.list_chunks);
    for field in view.seen_fields() {
        view.bind_field(commands, PipelineBindPoint::COMPUTE, field);
        commands.dispatch(field.patch_groups(), field.species_count);
    }
}
