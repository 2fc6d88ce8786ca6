//! The demo as a tool: carries out what the user asks for, and asks first where work would be lost.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result};
use ash::vk;
use egui_file_dialog::{DialogState, FileDialog};
use sward::assets::FileKind;

use super::dialogs::{Answer, Question, Request, Wanted};
use super::painter::Painter;
use super::panels::Panels;
use super::planting;
use super::recovery::{Draft, Recovery};
use super::session::{Session, Work, unused_name};
use crate::demo::capture::Capture;
use crate::demo::engine::Engine;
use crate::demo::engine::attachments::{State, color_target};
use crate::demo::offscreen::{Picture, read_image};
use crate::demo::scene::Scene;
use crate::demo::tidy;
use crate::demo::vulkan::{Context, Frames};

pub struct Editor {
    pub engine: Engine,
    pub session: Session,
    pub painter: Painter,
    pub panels: Panels,
    pub requests: Vec<Request>,
    pub question: Option<Question>,
    /// While it is open.
    pub picker: Option<(Wanted, FileDialog)>,
    /// Where it opens next.
    folder: Option<PathBuf>,
    pub is_done: bool,
    /// Until the pipelines of a scene that was opened are made.
    pub is_loading: bool,
    pub time: f64,
    recovery: Recovery,
    /// The work that the recovery copy was last given.
    copied: Option<Work>,
    output_format: vk::Format,
    context: Arc<Context>,
}

impl Editor {
    pub fn new(
        context: &Arc<Context>,
        engine: Engine,
        session: Session,
        output_format: vk::Format,
    ) -> Result<Self> {
        let mut editor = Self {
            recovery: Recovery::start()?,
            copied: None,
            engine,
            session,
            painter: Painter::default(),
            panels: Panels::default(),
            requests: Vec::new(),
            question: None,
            picker: None,
            folder: None,
            is_done: false,
            is_loading: true,
            time: 0.0,
            output_format,
            context: context.clone(),
        };
        editor.offer_recovery();
        Ok(editor)
    }

    /// Asks about work that was left on this scene, and tells of any on another.
    fn offer_recovery(&mut self) {
        let (own, others): (Vec<_>, Vec<_>) =
            Draft::left_behind().partition(|draft| draft.is_of(&self.session.source));
        self.question = own.into_iter().next().map(Question::Recover);
        if let Some(other) = others.first() {
            let (source, copy) = (other.source(), other.scene());
            self.panels.tell(Ok(format!(
                "there is unsaved work on {source}: open that, or the copy {}",
                copy.display()
            )));
        }
    }

    fn restore(&mut self, draft: Draft) -> Result<String> {
        self.engine.load(Scene::open(&draft.scene(), &[])?)?;
        self.session.recover(&self.engine.scene);
        self.recovery.adopt(draft);
        Ok("restored the unsaved work".into())
    }

    /// Has the recovery copy follow the unsaved work.
    fn copy_work(&mut self) {
        let scene = &self.engine.scene;
        let unsaved = (self.session.is_unsaved(scene) && !self.is_done).then(|| Work::of(scene));
        if unsaved != self.copied || self.is_done {
            self.recovery.keep(&self.session.source, unsaved.as_ref().map(|_| scene.for_saving()));
            self.copied = unsaved;
        }
        self.recovery.faults.try_iter().for_each(|fault| self.panels.tell(Err(fault)));
    }

    pub fn show(&mut self, egui: &egui::Context) {
        self.panels.show(egui, &mut self.engine, &mut self.session, &mut self.painter, &mut self.requests);
        self.show_picker(egui);
        let Some(answer) =
            self.question.as_ref().and_then(|question| question.ask(egui, &self.session.save_path))
        else {
            return;
        };
        match (self.question.take(), answer) {
            (Some(Question::Unsaved(Request::Reload)), Answer::Keep) => {
                self.save(None, Path::new(&self.session.save_path) == self.session.source)
            }
            (Some(Question::Unsaved(request)), Answer::Keep) => self.save(Some(request), false),
            (Some(Question::Unsaved(request)), Answer::Discard) => self.carry_out(request),
            (Some(Question::Overwrite(_, then)), Answer::Keep) => self.save(then, true),
            (Some(Question::Recover(draft)), Answer::Keep) => {
                let outcome = self.restore(draft);
                self.panels.tell(outcome);
            }
            (Some(Question::Recover(draft)), Answer::Discard) => draft.remove(),
            _ => {}
        }
    }

    fn show_picker(&mut self, egui: &egui::Context) {
        let Some((wanted, picker)) = &mut self.picker else { return };
        picker.update(egui);
        if let Some(file) = picker.take_picked() {
            self.folder = file.parent().map(Into::into);
            self.requests.push(if *wanted == Wanted::Scene {
                Request::Open(file)
            } else {
                Request::Dress(file)
            });
        }
        self.picker.take_if(|(_, picker)| *picker.state() != DialogState::Open);
    }

    /// Handles the requests so far, and hands this frame's edits to the renderer.
    pub fn update(&mut self) {
        for request in std::mem::take(&mut self.requests) {
            let loses_work =
                matches!(request, Request::New | Request::Open(_) | Request::Reload | Request::Quit)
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
        self.copy_work();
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
            Request::Browse(wanted) => {
                let beside = std::path::absolute(&self.session.save_path)
                    .ok()
                    .and_then(|file| Some(file.parent()?.into()));
                return self.picker =
                    Some((wanted, wanted.picker(self.folder.clone().or(beside).unwrap_or_default())));
            }
            Request::SowLast => self.sow_last(),
            Request::New => Scene::empty().and_then(|scene| self.start(Path::new(Scene::UNTITLED), scene)),
            Request::Open(source) => Scene::open(&source, &[]).and_then(|scene| self.start(&source, scene)),
            Request::Dress(file) => self.dress(&file),
            Request::RemoveSpecies => self.remove_species(),
            Request::Reload => self.reload(),
            Request::Screenshot => self.screenshot(),
            Request::Capture => self.capture(),
            Request::ToggleTaa => self.toggle_taa(),
        };
        self.panels.tell(outcome);
    }

    fn save(&mut self, then: Option<Request>, insists: bool) {
        if let Some(reason) = self.session.objection().filter(|_| !insists) {
            return self.question = Some(Question::Overwrite(reason, then));
        }
        match self.session.save(&mut self.engine.scene, insists) {
            Err(error) if error.is_conflict => {
                self.question = Some(Question::Overwrite(format!("{error}."), then))
            }
            Err(error) => self.panels.tell(Err(error.into())),
            Ok(()) => {
                let advice =
                    tidy::advice(&self.session.source, &self.engine.scene.grass.files).unwrap_or_default();
                self.panels.tell(Ok(format!("saved {}{advice}", self.session.save_path)));
                then.into_iter().for_each(|request| self.carry_out(request));
            }
        }
    }

    fn sow_last(&mut self) -> Result<String> {
        let field = &self.engine.scene.grass.fields[self.painter.field].field;
        let painter = &mut self.painter;
        painter.brush.species = field.species.len() as u32 - 1;
        if matches!(field.surface, sward::Surface::Mesh(_)) {
            return Ok("added a species".into());
        }
        (painter.is_on, painter.placing, painter.brush.tool) = (true, None, sward::Tool::Sow);
        Ok("added a species: sow it where it should grow".into())
    }

    fn start(&mut self, source: &Path, scene: Scene) -> Result<String> {
        self.engine.load(scene)?;
        self.session = Session::new(source, &[], &self.engine.scene);
        (self.engine.frozen, self.engine.balls, self.painter.field, self.time) =
            (None, Default::default(), 0, 0.0);
        self.is_loading = true;
        self.offer_recovery();
        Ok(format!("opened {}", source.display()))
    }

    fn dress(&mut self, file: &Path) -> Result<String> {
        let notes = self.engine.scene.grass.load_into(
            self.painter.field,
            self.painter.brush.species as usize,
            file,
        )?;
        let species = &mut self.engine.scene.grass.fields[self.painter.field].field.species
            [self.painter.brush.species as usize];
        planting::suit(
            species,
            &file.file_stem().unwrap_or_default().to_string_lossy(),
            FileKind::of(file) == Some(FileKind::Mesh),
        );
        Ok([vec![format!("loaded {}", file.display())], notes].concat().join("\n"))
    }

    fn remove_species(&mut self) -> Result<String> {
        let chosen = self.painter.brush.species;
        self.engine.scene.grass.fields[self.painter.field].field.remove_species(chosen as usize)?;
        self.painter.brush.species = chosen.saturating_sub(1);
        Ok(format!("removed species {chosen}"))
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
    pub fn draw_alone(&mut self) -> Result<crate::gpu::Image> {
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
        self.copy_work();
        match self.recovery.whereabouts() {
            Some(whereabouts) => anyhow::anyhow!("{error:#}; {whereabouts}"),
            None => error,
        }
    }
}
