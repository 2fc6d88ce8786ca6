//! Cutting, and keeping what play has left.

use ash::vk;

use crate::field::marks::{Home, Marks, format};
use crate::gpu::Uploads;
use crate::passes::compute::Compute;
use crate::passes::variants::Uses;
use crate::renderer::effects::marks::ledgers::home_of;
use crate::renderer::effects::marks::watchers::{Watcher, Watchers};
use crate::renderer::effects::marks::{CutPages, Scenery, TrailPages};
use crate::{Clippings, Cut, Error, FieldId, Pass, Renderer, Result, ViewId};

/// Of all the cuts, on the CPU.
const MOST_BYTES: u64 = 4 << 30;

fn check_room(bytes: u64) -> Result<()> {
    if bytes < MOST_BYTES {
        return Ok(());
    }
    let problem = format!(
        "take the {} GB that they may: give them a time to regrow, or call clear_play",
        MOST_BYTES >> 30
    );
    Err(Error::invalid("cuts", problem))
}

impl Renderer {
    /// Cuts or scorches the plants that `cut` reaches, in every field, and says what it took. This waits for nothing.
    /// The next frame to begin shows it, and [`cover_at`](Self::cover_at) knows at once.
    ///
    /// No cut is forgotten before it has grown back. This fails once they take 4 GB, which is over ten million swings of a sword.
    /// The first call takes 16 MB on the GPU and makes pipelines, unless [`prepare`](Self::prepare) has.
    pub fn cut(&mut self, cut: &Cut) -> Result<Vec<Clippings>> {
        cut.check()?;
        check_room(self.marks.ledgers.bytes())?;
        let (fields, clippings) = self.world().plan_cut(cut)?;
        self.start_cutting()?;
        self.marks.ledgers.clock.accept_restart();
        self.marks.ledgers.settle(|id| fields.iter().any(|each| each.field == id));
        fields.into_iter().for_each(|field| self.marks.write(field));
        Ok(clippings)
    }

    /// Undoes all that play has left: every cut and every trail, of the fields that have been removed too.
    pub fn clear_play(&mut self) {
        self.replace_marks(Default::default());
    }

    /// All the cuts and the trails, with their ages. A swing of a sword takes about 90 bytes.
    pub fn save_cuts(&self) -> Vec<u8> {
        let (ledgers, none) = (&self.marks.ledgers, Marks { scale: glam::Vec3::ONE, ..Marks::default() });
        // Those that have none are listed too, so that they take no other's.
        let own = self.fields.iter().map(|(key, placed)| {
            (
                home_of(placed, self.frame.conditions.axes, self.origin).0,
                ledgers.of(FieldId(key)).unwrap_or(&none),
            )
        });
        let (waiting, origin) = ledgers.waiting(self.origin);
        format::save(&Vec::from_iter(own.chain(waiting)), origin, ledgers.clock.ms())
    }

    /// Replaces all the cuts and the trails by those that [`save_cuts`](Self::save_cuts) gave, in this run or another. No bytes are none.
    ///
    /// Each field gets those of the saved one that is like it, whether it is added before this or after.
    pub fn restore_cuts(&mut self, bytes: &[u8]) -> Result<()> {
        let restored = format::restore(bytes, self.marks.ledgers.clock.ms())?;
        if restored.0.iter().any(|(_, marks)| !marks.cuts.is_empty()) {
            self.start_cutting()?;
        }
        if restored.0.iter().any(|(_, marks)| !marks.trails.is_empty()) {
            self.start_interacting()?;
        }
        self.replace_marks(restored);
        Ok(())
    }

    /// What the cuts take on the CPU, in bytes.
    #[doc(hidden)]
    pub fn cut_bytes(&self) -> u64 {
        self.marks.ledgers.bytes()
    }

    fn replace_marks(&mut self, marks: (Vec<(Home, Marks)>, glam::DVec3)) {
        self.marks.ledgers.replace(marks, self.fields.iter().map(|(key, _)| FieldId(key)));
        (self.marks.has_pressed_logs, self.marks.has_staged_cuts) = (false, false);
        self.match_marks();
    }

    /// Gives the fields that are new the marks that wait for them.
    pub(super) fn match_marks(&mut self) {
        let ledgers = &mut self.marks.ledgers;
        if ledgers.all.is_empty() {
            return;
        }
        let new = Vec::from_iter(
            ledgers.newcomers.iter().filter_map(|&id| Some((id, self.fields.get(id.0).ok()?))),
        );
        ledgers.match_newcomers(&Vec::from_iter(
            new.iter().map(|(_, placed)| home_of(placed, self.frame.conditions.axes, self.origin)),
        ));
        let has_trails =
            |&(id, _): &(FieldId, _)| ledgers.of(id).is_some_and(|marks| !marks.trails.is_empty());
        self.marks.has_pressed_logs &= !new.iter().any(has_trails);
        self.marks.has_staged_cuts = false;

        let world = self.world();
        let unmatched = new.iter().filter(|(id, _)| world.ledgers.of(*id).is_none());
        let cuts = Vec::from_iter(
            unmatched.filter_map(|&(id, placed)| Some(world.plan_loose(id, placed, world.ledgers.loose()?))),
        );
        cuts.into_iter().for_each(|field| self.marks.write(field));
    }

    pub(super) fn start_cutting(&mut self) -> Result<()> {
        if self.marks.cut_pages.is_none() {
            let mut uploads = Uploads::default();
            let pages = CutPages::new(&self.shared.gpu, &mut uploads)?;
            self.start(Uses { play: true, ..Uses::default() })?;
            self.uploads.push(uploads);
            self.marks.cut_pages = Some(pages);
        }
        Ok(())
    }

    pub(super) fn start_interacting(&mut self) -> Result<()> {
        if self.marks.trail_pages.is_none() {
            let mut uploads = Uploads::default();
            let pages = TrailPages::new(&self.shared, &mut uploads, self.frames_in_flight)?;
            self.passes.plan(&self.compiler, Compute::Trample);
            self.make_pipelines(Uses { play: true, ..Uses::default() }, [])?;
            self.uploads.push(uploads);
            self.marks.trail_pages = Some(pages);
        }
        Ok(())
    }

    /// The cameras of the views that were lately culled.
    pub(in crate::renderer) fn watchers(&self) -> impl Iterator<Item = Watcher> {
        let views = self.views.iter().map(|(_, view)| view);
        views
            .filter(|view| view.culled.is_some_and(|culled| culled.frame + 2 >= self.frame.number))
            .filter_map(|view| view.watcher)
    }

    /// Lets play go on to `time`, in a frame that took `seconds` and will be in `slot`.
    pub(in crate::renderer) fn begin_marks(&mut self, time: f64, seconds: f32, slot: usize) -> Result<()> {
        let step_ms = self.marks.advance(time);
        if self.marks.cut_pages.is_none() && self.marks.trail_pages.is_none() {
            return Ok(());
        }
        let (mut treads, mut velocities) =
            (std::mem::take(&mut self.marks.treads), std::mem::take(&mut self.frame.marks.velocities));
        self.world().tread(seconds, &mut treads, &mut velocities);
        (self.marks.treads, self.frame.marks.velocities) = (treads, velocities);
        let watchers = Watchers::from_iter(self.watchers());
        let scenery = Scenery { fields: &self.fields, axes: self.frame.conditions.axes, watchers: &watchers };
        self.marks.tread((&self.shared, slot), &scenery, step_ms)?;
        self.uploads.extend(self.marks.stage_cuts(&self.shared.gpu, &scenery)?);
        self.marks.show(&mut self.frame.marks);
        Ok(())
    }

    /// Where the GPU has no room for all the cuts, records the upload of those that the `new` views show.
    pub(in crate::renderer) fn follow_cameras(
        &mut self,
        cmd: vk::CommandBuffer,
        new: impl Iterator<Item = ViewId>,
    ) -> Result<()> {
        if !self.marks.follows_cameras() {
            return Ok(());
        }
        let mut watchers = Watchers::from_iter(
            self.watchers().chain(new.filter_map(|id| self.views.get(id.0).ok()?.watcher)),
        );
        watchers.dedup();
        let scenery = Scenery { fields: &self.fields, axes: self.frame.conditions.axes, watchers: &watchers };
        if let Some(uploads) = self.marks.stage_cuts(&self.shared.gpu, &scenery)? {
            let commands = self.commands(cmd);
            self.pass(commands, Pass::Upload, || {
                uploads.record(commands, &[], crate::renderer::barriers::UPLOADED_IMAGE_READERS)
            });
            self.retired.keep(self.frame.number, uploads);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn past_their_limit_cuts_are_refused_by_name() {
        assert!(super::check_room((4 << 30) - 1).is_ok());
        assert!(super::check_room(4 << 30).unwrap_err().to_string().starts_with("cuts: take the 4 GB"));
    }
}
