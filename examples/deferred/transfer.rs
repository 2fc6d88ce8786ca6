//! Images of four halves to a texel, to the GPU and back.

use ash::vk::{self, ImageLayout as Layout};
use half::f16;
use sward::{AllocationRequest, Allocator, MemoryUse};

use super::common::{Engine, Outcome};

pub const FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

/// A buffer that the CPU can see, as large as an image.
pub struct Transfer<'a> {
    engine: &'a Engine,
    image: vk::Image,
    size: vk::Extent2D,
    buffer: vk::Buffer,
    halves: *mut [f16],
}

impl<'a> Transfer<'a> {
    pub unsafe fn new(
        engine: &'a Engine,
        image: vk::Image,
        size: vk::Extent2D,
        to: MemoryUse,
    ) -> Outcome<Self> {
        let count = 4 * (size.width * size.height) as usize;
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        unsafe {
            let device = &engine.device;
            let buffer = device
                .create_buffer(&vk::BufferCreateInfo::default().size(2 * count as u64).usage(usage), None)?;
            let needs = device.get_buffer_memory_requirements(buffer);
            // The default allocator's memory is coherent.
            let place = engine.memory.allocate(&AllocationRequest::new("", needs, to, true))?;
            device.bind_buffer_memory(buffer, place.memory, place.offset)?;
            let halves =
                std::ptr::slice_from_raw_parts_mut(place.mapped.ok_or("not mapped")?.as_ptr().cast(), count);
            Ok(Self { engine, image, size, buffer, halves })
        }
    }

    fn whole(&self) -> [vk::BufferImageCopy; 1] {
        let layers =
            vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
        [vk::BufferImageCopy::default().image_subresource(layers).image_extent(self.size.into())]
    }

    /// Leaves the image in the general layout.
    pub unsafe fn write(&self, texels: &[f16]) -> Outcome {
        let Self { engine, image, buffer, .. } = *self;
        unsafe {
            (*self.halves).copy_from_slice(texels);
            engine.frame(|| {
                engine.transition(image, FORMAT, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
                engine.device.cmd_copy_buffer_to_image(
                    engine.cmd,
                    buffer,
                    image,
                    Layout::TRANSFER_DST_OPTIMAL,
                    &self.whole(),
                );
                engine.transition(image, FORMAT, Layout::TRANSFER_DST_OPTIMAL, Layout::GENERAL);
                Ok(())
            })
        }
    }

    /// The image must be in the general layout.
    pub unsafe fn read(&self) -> Outcome<Vec<f32>> {
        let Self { engine, image, buffer, .. } = *self;
        let visible = vk::MemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::COPY)
            .src_access_mask(vk::AccessFlags2::TRANSFER_WRITE);
        let visible = [visible
            .dst_stage_mask(vk::PipelineStageFlags2::HOST)
            .dst_access_mask(vk::AccessFlags2::HOST_READ)];
        unsafe {
            engine.frame(|| {
                engine.transition(image, FORMAT, Layout::GENERAL, Layout::TRANSFER_SRC_OPTIMAL);
                engine.device.cmd_copy_image_to_buffer(
                    engine.cmd,
                    image,
                    Layout::TRANSFER_SRC_OPTIMAL,
                    buffer,
                    &self.whole(),
                );
                engine.device.cmd_pipeline_barrier2(
                    engine.cmd,
                    &vk::DependencyInfo::default().memory_barriers(&visible),
                );
                Ok(())
            })?;
            Ok((*self.halves).iter().map(|half| half.to_f32()).collect())
        }
    }
}
