//! The pages of trails, which exist where something has lately passed, and what `trample` is to press into them.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;

use crate::constants::{MARK_PAGE_SIDE, MARK_PAGES_ACROSS, TRAIL_PAGES};
use crate::field::directory::{self, Entry};
use crate::field::marks::lattice::Square;
use crate::gpu::{Buffer, Descriptor, Gpu, Image, Sets, Uploads};
use crate::passes::structs::{PressedPage, Stroke as Press};
use crate::passes::trample::Trampling;
use crate::renderer::shared::{Shared, trail_image};
use crate::{MemoryUse, Result};

/// A page, after its field's tag.
pub type Key = (u32, Square);

/// One stroke in one page.
pub struct Pressing {
    pub key: Key,
    /// Oldest first.
    pub order: usize,
    pub press: Press,
    /// When all that it presses is still again.
    pub gone_ms: i64,
}

struct Page {
    slot: u32,
    gone_ms: i64,
}

pub struct TrailPages {
    pub image: Arc<Image>,
    pages: HashMap<Key, Page>,
    free_slots: Vec<u32>,
    /// Of the pages, for a view's tables.
    pub directory: Vec<Entry>,
    /// For each frame in flight: a set, and the pages and the presses that it names.
    sets: Sets,
    buffers: Vec<[Buffer; 2]>,
    /// What those were last given, kept for its memory.
    pressed: Vec<PressedPage>,
    presses: Vec<Press>,
    /// What this frame has yet to record.
    pub trampling: Option<Trampling>,
}

fn buffer(gpu: &Arc<Gpu>, bytes: usize) -> Result<Buffer> {
    Buffer::new(gpu, "presses", bytes.next_power_of_two() as u64, Usage::STORAGE_BUFFER, MemoryUse::Upload)
}

impl TrailPages {
    pub fn new(shared: &Shared, uploads: &mut Uploads, frames_in_flight: u32) -> Result<Self> {
        /// Room for a few dozen interactors.
        const FIRST_BYTES: usize = 1 << 15;
        let (gpu, size) = (&shared.gpu, [MARK_PAGES_ACROSS, TRAIL_PAGES / MARK_PAGES_ACROSS]);
        let buffers = |_| Ok([buffer(gpu, FIRST_BYTES)?, buffer(gpu, FIRST_BYTES)?]);
        Ok(Self {
            image: trail_image(gpu, uploads, size.map(|pages| pages * MARK_PAGE_SIDE))?,
            pages: HashMap::with_capacity(2 * TRAIL_PAGES as usize),
            free_slots: (0..TRAIL_PAGES).rev().collect(),
            directory: vec![[0; 4]; 2],
            pressed: Vec::new(),
            presses: Vec::new(),
            sets: Sets::new(gpu, "trample set", &shared.layouts.trample, frames_in_flight)?,
            buffers: (0..frames_in_flight).map(buffers).collect::<Result<_>>()?,
            trampling: None,
        })
    }

    /// Returns whether there were any.
    fn free(&mut self, mut is_gone: impl FnMut(&Key, &Page) -> bool) -> bool {
        let before = self.free_slots.len();
        self.free_slots
            .extend(self.pages.extract_if(|key, page| is_gone(key, page)).map(|(_, page)| page.slot));
        self.free_slots.len() > before
    }

    /// Where there is no room for all, those that are least on screen give way.
    fn make_room(&mut self, pressings: &mut Vec<Pressing>, pixels_of: impl Fn(Key) -> f64) -> bool {
        let keys = pressings.chunk_by(|first, second| first.key == second.key).map(|own| own[0].key);
        let new = keys.filter(|key| !self.pages.contains_key(key));
        let count = new.clone().count();
        if count <= self.free_slots.len() {
            return count > 0;
        }
        let mut all =
            Vec::from_iter(new.chain(self.pages.keys().copied()).map(|key| (pixels_of(key).to_bits(), key)));
        let (_, &mut least, _) =
            all.select_nth_unstable_by(TRAIL_PAGES as usize - 1, |first, second| second.cmp(first));
        let is_kept = |key: Key| (pixels_of(key).to_bits(), key) >= least;
        self.free(|&key, _| !is_kept(key));
        pressings.retain(|each| is_kept(each.key));
        true
    }

    /// Frees the pages that are still, or all if it `starts_anew`, and prepares the frame in `slot` to press these.
    pub fn press(
        &mut self,
        (shared, slot): (&Shared, usize),
        pressings: &mut Vec<Pressing>,
        (clock_ms, starts_anew): (i64, bool),
        pixels_of: impl Fn(Key) -> f64,
    ) -> Result<()> {
        /// The least storage buffer that every device has, in presses.
        const MOST: usize = (1 << 27) / size_of::<Press>();
        pressings.drain(..pressings.len().saturating_sub(MOST));
        pressings.sort_unstable_by_key(|each| (each.key, each.order));
        let is_rearranged = self.free(|_, page| starts_anew || page.gone_ms <= clock_ms)
            | self.make_room(pressings, pixels_of);
        let (pages, mut first) = (&mut self.pressed, 0);
        pages.clear();
        for own in pressings.chunk_by(|first, second| first.key == second.key) {
            let (is_new, count) = (!self.pages.contains_key(&own[0].key), own.len() as u32);
            let new = || Page { slot: self.free_slots.pop().unwrap_or(0), gone_ms: 0 };
            let page = self.pages.entry(own[0].key).or_insert_with(new);
            page.gone_ms = own.iter().map(|each| each.gone_ms).fold(page.gone_ms, i64::max);
            pages.push(PressedPage { slot: page.slot, is_new: is_new.into(), first, count });
            first += count;
        }
        if is_rearranged {
            self.directory.clear();
            self.directory.resize((2 * self.pages.len()).next_power_of_two().max(2), [0; 4]);
            for (&(tag, square), page) in &self.pages {
                let [x, y] = square.key(tag);
                directory::put(&mut self.directory, [x, y, page.slot + 1, 0]);
            }
        }
        self.trampling = None;
        if pages.is_empty() {
            return Ok(());
        }

        self.presses.clear();
        self.presses.extend(pressings.iter().map(|each| each.press));
        let contents: [&[u8]; 2] = [bytemuck::cast_slice(pages), bytemuck::cast_slice(&self.presses)];
        for (known, bytes) in self.buffers[slot].iter_mut().zip(contents) {
            // The last frame that used this slot has finished.
            if !(bytes.len()..=(16 * bytes.len()).max(1 << 20)).contains(&(known.size as usize)) {
                *known = buffer(&shared.gpu, bytes.len())?;
            }
            known.memory.write(bytes)?;
        }
        let ([pages_buffer, presses_buffer], image) =
            (self.buffers[slot].each_ref().map(Descriptor::buffer), Descriptor::image(&self.image));
        let set = self.sets.handles[slot];
        shared.layouts.trample.write(&shared.gpu, set, &[pages_buffer, presses_buffer, image, image]);
        let (layout, pipeline) = (*shared.layouts.trample_pipeline, Default::default());
        self.trampling =
            Some(Trampling { pipeline, layout, set, pages: pages.len() as u32, clock_ms: clock_ms as u32 });
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        self.image.memory.size + self.buffers.iter().flatten().map(|buffer| buffer.memory.size).sum::<u64>()
    }
}
