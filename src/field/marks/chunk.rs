//! The cuts of four by four pages, as runs of samples that have the same stubble.

use super::lattice::CELLS;
use super::stubble::Stubble;

/// Between the samples along its side. Like a page, it shares its outermost with the next.
pub const CHUNK_CELLS: i64 = 4 * CELLS;
pub const SIDE: usize = CHUNK_CELLS as usize + 1;

/// From its highest bit: its row and its first column in 6 bits each, its length in 6, and its stubble's index in 14.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Run(u32);

impl Run {
    fn new(row: usize, first: usize, length: usize, stubble: usize) -> Self {
        Self((row << 26 | first << 20 | length << 14 | stubble) as u32)
    }

    fn row(self) -> usize {
        (self.0 >> 26) as usize
    }

    fn columns(self) -> std::ops::Range<usize> {
        let first = (self.0 >> 20 & 63) as usize;
        first..first + (self.0 >> 14 & 63) as usize
    }

    fn stubble(self) -> usize {
        (self.0 & 0x3fff) as usize
    }

    fn with_stubble(self, stubble: usize) -> Self {
        Self(self.0 & !0x3fff | stubble as u32)
    }
}

/// A bit for each of the four pages along a side that has any of these samples.
fn pages_with(first: usize, last: usize) -> u16 {
    let cells = CELLS as usize;
    (2 << (last / cells).min(3)) - (1 << (first.saturating_sub(1) / cells))
}

/// A bit for each page that has any of these samples of a row.
pub fn pages_of(row: usize, first: usize, last: usize) -> u16 {
    let (rows, columns) = (pages_with(row, row), pages_with(first, last));
    columns * (rows & 1 | (rows & 2) << 3 | (rows & 4) << 6 | (rows & 8) << 9)
}

#[derive(Clone, Default)]
pub struct Chunk {
    pub stubbles: Box<[Stubble]>,
    /// In order.
    pub runs: Box<[Run]>,
    /// A bit for each page that has any.
    pub pages: u16,
    /// Whether it is listed to be aged.
    pub is_due: bool,
}

impl Chunk {
    /// Leaves out the stubbles that are none or unused.
    fn of(stubbles: &[Option<Stubble>], runs: impl Iterator<Item = Run>, is_due: bool) -> Self {
        let (mut kept, mut places, mut pages) = (Vec::new(), vec![None; stubbles.len()], 0);
        let runs = runs.filter_map(|run| {
            let stubble = stubbles[run.stubble()]?;
            let place = *places[run.stubble()].get_or_insert_with(|| place_of(&mut kept, stubble));
            pages |= pages_of(run.row(), run.columns().start, run.columns().end - 1);
            Some(run.with_stubble(place))
        });
        let runs = runs.collect();
        Self { stubbles: kept.into(), runs, pages, is_due }
    }

    /// None if the runs are not in order, or not within it.
    pub fn checked(stubbles: &[Stubble], runs: &[Run]) -> Option<Self> {
        let is_within = |run: &Run| {
            run.row() < SIDE
                && (run.columns().start + 1..=SIDE).contains(&run.columns().end)
                && run.stubble() < stubbles.len()
        };
        let is_before = |first: &Run, second: &Run| {
            (first.row(), first.columns().end) <= (second.row(), second.columns().start)
        };
        let stubbles = Vec::from_iter(stubbles.iter().copied().map(Some));
        (runs.iter().all(is_within) && runs.is_sorted_by(is_before))
            .then(|| Self::of(&stubbles, runs.iter().copied(), false))
    }

    pub fn at(&self, column: usize, row: usize) -> Option<Stubble> {
        let after = self.runs.partition_point(|run| (run.0 >> 20) as usize <= row << 6 | column);
        let run = self.runs[after.checked_sub(1)?];
        (run.row() == row && run.columns().contains(&column)).then(|| self.stubbles[run.stubble()])
    }

    pub fn aged(&self, clock_ms: i64) -> Self {
        let stubbles = Vec::from_iter(self.stubbles.iter().map(|stubble| stubble.aged(clock_ms)));
        Self::of(&stubbles, self.runs.iter().copied(), self.is_due)
    }

    /// The same with other stubble at some samples. `edits` are in order of row and column, and each gives those. `change` takes an
    /// edit and what is there.
    pub fn edited<E>(
        &self,
        edits: &[E],
        place: impl Fn(&E) -> [usize; 2],
        mut change: impl FnMut(&E, Option<Stubble>) -> Option<Stubble>,
    ) -> Self {
        const NONE: usize = usize::MAX;
        let (mut stubbles, mut runs, mut rest) = (self.stubbles.to_vec(), Vec::new(), &self.runs[..]);
        for edits in edits.chunk_by(|first, second| place(first)[0] == place(second)[0]) {
            let row = place(&edits[0])[0];
            let (before, from_here) = rest.split_at(rest.partition_point(|run| run.row() < row));
            let (own, after) = from_here.split_at(from_here.partition_point(|run| run.row() == row));
            runs.extend_from_slice(before);
            rest = after;

            let mut samples = [NONE; SIDE];
            own.iter().for_each(|run| samples[run.columns()].fill(run.stubble()));
            for edit in edits {
                let sample = &mut samples[place(edit)[1]];
                let changed = change(edit, stubbles.get(*sample).copied());
                *sample = changed.map_or(NONE, |stubble| place_of(&mut stubbles, stubble));
            }
            let mut first = 0;
            for same in samples.chunk_by(usize::eq) {
                runs.extend((same[0] != NONE).then(|| Run::new(row, first, same.len(), same[0])));
                first += same.len();
            }
        }
        let stubbles = Vec::from_iter(stubbles.into_iter().map(Some));
        Self::of(&stubbles, runs.into_iter().chain(rest.iter().copied()), self.is_due)
    }

    /// With its entry in a map, and what the allocator adds.
    pub fn bytes(&self) -> u64 {
        const BESIDES: usize = 112;
        (size_of_val(&*self.stubbles) + size_of_val(&*self.runs) + BESIDES) as u64
    }
}

/// Adds it if it is not there.
fn place_of(stubbles: &mut Vec<Stubble>, stubble: Stubble) -> usize {
    stubbles.iter().rposition(|known| *known == stubble).unwrap_or_else(|| {
        stubbles.push(stubble);
        stubbles.len() - 1
    })
}
