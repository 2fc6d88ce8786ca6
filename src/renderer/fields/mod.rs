//! A field on the GPU.

mod batches;
pub mod bounds;
mod grid_image;
pub mod host_maps;
pub mod impostors;
pub mod maps;
mod pages;
pub mod placement;
pub mod uniform;

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;

use super::shared::Shared;
use super::streaming::atlas::TileAtlas;
use crate::constants::{MAPPING_SPLAT, MAPPING_STATURE, MAPPINGS};
use crate::field::map::MAX_STATURE;
use crate::field::tile_paint::TilePaint;
use crate::gpu::{Buffer, Descriptor, Image, Sets, Uploads};
use crate::passes::layouts::TEXTURES_BINDING;
use crate::passes::variants::Variant;
use crate::{FarGround, Field, Result, Surface};
use batches::{Batch, batches};
use bounds::FieldBounds;
use host_maps::{HostMap, HostMaps, Mapping};
use maps::FieldMaps;
use pages::{Lifted, Pages};
use uniform::{Parts, field_uniforms, surface_code};

/// In a field's uniform buffer, after the largest range that every device allows.
const HABITS_OFFSET: u64 = 16_384;

/// An update makes another of these, so frames in flight keep the set and the uniform that they began with.
pub struct GpuField {
    pub field: Field,
    pub host: HostMaps,
    /// The field less the maps that the host's stand in for, and less its pages of paint.
    uploaded: Field,
    pub maps: FieldMaps,
    pub atlas: Option<Arc<TileAtlas>>,
    pub tile_paint: TilePaint,
    pub pages: Option<Pages>,
    pub mappings: [Mapping; MAPPINGS as usize],
    pub height_samples: [u32; 2],
    pub batches: Vec<Batch>,
    pub bounds: FieldBounds,
    /// Its own, and then one for each batch that has impostors.
    pub sets: Sets,
    pub uniform: Arc<Buffer>,
}

fn without_replaced(mut field: Field, host: &HostMaps) -> Field {
    if let Surface::Terrain(terrain) = &mut field.surface {
        terrain.density_map.take_if(|_| host.density.is_some());
        terrain.stature_map.take_if(|_| host.stature.is_some());
        terrain.color_map.take_if(|_| host.color.is_some());
    }
    for (species, weights) in field.species.iter_mut().zip(host.weights) {
        species.weight_map.take_if(|_| weights.is_some());
    }
    field
}

impl GpuField {
    pub fn new(
        shared: &Shared,
        uploads: &mut Uploads,
        field: &Field,
        host: HostMaps,
        before: Option<&Self>,
    ) -> Result<Self> {
        field.check()?;
        let (gpu, terrain, mut bare) = (&shared.gpu, field.surface.terrain(), field.clone());
        let tile_paint = TilePaint::lift(&mut bare);
        let tiling = field.surface.tiling().map(|tiling| tile_paint.widened(tiling));
        let tiling = tiling.as_ref();
        let host_heights = host.heights.filter(|_| terrain.is_some() && tiling.is_none());
        let host =
            if terrain.is_some() { HostMaps { heights: host_heights, ..host } } else { HostMaps::default() };
        let painted = without_replaced(bare, &host);
        let mut uploaded = painted.clone();
        let lifted = Lifted::from(&mut uploaded);
        let maps = FieldMaps::new(
            shared,
            uploads,
            &uploaded,
            &lifted,
            before.map(|old| (&old.uploaded, &old.maps)),
        )?;
        let pages = Pages::new(gpu, uploads, lifted, before.and_then(|old| old.pages.as_ref()))?;
        let atlas = tiling.map(|tiling| {
            let kept = before
                .and_then(|old| old.atlas.clone())
                .filter(|old| old.fits(tiling, field.surface.patch_size()));
            kept.map_or_else(
                || TileAtlas::new(gpu, uploads, tiling, field.surface.patch_size()).map(Arc::new),
                Ok,
            )
        });
        let (atlas, splats) = (atlas.transpose()?, host.splats());

        // In the order of `MAPPINGS`.
        let images: [(Option<HostMap>, &Image); MAPPINGS as usize] = [
            (host.density, &maps.density.image),
            (host.stature, &maps.stature.image),
            (host.color, &maps.color.image),
            (None, &maps.weights.image),
            (splats.first().copied(), &maps.density.image),
            (splats.get(1).copied(), &maps.density.image),
        ];
        const { assert!(MAPPING_SPLAT + 2 == MAPPINGS) };
        let mut mappings = images.map(|(host, own)| {
            let whole = Mapping::whole(field, own.desc.size);
            host.map_or(whole, |map| map.mapping(whole))
        });
        let has_own_stature = uploaded.surface.terrain().is_some_and(|terrain| terrain.stature_map.is_some());
        let has_bytes = has_own_stature || tiling.is_some_and(|tiling| tiling.has_stature);
        mappings[MAPPING_STATURE as usize].channels *= if has_bytes { MAX_STATURE } else { 1.0 };
        let parts = Parts {
            height_samples: match (host_heights, tiling) {
                (Some(heights), _) => heights.size,
                (_, Some(tiling)) => [tiling.height_samples; 2],
                _ => maps.heights.image.desc.size,
            },
            bounds_shift: maps.bounds.as_ref().map_or(0, |bounds| bounds.shift),
            has_host_heights: host_heights.is_some(),
            max_stature: if has_bytes || host.stature.is_some() || maps.mesh_paint.is_some() {
                MAX_STATURE
            } else {
                1.0
            },
            mappings,
            weights: &maps.packed,
            host: &host,
            atlas: atlas.as_deref(),
            pages: pages.as_ref(),
        };
        let (uniform, habits) = field_uniforms(&painted, &parts);
        // Both begin with room for every species, of which shaders read only those that are listed.
        let (listed, past_species) = (painted.species.len(), size_of_val(&uniform.species));
        let used: [(u64, &[u8]); 4] = [
            (0, bytemuck::cast_slice(&uniform.species[..listed])),
            (past_species as u64, &bytemuck::bytes_of(&*uniform)[past_species..]),
            (HABITS_OFFSET, bytemuck::cast_slice(&habits.sward_habits[..listed])),
            (
                HABITS_OFFSET + size_of_val(&habits.sward_habits) as u64,
                bytemuck::bytes_of(&habits.sward_numbered),
            ),
        ];
        let uniform = uploads.buffer_in_parts(gpu, "field", Usage::UNIFORM_BUFFER, &used)?;

        let [density, stature, color, weights, first_splat, second_splat] =
            images.map(|(host, own)| host.map_or(Descriptor::image(own), HostMap::descriptor));
        let tiled = |pick: fn(&TileAtlas) -> Option<&Arc<Image>>, otherwise| {
            atlas.as_deref().and_then(pick).map_or(otherwise, |image| Descriptor::image(image))
        };
        let painted = |pick: fn(&Pages) -> &Image, otherwise| {
            pages.as_ref().map_or(otherwise, |pages| Descriptor::image(pick(pages)))
        };
        let table = Descriptor::image(&maps.table.image);
        let mesh_paint = maps.mesh_paint.as_deref().map_or(table, Descriptor::image);
        let mut descriptors = [
            Descriptor::range(&uniform, 0, HABITS_OFFSET),
            host_heights.map_or(Descriptor::image(&maps.heights.image), HostMap::descriptor),
            tiled(|atlas| Some(&atlas.bounds), table),
            density,
            tiled(|atlas| Some(&atlas.heights), weights),
            color,
            Descriptor::image(&maps.textures),
            stature,
            first_splat,
            second_splat,
            tiled(|atlas| Some(&atlas.directory), painted(|pages| &pages.directory.image, mesh_paint)),
            tiled(|atlas| atlas.masks.as_ref(), painted(|pages| &pages.masks.atlas.image, weights)),
            tiled(|atlas| atlas.colors.as_ref(), painted(|pages| &pages.colors.atlas.image, weights)),
            tiled(|atlas| atlas.presence.as_ref(), Descriptor::image(&maps.presence.image)),
            Descriptor::range(&uniform, HABITS_OFFSET, size_of_val(&*habits) as u64),
        ];
        let common = Variant {
            surface: surface_code(&field.surface),
            has_maps: field.has_maps()
                || field.has_limits()
                || tiling.is_some()
                || host != HostMaps::default(),
            streams: tiling.is_some() || pages.is_some() || !splats.is_empty() || maps.mesh_paint.is_some(),
            ..Variant::default()
        };
        let batches = batches(shared, uploads, field, common, before)?;
        let textures = Vec::from_iter(
            [&maps.textures].into_iter().chain(batches.iter().filter_map(|batch| batch.impostors.as_ref())),
        );
        let sets = Sets::new(gpu, "field set", &shared.layouts.field, textures.len() as u32)?;
        for (&set, image) in sets.handles.iter().zip(textures) {
            descriptors[TEXTURES_BINDING] = Descriptor::image(image);
            shared.layouts.field.write(gpu, set, &descriptors);
        }
        Ok(Self {
            sets,
            batches,
            bounds: FieldBounds::new(field, &maps, &parts),
            height_samples: parts.height_samples,
            field: field.clone(),
            host,
            uploaded,
            maps,
            atlas,
            tile_paint,
            pages,
            mappings,
            uniform,
        })
    }

    /// The variant of its far ground, if Sward may have to draw that.
    pub fn ground(&self) -> Option<Variant> {
        self.batches[0].variant.ground().filter(|_| self.field.far_ground != FarGround::Host)
    }

    pub fn variants(&self) -> impl Iterator<Item = Variant> {
        self.batches.iter().map(|batch| batch.variant).chain(self.ground())
    }

    /// Bytes of grass memory, and of maps.
    pub fn bytes(&self) -> [u64; 2] {
        let plants: u64 =
            self.batches.iter().filter_map(|batch| batch.plant.as_ref()).map(|plant| plant.bytes()).sum();
        [
            self.uniform.memory.size,
            self.maps.bytes()
                + plants
                + self.atlas.as_ref().map_or(0, |atlas| atlas.bytes())
                + self.pages.as_ref().map_or(0, Pages::bytes),
        ]
    }
}
