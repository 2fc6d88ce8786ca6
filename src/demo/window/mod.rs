//! The demo's window.

mod controls;
mod dialogs;
mod editor;
mod loading;
mod overlay;
mod painter;
mod panels;
mod pipeline_cache;
mod places;
mod planting;
mod recovery;
mod session;
mod species;
mod statistics;
mod swapchain;
mod thumbnails;
mod tuning;
mod viewer;

use std::sync::Arc;

use anyhow::{Result, anyhow};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use crate::demo::cli::SceneArgs;
use crate::demo::scene::Scene;
use crate::demo::vulkan::Validation;
use viewer::{Flow, Viewer};

pub fn run(args: &SceneArgs) -> Result<()> {
    let scene = Scene::open(&args.scene, &args.overrides)?;
    // winit's own message starts with a path into its source.
    let events = EventLoop::new().map_err(|error| {
        let cause = error.to_string();
        let cause = cause.split_once(": ").map_or(cause.as_str(), |(_, cause)| cause);
        anyhow!("cannot open a window ({cause}): run it on a desktop, or use `sward render -o out.png`")
    })?;
    Validation::around(args.validate, |validation| {
        let mut app = App { args, scene: Some(scene), validation, viewer: None, result: Ok(()) };
        events.run_app(&mut app)?;
        app.result
    })
}

struct App<'a> {
    args: &'a SceneArgs,
    /// Until the viewer takes it.
    scene: Option<Scene>,
    validation: Option<Arc<Validation>>,
    viewer: Option<Viewer>,
    result: Result<()>,
}

impl App<'_> {
    fn stop(&mut self, events: &ActiveEventLoop, result: Result<()>) {
        self.result = match (result, &mut self.viewer) {
            (Err(error), Some(viewer)) => Err(viewer.rescue(error)),
            (result, _) => result,
        };
        // The surface must go while the connection to the display is still open.
        self.viewer = None;
        events.exit();
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(scene) = self.scene.take() else { return };
        match Viewer::open(events, self.args, scene, self.validation.clone()) {
            Ok(viewer) => self.viewer = Some(viewer),
            Err(error) => self.stop(events, Err(error)),
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match self.viewer.as_mut().map(|viewer| viewer.handle(&event)) {
            Some(Ok(Flow::Quit)) => self.stop(events, Ok(())),
            Some(Err(error)) => self.stop(events, Err(error)),
            Some(Ok(Flow::Continue)) | None => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.viewer = None;
    }
}
