//! Reduces the host's depth to a pyramid of its farthest values.

use std::sync::Arc;

use ash::vk;

use super::structs::Reduction;
use super::variants::Variants;
use super::work::ViewWork;
use crate::Result;
use crate::constants::{ID_DEPTH_SAMPLES, PYRAMID_LEVELS_PER_DISPATCH, PYRAMID_MAX_LEVELS};
use crate::gpu::pipeline::{compute, shader};
use crate::gpu::{Commands, Gpu, Owned};

/// Texels a side that one workgroup makes of its first level.
const GROUP_SIDE: u32 = 1 << (PYRAMID_LEVELS_PER_DISPATCH - 1);

// A dispatch reads the sizes of all of its levels, even of those that the pyramid lacks.
const _: () = assert!(PYRAMID_MAX_LEVELS.is_multiple_of(PYRAMID_LEVELS_PER_DISPATCH));

pub struct DepthPyramid {
    from_depth: Owned<vk::Pipeline>,
    from_multisampled_depth: Owned<vk::Pipeline>,
    /// The same, but faster, for each sample count that the host has drawn with.
    from_samples: Variants<vk::SampleCountFlags>,
    from_pyramid: Owned<vk::Pipeline>,
}

impl DepthPyramid {
    pub fn new(gpu: &Arc<Gpu>, layout: vk::PipelineLayout) -> Result<Self> {
        Ok(Self {
            from_depth: compute(gpu, shader!("depth_pyramid.comp"), layout, &[])?,
            from_multisampled_depth: compute(gpu, shader!("depth_pyramid_msaa.comp"), layout, &[])?,
            from_samples: Variants::default(),
            from_pyramid: compute(gpu, shader!("depth_pyramid_top.comp"), layout, &[])?,
        })
    }

    pub fn prepare(
        &mut self,
        gpu: &Arc<Gpu>,
        layout: vk::PipelineLayout,
        samples: vk::SampleCountFlags,
    ) -> Result<()> {
        if samples == vk::SampleCountFlags::TYPE_1 {
            return Ok(());
        }
        let constants = [[ID_DEPTH_SAMPLES, samples.as_raw()]];
        self.from_samples
            .ensure(samples, || compute(gpu, shader!("depth_pyramid_msaa.comp"), layout, &constants))
    }

    /// Writes five levels: in round 0 from the host's depth, and later from the last level of the round before.
    pub fn record(&self, commands: Commands, view: &ViewWork, round: u32) {
        let Some(work) = view.pyramid.as_ref().filter(|work| round < work.rounds()) else { return };
        commands.bind_compute(match (round, work.samples) {
            (0, vk::SampleCountFlags::TYPE_1) => *self.from_depth,
            (0, samples) => self.from_samples.get(samples).unwrap_or(*self.from_multisampled_depth),
            _ => *self.from_pyramid,
        });
        for (eye, set) in (0..).zip([view.set].into_iter().chain(view.second_set)) {
            view.bind_set(commands, vk::PipelineBindPoint::COMPUTE, set);
            let reduction = Reduction {
                last_pixel: work.pixels.map(|side| side as i32 - 1),
                first_level: round * PYRAMID_LEVELS_PER_DISPATCH,
                nearness_sign: work.depth_order.nearness_sign(),
                first_texel: eye * work.texel_count,
            };
            commands.push(view.layout, vk::ShaderStageFlags::COMPUTE, &reduction);
            let [width, height, ..] = work.levels[reduction.first_level as usize];
            commands.dispatch(width.div_ceil(GROUP_SIDE), height.div_ceil(GROUP_SIDE));
        }
    }
}
