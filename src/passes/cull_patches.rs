//! Culls patches, and counts the blades that the rest should launch.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::variants::{Variant, Variants};
use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu};

#[derive(Default)]
pub struct CullPatches(Variants);

fn for_surface(surface: u32) -> Variant {
    Variant { surface, streams: surface == crate::constants::SURFACE_TERRAIN, ..Variant::default() }
}

impl CullPatches {
    pub fn prepare(
        &mut self,
        gpu: &Arc<Gpu>,
        layout: vk::PipelineLayout,
        surface: u32,
        has_second_eye: bool,
    ) -> Result<()> {
        let variant = for_surface(surface);
        // With no clearings, looking for them costs a patch one comparison, which is not worth a pipeline.
        let constants = Variant { has_second_eye, clears: true, ..variant }.constants();
        self.0.ensure(variant, || compute(gpu, shader!("cull_patches.comp"), layout, &constants))
    }

    /// Reads the pyramid. Writes the patch entries, and adds to the histogram and the counters.
    pub fn record(&self, commands: Commands, view: &ViewWork) {
        for field in view.seen_fields() {
            let Some(pipeline) = self.0.get(for_surface(field.surface)) else { continue };
            commands.bind_compute(pipeline);
            view.bind_field(commands, PipelineBindPoint::COMPUTE, field);
            commands.dispatch(field.patch_groups(), 1);
        }
    }
}
