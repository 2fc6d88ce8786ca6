//! Saved cuts and trails. `docs/files.md` has the format.

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};
use glam::{DVec3, I64Vec2, IVec2, Vec3};
use half::f16;

use super::chunk::{Chunk, Run};
use super::cut_map::Edit;
use super::lattice::{CELLS, FARTHEST_METRES, Face, PAGE_METRES, Square};
use super::stubble::{Reach, Stubble, Texel};
use super::trail_log::{Stroke, TrailLog};
use super::{Home, LOOSE, Marks};
use crate::constants::{CUT_LAYERS, MARK_PAGE_SIDE};
use crate::{Error, Result};

const MAGIC: &[u8; 8] = b"SWARDCUT";
const VERSION: u32 = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct FieldHead {
    place: DVec3,
    kind: u32,
    shape: u32,
    is_expected: u32,
    scale: Vec3,
    recovery: f32,
    chunks: u32,
    strokes: u32,
    zero: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct ChunkHead {
    at: [i32; 2],
    slab: i32,
    facing: u8,
    layer: u8,
    stubbles: u16,
    runs: u16,
}

/// `origin` is where the host's is, in the world as it began.
pub fn save(fields: &[(Home, &Marks)], origin: DVec3, clock_ms: i64) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], bytes_of(&[VERSION, fields.len() as u32]), bytes_of(&origin)].concat();
    let mut has_any = false;
    for &(Home { kind, shape, place, is_expected }, Marks { scale, cuts, trails }) in fields {
        let start = bytes.len();
        let mut head = FieldHead {
            place,
            kind,
            shape,
            is_expected: is_expected.into(),
            scale: *scale,
            recovery: trails.recovery,
            ..Zeroable::zeroed()
        };
        bytes.extend_from_slice(bytes_of(&head));
        for (Square { layer, face: Face { facing, slab }, at, .. }, chunk) in cuts.chunks() {
            let Chunk { stubbles, runs, .. } = chunk.aged(clock_ms);
            if !runs.is_empty() {
                head.chunks += 1;
                let counts = [stubbles.len(), runs.len()].map(|count| count as u16);
                bytes.extend(bytes_of(&ChunkHead {
                    at,
                    slab,
                    facing,
                    layer,
                    stubbles: counts[0],
                    runs: counts[1],
                }));
                stubbles.iter().for_each(|stubble| bytes.extend(bytes_of(&stubble.saved(clock_ms))));
                bytes.extend_from_slice(cast_slice(&runs));
            }
        }
        for stroke in trails.strokes() {
            head.strokes += 1;
            bytes.extend(bytes_of(&Stroke { time_ms: clock_ms - stroke.time_ms, ..*stroke }));
        }
        has_any |= head.chunks + head.strokes > 0;
        bytes[start..][..size_of::<FieldHead>()].copy_from_slice(bytes_of(&head));
    }
    if has_any { bytes } else { [&MAGIC[..], bytes_of(&[VERSION, 0])].concat() }
}

fn damaged(what: &str) -> Error {
    Error::invalid("cuts", format!("are damaged: {what}"))
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn list<T: Pod>(&mut self, count: usize) -> Result<Vec<T>> {
        let bytes = self.0.split_off(..count.saturating_mul(size_of::<T>()));
        bytes
            .map(bytemuck::pod_collect_to_vec)
            .ok_or_else(|| Error::invalid("cuts", "are cut short or damaged"))
    }

    fn one<T: Pod>(&mut self) -> Result<T> {
        Ok(self.list(1)?[0])
    }
}

/// Each field's marks, and the origin of the host that saved them.
pub fn restore(bytes: &[u8], clock_ms: i64) -> Result<(Vec<(Home, Marks)>, DVec3)> {
    if bytes.is_empty() {
        return Ok(Default::default());
    }
    let rest =
        bytes.strip_prefix(MAGIC).ok_or_else(|| Error::invalid("cuts", "are not bytes that save_cuts gave"));
    let mut reader = Reader(rest?);
    let restored = match reader.one::<[u32; 2]>()? {
        [1 | VERSION, 0] => Default::default(),
        [1, pages] => (vec![read_loose(&mut reader, pages, clock_ms)?], DVec3::ZERO),
        [VERSION, fields] => {
            let origin: DVec3 = Some(reader.one()?)
                .filter(|origin: &DVec3| origin.is_finite())
                .ok_or_else(|| damaged("the origin is not a number"))?;
            ((0..fields).map(|_| read_field(&mut reader, clock_ms)).collect::<Result<_>>()?, origin)
        }
        [version, _] => {
            let problem = format!("are of version {version}, and this Sward reads up to version {VERSION}");
            return Err(Error::invalid("cuts", problem));
        }
    };
    if reader.0.is_empty() { Ok(restored) } else { Err(damaged("there are bytes after their end")) }
}

fn is_within(pages: [i32; 2], side: f64) -> bool {
    pages.iter().all(|&page| f64::from(page).abs() * side * PAGE_METRES <= 1.01 * FARTHEST_METRES)
}

fn read_stubble(texel: Texel, clock_ms: i64) -> Result<Stubble> {
    Stubble::restored(texel, clock_ms).ok_or_else(|| damaged("a length is not a number"))
}

fn read_field(reader: &mut Reader, clock_ms: i64) -> Result<(Home, Marks)> {
    let head @ FieldHead { place, kind, shape, scale, recovery, .. } = reader.one()?;
    let is_sound = place.is_finite()
        && kind <= LOOSE
        && scale.to_array().iter().all(|part| (1e-5..=1e5).contains(part))
        && (0.0..=1000.0).contains(&recovery);
    if !is_sound {
        return Err(damaged("a field's place, kind or scale is none that it can have"));
    }
    let mut marks = Marks { scale, ..Marks::default() };
    for _ in 0..head.chunks {
        let ChunkHead { at, slab, facing, layer, stubbles, runs } = reader.one()?;
        let stubbles = reader.list(stubbles.into())?.into_iter().map(|texel| read_stubble(texel, clock_ms));
        let chunk = Chunk::checked(&stubbles.collect::<Result<Vec<_>>>()?, &reader.list::<Run>(runs.into())?)
            .filter(|_| facing < 6 && u32::from(layer) < CUT_LAYERS && is_within(at, 4.0))
            .ok_or_else(|| damaged("a cut lies where none can"))?;
        marks.cuts.put(Square { level: 1, layer, face: Face { facing, slab }, at }, chunk.aged(clock_ms), 0);
    }
    let mut strokes: Vec<Stroke> = reader.list(head.strokes as usize)?;
    if !strokes.iter().all(|stroke| stroke.is_sound() && (0..1 << 32).contains(&stroke.time_ms)) {
        return Err(damaged("a trail has a value that none can"));
    }
    strokes.iter_mut().for_each(|stroke| stroke.time_ms = clock_ms - stroke.time_ms);
    marks.trails = TrailLog::restored(strokes, recovery);
    Ok((Home { kind, shape, place, is_expected: head.is_expected != 0 }, marks))
}

/// Version 1 has whole pages of the world's level plane, each sample with the heights of what cut it.
fn read_loose(reader: &mut Reader, pages: u32, clock_ms: i64) -> Result<(Home, Marks)> {
    let mut marks = Marks { scale: Vec3::ONE, ..Marks::default() };
    let mut edits = Vec::new();
    for _ in 0..pages {
        let (page, base): ([i32; 2], f32) = (reader.one()?, reader.one()?);
        let texels: Vec<Texel> = reader.list(MARK_PAGE_SIDE.pow(2) as usize)?;
        for (index, [age, cut, heights, look]) in (0..).zip(texels).filter(|(_, texel)| texel[1] != 0) {
            let heights = [heights as u16, (heights >> 16) as u16]
                .map(|half| f16::from_bits(half).to_f64() + f64::from(base));
            if !heights.iter().all(|height| height.is_finite()) || !is_within(page, 1.0) {
                return Err(damaged("a page has a place or a height that none can"));
            }
            let offset = I64Vec2::new(index % (CELLS + 1), index / (CELLS + 1));
            let stubble = read_stubble([age, cut, Reach::between_altitudes(heights).0, look], clock_ms)?;
            let sample = IVec2::from(page).as_i64vec2() * CELLS + offset;
            edits.extend((offset.max_element() < CELLS).then_some(Edit {
                face: Face::TERRAIN,
                sample,
                stubble,
            }));
        }
        marks.cuts.cut(&std::mem::take(&mut edits), 0.0, clock_ms);
    }
    Ok((Home { kind: LOOSE, shape: 0, place: DVec3::ZERO, is_expected: false }, marks))
}
