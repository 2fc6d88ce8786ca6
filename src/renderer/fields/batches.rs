//! What each of a field's pipelines draws.

use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, Format};
use glam::UVec2;

use super::GpuField;
use super::maps::upload_array;
use crate::field::kinds::{impostors, picture_size};
use crate::field::weights::SpeciesSet;
use crate::gpu::{Buffer, Gpu, Image, Uploads};
use crate::passes::plants::{Part, plant_geometry};
use crate::passes::shapes::shared_shapes;
use crate::passes::structs::Shapes;
use crate::passes::variants::Variant;
use crate::{Field, Kind, Result, Species};

/// A field's blades, or one of its species of another kind.
pub struct Batch {
    pub variant: Variant,
    pub species: SpeciesSet,
    pub shapes: Shapes,
    pub plant: Option<Plant>,
    /// Which of the field's descriptor sets has its impostors, if it has any.
    pub set: usize,
}

impl Batch {
    pub fn impostors(&self) -> Option<&Arc<Image>> {
        self.plant.as_ref()?.impostors.as_ref()
    }
}

/// A species of meshes.
#[derive(Clone)]
pub struct Plant {
    pub vertices: Arc<Buffer>,
    pub indices: Arc<Buffer>,
    pub parts: Arc<[Part]>,
    impostors: Option<Arc<Image>>,
    picture_size: Option<UVec2>,
}

fn look_alike(first: &Species, second: &Species) -> bool {
    (&first.meshes, &first.texture, first.atlas, first.tint) == (&second.meshes, &second.texture, second.atlas, second.tint)
}

impl Plant {
    /// Makes what `before` does not have already.
    fn new(gpu: &Arc<Gpu>, uploads: &mut Uploads, field: &Field, index: usize, before: Option<&GpuField>) -> Result<Self> {
        let species = &field.species[index];
        let picture_size = picture_size(&field.surface, species);
        let same = before.iter().flat_map(|old| {
            let plants = old.batches.iter().filter_map(|batch| Some((batch.species.trailing_zeros() as usize, batch.plant.as_ref()?)));
            plants.filter(|(at, plant)| plant.picture_size == picture_size && look_alike(&old.field.species[*at], species))
        });
        let impostors = match (same.clone().find(|(at, _)| *at == index), same.clone().next()) {
            (Some((_, old)), _) => return Ok(old.clone()),
            // Its vertices name its place in the list.
            (_, Some((_, moved))) => moved.impostors.clone(),
            _ => picture_size
                .map(|size| upload_array(gpu, uploads, "impostors", Format::R8G8B8A8_UNORM, &impostors(species, size)))
                .transpose()?,
        };
        let (vertices, indices, parts) = plant_geometry(species, index as u32);
        Ok(Self {
            vertices: uploads.buffer(gpu, "plant vertices", Usage::VERTEX_BUFFER, bytemuck::cast_slice(&vertices))?,
            indices: uploads.buffer(gpu, "plant indices", Usage::INDEX_BUFFER, bytemuck::cast_slice(&indices))?,
            parts: parts.into(),
            impostors,
            picture_size,
        })
    }

    pub fn bytes(&self) -> u64 {
        self.vertices.memory.size + self.indices.memory.size + self.impostors.as_ref().map_or(0, |image| image.memory.size)
    }
}

pub fn batches(
    gpu: &Arc<Gpu>,
    uploads: &mut Uploads,
    field: &Field,
    common: Variant,
    before: Option<&GpuField>,
) -> Result<Vec<Batch>> {
    let mut batches: Vec<Batch> = Vec::new();
    for (index, species) in field.species.iter().enumerate() {
        let is_textured = species.drawn_texture().is_some();
        if let Some(blades) = batches.get_mut(field.batch_of(index) as usize) {
            blades.variant.is_textured |= is_textured;
            blades.variant.has_one_species = false;
            blades.species |= 1 << index;
            continue;
        }
        let variant = Variant { kind: species.kind, has_one_species: true, is_textured, ..common };
        let mut batch = Batch { variant, species: 1 << index, shapes: shared_shapes(species.kind), plant: None, set: 0 };
        if species.kind == Kind::Mesh {
            let plant = Plant::new(gpu, uploads, field, index, before)?;
            (batch.shapes.parts, batch.shapes.variants) = (plant.parts.len() as u32, species.plant().variants());
            match plant.impostors {
                Some(_) => batch.set = 1 + batches.iter().filter_map(Batch::impostors).count(),
                None => batch.shapes = batch.shapes.without_impostors(),
            }
            batch.plant = Some(plant);
        }
        batches.push(batch);
    }
    Ok(batches)
}
