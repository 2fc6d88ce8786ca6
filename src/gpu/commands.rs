//! A command buffer that is being recorded.

use std::ffi::CStr;
use std::sync::atomic::{AtomicU32, Ordering};

use ash::vk;
use bytemuck::Pod;

use super::{Barrier, Buffer, Gpu, Image};

#[derive(Clone, Copy)]
pub struct Commands<'a> {
    pub gpu: &'a Gpu,
    pub buffer: vk::CommandBuffer,
}

#[derive(Clone, Copy)]
pub enum Counted {
    Dispatch,
    Barrier,
    Draw,
}

/// How many commands of each `Counted` sort have been recorded, on any thread.
#[derive(Default)]
pub struct Tally([AtomicU32; 3]);

impl Tally {
    pub fn add(&self, sort: Counted) {
        self.0[sort as usize].fetch_add(1, Ordering::Relaxed);
    }

    /// The counts since the last call.
    pub fn take(&self) -> [u32; 3] {
        self.0.each_ref().map(|count| count.swap(0, Ordering::Relaxed))
    }
}

/// A debug label that ends when it is dropped.
pub struct Label<'a>(Commands<'a>);

impl Drop for Label<'_> {
    fn drop(&mut self) {
        if let Some(debug_utils) = &self.0.gpu.debug_utils {
            unsafe { debug_utils.cmd_end_debug_utils_label(self.0.buffer) }
        }
    }
}

impl<'a> Commands<'a> {
    pub fn device(self) -> &'a ash::Device {
        &self.gpu.device
    }

    #[must_use]
    pub fn label(self, name: &CStr) -> Label<'a> {
        if let Some(debug_utils) = &self.gpu.debug_utils {
            let label = vk::DebugUtilsLabelEXT::default().label_name(name);
            unsafe { debug_utils.cmd_begin_debug_utils_label(self.buffer, &label) }
        }
        Label(self)
    }

    /// Global barriers, in one call. No driver does less work for a barrier on a buffer's range.
    pub fn barrier<const N: usize>(self, barriers: [Barrier; N]) {
        self.dependency(&barriers.map(|barrier| barrier.for_queue(self.gpu).on_memory()), &[]);
    }

    pub fn dependency(self, memory: &[vk::MemoryBarrier2], images: &[vk::ImageMemoryBarrier2]) {
        let info = vk::DependencyInfo::default().memory_barriers(memory).image_memory_barriers(images);
        self.gpu.tally.add(Counted::Barrier);
        unsafe { self.device().cmd_pipeline_barrier2(self.buffer, &info) }
    }

    pub fn bind_compute(self, pipeline: vk::Pipeline) {
        unsafe { self.device().cmd_bind_pipeline(self.buffer, vk::PipelineBindPoint::COMPUTE, pipeline) }
    }

    /// Binds a pipeline made by `pipeline::graphics`, with the state that those leave dynamic.
    pub fn bind_graphics(self, pipeline: vk::Pipeline, viewport: vk::Viewport, depth_test: vk::CompareOp) {
        let (top, bottom) = (viewport.y, viewport.y + viewport.height);
        let [left, top, right, bottom] = [
            viewport.x.floor(),
            top.min(bottom).floor(),
            (viewport.x + viewport.width).ceil(),
            top.max(bottom).ceil(),
        ]
        .map(|edge| edge as u32);
        let scissor = vk::Rect2D {
            offset: vk::Offset2D { x: left as i32, y: top as i32 },
            extent: vk::Extent2D { width: right - left, height: bottom - top },
        };
        unsafe {
            self.device().cmd_bind_pipeline(self.buffer, vk::PipelineBindPoint::GRAPHICS, pipeline);
            self.device().cmd_set_viewport(self.buffer, 0, &[viewport]);
            self.device().cmd_set_scissor(self.buffer, 0, &[scissor]);
            if self.gpu.has_dynamic_depth_test {
                self.device().cmd_set_depth_compare_op(self.buffer, depth_test);
            }
        }
    }

    pub fn push(self, layout: vk::PipelineLayout, stages: vk::ShaderStageFlags, constants: &impl Pod) {
        unsafe {
            self.device().cmd_push_constants(self.buffer, layout, stages, 0, bytemuck::bytes_of(constants))
        }
    }

    pub fn dispatch(self, x: u32, y: u32) {
        self.gpu.tally.add(Counted::Dispatch);
        unsafe { self.device().cmd_dispatch(self.buffer, x, y, 1) }
    }

    pub fn dispatch_indirect(self, buffer: vk::Buffer, offset: u64) {
        self.gpu.tally.add(Counted::Dispatch);
        unsafe { self.device().cmd_dispatch_indirect(self.buffer, buffer, offset) }
    }

    pub fn draw_vertices(self, count: u32) {
        self.gpu.tally.add(Counted::Draw);
        unsafe { self.device().cmd_draw(self.buffer, count, 1, 0, 0) }
    }

    /// Writes from within the command buffer, so no mapped copy per frame is needed.
    pub fn update(self, buffer: &Buffer, offset: u64, bytes: &[u8]) {
        const MOST_AT_ONCE: usize = 65_536;
        for (offset, part) in (offset..).step_by(MOST_AT_ONCE).zip(bytes.chunks(MOST_AT_ONCE)) {
            unsafe { self.device().cmd_update_buffer(self.buffer, *buffer.handle, offset, part) }
        }
    }

    pub fn zero(self, buffer: &Buffer, size: u64) {
        unsafe { self.device().cmd_fill_buffer(self.buffer, *buffer.handle, 0, size, 0) }
    }

    pub fn copy_to_image(
        self,
        from: &Buffer,
        to: &Image,
        layout: vk::ImageLayout,
        regions: &[vk::BufferImageCopy],
    ) {
        unsafe {
            self.device().cmd_copy_buffer_to_image(self.buffer, *from.handle, *to.handle, layout, regions)
        }
    }

    pub fn copy(self, from: &Buffer, to: vk::Buffer, to_offset: u64, size: u64) {
        let region = vk::BufferCopy { src_offset: 0, dst_offset: to_offset, size };
        unsafe { self.device().cmd_copy_buffer(self.buffer, *from.handle, to, &[region]) }
    }
}
