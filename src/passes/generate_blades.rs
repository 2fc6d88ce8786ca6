//! Generates and culls blades, in as many threads as the plan asked for.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::structs::Generation;
use super::variants::{Receives, Variant, Variants};
use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{named_compute, shader};
use crate::gpu::{Commands, Gpu};

#[derive(Default)]
pub struct GenerateBlades(Variants);

fn relevant(variant: Variant) -> Variant {
    Variant { is_textured: false, receives: Receives::Nothing, has_lights: false, ..variant }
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
            let name = variant.name("generate_blades");
            self.0.ensure(variant, || {
                named_compute(gpu, &name, shader!("generate_blades.comp"), layout, &constants)
            })
        })
    }

    /// Reads the dispatch commands, the chunks, the trails and the pyramid. Writes the blades, and adds to the counters.
    pub fn record(&self, commands: Commands, view: &ViewWork) {
        for batch in &view.batches {
            let Some(pipeline) = self.0.get(relevant(batch.variant)) else { continue };
            commands.bind_compute(pipeline);
            view.bind_field(commands, PipelineBindPoint::COMPUTE, &view.fields[batch.field]);
            let generation = Generation { batch: batch.number, species: batch.first_species };
            commands.push(view.layout, vk::ShaderStageFlags::COMPUTE, &generation);
            commands.dispatch_indirect(view.commands, batch.commands_offset());
        }
    }
}
