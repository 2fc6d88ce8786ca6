//! The host's allocator.

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;

use ash::vk;

use super::boundary::*;
use super::sized::{SizedStruct, sized};
use crate::{Allocation, AllocationRequest, Allocator, MemoryUse};

pub const SWARD_MEMORY_DEVICE: u32 = 0;
pub const SWARD_MEMORY_UPLOAD: u32 = 1;
pub const SWARD_MEMORY_READBACK: u32 = 2;

const USES: [(u32, MemoryUse); 3] = [
    (SWARD_MEMORY_DEVICE, MemoryUse::Device),
    (SWARD_MEMORY_UPLOAD, MemoryUse::Upload),
    (SWARD_MEMORY_READBACK, MemoryUse::Readback),
];

/// A range of device memory. It must be mapped unless it is for SWARD_MEMORY_DEVICE, and need not be coherent.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardAllocation {
    pub memory: VkDeviceMemory,
    pub offset: u64,
    /// The range's first byte, or NULL.
    pub mapped: *mut c_void,
    /// Any value by which the allocator knows the range again.
    pub token: u64,
}

/// The host's allocator. `is_linear` is 1 for a buffer and 0 for an optimally tiled image.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardAllocator {
    pub struct_size: u32,
    pub user: *mut c_void,
    pub allocate: Option<
        unsafe extern "C" fn(
            user: *mut c_void,
            name: *const c_char,
            requirements: *const VkMemoryRequirements,
            memory_use: u32,
            is_linear: u32,
            out: *mut SwardAllocation,
        ) -> VkResult,
    >,
    pub release: Option<unsafe extern "C" fn(user: *mut c_void, allocation: *const SwardAllocation)>,
}

// SAFETY: the callbacks run only inside the host's own calls, on its own threads.
unsafe impl Send for SwardAllocator {}
// SAFETY: as above.
unsafe impl Sync for SwardAllocator {}

// SAFETY: the header passes the trait's terms on to the host.
unsafe impl Allocator for SwardAllocator {
    fn allocate(&self, request: &AllocationRequest) -> Result<Allocation, vk::Result> {
        let (allocate, name) =
            (self.allocate.ok_or(vk::Result::ERROR_INITIALIZATION_FAILED)?, c_string(request.name));
        let mut out =
            SwardAllocation { memory: Default::default(), offset: 0, mapped: std::ptr::null_mut(), token: 0 };
        unsafe {
            allocate(
                self.user,
                name.as_ptr(),
                &request.requirements,
                constant(&USES, request.usage),
                request.linear.into(),
                &mut out,
            )
        }
        .result()?;
        Ok(Allocation {
            memory: out.memory,
            offset: out.offset,
            mapped: NonNull::new(out.mapped.cast()),
            token: out.token,
        })
    }

    fn free(&self, Allocation { memory, offset, mapped, token }: Allocation) {
        let allocation = SwardAllocation {
            memory,
            offset,
            mapped: mapped.map_or(std::ptr::null_mut(), |start| start.as_ptr().cast()),
            token,
        };
        self.release.into_iter().for_each(|release| unsafe { release(self.user, &allocation) });
    }
}

sized! { SwardAllocator[release]; }
