//! Vulkan handles that destroy themselves, so that a constructor that fails halfway leaks nothing.

use std::ops::Deref;
use std::sync::Arc;

use ash::vk;

use super::Gpu;

pub trait Destroy: vk::Handle + Copy {
    /// # Safety
    ///
    /// The handle must be of `device`, and not in use.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroyed_by {
    ($($handle:ident: $call:ident),* $(,)?) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                unsafe { device.$call(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer: destroy_buffer,
    BufferView: destroy_buffer_view,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Fence: destroy_fence,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineCache: destroy_pipeline_cache,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    RenderPass: destroy_render_pass,
    Framebuffer: destroy_framebuffer,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
    ShaderModule: destroy_shader_module,
}

pub struct Owned<T: Destroy> {
    handle: T,
    gpu: Arc<Gpu>,
}

impl<T: Destroy> Owned<T> {
    pub fn new(gpu: &Arc<Gpu>, handle: T, name: &str) -> Self {
        gpu.name(handle, name);
        Self { handle, gpu: gpu.clone() }
    }
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        unsafe { self.handle.destroy(&self.gpu.device) }
    }
}
