//! A field's maps, tables and textures on the GPU.

use std::sync::{Arc, LazyLock};

use ash::vk::{Format, ImageUsageFlags};

use super::grid_image::GridImage;
use super::pages::Lifted;
use crate::field::bounds::{Bounds, Sources};
use crate::field::clusters::{Clusters, mesh_table};
use crate::field::grid::{Grid, Region, Table};
use crate::field::map::{MAX_STATURE, byte};
use crate::field::texture::TextureArray;
use crate::field::weights::{SpeciesSet, Weights};
use crate::gpu::{Gpu, Image, ImageDesc, Uploads};
use crate::renderer::shared::Shared;
use crate::{Field, Map, MeshPaint, Result, Species, Surface, Texture};

/// Along a side of the grid that says which species are where.
const MOST_BLOCKS: u32 = 256;

// Stand-ins for the maps that a field lacks, shared so that they never count as changed.
static ZERO: LazyLock<Map> = LazyLock::new(|| Map::constant([1, 1], 0.0));
static WHITE: LazyLock<Grid<u8>> = LazyLock::new(|| Grid::filled([1, 1], 255));
pub static ONE: LazyLock<Map> = LazyLock::new(|| Map::constant([1, 1], 1.0));
pub static CLEAR: LazyLock<Texture> = LazyLock::new(|| Texture::constant([1, 1], [0; 4]));

pub struct FieldMaps {
    pub heights: GridImage<f32>,
    pub table: GridImage<[u32; 4]>,
    pub density: GridImage<u8>,
    pub packed: Weights,
    pub weights: GridImage<u8>,
    pub presence: GridImage<SpeciesSet>,
    pub stature: GridImage<u8>,
    pub color: GridImage<[u8; 4]>,
    pub textures: Arc<Image>,
    pub mesh_paint: Option<Arc<Image>>,
    /// A terrain's.
    pub bounds: Option<Bounds>,
    /// A mesh's.
    pub clusters: Arc<Clusters>,
    /// A mesh's or points'.
    pub cluster_count: u32,
}

/// The array layer of each entry that is present, and -1 for the rest.
pub fn layers(present: impl Iterator<Item = bool>) -> impl Iterator<Item = i32> {
    present.scan(0, |next, is_present| {
        *next += i32::from(is_present);
        Some(if is_present { *next - 1 } else { -1 })
    })
}

/// A map as bytes of `size`, where 255 stands for `full`. `before` is an earlier map and its bytes.
fn mask(map: &Map, size: [u32; 2], full: f32, before: Option<(&Map, &Grid<u8>)>) -> Grid<u8> {
    match before {
        Some((old, bytes)) if old == map && bytes.size() == size => bytes.clone(),
        // Weight maps share one size, and a dab on a smaller one must not resample the whole of it.
        Some((old, bytes)) if old.size() == map.size() && map.size() != size && bytes.size() == size => {
            let (mut bytes, value) = (bytes.clone(), map.0.resampler(size, |value| value, |value| value));
            for (Region { first, end }, _) in map.0.changed_since(&old.0) {
                let scaled = |index: u32, axis: usize| index * size[axis] / map.size()[axis];
                let first = [0, 1].map(|axis| scaled(first[axis].saturating_sub(1), axis));
                let end = [0, 1].map(|axis| scaled(end[axis] + 2, axis).min(size[axis]));
                Region { first, end }
                    .cells()
                    .for_each(|[column, row]| bytes.set(column, row, byte(value(column, row) / full)));
            }
            bytes
        }
        _ => map
            .resampled(size)
            .0
            .converted(before.map(|(old, bytes)| (&old.0, bytes)), |value| byte(value / full)),
    }
}

/// For `sward_presence`.
pub fn presence_desc(size: [u32; 2], layers: u32) -> ImageDesc {
    let usage = ImageUsageFlags::STORAGE | ImageUsageFlags::TRANSFER_DST;
    ImageDesc { usage, ..ImageDesc::sampled(Format::R32G32_UINT, size) }.array(layers)
}

fn stature_map(field: &Field) -> Option<&Map> {
    field.surface.terrain()?.stature_map.as_ref()
}

fn textures(field: &Field) -> Vec<(Texture, Option<&Texture>)> {
    field
        .species
        .iter()
        .filter_map(|species| Some((species.drawn_texture()?, species.drawn_normals())))
        .collect()
}

impl FieldMaps {
    /// Uploads what `before` does not have already.
    pub fn new(
        Shared { gpu, up, .. }: &Shared,
        uploads: &mut Uploads,
        field: &Field,
        lifted: &Lifted,
        before: Option<(&Field, &Self)>,
    ) -> Result<Self> {
        let (old_field, old) = before.unzip();
        let own_mask = |map: Option<&Map>, full, old_map: Option<&Map>, old: Option<&GridImage<u8>>| {
            map.map_or(WHITE.clone(), |map| {
                mask(map, map.size(), full, old_map.zip(old.map(|old| &old.layers[0])))
            })
        };
        let old_density = old_field.and_then(|field| field.surface.density_map());
        let density = own_mask(field.surface.density_map(), 1.0, old_density, old.map(|old| &old.density));
        let stature = own_mask(
            stature_map(field),
            MAX_STATURE,
            old_field.and_then(stature_map),
            old.map(|old| &old.stature),
        );
        let size = Field::weight_map_size(&field.species).unwrap_or([1, 1]);
        let masks = field.species.iter().enumerate().map(|(index, species)| {
            let old = before.and_then(|(field, maps)| {
                field.species.get(index)?.weight_map.as_ref().zip(maps.packed.masks[index].as_ref())
            });
            species.weight_map.as_ref().map(|map| mask(map, size, 1.0, old))
        });
        let wraps = field.surface.terrain().is_none();
        let blocks = size.map(|side| side.min(MOST_BLOCKS));
        let packed = Weights::new(
            masks.collect(),
            blocks,
            wraps,
            &lifted.painted_weights(),
            old.map(|old| &old.packed),
        );
        let heights =
            field.surface.terrain().and_then(|terrain| terrain.heightmap.as_ref()).unwrap_or(&ZERO).0.clone();
        let color = field.surface.color_map().unwrap_or(&CLEAR).0.clone();

        let bounds = field.surface.terrain().map(|terrain| {
            let (weights, pages) = (packed.layers.clone(), lifted.dense_pages());
            Bounds::new(
                terrain,
                Sources { heights: heights.clone(), density: density.clone(), weights, pages },
                old.and_then(|old| old.bounds.as_ref()),
            )
        });
        let (table, clusters) = bounds.as_ref().map_or_else(
            || cluster_table(&field.surface, *up, before),
            |bounds| (bounds.table.clone(), Arc::default()),
        );
        let cluster_count = match &field.surface {
            Surface::Points(points) => points.0.len(),
            _ => clusters.clusters.len(),
        } as u32;
        let weights = if packed.layers.is_empty() { vec![WHITE.clone()] } else { packed.layers.clone() };
        let weights_desc =
            ImageDesc::sampled(Format::R8_UNORM, weights[0].size()).array(weights.len() as u32);
        Ok(Self {
            heights: GridImage::plain(
                gpu,
                uploads,
                "heightmap",
                Format::R32_SFLOAT,
                heights,
                old.map(|old| &old.heights),
            )?,
            table: GridImage::plain(
                gpu,
                uploads,
                "patch table",
                Format::R32G32B32A32_UINT,
                table,
                old.map(|old| &old.table),
            )?,
            density: GridImage::plain(
                gpu,
                uploads,
                "density map",
                Format::R8_UNORM,
                density,
                old.map(|old| &old.density),
            )?,
            weights: GridImage::new(
                gpu,
                uploads,
                "weight maps",
                weights_desc,
                weights,
                old.map(|old| &old.weights),
            )?,
            presence: GridImage::new(
                gpu,
                uploads,
                "species present",
                presence_desc(blocks, 1),
                vec![packed.presence.0.clone()],
                old.map(|old| &old.presence),
            )?,
            packed,
            stature: GridImage::plain(
                gpu,
                uploads,
                "stature map",
                Format::R8_UNORM,
                stature,
                old.map(|old| &old.stature),
            )?,
            color: GridImage::plain(
                gpu,
                uploads,
                "colour map",
                Format::R8G8B8A8_SRGB,
                color,
                old.map(|old| &old.color),
            )?,
            textures: match before {
                Some((old_field, old)) if textures(old_field) == textures(field) => old.textures.clone(),
                _ => upload_textures(gpu, uploads, field.species.iter().flat_map(Species::layers).collect())?,
            },
            mesh_paint: match (before, field.surface.mesh_paint()) {
                (Some((old_field, old)), paint) if old_field.surface.mesh_paint() == paint => {
                    old.mesh_paint.clone()
                }
                (_, paint) => paint.map(|paint| upload_paint(gpu, uploads, paint)).transpose()?,
            },
            bounds,
            clusters,
            cluster_count,
        })
    }

    pub fn bytes(&self) -> u64 {
        let Self { heights, table, density, weights, stature, color, textures, .. } = self;
        [&heights.image, &table.image, &density.image, &weights.image, &stature.image, &color.image, textures]
            .into_iter()
            .chain([&self.presence.image])
            .chain(&self.mesh_paint)
            .map(|image| image.memory.size)
            .sum()
    }
}

/// The table of a mesh or of points.
fn cluster_table(
    surface: &Surface,
    up: glam::Vec3,
    before: Option<(&Field, &FieldMaps)>,
) -> (Table, Arc<Clusters>) {
    match (surface, before.map(|(field, maps)| (&field.surface, &maps.table.layers[0], &maps.clusters))) {
        (Surface::Mesh(now), Some((Surface::Mesh(old), table, clusters)))
            if (&now.mesh, now.patch_size, now.vertex_mask, now.slope)
                == (&old.mesh, old.patch_size, old.vertex_mask, old.slope) =>
        {
            (table.clone(), clusters.clone())
        }
        (Surface::Mesh(mesh), _) => {
            let (table, clusters) = mesh_table(mesh, up);
            (table, Arc::new(clusters))
        }
        (Surface::Points(now), Some((Surface::Points(old), table, _))) => {
            (now.table(Some((old, table))), Arc::default())
        }
        (Surface::Points(points), _) => (points.table(None), Arc::default()),
        (Surface::Terrain(_), _) => (Table::with_room(0), Arc::default()),
    }
}

fn upload_paint(gpu: &Arc<Gpu>, uploads: &mut Uploads, paint: &MeshPaint) -> Result<Arc<Image>> {
    let table = paint.table();
    let desc = ImageDesc::sampled(Format::R32G32B32A32_UINT, table.size());
    uploads.image(gpu, "mesh paint", desc, bytemuck::cast_slice(&table.to_vec()))
}

fn upload_textures(gpu: &Arc<Gpu>, uploads: &mut Uploads, mut layers: Vec<Texture>) -> Result<Arc<Image>> {
    if layers.is_empty() {
        layers.push(CLEAR.clone());
    }
    upload_array(gpu, uploads, "species textures", Format::R8G8B8A8_SRGB, &TextureArray::new(&layers))
}

pub fn upload_array(
    gpu: &Arc<Gpu>,
    uploads: &mut Uploads,
    name: &str,
    format: Format,
    array: &TextureArray,
) -> Result<Arc<Image>> {
    let desc = ImageDesc { levels: array.levels, ..ImageDesc::sampled(format, array.size) };
    uploads.image(gpu, name, desc.array(array.layers), array.texels.as_flattened())
}
