//! The same in a window of a fixed size, until a key is pressed.

use std::sync::Arc;
use std::time::Instant;

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use crate::{COLORS, Outcome, SIZE, World};

struct App {
    instance: wgpu::Instance,
    draw: Option<Box<dyn FnMut() -> Outcome>>,
    outcome: Outcome,
}

fn open(instance: &wgpu::Instance, events: &ActiveEventLoop) -> Outcome<Box<dyn FnMut() -> Outcome>> {
    let size = winit::dpi::PhysicalSize::new(SIZE.width, SIZE.height);
    let window = Arc::new(events.create_window(
        Window::default_attributes().with_title("wgpu").with_inner_size(size).with_resizable(false),
    )?);
    let surface = instance.create_surface(window.clone())?;
    let options = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
    let adapter = pollster::block_on(instance.request_adapter(&options))?;
    let offered = surface.get_capabilities(&adapter).formats;
    let color = COLORS
        .into_iter()
        .find(|(format, _)| offered.contains(format))
        .ok_or("the window has no sRGB format")?;
    let mut world = World::new(&adapter, color, 1.7)?;
    let usual = surface
        .get_default_config(&adapter, SIZE.width, SIZE.height)
        .ok_or("the adapter cannot show the window")?;
    let (config, start, mut frames) =
        (wgpu::SurfaceConfiguration { format: color.0, ..usual }, Instant::now(), 0);
    surface.configure(&world.device, &config);
    Ok(Box::new(move || {
        use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};
        window.request_redraw();
        let (Success(frame) | Suboptimal(frame)) = surface.get_current_texture() else {
            surface.configure(&world.device, &config);
            return Ok(());
        };
        world.draw(&frame.texture.create_view(&Default::default()), start.elapsed().as_secs_f64())?;
        world.queue.present(frame);
        frames += 1;
        window.set_title(&format!("wgpu: frame {frames}"));
        Ok(())
    }))
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.outcome = open(&self.instance, events).map(|draw| self.draw = Some(draw));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &mut self.draw) {
            (WindowEvent::RedrawRequested, Some(draw)) if self.outcome.is_ok() => self.outcome = draw(),
            (WindowEvent::CloseRequested | WindowEvent::KeyboardInput { is_synthetic: false, .. }, _) => {
                events.exit()
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.outcome.is_err() {
            events.exit();
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.draw = None;
    }
}

pub fn run(instance: wgpu::Instance) -> Outcome {
    let mut app = App { instance, draw: None, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.outcome
}
