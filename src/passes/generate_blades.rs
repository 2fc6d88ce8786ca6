//! Generates and culls blades, in as many threads as the plan asked for.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::structs::Generation;
use super::variants::{Variant, Variants};
use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu};

#[derive(Default)]
pub struct GenerateBlades(Variants);

fn relevant(variant: Variant) -> Variant {
    Variant { is_textured: false, receives_shadows: false, ..variant }
}

impl GenerateBlades {
    pub fn prepare(
        &mut self,
        gpu: &Arc<Gpu>,
        layout: vk::PipelineLayout,
        variant: Variant,
        has_second_eye: bool,
    ) -> Result<()> {
        // With maps too, so that the first dab of a brush does not wait for a pipeline.
        [variant, Variant { has_maps: true, ..variant }].map(relevant).into_iter().try_for_each(|variant| {
            let constants = Variant { has_second_eye, ..variant }.constants();
            self.0.ensure(variant, || compute(gpu, shader!("generate_blades.comp"), layout, &constants))
        })
    }

    /// One batch to a round. Reads the dispatch commands, the chunks, the trails and the pyramid. Writes the
    /// blades, and adds to the counters.
    pub fn record(&self, commands: Commands, view: &ViewWork, round: usize) {
        let Some((field, batch)) = view.active_batches.get(round) else { return };
        let Some(pipeline) = self.0.get(relevant(batch.variant)) else { return };
        commands.bind_compute(pipeline);
        view.bind_field(commands, PipelineBindPoint::COMPUTE, field);
        commands.push(view.layout, vk::ShaderStageFlags::COMPUTE, &Generation { batch: batch.shapes.batch });
        unsafe {
            commands.device().cmd_dispatch_indirect(commands.buffer, view.commands, batch.commands_offset())
        }
    }
}
