//! Cuts and trails: the CPU keeps each field's, and the GPU has pages of them.

mod cut_pages;
pub mod cutting;
pub mod ledgers;
mod trail_pages;
pub mod treading;
pub mod watchers;

use std::sync::Arc;

use glam::{DVec2, Vec3};
use smallvec::SmallVec;

use crate::field::directory::Entry;
use crate::field::marks::clock::LONGEST_FRAME_SECONDS;
use crate::field::marks::lattice::locate;
use crate::field::marks::trail_log::{Stroke, TrailLog};
use crate::gpu::{Gpu, Image, Uploads};
use crate::passes::structs::{Placement, View};
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::handles::Table;
use crate::renderer::shared::Shared;
use crate::{Axes, FieldId, Result};
pub use cut_pages::CutPages;
use cutting::FieldCut;
use ledgers::{Ledger, Ledgers};
use trail_pages::Pressing;
pub use trail_pages::TrailPages;
use treading::{Tread, Underfoot, each_press};
use watchers::{Watched, Watcher};

#[derive(Default)]
pub struct MarkStore {
    pub ledgers: Ledgers,
    /// Each from its first use on. Until then, none of its cost is paid.
    pub cut_pages: Option<CutPages>,
    pub trail_pages: Option<TrailPages>,
    /// The host's, in the last frame.
    time: Option<f64>,
    /// Whether the GPU's trails are those of the logs.
    pub has_pressed_logs: bool,
    /// Whether the GPU's cuts are the CPU's, and so may follow the cameras within a frame.
    pub has_staged_cuts: bool,
    /// The last frame's, kept for their memory.
    pub treads: Vec<Tread>,
    pressings: Vec<Pressing>,
    underfoot: Underfoot,
}

/// The fields, and the cameras that look at them.
pub struct Scenery<'a> {
    pub fields: &'a Table<PlacedField>,
    pub axes: Axes,
    pub watchers: &'a [Watcher],
}

impl Scenery<'_> {
    fn owner(&self, ledger: &Ledger) -> Option<&PlacedField> {
        self.fields.get(ledger.owner?.0).ok()
    }

    fn watched(&self, ledger: &Ledger) -> Option<Watched> {
        Some(Watched::new(self.owner(ledger)?, self.axes, ledger.marks.scale, self.watchers))
    }
}

/// What a frame's shaders are told of them.
#[derive(Default)]
pub struct ShownMarks {
    clock_ms: u32,
    /// For each field that has any: its tag, its scale and its layers of cuts.
    fields: Vec<(FieldId, u32, Vec3, u32)>,
    /// Only while there are any.
    pub cuts: Option<Arc<Image>>,
    cut_level: u32,
    cut_directory_bits: u32,
    /// From the first trail on.
    pub trails: Option<Arc<Image>>,
    pub trail_directory: Vec<Entry>,
    /// Each interactor's, over the ground that carries it.
    pub velocities: Vec<Vec3>,
}

impl ShownMarks {
    pub fn fill(&self, view: &mut View) {
        (view.play_ms, view.has_cuts, view.has_trails) =
            (self.clock_ms, self.cuts.is_some().into(), self.trails.is_some().into());
        (view.cut_level, view.cut_directory_bits) = (self.cut_level, self.cut_directory_bits);
        view.trail_directory_bits = self.trail_directory.len().max(1).ilog2();
    }

    /// `origin` is that of the placement's local space.
    pub fn place(&self, id: FieldId, origin: DVec2, placement: &mut Placement) {
        let found = self.fields.iter().find(|(known, ..)| *known == id);
        let ((_, tag, scale, layers), (page, within)) =
            (found.copied().unwrap_or((id, 0, Vec3::ONE, 0)), locate(origin));
        (placement.mark_tag, placement.mark_scale, placement.cut_layers) = (tag, scale.into(), layers);
        (placement.origin_page, placement.origin_in_page) = (page.into(), within.as_vec2().into());
    }
}

impl MarkStore {
    pub fn write(&mut self, FieldCut { field, scale, edits, longest }: FieldCut) {
        let clock_ms = self.ledgers.clock.ms();
        self.ledgers.open(field, scale).cuts.cut(&edits, longest, clock_ms);
        self.has_staged_cuts = false;
    }

    /// Moves on to the host's `time`. Returns the milliseconds that have passed for play.
    pub fn advance(&mut self, time: f64) -> i64 {
        let (step, before) =
            (self.time.replace(time).map_or(0.0, |last| time - last), self.ledgers.clock.ms());
        self.ledgers.clock.advance(step);
        self.ledgers.settle(|_| true);
        let clock_ms = self.ledgers.clock.ms();
        for Ledger { marks, .. } in &mut self.ledgers.all {
            marks.cuts.begin_frame(clock_ms, clock_ms - before);
            if step < -LONGEST_FRAME_SECONDS && !marks.trails.is_fresh {
                (marks.trails, self.has_pressed_logs) = (TrailLog::default(), false);
            }
        }
        self.ledgers.tidy();
        clock_ms - before
    }

    /// Logs a frame's `treads`, and prepares the frame in `slot` to press them.
    pub fn tread(&mut self, (shared, slot): (&Shared, usize), scenery: &Scenery, step_ms: i64) -> Result<()> {
        let Some(pages) = &mut self.trail_pages else { return Ok(()) };
        // A frame that culled nothing has pressed nothing.
        let starts_anew = !std::mem::take(&mut self.has_pressed_logs) || pages.trampling.is_some();
        let (clock_ms, pressings) = (self.ledgers.clock.ms(), &mut self.pressings);
        pressings.clear();
        let by_field = self.treads.chunk_by(|first, second| first.field == second.field);
        by_field.clone().for_each(|own| _ = self.ledgers.open(own[0].field, own[0].scale));
        for ledger in &mut self.ledgers.all {
            let (owner, tag, scale) = (scenery.owner(ledger), ledger.tag, ledger.marks.scale);
            let own = by_field.clone().find(|own| Some(own[0].field) == ledger.owner).unwrap_or_default();
            let log = &mut ledger.marks.trails;
            log.recovery = owner.map_or(log.recovery, PlacedField::longest_recovery);
            let recovery = log.recovery;
            let mut press = |stroke: &Stroke| {
                let gone_ms = stroke.gone_ms(recovery);
                let Some(placed) = owner.filter(|_| gone_ms > clock_ms) else { return };
                each_press(placed, scale, stroke, clock_ms, &mut self.underfoot, |square, press| {
                    pressings.push(Pressing { key: (tag, square), order: pressings.len(), press, gone_ms })
                });
            };
            own.iter().filter(|_| !starts_anew).for_each(|tread| press(&tread.stroke));
            log.begin_frame(own.iter().map(|tread| (tread.interactor, tread.stroke)), clock_ms, step_ms);
            log.strokes().take_while(|_| starts_anew).for_each(press);
        }
        let watched = std::cell::LazyCell::new(|| {
            Vec::from_iter(
                self.ledgers.all.iter().filter_map(|ledger| Some((ledger.tag, scenery.watched(ledger)?))),
            )
        });
        let pixels_of = |(tag, square)| {
            watched.iter().find(|(known, _)| *known == tag).map_or(0.0, |(_, own)| own.pixels_of(square))
        };
        pages.press((shared, slot), pressings, (clock_ms, starts_anew), pixels_of)?;
        self.has_pressed_logs = true;
        Ok(())
    }

    /// Stages the cuts that the GPU lacks.
    pub fn stage_cuts(&mut self, gpu: &Arc<Gpu>, scenery: &Scenery) -> Result<Option<Uploads>> {
        let Some(pages) = &mut self.cut_pages else { return Ok(None) };
        let cut = self.ledgers.all.iter().filter(|ledger| !ledger.marks.cuts.is_empty());
        let shown = cut.filter_map(|ledger| {
            Some(cut_pages::Shown {
                tag: ledger.tag,
                cuts: &ledger.marks.cuts,
                watched: scenery.watched(ledger)?,
            })
        });
        let uploads = pages.stage(gpu, &SmallVec::<[_; 8]>::from_iter(shown), self.ledgers.clock.ms())?;
        for Ledger { marks, .. } in &mut self.ledgers.all {
            (marks.cuts.changed, marks.cuts.is_rearranged) = Default::default();
        }
        self.has_staged_cuts = true;
        Ok(uploads)
    }

    /// Whether the cuts on the GPU depend on the cameras, and may be chosen again now.
    pub fn follows_cameras(&self) -> bool {
        self.has_staged_cuts && self.cut_pages.as_ref().is_some_and(|pages| pages.level > 0)
    }

    /// Makes `shown` that of the frame that begins, in the memory that it has.
    pub fn show(&self, shown: &mut ShownMarks) {
        shown.clock_ms = self.ledgers.clock.ms() as u32;
        shown.fields.clear();
        shown.fields.extend(self.ledgers.all.iter().filter_map(|Ledger { marks, tag, owner, .. }| {
            Some((
                (*owner)?,
                *tag,
                marks.scale,
                if marks.cuts.is_empty() { 0 } else { marks.cuts.layers.into() },
            ))
        }));
        let cuts = self.cut_pages.as_ref().filter(|_| shown.fields.iter().any(|&(.., layers)| layers > 0));
        shown.cuts = cuts.map(|pages| pages.image.clone());
        (shown.cut_level, shown.cut_directory_bits) =
            cuts.map_or((0, 0), |pages| (pages.level.into(), pages.directory_bits));
        let is_used = |pages: &&TrailPages| {
            shown.trails.is_some() || pages.trampling.is_some() || !shown.velocities.is_empty()
        };
        let trails = self.trail_pages.as_ref().filter(is_used);
        shown.trails = trails.map(|pages| pages.image.clone());
        shown.trail_directory.clear();
        shown.trail_directory.extend(trails.iter().flat_map(|pages| &pages.directory));
    }

    pub fn bytes(&self) -> u64 {
        self.cut_pages.as_ref().map_or(0, |pages| pages.image.memory.size)
            + self.trail_pages.as_ref().map_or(0, TrailPages::bytes)
    }
}
