//! A field's maps on the GPU.

use std::sync::Arc;

use ash::vk::Format;

use crate::field::bounds::Bounds;
use crate::field::texture::TextureArray;
use crate::gpu::{Gpu, Image, ImageDesc, Uploads};
use crate::{Field, Map, Result, Species, Surface, Texture};

pub struct FieldMaps {
    pub heights: Arc<Image>,
    pub bounds: Arc<Image>,
    pub bounds_shift: u32,
    pub density: Arc<Image>,
    pub weights: Arc<Image>,
    pub color: Arc<Image>,
    pub textures: Arc<Image>,
}

fn per_species<T: Clone>(field: &Field, get: impl Fn(&Species) -> &Option<T>) -> Vec<Option<T>> {
    field.species.iter().map(|species| get(species).clone()).collect()
}

/// The array layer of each entry that is present, and -1 for the rest.
pub fn layers(present: impl Iterator<Item = bool>) -> impl Iterator<Item = i32> {
    present.scan(0, |next, is_present| {
        *next += i32::from(is_present);
        Some(if is_present { *next - 1 } else { -1 })
    })
}

impl FieldMaps {
    /// Uploads the maps of `field` that `before` does not have already.
    pub fn new(
        gpu: &Arc<Gpu>,
        uploads: &mut Uploads,
        field: &Field,
        before: Option<(&Field, &Self)>,
    ) -> Result<Self> {
        let terrain_of = |field: &Field| {
            let Surface::Terrain(terrain) = &field.surface;
            terrain.clone()
        };
        let terrain = terrain_of(field);
        let unchanged =
            |same: &dyn Fn(&Field) -> bool| before.filter(|(old, _)| same(old)).map(|(_, maps)| maps);
        let weight_maps = per_species(field, |species| &species.weight_map);
        let textures = per_species(field, |species| &species.texture);
        let same_heights = unchanged(&|old| terrain_of(old).heightmap == terrain.heightmap);
        let same_color = unchanged(&|old| terrain_of(old).color_map == terrain.color_map);
        let same_textures = unchanged(&|old| per_species(old, |species| &species.texture) == textures);
        let same_masks = unchanged(&|old| {
            let was = terrain_of(old);
            (was.size, was.patch_size, &was.density_map)
                == (terrain.size, terrain.patch_size, &terrain.density_map)
                && per_species(old, |species| &species.weight_map) == weight_maps
        });

        let heightmap = terrain.heightmap.clone().unwrap_or(Map::constant(0.0));
        let heights = match same_heights {
            Some(old) => old.heights.clone(),
            None => {
                let desc = ImageDesc::sampled(Format::R32_SFLOAT, heightmap.size());
                uploads.image(gpu, "heightmap", desc, bytemuck::cast_slice(heightmap.values()))?
            }
        };
        let color = match same_color {
            Some(old) => old.color.clone(),
            None => {
                let map = terrain.color_map.clone().unwrap_or(Texture::constant([0; 4]));
                uploads.image(
                    gpu,
                    "colour map",
                    ImageDesc::sampled(Format::R8G8B8A8_SRGB, map.size()),
                    map.bytes(),
                )?
            }
        };
        let textures = match same_textures {
            Some(old) => old.textures.clone(),
            None => upload_textures(gpu, uploads, textures.into_iter().flatten().collect())?,
        };
        if let Some(old) = same_heights.and(same_masks) {
            let (bounds, density, weights) = (old.bounds.clone(), old.density.clone(), old.weights.clone());
            return Ok(Self {
                heights,
                bounds,
                bounds_shift: old.bounds_shift,
                density,
                weights,
                color,
                textures,
            });
        }

        let density = terrain.density_map.clone().unwrap_or(Map::constant(1.0));
        let density = density.mask(density.size());
        // The layers of an array have one size.
        let size =
            [0, 1].map(|axis| weight_maps.iter().flatten().map(|map| map.size()[axis]).max().unwrap_or(1));
        let weights: Vec<_> = weight_maps.iter().map(|map| map.as_ref().map(|map| map.mask(size))).collect();
        let bounds = Bounds::new(
            &terrain,
            &heightmap,
            &density,
            &weights.iter().map(Option::as_ref).collect::<Vec<_>>(),
        );
        let mut layers: Vec<&[u8]> = weights.iter().flatten().map(|mask| &mask.bytes[..]).collect();
        if layers.is_empty() {
            layers.push(&[255]);
        }
        let weights_desc = ImageDesc::sampled(Format::R8_UNORM, size).array(layers.len() as u32);
        let bounds_desc = ImageDesc::sampled(Format::R32G32B32A32_UINT, bounds.size);
        Ok(Self {
            heights,
            bounds: uploads.image(gpu, "patch bounds", bounds_desc, bytemuck::cast_slice(&bounds.cells))?,
            bounds_shift: bounds.shift,
            density: uploads.image(
                gpu,
                "density map",
                ImageDesc::sampled(Format::R8_UNORM, density.size),
                &density.bytes,
            )?,
            weights: uploads.image(gpu, "weight maps", weights_desc, &layers.concat())?,
            color,
            textures,
        })
    }

    pub fn bytes(&self) -> u64 {
        let images = [&self.heights, &self.bounds, &self.density, &self.weights, &self.color, &self.textures];
        images.iter().map(|image| image.memory.size).sum()
    }
}

fn upload_textures(gpu: &Arc<Gpu>, uploads: &mut Uploads, mut layers: Vec<Texture>) -> Result<Arc<Image>> {
    if layers.is_empty() {
        layers.push(Texture::constant([255; 4]));
    }
    let array = TextureArray::new(&layers);
    let desc = ImageDesc { levels: array.levels, ..ImageDesc::sampled(Format::R8G8B8A8_SRGB, array.size) };
    uploads.image(gpu, "blade textures", desc.array(layers.len() as u32), &array.bytes)
}
