//! The demo as a tool: carries out what the user asks for, and asks first where work would be lost.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use ash::vk;

use super::dialogs::{Answer, Question, Request};
use super::painter::Painter;
use super::panels::Panels;
use super::session::{Session, unused_name};
use crate::demo::capture::Capture;
use crate::demo::engine::Engine;
use crate::demo::engine::attachments::{State, color_target};
use crate::demo::offscreen::{Picture, read_image};
use crate::demo::scene::Scene;
use crate::demo::vulkan::{Context, Frames};

pub struct Editor {
    pub engine: Engine,
    pub session: Session,
    pub painter: Painter,
    pub panels: Panels,
    pub requests: Vec<Request>,
    pub question: Option<Question>,
    pub is_done: bool,
    pub time: f64,
    output_format: vk::Format,
    context: Arc<Context>,
}

impl Editor {
    pub fn new(context: &Arc<Context>, engine: Engine, session: Session, output_format: vk::Format) -> Self {
        Self {
            engine,
            session,
            painter: Painter::default(),
            panels: Panels::default(),
            requests: Vec::new(),
            question: None,
            is_done: false,
            time: 0.0,
            output_format,
            context: context.clone(),
        }
    }

    pub fn show(&mut self, egui: &egui::Context) {
        self.panels.show(egui, &mut self.engine, &mut self.session, &mut self.painter, &mut self.requests);
        let Some(answer) =
            self.question.as_ref().and_then(|question| question.ask(egui, &self.session.save_path))
        else {
            return;
        };
        match (self.question.take(), answer) {
            (Some(Question::Unsaved(Request::Reload)), Answer::Save) => self.save(None, false),
            (Some(Question::Unsaved(request)), Answer::Save) => self.save(Some(request), false),
            (Some(Question::Unsaved(request)), Answer::Discard) => self.carry_out(request),
            (Some(Question::Overwrite(then)), Answer::Save) => self.save(then, true),
            _ => {}
        }
    }

    /// Handles the requests so far, and hands this frame's edits to the renderer.
    pub fn update(&mut self) {
        for request in std::mem::take(&mut self.requests) {
            let loses_work = matches!(request, Request::Open(_) | Request::Reload | Request::Quit)
                && self.session.is_unsaved(&self.engine.scene);
            match self.question {
                Some(_) => {}
                None if loses_work => self.question = Some(Question::Unsaved(request)),
                None => self.carry_out(request),
            }
        }
        if let Err(error) = self.engine.grass.follow(&self.engine.scene) {
            self.panels.tell(Err(error));
            self.session.go(0, &mut self.engine.scene);
        }
        self.painter.field = self.painter.field.min(self.engine.scene.grass.fields.len() - 1);
    }

    fn carry_out(&mut self, request: Request) {
        let outcome = match request {
            Request::Quit => return self.is_done = true,
            Request::Save => return self.save(None, false),
            Request::Undo | Request::Redo => {
                self.session.commit(&self.engine.scene);
                return self
                    .session
                    .go(if request == Request::Undo { -1 } else { 1 }, &mut self.engine.scene);
            }
            Request::Open(source) => self.open(&source),
            Request::Dress(file) => self.dress(&file),
            Request::Reload => self.reload(),
            Request::Screenshot => self.screenshot(),
            Request::Capture => self.capture(),
            Request::ToggleTaa => self.toggle_taa(),
        };
        self.panels.tell(outcome);
    }

    fn save(&mut self, then: Option<Request>, may_overwrite: bool) {
        if self.session.would_overwrite() && !may_overwrite {
            return self.question = Some(Question::Overwrite(then));
        }
        let outcome =
            self.session.save(&mut self.engine.scene).map(|()| format!("saved {}", self.session.save_path));
        let then = then.filter(|_| outcome.is_ok());
        self.panels.tell(outcome);
        then.into_iter().for_each(|request| self.carry_out(request));
    }

    fn open(&mut self, source: &Path) -> Result<String> {
        self.engine.load(Scene::open(source, &[])?)?;
        self.session = Session::new(source, &[], &self.engine.scene);
        (self.engine.frozen, self.engine.balls, self.painter.field, self.time) =
            (None, Default::default(), 0, 0.0);
        Ok(format!("opened {}", source.display()))
    }

    fn dress(&mut self, file: &Path) -> Result<String> {
        let notes = self.engine.scene.grass.load_into(
            self.painter.field,
            self.painter.brush.species as usize,
            file,
        )?;
        Ok([vec![format!("loaded {}", file.display())], notes].concat().join("\n"))
    }

    fn reload(&mut self) -> Result<String> {
        let (source, overrides) = (self.session.source.clone(), self.session.overrides.clone());
        let mut scene = Scene::open(&source, &overrides).context("kept the last good scene")?;
        // The user stays where they have flown to, unless it is the camera that they edited.
        if scene.grass.section::<crate::demo::scene::Pose>("camera")
            == self.engine.scene.grass.section("camera")
        {
            scene.camera = self.engine.scene.camera;
        }
        self.engine.load(scene).context("kept the last good scene")?;
        self.session = Session::new(&source, &overrides, &self.engine.scene);
        Ok(format!("reloaded {}", source.display()))
    }

    fn toggle_taa(&mut self) -> Result<String> {
        self.engine.set_taa(!self.engine.has_taa())?;
        Ok(format!("TAA is {}", if self.engine.has_taa() { "on" } else { "off" }))
    }

    /// Draws the frame once more, without the panels, and waits for it.
    fn draw_alone(&mut self) -> Result<crate::gpu::Image> {
        let size = self.engine.targets.size;
        let image = color_target(&self.context.gpu, "screenshot", self.output_format, size)?;
        self.context.wait_idle();
        Frames::new(&self.context, 1)?.run(|commands| {
            commands.dependency(&[], &[State::COLOR.discarded().to(State::COLOR, &image)]);
            self.engine.record(commands, self.time, *image.view, size)
        })?;
        Ok(image)
    }

    fn screenshot(&mut self) -> Result<String> {
        let image = self.draw_alone()?;
        let mut pixels: Vec<[u8; 4]> = read_image(&self.context, &image, State::COLOR)?;
        if matches!(self.output_format, vk::Format::B8G8R8A8_UNORM | vk::Format::B8G8R8A8_SRGB) {
            pixels.iter_mut().for_each(|pixel| pixel.swap(0, 2));
        }
        let path = unused_name("screenshot", "png");
        Picture { size: image.desc.size, pixels }.save(&path)?;
        Ok(format!("wrote {}", path.display()))
    }

    fn capture(&mut self) -> Result<String> {
        let path = unused_name("capture", "rdc");
        Capture::new()?.around(&path, || self.draw_alone().map(drop))?;
        Ok(format!("wrote {}", path.display()))
    }

    /// After a fault that ends the program, such as a lost device: keeps unsaved work, and says where.
    pub fn rescue(&mut self, error: anyhow::Error) -> anyhow::Error {
        if !self.session.is_unsaved(&self.engine.scene) {
            return error;
        }
        let beside = unused_name("recovered", "toml");
        let spare = std::env::temp_dir().join(format!("sward-recovered-{}.toml", std::process::id()));
        self.engine.scene.grass.set_section("camera", &self.engine.scene.camera);
        match [beside, spare].iter().find(|path| self.engine.scene.grass.save(path).is_ok()) {
            Some(path) => anyhow::anyhow!("{error:#}; your unsaved work is in {}", path.display()),
            None => error.context("unsaved work could not be written anywhere"),
        }
    }
}
