//! A two-dimensional image with its memory and a view of the whole of it, and samplers.

use std::sync::Arc;

use ash::vk;

use super::memory::Memory;
use super::{Called, Gpu, Owned};
use crate::{Error, MemoryUse, Result};

#[derive(Clone, Copy)]
pub struct ImageDesc {
    pub format: vk::Format,
    pub size: [u32; 2],
    /// `Some` makes an array, even of one layer.
    pub layers: Option<u32>,
    pub levels: u32,
    pub samples: vk::SampleCountFlags,
    pub usage: vk::ImageUsageFlags,
}

impl ImageDesc {
    /// An image that is uploaded and then sampled.
    pub fn sampled(format: vk::Format, size: [u32; 2]) -> Self {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        Self { format, size, layers: None, levels: 1, samples: vk::SampleCountFlags::TYPE_1, usage }
    }

    pub fn array(self, layers: u32) -> Self {
        Self { layers: Some(layers), ..self }
    }

    /// The layout in which it rests between uploads.
    pub fn read_layout(&self) -> vk::ImageLayout {
        if self.usage.contains(vk::ImageUsageFlags::STORAGE) {
            vk::ImageLayout::GENERAL
        } else {
            vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL
        }
    }

    pub fn whole(&self) -> vk::ImageSubresourceRange {
        let aspects = match self.format {
            vk::Format::D16_UNORM | vk::Format::D32_SFLOAT => vk::ImageAspectFlags::DEPTH,
            vk::Format::D24_UNORM_S8_UINT | vk::Format::D32_SFLOAT_S8_UINT => {
                vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL
            }
            _ => vk::ImageAspectFlags::COLOR,
        };
        vk::ImageSubresourceRange::default()
            .aspect_mask(aspects)
            .level_count(self.levels)
            .layer_count(self.layers.unwrap_or(1))
    }
}

pub struct Image {
    pub view: Owned<vk::ImageView>,
    pub handle: Owned<vk::Image>,
    pub memory: Memory,
    pub desc: ImageDesc,
}

impl Image {
    pub fn new(gpu: &Arc<Gpu>, name: &str, desc: ImageDesc) -> Result<Self> {
        let [width, height] = desc.size;
        let limit = gpu.limits.max_image_dimension2_d;
        if width.max(height) > limit {
            return Err(Error::Unsupported(format!(
                "the {name} is {width}x{height}, and this device's images end at {limit} a side: make it smaller"
            )));
        }
        if desc.layers.is_some_and(|layers| layers > gpu.limits.max_image_array_layers) {
            let limit = gpu.limits.max_image_array_layers;
            return Err(Error::Unsupported(format!(
                "the {name} would need more than this device's {limit} layers"
            )));
        }
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(desc.format)
            .extent(vk::Extent3D { width, height, depth: 1 })
            .mip_levels(desc.levels)
            .array_layers(desc.layers.unwrap_or(1))
            .samples(desc.samples)
            .usage(desc.usage)
            .sharing_mode(gpu.sharing().0)
            .queue_family_indices(gpu.sharing().1);
        let handle = unsafe { gpu.device.create_image(&info, None) }.called("vkCreateImage")?;
        let handle = Owned::new(gpu, handle, name);
        let requirements = unsafe { gpu.device.get_image_memory_requirements(*handle) };
        let memory = Memory::new(gpu, name, requirements, MemoryUse::Device, false)?;
        unsafe { gpu.device.bind_image_memory(*handle, memory.allocation.memory, memory.allocation.offset) }
            .called("vkBindImageMemory")?;
        let kind =
            if desc.layers.is_some() { vk::ImageViewType::TYPE_2D_ARRAY } else { vk::ImageViewType::TYPE_2D };
        let view = view(gpu, name, *handle, desc.format, kind, desc.whole())?;
        Ok(Self { view, handle, memory, desc })
    }
}

pub fn view(
    gpu: &Arc<Gpu>,
    name: &str,
    image: vk::Image,
    format: vk::Format,
    kind: vk::ImageViewType,
    range: vk::ImageSubresourceRange,
) -> Result<Owned<vk::ImageView>> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .format(format)
        .view_type(kind)
        .subresource_range(range);
    let handle = unsafe { gpu.device.create_image_view(&info, None) }.called("vkCreateImageView")?;
    Ok(Owned::new(gpu, handle, name))
}

pub fn sampler(
    gpu: &Arc<Gpu>,
    name: &str,
    filter: vk::Filter,
    edges: vk::SamplerAddressMode,
    compare: Option<vk::CompareOp>,
) -> Result<Owned<vk::Sampler>> {
    let blends_levels = filter == vk::Filter::LINEAR && compare.is_none();
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(filter)
        .min_filter(filter)
        .mipmap_mode(if blends_levels {
            vk::SamplerMipmapMode::LINEAR
        } else {
            vk::SamplerMipmapMode::NEAREST
        })
        .address_mode_u(edges)
        .address_mode_v(edges)
        .address_mode_w(edges)
        .compare_enable(compare.is_some())
        .compare_op(compare.unwrap_or_default())
        .max_lod(vk::LOD_CLAMP_NONE);
    let handle = unsafe { gpu.device.create_sampler(&info, None) }.called("vkCreateSampler")?;
    Ok(Owned::new(gpu, handle, name))
}
