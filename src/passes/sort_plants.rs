//! Sorts the plants that show a mesh by their LOD and variant.

use ash::vk::PipelineBindPoint;

use super::work::ViewWork;
use crate::constants::SORTING_GROUPS;
use crate::gpu::Commands;

/// Reads the buckets and the blades. Writes the parts' draws and lists, and adds to the counters.
pub fn record(commands: Commands, view: &ViewWork) {
    if view.has_meshes() {
        commands.bind_compute(view.pipelines.sort_plants);
        view.bind(commands, PipelineBindPoint::COMPUTE);
        commands.dispatch(SORTING_GROUPS, view.batches.len() as u32);
    }
}
