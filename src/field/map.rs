//! A grid of numbers: a heightmap, a density map or a weight map.

use std::fmt;
use std::sync::Arc;

use crate::{Error, Result};

/// The longest side of a map or a texture. A device may allow less.
pub(crate) const MAX_SIDE: u32 = 16_385;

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

/// A grid of numbers, row by row. Over a terrain its first row is at -Z and its first column at -X.
///
/// Clones share their values, and two maps are equal only if one is a clone of the other.
#[derive(Clone)]
pub struct Map {
    size: [u32; 2],
    values: Arc<Vec<f32>>,
}

impl Map {
    /// A map of `size[0]` columns and `size[1]` rows, each from 1 to 16,385, of finite values.
    pub fn new(size: [u32; 2], values: Vec<f32>) -> Result<Self> {
        check_size("map", size, values.len())?;
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let (column, row) = (index % size[0] as usize, index / size[0] as usize);
            return Err(Error::invalid(
                "map",
                format!("has {} at column {column}, row {row}", values[index]),
            ));
        }
        Ok(Self { size, values: Arc::new(values) })
    }

    /// A map whose values are `value(column, row)`.
    pub fn from_fn(size: [u32; 2], mut value: impl FnMut(u32, u32) -> f32) -> Result<Self> {
        let count = size[0] as usize * size[1] as usize;
        check_size("map", size, count)?;
        Self::new(size, (0..count as u32).map(|index| value(index % size[0], index / size[0])).collect())
    }

    /// The numbers of columns and rows.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The values, row by row.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    pub(crate) fn constant(value: f32) -> Self {
        Self { size: [1, 1], values: Arc::new(vec![value]) }
    }

    /// The value at a column and row, which are clamped to the map.
    pub(crate) fn at(&self, column: u32, row: u32) -> f32 {
        let [width, height] = self.size;
        self.values[row.min(height - 1) as usize * width as usize + column.min(width - 1) as usize]
    }

    /// The map as a mask of bytes at another size.
    pub(crate) fn mask(&self, size: [u32; 2]) -> Mask {
        let byte = |value: f32| (value.clamp(0.0, 1.0) * 255.0).round() as u8;
        let bytes = if size == self.size {
            self.values.iter().copied().map(byte).collect()
        } else {
            resample(self.size, size, |column, row| self.at(column, row)).map(byte).collect()
        };
        Mask { size, bytes }
    }
}

impl PartialEq for Map {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.values, &other.values)
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Map({}x{})", self.size[0], self.size[1])
    }
}

/// A density or weight map as the GPU holds it.
pub(crate) struct Mask {
    pub size: [u32; 2],
    pub bytes: Vec<u8>,
}

/// Filters a grid of size `from` bilinearly to size `to`, row by row. `at` must clamp at the far edges.
pub(crate) fn resample<T>(from: [u32; 2], to: [u32; 2], at: impl Fn(u32, u32) -> T) -> impl Iterator<Item = T>
where
    T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
{
    let source = move |index: u32, axis: usize| {
        let position = ((index as f32 + 0.5) * from[axis] as f32 / to[axis] as f32 - 0.5).max(0.0);
        (position as u32, position.fract())
    };
    (0..to[0] * to[1]).map(move |index| {
        let ((column, x), (row, y)) = (source(index % to[0], 0), source(index / to[0], 1));
        let across = |row| at(column, row) * (1.0 - x) + at(column + 1, row) * x;
        across(row) * (1.0 - y) + across(row + 1) * y
    })
}
