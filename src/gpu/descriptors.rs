//! Descriptor set layouts and sets. A binding's number is its place in the list.

use std::sync::Arc;

use ash::vk;

use super::{Buffer, Called, Gpu, Image, Owned};
use crate::Result;

#[derive(Clone, Copy)]
pub struct Binding {
    pub kind: vk::DescriptorType,
    pub stages: vk::ShaderStageFlags,
}

#[derive(Clone, Copy)]
pub enum Descriptor {
    Buffer(vk::DescriptorBufferInfo),
    Image(vk::DescriptorImageInfo),
    Texels(vk::BufferView),
}

impl Descriptor {
    pub fn buffer(buffer: &Buffer) -> Self {
        Self::range(buffer, 0, buffer.size)
    }

    pub fn range(buffer: &Buffer, offset: u64, range: u64) -> Self {
        Self::Buffer(vk::DescriptorBufferInfo { buffer: *buffer.handle, offset, range })
    }

    pub fn sampled(image: &Image, sampler: vk::Sampler) -> Self {
        Self::view(*image.view, image.desc.read_layout(), sampler)
    }

    /// For a binding that has no sampler.
    pub fn image(image: &Image) -> Self {
        Self::sampled(image, vk::Sampler::null())
    }

    pub fn sampler(sampler: vk::Sampler) -> Self {
        Self::view(vk::ImageView::null(), vk::ImageLayout::UNDEFINED, sampler)
    }

    pub fn view(image_view: vk::ImageView, image_layout: vk::ImageLayout, sampler: vk::Sampler) -> Self {
        Self::Image(vk::DescriptorImageInfo { sampler, image_view, image_layout })
    }
}

/// A set layout of `N` bindings.
pub struct SetLayout<const N: usize> {
    pub handle: Owned<vk::DescriptorSetLayout>,
    bindings: [Binding; N],
}

impl<const N: usize> SetLayout<N> {
    pub fn new(gpu: &Arc<Gpu>, name: &str, bindings: [Binding; N]) -> Result<Self> {
        let described: [_; N] = std::array::from_fn(|index| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(index as u32)
                .descriptor_type(bindings[index].kind)
                .descriptor_count(1)
                .stage_flags(bindings[index].stages)
        });
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&described);
        let handle = unsafe { gpu.device.create_descriptor_set_layout(&info, None) }
            .called("vkCreateDescriptorSetLayout")?;
        Ok(Self { handle: Owned::new(gpu, handle, name), bindings })
    }

    /// Fills `set`, which no pending command buffer may use.
    pub fn write(&self, gpu: &Gpu, set: vk::DescriptorSet, descriptors: &[Descriptor; N]) {
        let writes: [_; N] = std::array::from_fn(|index| {
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(index as u32)
                .descriptor_type(self.bindings[index].kind);
            match &descriptors[index] {
                Descriptor::Buffer(info) => write.buffer_info(std::slice::from_ref(info)),
                Descriptor::Texels(view) => write.texel_buffer_view(std::slice::from_ref(view)),
                Descriptor::Image(info) => write.image_info(std::slice::from_ref(info)),
            }
        });
        unsafe { gpu.device.update_descriptor_sets(&writes, &[]) }
    }
}

/// Sets of one layout, in a pool that fits them exactly and so can neither fill nor fragment.
pub struct Sets {
    pub handles: Vec<vk::DescriptorSet>,
    _pool: Owned<vk::DescriptorPool>,
}

impl Sets {
    pub fn new<const N: usize>(
        gpu: &Arc<Gpu>,
        name: &str,
        layout: &SetLayout<N>,
        count: u32,
    ) -> Result<Self> {
        let sizes = layout
            .bindings
            .map(|binding| vk::DescriptorPoolSize { ty: binding.kind, descriptor_count: count });
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(count).pool_sizes(&sizes);
        let pool =
            unsafe { gpu.device.create_descriptor_pool(&info, None) }.called("vkCreateDescriptorPool")?;
        let pool = Owned::new(gpu, pool, name);
        let layouts = vec![*layout.handle; count as usize];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&layouts);
        let handles =
            unsafe { gpu.device.allocate_descriptor_sets(&info) }.called("vkAllocateDescriptorSets")?;
        handles.iter().for_each(|&set| gpu.name(set, name));
        Ok(Self { handles, _pool: pool })
    }

    /// One set, filled for good.
    #[cfg(feature = "demo")]
    pub fn filled<const N: usize>(
        gpu: &Arc<Gpu>,
        name: &str,
        layout: &SetLayout<N>,
        descriptors: &[Descriptor; N],
    ) -> Result<Self> {
        let sets = Self::new(gpu, name, layout, 1)?;
        layout.write(gpu, sets.handles[0], descriptors);
        Ok(sets)
    }
}
