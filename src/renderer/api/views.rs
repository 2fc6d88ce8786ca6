//! Views, and what finished frames have counted.

use crate::passes::variants::Uses;
use crate::renderer::views::GpuView;
use crate::{MemoryBytes, Pass, Renderer, Result, Stats, ViewDesc, ViewId};

impl Renderer {
    /// Adds a view: room for the blades of one camera or one shadow cascade.
    pub fn add_view(&mut self, desc: &ViewDesc) -> Result<ViewId> {
        let view =
            GpuView::new(&self.shared, self.views.next_key(), desc, self.frames_in_flight, self.features)?;
        self.start(Uses { motion: desc.motion, ..Uses::default() })?;
        Ok(ViewId(self.views.insert(view)))
    }

    /// Removes a view.
    pub fn remove_view(&mut self, id: ViewId) -> Result<()> {
        self.views.remove(id.0).map(|view| self.retired.keep(self.frame.number, view))
    }

    /// The counts of the last finished frame in which `view` was culled, if there has been one.
    pub fn stats(&self, view: ViewId) -> Option<Stats> {
        self.views.get(view.0).ok()?.stats
    }

    /// The GPU time, in milliseconds, of each pass of the last finished frame, over all views.
    /// It is empty without [`RendererDesc::timed_queue_family`](crate::RendererDesc::timed_queue_family).
    /// Multiview draws are not timed.
    pub fn pass_times(&self) -> impl Iterator<Item = (Pass, f32)> {
        Pass::ALL.iter().zip(self.pass_ms).filter_map(|(&pass, ms)| Some((pass, ms?)))
    }

    /// The GPU memory in use.
    pub fn memory_bytes(&self) -> MemoryBytes {
        let fields =
            |part: usize| self.fields.iter().map(|(_, placed)| placed.gpu.bytes()[part]).sum::<u64>();
        let views: u64 = self.views.iter().map(|(_, view)| view.bytes()).sum();
        let wind_map = if self.wind.map.is_some() { self.wind_map.memory.size } else { 0 };
        let batches = self.fields.iter().flat_map(|(_, placed)| &placed.gpu.batches);
        let impostors = self.shared.impostors.bytes(batches.filter_map(|batch| batch.impostors.as_ref()));
        MemoryBytes {
            grass: self.shared.bytes() + self.marks.bytes() + views + fields(0),
            maps: wind_map + impostors + fields(1),
        }
    }
}
