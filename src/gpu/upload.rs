//! Copies from the CPU that wait for the next command buffer.

use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::{Access, Barrier, Buffer, Commands, Gpu, Image, ImageDesc};
use crate::Result;

struct ImageCopy {
    image: Arc<Image>,
    is_new: bool,
    /// None for a new image that needs only its layout.
    staging: Option<Buffer>,
    regions: Vec<vk::BufferImageCopy>,
}

/// Staged copies, at most one into any buffer or image, which keep their sources and targets alive.
/// Drop them once the GPU has made them.
#[derive(Default)]
pub struct Uploads {
    buffers: Vec<(Buffer, Arc<Buffer>, Vec<vk::BufferCopy>)>,
    images: Vec<ImageCopy>,
    /// Whether a buffer is for indices or vertices.
    pub has_geometry: bool,
}

fn staged(gpu: &Arc<Gpu>, bytes: &[u8]) -> Result<Buffer> {
    let mut staging = Buffer::for_upload(gpu, "staging", bytes.len() as u64)?;
    staging.memory.write(bytes)?;
    Ok(staging)
}

/// A copy of `size` texels from `offset` bytes into one layer of a colour image's first level.
pub fn region(offset: usize, layer: u32, [width, height]: [u32; 2]) -> vk::BufferImageCopy {
    let layers = vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .base_array_layer(layer)
        .layer_count(1);
    vk::BufferImageCopy::default()
        .buffer_offset(offset as u64)
        .image_subresource(layers)
        .image_extent(vk::Extent3D { width, height, depth: 1 })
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
        self.buffer_in_parts(gpu, name, usage, &[(0, bytes)])
    }

    /// A buffer that ends with the last of `parts`, each at its offset. What lies between them may not be read.
    pub fn buffer_in_parts(
        &mut self,
        gpu: &Arc<Gpu>,
        name: &str,
        usage: vk::BufferUsageFlags,
        parts: &[(u64, &[u8])],
    ) -> Result<Arc<Buffer>> {
        let (mut bytes, mut regions) = (Vec::new(), Vec::new());
        for &(dst_offset, part) in parts {
            regions.push(vk::BufferCopy {
                src_offset: bytes.len() as u64,
                dst_offset,
                size: part.len() as u64,
            });
            bytes.extend_from_slice(part);
        }
        self.has_geometry |=
            usage.intersects(vk::BufferUsageFlags::INDEX_BUFFER | vk::BufferUsageFlags::VERTEX_BUFFER);
        let buffer = Arc::new(Buffer::on_device(
            gpu,
            name,
            regions.last().map_or(0, |last| last.dst_offset + last.size),
            usage | vk::BufferUsageFlags::TRANSFER_DST,
        )?);
        self.buffers.push((staged(gpu, &bytes)?, buffer.clone(), regions));
        Ok(buffer)
    }

    /// An image that will hold `texels`: level by level, and within a level layer by layer. With no
    /// texels it may be bound, but not read.
    pub fn image(
        &mut self,
        gpu: &Arc<Gpu>,
        name: &str,
        desc: ImageDesc,
        texels: &[u8],
    ) -> Result<Arc<Image>> {
        let image = Arc::new(Image::new(gpu, name, desc)?);
        let layers = desc.whole().layer_count;
        let sizes = (0..desc.levels).map(|level| desc.size.map(|side| (side >> level).max(1)));
        let area = |[width, height]: [u32; 2]| width as usize * height as usize * layers as usize;
        let texel_bytes = texels.len() / sizes.clone().map(area).sum::<usize>();
        let (mut offset, mut regions) = (0, Vec::new());
        for (level, size) in (0..).zip(sizes) {
            let mut region = region(offset, 0, size);
            region.image_subresource = region.image_subresource.mip_level(level).layer_count(layers);
            regions.push(region);
            offset += area(size) * texel_bytes;
        }
        let staging = (!texels.is_empty()).then(|| staged(gpu, texels)).transpose()?;
        self.images.push(ImageCopy { image: image.clone(), is_new: true, staging, regions });
        Ok(image)
    }

    /// Overwrites regions of an image that an earlier upload made.
    pub fn update(
        &mut self,
        gpu: &Arc<Gpu>,
        image: &Arc<Image>,
        texels: &[u8],
        regions: Vec<vk::BufferImageCopy>,
    ) -> Result<()> {
        self.images.push(ImageCopy {
            image: image.clone(),
            is_new: false,
            staging: Some(staged(gpu, texels)?),
            regions,
        });
        Ok(())
    }

    /// Records the copies. They wait for earlier `image_readers`, and are made visible to the readers.
    pub fn record(&self, commands: Commands, buffer_readers: &[Access], image_readers: Access) {
        if self.buffers.is_empty() && self.images.is_empty() {
            return;
        }
        let transition = |copy: &ImageCopy, barrier: Barrier, layouts| {
            barrier.for_queue(commands.gpu).on_image(*copy.image.handle, copy.image.desc.whole(), layouts)
        };
        let before = self.images.iter().map(|copy| match copy.is_new {
            true => transition(
                copy,
                Barrier(Access::NONE, Access::COPY_WRITE),
                [Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL],
            ),
            false => {
                let layouts = [copy.image.desc.read_layout(), Layout::TRANSFER_DST_OPTIMAL];
                transition(copy, Barrier(image_readers.finished(), Access::COPY_WRITE), layouts)
            }
        });
        if !self.images.is_empty() {
            commands.dependency(&[], &before.collect::<Vec<_>>());
        }
        for (staging, buffer, regions) in &self.buffers {
            unsafe {
                commands.device().cmd_copy_buffer(commands.buffer, *staging.handle, *buffer.handle, regions)
            };
        }
        for ImageCopy { image, staging, regions, .. } in &self.images {
            let Some(staging) = staging else { continue };
            commands.copy_to_image(staging, image, Layout::TRANSFER_DST_OPTIMAL, regions);
        }
        let readers = if self.buffers.is_empty() { &[] } else { buffer_readers };
        let memory = readers
            .iter()
            .map(|&reader| Barrier(Access::COPY_WRITE, reader).for_queue(commands.gpu).on_memory());
        let after = self.images.iter().map(|copy| {
            transition(
                copy,
                Barrier(Access::COPY_WRITE, image_readers),
                [Layout::TRANSFER_DST_OPTIMAL, copy.image.desc.read_layout()],
            )
        });
        if !(readers.is_empty() && self.images.is_empty()) {
            commands.dependency(&memory.collect::<Vec<_>>(), &after.collect::<Vec<_>>());
        }
    }
}
