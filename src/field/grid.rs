//! A grid of values in shared bricks. A clone costs nothing, an edit copies only the bricks that it touches,
//! and what has changed between two grids is found by comparing pointers. Undo and partial uploads
//! both rest on that.

use std::collections::HashMap;
use std::sync::Arc;

use super::paint::Paint;
use crate::constants::{BRICK_SIDE, TABLE_BRICKS_ACROSS};
use crate::{Error, Result};

/// The longest side of a map or a texture. A device may allow less.
const MAX_SIDE: u32 = 16_385;
pub(crate) const BRICK_AREA: usize = (BRICK_SIDE * BRICK_SIDE) as usize;

pub(crate) fn check_size(name: &str, [width, height]: [u32; 2], values: usize) -> Result<()> {
    if !(1..=MAX_SIDE).contains(&width) || !(1..=MAX_SIDE).contains(&height) {
        return Err(Error::invalid(
            name,
            format!("is {width}x{height}; a side must be from 1 to {MAX_SIDE}"),
        ));
    }
    if values != width as usize * height as usize {
        return Err(Error::invalid(name, format!("is {width}x{height}, but has {values} values")));
    }
    Ok(())
}

/// Columns and rows from `first` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Region {
    pub first: [u32; 2],
    pub end: [u32; 2],
}

impl Region {
    pub fn cells(self) -> impl Iterator<Item = [u32; 2]> {
        (self.first[1]..self.end[1])
            .flat_map(move |row| (self.first[0]..self.end[0]).map(move |column| [column, row]))
    }
}

#[derive(Clone)]
pub(crate) struct Grid<T> {
    size: [u32; 2],
    bricks: Arc<Vec<Arc<[T]>>>,
    /// If it is a terrain's map that a brush has painted on.
    pub paint: Option<Arc<Paint<T>>>,
}

impl<T> PartialEq for Grid<T> {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size
            && self.paint.as_ref().map(Arc::as_ptr) == other.paint.as_ref().map(Arc::as_ptr)
            && (Arc::ptr_eq(&self.bricks, &other.bricks) || self.changed_since(other).next().is_none())
    }
}

impl<T> std::fmt::Debug for Grid<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}x{}", self.size[0], self.size[1])
    }
}

impl<T> Grid<T> {
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// A square of bricks, row by row.
    pub fn from_bricks(across: u32, bricks: Vec<Arc<[T]>>) -> Self {
        Self { size: [across * BRICK_SIDE; 2], bricks: Arc::new(bricks), paint: None }
    }

    fn bricks_across(&self) -> u32 {
        self.size[0].div_ceil(BRICK_SIDE)
    }

    fn place(&self, column: u32, row: u32) -> (usize, usize) {
        let brick = row / BRICK_SIDE * self.bricks_across() + column / BRICK_SIDE;
        (brick as usize, (row % BRICK_SIDE * BRICK_SIDE + column % BRICK_SIDE) as usize)
    }

    /// Parts of rows that together make up a region.
    pub fn runs(&self, Region { first, end }: Region) -> impl Iterator<Item = &[T]> {
        (first[1]..end[1]).flat_map(move |row| {
            (first[0] / BRICK_SIDE..end[0].div_ceil(BRICK_SIDE)).map(move |across| {
                let columns = first[0].max(across * BRICK_SIDE)..end[0].min((across + 1) * BRICK_SIDE);
                let (brick, index) = self.place(columns.start, row);
                &self.bricks[brick][index..][..columns.len()]
            })
        })
    }

    /// Each brick that is not shared with `before`, which has the same size: its region, and its rows at
    /// their full length.
    pub fn changed_since<'a>(&'a self, before: &'a Self) -> impl Iterator<Item = (Region, &'a [T])> {
        let pairs = (0..).zip(self.bricks.iter().zip(before.bricks.iter()));
        pairs
            .filter(|(_, (now, before))| !Arc::ptr_eq(now, before))
            .map(|(index, (brick, _))| (self.region_of(index), &brick[..]))
    }

    fn region_of(&self, brick: u32) -> Region {
        let first =
            [brick % self.bricks_across(), brick / self.bricks_across()].map(|index| index * BRICK_SIDE);
        Region { first, end: [0, 1].map(|axis| (first[axis] + BRICK_SIDE).min(self.size[axis])) }
    }
}

impl<T: Copy + PartialEq> Grid<T> {
    pub fn filled(size: [u32; 2], value: T) -> Self {
        let count = size[0].div_ceil(BRICK_SIDE) * size[1].div_ceil(BRICK_SIDE);
        Self { size, bricks: Arc::new(vec![Arc::from([value; BRICK_AREA]); count as usize]), paint: None }
    }

    /// `value` is called once for each cell, row by row.
    pub fn from_fn(size: [u32; 2], mut value: impl FnMut(u32, u32) -> T) -> Self {
        let width = size[0] as usize;
        let (mut bricks, mut band) = (Vec::new(), Vec::new());
        // Most of a species' weight map is zero, and such bricks are one.
        let mut even: Vec<Arc<[T]>> = Vec::new();
        for top in (0..size[1]).step_by(BRICK_SIDE as usize) {
            band.clear();
            for row in top..size[1].min(top + BRICK_SIDE) {
                band.extend((0..size[0]).map(|column| value(column, row)));
            }
            for left in (0..width).step_by(BRICK_SIDE as usize) {
                let mut brick = [band[left]; BRICK_AREA];
                for (to, from) in brick.chunks_mut(BRICK_SIDE as usize).zip(band.chunks(width)) {
                    let length = to.len().min(width - left);
                    to[..length].copy_from_slice(&from[left..left + length]);
                }
                let is_even = brick.iter().all(|value| *value == brick[0]);
                let known = even.iter().find(|known| is_even && known[0] == brick[0]).cloned();
                bricks.push(known.clone().unwrap_or_else(|| Arc::from(brick)));
                even.extend(bricks.last().filter(|_| is_even && known.is_none() && even.len() < 4).cloned());
            }
        }
        Self { size, bricks: Arc::new(bricks), paint: None }
    }

    /// The value at a column and row, which are clamped to the grid.
    pub fn at(&self, column: u32, row: u32) -> T {
        let (brick, index) = self.place(column.min(self.size[0] - 1), row.min(self.size[1] - 1));
        self.bricks[brick][index]
    }

    pub fn set(&mut self, column: u32, row: u32, value: T) {
        let (brick, index) = self.place(column, row);
        if self.bricks[brick][index] != value {
            Arc::make_mut(&mut Arc::make_mut(&mut self.bricks)[brick])[index] = value;
        }
    }

    pub fn to_vec(&self) -> Vec<T> {
        let mut values = Vec::with_capacity(self.size[0] as usize * self.size[1] as usize);
        self.runs(Region { first: [0; 2], end: self.size }).for_each(|run| values.extend_from_slice(run));
        values
    }

    /// Each value converted. `before` is an earlier grid and its conversion, whose bricks are shared
    /// where they still hold.
    pub fn converted<U: Copy>(&self, before: Option<(&Self, &Grid<U>)>, convert: impl Fn(T) -> U) -> Grid<U> {
        let before = before.filter(|(source, result)| source.size == self.size && result.size == self.size);
        let mut done: HashMap<*const T, Arc<[U]>> = HashMap::new();
        let bricks = self.bricks.iter().enumerate().map(|(index, brick)| match before {
            Some((source, result)) if Arc::ptr_eq(brick, &source.bricks[index]) => {
                result.bricks[index].clone()
            }
            _ => done
                .entry(brick.as_ptr())
                .or_insert_with(|| brick.iter().copied().map(&convert).collect())
                .clone(),
        });
        Grid { size: self.size, bricks: Arc::new(bricks.collect()), paint: None }
    }

    /// The grid filtered bilinearly to another size, in the space that `decode` leads into.
    pub fn resampled<F>(&self, size: [u32; 2], decode: impl Fn(T) -> F, encode: impl Fn(F) -> T) -> Self
    where
        F: std::ops::Mul<f32, Output = F> + std::ops::Add<Output = F>,
    {
        if size == self.size {
            self.clone()
        } else if self.size == [1; 2] {
            Self::filled(size, self.at(0, 0))
        } else {
            Self::from_fn(size, self.resampler(size, decode, encode))
        }
    }

    /// Gives any one cell of that.
    pub fn resampler<F>(
        &self,
        size: [u32; 2],
        decode: impl Fn(T) -> F,
        encode: impl Fn(F) -> T,
    ) -> impl Fn(u32, u32) -> T
    where
        F: std::ops::Mul<f32, Output = F> + std::ops::Add<Output = F>,
    {
        let source = move |index: u32, axis: usize| {
            let position = ((index as f32 + 0.5) * self.size[axis] as f32 / size[axis] as f32 - 0.5).max(0.0);
            (position as u32, position.fract())
        };
        move |column, row| {
            let ((column, x), (row, y)) = (source(column, 0), source(row, 1));
            let across =
                |row| decode(self.at(column, row)) * (1.0 - x) + decode(self.at(column + 1, row)) * x;
            encode(across(row) * (1.0 - y) + across(row + 1) * y)
        }
    }
}

impl Grid<u8> {
    /// Those of the bricks that may have any other value.
    pub fn regions_other_than(&self, value: u8) -> impl Iterator<Item = Region> {
        (0..)
            .zip(self.bricks.iter())
            .filter(move |(_, brick)| brick[..] != [value; BRICK_AREA])
            .map(|(index, _)| self.region_of(index))
    }

    /// The greatest of one or more grids of one size. `before` is earlier ones and theirs, whose bricks are shared where they still hold.
    pub fn greatest_of(parts: &[Self], before: Option<(&[Self], &Self)>) -> Self {
        let before = before.filter(|(old, _)| old.len() == parts.len());
        let brick = |index: usize| match before {
            Some((old, whole))
                if parts
                    .iter()
                    .zip(old)
                    .all(|(now, old)| Arc::ptr_eq(&now.bricks[index], &old.bricks[index])) =>
            {
                whole.bricks[index].clone()
            }
            _ => {
                let filled = parts
                    .iter()
                    .map(|part| part.bricks[index].clone())
                    .filter(|brick| brick[..] != [0; BRICK_AREA]);
                let greatest = filled
                    .reduce(|all, one| all.iter().zip(&one[..]).map(|(all, one)| *all.max(one)).collect());
                greatest.unwrap_or_else(|| parts[0].bricks[index].clone())
            }
        };
        Self {
            size: parts[0].size,
            bricks: Arc::new((0..parts[0].bricks.len()).map(brick).collect()),
            paint: None,
        }
    }
}

/// A list of texels that runs through one brick after another: `table_at` of `clusters.glsl`.
pub(crate) type Table = Grid<[u32; 4]>;

impl Table {
    /// A table of zeros with room for `texels`.
    pub fn with_room(texels: usize) -> Self {
        let bricks = texels.div_ceil(BRICK_AREA).max(1) as u32;
        Self::filled(
            [bricks.min(TABLE_BRICKS_ACROSS), bricks.div_ceil(TABLE_BRICKS_ACROSS)]
                .map(|side| side * BRICK_SIDE),
            [0; 4],
        )
    }

    pub fn room(&self) -> usize {
        self.bricks.len() * BRICK_AREA
    }

    pub fn write(&mut self, first: usize, texels: &[[u32; 4]]) {
        let bricks = Arc::make_mut(&mut self.bricks);
        for (index, texel) in (first..).zip(texels) {
            Arc::make_mut(&mut bricks[index / BRICK_AREA])[index % BRICK_AREA] = *texel;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_changes_one_brick_of_a_clone_and_none_of_the_original() {
        let original = Grid::from_fn([150, 70], |column, row| row * 150 + column);
        assert_eq!(original.to_vec(), Vec::from_iter(0..150 * 70));
        let mut edited = original.clone();
        edited.set(3, 3, original.at(3, 3));
        assert_eq!(edited, original);
        edited.set(149, 69, 0);
        let changed: Vec<Region> = edited.changed_since(&original).map(|(region, _)| region).collect();
        assert_eq!(changed, [Region { first: [128, 64], end: [150, 70] }]);
        assert_eq!((original.at(149, 69), edited.at(149, 69)), (150 * 70 - 1, 0));
    }
}
