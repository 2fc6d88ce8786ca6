//! An allocation that frees itself, and access to it from the CPU.

use std::sync::Arc;

use ash::vk;

use super::{Called, Gpu};
use crate::{Allocation, AllocationRequest, Error, MemoryUse, Result};

pub struct Memory {
    pub allocation: Allocation,
    pub size: u64,
    gpu: Arc<Gpu>,
}

impl Memory {
    pub fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        mut requirements: vk::MemoryRequirements,
        usage: MemoryUse,
        linear: bool,
    ) -> Result<Self> {
        if usage != MemoryUse::Device {
            // So that flushing and invalidating the whole allocation is valid, and touches no neighbour.
            let atom = gpu.limits.non_coherent_atom_size;
            requirements.alignment = requirements.alignment.max(atom);
            requirements.size = requirements.size.next_multiple_of(atom);
        }
        let name = gpu.full_name(name);
        let request = AllocationRequest::new(&name, requirements, usage, linear);
        let allocation = gpu.allocator.allocate(&request).called("allocating GPU memory")?;
        Ok(Self { allocation, size: requirements.size, gpu: gpu.clone() })
    }

    fn mapped(&self) -> Result<(*mut u8, vk::MappedMemoryRange<'static>)> {
        let Allocation { memory, offset, mapped, .. } = self.allocation;
        let unmapped = Error::Vulkan {
            call: "using the allocator's mapping",
            result: vk::Result::ERROR_MEMORY_MAP_FAILED,
        };
        let range = vk::MappedMemoryRange::default().memory(memory).offset(offset).size(self.size);
        Ok((mapped.ok_or(unmapped)?.as_ptr(), range))
    }

    /// Copies `bytes` to the start of the memory, and flushes them.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let (start, range) = self.mapped()?;
        unsafe {
            start.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len().min(self.size as usize));
            self.gpu.device.flush_mapped_memory_ranges(&[range]).called("vkFlushMappedMemoryRanges")
        }
    }

    /// What the GPU has written. It must have finished, after a barrier to the host.
    pub fn read(&self) -> Result<&[u8]> {
        let (start, range) = self.mapped()?;
        unsafe {
            self.gpu
                .device
                .invalidate_mapped_memory_ranges(&[range])
                .called("vkInvalidateMappedMemoryRanges")?;
            Ok(std::slice::from_raw_parts(start, self.size as usize))
        }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.gpu.allocator.free(self.allocation);
    }
}
