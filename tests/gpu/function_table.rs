//! A device's function table with some calls wrapped: to drop a barrier, to fail a creation, or to count.

use std::cell::{Cell, RefCell};

use ash::vk;

/// One barrier of a vkCmdPipelineBarrier2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seen {
    pub before: (vk::PipelineStageFlags2, vk::AccessFlags2),
    pub after: (vk::PipelineStageFlags2, vk::AccessFlags2),
    pub is_on_image: bool,
}

thread_local! {
    static REAL: RefCell<Option<ash::Device>> = const { RefCell::new(None) };
    /// How many more calls succeed before one fails.
    pub static FAIL_AFTER: Cell<Option<u32>> = const { Cell::new(None) };
    /// The name of each call that can be failed, and of each indirect-count draw.
    pub static CALLS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
    pub static BARRIERS: RefCell<Vec<Seen>> = const { RefCell::new(Vec::new()) };
    /// The place in `BARRIERS` of the one to leave out.
    pub static DROPPED: Cell<Option<usize>> = const { Cell::new(None) };
}

pub fn is_due_to_fail() -> bool {
    FAIL_AFTER.replace(FAIL_AFTER.get().and_then(|left| left.checked_sub(1))) == Some(0)
}

unsafe extern "system" fn barrier(cmd: vk::CommandBuffer, info: *const vk::DependencyInfo) {
    unsafe fn kept<T: Copy>(first: *const T, count: u32, describe: impl Fn(&T) -> Seen) -> Vec<T> {
        let all = (0..count as usize).map(|index| unsafe { *first.add(index) });
        let keeps = |barrier: &T| {
            BARRIERS.with_borrow_mut(|seen| {
                seen.push(describe(barrier));
                DROPPED.get() != Some(seen.len() - 1)
            })
        };
        all.filter(keeps).collect()
    }
    macro_rules! described {
        ($is_on_image:expr) => {
            |b| Seen {
                before: (b.src_stage_mask, b.src_access_mask),
                after: (b.dst_stage_mask, b.dst_access_mask),
                is_on_image: $is_on_image,
            }
        };
    }
    unsafe {
        let info = *info;
        let memory = kept(info.p_memory_barriers, info.memory_barrier_count, described!(false));
        let images = kept(info.p_image_memory_barriers, info.image_memory_barrier_count, described!(true));
        REAL.with_borrow(|real| {
            real.as_ref()
                .unwrap()
                .cmd_pipeline_barrier2(cmd, &info.memory_barriers(&memory).image_memory_barriers(&images))
        });
    }
}

unsafe extern "system" fn draw_count(
    cmd: vk::CommandBuffer,
    draws: vk::Buffer,
    first: u64,
    counts: vk::Buffer,
    count: u64,
    most: u32,
    stride: u32,
) {
    CALLS.with_borrow_mut(|calls| calls.push("draw_count"));
    REAL.with_borrow(|real| unsafe {
        real.as_ref().unwrap().cmd_draw_indexed_indirect_count(cmd, draws, first, counts, count, most, stride)
    });
}

/// How many of the calls since the last look have `word` in their name.
pub fn calls(word: &str) -> usize {
    CALLS.take().iter().filter(|call| call.contains(word)).count()
}

/// The same device through a table that obeys this thread's `FAIL_AFTER` and `DROPPED`.
pub fn wrapped(device: &ash::Device) -> ash::Device {
    REAL.set(Some(device.clone()));
    let (mut of_1_0, mut of_1_3) = (device.fp_v1_0().clone(), device.fp_v1_3().clone());
    of_1_3.cmd_pipeline_barrier2 = barrier;
    macro_rules! failing {
        ($($call:ident($($argument:ident: $kind:ty),*);)*) => {$({
            unsafe extern "system" fn call(device: vk::Device, $($argument: $kind),*) -> vk::Result {
                CALLS.with_borrow_mut(|calls| calls.push(stringify!($call)));
                if is_due_to_fail() {
                    return vk::Result::ERROR_OUT_OF_HOST_MEMORY;
                }
                REAL.with_borrow(|real| unsafe { (real.as_ref().unwrap().fp_v1_0().$call)(device, $($argument),*) })
            }
            of_1_0.$call = call;
        })*};
    }
    type Callbacks<'a> = *const vk::AllocationCallbacks<'a>;
    failing! {
        create_buffer(info: *const vk::BufferCreateInfo, callbacks: Callbacks, out: *mut vk::Buffer);
        create_buffer_view(info: *const vk::BufferViewCreateInfo, callbacks: Callbacks, out: *mut vk::BufferView);
        create_image(info: *const vk::ImageCreateInfo, callbacks: Callbacks, out: *mut vk::Image);
        create_image_view(info: *const vk::ImageViewCreateInfo, callbacks: Callbacks, out: *mut vk::ImageView);
        create_sampler(info: *const vk::SamplerCreateInfo, callbacks: Callbacks, out: *mut vk::Sampler);
        create_query_pool(info: *const vk::QueryPoolCreateInfo, callbacks: Callbacks, out: *mut vk::QueryPool);
        create_shader_module(info: *const vk::ShaderModuleCreateInfo, callbacks: Callbacks, out: *mut vk::ShaderModule);
        create_descriptor_pool(info: *const vk::DescriptorPoolCreateInfo, callbacks: Callbacks, out: *mut vk::DescriptorPool);
        create_descriptor_set_layout(info: *const vk::DescriptorSetLayoutCreateInfo, callbacks: Callbacks, out: *mut vk::DescriptorSetLayout);
        create_pipeline_layout(info: *const vk::PipelineLayoutCreateInfo, callbacks: Callbacks, out: *mut vk::PipelineLayout);
        create_compute_pipelines(cache: vk::PipelineCache, count: u32, info: *const vk::ComputePipelineCreateInfo, callbacks: Callbacks, out: *mut vk::Pipeline);
        create_graphics_pipelines(cache: vk::PipelineCache, count: u32, info: *const vk::GraphicsPipelineCreateInfo, callbacks: Callbacks, out: *mut vk::Pipeline);
        allocate_descriptor_sets(info: *const vk::DescriptorSetAllocateInfo, out: *mut vk::DescriptorSet);
        bind_buffer_memory(buffer: vk::Buffer, memory: vk::DeviceMemory, offset: u64);
        bind_image_memory(image: vk::Image, memory: vk::DeviceMemory, offset: u64);
        flush_mapped_memory_ranges(count: u32, ranges: *const vk::MappedMemoryRange);
    }
    ash::Device::from_parts_1_3(
        device.handle(),
        of_1_0,
        device.fp_v1_1().clone(),
        ash::DeviceFnV1_2 { cmd_draw_indexed_indirect_count: draw_count, ..device.fp_v1_2().clone() },
        of_1_3,
    )
}
