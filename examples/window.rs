//! Grass in a window, in the fewest lines: the window has a fixed size, and each frame is waited for. Its argument
//! is the height of the eye. `src/demo/window` has a swapchain for real use.

#[path = "common/backdrop.rs"]
mod backdrop;
mod common;

use std::time::Instant;

use ash::khr::{surface, swapchain};
use ash::vk::{self, ImageLayout as Layout};
use common::{DEPTH, Engine, Outcome, camera, eye_height, matrices};
use sward::*;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::{Window, WindowId};

const COLOR: vk::Format = vk::Format::B8G8R8A8_SRGB;
const SAMPLES: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_4;

type DrawFrame = Box<dyn FnMut() -> Outcome>;

unsafe fn open(events: &ActiveEventLoop) -> Outcome<DrawFrame> {
    unsafe {
        let attributes = Window::default_attributes()
            .with_inner_size(winit::dpi::LogicalSize::new(800, 450))
            .with_resizable(false);
        let window = events.create_window(attributes)?;
        let size = vk::Extent2D { width: window.inner_size().width, height: window.inner_size().height };
        let display = window.display_handle()?.as_raw();
        // Dropping it would unload Vulkan.
        let entry = Box::leak(Box::new(common::load_vulkan()?));
        let engine = Engine::new(
            entry,
            ash_window::enumerate_required_extensions(display)?,
            &[swapchain::NAME.as_ptr()],
        )?;
        let surface = ash_window::create_surface(
            entry,
            &engine.instance,
            display,
            window.window_handle()?.as_raw(),
            None,
        )?;
        let limits = surface::Instance::new(entry, &engine.instance)
            .get_physical_device_surface_capabilities(engine.gpu, surface)?;
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface)
            .min_image_count(limits.min_image_count)
            .image_format(COLOR)
            .image_extent(size);
        let info = info
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .present_mode(vk::PresentModeKHR::FIFO);
        let chains = swapchain::Device::new(&engine.instance, &engine.device);
        let chain = chains.create_swapchain(
            &info.pre_transform(limits.current_transform).composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE),
            None,
        )?;
        let images = chains.get_swapchain_images(chain)?;
        let views = images.iter().map(|&image| engine.view(image, COLOR)).collect::<Outcome<Vec<_>>>()?;
        let samples = engine.attachment(COLOR, size, SAMPLES, vk::ImageUsageFlags::COLOR_ATTACHMENT)?;
        let depth = engine.attachment(DEPTH, size, SAMPLES, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)?;
        let acquired = engine.device.create_fence(&Default::default(), None)?;

        // Sward: once. It is never dropped here, because the device is not either.
        let grass = Box::leak(Box::new(Renderer::new(&RendererDesc::new(
            &engine.instance,
            engine.gpu,
            &engine.device,
            engine.features,
        ))?));
        grass.add_field(&Field::new(Terrain::new([20_000.0; 2]), [Species::default()]))?;
        let view = grass.add_view(&ViewDesc::default())?;
        let lit = grass.add_pipeline(&PipelineDesc::new(Output::Lit, &[COLOR], DEPTH).samples(SAMPLES))?;

        let (start, height) = (Instant::now(), eye_height()?);
        Ok(Box::new(move || {
            let (device, cmd, seconds) = (&engine.device, engine.cmd, start.elapsed().as_secs_f64());
            let (index, _) = chains.acquire_next_image(chain, u64::MAX, vk::Semaphore::null(), acquired)?;
            device
                .wait_for_fences(&[acquired], true, u64::MAX)
                .and_then(|()| device.reset_fences(&[acquired]))?;
            let matrices = matrices(size, height, 0.05 * seconds as f32);
            engine.frame(|| {
                // Sward: every frame.
                grass.begin_frame(cmd, seconds)?;
                grass.cull(cmd, &[Cull::camera(view, &camera(size, matrices))])?;

                engine.transition(images[index as usize], COLOR, Layout::UNDEFINED, Layout::GENERAL);
                engine.transition(samples.0, COLOR, Layout::UNDEFINED, Layout::GENERAL);
                engine.transition(depth.0, DEPTH, Layout::UNDEFINED, Layout::GENERAL);
                let cleared = |view| {
                    vk::RenderingAttachmentInfo::default()
                        .image_view(view)
                        .image_layout(Layout::GENERAL)
                        .load_op(vk::AttachmentLoadOp::CLEAR)
                };
                let resolved = cleared(samples.1)
                    .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                    .resolve_image_layout(Layout::GENERAL);
                let (colors, depth) =
                    ([resolved.resolve_image_view(views[index as usize])], cleared(depth.1));
                let info = vk::RenderingInfo::default().render_area(size.into()).layer_count(1);
                device.cmd_begin_rendering(cmd, &info.color_attachments(&colors).depth_attachment(&depth));
                backdrop::paint(device, cmd, size, matrices);
                grass.draw(cmd, view, lit)?;
                device.cmd_end_rendering(cmd);
                engine.transition(images[index as usize], COLOR, Layout::GENERAL, Layout::PRESENT_SRC_KHR);
                Ok(())
            })?;
            chains.queue_present(
                engine.queue,
                &vk::PresentInfoKHR::default().swapchains(&[chain]).image_indices(&[index]),
            )?;
            window.set_title(&format!(
                "Sward: {} blades; any key quits",
                grass.stats(view).unwrap_or_default().drawn
            ));
            window.request_redraw();
            Ok(())
        }))
    }
}

struct App(Option<DrawFrame>);

fn or_exit<T>(outcome: Outcome<T>) -> T {
    outcome.unwrap_or_else(|error| {
        eprintln!("{error}");
        std::process::exit(1)
    })
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.0.get_or_insert_with(|| or_exit(unsafe { open(events) }));
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &mut self.0) {
            (WindowEvent::RedrawRequested, Some(draw)) => or_exit(draw()),
            (WindowEvent::CloseRequested | WindowEvent::KeyboardInput { is_synthetic: false, .. }, _) => {
                std::process::exit(0)
            }
            _ => {}
        }
    }
}

fn main() -> Outcome {
    Ok(EventLoop::new()?.run_app(&mut App(None))?)
}
