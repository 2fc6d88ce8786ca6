//! egui on top of the picture.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, Renderer};
use winit::event::WindowEvent;
use winit::window::Window;

use crate::demo::engine::attachments::{State, kept, pass};
use crate::demo::vulkan::{Context, FRAMES_IN_FLIGHT};
use crate::gpu::{Barrier, Called, Commands, Owned};

pub struct Overlay {
    pub egui: egui::Context,
    input: egui_winit::State,
    shapes: Vec<egui::ClippedPrimitive>,
    renderer: Renderer<DefaultAllocator>,
    upload_pool: Owned<vk::CommandPool>,
    context: Arc<Context>,
}

impl Overlay {
    pub fn new(context: &Arc<Context>, window: &Window, format: vk::Format) -> Result<Self> {
        let (gpu, egui) = (&context.gpu, egui::Context::default());
        egui.set_theme(egui::Theme::Dark);
        let mode = DynamicRendering {
            color_attachment_format: format,
            depth_attachment_format: None,
            stencil_attachment_format: None,
        };
        let srgb_framebuffer = matches!(format, vk::Format::B8G8R8A8_SRGB | vk::Format::R8G8B8A8_SRGB);
        let options = Options { in_flight_frames: FRAMES_IN_FLIGHT, srgb_framebuffer, ..Options::default() };
        let pool = unsafe {
            gpu.device.create_command_pool(
                &vk::CommandPoolCreateInfo::default().queue_family_index(context.family),
                None,
            )
        };
        Ok(Self {
            upload_pool: Owned::new(gpu, pool.called("vkCreateCommandPool")?, "overlay uploads"),
            input: egui_winit::State::new(
                egui.clone(),
                egui::ViewportId::ROOT,
                window,
                Some(window.scale_factor() as f32),
                None,
                Some(4096),
            ),
            renderer: Renderer::with_default_allocator(
                &context.instance,
                context.physical_device,
                gpu.device.clone(),
                RenderMode::DynamicRendering(mode),
                options,
            )?,
            shapes: Vec::new(),
            egui,
            context: context.clone(),
        })
    }

    pub fn feed(&mut self, window: &Window, event: &WindowEvent) {
        let _ = self.input.on_window_event(window, event);
    }

    /// Lays out a frame of the interface.
    pub fn run(&mut self, window: &Window, build: impl FnMut(&mut egui::Ui)) -> Result<()> {
        let mut output = self.egui.run_ui(self.input.take_egui_input(window), build);
        self.input.handle_platform_output(window, output.platform_output);
        self.shapes = self.egui.tessellate(output.shapes, output.pixels_per_point);

        let (set, free) =
            (std::mem::take(&mut output.textures_delta.set), std::mem::take(&mut output.textures_delta.free));
        if !set.is_empty() || !free.is_empty() {
            // The renderer changes a texture in place, which happens only when new glyphs appear.
            self.context.wait_idle();
        }
        for (id, changes) in &set {
            changes.iter().try_for_each(|change| {
                self.renderer.set_texture(self.context.queue, *self.upload_pool, *id, change)
            })?;
        }
        Ok(free.into_iter().try_for_each(|id| self.renderer.free_texture(id))?)
    }

    /// Draws over `target`, which has just been drawn to.
    pub fn record(&mut self, commands: Commands, target: vk::ImageView, size: [u32; 2]) -> Result<()> {
        commands.barrier([Barrier(State::COLOR.0, State::COLOR.0)]);
        let extent = vk::Extent2D { width: size[0], height: size[1] };
        let draw =
            || self.renderer.cmd_draw(commands.buffer, extent, self.egui.pixels_per_point(), &self.shapes);
        Ok(pass(commands, c"overlay", size, &[kept(target, State::COLOR)], None, draw)?)
    }
}

impl Drop for Overlay {
    fn drop(&mut self) {
        self.context.wait_idle();
    }
}
