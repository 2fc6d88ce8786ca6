//! Sward's pipelines, kept on disk from one run to the next. Losing the file costs only time.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use twox_hash::XxHash64;

use crate::demo::vulkan::Context;
use crate::gpu::{Called, Owned};

/// Every new build of the shaders adds to a cache, so one of this size starts again.
const MOST_BYTES: usize = 128 << 20;

pub struct PipelineCache {
    pub handle: Owned<vk::PipelineCache>,
    path: PathBuf,
    context: Arc<Context>,
}

/// A file starts with this, since a driver may trust what it is given.
fn checksum(data: &[u8]) -> [u8; 8] {
    XxHash64::oneshot(0, data).to_le_bytes()
}

impl PipelineCache {
    pub fn open(context: &Arc<Context>) -> Result<Self> {
        let device = unsafe { context.instance.get_physical_device_properties(context.physical_device) };
        let name = format!("sward/pipelines-{:x}-{:x}.bin", device.vendor_id, device.device_id);
        let path = dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join(name);
        let file = fs::read(&path).unwrap_or_default();
        let whole =
            file.split_first_chunk().filter(|(sum, data)| **sum == checksum(data) && data.len() < MOST_BYTES);
        let info = vk::PipelineCacheCreateInfo::default().initial_data(whole.map_or(&[], |(_, data)| data));
        let cache = unsafe { context.gpu.device.create_pipeline_cache(&info, None) }
            .called("vkCreatePipelineCache")?;
        Ok(Self { handle: Owned::new(&context.gpu, cache, "pipeline cache"), path, context: context.clone() })
    }

    pub fn save(&self) {
        if let Ok(data) = unsafe { self.context.gpu.device.get_pipeline_cache_data(*self.handle) } {
            let _ = self.path.parent().map(fs::create_dir_all);
            let _ = fs::write(&self.path, [&checksum(&data)[..], &data].concat());
        }
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        self.save();
    }
}
