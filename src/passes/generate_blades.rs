//! Generates and culls blades, in as many threads as the plan asked for.

use ash::vk::{self, PipelineBindPoint};

use super::structs::Generation;
use super::work::ViewWork;
use crate::gpu::Commands;

/// Reads the dispatch commands, the chunks, the trails and the pyramid. Writes the blades, and adds to the counters.
pub fn record(commands: Commands, view: &ViewWork) {
    for batch in &view.batches {
        commands.bind_compute(batch.generate_blades);
        view.bind_field(commands, PipelineBindPoint::COMPUTE, &view.fields[batch.field]);
        let generation = Generation { batch: batch.number, species: batch.first_species };
        commands.push(view.layout, vk::ShaderStageFlags::COMPUTE, &generation);
        commands.dispatch_indirect(view.commands, batch.commands_offset());
    }
}
