//! The open window: its events and its frames.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use clap::ValueEnum;
use glam::{DVec2, DVec3, Vec2, Vec3};
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{Key, KeyCode, ModifiersState, PhysicalKey};
use winit::raw_window_handle::HasDisplayHandle;
use winit::window::Window;

use super::controls::{Controls, Mode};
use super::dialogs::{Request, Wanted};
use super::editor::Editor;
use super::loading;
use super::overlay::Overlay;
use super::painter::TOOLS;
use super::pipeline_cache::PipelineCache;
use super::places::Placing;
use super::session::Session;
use super::swapchain::{Surface, Swapchain};
use crate::demo::cli::SceneArgs;
use crate::demo::engine::attachments::{State, cleared, pass};
use crate::demo::engine::{Engine, Show};
use crate::demo::scene::Scene;
use crate::demo::vulkan::{Context, Instance, Validation};

/// The camera stays this many metres above the ground.
const CLEARANCE: f64 = 0.2;
const BALL_METRES_PER_SECOND: f64 = 4.0;

pub enum Flow {
    Continue,
    Quit,
}

/// What a held mouse button is doing.
#[derive(Clone, Copy, PartialEq)]
enum Drag {
    Looking,
    Painting,
}

pub struct Viewer {
    editor: Editor,
    overlay: Overlay,
    swapchain: Swapchain,
    /// After the editor, whose renderer uses it.
    pipeline_cache: PipelineCache,
    window: Arc<Window>,
    /// The window's pixels to a side of one of the picture's.
    coarseness: u32,
    controls: Controls,
    modifiers: ModifiersState,
    cursor: DVec2,
    drag: Option<Drag>,
    is_hidden: bool,
    is_paused: bool,
    last_frame: Instant,
    /// When the title was last set, and the frames since.
    title_clock: (Instant, u32),
}

impl Viewer {
    pub fn open(
        events: &ActiveEventLoop,
        args: &SceneArgs,
        scene: Scene,
        validation: Option<Arc<Validation>>,
    ) -> Result<Self> {
        let extensions = ash_window::enumerate_required_extensions(events.display_handle()?.as_raw())?;
        let instance = Arc::new(Instance::new(extensions, validation)?);
        // Hidden until the device is known, which decides its size.
        let window = Arc::new(
            events.create_window(Window::default_attributes().with_title("Sward").with_visible(false))?,
        );
        let surface = Surface::new(&instance, window.clone())?;
        let context = Context::new(instance, args.device.as_deref(), Some(surface.handle))?;
        let coarseness = if context.is_cpu && args.size.is_none() { 2 } else { 1 };
        let size = args.size.unwrap_or(if context.is_cpu { [1024, 576] } else { [1280, 720] });
        let [width, height] =
            size.map(|side| ((f64::from(side) * window.scale_factor()).round() as u32).div_ceil(coarseness));
        if context.is_cpu {
            crate::demo::console::say(format_args!(
                "{} runs on the CPU, so it is slow; drawing at {width}x{height}",
                context.name
            ));
        }

        let swapchain = Swapchain::new(&context, surface)?;
        let format = swapchain.format.format;
        let session = Session::new(&args.scene, &args.overrides, &scene);
        let (pipeline_cache, mut desc) = (PipelineCache::open(&context)?, context.renderer_desc());
        (desc.pipeline_cache, desc.compiling) = (*pipeline_cache.handle, sward::Compiling::InBackground);
        let mut engine = Engine::new(&context, &desc, args.setup(&context, [width, height], format), scene)?;
        (engine.show, engine.disabled) = (args.show, args.disable.clone());
        engine.set_taa(args.taa)?;
        let _ = window.request_inner_size(LogicalSize::<u32>::from(size));
        window.set_visible(true);
        window.request_redraw();
        Ok(Self {
            overlay: Overlay::new(&context, &window, format)?,
            editor: Editor::new(&context, engine, session, format)?,
            pipeline_cache,
            swapchain,
            window,
            coarseness,
            controls: Controls::default(),
            modifiers: ModifiersState::empty(),
            cursor: DVec2::ZERO,
            drag: None,
            is_hidden: false,
            is_paused: false,
            last_frame: Instant::now(),
            title_clock: (Instant::now(), 0),
        })
    }

    pub fn rescue(&mut self, error: anyhow::Error) -> anyhow::Error {
        self.editor.rescue(error)
    }

    pub fn handle(&mut self, event: &WindowEvent) -> Result<Flow> {
        self.overlay.feed(&self.window, event);
        match *event {
            WindowEvent::Destroyed => anyhow::bail!("the window was destroyed"),
            WindowEvent::CloseRequested => {
                // At once, since a minimised window draws no frame in which to do it.
                self.editor.requests.push(Request::Quit);
                self.editor.update();
                self.window.set_minimized(false);
            }
            WindowEvent::DroppedFile(ref path) => self.editor.requests.push(Request::Open(path.clone())),
            WindowEvent::RedrawRequested => self.draw()?,
            WindowEvent::Resized(_) => {
                self.swapchain.is_stale = true;
                self.window.request_redraw();
            }
            WindowEvent::Occluded(is_hidden) => {
                self.is_hidden = is_hidden;
                self.window.request_redraw();
            }
            WindowEvent::Focused(false) => self.controls.held.clear(),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. } => self.key(event),
            WindowEvent::MouseInput { state, button, .. } => self.button(button, state.is_pressed()),
            WindowEvent::CursorMoved { position, .. } => {
                let moved = DVec2::new(position.x, position.y) - self.cursor;
                self.cursor += moved;
                self.controls.dragged += if self.drag == Some(Drag::Looking) { moved } else { DVec2::ZERO };
                self.paint();
            }
            WindowEvent::MouseWheel { delta, .. } if !self.is_over_panels() => {
                self.controls.scrolled += match delta {
                    MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / 40.0,
                };
            }
            _ => {}
        }
        Ok(if self.editor.is_done { Flow::Quit } else { Flow::Continue })
    }

    /// By the last frame's layout, since egui itself learns of the cursor only in the next frame.
    fn is_over_panels(&self) -> bool {
        let at = self.cursor.as_vec2() / self.overlay.egui.pixels_per_point();
        let layer = self.overlay.egui.layer_id_at(egui::pos2(at.x, at.y));
        self.editor.question.is_some()
            || self.editor.picker.is_some()
            || layer.is_some_and(|layer| layer.order != egui::Order::Background)
    }

    fn button(&mut self, button: MouseButton, is_pressed: bool) {
        let paints = button == MouseButton::Left && self.editor.painter.is_on;
        self.drag = (is_pressed && !self.is_over_panels()).then_some(if paints {
            Drag::Painting
        } else {
            Drag::Looking
        });
        self.editor.painter.end_stroke();
        self.editor.session.commit(&self.editor.engine.scene);
        if let (Some(Drag::Painting), Some(at)) = (self.drag, self.aim_in_world()) {
            let Editor { engine, painter, .. } = &mut self.editor;
            painter
                .placing
                .iter_mut()
                .for_each(|placing| placing.click(&mut engine.scene, at, painter.brush.radius));
        }
        self.paint();
    }

    fn aim(&self) -> Option<sward::Hit> {
        let Editor { engine, painter, .. } = &self.editor;
        let ndc = self.cursor.as_vec2() / Vec2::from(self.swapchain.size.map(|side| side as f32)) * 2.0 - 1.0;
        painter.aim(engine, engine.lens(&engine.scene.camera).clip_from_world, ndc)
    }

    fn paint(&mut self) {
        let paints = self.drag == Some(Drag::Painting) && self.editor.painter.placing.is_none();
        let Some(hit) = paints.then(|| self.aim()).flatten() else { return };
        if let Err(error) = self.editor.painter.stroke_to(&mut self.editor.engine.scene, hit) {
            self.editor.panels.tell(Err(error));
        }
    }

    /// Where the cursor points, in the world.
    fn aim_in_world(&self) -> Option<DVec3> {
        let world_from_ground = self.editor.painter.world_from_ground(&self.editor.engine.scene);
        self.aim().map(|hit| world_from_ground.transform_point3(Vec3::from(hit.position).as_dvec3()))
    }

    fn mow(&mut self) {
        let to = self.controls.held.contains(&KeyCode::KeyX).then(|| self.aim_in_world()).flatten();
        let Editor { engine, painter, panels, .. } = &mut self.editor;
        if let Err(error) = engine.play.mow(&mut engine.grass.renderer, to, painter.brush.radius) {
            panels.tell(Err(error));
        }
    }

    fn blast(&mut self) {
        let Some(center) = self.aim_in_world() else { return };
        let Editor { engine, panels, time, .. } = &mut self.editor;
        if let Err(error) = engine.play.blast(&mut engine.grass.renderer, center, *time) {
            panels.tell(Err(error));
        }
    }

    fn key(&mut self, event: &KeyEvent) {
        let PhysicalKey::Code(key) = event.physical_key else { return };
        if !event.state.is_pressed() {
            self.controls.held.remove(&key);
            return;
        }
        let Editor { engine, painter, panels, requests, question, picker: None, .. } = &mut self.editor
        else {
            return;
        };
        if self.modifiers.control_key() || self.modifiers.super_key() {
            // Shortcuts go by the letter, and movement by the key's place.
            let Key::Character(letter) = &event.logical_key else { return };
            let request = match letter.to_lowercase().as_str() {
                // A text box undoes its own typing.
                "y" | "z" if self.overlay.egui.egui_wants_keyboard_input() => return,
                "z" if !self.modifiers.shift_key() => Request::Undo,
                "y" | "z" => Request::Redo,
                "s" => Request::Save,
                "n" => Request::New,
                "o" => Request::Browse(Wanted::Scene),
                _ => return,
            };
            return requests.push(request);
        }
        if event.repeat
            || self.overlay.egui.egui_wants_keyboard_input()
            || (question.is_some() && key != KeyCode::Escape)
        {
            return;
        }
        self.controls.held.insert(key);
        let digits = [
            KeyCode::Digit1,
            KeyCode::Digit2,
            KeyCode::Digit3,
            KeyCode::Digit4,
            KeyCode::Digit5,
            KeyCode::Digit6,
            KeyCode::Digit7,
            KeyCode::Digit8,
        ];
        if let Some(index) = digits.iter().position(|digit| *digit == key) {
            (painter.is_on, painter.brush.tool, painter.placing) = (true, TOOLS[index], None);
        }
        match key {
            KeyCode::Escape if question.is_some() => *question = None,
            KeyCode::Escape if panels.shows_help => panels.shows_help = false,
            KeyCode::Escape => requests.push(Request::Quit),
            KeyCode::Digit0 => painter.is_on = false,
            KeyCode::Digit9 => {
                let now = Placing::ALL
                    .iter()
                    .position(|own| painter.is_on && Some(own.name()) == painter.placing.map(Placing::name));
                (painter.is_on, painter.placing) =
                    (true, Some(Placing::ALL[now.map_or(0, |now| (now + 1) % 3)]));
            }
            KeyCode::BracketLeft => painter.brush.radius = (painter.brush.radius / 1.25).max(0.1),
            KeyCode::BracketRight => painter.brush.radius = (painter.brush.radius * 1.25).min(30.0),
            KeyCode::KeyB => engine.toggle_ball(),
            KeyCode::KeyC => {
                self.controls.mode = if self.controls.mode == Mode::Fly { Mode::Orbit } else { Mode::Fly }
            }
            KeyCode::KeyF => engine.frozen = engine.frozen.xor(Some(engine.scene.camera)),
            KeyCode::KeyG => self.blast(),
            KeyCode::KeyX => self.mow(),
            KeyCode::KeyO => {
                let camera = &mut engine.scene.camera;
                let height = 2.0
                    * camera.eye().distance(camera.target.into())
                    * (0.5 * camera.fov_degrees).to_radians().tan();
                camera.orthographic_height = camera.orthographic_height.xor(Some(height.clamp(0.01, 1e5)));
            }
            KeyCode::KeyP => self.is_paused ^= true,
            KeyCode::KeyT => requests.push(Request::ToggleTaa),
            KeyCode::KeyV => {
                engine.show =
                    Show::value_variants()[(engine.show as usize + 1) % Show::value_variants().len()]
            }
            KeyCode::F1 => panels.shows_help ^= true,
            KeyCode::F2 => requests.push(Request::Screenshot),
            KeyCode::F3 => panels.are_hidden ^= true,
            KeyCode::F9 => requests.push(Request::Capture),
            _ => {}
        }
    }

    /// Moves time, the camera and the ball on.
    fn advance(&mut self) {
        let seconds =
            std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f64().min(0.5);
        self.editor.time += if self.is_paused { 0.0 } else { seconds };
        let Engine { scene, balls, .. } = &mut self.editor.engine;
        let before = scene.camera;
        self.controls.steer(&mut scene.camera, seconds);
        if let Some(ground) = scene.ground_under(scene.camera.eye()).filter(|_| scene.camera != before) {
            let lift = (ground + CLEARANCE - scene.camera.position[1]).max(0.0);
            scene.camera.position[1] += lift;
            scene.camera.target[1] += if self.controls.mode == Mode::Fly { lift } else { 0.0 };
        }
        if let Some(at) = &mut balls.steered {
            let step =
                (self.controls.ball_direction(scene.camera.forward()) * BALL_METRES_PER_SECOND * seconds)
                    .as_vec2();
            // On a mesh the ball's place is in degrees, with latitude rising away from the viewer.
            let is_on_mesh = matches!(scene.grass.fields[0].field.surface, sward::Surface::Mesh(_));
            *at += if is_on_mesh {
                step * Vec2::new(1.0, -1.0) * (1.0 / scene.footing(*at).0.length().max(1.0)).to_degrees()
            } else {
                step
            };
        }
    }

    /// Draws a frame and asks for the next. A window that cannot be seen waits for an event instead.
    fn draw(&mut self) -> Result<()> {
        if self.is_hidden || !self.swapchain.refresh()? {
            return Ok(());
        }
        let size = self.swapchain.size;
        let picture_size = size.map(|side| side.div_ceil(self.coarseness));
        self.editor.engine.stream(crate::demo::engine::stream::Pace::Live)?;
        if self.editor.engine.targets.size != picture_size {
            self.editor.engine.resize(picture_size)?;
        }
        if self.editor.is_loading {
            return self.draw_loading();
        }
        self.advance();
        self.mow();

        let hit = (self.editor.painter.is_on && !self.is_over_panels()).then(|| self.aim()).flatten();
        let editor = &mut self.editor;
        self.overlay.run(&self.window, |ui| {
            if let Some(hit) = hit {
                let clip_from_world = editor.engine.lens(&editor.engine.scene.camera).clip_from_world;
                editor.painter.draw_cursor(ui.painter(), &editor.engine.scene, clip_from_world, hit);
            }
            editor.show(ui.ctx());
        })?;
        editor.update();
        if !self.overlay.egui.input(|input| input.pointer.any_down()) {
            editor.session.commit(&editor.engine.scene);
        }

        self.swapchain.present(|commands, output| {
            editor.engine.record(commands, editor.time, output, size)?;
            self.overlay.record(commands, output, size)
        })?;
        editor.panels.statistics.note_frame(&editor.engine);
        self.twice_a_second();
        self.window.request_redraw();
        Ok(())
    }

    fn draw_loading(&mut self) -> Result<()> {
        loading::start(&mut self.editor.engine)?;
        let (progress, size) = (self.editor.engine.grass.renderer.progress(), self.swapchain.size);
        // The title stays: on Wayland each new one redraws the whole frame, and Weston 10 crashes if those come quickly.
        self.overlay.run(&self.window, |ui| loading::show(ui, progress))?;
        self.swapchain.present(|commands, output| {
            pass(commands, c"loading", size, &[cleared(output, State::COLOR)], None, || {});
            self.overlay.record(commands, output, size)
        })?;
        if progress.is_done() {
            loading::rehearse(&mut self.editor)?;
            self.pipeline_cache.save();
            (self.editor.is_loading, self.last_frame) = (false, Instant::now());
        } else {
            // A CPU driver's presenting would take a core from the compiler.
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        if self.editor.requests.contains(&Request::Quit) {
            self.editor.update();
        }
        self.window.request_redraw();
        Ok(())
    }

    fn twice_a_second(&mut self) {
        self.title_clock.1 += 1;
        let seconds = self.title_clock.0.elapsed().as_secs_f64();
        if seconds < 0.5 {
            return;
        }
        let fps = f64::from(std::mem::replace(&mut self.title_clock, (Instant::now(), 0)).1) / seconds;
        let Editor { engine, session, painter, panels, question, picker, requests, .. } = &mut self.editor;
        if question.is_none() && session.files_changed() {
            requests.push(Request::Reload);
        }
        let ([width, height], [x, y, z]) = (engine.targets.size, engine.scene.camera.position);
        let parts = [
            Some(format!(
                "Sward: {}{}",
                session.source.display(),
                if session.is_unsaved(&engine.scene) { " *" } else { "" }
            )),
            Some(format!("{width}x{height} | {fps:.1} fps | {} blades", engine.stats().drawn)),
            Some(
                format!("{:?} camera at {x:.1}, {y:.1}, {z:.1} | {:?}", self.controls.mode, engine.show)
                    .to_lowercase(),
            ),
            painter.is_on.then(|| match painter.placing {
                Some(placing) => format!("placing a {}", placing.name()),
                None => format!("{:?} brush", painter.brush.tool).to_lowercase(),
            }),
            picker.is_some().then(|| "picking a file".into()),
            (engine.play.plants_cut > 0.0).then(|| format!("{:.0} plants cut", engine.play.plants_cut)),
            question.is_some().then(|| "waiting for an answer".into()),
            panels.has_error().then(|| "error".into()),
        ];
        self.window.set_title(&parts.into_iter().flatten().collect::<Vec<_>>().join(" | "));
    }
}
