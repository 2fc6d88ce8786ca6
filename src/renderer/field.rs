//! A field on the GPU.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::field_maps::FieldMaps;
use super::field_uniform::{Parts, field_uniform, surface_code};
use super::reach::Reach;
use super::shared::{Shared, trail_map};
use crate::constants::TRAIL_SIDE;
use crate::gpu::{Buffer, Descriptor, Image, Sets, Uploads};
use crate::passes::shapes::{plant_geometry, shared_shapes};
use crate::passes::structs::Shapes;
use crate::passes::variants::Variant;
use crate::{Field, Result};

/// A heightmap that the host keeps on the GPU.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HostHeights {
    pub(crate) view: vk::ImageView,
    pub(crate) layout: vk::ImageLayout,
    pub(crate) size: [u32; 2],
}

impl HostHeights {
    /// `view` is a 2D view of a sampled image of `size` texels, with values in its first channel as floats
    /// or normalized integers. It is in `layout` whenever Sward's commands run.
    pub fn new(view: vk::ImageView, layout: vk::ImageLayout, size: [u32; 2]) -> Self {
        Self { view, layout, size }
    }
}

/// A field's blades, or one of its species of another kind.
#[derive(Clone)]
pub struct Batch {
    pub variant: Variant,
    pub first_species: u32,
    pub shapes: Shapes,
    /// The vertices and indices of a species of meshes.
    pub plant: Option<[Arc<Buffer>; 2]>,
}

/// What a field is given besides its description.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Extras {
    pub host_heights: Option<HostHeights>,
    /// Whether there has been an interactor. Until then, none of their cost is paid.
    pub interacts: bool,
}

/// An update makes another of these, so frames in flight keep the set and the uniform that they began with.
pub struct GpuField {
    pub field: Field,
    pub extras: Extras,
    pub maps: FieldMaps,
    pub trails: Option<Arc<Image>>,
    pub batches: Vec<Batch>,
    pub reach: Reach,
    pub sets: Sets,
    pub uniform: Arc<Buffer>,
}

impl GpuField {
    pub fn new(
        shared: &Shared,
        uploads: &mut Uploads,
        field: &Field,
        extras: Extras,
        before: Option<&Self>,
    ) -> Result<Self> {
        field.check()?;
        let gpu = &shared.gpu;
        let terrain = field.surface.terrain();
        let extras = Extras { host_heights: extras.host_heights.filter(|_| terrain.is_some()), ..extras };
        let maps = FieldMaps::new(gpu, uploads, field, before.map(|old| (&old.field, &old.maps)))?;
        let trails = match before.and_then(|old| old.trails.clone()) {
            _ if !extras.interacts || terrain.is_none() => None,
            Some(trails) => Some(trails),
            None => Some(trail_map(gpu, uploads, TRAIL_SIDE)?),
        };

        let mut batches: Vec<Batch> = Vec::new();
        for (index, species) in field.species.iter().enumerate() {
            let is_textured = species.drawn_texture().is_some();
            if let Some(blades) = batches.get_mut(field.batch_of(index) as usize) {
                blades.variant.is_textured |= is_textured;
                blades.variant.has_one_species = false;
                continue;
            }
            let variant = Variant {
                surface: surface_code(&field.surface),
                kind: species.kind,
                has_one_species: true,
                has_maps: field.has_maps() || extras.host_heights.is_some(),
                is_textured,
                interacts: extras.interacts,
                ..Variant::default()
            };
            let same_meshes = |old: &&Self| {
                old.field
                    .species
                    .get(index)
                    .is_some_and(|old| (old.kind, &old.meshes) == (species.kind, &species.meshes))
            };
            batches.push(match (shared_shapes(species.kind), before.filter(same_meshes)) {
                (None, Some(old)) => {
                    Batch { variant, ..old.batches[old.field.batch_of(index) as usize].clone() }
                }
                (None, None) => {
                    let (vertices, indices, shapes) = plant_geometry(species, index as u32);
                    let vertices = uploads.buffer(
                        gpu,
                        "plant vertices",
                        Usage::VERTEX_BUFFER,
                        bytemuck::cast_slice(&vertices),
                    )?;
                    let indices = uploads.buffer(
                        gpu,
                        "plant indices",
                        Usage::INDEX_BUFFER,
                        bytemuck::cast_slice(&indices),
                    )?;
                    Batch { variant, first_species: index as u32, shapes, plant: Some([vertices, indices]) }
                }
                (Some(shapes), _) => Batch { variant, first_species: index as u32, shapes, plant: None },
            });
        }

        let parts = Parts {
            height_samples: extras.host_heights.map_or(maps.heights.image.desc.size, |heights| heights.size),
            bounds_shift: maps.bounds.as_ref().map_or(0, |bounds| bounds.shift),
            has_host_heights: extras.host_heights.is_some(),
            has_trails: trails.is_some(),
        };
        let uniform = uploads.buffer(
            gpu,
            "field",
            Usage::UNIFORM_BUFFER,
            bytemuck::bytes_of(&field_uniform(field, &parts)),
        )?;
        let filtered = |image| {
            Descriptor::sampled(image, if terrain.is_some() { *shared.clamping } else { *shared.tiling })
        };
        let trail_map = Descriptor::sampled(trails.as_ref().unwrap_or(&shared.no_trails), *shared.nearest);
        let descriptors = [
            Descriptor::buffer(&uniform),
            match extras.host_heights {
                Some(heights) => Descriptor::view(heights.view, heights.layout, *shared.nearest),
                None => Descriptor::sampled(&maps.heights.image, *shared.nearest),
            },
            Descriptor::sampled(&maps.table.image, *shared.nearest),
            filtered(&maps.density.image),
            filtered(&maps.weights.image),
            filtered(&maps.color.image),
            Descriptor::sampled(&maps.textures, *shared.clamping),
            filtered(&maps.stature.image),
            trail_map,
            trail_map,
        ];
        let sets = Sets::filled(gpu, "field set", &shared.layouts.field, &descriptors)?;
        let reach = Reach::new(field, &maps, extras.host_heights.is_some());
        Ok(Self { field: field.clone(), reach, extras, maps, trails, batches, sets, uniform })
    }

    pub fn height_samples(&self) -> [u32; 2] {
        self.extras.host_heights.map_or(self.maps.heights.image.desc.size, |heights| heights.size)
    }

    /// Bytes of grass memory, and of maps.
    pub fn bytes(&self) -> [u64; 2] {
        let plants: u64 = self
            .batches
            .iter()
            .filter_map(|batch| batch.plant.as_ref())
            .flatten()
            .map(|buffer| buffer.memory.size)
            .sum();
        [
            self.uniform.memory.size + self.trails.as_ref().map_or(0, |trails| trails.memory.size),
            self.maps.bytes() + plants,
        ]
    }
}
