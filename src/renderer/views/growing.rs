//! A buffer that is replaced when a frame needs another size.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;

use crate::gpu::retired::Retired;
use crate::gpu::{Buffer, Gpu};
use crate::{Error, Result};

pub struct Growing {
    name: String,
    usage: Usage,
    pub buffer: Buffer,
}

impl Growing {
    pub fn new(gpu: &Arc<Gpu>, name: String, usage: Usage, size: u64) -> Result<Self> {
        let buffer = Buffer::on_device(gpu, &name, size, usage)?;
        Ok(Self { name, usage, buffer })
    }

    pub fn reserve(&mut self, gpu: &Arc<Gpu>, size: u64, retired: &mut Retired, frame: u64) -> Result<()> {
        /// It is not made anew to save less than this.
        const SMALL_BYTES: u64 = 1 << 19;
        let limit = u64::from(gpu.limits.max_storage_buffer_range);
        if size > limit {
            return Err(Error::Unsupported(format!(
                "{} needs {size} bytes, and this device's buffers end at {limit}: lower quality.range",
                self.name
            )));
        }
        if size > self.buffer.size || 3 * size + SMALL_BYTES < self.buffer.size {
            // With room to spare, because the patches in range vary as the eye moves.
            self.resize(gpu, (size + size / 8).min(limit) & !3, retired, frame)?;
        }
        Ok(())
    }

    pub fn resize(&mut self, gpu: &Arc<Gpu>, size: u64, retired: &mut Retired, frame: u64) -> Result<()> {
        if size != self.buffer.size {
            let other = Buffer::on_device(gpu, &self.name, size, self.usage)?;
            retired.keep(frame, std::mem::replace(&mut self.buffer, other));
        }
        Ok(())
    }
}
