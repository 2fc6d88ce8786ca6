//! Presses this frame's interactors into the trail map.

use ash::vk::{self, PipelineBindPoint};

use super::work::ViewWork;
use crate::gpu::Commands;

/// Reads and writes the trail map, around the view's eye.
pub fn record(commands: Commands, view: &ViewWork) {
    let Some(trampling) = &view.trampling else { return };
    commands.bind_compute(view.pipelines.trample);
    view.bind(commands, PipelineBindPoint::COMPUTE);
    commands.push(view.layout, vk::ShaderStageFlags::COMPUTE, trampling);
    let [across, down] = trampling.texel_counts.map(|count| (count as u32).div_ceil(8));
    commands.dispatch(across, down);
}
