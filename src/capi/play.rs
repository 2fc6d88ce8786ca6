//! Sources of wind, cuts, and what a game asks about the grass.

use super::boundary::*;
use super::data::SwardHit;
use super::renderer::{SwardFieldId, SwardRenderer, editing};
use super::results::SwardResult;
use super::scene_lists::give_list;
use super::settings::mirror;
use super::sized::{SizedStruct, sized};
use super::world::set_list;
use crate::{Clippings, Cover, Cut, FieldId, Flow, Renderer, WindSource};

pub const SWARD_FLOW_BLAST: u32 = 0;
pub const SWARD_FLOW_DOWNWASH: u32 = 1;
pub const SWARD_FLOW_JET: u32 = 2;
pub const SWARD_FLOW_VORTEX: u32 = 3;

const FLOWS: [(u32, Flow); 4] = [
    (SWARD_FLOW_BLAST, Flow::Blast),
    (SWARD_FLOW_DOWNWASH, Flow::Downwash),
    (SWARD_FLOW_JET, Flow::Jet),
    (SWARD_FLOW_VORTEX, Flow::Vortex),
];

/// Wind in one place. It is a function of the time, so it needs setting only once.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardWindSource {
    pub struct_size: u32,
    /// One of SWARD_FLOW_*.
    pub flow: u32,
    pub position: [f64; 3],
    /// When it starts, by the clock of sward_begin_frame.
    pub time: f64,
    /// Its axis. Zero is down for a downwash, east for a jet and up for a vortex.
    pub direction: [f32; 3],
    pub radius: f32,
    /// Its greatest push: 3 lays grass flat.
    pub strength: f32,
    /// The seconds until a blast's ring reaches the radius, or any other eases out. 0 is 10 m/s, or no end.
    pub duration: f32,
    /// How fast the host is moving it, for motion vectors.
    pub velocity: [f32; 3],
}

mirror! {
    SwardWindSource[], WindSource, |c, rust|
    same: [position, time, direction, radius, strength, duration, velocity],
    to_rust: { flow: choice(&FLOWS, c.flow, "flow")?, },
    to_c: { flow: constant(&FLOWS, rust.flow), },
}

/// A capsule, or a sphere if both ends are the same, and what it does to the plants that it reaches.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardCut {
    pub struct_size: u32,
    /// Whether it has swept here from start_before and end_before.
    pub is_swept: u32,
    pub start: [f64; 3],
    pub end: [f64; 3],
    pub start_before: [f64; 3],
    pub end_before: [f64; 3],
    pub radius: f32,
    /// The length that it leaves.
    pub height: f32,
    /// The seconds until the grass is whole again. 0 is never.
    pub regrow: f32,
    /// How much of `color` the stubble takes, from 0 to 1.
    pub scorch: f32,
    pub color: [f32; 3],
    /// The seconds for which scorched grass glows.
    pub glow: f32,
    /// How many seconds before the next frame it was made.
    pub age: f32,
}

sized! {
    SwardCut[] = {
        let Cut { ends: [start, end], radius, height, regrow, scorch, color, glow, age, .. } = Cut::sphere([0.0; 3], 1.0);
        let (struct_size, start_before, end_before) = (size_of::<Self>() as u32, start, end);
        Self { struct_size, is_swept: 0, start, end, start_before, end_before, radius, height, regrow, scorch, color, glow, age }
    };
}

/// About how much of one species a cut has taken.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardClippings {
    pub struct_size: u32,
    pub species: u32,
    pub field: SwardFieldId,
    /// How many plants were shortened, and the mean length that they lost.
    pub plants: f32,
    pub length: f32,
    /// 0 if images of the host's decide this, which the CPU cannot read.
    pub is_known: u32,
}

/// The grass at a point. Where none grows, all of it is zero but `is_known`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardCover {
    pub struct_size: u32,
    /// The species that has the most leaf there, its field, and where it grows from.
    pub species: u32,
    pub field: SwardFieldId,
    pub ground: [f64; 3],
    /// The mean length of the plants, and how many there are on a square metre.
    pub height: f32,
    pub density: f32,
    /// 0 if images of the host's decide this. The rest is then what the field's own maps would grow.
    pub is_known: u32,
}

sized! { SwardClippings[length]; SwardCover[density]; }

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_wind_source_defaults(out: *mut SwardWindSource) -> SwardResult {
    guard(|| unsafe { SwardWindSource::defaults().write(out) })
}

/// Fills in the defaults. Set struct_size first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_cut_defaults(out: *mut SwardCut) -> SwardResult {
    guard(|| unsafe { SwardCut::defaults().write(out) })
}

/// Sets the sources of wind, until the next call. A view has the 128 nearest of those that are blowing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_set_wind_sources(
    renderer: *mut SwardRenderer,
    sources: *const SwardWindSource,
    count: usize,
) -> SwardResult {
    unsafe {
        let given = SwardWindSource::read_each(sources, count).map(|source| source?.to_rust());
        set_list(renderer, |handle| &mut handle.wind_sources, given, Renderer::set_wind_sources)
    }
}

/// Writes three floats: the push of all the wind at a point, in the frame that was last begun.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_wind_at(
    renderer: *const SwardRenderer,
    x: f64,
    y: f64,
    z: f64,
    push: *mut f32,
) -> SwardResult {
    guard(|| unsafe { give(push.cast(), || Ok(given(renderer, "renderer")?.renderer.wind_at([x, y, z]))) })
}

/// Says what grows at a point, with paint, clearings and cuts. It asks nothing of the GPU.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_cover_at(
    renderer: *const SwardRenderer,
    x: f64,
    y: f64,
    z: f64,
    out: *mut SwardCover,
) -> SwardResult {
    let converted = |Cover { height, density, field, species, ground, is_known }| SwardCover {
        struct_size: 0,
        species: species as u32,
        field: field.0,
        ground,
        height,
        density,
        is_known: is_known.into(),
    };
    guard(|| unsafe {
        given(renderer, "renderer")?
            .renderer
            .cover_at([x, y, z])
            .map_or(SwardCover { is_known: 1, ..SwardCover::defaults() }, converted)
            .write(out)
    })
}

/// Cuts or scorches grass, from the next frame on. `count` has the room in `clippings`, and gets the number of species that
/// lost any. Both may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_cut(
    renderer: *mut SwardRenderer,
    cut: *const SwardCut,
    clippings: *mut SwardClippings,
    count: *mut usize,
) -> SwardResult {
    let converted = |Clippings { field, species, plants, length, is_known }| SwardClippings {
        struct_size: 0,
        species: species as u32,
        field: field.0,
        plants,
        length,
        is_known: is_known.into(),
    };
    unsafe {
        editing(renderer, |renderer| {
            let given @ SwardCut { radius, height, regrow, scorch, color, glow, age, .. } =
                SwardCut::read(cut)?;
            let ends_before = (given.is_swept != 0).then_some([given.start_before, given.end_before]);
            let room = count.as_ref().copied().filter(|_| !clippings.is_null()).unwrap_or(0);
            // Before the cut, since a call that fails must change nothing.
            (0..room).try_for_each(|index| SwardClippings::element(clippings, index).map(drop))?;
            let ends = [given.start, given.end];
            let taken =
                renderer.cut(&Cut { ends, ends_before, radius, height, regrow, scorch, color, glow, age })?;
            if count.is_null() {
                Ok(())
            } else {
                give_list(taken.into_iter().map(converted), clippings, count)
            }
        })
    }
}

/// Undoes all that play has left: every cut and every trail.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_clear_play(renderer: *mut SwardRenderer) -> SwardResult {
    unsafe {
        editing(renderer, |renderer| {
            renderer.clear_play();
            Ok(())
        })
    }
}

/// Where a ray first meets a field's ground, with its tiles, all in the field's space. `origin` and `direction` are three floats each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_raycast(
    renderer: *const SwardRenderer,
    field: SwardFieldId,
    origin: *const f32,
    direction: *const f32,
    out: *mut SwardHit,
) -> SwardResult {
    guard(|| unsafe {
        let (origin, direction) = (*given(origin.cast(), "origin")?, *given(direction.cast(), "direction")?);
        SwardHit::from(given(renderer, "renderer")?.renderer.raycast(FieldId(field), origin, direction)?)
            .write(out)
    })
}

/// Saves all the cuts and the trails. `size` has the room in `bytes`, and gets their size. With NULL for `bytes` it gives only that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_save_cuts(
    renderer: *const SwardRenderer,
    bytes: *mut u8,
    size: *mut usize,
) -> SwardResult {
    guard(|| unsafe {
        let saved = given(renderer, "renderer")?.renderer.save_cuts();
        let room = std::mem::replace(given_mut(size, "size")?, saved.len());
        if bytes.is_null() {
            return Ok(());
        }
        if room < saved.len() {
            return Err(invalid("size", format!("is {room}, and the cuts take {} bytes", saved.len())));
        }
        bytes.copy_from_nonoverlapping(saved.as_ptr(), saved.len());
        Ok(())
    })
}

/// Replaces all the cuts and the trails by those that were saved, in this run or another. No bytes are none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sward_restore_cuts(
    renderer: *mut SwardRenderer,
    bytes: *const u8,
    size: usize,
) -> SwardResult {
    unsafe { editing(renderer, |renderer| Ok(renderer.restore_cuts(slice(bytes, size, "bytes")?)?)) }
}
