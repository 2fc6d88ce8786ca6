//! What all of a renderer's fields and views share.

use std::sync::Arc;

use ash::vk::{self, CompareOp, Filter, SamplerAddressMode as Edges};

use super::fields::impostors::Impostors;
use crate::field::noise;
use crate::gpu::image::sampler;
use crate::gpu::{Buffer, Gpu, Image, ImageDesc, Owned, Uploads};
use crate::passes::layouts::Layouts;
use crate::passes::shapes::shared_indices;
use crate::{DepthOrder, Result, Texture};

pub struct Shared {
    pub gpu: Arc<Gpu>,
    /// In the host's axes.
    pub up: glam::Vec3,
    pub layouts: Layouts,
    pub nearest: Owned<vk::Sampler>,
    pub clamping: Owned<vk::Sampler>,
    pub tiling: Owned<vk::Sampler>,
    comparing: [Owned<vk::Sampler>; 2],
    pub shared_indices: Arc<Buffer>,
    pub noise: Arc<Image>,
    /// The same on the CPU.
    pub noise_texels: noise::Texels,
    pub patterns: Arc<Image>,
    pub impostors: Impostors,
    /// Stand-ins, so that every descriptor is valid.
    pub no_shadows: Arc<Image>,
    pub no_atlas: Arc<Image>,
    pub no_wind_map: Arc<Image>,
    pub no_trails: Arc<Image>,
}

impl Shared {
    pub fn new(gpu: Arc<Gpu>, axes: crate::Axes, uploads: &mut Uploads) -> Result<Self> {
        let comparing = |order: DepthOrder| -> Option<CompareOp> { Some(order.test()) };
        let shadow_sampler =
            |order| sampler(&gpu, "shadow sampler", Filter::LINEAR, Edges::CLAMP_TO_EDGE, comparing(order));
        let noise = ImageDesc::sampled(vk::Format::R16G16B16A16_SFLOAT, [noise::SIDE as u32; 2]).array(2);
        let patterns = ImageDesc { format: vk::Format::R8G8B8A8_UNORM, ..noise }.array(3);
        let (noise_texels, pattern_texels) = noise::layers();
        let no_shadows = ImageDesc::sampled(vk::Format::D16_UNORM, [1, 1]);
        let indices = shared_indices();
        Ok(Self {
            up: axes.matrix().y_axis.as_vec3(),
            layouts: Layouts::new(&gpu)?,
            impostors: Impostors::default(),
            nearest: sampler(&gpu, "nearest sampler", Filter::NEAREST, Edges::CLAMP_TO_EDGE, None)?,
            clamping: sampler(&gpu, "clamping sampler", Filter::LINEAR, Edges::CLAMP_TO_EDGE, None)?,
            tiling: sampler(&gpu, "tiling sampler", Filter::LINEAR, Edges::REPEAT, None)?,
            comparing: [shadow_sampler(DepthOrder::Standard)?, shadow_sampler(DepthOrder::Reversed)?],
            shared_indices: uploads.buffer(
                &gpu,
                "blade indices",
                vk::BufferUsageFlags::INDEX_BUFFER,
                bytemuck::cast_slice(&indices),
            )?,
            noise: uploads.image(&gpu, "noise", noise, bytemuck::cast_slice(&noise_texels.0))?,
            noise_texels,
            patterns: uploads.image(&gpu, "patterns", patterns, pattern_texels.as_flattened())?,
            no_shadows: uploads.image(&gpu, "empty shadow map", no_shadows.array(1), &[])?,
            no_atlas: uploads.image(&gpu, "empty shadow atlas", no_shadows, &[])?,
            no_wind_map: upload_wind_map(&gpu, uploads, &Texture::constant([1, 1], [128; 4]))?,
            no_trails: trail_image(&gpu, uploads, [1, 1])?,
            gpu,
        })
    }

    pub fn shadow_sampler(&self, order: DepthOrder) -> vk::Sampler {
        *self.comparing[usize::from(order == DepthOrder::Reversed)]
    }

    pub fn bytes(&self) -> u64 {
        let images = [
            &self.noise,
            &self.patterns,
            &self.no_shadows,
            &self.no_atlas,
            &self.no_wind_map,
            &self.no_trails,
        ]
        .map(|image| image.memory.size);
        self.shared_indices.memory.size + images.iter().sum::<u64>()
    }
}

pub fn upload_wind_map(gpu: &Arc<Gpu>, uploads: &mut Uploads, map: &Texture) -> Result<Arc<Image>> {
    uploads.image(
        gpu,
        "wind map",
        ImageDesc::sampled(vk::Format::R8G8B8A8_UNORM, map.size()),
        map.to_vec().as_flattened(),
    )
}

/// A page of it is cleared when it is first pressed.
pub fn trail_image(gpu: &Arc<Gpu>, uploads: &mut Uploads, size: [u32; 2]) -> Result<Arc<Image>> {
    let mut desc = ImageDesc::sampled(vk::Format::R32G32B32A32_UINT, size);
    desc.usage |= vk::ImageUsageFlags::STORAGE;
    uploads.image(gpu, "trails", desc, &[])
}
