//! How the heightmaps of neighbouring tiles meet.

use crate::Map;
use crate::field::grid::Grid;

/// In the maps' own values.
#[derive(Clone, Copy, Default)]
pub struct Seam {
    /// The mean and the greatest difference between the two edges.
    mean: f32,
    pub greatest: f32,
    /// The mean difference from one sample to the next, beside them.
    step: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edges {
    Shared,
    /// Each tile ends a sample short of the next.
    Abutting,
    Apart,
}

impl Seam {
    /// `next` comes after `first` along an axis.
    pub fn between(first: &Map, next: &Map, axis: usize) -> Option<Self> {
        let [length, width] = [axis, 1 - axis].map(|axis| first.size()[axis]);
        let at = |map: &Map, along: u32, across: u32| {
            if axis == 0 { map.at(along, across) } else { map.at(across, along) }
        };
        (first.size() == next.size() && length > 1).then(|| {
            (0..width).fold(Self::default(), |sum, across| {
                let [before, last, start, after] =
                    [(first, length - 2), (first, length - 1), (next, 0), (next, 1)]
                        .map(|(map, along)| at(map, along, across));
                let (gap, step) =
                    ((start - last).abs(), (last - before).abs().midpoint((after - start).abs()));
                Self {
                    mean: sum.mean + gap / width as f32,
                    greatest: sum.greatest.max(gap),
                    step: sum.step + step / width as f32,
                }
            })
        })
    }

    pub fn with(self, other: Self) -> Self {
        Self {
            mean: self.mean + other.mean,
            greatest: self.greatest.max(other.greatest),
            step: self.step + other.step,
        }
    }

    pub fn edges(self) -> Edges {
        /// Less than a level of 16 bits is rounding.
        const LEAST: f32 = 1e-5;
        match (self.mean - LEAST) / self.step.max(1e-12) {
            ..0.3 => Edges::Shared,
            ..3.0 => Edges::Abutting,
            _ => Edges::Apart,
        }
    }
}

/// A tile's heights with one more column and row: the first of its neighbours along X, along Z and along both. Where there is none, its
/// slope goes on.
pub fn joined(own: &Map, neighbours: [Option<Map>; 3]) -> Map {
    let [columns, rows] = own.size();
    let [east, south, corner] = neighbours.map(|map| map.filter(|map| map.size() == own.size()));
    let onward = |at: &dyn Fn(u32) -> f32, count: u32| 2.0 * at(count - 1) - at(count.saturating_sub(2));
    let last_column = |row| {
        east.as_ref().map_or_else(|| onward(&|column| own.at(column, row), columns), |map| map.at(0, row))
    };
    let last_row = |column| {
        south.as_ref().map_or_else(|| onward(&|row| own.at(column, row), rows), |map| map.at(column, 0))
    };
    Map(Grid::from_fn([columns + 1, rows + 1], |column, row| {
        match (column == columns, row == rows, &corner) {
            (false, false, _) => own.at(column, row),
            (true, false, _) => last_column(row),
            (false, true, _) => last_row(column),
            (true, true, Some(corner)) => corner.at(0, 0),
            (true, true, None) if south.is_some() => onward(&last_row, columns),
            (true, true, None) => onward(&last_column, rows),
        }
    }))
}
