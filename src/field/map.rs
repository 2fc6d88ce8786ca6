//! A grid of numbers: a heightmap, or a density, weight or stature map.

use super::grid::{Grid, Region, check_size};
use crate::{Error, Result};

/// A grid of numbers. Over a terrain its first row is at -Z and its first column at -X.
///
/// A clone shares its values until one of the two is edited, and then shares all but the edited bricks.
/// Two maps are equal only if they share everything.
#[derive(Clone, Debug, PartialEq)]
pub struct Map(pub(crate) Grid<f32>);

fn check_finite(width: u32, values: &[f32]) -> Result<()> {
    let Some(index) = values.iter().position(|value| !value.is_finite()) else { return Ok(()) };
    let (column, row) = (index % width as usize, index / width as usize);
    Err(Error::invalid("map", format!("has {} at column {column}, row {row}", values[index])))
}

impl Map {
    /// A map of `size[0]` columns and `size[1]` rows, each from 1 to 16,385, from finite values row by row.
    pub fn new(size: [u32; 2], values: &[f32]) -> Result<Self> {
        check_size("map", size, values.len())?;
        check_finite(size[0], values)?;
        Ok(Self(Grid::from_fn(size, |column, row| values[(row * size[0] + column) as usize])))
    }

    /// A map whose values are `value(column, row)`.
    pub fn from_fn(size: [u32; 2], mut value: impl FnMut(u32, u32) -> f32) -> Result<Self> {
        check_size("map", size, size[0] as usize * size[1] as usize)?;
        Self::new(
            size,
            &Region { first: [0, 0], end: size }
                .cells()
                .map(|[column, row]| value(column, row))
                .collect::<Vec<_>>(),
        )
    }

    /// The numbers of columns and rows.
    pub fn size(&self) -> [u32; 2] {
        self.0.size()
    }

    /// The value at a column and row, which are clamped to the map.
    pub fn at(&self, column: u32, row: u32) -> f32 {
        self.0.at(column, row)
    }

    /// The values, row by row.
    pub fn to_vec(&self) -> Vec<f32> {
        self.0.to_vec()
    }

    /// Replaces a region of `size` that starts at a column and row, with finite values row by row. What a brush has
    /// painted stays, and lies over the new values.
    pub fn write(&mut self, first: [u32; 2], size: [u32; 2], values: &[f32]) -> Result<()> {
        check_size("region", size, values.len())?;
        check_finite(size[0], values)?;
        let end = [0, 1].map(|axis| first[axis].saturating_add(size[axis]));
        if end[0] > self.size()[0] || end[1] > self.size()[1] {
            return Err(Error::invalid(
                "region",
                format!("ends at {end:?}, past the map's {:?}", self.size()),
            ));
        }
        self.0.write_under_paint(Region { first, end }, values);
        Ok(())
    }

    pub(crate) fn constant(size: [u32; 2], value: f32) -> Self {
        Self(Grid::filled(size, value))
    }

    pub(crate) fn resampled(&self, size: [u32; 2]) -> Self {
        Self(self.0.resampled(size, |value| value, |value| value))
    }
}

/// What 1 in the GPU's stature map stands for. A byte of 127 is then exactly 1, so a map that a brush has
/// just made changes no blade that the brush did not touch.
pub(crate) const MAX_STATURE: f32 = 255.0 / 127.0;

/// A share from 0 to 1 as the GPU holds it.
pub(crate) fn byte(share: f32) -> u8 {
    (share.clamp(0.0, 1.0) * 255.0).round() as u8
}
