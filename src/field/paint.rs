//! Paint that is finer than the map that it is on, in pages that exist only where a brush has been.

use std::sync::Arc;

use glam::{DVec2, UVec2, Vec2};

use super::grid::{Grid, Paint, Region};
use super::texture::{encoded, linear};
use crate::constants::{PAGE_METRES, TILE_SIDE};

/// The most pages in one map: eight square kilometres.
pub(crate) const MAX_PAGES: usize = 32_768;
const SAMPLE_METRES: f64 = PAGE_METRES as f64 / (TILE_SIDE - 1) as f64;

pub(crate) trait Texel: Copy + PartialEq {
    /// What a terrain without such a map is like.
    const BLANK: Self;

    fn toward(self, other: Self, share: f32) -> Self;
}

impl Texel for f32 {
    const BLANK: Self = 1.0;

    fn toward(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }
}

impl Texel for [u8; 4] {
    const BLANK: Self = [0; 4];

    fn toward(self, other: Self, share: f32) -> Self {
        if self == other { self } else { encoded(linear(self).lerp(linear(other), share)) }
    }
}

/// The size of a map that a brush makes: four texels to the metre, where that is affordable.
pub(crate) fn fresh_size(terrain_size: [f32; 2]) -> [u32; 2] {
    terrain_size.map(|side| ((4.0 * side) as u32).clamp(256, 2048))
}

pub(super) fn bilinear<T: Texel>(at: impl Fn(u32, u32) -> T, position: DVec2) -> T {
    let (cell, within) = (position.max(DVec2::ZERO).as_uvec2(), position.max(DVec2::ZERO).fract().as_vec2());
    let across = |row| at(cell.x, row).toward(at(cell.x + 1, row), within.x);
    across(cell.y).toward(across(cell.y + 1), within.y)
}

fn on_page<T: Texel>(page: &[T], from_corner: DVec2) -> T {
    let sample = |column: u32, row: u32| {
        page[(row.min(TILE_SIDE - 1) * TILE_SIDE + column.min(TILE_SIDE - 1)) as usize]
    };
    bilinear(sample, from_corner / SAMPLE_METRES)
}

/// A terrain's size, with the sums between its metres from the corner and a map's texels.
#[derive(Clone, Copy)]
pub(crate) struct Canvas(pub [f32; 2]);

impl Canvas {
    fn size(self) -> DVec2 {
        Vec2::from(self.0).as_dvec2()
    }

    fn texel_metres<T>(self, grid: &Grid<T>) -> DVec2 {
        self.size() / UVec2::from(grid.size()).as_dvec2()
    }

    /// The texels whose centers lie in a box, with those centers.
    fn texels<T>(
        self,
        grid: &Grid<T>,
        [least, greatest]: [DVec2; 2],
    ) -> impl Iterator<Item = ([u32; 2], DVec2)> + use<T> {
        let metres = self.texel_metres(grid);
        let [first, end] = [least, greatest]
            .map(|edge| (edge / metres - 0.5).ceil().as_uvec2().min(grid.size().into()).into());
        Region { first, end }.cells().map(move |cell| (cell, (UVec2::from(cell).as_dvec2() + 0.5) * metres))
    }

    /// A map's value with its paint, as a shader filters it.
    pub fn value_at(self, grid: &Grid<f32>, from_corner: DVec2) -> f32 {
        let filtered =
            |grid: &Grid<f32>| bilinear(|x, y| grid.at(x, y), from_corner / self.texel_metres(grid) - 0.5);
        let Some(paint) = grid.paint_on(self.0) else { return filtered(grid) };
        let in_pages = from_corner / f64::from(PAGE_METRES);
        match paint.pages.get(&in_pages.as_uvec2().to_array()) {
            Some(page) => on_page(page, in_pages.fract() * f64::from(PAGE_METRES)),
            None => paint.base.as_ref().map_or(f32::BLANK, filtered),
        }
    }

    /// Gives a map as much of a page as it can hold.
    fn copy_page<T: Texel>(self, grid: &mut Grid<T>, place: [u32; 2], page: &[T]) {
        let corner = UVec2::from(place).as_dvec2() * f64::from(PAGE_METRES);
        for ([column, row], at) in self.texels(grid, [corner, corner + f64::from(PAGE_METRES)]) {
            grid.set(column, row, on_page(page, at - corner));
        }
    }

    /// The map that has this paint.
    #[cfg(feature = "assets")]
    pub fn painted<T: Texel>(self, paint: Paint<T>) -> Grid<T> {
        let mut grid = paint.base.clone().unwrap_or_else(|| Grid::filled(fresh_size(self.0), T::BLANK));
        paint.pages.iter().for_each(|(&place, page)| self.copy_page(&mut grid, place, page));
        grid.paint = Some(Arc::new(paint));
        grid
    }

    /// Changes each value within `radius` of `center`, at four to the metre or finer. `change` is given where it is in
    /// the field. `blank_size` is that of a map that has to be made.
    pub fn dab<T: Texel>(
        self,
        map: Option<Grid<T>>,
        blank_size: [u32; 2],
        center: Vec2,
        radius: f32,
        change: impl Fn(T, Vec2) -> T,
    ) -> Grid<T> {
        let reach = [-1.0, 1.0]
            .map(|side| center.as_dvec2() + 0.5 * self.size() + side * (f64::from(radius) + SAMPLE_METRES));
        let change = |value, at: DVec2| change(value, (at - 0.5 * self.size()).as_vec2());
        let change_whole = |grid: &mut Grid<T>| {
            self.texels(grid, reach)
                .for_each(|([column, row], at)| grid.set(column, row, change(grid.at(column, row), at)));
        };
        let mut grid = map.clone().unwrap_or_else(|| Grid::filled(blank_size, T::BLANK));
        let (mut base, mut pages) = match grid.paint.take().filter(|paint| paint.terrain_size == self.0) {
            Some(paint) => (paint.base.clone(), paint.pages.clone()),
            None => (map.map(|_| grid.clone()), Default::default()),
        };
        change_whole(&mut grid);

        // A map that is fine enough, or a brush that spans many of its texels, needs no new pages.
        let texel_metres = self.texel_metres(&grid).max_element();
        let [first, last] =
            reach.map(|edge| (edge.clamp(DVec2::ZERO, self.size()) / f64::from(PAGE_METRES)).as_uvec2());
        let places = Region { first: first.into(), end: (last + 1).into() };
        let is_broad = texel_metres < 1.01 * SAMPLE_METRES
            || f64::from(radius) > (32.0 * texel_metres).max(64.0)
            || pages.len() as u64 + (last - first + 1).as_u64vec2().element_product() > MAX_PAGES as u64;
        if is_broad && pages.is_empty() {
            return grid;
        }
        for place in places.cells() {
            let corner = UVec2::from(place).as_dvec2() * f64::from(PAGE_METRES);
            let samples = || {
                Region { first: [0; 2], end: [TILE_SIDE; 2] }
                    .cells()
                    .map(|cell| corner + UVec2::from(cell).as_dvec2() * SAMPLE_METRES)
            };
            let under = |at: DVec2| {
                base.as_ref().map_or(T::BLANK, |base| {
                    bilinear(|x, y| base.at(x, y), at / self.texel_metres(base) - 0.5)
                })
            };
            let Some(old) =
                pages.get(&place).cloned().or_else(|| (!is_broad).then(|| samples().map(under).collect()))
            else {
                continue;
            };
            let is_reached = |at: DVec2| at.cmpge(reach[0]).all() && at.cmple(reach[1]).all();
            let new: Arc<[T]> = old
                .iter()
                .zip(samples())
                .map(|(&value, at)| if is_reached(at) { change(value, at) } else { value })
                .collect();
            if new != old {
                self.copy_page(&mut grid, place, &new);
                pages.insert(place, new);
            }
        }
        if is_broad {
            change_whole(base.get_or_insert_with(|| Grid::filled(grid.size(), T::BLANK)));
        }
        grid.paint = Some(Arc::new(Paint { terrain_size: self.0, base, pages }));
        grid
    }
}
