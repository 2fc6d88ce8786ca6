//! Named accesses, and the barriers between them.

use ash::vk::{self, AccessFlags2 as Mask, PipelineStageFlags2 as Stage};

/// Some accesses in some stages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Access {
    pub stages: Stage,
    pub mask: Mask,
}

impl Access {
    pub const NONE: Self = Self::new(Stage::NONE, Mask::NONE);
    /// Fills, updates and copies. Layers disagree on which transfer stage the first two are in.
    pub const TRANSFER_WRITE: Self = Self::new(Stage::ALL_TRANSFER, Mask::TRANSFER_WRITE);
    pub const COPY_READ: Self = Self::new(Stage::COPY, Mask::TRANSFER_READ);
    pub const COPY_WRITE: Self = Self::new(Stage::COPY, Mask::TRANSFER_WRITE);
    pub const HOST_READ: Self = Self::new(Stage::HOST, Mask::HOST_READ);
    pub const INDIRECT_READ: Self = Self::new(Stage::DRAW_INDIRECT, Mask::INDIRECT_COMMAND_READ);
    pub const INDEX_READ: Self = Self::new(Stage::INDEX_INPUT, Mask::INDEX_READ);
    pub const ATTRIBUTE_READ: Self = Self::new(Stage::VERTEX_ATTRIBUTE_INPUT, Mask::VERTEX_ATTRIBUTE_READ);
    pub const COMPUTE_READ: Self = Self::new(Stage::COMPUTE_SHADER, Mask::SHADER_STORAGE_READ);
    pub const COMPUTE_WRITE: Self = Self::new(Stage::COMPUTE_SHADER, Mask::SHADER_STORAGE_WRITE);
    pub const COMPUTE_READ_WRITE: Self = Self::COMPUTE_READ.and(Self::COMPUTE_WRITE);
    pub const VERTEX_READ: Self = Self::new(Stage::VERTEX_SHADER, Mask::SHADER_STORAGE_READ);

    pub const fn new(stages: Stage, mask: Mask) -> Self {
        Self { stages, mask }
    }

    pub const fn and(self, other: Self) -> Self {
        Self {
            stages: Stage::from_raw(self.stages.as_raw() | other.stages.as_raw()),
            mask: Mask::from_raw(self.mask.as_raw() | other.mask.as_raw()),
        }
    }

    /// What is left of this on a queue without graphics.
    fn without_graphics(self) -> Self {
        let stages = self.stages
            & !(Stage::INDEX_INPUT
                | Stage::VERTEX_ATTRIBUTE_INPUT
                | Stage::VERTEX_SHADER
                | Stage::FRAGMENT_SHADER);
        let mut mask = self.mask & !(Mask::INDEX_READ | Mask::VERTEX_ATTRIBUTE_READ);
        if !stages.contains(Stage::COMPUTE_SHADER) {
            mask &= !(Mask::SHADER_STORAGE_READ | Mask::SHADER_SAMPLED_READ | Mask::UNIFORM_READ);
        }
        if stages.is_empty() { Self::NONE } else { Self::new(stages, mask) }
    }

    /// The stages alone: enough before a write that must wait for reads.
    pub const fn finished(self) -> Self {
        Self::new(self.stages, Mask::NONE)
    }
}

/// A dependency of `.1` on `.0`.
#[derive(Clone, Copy, Debug)]
pub struct Barrier(pub Access, pub Access);

impl Barrier {
    /// The part of this that the queue that records it can express. Semaphores order the rest.
    pub fn for_queue(self, gpu: &super::Gpu) -> Self {
        if gpu.split_queues.is_some() {
            Self(self.0.without_graphics(), self.1.without_graphics())
        } else {
            self
        }
    }

    pub fn on_memory(self) -> vk::MemoryBarrier2<'static> {
        let Self(before, after) = self;
        vk::MemoryBarrier2::default()
            .src_stage_mask(before.stages)
            .src_access_mask(before.mask)
            .dst_stage_mask(after.stages)
            .dst_access_mask(after.mask)
    }

    pub fn on_image(
        self,
        image: vk::Image,
        range: vk::ImageSubresourceRange,
        [old, new]: [vk::ImageLayout; 2],
    ) -> vk::ImageMemoryBarrier2<'static> {
        let Self(before, after) = self;
        vk::ImageMemoryBarrier2::default()
            .src_stage_mask(before.stages)
            .src_access_mask(before.mask)
            .dst_stage_mask(after.stages)
            .dst_access_mask(after.mask)
            .old_layout(old)
            .new_layout(new)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(image)
            .subresource_range(range)
    }
}
