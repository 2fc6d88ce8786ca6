//! An allocator that maps everything, so that tests can read the library's buffers and spoil fresh memory.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use ash::vk;
use sward::{Allocation, AllocationRequest, Allocator, MemoryUse};

pub struct Spy {
    inner: Arc<dyn Allocator>,
    garbage: u8,
    uploaded: AtomicUsize,
    /// Oldest first.
    live: Mutex<Vec<(String, Allocation, usize)>>,
}

impl Spy {
    pub fn new(inner: Arc<dyn Allocator>, garbage: u8) -> Arc<Self> {
        Arc::new(Self { inner, garbage, uploaded: AtomicUsize::new(0), live: Mutex::default() })
    }

    /// The contents of the newest buffer whose name ends so. The GPU must be idle.
    pub fn read<T: bytemuck::Pod>(&self, name: &str) -> Vec<T> {
        let live = self.live.lock().unwrap();
        let (_, allocation, size) = live.iter().rfind(|(found, ..)| found.ends_with(name)).unwrap();
        let bytes = unsafe { std::slice::from_raw_parts(allocation.mapped.unwrap().as_ptr(), *size) };
        bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
    }

    /// The bytes of staging that have been allocated since this was last asked.
    pub fn take_uploaded(&self) -> usize {
        self.uploaded.swap(0, Ordering::Relaxed)
    }

    pub fn live_bytes(&self) -> usize {
        self.live.lock().unwrap().iter().map(|(.., size)| size).sum()
    }
}

unsafe impl Allocator for Spy {
    fn allocate(&self, request: &AllocationRequest) -> Result<Allocation, vk::Result> {
        if crate::function_table::is_due_to_fail() {
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
        }
        let mut mapped = *request;
        mapped.usage = MemoryUse::Readback;
        // A GPU may not let an image be mapped.
        let allocation = self.inner.allocate(&mapped).or_else(|_| self.inner.allocate(request))?;
        let size = request.requirements.size as usize;
        self.uploaded.fetch_add(if request.usage == MemoryUse::Upload { size } else { 0 }, Ordering::Relaxed);
        if let Some(start) = allocation.mapped {
            unsafe { start.write_bytes(self.garbage, size) };
        }
        self.live.lock().unwrap().push((request.name.into(), allocation, size));
        Ok(allocation)
    }

    fn free(&self, allocation: Allocation) {
        self.live.lock().unwrap().retain(|(_, live, _)| live.token != allocation.token);
        self.inner.free(allocation);
    }
}
