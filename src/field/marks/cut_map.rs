//! All the cuts of one field, and a tree of the squares that have any.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use glam::I64Vec2;

use super::chunk::{CHUNK_CELLS, Chunk, pages_of};
use super::lattice::{Face, Square};
use super::stubble::{Stubble, Texel};
use crate::constants::{CUT_LAYERS, CUT_TOP_LEVEL, MARK_PAGE_SIDE};

pub const TOP_LEVEL: u8 = CUT_TOP_LEVEL as u8;
const PAGE_SIDE: usize = MARK_PAGE_SIDE as usize;

/// What a cut does to one sample.
#[derive(Clone, Copy)]
pub struct Edit {
    pub face: Face,
    pub sample: I64Vec2,
    pub stubble: Stubble,
}

/// The same in one chunk, by row and column.
#[derive(Clone, Copy)]
struct Placed(Square, [u8; 2], Stubble);

/// The chunk whose own a sample is, and its column and row there.
pub fn chunk_of(face: Face, layer: u8, sample: I64Vec2) -> (Square, [usize; 2]) {
    let at = [sample.x.div_euclid(CHUNK_CELLS), sample.y.div_euclid(CHUNK_CELLS)];
    let within = [(sample.x - at[0] * CHUNK_CELLS) as usize, (sample.y - at[1] * CHUNK_CELLS) as usize];
    (Square { level: 1, layer, face, at: [at[0] as i32, at[1] as i32] }, within)
}

#[derive(Default)]
pub struct CutMap {
    chunks: BTreeMap<Square, Chunk>,
    /// For each square above the chunks, a bit for each child that has any cut.
    branches: BTreeMap<Square, u16>,
    /// How many layers have been used.
    pub layers: u8,
    pub page_count: usize,
    pub bytes: u64,
    /// The pages of each chunk that have changed since the GPU last heard.
    pub changed: BTreeMap<Square, u16>,
    /// Whether a page has come or gone since then.
    pub is_rearranged: bool,
    /// The chunks that have been cut since the last frame, in a way that changes with time.
    fresh: Vec<Square>,
    due: BinaryHeap<Reverse<(i64, Square)>>,
}

impl CutMap {
    pub fn is_empty(&self) -> bool {
        self.chunks.is_empty()
    }

    pub(super) fn chunks(&self) -> impl Iterator<Item = (Square, &Chunk)> {
        self.chunks.iter().map(|(&square, chunk)| (square, chunk))
    }

    /// Each chunk's square, with the lowest and the highest that its cuts reach.
    pub fn extents(&self) -> impl Iterator<Item = (Square, [f64; 2])> {
        self.chunks().map(|(square, chunk)| {
            let each = chunk.stubbles.iter().map(|stubble| stubble.reach.heights());
            (
                square,
                each.fold([f64::MAX, f64::MIN], |[low, high], [bottom, top]| {
                    [low.min(bottom), high.max(top)]
                }),
            )
        })
    }

    pub fn pages(&self) -> impl Iterator<Item = Square> {
        self.chunks().flat_map(|(square, chunk)| square.children(chunk.pages))
    }

    pub fn top_squares(&self) -> impl Iterator<Item = Square> {
        self.branches.keys().rev().copied().take_while(|square| square.level == TOP_LEVEL)
    }

    /// A bit for each child of a square that has any cut.
    pub fn children_of(&self, square: Square) -> u16 {
        match square.level {
            1 => self.chunks.get(&square).map_or(0, |chunk| chunk.pages),
            _ => self.branches.get(&square).copied().unwrap_or(0),
        }
    }

    /// In each layer that has any.
    pub fn stubbles_at(&self, face: Face, sample: I64Vec2, clock_ms: i64) -> impl Iterator<Item = Stubble> {
        (0..self.layers).filter_map(move |layer| {
            let (square, [column, row]) = chunk_of(face, layer, sample);
            self.chunks.get(&square)?.at(column, row)?.aged(clock_ms)
        })
    }

    /// A page for the GPU. Above the first level it has only some of the samples, which is right on average.
    pub fn texels(&self, square: Square, clock_ms: i64) -> [Texel; PAGE_SIDE * PAGE_SIDE] {
        let mut last: Option<(Square, Option<&Chunk>)> = None;
        std::array::from_fn(|index| {
            let offset = I64Vec2::new((index % PAGE_SIDE) as i64, (index / PAGE_SIDE) as i64);
            let sample = square.first_sample() + offset * square.stride();
            let (own, [column, row]) = chunk_of(square.face, square.layer, sample);
            last.take_if(|(known, _)| *known != own);
            let (_, chunk) = *last.get_or_insert_with(|| (own, self.chunks.get(&own)));
            chunk.and_then(|chunk| chunk.at(column, row)?.aged(clock_ms)).map_or([0; 4], Stubble::texel)
        })
    }

    /// No plant there is longer than `longest`.
    pub fn cut(&mut self, edits: &[Edit], longest: f32, clock_ms: i64) {
        let mut placed = Vec::with_capacity(edits.len() * 9 / 8);
        for &Edit { face, sample, stubble } in edits {
            let (own, [column, row]) = chunk_of(face, 0, sample);
            for up in 0..=i32::from(row == 0) {
                for left in 0..=i32::from(column == 0) {
                    let place = [
                        row + up as usize * CHUNK_CELLS as usize,
                        column + left as usize * CHUNK_CELLS as usize,
                    ];
                    let square = Square { at: [own.at[0] - left, own.at[1] - up], ..own };
                    placed.push(Placed(square, [place[0] as u8, place[1] as u8], stubble));
                }
            }
        }
        placed.sort_by_key(|&Placed(square, place, _)| (square.face, square.at[1], square.at[0], place));
        for edits in placed.chunk_by(|first, second| first.0 == second.0) {
            self.cut_chunk(edits, 0, longest, clock_ms);
        }
    }

    /// What cannot be merged with the stubble that is there goes on to the next layer.
    fn cut_chunk(&mut self, edits: &[Placed], layer: u8, longest: f32, clock_ms: i64) {
        let (square, is_last) = (Square { layer, ..edits[0].0 }, u32::from(layer) + 1 == CUT_LAYERS);
        let (mut left_over, mut changed, none) = (Vec::new(), 0, Chunk::default());
        let mut last = None;
        let outcome = |old: Option<Stubble>, new: Stubble| match old.and_then(|old| old.aged(clock_ms)) {
            None => Some(new.aged(clock_ms)),
            Some(old) => (is_last || old.can_merge(new, longest, clock_ms))
                .then(|| old.merged(new, longest, clock_ms).aged(clock_ms)),
        };
        let place = |&Placed(_, [row, column], _): &Placed| [row as usize, column as usize];
        let chunk = self.chunks.get(&square).unwrap_or(&none).edited(edits, place, |edit, old| {
            last.take_if(|(known, _)| *known != (old, edit.2));
            let Some(new) = last.get_or_insert_with(|| ((old, edit.2), outcome(old, edit.2))).1 else {
                left_over.push(*edit);
                return old;
            };
            let [row, column] = place(edit);
            changed |= if new == old { 0 } else { pages_of(row, column, column) };
            new
        });
        if changed != 0 {
            self.put(square, chunk, changed);
        }
        if !left_over.is_empty() {
            self.cut_chunk(&left_over, layer + 1, longest, clock_ms);
        }
    }

    /// Replaces a chunk, of which these pages have `changed`.
    pub(super) fn put(&mut self, square: Square, chunk: Chunk, changed: u16) {
        if chunk.stubbles.iter().any(|stubble| stubble.due_ms().is_some()) {
            self.fresh.push(square);
        }
        let (pages, bytes) = (chunk.pages, if chunk.pages == 0 { 0 } else { chunk.bytes() });
        let old = if pages == 0 { self.chunks.remove(&square) } else { self.chunks.insert(square, chunk) };
        let (old_pages, old_bytes) = old.map_or((0, 0), |old| (old.pages, old.bytes()));
        self.page_count = self.page_count + pages.count_ones() as usize - old_pages.count_ones() as usize;
        self.bytes = self.bytes + bytes - old_bytes;
        self.layers = self.layers.max(square.layer + 1);
        self.is_rearranged |= pages != old_pages;
        *self.changed.entry(square).or_default() |= changed;

        let (mut child, mut was_there, mut is_there) = (square, old_pages != 0, pages != 0);
        while child.level < TOP_LEVEL && was_there != is_there {
            let (parent, bit) = child.parent();
            let old = self.branches.remove(&parent).unwrap_or(0);
            self.branches.extend((old != bit).then_some((parent, old ^ bit)));
            (child, was_there, is_there) = (parent, old != 0, old != bit);
        }
    }

    /// Dates the cuts since the last frame, which was `step_ms` ago, and frees some of those that have grown back.
    pub fn begin_frame(&mut self, clock_ms: i64, step_ms: i64) {
        /// The rest are left for later frames, and show as grown back all the same.
        const MOST_AGED: usize = 256;
        self.date_fresh(step_ms);
        for _ in 0..MOST_AGED {
            let Some(&Reverse((_, square))) = self.due.peek().filter(|next| next.0.0 <= clock_ms) else {
                break;
            };
            self.due.pop();
            if let Some(chunk) = self.chunks.get(&square) {
                self.put(square, Chunk { is_due: false, ..chunk.aged(clock_ms) }, chunk.pages);
            }
        }
        self.date_fresh(0);
    }

    fn date_fresh(&mut self, step_ms: i64) {
        for square in std::mem::take(&mut self.fresh) {
            let Some(chunk) = self.chunks.get_mut(&square) else { continue };
            chunk.stubbles.iter_mut().for_each(|stubble| stubble.begin_frame(step_ms));
            let due = chunk.stubbles.iter().filter_map(|stubble| stubble.due_ms()).max();
            if let Some(due) = due.filter(|_| !chunk.is_due) {
                chunk.is_due = true;
                self.due.push(Reverse((due, square)));
            }
        }
    }
}
