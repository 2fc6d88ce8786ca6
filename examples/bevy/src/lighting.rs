//! The pipeline that lights the grass's G-buffer. It is Bevy's own for a mesh in that view, with other shaders.

use bevy::asset::RenderAssetUsages;
use bevy::core_pipeline::FullscreenShader;
use bevy::mesh::{MeshVertexBufferLayouts, PrimitiveTopology};
use bevy::pbr::{MATERIAL_BIND_GROUP_INDEX, MeshPipeline, MeshPipelineKey, ViewKeyCache};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::binding_types::{texture_2d, texture_2d_multisampled};
use bevy::render::render_resource::{
    BindGroupLayoutDescriptor, BindGroupLayoutEntries, CachedRenderPipelineId, PipelineCache,
    SpecializedMeshPipeline,
};
use bevy::render::view::ExtractedView;
use bevy::shader::ShaderDefVal;

use crate::Sward;

#[derive(Resource)]
pub struct LightingShader(Handle<Shader>);

#[derive(Resource, Default)]
pub struct Known(HashMap<MeshPipelineKey, CachedRenderPipelineId>);

#[derive(Component)]
pub struct LightingPipeline(pub CachedRenderPipelineId);

pub fn shader(app: &mut App) -> LightingShader {
    let shader = Shader::from_wgsl(include_str!("lighting.wgsl"), "bevy_sward/lighting.wgsl");
    LightingShader(
        app.world_mut()
            .get_resource_mut::<Assets<Shader>>()
            .map(|mut all| all.add(shader))
            .unwrap_or_default(),
    )
}

pub fn start(mut commands: Commands) {
    commands.insert_resource(Known::default());
}

pub fn layout(samples: u32) -> BindGroupLayoutDescriptor {
    let values = wgpu::TextureSampleType::Float { filterable: false };
    let layer = if samples > 1 { texture_2d_multisampled(values) } else { texture_2d(values) };
    BindGroupLayoutDescriptor::new(
        "grass G-buffer",
        &BindGroupLayoutEntries::sequential(wgpu::ShaderStages::FRAGMENT, (layer, layer, layer, layer)),
    )
}

pub fn prepare(
    mut commands: Commands,
    (sward, mut known, shader, fullscreen): (
        Res<Sward>,
        ResMut<Known>,
        Res<LightingShader>,
        Res<FullscreenShader>,
    ),
    (cache, meshes, keys): (Res<PipelineCache>, Res<MeshPipeline>, Res<ViewKeyCache>),
    views: Query<&ExtractedView>,
) {
    let describe = |key: MeshPipelineKey| -> Result<_> {
        let none = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
        let mut desc = meshes
            .specialize(key, &none.get_mesh_vertex_buffer_layout(&mut MeshVertexBufferLayouts::default()))?;
        (desc.label, desc.vertex, desc.primitive, desc.depth_stencil) =
            (Some("grass lighting".into()), fullscreen.to_vertex_state(), default(), None);
        desc.layout[2] = layout(key.msaa_samples());
        let fragment = desc.fragment.as_mut().ok_or("a mesh has no fragment shader")?;
        fragment.shader = shader.0.clone();
        let numbers =
            [("SAMPLES", key.msaa_samples()), ("MATERIAL_BIND_GROUP", MATERIAL_BIND_GROUP_INDEX as u32)];
        fragment.shader_defs.extend(numbers.map(|(name, value)| ShaderDefVal::UInt(name.into(), value)));
        Ok(desc)
    };
    sward.try_with(|gpu| {
        let is_done = gpu.is_done();
        for (&entity, camera) in &mut gpu.cameras {
            let Some(&key) = keys.get(&views.get(entity)?.retained_view_entity) else { continue };
            if !known.0.contains_key(&key) {
                known.0.insert(key, cache.queue_render_pipeline(describe(key)?));
            }
            commands.entity(entity).insert(LightingPipeline(known.0[&key]));
            camera.is_ready =
                (camera.is_ready || is_done) && cache.get_render_pipeline(known.0[&key]).is_some();
        }
        Ok(())
    });
}
