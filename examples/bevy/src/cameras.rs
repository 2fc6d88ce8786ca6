//! What each 3D camera has for its grass: a view, a pipeline and a G-buffer.

use std::collections::hash_map::Entry;

use bevy::camera::MainPassResolutionOverride;
use bevy::core_pipeline::prepass::MotionVectorPrepass;
use bevy::prelude::*;
use bevy::render::camera::{ExtractedCamera, TemporalJitter};
use bevy::render::render_resource::TextureView;
use bevy::render::renderer::RenderDevice;
use bevy::render::texture::TextureCache;
use bevy::render::view::ExtractedView;
use sward::ash::{self, vk};
use sward::{DepthOrder, HostShader, Output, PipelineDesc, PipelineId, ViewDesc, ViewId};
use wgpu::TextureFormat;

use crate::Sward;
use crate::device::Gpu;
use crate::raw::flipped;

/// Those of `gbuffer.frag`, but for motion.
const LAYERS: [(TextureFormat, vk::Format); 4] = [
    (TextureFormat::Rgba8UnormSrgb, vk::Format::R8G8B8A8_SRGB),
    (TextureFormat::Rgba8Unorm, vk::Format::R8G8B8A8_UNORM),
    (TextureFormat::Rgba8Unorm, vk::Format::R8G8B8A8_UNORM),
    (TextureFormat::R32Float, vk::Format::R32_SFLOAT),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Passes {
    pub samples: u32,
    pub has_motion: bool,
}

pub struct CameraState {
    pub passes: Passes,
    pub view: ViewId,
    pub pipeline: PipelineId,
    pub camera: sward::Camera,
    /// Whether its pipelines are made.
    pub is_ready: bool,
}

#[derive(Component)]
pub struct GBuffer(pub [TextureView; 4]);

impl Gpu {
    fn pipeline_for(&mut self, passes: Passes) -> Result<PipelineId> {
        let vacant = match self.pipelines.entry(passes) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(vacant) => vacant,
        };
        let spirv: &[u8] = match passes.has_motion {
            true => include_bytes!(concat!(env!("OUT_DIR"), "/MOVING.spv")),
            false => include_bytes!(concat!(env!("OUT_DIR"), "/STILL.spv")),
        };
        let mut shader = HostShader::new(&ash::util::read_spv(&mut std::io::Cursor::new(spirv))?);
        shader.reads_motion = passes.has_motion;
        let motion = passes.has_motion.then_some(vk::Format::R16G16_SFLOAT);
        let formats = Vec::from_iter(LAYERS.map(|(_, format)| format).into_iter().chain(motion));
        let desc = PipelineDesc::new(Output::Host, &formats, vk::Format::D32_SFLOAT);
        let desc = desc.samples(vk::SampleCountFlags::from_raw(passes.samples)).shader(shader);
        // SAFETY: wgpu needs the same formats as attachments, and the shader has no sets of its own.
        Ok(*vacant.insert(unsafe { self.renderer.add_pipeline(&desc) }?))
    }

    fn follow(&mut self, entity: Entity, passes: Passes, camera: sward::Camera) -> Result {
        let state = match self.cameras.remove(&entity) {
            Some(known) if known.passes == passes => CameraState { camera, ..known },
            old => {
                old.map(|old| self.renderer.remove_view(old.view)).transpose()?;
                let mut desc = ViewDesc::default();
                desc.motion = passes.has_motion;
                let pipeline = self.pipeline_for(passes)?;
                CameraState {
                    passes,
                    view: self.renderer.add_view(&desc)?,
                    pipeline,
                    camera,
                    is_ready: false,
                }
            }
        };
        self.cameras.insert(entity, state);
        Ok(())
    }
}

type Seen<'a> = (
    Entity,
    &'a ExtractedCamera,
    &'a ExtractedView,
    &'a Msaa,
    Has<MotionVectorPrepass>,
    Option<&'a TemporalJitter>,
    Option<&'a MainPassResolutionOverride>,
);

pub fn prepare(
    mut commands: Commands,
    sward: Res<Sward>,
    (device, mut textures): (Res<RenderDevice>, ResMut<TextureCache>),
    cameras: Query<Seen, With<Camera3d>>,
) {
    sward.try_with(|gpu| {
        let mut gone = gpu.cameras.extract_if(|&entity, _| !cameras.contains(entity));
        gone.try_for_each(|(_, camera)| gpu.renderer.remove_view(camera.view))?;
        for (entity, extracted, view, msaa, has_motion, jitter, resolution) in &cameras {
            let Some(target) = extracted.physical_target_size else { continue };
            let (size, mut jittered) =
                (resolution.map_or(view.viewport.zw(), |own| own.0), view.clip_from_view);
            jitter.inspect(|jitter| jitter.jitter_projection(&mut jittered, size.as_vec2()));
            let (_, turn, eye) = view.world_from_view.to_scale_rotation_translation();
            let view_from_world =
                bevy::math::DMat4::from_rotation_translation(turn.as_dquat().normalize(), eye.as_dvec3())
                    .inverse();
            let camera = sward::Camera::new(
                view_from_world.to_cols_array(),
                jittered.to_cols_array(),
                size.into(),
                DepthOrder::Reversed,
            )
            .unjittered(view.clip_from_view.to_cols_array())
            .viewport(flipped(view.viewport.xy(), size))
            .quality(&gpu.quality);
            gpu.follow(entity, Passes { samples: msaa.samples(), has_motion }, camera)?;
            if gpu.fields.is_empty() {
                commands.entity(entity).remove::<GBuffer>();
                continue;
            }
            let layer = |(format, _)| {
                let desc = wgpu::TextureDescriptor {
                    label: Some("grass G-buffer"),
                    size: wgpu::Extent3d { width: target.x, height: target.y, depth_or_array_layers: 1 },
                    mip_level_count: 1,
                    sample_count: msaa.samples(),
                    dimension: wgpu::TextureDimension::D2,
                    format,
                    usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
                    view_formats: &[],
                };
                textures.get(&device, desc).default_view
            };
            commands.entity(entity).insert(GBuffer(LAYERS.map(layer)));
        }
        Ok(())
    });
}
