//! Safe code cannot free memory that is not its own.

use ash::vk;
use sward::{Allocation, AllocationRequest, MemoryUse};

use crate::rig::validated_context;

#[test]
fn the_default_allocator_ignores_forged_and_repeated_frees() {
    let (_verdict, context) = validated_context();
    let allocator = &context.gpu.allocator;
    let requirements = vk::MemoryRequirements { size: 4096, alignment: 256, memory_type_bits: !0 };
    let allocate = || allocator.allocate(&AllocationRequest::new("", requirements, MemoryUse::Upload, true));
    let freed = allocate().unwrap();
    allocator.free(freed);
    let (victim, own) = (allocate().unwrap(), allocate().unwrap());

    allocator.free(freed);
    let near =
        |token: u64| (1..1000).flat_map(move |step| [token.wrapping_sub(step), token.wrapping_add(step)]);
    for token in near(0).chain(near(own.token)).filter(|&token| token != own.token) {
        allocator.free(Allocation { token, ..victim });
    }
    let next = allocate().unwrap();
    assert_ne!((next.memory, next.offset), (victim.memory, victim.offset), "its range was handed out again");
    [victim, own, next].into_iter().for_each(|allocation| allocator.free(allocation));
}
