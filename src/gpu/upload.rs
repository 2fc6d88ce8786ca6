//! Copies from the CPU that wait for the next command buffer.

use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::{Access, Barrier, Buffer, Commands, Gpu, Image, ImageDesc};
use crate::{MemoryUse, Result};

/// Staged copies, which keep their sources and targets alive. Drop them once the GPU has made them.
#[derive(Default)]
pub struct Uploads {
    buffers: Vec<(Buffer, Arc<Buffer>)>,
    images: Vec<(Buffer, Arc<Image>, Vec<vk::BufferImageCopy>)>,
}

fn staged(gpu: &Arc<Gpu>, bytes: &[u8]) -> Result<Buffer> {
    let usage = vk::BufferUsageFlags::TRANSFER_SRC;
    let mut staging = Buffer::new(gpu, "staging", bytes.len() as u64, usage, MemoryUse::Upload)?;
    staging.memory.write(bytes)?;
    Ok(staging)
}

impl Uploads {
    /// A device-local buffer that will hold `bytes`.
    pub fn buffer(
        &mut self,
        gpu: &Arc<Gpu>,
        name: &str,
        usage: vk::BufferUsageFlags,
        bytes: &[u8],
    ) -> Result<Arc<Buffer>> {
        let usage = usage | vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = Arc::new(Buffer::on_device(gpu, name, bytes.len() as u64, usage)?);
        self.buffers.push((staged(gpu, bytes)?, buffer.clone()));
        Ok(buffer)
    }

    /// An image that will hold `texels`: level by level, and within a level layer by layer.
    pub fn image(
        &mut self,
        gpu: &Arc<Gpu>,
        name: &str,
        desc: ImageDesc,
        texels: &[u8],
    ) -> Result<Arc<Image>> {
        let image = Arc::new(Image::new(gpu, name, desc)?);
        let range = desc.whole();
        let sizes = (0..desc.levels).map(|level| desc.size.map(|side| (side >> level).max(1)));
        let area =
            |[width, height]: [u32; 2]| u64::from(width) * u64::from(height) * u64::from(range.layer_count);
        let texel_bytes = texels.len() as u64 / sizes.clone().map(area).sum::<u64>();
        let mut offset = 0;
        let mut regions = Vec::new();
        for (level, size) in (0..).zip(sizes) {
            let layers = vk::ImageSubresourceLayers::default()
                .aspect_mask(range.aspect_mask)
                .mip_level(level)
                .layer_count(range.layer_count);
            let extent = vk::Extent3D { width: size[0], height: size[1], depth: 1 };
            regions.push(
                vk::BufferImageCopy::default()
                    .buffer_offset(offset)
                    .image_subresource(layers)
                    .image_extent(extent),
            );
            offset += area(size) * texel_bytes;
        }
        self.images.push((staged(gpu, texels)?, image.clone(), regions));
        Ok(image)
    }

    pub fn is_empty(&self) -> bool {
        self.buffers.is_empty() && self.images.is_empty()
    }

    pub fn append(&mut self, mut later: Self) {
        self.buffers.append(&mut later.buffers);
        self.images.append(&mut later.images);
    }

    /// Records the copies, and makes the buffers visible to `buffer_readers` and the images to
    /// `image_readers`, in the layout for sampling.
    pub fn record(&self, commands: Commands, buffer_readers: &[Access], image_readers: Access) {
        let transitions = |barrier: Barrier, layouts| -> Vec<_> {
            let images = self.images.iter().map(|(_, image, _)| image);
            images.map(|image| barrier.on_image(*image.handle, image.desc.whole(), layouts)).collect()
        };
        if !self.images.is_empty() {
            let layouts = [Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL];
            commands.dependency(&[], &transitions(Barrier(Access::NONE, Access::COPY_WRITE), layouts));
        }
        for (staging, buffer) in &self.buffers {
            commands.copy(staging, *buffer.handle, 0, staging.size);
        }
        for (staging, image, regions) in &self.images {
            let (from, to) = (*staging.handle, *image.handle);
            unsafe {
                commands.device().cmd_copy_buffer_to_image(
                    commands.buffer,
                    from,
                    to,
                    Layout::TRANSFER_DST_OPTIMAL,
                    regions,
                );
            }
        }
        let readers = if self.buffers.is_empty() { &[] } else { buffer_readers };
        let memory: Vec<_> =
            readers.iter().map(|&reader| Barrier(Access::COPY_WRITE, reader).on_memory()).collect();
        let layouts = [Layout::TRANSFER_DST_OPTIMAL, Layout::SHADER_READ_ONLY_OPTIMAL];
        commands.dependency(&memory, &transitions(Barrier(Access::COPY_WRITE, image_readers), layouts));
    }
}
