//! What it costs to draw with a host's shader, in place of `Output::Lit`.

use std::rc::Rc;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::SampleCountFlags;
use serde_json::{Value, json};
use sward::{HostShader, Output, PipelineDesc, PipelineId};

use super::cases::{Case, SIZE, TIME};
use super::clock::Clock;
use super::race::{Entrant, Track, quantile};
use crate::demo::engine::attachments::{DEPTH_FORMAT, HDR_FORMAT};
use crate::demo::engine::grass::Grass;
use crate::demo::engine::hooks::Hooks;
use crate::demo::engine::world::Lens;
use crate::demo::vulkan::Context;
use crate::gpu::Commands;
use crate::gpu::pipeline::shader;

const ROUNDS: usize = 21;

struct Hosted(PipelineId);

impl Hooks for Hosted {
    fn shades_ground_first(&self) -> bool {
        true
    }

    fn draw_instead(&self, commands: Commands, grass: &Grass, view: usize, _: &Lens) -> Result<bool> {
        if view == 0 {
            unsafe { grass.renderer.draw(commands.buffer, grass.views[0], self.0) }?;
        }
        Ok(view == 0)
    }
}

/// For each scene, the median over the rounds of the ratio of `grass_ms`.
pub fn host_shader(context: &Arc<Context>, clock: Clock) -> Result<Value> {
    let mut report = json!({});
    for case in ["fine", "field"].map(Case::named) {
        let case = case?;
        let scene = case.scene()?;
        let mut track = Track::new(context, clock, &scene, SIZE, case.samples)?;
        let samples = SampleCountFlags::from_raw(case.samples);
        let mut desc = PipelineDesc::new(Output::Host, &[HDR_FORMAT], DEPTH_FORMAT).samples(samples);
        desc.shader = Some(HostShader::new(&bytemuck::pod_collect_to_vec(shader!("bench/host.frag").spirv)));
        let pipeline = unsafe { track.offscreen.engine.grass.renderer.add_pipeline(&desc) }?;
        let lit = Entrant::sward(&scene);
        let hosted = Entrant { own: Rc::new(Hosted(pipeline)), ..lit.clone() };
        track.offscreen.draw(TIME)?;
        let ratios = (0..=ROUNDS).map(|_| Ok(track.grass_ms(&hosted)? / track.grass_ms(&lit)?));
        // The first round warms up.
        report[case.name] = quantile(ratios.collect::<Result<Vec<_>>>()?.into_iter().skip(1), 0.5).into();
    }
    Ok(report)
}
