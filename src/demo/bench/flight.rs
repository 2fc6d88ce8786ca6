//! What streaming costs the CPU: a flight across `world`.

use std::sync::Arc;

use anyhow::Result;
use serde_json::{Value, json};
use sward::Cull;

use super::pipelines;
use super::race::{milliseconds, quantile};
use crate::demo::engine::Setup;
use crate::demo::engine::attachments::{State, cleared, pass};
use crate::demo::engine::grass::Drawing;
use crate::demo::engine::stream::Pace;
use crate::demo::offscreen::{FORMAT, Offscreen};
use crate::demo::scene::{EYE_HEIGHT, Scene};
use crate::demo::vulkan::Context;

/// It is flown twice, and each frame counts with its lesser time: a cost of Sward's comes back in the same frame, and
/// an interruption by the system does not.
pub fn flight(context: &Arc<Context>) -> Result<Value> {
    let ((first, _), (second, mut report)) = (fly(context)?, fly(context)?);
    let times = first.iter().zip(&second).map(|(first, second)| first.min(*second));
    report["median_cpu_ms"] = quantile(times.clone(), 0.5).into();
    report["worst_cpu_ms"] = quantile(times, 1.0).into();
    report["worst_cpu_ms_of_either"] = quantile(first.into_iter().chain(second), 1.0).into();
    Ok(report)
}

/// Ten kilometres at eye height, 20 m to a frame. Only Sward's calls are timed, while the GPU and the workers are idle.
/// Returns each frame's milliseconds, and the counts.
fn fly(context: &Arc<Context>) -> Result<(Vec<f64>, Value)> {
    const FRAMES: u32 = 500;
    const SIZE: [u32; 2] = [256, 144];
    let mut scene = Scene::open("world".as_ref(), &[])?;
    (scene.render.budget, scene.render.shadows) = (Some(100_000), false);
    let (device, mut desc) = (pipelines::counting(&context.gpu.device), context.renderer_desc());
    desc.device = &device;
    let setup = Setup { size: SIZE, samples: 1, shadow_side: 64, output_format: FORMAT };
    let mut offscreen = Offscreen::new(context, &desc, setup, scene)?;
    let Offscreen { frames, engine, .. } = &mut offscreen;
    engine.grass.prepare(Drawing::Shadow)?;
    let (view, pipeline) = (engine.grass.views[0], engine.grass.pipeline(Drawing::Shadow)?);

    let (mut times, mut memory, mut tiles, mut least_drawn) = (Vec::new(), Vec::new(), 0, u64::MAX);
    for frame in 0..=FRAMES {
        let along = 20.0 * f64::from(frame) - 5000.0;
        let eye = glam::DVec3::new(0.8 * along, 0.0, -0.6 * along);
        let eye = eye.with_y(engine.scene.ground_under(eye).unwrap_or(0.0) + EYE_HEIGHT);
        (engine.scene.camera.position, engine.scene.camera.target) =
            (eye.into(), (eye + glam::DVec3::new(0.8, -0.2, -0.6)).into());
        engine.stream(Pace::Steady)?;
        let (camera, mut recording) = (engine.camera(&engine.scene.camera), 0.0);
        frames.run(|commands| unsafe {
            engine.record_ground_uploads(commands);
            let (depth, renderer) = (&engine.targets.depth, &mut engine.grass.renderer);
            commands.dependency(&[], &[State::DEPTH.discarded().to(State::DEPTH, depth)]);
            let recorded;
            (recording, recorded) = milliseconds(|| {
                renderer.begin_frame(commands.buffer, f64::from(frame) / 60.0)?;
                renderer.cull(commands.buffer, &[Cull::camera(view, &camera)])?;
                let draw = || renderer.draw(commands.buffer, view, pipeline);
                pass(commands, c"depth", SIZE, &[], Some(cleared(*depth.view, State::DEPTH)), draw)
            });
            Ok(recorded?)
        })?;
        let (stream, bytes) = (&engine.streams[0].1, engine.grass.renderer.memory_bytes());
        if frame == 0 {
            pipelines::take();
            continue;
        }
        times.push(recording + 1e3 * stream.library_time.as_secs_f64());
        memory.push(bytes.grass + bytes.maps);
        tiles = tiles.max(stream.resident());
        least_drawn = least_drawn.min(
            engine
                .grass
                .renderer
                .stats(view)
                .map_or(u64::MAX, |stats| stats.candidates - stats.culled.density),
        );
    }
    let report = json!({
        "least_memory_bytes": memory.iter().min(),
        "greatest_memory_bytes": memory.iter().max(),
        "most_tiles": tiles,
        "fewest_blades_in_range": least_drawn,
        "pipelines_after_first_frame": pipelines::take().count,
    });
    Ok((times, report))
}
