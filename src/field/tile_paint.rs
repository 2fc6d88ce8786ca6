//! The paint of a terrain in tiles. It belongs to the field, so it outlasts any tile, and is worked into each as that comes in.

use glam::{DVec2, IVec2, UVec2, Vec2};

use super::grid::Grid;
use super::layer::{Area, Texel};
use super::map::MAX_STATURE;
use super::paint::{Paint, paint_at};
use super::{Field, Map, Surface, Terrain, Texture, Tile, TileMaps, Tiling};
use crate::Result;

/// A field's maps, each of one texel with any paint over it.
#[derive(Clone, Default, PartialEq)]
pub struct TilePaint {
    /// Its density, its stature, and each species' weights.
    masks: Vec<Option<Grid<f32>>>,
    color: Option<Grid<[u8; 4]>>,
}

fn base<T: Texel>(grid: &Grid<T>) -> T {
    grid.paint.as_ref().map_or(Some(grid), |paint| paint.base.as_ref()).map_or(T::BLANK, |base| base.at(0, 0))
}

/// What a map has within an area: its texel, and its pages by their addresses.
fn within<T: Texel>(grid: Option<&Grid<T>>, area: Area) -> (T, Vec<*const [u8; 4]>) {
    let layers =
        grid.and_then(|grid| grid.paint.as_deref()).into_iter().flat_map(|Paint { layers, .. }| layers);
    let pages = layers.flat_map(|layer| layer.places_in(area).map(|place| layer.pages[&place].as_ptr()));
    (grid.map_or(T::BLANK, base), pages.collect())
}

fn area_of(place: [i32; 2], size: f32) -> Area {
    [0.0, 1.0].map(|end| (IVec2::from(place).as_dvec2() + end) * f64::from(size))
}

impl TilePaint {
    /// Takes it off a field, if that is in tiles.
    pub fn lift(field: &mut Field) -> Self {
        let Surface::Terrain(terrain @ Terrain { tiles: Some(_), .. }) = &mut field.surface else {
            return Self::default();
        };
        let weights = field.species.iter_mut().map(|species| &mut species.weight_map);
        let maps = [&mut terrain.density_map, &mut terrain.stature_map].into_iter().chain(weights);
        let mut masks = Vec::from_iter(maps.map(|map| map.take().map(|map| map.0)));
        while masks.pop_if(|last| last.is_none()).is_some() {}
        Self { masks, color: terrain.color_map.take().map(|map| map.0) }
    }

    /// Whether it is nothing but single texels and paint.
    pub fn is_sound(&self) -> bool {
        self.masks
            .iter()
            .flatten()
            .map(Grid::size)
            .chain(self.color.iter().map(Grid::size))
            .all(|size| size == [1; 2])
    }

    fn mask(&self, index: usize) -> Option<&Grid<f32>> {
        self.masks.get(index)?.as_ref()
    }

    /// A tiling with room for it.
    pub fn widened(&self, tiling: &Tiling) -> Tiling {
        /// Maps that are coarser than this are made as fine as a texel to the metre, within the next.
        const COARSEST_METRES: f32 = 2.0;
        const MOST_TEXELS: f32 = 256.0;
        let species = self.masks.iter().skip(2).flatten().count() as u32;
        let is_coarse = *self != Self::default() && tiling.size > COARSEST_METRES * tiling.map_texels as f32;
        Tiling {
            map_texels: tiling.map_texels.max(if is_coarse {
                tiling.size.min(MOST_TEXELS) as u32
            } else {
                1
            }),
            has_density: tiling.has_density || self.mask(0).is_some(),
            has_stature: tiling.has_stature || self.mask(1).is_some(),
            has_color: tiling.has_color || self.color.is_some(),
            weight_layers: (tiling.weight_layers + species).min(Field::MAX_SPECIES as u32),
            ..tiling.clone()
        }
    }

    /// Whether it would make the tile at a place other than `other` does.
    pub fn differs(&self, other: &Self, place: [i32; 2], size: f32) -> bool {
        let area = area_of(place, size);
        (0..self.masks.len().max(other.masks.len()))
            .any(|index| within(self.mask(index), area) != within(other.mask(index), area))
            || within(self.color.as_ref(), area) != within(other.color.as_ref(), area)
    }

    /// A tile with this paint, in a tiling that has room for that.
    pub fn over(&self, tile: &Tile, place: [i32; 2], tiling: &Tiling) -> Result<Tile> {
        if !self.differs(&Self::default(), place, tiling.size) {
            return tile.in_tiling(tiling);
        }
        let (area, size) = (area_of(place, tiling.size), [tiling.map_texels; 2]);
        let point = |column, row| {
            area[0] + (UVec2::new(column, row).as_dvec2() + 0.5) * f64::from(tiling.size) / f64::from(size[0])
        };
        fn painted<T: Texel>(grid: &Grid<T>, under: T, at: DVec2) -> T {
            grid.paint.as_ref().map_or(under, |paint| under.under(paint_at::<T>(&paint.layers, at)))
        }
        let mut maps = tile.maps();
        let masks = [&mut maps.density_map, &mut maps.stature_map].into_iter().chain(&mut maps.weight_maps);
        for (map, grid) in masks.zip(&self.masks).filter_map(|(map, grid)| Some((map, grid.as_ref()?))) {
            let (own, factor) =
                (map.take().unwrap_or(Map::constant([1; 2], 1.0)).resampled(size), base(grid));
            *map = Some(Map(Grid::from_fn(size, |column, row| {
                painted(grid, factor * own.at(column, row), point(column, row))
            })));
        }
        if let Some(grid) = &self.color {
            let own = maps.color_map.take().unwrap_or(Texture::constant([1; 2], [0; 4])).resized(size);
            let under = |column, row| own.0.at(column, row).under(<[u8; 4]>::unpacked(base(grid)));
            maps.color_map = Some(Texture(Grid::from_fn(size, |column, row| {
                painted(grid, under(column, row), point(column, row))
            })));
        }
        tile.remade(tiling, &maps)
    }
}

impl Tile {
    fn remade(&self, tiling: &Tiling, maps: &TileMaps) -> Result<Self> {
        Self::new(
            &Terrain { tiles: Some(tiling.clone()), patch_size: self.patch_size, ..Terrain::default() },
            maps,
        )
    }

    /// The same in a tiling that has no less room. Where that adds only planes that it has no use for, those are put in as they are.
    fn in_tiling(&self, tiling: &Tiling) -> Result<Self> {
        let own = &self.tiling;
        if (own.map_texels, own.weight_layers == 0) != (tiling.map_texels, tiling.weight_layers == 0) {
            return self.remade(tiling, &self.maps());
        }
        let plane = own.map_texels.pow(2).next_multiple_of(4) as usize;
        let first_mask = self.bytes.len() - plane * own.masks().filter(|&is_there| is_there).count();
        let (mut bytes, mut planes) =
            (self.bytes[..first_mask].to_vec(), self.bytes[first_mask..].chunks(plane));
        bytes.resize(
            first_mask + usize::from(tiling.has_color && !own.has_color) * 4 * own.map_texels.pow(2) as usize,
            0,
        );
        let blanks = [255, super::map::byte(1.0 / MAX_STATURE)].into_iter().chain(std::iter::repeat(0));
        for ((is_wanted, is_there), blank) in
            tiling.masks().zip(own.masks().chain(std::iter::repeat(false))).zip(blanks)
        {
            match is_there.then(|| planes.next()).flatten() {
                Some(plane) => bytes.extend_from_slice(plane),
                None => bytes.resize(bytes.len() + usize::from(is_wanted) * plane, blank),
            }
        }
        Ok(Self { tiling: tiling.clone(), bytes: bytes.into(), ..self.clone() })
    }

    /// Those that it was made of, as it has kept them.
    fn maps(&self) -> TileMaps {
        let (side, samples) = (self.tiling.map_texels, self.tiling.height_samples);
        let word = |first: usize, index: u32| -> [u8; 4] {
            bytemuck::pod_read_unaligned(&self.bytes[first + 4 * index as usize..][..4])
        };
        let (heights, colors) = (self.heights_start(), self.heights_start() + 4 * samples.pow(2) as usize);
        let map = |at: &dyn Fn(Vec2) -> f32| {
            Map(Grid::from_fn([side; 2], |column, row| {
                at((UVec2::new(column, row).as_vec2() + 0.5) / side as f32)
            }))
        };
        let mask = |index: usize, full: f32| {
            self.mask_at(index, Vec2::ZERO).map(|_| map(&|at| full * self.mask_at(index, at).unwrap_or(1.0)))
        };
        let anywhere = self.presence.within([Vec2::ZERO, Vec2::ONE]);
        TileMaps {
            heightmap: Some(Map(Grid::from_fn([samples; 2], |column, row| {
                f32::from_ne_bytes(word(heights, row * samples + column))
            }))),
            density_map: mask(0, 1.0),
            stature_map: mask(1, MAX_STATURE),
            color_map: self
                .tiling
                .has_color
                .then(|| Texture(Grid::from_fn([side; 2], |column, row| word(colors, row * side + column)))),
            weight_maps: std::array::from_fn(|species| match self.layer_of[species] {
                _ if anywhere >> species & 1 == 0 => Some(Map::constant([1; 2], 0.0)),
                Some(_) => Some(map(&|at| self.weight_at(species, at))),
                None => None,
            }),
        }
    }
}
