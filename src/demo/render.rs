//! `sward render`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use sward::Compiling;

use crate::demo::capture::Capture;
use crate::demo::cli::RenderArgs;
use crate::demo::console::{check_folder, write_json};
use crate::demo::engine::Engine;
use crate::demo::offscreen::{FORMAT, Offscreen};
use crate::demo::scene::Scene;
use crate::demo::truth;
use crate::demo::vulkan::{Context, Instance, Validation};

pub fn run(args: &RenderArgs) -> Result<()> {
    let scene = Scene::open(&args.scene.scene, &args.scene.overrides)?;
    let frames = args.frames.unwrap_or(1);
    let path_of =
        |frame| if args.frames.is_some() { numbered(&args.output, frame) } else { args.output.clone() };
    for path in (0..frames).map(path_of).chain(args.stats.clone()).chain(args.capture.clone()) {
        check_output(&path, &args.scene.scene, &scene)?;
    }

    let mut capture =
        args.capture.as_deref().map(|path| Capture::new().map(|capture| (capture, path))).transpose()?;

    Validation::around(args.scene.validate, |validation| {
        let context =
            Context::new(Arc::new(Instance::new(&[], validation)?), args.scene.device.as_deref(), None)?;
        let size = args.scene.size.unwrap_or([1280, 720]);
        let setup = if args.truth { truth::setup(size) } else { args.scene.setup(&context, size, FORMAT) };
        let mut desc = context.renderer_desc();
        desc.compiling = if args.all_pipelines { Compiling::InCalls } else { Compiling::OnFirstUse };
        let mut offscreen = Offscreen::new(&context, &desc, setup, scene)?;
        (offscreen.engine.show, offscreen.engine.disabled) = (args.scene.show, args.scene.disable.clone());
        offscreen.engine.set_taa(args.scene.taa)?;
        offscreen.settle(args.time)?;

        let progress = if frames > 1 { ProgressBar::new(frames.into()) } else { ProgressBar::hidden() };
        progress.set_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {eta} left")?);
        for frame in progress.wrap_iter(0..frames) {
            let time = args.time + f64::from(frame) / args.fps;
            let picture = if args.truth {
                truth::render(&context, &mut offscreen, size, time)
            } else {
                offscreen.render(time)
            };
            picture?.save(&path_of(frame))?;
        }
        progress.finish_and_clear();
        // A view's first budget is a guess, which its next frame corrects.
        if args.stats.is_some() && frames == 1 && !args.truth {
            offscreen.draw(args.time)?;
        }
        if let Some((capture, path)) = &mut capture {
            capture.around(path, || offscreen.draw(args.time + f64::from(frames - 1) / args.fps))?;
        }

        let dropped = offscreen.engine.stats().dropped;
        if dropped > 0 {
            crate::demo::console::say(format_args!(
                "{dropped} blades did not fit in the budget: lower quality.detail, or raise render.budget if it is below its limit"
            ));
        }
        let last = if frames > 1 { format!(" to {}", path_of(frames - 1).display()) } else { String::new() };
        crate::demo::console::say(format_args!("wrote {}{last}, on {}", path_of(0).display(), context.name));
        args.stats.as_deref().map_or(Ok(()), |path| write_stats(path, &offscreen.engine))
    })
}

/// Finds a folder that is missing, or an input that would be overwritten.
fn check_output(path: &Path, scene_file: &Path, scene: &Scene) -> Result<()> {
    check_folder(path)?;
    let Ok(target) = path.canonicalize() else { return Ok(()) };
    let mut inputs = scene.grass.files.iter().map(PathBuf::as_path).chain([scene_file]);
    if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        bail!("{}: the scene reads this file, so choose another name for the output", path.display());
    }
    Ok(())
}

fn numbered(path: &Path, frame: u32) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{frame:04}.png"));
    path.with_file_name(name)
}

fn write_stats(path: &Path, engine: &Engine) -> Result<()> {
    let renderer = &engine.grass.renderer;
    let mut stats = serde_json::to_value(engine.stats())?;
    stats["memory_bytes"] = json!(renderer.memory_bytes().grass);
    stats["map_bytes"] = json!(renderer.memory_bytes().maps);
    stats["gpu_ms"] = renderer.pass_times().map(|(pass, ms)| (pass.name(), ms)).collect();
    stats["version"] = json!(1);
    write_json(path, &stats)
}
