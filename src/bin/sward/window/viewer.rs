//! The open window: its events and its frames.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use clap::ValueEnum;
use glam::DVec2;
use winit::dpi::PhysicalSize;
use winit::event::{ElementState, KeyEvent, MouseScrollDelta, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::raw_window_handle::HasDisplayHandle;
use winit::window::Window;

use super::controls::{Controls, Mode};
use super::swapchain::{Surface, Swapchain};
use crate::cli::{SceneArgs, Show};
use crate::engine::{Engine, Setup};
use crate::scene::Scene;
use crate::vulkan::{Context, Instance, Validation};

const KEYS: &str =
    "drag or arrows look, WASD move, Q/E down/up, Shift faster, C fly/orbit, V views, P pause, Esc quits";
/// The camera stays this many metres above the ground.
const CLEARANCE: f64 = 0.2;

pub enum Flow {
    Continue,
    Quit,
}

pub struct Viewer {
    engine: Engine,
    swapchain: Swapchain,
    window: Arc<Window>,
    controls: Controls,
    cursor: Option<DVec2>,
    is_dragging: bool,
    is_hidden: bool,
    is_paused: bool,
    time: f64,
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
        let size = args.size.unwrap_or(if context.is_cpu { [640, 360] } else { [1280, 720] });
        if context.is_cpu {
            crate::say(format_args!(
                "{} runs on the CPU, so it is slow; the window is {}x{}",
                context.name, size[0], size[1]
            ));
        }
        crate::say(KEYS);

        let swapchain = Swapchain::new(&context, surface)?;
        let setup = Setup::new(&context, args, size, swapchain.format.format);
        let mut engine = Engine::new(&context, &context.renderer_desc(), setup, scene)?;
        (engine.show, engine.disabled) = (args.show, args.disable.clone());
        let _ = window.request_inner_size(PhysicalSize::<u32>::from(size));
        window.set_visible(true);
        window.request_redraw();
        Ok(Self {
            engine,
            swapchain,
            window,
            controls: Controls::default(),
            cursor: None,
            is_dragging: false,
            is_hidden: false,
            is_paused: false,
            time: 0.0,
            last_frame: Instant::now(),
            title_clock: (Instant::now(), 0),
        })
    }

    pub fn handle(&mut self, event: &WindowEvent) -> Result<Flow> {
        match *event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Ok(Flow::Quit),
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
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                ..
            } => {
                return Ok(self.key(key, state));
            }
            WindowEvent::MouseInput { state, .. } => self.is_dragging = state.is_pressed(),
            WindowEvent::CursorMoved { position, .. } => {
                let now = DVec2::new(position.x, position.y);
                if let Some(before) = self.cursor.replace(now).filter(|_| self.is_dragging) {
                    self.controls.dragged += now - before;
                }
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } => {
                self.controls.scrolled += f64::from(lines)
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } => {
                self.controls.scrolled += pixels.y / 40.0
            }
            _ => {}
        }
        Ok(Flow::Continue)
    }

    fn key(&mut self, key: KeyCode, state: ElementState) -> Flow {
        if !state.is_pressed() {
            self.controls.held.remove(&key);
            return Flow::Continue;
        }
        self.controls.held.insert(key);
        match key {
            KeyCode::Escape => return Flow::Quit,
            KeyCode::KeyC => {
                self.controls.mode = if self.controls.mode == Mode::Fly { Mode::Orbit } else { Mode::Fly }
            }
            KeyCode::KeyP => self.is_paused ^= true,
            KeyCode::KeyV => {
                let all = Show::value_variants();
                self.engine.show = all[(self.engine.show as usize + 1) % all.len()];
            }
            _ => {}
        }
        Flow::Continue
    }

    /// Draws a frame and asks for the next. A window that cannot be seen waits for an event instead.
    fn draw(&mut self) -> Result<()> {
        if self.is_hidden || !self.swapchain.refresh()? {
            return Ok(());
        }
        if self.engine.targets.size != self.swapchain.size {
            self.engine.resize(self.swapchain.size)?;
        }
        let seconds =
            std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f64().min(0.5);
        self.time += if self.is_paused { 0.0 } else { seconds };
        let scene = &mut self.engine.scene;
        self.controls.steer(&mut scene.camera, seconds);
        if let Some(ground) = scene.ground_under(scene.camera.eye()) {
            let lift = (ground + CLEARANCE - scene.camera.position[1]).max(0.0);
            scene.camera.position[1] += lift;
            scene.camera.target[1] += if self.controls.mode == Mode::Fly { lift } else { 0.0 };
        }

        let size = self.swapchain.size;
        self.swapchain.present(|commands, output| self.engine.record(commands, self.time, output, size))?;
        self.update_title();
        self.engine.grass.grow_to_fit()?;
        self.window.request_redraw();
        Ok(())
    }

    fn update_title(&mut self) {
        let (since, frames) = &mut self.title_clock;
        *frames += 1;
        let seconds = since.elapsed().as_secs_f64();
        if seconds > 0.5 {
            let ([width, height], [x, y, z]) = (self.swapchain.size, self.engine.scene.camera.position);
            let state =
                format!("{:?} camera at {x:.1}, {y:.1}, {z:.1} | {:?}", self.controls.mode, self.engine.show)
                    .to_lowercase();
            let (fps, blades) = (f64::from(*frames) / seconds, self.engine.stats().drawn);
            self.window
                .set_title(&format!("Sward | {width}x{height} | {fps:.1} fps | {blades} blades | {state}"));
            self.title_clock = (Instant::now(), 0);
        }
    }
}
