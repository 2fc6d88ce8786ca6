//! Reduces the host's depth to a pyramid of its farthest values.

use ash::vk;

use super::structs::Reduction;
use super::work::ViewWork;
use crate::constants::{PYRAMID_LEVELS_PER_DISPATCH, PYRAMID_MAX_LEVELS};
use crate::gpu::Commands;

/// Texels a side that one workgroup makes of its first level.
const GROUP_SIDE: u32 = 1 << (PYRAMID_LEVELS_PER_DISPATCH - 1);

// A dispatch reads the sizes of all of its levels, even of those that the pyramid lacks.
const _: () = assert!(PYRAMID_MAX_LEVELS.is_multiple_of(PYRAMID_LEVELS_PER_DISPATCH));

/// Writes five levels: in round 0 from the host's depth, and later from the last level of the round before.
pub fn record(commands: Commands, view: &ViewWork, round: u32) {
    let Some(work) = view.pyramid.as_ref().filter(|work| round < work.rounds()) else { return };
    commands.bind_compute(if round == 0 { view.pipelines.from_depth } else { view.pipelines.from_pyramid });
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
