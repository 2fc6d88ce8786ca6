//! What it takes to make the pipelines of a few sorts of host.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::Format;
use serde_json::{Value, json};
use sward::{HostShader, Kind, Needs, Output, PipelineDesc, Renderer, ViewDesc};

use super::pipelines;
use super::race::milliseconds;
use crate::demo::vulkan::Context;
use crate::gpu::pipeline::shader;

/// What a host will use, and draw with.
pub struct Host {
    pub name: &'static str,
    pub needs: Needs,
    pub pipelines: Vec<PipelineDesc>,
    pub view: ViewDesc,
}

/// Blades on a terrain; a typical game; and that with everything.
pub fn hosts() -> [Host; 3] {
    let colored = |output| PipelineDesc::new(output, &[Format::R16G16B16A16_SFLOAT], Format::D32_SFLOAT);
    let mut pipelines = vec![colored(Output::Lit), PipelineDesc::new(Output::Depth, &[], Format::D32_SFLOAT)];
    let (mut needs, mut view) = (Needs::default(), ViewDesc::default());
    (needs.kinds, needs.terrains) = (vec![Kind::Blade], true);
    let blades =
        Host { name: "blades", needs: needs.clone(), pipelines: pipelines.clone(), view: view.clone() };

    needs.kinds.extend([Kind::Billboard, Kind::Mesh]);
    (needs.terrains, needs.streamed_terrains, needs.meshes, needs.points) = (false, true, true, true);
    (needs.lights, needs.light_shadows, view.motion) = (true, true, true);
    (needs.clearings, needs.interactors, needs.cuts, needs.wind_sources) = (true, true, true, true);
    pipelines.push(colored(Output::Motion));
    let game = Host { name: "game", needs: needs.clone(), pipelines: pipelines.clone(), view: view.clone() };

    needs.kinds.extend([Kind::Shell, Kind::Plume]);
    (needs.terrains, needs.shadow_atlas) = (true, true);
    let own = HostShader::new(&bytemuck::pod_collect_to_vec(shader!("draw_color.frag").spirv));
    pipelines.push(colored(Output::Host).shader(own));
    [blades, game, Host { name: "everything", needs, pipelines, view }]
}

impl Host {
    pub fn load(&self, grass: &mut Renderer) -> sward::Result<()> {
        grass.add_view(&self.view)?;
        self.pipelines.iter().try_for_each(|desc| unsafe { grass.add_pipeline(desc) }.map(drop))?;
        grass.prepare(&self.needs)
    }
}

/// Only Linux tells.
fn resident_bytes() -> Option<i64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(1024 * kilobytes.parse::<i64>().ok()?)
}

pub fn load(context: &Arc<Context>) -> Result<Value> {
    let (device, mut desc) = (pipelines::counting(&context.gpu.device), context.renderer_desc());
    desc.device = &device;
    // All are kept, so that none has memory that an earlier one gave back.
    let (mut report, mut renderers) = (json!({}), Vec::new());
    for host in hosts() {
        let mut grass = unsafe { Renderer::new(&desc) }?;
        let (_, before) = (pipelines::take(), resident_bytes());
        let (ms, loaded) = milliseconds(|| host.load(&mut grass));
        loaded?;
        let bytes = resident_bytes().zip(before).map(|(after, before)| after - before);
        report[host.name] =
            json!({ "pipelines": pipelines::take().count, "ms": ms.round(), "resident_bytes": bytes });
        renderers.push(grass);
    }
    Ok(report)
}
