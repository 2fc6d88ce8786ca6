//! The fields that entities have, and their twins in the renderer.

use std::collections::HashMap;

use bevy::asset::RenderAssetUsages;
use bevy::math::DMat4;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy::render::Extract;
use sward::assets::SceneField;
use sward::{Clearing, Field, FieldId, MeshSurface, Needs, Sampling, Species, Surface, Terrain};

use crate::device::Gpu;
use crate::tiles::Streamed;
use crate::{GrassScene, Sward};

/// Grass that follows its entity's `Transform` and `Visibility`.
#[derive(Component, Clone)]
#[require(Transform, Visibility)]
pub struct Grass {
    /// What grows. The default is a meadow's blades.
    pub species: Vec<Species>,
    /// Where it grows, such as on a [`Terrain`] with a heightmap. With none, which is the default, it is the entity's `Mesh3d`.
    pub surface: Option<Surface>,
}

impl Default for Grass {
    fn default() -> Self {
        Self { species: vec![default()], surface: None }
    }
}

/// What a `Grass` or a `GrassScene` has come to, in its entity's space.
#[derive(Component, Default)]
#[component(immutable)]
pub struct Planted {
    pub fields: Vec<SceneField>,
    pub clearings: Vec<Clearing>,
}

/// A terrain's ground, for its entity's `Mesh3d`. It has the heightmap's samples, up to 1,025 a side.
pub fn ground_mesh(terrain: &Terrain) -> Mesh {
    let [columns, rows] =
        terrain.heightmap.as_ref().map_or([2; 2], |map| map.size().map(|side| side.clamp(2, 1025)));
    let uvs = Vec::from_iter(
        (0..columns * rows)
            .map(|at| uvec2(at % columns, at / columns).as_vec2() / (uvec2(columns, rows) - 1).as_vec2()),
    );
    let flat = uvs.iter().map(|&uv| (uv - 0.5) * Vec2::from(terrain.size));
    let positions = Vec::from_iter(flat.map(|at| vec3(at.x, terrain.height_at(at.x, at.y), at.y)));
    let cells = (0..columns * (rows - 1)).filter(|at| at % columns < columns - 1);
    let halves = match terrain.sampling {
        Sampling::AntiDiagonal => [0, columns, 1, 1, columns, columns + 1],
        _ => [0, columns, columns + 1, 0, columns + 1, 1],
    };
    let indices = cells.flat_map(|at| halves.map(|step| at + step));
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
        .with_inserted_indices(Indices::U32(indices.collect()))
        .with_computed_smooth_normals()
}

fn surface_of(mesh: &Mesh) -> Result<Surface> {
    let positions = mesh
        .try_attribute(Mesh::ATTRIBUTE_POSITION)?
        .as_float3()
        .ok_or("its positions are not three floats")?;
    let listed = match mesh.try_indices_option()? {
        Some(indices) => Vec::from_iter(indices.iter().map(|index| index as u32)),
        None => Vec::from_iter(0..positions.len() as u32),
    };
    let indices = match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => listed,
        PrimitiveTopology::TriangleStrip => listed
            .windows(3)
            .enumerate()
            .flat_map(|(place, own)| [own[place % 2], own[1 - place % 2], own[2]])
            .collect(),
        _ => return Err("it has no triangles".into()),
    };
    let mut own = sward::Mesh::new(positions, &indices)?;
    if let Some(VertexAttributeValues::Float32x3(normals)) =
        mesh.try_attribute_option(Mesh::ATTRIBUTE_NORMAL)?
    {
        own = own.with_normals(normals)?;
    }
    if let Some(VertexAttributeValues::Float32x2(uvs)) = mesh.try_attribute_option(Mesh::ATTRIBUTE_UV_0)? {
        own = own.with_uvs(uvs)?;
    }
    Ok(MeshSurface::new(own).into())
}

/// It may have been despawned.
pub fn clear(commands: &mut Commands, entity: Entity) {
    if let Ok(mut own) = commands.get_entity(entity) {
        own.try_remove::<Planted>();
    }
}

type Growing<'a> = (Entity, Ref<'a, Grass>, Option<Ref<'a, Mesh3d>>);

pub fn plant(
    mut commands: Commands,
    (meshes, mut events): (Res<Assets<Mesh>>, MessageReader<AssetEvent<Mesh>>),
    (all, mut removed): (Query<Growing>, RemovedComponents<Grass>),
) {
    removed.read().for_each(|entity| clear(&mut commands, entity));
    let events = Vec::from_iter(events.read());
    for (entity, grass, mesh) in &all {
        let is_new = |mesh: &Ref<Mesh3d>| {
            mesh.is_changed()
                || events.iter().any(|event| event.is_added(mesh.id()) || event.is_modified(mesh.id()))
        };
        let surface = match (&grass.surface, mesh) {
            (Some(surface), _) if grass.is_changed() => Ok(surface.clone()),
            (None, Some(mesh)) if grass.is_changed() || is_new(&mesh) => match meshes.get(mesh.id()) {
                Some(mesh) => surface_of(mesh),
                None => continue,
            },
            (None, None) if grass.is_changed() => Err("it needs a `surface`, or a `Mesh3d`".into()),
            _ => continue,
        };
        match surface {
            Ok(surface) => {
                let fields = vec![SceneField::new(Field::new(surface, grass.species.clone()))];
                commands.entity(entity).try_insert(Planted { fields, clearings: Vec::new() });
            }
            Err(problem) => {
                error!("no grass grows on {entity}: {problem}");
                commands.entity(entity).try_insert(Planted::default());
            }
        }
    }
}

type Unplanted<'w, 's, T, Has> = Query<'w, 's, &'static T, (With<Has>, Without<Planted>)>;

pub fn note_planted(
    (mut sward, server): (ResMut<Sward>, Res<AssetServer>),
    (meshes, scenes): (Unplanted<Mesh3d, Grass>, Unplanted<GrassScene, GrassScene>),
    new: Query<(), Changed<Planted>>,
) {
    let mut awaited = meshes
        .iter()
        .map(|mesh| mesh.id().untyped())
        .chain(scenes.iter().map(|scene| scene.0.id().untyped()));
    sward.is_planted = new.is_empty() && awaited.all(|id| server.load_state(id).is_failed());
}

#[derive(Default)]
pub struct Twin {
    pub id: Option<FieldId>,
    /// Whether it waits for its pipelines.
    is_stale: bool,
    pub tiles: Option<Streamed>,
}

/// By entity, and place in its list.
#[derive(Default, Deref, DerefMut)]
pub struct Fields(HashMap<(Entity, usize), Twin>);

impl Fields {
    pub fn are_all_in(&self) -> bool {
        self.values().all(|twin| !twin.is_stale)
    }
}

fn needs_of(field: &Field) -> Needs {
    let mut needs = Needs::default();
    needs.kinds = field.species.iter().map(|species| species.kind).collect();
    match &field.surface {
        Surface::Terrain(terrain) if terrain.tiles.is_some() => needs.streamed_terrains = true,
        Surface::Terrain(_) => needs.terrains = true,
        Surface::Mesh(_) => needs.meshes = true,
        _ => needs.points = true,
    }
    needs
}

impl Gpu {
    /// The first fields go in at once, and the cameras wait for them. A later one waits itself, so that what shows goes on showing.
    fn follow_field(
        &mut self,
        key: (Entity, usize),
        own: &SceneField,
        (is_changed, is_first): (bool, bool),
        transform: DMat4,
    ) -> sward::Result<()> {
        if is_changed || !self.fields.contains_key(&key) {
            self.fields.entry(key).or_default().is_stale = true;
            if is_first {
                self.cameras.values_mut().for_each(|camera| camera.is_ready = false);
            } else {
                self.renderer.prepare(&needs_of(&own.field))?;
            }
        }
        let may_go_in = is_first || self.is_done();
        let twin = self.fields.entry(key).or_default();
        if twin.is_stale && may_go_in {
            twin.is_stale = false;
            if twin.tiles.as_ref().map(|tiles| &tiles.source) != own.tiles.as_ref() {
                twin.id.take().map(|id| self.renderer.remove_field(id)).transpose()?;
                twin.tiles = match (&own.tiles, &own.field.surface) {
                    (Some(source), Surface::Terrain(terrain)) => Some(Streamed::new(source.clone(), terrain)),
                    _ => None,
                };
            }
            match twin.id {
                Some(id) => self.renderer.update_field(id, &own.field)?,
                None => twin.id = Some(self.renderer.add_field(&own.field)?),
            }
        }
        let world_from_field = transform * DMat4::from_cols_array(&own.world_from_field());
        twin.id.map_or(Ok(()), |id| self.renderer.move_field(id, world_from_field.to_cols_array()))
    }
}

type Placed<'a> = (Entity, Ref<'a, Planted>, &'a GlobalTransform, &'a InheritedVisibility);

pub fn extract(sward: Res<Sward>, all: Extract<Query<Placed>>) {
    sward.try_with(|gpu| {
        let is_there = |&(entity, index): &(Entity, usize)| {
            all.get(entity).is_ok_and(|(_, planted, _, shows)| shows.get() && index < planted.fields.len())
        };
        let mut gone = gpu.fields.extract_if(|key, _| !is_there(key)).filter_map(|(_, twin)| twin.id);
        gone.try_for_each(|id| gpu.renderer.remove_field(id))?;
        drop(gone);
        let is_first = gpu.fields.values().all(|twin| twin.id.is_none());
        for (entity, planted, transform, _) in all.iter().filter(|(.., shows)| shows.get()) {
            for (index, own) in planted.fields.iter().enumerate() {
                let followed = gpu.follow_field(
                    (entity, index),
                    own,
                    (planted.is_changed(), is_first),
                    transform.to_matrix().as_dmat4(),
                );
                gpu.report(followed.map_err(|error| format!("{entity}: {error}")));
            }
        }
        Ok(())
    });
}
