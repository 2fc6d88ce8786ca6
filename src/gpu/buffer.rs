//! A buffer with its memory.

use std::sync::Arc;

use ash::vk;

use super::memory::Memory;
use super::{Called, Gpu, Owned};
use crate::{MemoryUse, Result};

pub struct Buffer {
    pub handle: Owned<vk::Buffer>,
    pub memory: Memory,
    pub size: u64,
}

impl Buffer {
    pub fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        size: u64,
        usage: vk::BufferUsageFlags,
        memory_use: MemoryUse,
    ) -> Result<Self> {
        // Vulkan has no empty buffers.
        let size = size.max(16);
        let (mode, families) = gpu.sharing();
        let info = vk::BufferCreateInfo::default()
            .size(size)
            .usage(usage)
            .sharing_mode(mode)
            .queue_family_indices(families);
        let handle = unsafe { gpu.device.create_buffer(&info, None) }.called("vkCreateBuffer")?;
        let handle = Owned::new(gpu, handle, name);
        let requirements = unsafe { gpu.device.get_buffer_memory_requirements(*handle) };
        let memory = Memory::new(gpu, name, requirements, memory_use, true)?;
        unsafe { gpu.device.bind_buffer_memory(*handle, memory.allocation.memory, memory.allocation.offset) }
            .called("vkBindBufferMemory")?;
        Ok(Self { handle, memory, size })
    }

    pub fn on_device(gpu: &Arc<Gpu>, name: &str, size: u64, usage: vk::BufferUsageFlags) -> Result<Self> {
        Self::new(gpu, name, size, usage, MemoryUse::Device)
    }

    pub fn for_upload(gpu: &Arc<Gpu>, name: &str, size: u64) -> Result<Self> {
        Self::new(gpu, name, size, vk::BufferUsageFlags::TRANSFER_SRC, MemoryUse::Upload)
    }

    pub fn for_readback(gpu: &Arc<Gpu>, name: &str, size: u64) -> Result<Self> {
        Self::new(gpu, name, size, vk::BufferUsageFlags::TRANSFER_DST, MemoryUse::Readback)
    }
}
