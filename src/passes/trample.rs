//! Presses this frame's interactors into the trail map.

use std::sync::Arc;

use ash::vk::{self, PipelineBindPoint};

use super::work::ViewWork;
use crate::Result;
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu, Owned};

pub struct Trample(Owned<vk::Pipeline>);

impl Trample {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout) -> Result<Self> {
        compute(gpu, shader!("trample.comp"), layout, &[]).map(Self)
    }

    /// Reads and writes the trail map, around the view's eye.
    pub fn record(&self, commands: Commands, view: &ViewWork) {
        let Some(trampling) = &view.trampling else { return };
        commands.bind_compute(*self.0);
        view.bind(commands, PipelineBindPoint::COMPUTE);
        commands.push(view.layout, vk::ShaderStageFlags::COMPUTE, trampling);
        let [across, down] = trampling.texel_counts.map(|count| (count as u32).div_ceil(8));
        commands.dispatch(across, down);
    }
}
