//! Command buffers for the frames in flight.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::Context;
use crate::gpu::{Called, Commands, Owned};

struct Slot {
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    finished: Owned<vk::Fence>,
}

pub struct Frames {
    slots: Vec<Slot>,
    submitted: usize,
    context: Arc<Context>,
}

impl Frames {
    pub fn new(context: &Arc<Context>, count: usize) -> Result<Self> {
        let (gpu, device) = (&context.gpu, &context.gpu.device);
        let slot = |_| unsafe {
            let info = vk::CommandPoolCreateInfo::default()
                .flags(vk::CommandPoolCreateFlags::TRANSIENT)
                .queue_family_index(context.family);
            let pool = Owned::new(
                gpu,
                device.create_command_pool(&info, None).called("vkCreateCommandPool")?,
                "frame",
            );
            let info = vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
            let buffer = device.allocate_command_buffers(&info).called("vkAllocateCommandBuffers")?[0];
            let info = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
            let finished =
                Owned::new(gpu, device.create_fence(&info, None).called("vkCreateFence")?, "frame");
            Ok(Slot { pool, buffer, finished })
        };
        Ok(Self {
            slots: (0..count).map(slot).collect::<Result<_>>()?,
            submitted: 0,
            context: context.clone(),
        })
    }

    /// Waits until the next frame's slot is free, and returns its index.
    pub fn wait(&self) -> Result<usize> {
        let index = self.submitted % self.slots.len();
        let fence = *self.slots[index].finished;
        unsafe { self.context.gpu.device.wait_for_fences(&[fence], true, u64::MAX) }
            .called("vkWaitForFences")?;
        Ok(index)
    }

    /// Records a frame and submits it.
    pub fn submit(
        &mut self,
        waits: &[vk::SemaphoreSubmitInfo],
        signals: &[vk::SemaphoreSubmitInfo],
        record: impl FnOnce(Commands) -> Result<()>,
    ) -> Result<()> {
        let slot = &self.slots[self.wait()?];
        let device = &self.context.gpu.device;
        unsafe {
            device.reset_command_pool(*slot.pool, Default::default()).called("vkResetCommandPool")?;
            let info =
                vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
            device.begin_command_buffer(slot.buffer, &info).called("vkBeginCommandBuffer")?;
            record(Commands { gpu: &self.context.gpu, buffer: slot.buffer })?;
            device.end_command_buffer(slot.buffer).called("vkEndCommandBuffer")?;

            let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(slot.buffer)];
            let submit = vk::SubmitInfo2::default()
                .wait_semaphore_infos(waits)
                .command_buffer_infos(&buffers)
                .signal_semaphore_infos(signals);
            device.reset_fences(&[*slot.finished]).called("vkResetFences")?;
            device.queue_submit2(self.context.queue, &[submit], *slot.finished).called("vkQueueSubmit2")?;
        }
        self.submitted += 1;
        Ok(())
    }

    /// Records a frame, submits it, and waits for the GPU to be idle.
    pub fn run(&mut self, record: impl FnOnce(Commands) -> Result<()>) -> Result<()> {
        self.submit(&[], &[], record)?;
        Ok(unsafe { self.context.gpu.device.queue_wait_idle(self.context.queue) }
            .called("vkQueueWaitIdle")?)
    }
}

impl Drop for Frames {
    fn drop(&mut self) {
        self.context.wait_idle();
    }
}
