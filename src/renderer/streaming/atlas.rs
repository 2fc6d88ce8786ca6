//! Where the tiles of a streamed terrain lie on the GPU.

use std::sync::Arc;

use ash::vk::{self, Format, ImageLayout as Layout};

use crate::constants::TILE_BLOCKS;
use crate::field::directory;
use crate::gpu::upload::region;
use crate::gpu::{Buffer, Commands, Gpu, Image, ImageDesc, Uploads};
use crate::passes::structs;
use crate::renderer::fields::maps::{layers, presence_desc};
use crate::{Result, Tiling};

/// The side of the largest image that every device has.
const SHEET_SIDE: u32 = 4096;

/// Room for a tiling's capacity, made once. `tiles.glsl` reads it.
pub struct TileAtlas {
    pub tiling: Tiling,
    pub patch_size: f32,
    /// Slots along a side of a sheet.
    across: u32,
    pub directory: Arc<Image>,
    pub bounds: Arc<Image>,
    pub heights: Arc<Image>,
    pub presence: Option<Arc<Image>>,
    pub masks: Option<Arc<Image>>,
    pub colors: Option<Arc<Image>>,
}

fn planes(tiling: &Tiling) -> u32 {
    tiling.masks().map(u32::from).sum()
}

impl TileAtlas {
    pub fn new(gpu: &Arc<Gpu>, uploads: &mut Uploads, tiling: &Tiling, patch_size: f32) -> Result<Self> {
        let square = (tiling.capacity - 1).isqrt() + 1;
        let across = square.min(SHEET_SIDE / tiling.height_samples.max(tiling.map_texels).max(TILE_BLOCKS));
        let count = tiling.capacity.div_ceil(across * across);
        let mut image = |name, desc, texels: &[u8]| uploads.image(gpu, name, desc, texels);
        let sheets =
            |format, side: u32, planes| ImageDesc::sampled(format, [across * side; 2]).array(count * planes);
        let entries = directory::size_for(tiling.capacity);
        let table = |size| ImageDesc::sampled(Format::R32G32B32A32_UINT, size);
        let (masks, colors) = (
            sheets(Format::R8_UNORM, tiling.map_texels, planes(tiling)),
            sheets(Format::R8G8B8A8_SRGB, tiling.map_texels, 1),
        );
        Ok(Self {
            directory: image(
                "directory of tiles",
                table(entries),
                &vec![0; 16 * (entries[0] * entries[1]) as usize],
            )?,
            bounds: image("bounds of tiles", table([square * tiling.bounds_cells(patch_size).0; 2]), &[])?,
            heights: image("heights of tiles", sheets(Format::R32_SFLOAT, tiling.height_samples, 1), &[])?,
            presence: (tiling.weight_layers > 0)
                .then(|| image("species of tiles", presence_desc([across * TILE_BLOCKS; 2], 2 * count), &[]))
                .transpose()?,
            masks: (planes(tiling) > 0).then(|| image("masks of tiles", masks, &[])).transpose()?,
            colors: tiling.has_color.then(|| image("colours of tiles", colors, &[])).transpose()?,
            tiling: tiling.clone(),
            patch_size,
            across,
        })
    }

    pub fn fits(&self, tiling: &Tiling, patch_size: f32) -> bool {
        (&self.tiling, self.patch_size) == (tiling, patch_size)
    }

    pub fn directory_entries(&self) -> usize {
        self.directory.desc.size.iter().product::<u32>() as usize
    }

    /// A slot's column and row, and its sheet.
    pub fn place(&self, slot: u32) -> [u32; 3] {
        directory::slot_place(slot, self.across)
    }

    /// The plane of each mask, or -1.
    pub fn planes(&self) -> Vec<i32> {
        layers(self.tiling.masks()).collect()
    }

    pub fn uniform(&self) -> structs::Tiling {
        let (cells, shift) = self.tiling.bounds_cells(self.patch_size);
        structs::Tiling {
            per_metre: self.tiling.size.recip(),
            across: self.across,
            height_cells: self.tiling.height_samples as i32 - 1,
            map_texels: self.tiling.map_texels as i32,
            bounds_cells: cells as i32,
            cells_per_metre: (self.patch_size * (1 << shift) as f32).recip(),
            directory_bits: self.directory_entries().ilog2(),
            planes: planes(&self.tiling) as i32,
            density_plane: self.planes()[0],
            stature_plane: self.planes()[1],
            has_color: self.tiling.has_color.into(),
            painted_maps: 0,
        }
    }

    /// Copies a `Tile`'s bytes into a slot.
    pub fn record_tile(&self, commands: Commands, bytes: &Buffer, slot: u32) {
        let mut start = 0;
        let mut copy = |image: &Image, [column, row, layer]: [u32; 3], side: u32, texel_bytes: u32| {
            let offset = vk::Offset3D { x: (column * side) as i32, y: (row * side) as i32, z: 0 };
            commands.copy_to_image(
                bytes,
                image,
                Layout::TRANSFER_DST_OPTIMAL,
                &[region(start, layer, [side; 2]).image_offset(offset)],
            );
            start += (side * side * texel_bytes).next_multiple_of(4) as usize;
        };
        let (cells, place @ [column, row, sheet]) =
            (self.tiling.bounds_cells(self.patch_size).0, self.place(slot));
        let (columns, texels, planes) =
            (self.bounds.desc.size[0] / cells, self.tiling.map_texels, planes(&self.tiling));
        copy(&self.bounds, [slot % columns, slot / columns, 0], cells, 16);
        for presence in self.presence.iter() {
            (0..2).for_each(|layer| copy(presence, [column, row, 2 * sheet + layer], TILE_BLOCKS, 8));
        }
        copy(&self.heights, place, self.tiling.height_samples, 4);
        self.colors.iter().for_each(|colors| copy(colors, place, texels, 4));
        for masks in self.masks.iter() {
            (0..planes).for_each(|plane| copy(masks, [column, row, sheet * planes + plane], texels, 1));
        }
    }

    pub fn record_directory(&self, commands: Commands, entries: &Buffer) {
        commands.copy_to_image(
            entries,
            &self.directory,
            Layout::TRANSFER_DST_OPTIMAL,
            &[region(0, 0, self.directory.desc.size)],
        );
    }

    pub fn images(&self) -> impl Iterator<Item = &Arc<Image>> {
        [&self.directory, &self.bounds, &self.heights]
            .into_iter()
            .chain(&self.presence)
            .chain(&self.masks)
            .chain(&self.colors)
    }

    pub fn bytes(&self) -> u64 {
        self.images().map(|image| image.memory.size).sum()
    }
}
