//! A camera's grass, just before its opaque pass: it is culled, cast into Bevy's shadow maps, drawn into its G-buffer, and lit.

use bevy::camera::{MainPassResolutionOverride, Viewport};
use bevy::core_pipeline::core_3d::main_opaque_pass_3d;
use bevy::core_pipeline::prepass::ViewPrepassTextures;
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::ecs::query::QueryData;
use bevy::pbr::deferred::deferred_lighting;
use bevy::pbr::{
    ExtractedPointLight, LightEntity, MeshViewBindGroup, ShadowView, ViewLightEntities, ViewShadowBindings,
    screen_space_reflections,
};
use bevy::prelude::*;
use bevy::render::camera::ExtractedCamera;
use bevy::render::render_resource::{BindGroupEntries, PipelineCache};
use bevy::render::renderer::{RenderContext, ViewQuery};
use bevy::render::view::{ExtractedView, ViewDepthTexture, ViewTarget};
use sward::ash::vk;
use sward::{Cull, DepthOrder, Occluders, Shadows, ViewDesc, ViewId};
use wgpu::StoreOp::Store;

use crate::Sward;
use crate::cameras::GBuffer;
use crate::device::Gpu;
use crate::lighting::{self, LightingPipeline};
use crate::raw::{Raw, flipped, handle};

/// Each takes a view of its own, and a point light has six.
const MOST_LAMP_MAPS: usize = 12;
const SAMPLED_DEPTH: vk::ImageLayout = vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;

#[derive(QueryData)]
struct Targets {
    camera: &'static ExtractedCamera,
    view: &'static ExtractedView,
    color: &'static ViewTarget,
    depth: &'static ViewDepthTexture,
    prepass: Option<&'static ViewPrepassTextures>,
    resolution: Option<&'static MainPassResolutionOverride>,
    lights: &'static ViewLightEntities,
    shadow_maps: &'static ViewShadowBindings,
    bindings: &'static MeshViewBindGroup,
    gbuffer: &'static GBuffer,
    lighting: &'static LightingPipeline,
}

type Maps<'w, 's> =
    Query<'w, 's, (Entity, &'static ShadowView, &'static ExtractedView, &'static LightEntity)>;

pub fn register(render: &mut SubApp) {
    let draw = draw.after(deferred_lighting).after(screen_space_reflections).before(main_opaque_pass_3d);
    render.add_systems(Core3d, draw.in_set(Core3dSystems::MainPass));
}

/// The maps to cast into: this camera's cascades of the first sun, and those of the nearest lamps that no other camera has served.
fn chosen_maps(
    gpu: &Gpu,
    targets: &TargetsItem,
    maps: &Maps,
    lamps: &Query<&ExtractedPointLight>,
) -> Vec<Entity> {
    let is_next = |&(place, &entity): &(usize, &Entity)| matches!(maps.get(entity), Ok((.., LightEntity::Directional { cascade_index, .. })) if *cascade_index == place);
    let cascades = targets.lights.lights.iter().enumerate().take_while(is_next).take(Shadows::MAX_CASCADES);
    let mut near = Vec::from_iter(maps.iter().filter_map(|(entity, _, _, light)| {
        let (LightEntity::Point { light_entity, .. } | LightEntity::Spot { light_entity }) = light else {
            return None;
        };
        let lamp = lamps.get(*light_entity).ok()?;
        let metres = lamp.transform.translation().distance(targets.view.world_from_view.translation());
        let is_served = gpu.casters.get(&entity).is_some_and(|&(_, frame)| frame == gpu.frame);
        (!is_served && metres < lamp.range + gpu.quality.shadow_range).then_some((metres.to_bits(), entity))
    }));
    near.sort_unstable();
    near.truncate(MOST_LAMP_MAPS);
    cascades.map(|(_, &entity)| entity).chain(near.into_iter().map(|(_, entity)| entity)).collect()
}

/// Sward never samples them, since Bevy lights the grass. They tell it where its own shading must not stand in for them.
fn described(targets: &TargetsItem, maps: &Maps, chosen: &[Entity]) -> Result<[Shadows; 2]> {
    let each = Vec::from_iter(maps.iter_many(chosen));
    let side = each.iter().map(|(_, _, view, _)| view.viewport.z).fold(1, u32::max);
    let image = handle(&targets.shadow_maps.directional_light_depth_texture_view)?;
    let [mut sun, mut all] = [(); 2].map(|()| Shadows::new(image, SAMPLED_DEPTH, side, DepthOrder::Reversed));
    for (_, _, view, light) in each {
        let own = || view.clip_from_view * view.world_from_view.to_matrix().inverse();
        let (matrix, viewport) = (
            view.clip_from_world.unwrap_or_else(own).to_cols_array(),
            flipped(UVec2::ZERO, view.viewport.zw()),
        );
        if let LightEntity::Directional { .. } = light {
            [sun, all] = [sun, all].map(|shadows| shadows.cascade(matrix).viewport(viewport));
        } else {
            all = all.light(0, matrix).viewport(viewport);
        }
    }
    Ok([sun, all])
}

fn caster_view(gpu: &mut Gpu, map: Entity) -> Result<ViewId> {
    let view = match gpu.casters.get(&map) {
        Some(&(view, _)) => view,
        None => gpu.renderer.add_view(&ViewDesc::default())?,
    };
    gpu.casters.insert(map, (view, gpu.frame));
    Ok(view)
}

/// An empty pass, after which wgpu has these in the layouts of attachments.
fn touch(
    context: &mut RenderContext,
    colors: &[Option<wgpu::RenderPassColorAttachment>],
    depth: wgpu::RenderPassDepthStencilAttachment,
) {
    let pass = wgpu::RenderPassDescriptor {
        label: Some("before grass"),
        color_attachments: colors,
        depth_stencil_attachment: Some(depth),
        ..default()
    };
    context.command_encoder().begin_render_pass(&pass);
}

fn grow(
    gpu: &mut Gpu,
    entity: Entity,
    targets: &TargetsItem,
    (maps, chosen): (&Maps, &[Entity]),
    context: &mut RenderContext,
) -> Result {
    let [sun, all] = described(targets, maps, chosen)?;
    let casters = chosen.iter().map(|&map| caster_view(gpu, map)).collect::<Result<Vec<_>>>()?;
    let Gpu { renderer, raw, cameras, shadow_pipeline, .. } = gpu;
    let (own, prepass_depth) =
        (&cameras[&entity], targets.prepass.and_then(|prepass| prepass.depth.as_ref()));
    let motion = targets.prepass.and_then(|prepass| prepass.motion_vectors.as_ref());

    let cleared = targets.gbuffer.0.iter().map(|view| wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: default(),
    });
    let colors = Vec::from_iter(cleared.chain(motion.map(|motion| motion.get_attachment())).map(Some));
    touch(context, &colors, targets.depth.get_attachment(Store));
    maps.iter_many(chosen)
        .for_each(|(_, map, ..)| touch(context, &[], map.depth_attachment.get_attachment(Store)));
    let mut seen = Cull::camera(own.view, &own.camera);
    if maps.iter_many(chosen).any(|(.., light)| matches!(light, LightEntity::Directional { .. })) {
        seen = seen.shadows(&sun);
    }
    if let Some(depth) = prepass_depth {
        let sampled = wgpu::TextureTransition {
            texture: &*depth.texture.texture,
            selector: None,
            state: wgpu::TextureUses::RESOURCE,
        };
        context.command_encoder().transition_resources(std::iter::empty(), [sampled].into_iter());
        let samples = vk::SampleCountFlags::from_raw(own.passes.samples);
        seen = seen.occluders(Occluders::new(handle(&depth.texture.default_view)?, SAMPLED_DEPTH, samples));
    }

    let casting =
        casters.iter().enumerate().map(|(index, &view)| Cull::shadow(view, &own.camera, &all, index));
    let culls = Vec::from_iter([seen].into_iter().chain(casting));
    // SAFETY: wgpu has just put each image in the layout that is stated, and keeps it alive for the commands before these.
    let (commands, drawn) = Raw::record(context.render_device(), |cmd| unsafe {
        renderer.cull(cmd, &culls)?;
        for ((_, map, ..), &view) in maps.iter_many(chosen).zip(&casters) {
            raw.pass(cmd, &[], &map.depth_attachment.view, || renderer.draw(cmd, view, *shadow_pipeline))?;
        }
        let colors = Vec::from_iter(colors.iter().flatten().map(|color| color.view));
        raw.pass(cmd, &colors, targets.depth.view(), || renderer.draw(cmd, own.view, own.pipeline))
    });
    context.add_command_buffer(commands);
    if let Some(copy) = prepass_depth.map(|depth| &depth.texture.texture) {
        context.command_encoder().copy_texture_to_texture(
            targets.depth.texture.as_image_copy(),
            copy.as_image_copy(),
            copy.size(),
        );
    }
    drawn
}

fn light(targets: &TargetsItem, cache: &PipelineCache, context: &mut RenderContext) -> Result {
    let layout = cache.get_bind_group_layout(&lighting::layout(targets.depth.texture.sample_count()));
    let [albedos, normals, shades, depths] = &targets.gbuffer.0;
    let layers = BindGroupEntries::sequential((albedos, normals, shades, depths));
    let layers = context.render_device().create_bind_group("grass G-buffer", &layout, &layers);
    let color_attachments = &[Some(targets.color.get_color_attachment())];
    let mut pass = context.begin_tracked_render_pass(wgpu::RenderPassDescriptor {
        label: Some("grass lighting"),
        color_attachments,
        ..default()
    });
    if let Some(viewport) =
        Viewport::from_viewport_and_override(targets.camera.viewport.as_ref(), targets.resolution)
    {
        pass.set_camera_viewport(&viewport);
    }
    pass.set_render_pipeline(
        cache.get_render_pipeline(targets.lighting.0).ok_or("its lighting is not compiled")?,
    );
    pass.set_bind_group(0, &targets.bindings.main, &targets.bindings.main_offsets);
    pass.set_bind_group(1, &targets.bindings.binding_array, &[]);
    pass.set_bind_group(2, &layers, &[]);
    pass.draw(0..3, 0..1);
    Ok(())
}

fn draw(
    sward: Res<Sward>,
    view: ViewQuery<Targets>,
    (maps, lamps): (Maps, Query<&ExtractedPointLight>),
    cache: Res<PipelineCache>,
    mut context: RenderContext,
) {
    let (entity, targets) = (view.entity(), view.into_inner());
    sward.try_with(|gpu| {
        if !gpu.cameras.get(&entity).is_some_and(|camera| camera.is_ready) {
            return Ok(());
        }
        let chosen = chosen_maps(gpu, &targets, &maps, &lamps);
        grow(gpu, entity, &targets, (&maps, &chosen), &mut context)?;
        light(&targets, &cache, &mut context)
    });
}
