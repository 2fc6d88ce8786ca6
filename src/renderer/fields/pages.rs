//! A terrain's pages of paint on the GPU.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ash::vk::Format;
use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};

use super::grid_image::GridImage;
use super::maps::{CLEAR, ONE};
use crate::constants::{
    BRICK_SIDE, MAPPING_COLOR, MAPPING_DENSITY, MAPPING_STATURE, MAPPING_WEIGHTS, PAGE_METRES, PAGES_ACROSS,
    PAINTED_MAP_SHIFT,
};
use crate::field::directory::{self, Entry};
use crate::field::grid::{BRICK_AREA, Grid};
use crate::field::layer::{Coat, Texel};
use crate::field::map::{MAX_STATURE, byte};
use crate::field::paint::Canvas;
use crate::gpu::{Gpu, ImageDesc, Uploads};
use crate::passes::structs;
use crate::{Field, Result, Surface};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// As `SWARD_PAINTED_MAP_SHIFT` numbers them.
    map: u32,
    place: [i32; 2],
}

/// A page as it was painted, its slot, and the page as the GPU has it.
type Kept<U> = (Arc<[Coat]>, u32, Arc<[U]>);

/// The pages of one format.
pub struct Pool<U> {
    pages: BTreeMap<Key, Kept<U>>,
    blank: Arc<[U]>,
    pub atlas: GridImage<U>,
}

impl<U: Pod + PartialEq> Pool<U> {
    /// A page keeps the slot that it had in `before`, so only what has changed is uploaded.
    fn new(
        gpu: &Arc<Gpu>,
        uploads: &mut Uploads,
        format: Format,
        wanted: Vec<(Key, Arc<[Coat]>)>,
        convert: impl Fn(Key, &Coat) -> U,
        before: Option<&Self>,
    ) -> Result<Self> {
        const PER_SHEET: usize = (PAGES_ACROSS * PAGES_ACROSS) as usize;
        let known = |key: &Key| before?.pages.get(key);
        let taken = BTreeSet::from_iter(wanted.iter().filter_map(|(key, _)| Some(known(key)?.1)));
        let mut free = (0..).filter(|slot| !taken.contains(slot));
        let pages = BTreeMap::from_iter(wanted.into_iter().map(|(key, page)| {
            let slot = known(&key).map(|known| known.1).or_else(|| free.next()).unwrap_or_default();
            let kept = known(&key).filter(|known| Arc::ptr_eq(&known.0, &page)).map(|known| known.2.clone());
            let texels = kept.unwrap_or_else(|| page.iter().map(|value| convert(key, value)).collect());
            (key, (page, slot, texels))
        }));
        let blank =
            before.map_or_else(|| Arc::from([U::zeroed(); BRICK_AREA]), |before| before.blank.clone());
        let slots = pages.values().map(|page| page.1 as usize + 1).max().unwrap_or(1);
        let mut bricks = vec![blank.clone(); slots.div_ceil(PER_SHEET).next_power_of_two() * PER_SHEET];
        pages.values().for_each(|(_, slot, texels)| bricks[*slot as usize] = texels.clone());
        let layers = Vec::from_iter(
            bricks.chunks(PER_SHEET).map(|sheet| Grid::from_bricks(PAGES_ACROSS, sheet.to_vec())),
        );
        let desc = ImageDesc::sampled(format, [PAGES_ACROSS * BRICK_SIDE; 2]).array(layers.len() as u32);
        let atlas =
            GridImage::new(gpu, uploads, "pages of paint", desc, layers, before.map(|before| &before.atlas))?;
        Ok(Self { pages, blank, atlas })
    }

    fn slots(&self) -> impl Iterator<Item = (Key, u32)> + Clone {
        self.pages.iter().map(|(key, page)| (*key, page.1))
    }
}

/// The pages that are taken off a field's maps.
#[derive(Default)]
pub struct Lifted {
    masks: Vec<(Key, Arc<[Coat]>)>,
    colors: Vec<(Key, Arc<[Coat]>)>,
    terrain_size: Vec2,
}

impl Lifted {
    /// Leaves each painted map as it is under its pages.
    pub fn from(field: &mut Field) -> Self {
        fn lift<T: Texel>(
            grid: &mut Grid<T>,
            map: u32,
            canvas: Canvas,
            blank: &Grid<T>,
        ) -> Vec<(Key, Arc<[Coat]>)> {
            let (whole, pages) = canvas.parts(grid);
            *grid = whole.unwrap_or_else(|| blank.clone());
            pages.into_iter().map(|(place, page)| (Key { map, place }, page)).collect()
        }
        let mut lifted = Self::default();
        let Surface::Terrain(terrain) = &mut field.surface else { return lifted };
        let canvas = Canvas(terrain.size);
        lifted.terrain_size = terrain.size.into();
        let weights =
            (MAPPING_WEIGHTS..).zip(field.species.iter_mut().map(|species| &mut species.weight_map));
        for (number, map) in
            [(MAPPING_DENSITY, &mut terrain.density_map), (MAPPING_STATURE, &mut terrain.stature_map)]
                .into_iter()
                .chain(weights)
        {
            lifted.masks.extend(map.iter_mut().flat_map(|map| lift(&mut map.0, number, canvas, &ONE.0)));
        }
        let colors =
            terrain.color_map.iter_mut().flat_map(|map| lift(&mut map.0, MAPPING_COLOR, canvas, &CLEAR.0));
        lifted.colors.extend(colors);
        lifted
    }

    /// Each page of a species' weights, as a box of the terrain's texture coordinates.
    pub fn painted_weights(&self) -> Vec<(usize, [Vec2; 2])> {
        let corners = |place| {
            [-0.01, 1.01]
                .map(|end| (IVec2::from(place).as_vec2() + end) * PAGE_METRES / self.terrain_size + 0.5)
        };
        self.masks
            .iter()
            .filter_map(|(key, _)| Some((key.map.checked_sub(MAPPING_WEIGHTS)? as usize, corners(key.place))))
            .collect()
    }

    /// The row and the column of each page that can make grass denser than its map says.
    pub fn dense_pages(&self) -> BTreeSet<[i32; 2]> {
        let keys = self.masks.iter().map(|(key, _)| key).filter(|key| key.map != MAPPING_STATURE);
        keys.map(|&Key { place: [x, z], .. }| [z, x]).collect()
    }
}

pub struct Pages {
    pub directory: GridImage<Entry>,
    /// A value times its cover, and that cover.
    pub masks: Pool<[u8; 2]>,
    pub colors: Pool<[u8; 4]>,
}

impl Pages {
    /// None if nothing is painted.
    pub fn new(
        gpu: &Arc<Gpu>,
        uploads: &mut Uploads,
        lifted: Lifted,
        before: Option<&Self>,
    ) -> Result<Option<Self>> {
        let count = (lifted.masks.len() + lifted.colors.len()) as u32;
        if count == 0 {
            return Ok(None);
        }
        let mask = |key: Key, coat: &Coat| {
            let paint = f32::unpacked(*coat);
            [paint.x / if key.map == MAPPING_STATURE { MAX_STATURE } else { 1.0 }, paint.w].map(byte)
        };
        let masks = Pool::new(
            gpu,
            uploads,
            Format::R8G8_UNORM,
            lifted.masks,
            mask,
            before.map(|before| &before.masks),
        )?;
        let colors = Pool::new(
            gpu,
            uploads,
            Format::R8G8B8A8_SRGB,
            lifted.colors,
            |_, color| *color,
            before.map(|before| &before.colors),
        )?;

        let same = before.filter(|before| before.slots().eq(masks.slots().chain(colors.slots())));
        let entries = same.map(|before| before.directory.layers[0].clone()).unwrap_or_else(|| {
            let size = directory::size_for(count);
            let mut entries = vec![[0; 4]; (size[0] * size[1]) as usize];
            for (Key { map, place: [x, z] }, slot) in masks.slots().chain(colors.slots()) {
                let key = [x, z + ((map as i32) << PAINTED_MAP_SHIFT)].map(i32::cast_unsigned);
                directory::insert(&mut entries, key, directory::slot_place(slot, PAGES_ACROSS), 1.0);
            }
            Grid::from_fn(size, |column, row| entries[(row * size[0] + column) as usize])
        });
        let directory = GridImage::plain(
            gpu,
            uploads,
            "directory of paint",
            Format::R32G32B32A32_UINT,
            entries,
            before.map(|before| &before.directory),
        )?;
        Ok(Some(Self { directory, masks, colors }))
    }

    fn slots(&self) -> impl Iterator<Item = (Key, u32)> {
        self.masks.slots().chain(self.colors.slots())
    }

    pub fn has_weights_of(&self, species: usize) -> bool {
        let [first, last] =
            [i32::MIN, i32::MAX].map(|end| Key { map: MAPPING_WEIGHTS + species as u32, place: [end; 2] });
        self.masks.pages.range(first..=last).next().is_some()
    }

    pub fn uniform(&self) -> structs::Tiling {
        structs::Tiling {
            directory_bits: self.directory.image.desc.size.iter().product::<u32>().ilog2(),
            painted_maps: self.slots().fold(0, |maps, (key, _)| maps | 1 << key.map.min(MAPPING_WEIGHTS)),
            ..Zeroable::zeroed()
        }
    }

    pub fn bytes(&self) -> u64 {
        [&self.directory.image, &self.masks.atlas.image, &self.colors.atlas.image]
            .iter()
            .map(|image| image.memory.size)
            .sum()
    }
}
