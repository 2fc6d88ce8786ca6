//! Where device memory comes from.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ash::vk;
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation, vulkan};

use crate::{Error, Result};

/// What an allocation is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemoryUse {
    /// Only the GPU touches it.
    Device,
    /// The CPU writes it and the GPU reads it. It must be mapped, and need not be coherent.
    Upload,
    /// The GPU writes it and the CPU reads it. It must be mapped, and need not be coherent.
    Readback,
}

/// A request for memory.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AllocationRequest<'a> {
    /// The debug name of the buffer or image.
    pub name: &'a str,
    /// Size, alignment and memory types. For mapped memory they are whole non-coherent atoms.
    pub requirements: vk::MemoryRequirements,
    /// Who reads and writes it.
    pub usage: MemoryUse,
    /// True for a buffer and false for an optimally tiled image, for `bufferImageGranularity`.
    pub linear: bool,
}

impl<'a> AllocationRequest<'a> {
    /// A request with these values.
    pub fn new(name: &'a str, requirements: vk::MemoryRequirements, usage: MemoryUse, linear: bool) -> Self {
        Self { name, requirements, usage, linear }
    }
}

/// A range of device memory.
#[derive(Clone, Copy, Debug)]
pub struct Allocation {
    /// The memory object that holds the range.
    pub memory: vk::DeviceMemory,
    /// Where in it the range starts.
    pub offset: u64,
    /// The range's first byte, if it is mapped.
    pub mapped: Option<NonNull<u8>>,
    /// Any value by which the allocator knows the range again.
    pub token: u64,
}

// SAFETY: the pointer is to mapped device memory, which belongs to no thread.
unsafe impl Send for Allocation {}
// SAFETY: as above.
unsafe impl Sync for Allocation {}

/// A source of device memory, for a host that has its own.
///
/// # Safety
///
/// An allocation must meet its request, overlap no other, and stay valid (and mapped) until it is freed.
///
/// Safe code can call [`free`](Self::free) with any [`Allocation`] that it cares to make up. An allocator that
/// such code can reach must ignore one that it did not hand to that caller, as [`DefaultAllocator`] does.
pub unsafe trait Allocator: Send + Sync {
    /// Finds memory for `request`.
    fn allocate(&self, request: &AllocationRequest) -> std::result::Result<Allocation, vk::Result>;
    /// Takes back an allocation that the GPU has finished with.
    fn free(&self, allocation: Allocation);
}

/// The allocator that Sward uses unless the host gives one: gpu-allocator, with small blocks.
///
/// Its tokens are 64 bits of a keyed hash, so only whoever was given an allocation can free it,
/// and only once. Any other call of `free` does nothing.
pub struct DefaultAllocator(Mutex<Pool>);

struct Pool {
    blocks: vulkan::Allocator,
    live: HashMap<u64, vulkan::Allocation>,
    count: u64,
    secret: RandomState,
}

impl Pool {
    fn fresh_token(&mut self) -> u64 {
        loop {
            self.count += 1;
            let token = self.secret.hash_one(self.count);
            if !self.live.contains_key(&token) {
                return token;
            }
        }
    }
}

/// The smallest that gpu-allocator allows. Its own 256 MB would dwarf all that a guest needs.
const BLOCK_BYTES: u64 = 4 << 20;

impl DefaultAllocator {
    /// An allocator for `device`.
    ///
    /// # Safety
    ///
    /// `device` must come from `physical_device` and `instance`, and outlive the allocator.
    pub unsafe fn new(
        instance: &ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &ash::Device,
    ) -> Result<Self> {
        let blocks = vulkan::Allocator::new(&vulkan::AllocatorCreateDesc {
            instance: instance.clone(),
            device: device.clone(),
            physical_device,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(BLOCK_BYTES, BLOCK_BYTES),
        })
        .map_err(|error| Error::invalid("physical_device", error.to_string()))?;
        Ok(Self(Mutex::new(Pool { blocks, live: HashMap::new(), count: 0, secret: RandomState::new() })))
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

// SAFETY: gpu-allocator meets the requirements, and maps all host-visible memory for good.
unsafe impl Allocator for DefaultAllocator {
    fn allocate(&self, request: &AllocationRequest) -> std::result::Result<Allocation, vk::Result> {
        let mut pool = self.pool();
        let description = vulkan::AllocationCreateDesc {
            name: request.name,
            requirements: request.requirements,
            location: match request.usage {
                MemoryUse::Device => MemoryLocation::GpuOnly,
                MemoryUse::Upload => MemoryLocation::CpuToGpu,
                MemoryUse::Readback => MemoryLocation::GpuToCpu,
            },
            linear: request.linear,
            allocation_scheme: vulkan::AllocationScheme::GpuAllocatorManaged,
        };
        let found = pool.blocks.allocate(&description).map_err(|error| match error {
            AllocationError::FailedToMap(_) => vk::Result::ERROR_MEMORY_MAP_FAILED,
            _ => vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
        })?;
        let allocation = Allocation {
            // SAFETY: the handle is only bound and flushed, within the allocated range.
            memory: unsafe { found.memory() },
            offset: found.offset(),
            mapped: found.mapped_ptr().map(NonNull::cast),
            token: pool.fresh_token(),
        };
        pool.live.insert(allocation.token, found);
        Ok(allocation)
    }

    fn free(&self, allocation: Allocation) {
        let mut pool = self.pool();
        if let Some(found) = pool.live.remove(&allocation.token) {
            // This fails only for an allocation from another allocator, which `live` rules out.
            let _ = pool.blocks.free(found);
        }
    }
}
