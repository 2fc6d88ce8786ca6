//! What the passes are told about a view that is being culled or drawn.

use ash::vk;

use super::depth_pyramid::PyramidWork;
use super::structs::Batch;
use crate::constants::GROUP_SIZE;
use crate::gpu::Commands;

/// Uniform buffer offsets that are multiples of this suit every device.
pub const UNIFORM_ALIGNMENT: u64 = 256;

/// One field in one view.
#[derive(Clone, Copy)]
pub struct BatchWork {
    pub index: u32,
    pub field_set: vk::DescriptorSet,
    pub patch_count: u32,
    pub is_textured: bool,
}

impl BatchWork {
    /// Where this batch's commands start in the view's buffer of them.
    pub fn commands_offset(&self) -> u64 {
        u64::from(self.index) * size_of::<Batch>() as u64
    }

    pub fn patch_groups(&self) -> u32 {
        self.patch_count.div_ceil(GROUP_SIZE)
    }
}

#[derive(Default)]
pub struct ViewWork {
    pub layout: vk::PipelineLayout,
    pub set: vk::DescriptorSet,
    pub commands: vk::Buffer,
    pub batches: Vec<BatchWork>,
    pub pyramid: Option<PyramidWork>,
}

impl ViewWork {
    /// The batches that have a patch in range.
    pub fn active_batches(&self) -> impl Iterator<Item = &BatchWork> {
        self.batches.iter().filter(|batch| batch.patch_count > 0)
    }

    /// Binds the view set alone.
    pub fn bind(&self, commands: Commands, point: vk::PipelineBindPoint) {
        unsafe {
            commands.device().cmd_bind_descriptor_sets(
                commands.buffer,
                point,
                self.layout,
                0,
                &[self.set],
                &[0],
            )
        }
    }

    /// Binds the view set with a batch's placement, and its field set.
    pub fn bind_batch(&self, commands: Commands, point: vk::PipelineBindPoint, batch: &BatchWork) {
        self.bind_batch_to(commands, point, self.layout, 0, batch);
    }

    pub fn bind_batch_to(
        &self,
        commands: Commands,
        point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        first_set: u32,
        batch: &BatchWork,
    ) {
        let (sets, placement) = ([self.set, batch.field_set], [batch.index * UNIFORM_ALIGNMENT as u32]);
        unsafe {
            commands.device().cmd_bind_descriptor_sets(
                commands.buffer,
                point,
                layout,
                first_set,
                &sets,
                &placement,
            )
        }
    }
}
