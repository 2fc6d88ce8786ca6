//! What the window does until a scene's pipelines are made, so that no key later waits for one.

use anyhow::Result;
use sward::{Flow, Kind, Light, Needs, Progress, WindSource};

use super::editor::Editor;
use crate::demo::engine::Engine;

/// Asks for all that the scene draws with, and that the ball, the mower, a blast and a first dab will.
pub fn start(engine: &mut Engine) -> Result<()> {
    engine.add_pipelines()?;
    let mut needs = Needs::default();
    (needs.interactors, needs.cuts, needs.wind_sources, needs.lights) = (true, true, true, true);
    needs.kinds = vec![Kind::Blade];
    needs.terrains =
        engine.scene.terrains().any(|(_, terrain, _)| terrain.heightmap.is_none() && terrain.tiles.is_none());
    Ok(engine.grass.renderer.prepare(&needs)?)
}

pub fn show(ui: &mut egui::Ui, progress: Progress) {
    egui::CentralPanel::default().show(ui, |ui| {
        ui.vertical_centered(|ui| {
            ui.add_space(0.45 * ui.available_height());
            let bar = egui::ProgressBar::new(progress.made as f32 / progress.total.max(1) as f32);
            let text = format!("Making pipelines: {} of {}", progress.made, progress.total);
            ui.add(bar.desired_width(ui.available_width().min(420.0)).text(text));
        });
    });
}

/// Draws an unseen frame with a breath of wind and a glimmer, because some drivers finish a pipeline only when it first runs.
pub fn rehearse(editor: &mut Editor) -> Result<()> {
    let eye = editor.engine.scene.camera.position;
    let mut breath = WindSource::new(Flow::Vortex, eye, 1.0, editor.time);
    breath.strength = 0.0;
    editor.engine.play.sources.push(breath);
    editor.engine.scene.grass.lights.push(Light::point(eye, [1e-6; 3], 1.0));
    let drawn = editor.draw_alone();
    editor.engine.play.sources.pop();
    editor.engine.scene.grass.lights.pop();
    drawn.map(drop)
}
