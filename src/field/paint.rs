//! A terrain's paint: layers that lie over a map and leave it as it is, and what shows of the two together.
//!
//! Layers have their own places in metres, so they stay where they are when the map or the terrain's size changes.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DVec2, UVec2, Vec2, Vec4};

use super::grid::{Grid, Region};
use super::layer::{Area, Lattice, Layer, Pages, TRACE, Texel, over};
use crate::{Error, Result};

/// The most pages over one map: eight square kilometres, at four samples to the metre.
pub(crate) const MAX_PAGES: usize = 32_768;
/// Dabs make two layers at most, and more only once the map's texels have changed their size by half.
pub(crate) const MAX_LAYERS: usize = 32;

/// What a painted grid is made of. The grid itself shows all of it, as nearly as its texels can.
#[derive(Clone)]
pub(crate) struct Paint<T> {
    /// With none, it is as if there were no map.
    pub base: Option<Grid<T>>,
    /// From the lowest and coarsest up.
    pub layers: Vec<Layer>,
    /// The terrain that the grid, and the rest of this, were worked out for.
    canvas: Canvas,
    /// For the GPU, where the grid is too coarse: the base with any layers that are not fine, and the fine ones as pages.
    broad: Option<Grid<T>>,
    fine: Pages,
    /// The last that `Canvas::fitted` made of it, so that a renderer sees no change in it from frame to frame.
    refitted: Arc<Mutex<Option<Grid<T>>>>,
}

pub(super) fn bilinear<T: Texel>(at: impl Fn(u32, u32) -> T, position: DVec2) -> T {
    let (cell, within) = (position.max(DVec2::ZERO).as_uvec2(), position.max(DVec2::ZERO).fract().as_vec2());
    let across = |row| at(cell.x, row).toward(at(cell.x + 1, row), within.x);
    across(cell.y).toward(across(cell.y + 1), within.y)
}

pub(super) fn paint_at<T: Texel>(layers: &[Layer], point: DVec2) -> Vec4 {
    layers.iter().fold(Vec4::ZERO, |lower, layer| over(layer.at::<T>(point), lower))
}

/// A terrain's size, with the sums between its metres and a map's texels.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Canvas(pub [f32; 2]);

impl Canvas {
    /// That of a terrain in tiles. It reaches as far as a brush does.
    pub const ENDLESS: Self = Self([2.1e7; 2]);

    pub fn area(self) -> Area {
        [-0.5, 0.5].map(|side| side * Vec2::from(self.0).as_dvec2())
    }

    /// As much of an area as is on the terrain.
    fn clipped(self, area: Area) -> Area {
        area.map(|corner| corner.clamp(self.area()[0], self.area()[1]))
    }

    /// That of the centers of a grid's texels.
    fn lattice<T>(self, grid: &Grid<T>) -> Lattice {
        let spacing = Vec2::from(self.0).as_dvec2() / UVec2::from(grid.size()).as_dvec2();
        Lattice { origin: self.area()[0] + 0.5 * spacing, spacing }
    }

    /// A map's value as a shader filters it, with any paint.
    pub fn value_at<T: Texel>(self, grid: Option<&Grid<T>>, point: DVec2) -> T {
        let Some(grid) = grid else { return T::BLANK };
        let Lattice { origin, spacing } = self.lattice(grid);
        match &grid.paint {
            Some(paint) => {
                self.value_at(paint.base.as_ref(), point).under(paint_at::<T>(&paint.layers, point))
            }
            None => bilinear(|column, row| grid.at(column, row), (point - origin) / spacing),
        }
    }

    /// What stands in for a missing map: four texels to the metre, where that is affordable.
    fn blank<T: Texel>(self) -> Grid<T> {
        let size = self.0.map(|side| ((4.0 * side) as u32).clamp(256, 2048));
        Grid::filled(if self == Self::ENDLESS { [1; 2] } else { size }, T::BLANK)
    }

    /// The map that is `base` with these layers over it.
    pub fn painted<T: Texel>(self, base: Option<Grid<T>>, layers: Vec<Layer>) -> Grid<T> {
        let mut grid = base.clone().unwrap_or_else(|| self.blank());
        let mut paint =
            Paint { base, layers, canvas: self, broad: None, fine: Pages::new(), refitted: Arc::default() };
        let (mut areas, mut fine) = (Vec::new(), BTreeSet::new());
        for layer in &paint.layers {
            for area in layer.places_in(self.area()).map(|place| self.clipped(layer.lattice.area_of(place))) {
                fine.extend(
                    layer.lattice.is_fine().then(|| Lattice::FINE.places(area)).into_iter().flatten(),
                );
                areas.push(area);
            }
        }
        areas.into_iter().for_each(|area| paint.show(&mut grid, area));
        paint.merge_fine(&grid, fine);
        grid.paint = Some(Arc::new(paint));
        grid
    }

    /// The same map and paint, worked out for this terrain if it was for one of another size.
    fn fitted<T: Texel>(self, grid: &Grid<T>) -> Grid<T> {
        let Some(paint) = grid.paint.as_ref().filter(|paint| paint.canvas != self) else {
            return grid.clone();
        };
        let mut last = paint.refitted.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|last| last.paint.as_ref().is_some_and(|paint| paint.canvas != self));
        last.get_or_insert_with(|| self.painted(paint.base.clone(), paint.layers.clone())).clone()
    }

    /// A map as the GPU takes it: an image, unless that is blank, and pages of `Lattice::FINE` to lay over that.
    pub fn parts<T: Texel>(self, grid: &Grid<T>) -> (Option<Grid<T>>, Pages) {
        let mut grid = self.fitted(grid);
        match grid.paint.take().filter(|_| !self.lattice(&grid).is_fine()) {
            Some(paint) => (paint.broad.clone().or(paint.base.clone()), paint.fine.clone()),
            None => (Some(grid), Pages::new()),
        }
    }

    /// The map with one more dab of `goal`, which is opaque paint. `weight` says how much of it a point in the field gets.
    pub fn dab<T: Texel>(
        self,
        map: Option<&Grid<T>>,
        (center, radius): (DVec2, f64),
        goal: Vec4,
        weight: impl Fn(DVec2) -> f32,
    ) -> Result<Grid<T>> {
        let mut grid = match map {
            Some(map) if map.paint.is_some() => self.fitted(map),
            base => self.painted(base.cloned(), Vec::new()),
        };
        let Some(mut paint) = grid.paint.take().map(Arc::unwrap_or_clone) else { return Ok(grid) };
        paint.refitted = Arc::default();
        // A map that is fine enough, or a brush that spans many of its texels, needs no samples between those.
        let texels = self.lattice(&grid);
        let is_broad = radius > (32.0 * texels.spacing.max_element()).max(64.0);
        let index = paint.layer_like(if texels.is_fine() || is_broad { texels } else { Lattice::FINE });

        let margin = 2.0 * paint.layers[index].lattice.spacing.max_element();
        let area = self.clipped([center - radius - margin, center + radius + margin]);
        let weight =
            |at: DVec2| if at.distance(center) < radius + margin { weight(at).max(TRACE) } else { 0.0 };
        for place in paint.layers[index].lattice.places(area) {
            paint.layers[index].change::<T>(place, weight, |old, weight| old.lerp(goal, weight));
            if paint.layers.iter().map(|layer| layer.pages.len()).sum::<usize>() > MAX_PAGES
                || paint.layers.len() > MAX_LAYERS
            {
                let problem = format!(
                    "would take a map's paint past {MAX_PAGES} pages or {MAX_LAYERS} layers: put what is this large into the map itself"
                );
                return Err(Error::invalid("brush", problem));
            }
        }
        // The dab belongs on top. With the layers above it tinted by as much, that is what shows.
        for layer in &mut paint.layers[index + 1..] {
            for place in Vec::from_iter(layer.places_in(area)) {
                layer.change::<T>(place, weight, |old, weight| old.lerp(goal * old.w, weight));
            }
        }
        paint.layers.retain(|layer| !layer.pages.is_empty());
        // A sample shows as far as the next.
        let area = self.clipped([area[0] - margin, area[1] + margin]);
        paint.show(&mut grid, area);
        paint.merge_fine(&grid, Lattice::FINE.places(area));
        grid.paint = Some(Arc::new(paint));
        Ok(grid)
    }
}

impl<T: Texel> Paint<T> {
    /// The index of a layer with about this spacing, which is made if there is none.
    fn layer_like(&mut self, lattice: Lattice) -> usize {
        let is_like = |layer: &Layer| {
            let ratio = layer.lattice.spacing / lattice.spacing;
            layer.lattice.is_fine() == lattice.is_fine() && ratio.max(ratio.recip()).max_element() < 1.5
        };
        self.layers.iter().rposition(is_like).unwrap_or_else(|| {
            let coarseness = lattice.spacing.max_element();
            let index =
                self.layers.partition_point(|layer| layer.lattice.spacing.max_element() >= coarseness);
            self.layers.insert(index, Layer { lattice, pages: Pages::new() });
            index
        })
    }

    fn first_fine(&self) -> usize {
        self.layers.partition_point(|layer| !layer.lattice.is_fine())
    }

    /// Brings the texels of `grid`, and of `broad`, up to date within an area.
    fn show(&mut self, grid: &mut Grid<T>, area: Area) {
        let texels @ Lattice { origin, spacing } = self.canvas.lattice(grid);
        let [first, end] =
            [((area[0] - origin) / spacing).floor(), ((area[1] - origin) / spacing).ceil() + 1.0]
                .map(|edge| edge.as_uvec2().min(grid.size().into()).into());
        let (broad, fine) = self.layers.split_at(self.first_fine());
        if !(broad.is_empty() || texels.is_fine()) {
            self.broad.get_or_insert_with(|| self.base.clone().unwrap_or_else(|| self.canvas.blank()));
        }
        for cell @ [column, row] in (Region { first, end }).cells() {
            let at = origin + UVec2::from(cell).as_dvec2() * spacing;
            let (base, lower) =
                (self.base.as_ref().map_or(T::BLANK, |base| base.at(column, row)), paint_at::<T>(broad, at));
            self.broad.iter_mut().for_each(|broad| broad.set(column, row, base.under(lower)));
            grid.set(column, row, base.under(over(paint_at::<T>(fine, at), lower)));
        }
    }

    /// Brings these pages of `fine` up to date.
    fn merge_fine(&mut self, grid: &Grid<T>, places: impl IntoIterator<Item = [i32; 2]>) {
        if self.canvas.lattice(grid).is_fine() {
            return;
        }
        let layers = &self.layers[self.first_fine()..];
        for place in places {
            let is_there = |layer: &&Layer| match layer.lattice == Lattice::FINE {
                true => layer.pages.contains_key(&place),
                false => layer.places_in(Lattice::FINE.area_of(place)).next().is_some(),
            };
            let page = match Vec::from_iter(layers.iter().filter(is_there))[..] {
                [] => continue,
                [only] if only.lattice == Lattice::FINE => only.pages[&place].clone(),
                _ => Lattice::FINE.samples(place).map(|at| T::packed(paint_at::<T>(layers, at))).collect(),
            };
            self.fine.insert(place, page);
        }
    }
}

impl<T: Texel> Grid<T> {
    /// Replaces a region of the map that is under any paint.
    pub fn write_under_paint(&mut self, region: Region, values: &[T]) {
        let write = |grid: &mut Self| {
            region.cells().zip(values).for_each(|([column, row], &value)| grid.set(column, row, value));
        };
        let Some(mut paint) = self.paint.take().map(Arc::unwrap_or_clone) else { return write(self) };
        write(paint.base.get_or_insert_with(|| Self::filled(self.size(), T::BLANK)));
        let Lattice { origin, spacing } = paint.canvas.lattice(self);
        paint.show(
            self,
            [region.first, region.end].map(|cell| origin + UVec2::from(cell).as_dvec2() * spacing),
        );
        paint.refitted = Arc::default();
        self.paint = Some(Arc::new(paint));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::grid::BRICK_AREA;
    use crate::{Brush, Field, Map, Species, Terrain, Tool};

    #[test]
    fn at_the_limit_of_pages_a_dab_that_needs_another_fails_and_changes_nothing() {
        let page: Arc<[_]> = Arc::from([f32::packed(Vec4::new(0.5, 0.0, 0.0, 1.0)); BRICK_AREA]);
        let pages = (0..MAX_PAGES as i32).map(|index| ([index % 256, index / 256], page.clone())).collect();
        let full = Canvas([9000.0; 2])
            .painted(Some(Grid::filled([1; 2], 1.0)), vec![Layer { lattice: Lattice::FINE, pages }]);
        let species = [Species::default(), Species { weight_map: Some(Map(full)), ..Species::default() }];
        let mut field = Field::new(Terrain::new([9000.0; 2]), species);
        let (before, brush) = (field.clone(), Brush { tool: Tool::Species, ..Brush::default() });
        let error = field.paint(&brush, [-100.0, 0.0, -100.0], None).unwrap_err();
        assert!(error.to_string().contains("32768 pages") && field == before, "{error}");
        field.paint(&brush, [100.0, 0.0, 100.0], None).unwrap();
        let weights = field.species[1].weight_map.as_ref().map(|map| &map.0);
        assert_eq!(Canvas([9000.0; 2]).value_at(weights, DVec2::splat(100.0)), 0.0);
    }
}
