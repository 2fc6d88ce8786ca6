//! What each of a field's pipelines draws.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;

use super::GpuField;
use crate::field::kinds::picture_size;
use crate::field::weights::SpeciesSet;
use crate::gpu::{Buffer, Gpu, Image, Uploads};
use crate::passes::plants::{Part, plant_geometry};
use crate::passes::shapes::shared_shapes;
use crate::passes::structs::Shapes;
use crate::passes::variants::Variant;
use crate::renderer::shared::Shared;
use crate::{Field, Kind, Result, Species};

/// A field's blades, or one of its species of another kind.
pub struct Batch {
    pub variant: Variant,
    pub species: SpeciesSet,
    pub shapes: Shapes,
    pub plant: Option<Plant>,
    pub impostors: Option<Arc<Image>>,
    /// Which of the field's descriptor sets has those.
    pub set: usize,
}

/// The geometry of a species of meshes.
#[derive(Clone)]
pub struct Plant {
    pub vertices: Arc<Buffer>,
    pub indices: Arc<Buffer>,
    pub parts: Arc<[Part]>,
}

impl Plant {
    fn new(gpu: &Arc<Gpu>, uploads: &mut Uploads, species: &Species, index: usize) -> Result<Self> {
        let (vertices, indices, parts) = plant_geometry(species, index as u32);
        Ok(Self {
            vertices: uploads.buffer(
                gpu,
                "plant vertices",
                Usage::VERTEX_BUFFER,
                bytemuck::cast_slice(&vertices),
            )?,
            indices: uploads.buffer(
                gpu,
                "plant indices",
                Usage::INDEX_BUFFER,
                bytemuck::cast_slice(&indices),
            )?,
            parts: parts.into(),
        })
    }

    pub fn bytes(&self) -> u64 {
        self.vertices.memory.size + self.indices.memory.size
    }
}

/// Makes what `before` does not have already.
pub fn batches(
    shared: &Shared,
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
        let (mut shapes, mut plant, mut impostors) = (shared_shapes(species.kind), None, None);
        if species.kind == Kind::Mesh {
            let same = before
                .filter(|old| old.field.species.get(index).is_some_and(|old| old.meshes == species.meshes));
            let kept = same.and_then(|old| old.batches[old.field.batch_of(index) as usize].plant.clone());
            let parts = &plant
                .insert(kept.map_or_else(|| Plant::new(&shared.gpu, uploads, species, index), Ok)?)
                .parts;
            (shapes.parts, shapes.variants) = (parts.len() as u32, species.plant().variants());
            match picture_size(&field.surface, species) {
                Some(size) => impostors = Some(shared.impostors.of(&shared.gpu, uploads, species, size)?),
                None => shapes = shapes.without_impostors(),
            }
        }
        let set = impostors
            .as_ref()
            .map_or(0, |_| 1 + batches.iter().filter(|batch| batch.impostors.is_some()).count());
        batches.push(Batch { variant, species: 1 << index, shapes, plant, impostors, set });
    }
    Ok(batches)
}
