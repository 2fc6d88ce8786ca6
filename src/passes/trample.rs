//! Presses a frame's strokes into the pages of trails.

use ash::vk::{self, PipelineBindPoint};

use crate::gpu::Commands;

#[derive(Clone, Copy)]
pub struct Trampling {
    pub pipeline: vk::Pipeline,
    pub layout: vk::PipelineLayout,
    pub set: vk::DescriptorSet,
    pub pages: u32,
    pub clock_ms: u32,
}

/// Reads and writes the trails. It knows of no view, so one frame does it once.
pub fn record(commands: Commands, &Trampling { pipeline, layout, set, pages, clock_ms }: &Trampling) {
    commands.bind_compute(pipeline);
    unsafe {
        commands.device().cmd_bind_descriptor_sets(
            commands.buffer,
            PipelineBindPoint::COMPUTE,
            layout,
            0,
            &[set],
            &[],
        )
    };
    commands.push(layout, vk::ShaderStageFlags::COMPUTE, &super::structs::Trampling { clock_ms });
    commands.dispatch(pages, 4);
}
