//! Everything that the host itself draws: ground, props, sky and glows.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, AccessFlags2 as Mask, PipelineStageFlags2 as Stage, ShaderStageFlags as Stages};
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, Quat, Vec3};
use sward::{FieldId, Renderer, ViewId};

use super::attachments::{DEPTH_FORMAT, HDR_FORMAT};
use super::balls::Ball;
use super::glows::Glow;
use super::ground::{self, Grid, Ground};
use super::play::SCYTHE_BLADE;
use super::props::Mesh;
use crate::demo::scene::Scene;
use crate::gpu::descriptors::SetLayout;
use crate::gpu::pipeline::{self, Blend, shader};
use crate::gpu::{
    Access, Binding, Buffer, Commands, Descriptor, Gpu, GraphicsDesc, Owned, Sets, Shader, Uploads, image,
};

const PUSHED: Stages = Stages::from_raw(Stages::VERTEX.as_raw() | Stages::FRAGMENT.as_raw());
const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;
/// Sward's two sets follow the host's one: as in `host.glsl`.
const FIRST_SWARD_SET: u32 = 1;
/// The pattern of `noise.glsl` repeats after this many of its units.
const NOISE_PERIOD: f64 = 256.0;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct TerrainConstants {
    clip_from_eye: [f32; 16],
    grid: Grid,
    soil_color: [u16; 4],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct MeshConstants {
    clip_from_eye: [f32; 16],
    eye_and_scale: [f32; 4],
    turn: [f32; 4],
    soil_color: [f32; 4],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct SkyConstants {
    direction_from_clip: [f32; 16],
    zenith_color: [f32; 3],
    clouds: f32,
    drift: [f32; 2],
    mountains: f32,
    stars: f32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct GlowConstants {
    clip_from_eye: [f32; 16],
    center: Vec3,
    size: f32,
    up: Vec3,
    seconds: f32,
    color: Vec3,
    is_flame: u32,
}

/// Which of the host's passes is being drawn.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Shadow,
    Depth,
    /// Lit with the sets of this view and these fields.
    Color(&'a Renderer, ViewId, &'a [FieldId]),
}

/// Where the world is seen from.
#[derive(Clone, Copy)]
pub struct Lens {
    pub clip_from_world: DMat4,
    /// The camera's, in a shadow pass too.
    pub eye: DVec3,
    pub viewpoint: DVec3,
    pub viewport: vk::Viewport,
}

/// A pipeline for each `Purpose`.
struct Pipelines([Owned<vk::Pipeline>; 3]);

impl Pipelines {
    fn new(gpu: &Arc<Gpu>, base: GraphicsDesc, fragment: Shader) -> Result<Self> {
        let shadow = GraphicsDesc { samples: vk::SampleCountFlags::TYPE_1, ..base };
        let color = GraphicsDesc {
            fragment: Some(fragment),
            color_formats: &[HDR_FORMAT],
            writes_depth: false,
            ..base
        };
        Ok(Self([shadow.build(gpu)?, base.build(gpu)?, color.build(gpu)?]))
    }

    fn bind(&self, commands: Commands, purpose: Purpose, lens: &Lens) {
        let index = match purpose {
            Purpose::Shadow => 0,
            Purpose::Depth => 1,
            Purpose::Color(..) => 2,
        };
        commands.bind_graphics(*self.0[index], lens.viewport, vk::CompareOp::GREATER_OR_EQUAL);
    }
}

/// The geometry of one scene.
#[derive(Default)]
pub struct Scenery {
    /// With the index of its field.
    pub grounds: Vec<(usize, Ground, Sets)>,
    meshes: Vec<GpuMesh>,
    /// A ball and a scythe.
    moving: [Option<GpuMesh>; 2],
}

struct GpuMesh {
    field: usize,
    is_ground: bool,
    vertices: Arc<Buffer>,
    indices: Arc<Buffer>,
    index_count: u32,
}

pub struct World {
    set_layout: SetLayout<1>,
    layout: Owned<vk::PipelineLayout>,
    nearest: Owned<vk::Sampler>,
    terrain: Pipelines,
    mesh: Pipelines,
    mesh_ground: Pipelines,
    sky: Owned<vk::Pipeline>,
    glow: Owned<vk::Pipeline>,
}

impl World {
    pub const BUFFER_READERS: [Access; 2] = [Access::INDEX_READ, Access::ATTRIBUTE_READ];
    pub const IMAGE_READERS: Access = Access::new(Stage::VERTEX_SHADER, Mask::SHADER_SAMPLED_READ);

    pub fn new(gpu: &Arc<Gpu>, grass: &Renderer, samples: vk::SampleCountFlags) -> Result<Self> {
        let heights = Binding { kind: vk::DescriptorType::COMBINED_IMAGE_SAMPLER, stages: Stages::VERTEX };
        let set_layout = SetLayout::new(gpu, "ground set", [heights])?;
        let [view_set, field_set] = grass.set_layouts();
        let constants = vk::PushConstantRange { stage_flags: PUSHED, offset: 0, size: 128 };
        let layout =
            pipeline::layout(gpu, "world", &[*set_layout.handle, view_set, field_set], &[constants])?;
        let desc = |name, vertex| GraphicsDesc {
            depth_format: DEPTH_FORMAT,
            samples,
            ..GraphicsDesc::new(name, *layout, vertex)
        };
        const VECTOR: (vk::Format, u32) = (vk::Format::R32G32B32_SFLOAT, 12);
        let attributes = &[VECTOR, VECTOR, VECTOR, (vk::Format::R32_UINT, 4)];
        let sky = GraphicsDesc {
            fragment: Some(shader!("demo/sky.frag")),
            color_formats: &[HDR_FORMAT],
            writes_depth: false,
            ..desc("sky", shader!("fullscreen.vert"))
        };
        Ok(Self {
            nearest: image::sampler(
                gpu,
                "nearest",
                vk::Filter::NEAREST,
                vk::SamplerAddressMode::CLAMP_TO_EDGE,
                None,
            )?,
            terrain: Pipelines::new(
                gpu,
                desc("terrain", shader!("demo/terrain.vert")),
                shader!("demo/terrain.frag"),
            )?,
            mesh: Pipelines::new(
                gpu,
                GraphicsDesc { attributes, ..desc("mesh", shader!("demo/mesh.vert")) },
                shader!("demo/mesh.frag"),
            )?,
            mesh_ground: Pipelines::new(
                gpu,
                GraphicsDesc { attributes, ..desc("mesh ground", shader!("demo/mesh.vert")) },
                shader!("demo/mesh_ground.frag"),
            )?,
            sky: sky.build(gpu)?,
            glow: GraphicsDesc {
                name: "glow",
                vertex: shader!("demo/glow.vert"),
                fragment: Some(shader!("demo/glow.frag")),
                blend: Blend::Add,
                ..sky
            }
            .build(gpu)?,
            set_layout,
            layout,
        })
    }

    pub fn scenery(&self, gpu: &Arc<Gpu>, uploads: &mut Uploads, scene: &Scene) -> Result<Scenery> {
        let mut scenery = Scenery::default();
        for (field, terrain, _) in scene.terrains() {
            let ground = Ground::new(gpu, uploads, terrain)?;
            let sets = Sets::filled(
                gpu,
                "ground set",
                &self.set_layout,
                &[Descriptor::sampled(&ground.heights, *self.nearest)],
            )?;
            scenery.grounds.push((field, ground, sets));
        }
        let first = scene.terrains().next().filter(|(field, ..)| *field == 0);
        // Props that would stand past the terrain's edge are left out.
        let is_on_ground = |point: &[f32; 2]| {
            first.is_none_or(|(_, terrain, _)| {
                terrain.tiles.is_some() || (0..2).all(|axis| point[axis].abs() <= 0.5 * terrain.size[axis])
            })
        };
        let mut props = scene.props.clone();
        props.iter_mut().for_each(|prop| prop.points.retain(is_on_ground));
        let mut upload = |field, is_ground, mesh: Mesh| -> Result<Option<GpuMesh>> {
            if mesh.indices.is_empty() {
                return Ok(None);
            }
            let vertices = uploads.buffer(
                gpu,
                "vertices",
                vk::BufferUsageFlags::VERTEX_BUFFER,
                bytemuck::cast_slice(&mesh.vertices),
            )?;
            let indices = uploads.buffer(
                gpu,
                "indices",
                vk::BufferUsageFlags::INDEX_BUFFER,
                bytemuck::cast_slice(&mesh.indices),
            )?;
            Ok(Some(GpuMesh { field, is_ground, vertices, indices, index_count: mesh.indices.len() as u32 }))
        };
        scenery.moving =
            [upload(0, false, Mesh::unit_ball())?, upload(0, false, Mesh::scythe(SCYTHE_BLADE))?];
        scenery.meshes.extend(upload(0, false, Mesh::of_props(&props, |at| scene.footing(at)))?);
        for (field, placed) in scene.grass.fields.iter().enumerate() {
            if let sward::Surface::Mesh(surface) = &placed.field.surface {
                scenery.meshes.extend(upload(field, true, Mesh::of_surface(surface))?);
            }
        }
        Ok(scenery)
    }

    /// Binds a field's sets if the pass lights, and gives the eye and the projection in the field's space.
    fn enter_field(
        &self,
        commands: Commands,
        scene: &Scene,
        field: usize,
        purpose: Purpose,
        lens: &Lens,
    ) -> Result<(DVec3, DMat4)> {
        if let Purpose::Color(grass, view, fields) = purpose {
            unsafe {
                grass.bind_sets(commands.buffer, GRAPHICS, *self.layout, FIRST_SWARD_SET, view, fields[field])
            }?;
        }
        let world_from_field = scene.world_from_field(field);
        Ok((world_from_field.inverse().transform_point3(lens.eye), lens.clip_from_world * world_from_field))
    }

    pub fn draw(
        &self,
        commands: Commands,
        scene: &Scene,
        scenery: &Scenery,
        moving: [&[Ball]; 2],
        purpose: Purpose,
        lens: &Lens,
    ) -> Result<()> {
        let (device, cmd) = (commands.device(), commands.buffer);
        let soil_color = Vec3::from(scene.render.soil_color).extend(0.0).to_array();
        let from_eye = |clip_from_field: DMat4, eye| {
            (clip_from_field * DMat4::from_translation(eye)).as_mat4().to_cols_array()
        };
        let unmoved = Ball { center: Vec3::ZERO, radius: 1.0, turn: Quat::IDENTITY };
        let moving = scenery
            .moving
            .iter()
            .flatten()
            .zip(moving)
            .flat_map(|(mesh, places)| places.iter().map(move |place| (mesh, place)));
        for (mesh, place) in moving.chain(scenery.meshes.iter().map(|mesh| (mesh, &unmoved))) {
            if mesh.is_ground { &self.mesh_ground } else { &self.mesh }.bind(commands, purpose, lens);
            let (eye, clip_from_field) = self.enter_field(commands, scene, mesh.field, purpose, lens)?;
            let eye_and_scale = (eye - place.center.as_dvec3()).as_vec3().extend(place.radius).into();
            let constants = MeshConstants {
                clip_from_eye: from_eye(clip_from_field, eye),
                eye_and_scale,
                turn: place.turn.into(),
                soil_color,
            };
            commands.push(*self.layout, PUSHED, &constants);
            unsafe {
                device.cmd_bind_vertex_buffers(cmd, 0, &[*mesh.vertices.handle], &[0]);
                device.cmd_bind_index_buffer(cmd, *mesh.indices.handle, 0, vk::IndexType::UINT32);
                device.cmd_draw_indexed(cmd, mesh.index_count, 1, 0, 0, 0);
            }
        }
        let soil_color = soil_color.map(|channel| half::f16::from_f32(channel).to_bits());
        for (field, ground, sets) in &scenery.grounds {
            self.terrain.bind(commands, purpose, lens);
            unsafe {
                device.cmd_bind_descriptor_sets(cmd, GRAPHICS, *self.layout, 0, &sets.handles, &[]);
                device.cmd_bind_index_buffer(cmd, *ground.indices.handle, 0, vk::IndexType::UINT16);
            }
            let (eye, clip_from_field) = self.enter_field(commands, scene, *field, purpose, lens)?;
            let clip_from_eye = from_eye(clip_from_field, eye);
            let viewpoint = scene.world_from_field(*field).inverse().transform_point3(lens.viewpoint);
            ground.visit(
                clip_from_field,
                [eye, viewpoint],
                scene.grass_range(),
                scene.render.surroundings,
                &mut |grid| {
                    commands.push(
                        *self.layout,
                        PUSHED,
                        &TerrainConstants { clip_from_eye, grid, soil_color },
                    );
                    unsafe { device.cmd_draw_indexed(cmd, ground::INDEX_COUNT, 1, 0, 0, 0) };
                },
            );
        }
        Ok(())
    }

    /// Adds to all that has been drawn.
    pub fn draw_glows(
        &self,
        commands: Commands,
        scene: &Scene,
        glows: &[Glow],
        lens: &Lens,
        time: f64,
    ) -> Result<()> {
        let (eye, clip_from_field) = self.enter_field(commands, scene, 0, Purpose::Depth, lens)?;
        let clip_from_eye = (clip_from_field * DMat4::from_translation(eye)).as_mat4().to_cols_array();
        for &Glow { center, up, size, color, is_flame } in glows {
            let (center, seconds) = ((center.as_dvec3() - eye).as_vec3(), (time % NOISE_PERIOD) as f32);
            commands.bind_graphics(*self.glow, lens.viewport, vk::CompareOp::GREATER_OR_EQUAL);
            commands.push(
                *self.layout,
                PUSHED,
                &GlowConstants { clip_from_eye, center, size, up, seconds, color, is_flame: is_flame.into() },
            );
            commands.draw_vertices(6);
        }
        Ok(())
    }

    /// Fills what nothing else has covered.
    pub fn draw_sky(
        &self,
        commands: Commands,
        scene: &Scene,
        purpose: Purpose,
        lens: &Lens,
        time: f64,
    ) -> Result<()> {
        commands.bind_graphics(*self.sky, lens.viewport, vk::CompareOp::GREATER_OR_EQUAL);
        self.enter_field(commands, scene, 0, purpose, lens)?;
        let constants = SkyConstants {
            direction_from_clip: (lens.clip_from_world * DMat4::from_translation(lens.eye))
                .inverse()
                .as_mat4()
                .to_cols_array(),
            zenith_color: scene.sky.zenith_color,
            clouds: scene.sky.clouds,
            drift: [-0.004, -0.0015].map(|speed| (speed * time % NOISE_PERIOD) as f32),
            mountains: scene.sky.mountains.to_radians(),
            stars: scene.sky.stars,
        };
        commands.push(*self.layout, PUSHED, &constants);
        commands.draw_vertices(3);
        Ok(())
    }
}
