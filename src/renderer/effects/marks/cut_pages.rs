//! The cuts that the GPU has, in the image that `sward/cuts.glsl` reads: all of them while they fit, and else each as finely as the
//! cameras show it.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::sync::Arc;

use ash::vk;

use super::watchers::Watched;
use crate::Result;
use crate::constants::{CUT_DIRECTORY_BITS, CUT_IS_DIVIDED, MARK_PAGE_SIDE, MARK_PAGES_ACROSS};
use crate::field::directory;
use crate::field::marks::cut_map::{CutMap, TOP_LEVEL};
use crate::field::marks::lattice::Square;
use crate::gpu::upload::region;
use crate::gpu::{Gpu, Image, ImageDesc, Uploads};

const WIDTH: u32 = MARK_PAGES_ACROSS * MARK_PAGE_SIDE;
const SLOTS: usize = MARK_PAGES_ACROSS.pow(2) as usize;
/// The directory is at most half full.
const MOST_ENTRIES: usize = 1 << (CUT_DIRECTORY_BITS - 1);

/// A square, after its field's tag.
type Key = (u32, Square);

/// One field's cuts.
pub struct Shown<'a> {
    pub tag: u32,
    pub cuts: &'a CutMap,
    pub watched: Watched,
}

pub struct CutPages {
    pub image: Arc<Image>,
    slots: BTreeMap<Key, u32>,
    /// The level at which a shader starts to look, and the size of the directory as a power of two.
    pub level: u8,
    pub directory_bits: u32,
    /// The fields and the cameras for which the squares were chosen.
    chosen_for: Vec<(u32, Watched)>,
    /// When every page was last written.
    renewed_ms: i64,
}

/// The squares that get a page, and those whose children do instead. The largest on screen are divided first.
fn choose(fields: &[Shown]) -> [Vec<Key>; 2] {
    let ranked =
        |index: usize, square: Square| (fields[index].watched.pixels_of(square).to_bits(), index, square);
    let each = fields
        .iter()
        .enumerate()
        .flat_map(|(index, field)| field.cuts.top_squares().map(move |top| ranked(index, top)));
    let mut top = Vec::from_iter(each);
    top.sort_unstable_by(|first, second| second.cmp(first));
    top.truncate(SLOTS / 2);
    let (mut open, mut pages, mut divided) = (BinaryHeap::from(top), Vec::new(), Vec::new());
    while let Some((_, index, square)) = open.pop() {
        let children = if square.level == 0 { 0 } else { fields[index].cuts.children_of(square) };
        let count = open.len() + pages.len() + children.count_ones() as usize;
        if children == 0 || count > SLOTS || count + divided.len() >= MOST_ENTRIES {
            pages.push((fields[index].tag, square));
        } else {
            divided.push((fields[index].tag, square));
            open.extend(square.children(children).map(|child| ranked(index, child)));
        }
    }
    [pages, divided]
}

/// The pages that have changed, and every square that they are in.
fn changed_squares(fields: &[Shown]) -> BTreeSet<Key> {
    let mut changed = BTreeSet::new();
    for Shown { tag, cuts, .. } in fields {
        for (&chunk, &pages) in &cuts.changed {
            let above = std::iter::successors(Some(chunk), |square| {
                (square.level < TOP_LEVEL).then(|| square.parent().0)
            });
            changed.extend(chunk.children(pages).chain(above).map(|square| (*tag, square)));
        }
    }
    changed
}

impl CutPages {
    pub fn new(gpu: &Arc<Gpu>, uploads: &mut Uploads) -> Result<Self> {
        let mut desc = ImageDesc::sampled(
            vk::Format::R32G32B32A32_UINT,
            [WIDTH, WIDTH + (1 << CUT_DIRECTORY_BITS) / WIDTH],
        );
        desc.usage |= vk::ImageUsageFlags::STORAGE;
        let image = uploads.image(gpu, "cuts", desc, &[])?;
        Ok(Self {
            image,
            slots: BTreeMap::new(),
            level: 0,
            directory_bits: 0,
            chosen_for: Vec::new(),
            renewed_ms: 0,
        })
    }

    fn is_chosen_for(&self, fields: &[Shown]) -> bool {
        let is_same = |(field, (tag, watched)): (&Shown, &(u32, Watched))| {
            field.tag == *tag
                && !field.cuts.is_rearranged
                && (self.level == 0 || field.watched.is_within(watched))
        };
        fields.len() == self.chosen_for.len() && fields.iter().zip(&self.chosen_for).all(is_same)
    }

    /// Stages what the GPU lacks, if it lacks anything. A failure changes nothing.
    pub fn stage(&mut self, gpu: &Arc<Gpu>, fields: &[Shown], clock_ms: i64) -> Result<Option<Uploads>> {
        // A page's times have 32 bits, which must not come round again.
        let is_stale = clock_ms - self.renewed_ms > 1 << 30;
        let (mut bytes, mut regions) = (Vec::new(), Vec::new());
        let mut copy = |texels: &[u8], [x, y]: [u32; 2], size| {
            regions.push(region(bytes.len(), 0, size).image_offset(vk::Offset3D {
                x: x as i32,
                y: y as i32,
                z: 0,
            }));
            bytes.extend_from_slice(texels);
        };
        let chosen = (!self.is_chosen_for(fields)).then(|| self.rearranged(fields));
        let (slots, changed) =
            (chosen.as_ref().map_or(&self.slots, |(slots, ..)| slots), changed_squares(fields));
        let mut write = |(&(tag, square), &slot): (&Key, &u32)| {
            let texels =
                fields.iter().find(|field| field.tag == tag).map(|field| field.cuts.texels(square, clock_ms));
            let [column, row, _] =
                directory::slot_place(slot, MARK_PAGES_ACROSS).map(|pages| pages * MARK_PAGE_SIDE);
            texels.inspect(|texels| copy(bytemuck::cast_slice(texels), [column, row], [MARK_PAGE_SIDE; 2]));
        };
        if chosen.is_some() || is_stale {
            slots
                .iter()
                .filter(|(key, _)| is_stale || changed.contains(key) || !self.slots.contains_key(key))
                .for_each(write);
        } else {
            changed.iter().filter_map(|key| slots.get_key_value(key)).for_each(&mut write);
        }
        if let Some((_, entries, _)) = &chosen {
            copy(bytemuck::cast_slice(entries), [0, WIDTH], [WIDTH, entries.len() as u32 / WIDTH]);
        }
        let mut uploads = (!regions.is_empty()).then(Uploads::default);
        uploads
            .iter_mut()
            .try_for_each(|uploads| uploads.update(gpu, &self.image, &bytes, std::mem::take(&mut regions)))?;

        if let Some((slots, entries, level)) = chosen {
            (self.slots, self.directory_bits, self.level) = (slots, entries.len().ilog2(), level);
            self.chosen_for = fields.iter().map(|field| (field.tag, field.watched.clone())).collect();
        }
        self.renewed_ms = if is_stale { clock_ms } else { self.renewed_ms };
        Ok(uploads)
    }

    /// The slots, the directory and the first level for these fields. A square that has a slot keeps it.
    fn rearranged(&self, fields: &[Shown]) -> (BTreeMap<Key, u32>, Vec<directory::Entry>, u8) {
        let count: usize = fields.iter().map(|field| field.cuts.page_count).sum();
        let every_page =
            || fields.iter().flat_map(|field| field.cuts.pages().map(|page| (field.tag, page))).collect();
        let ([pages, divided], level, size) = match count <= SLOTS {
            true => ([every_page(), Vec::new()], 0, (4 * count).next_power_of_two().max(WIDTH as usize)),
            false => (choose(fields), TOP_LEVEL, 1 << CUT_DIRECTORY_BITS),
        };
        let kept = Vec::from_iter(pages.iter().map(|key| self.slots.get(key).copied()));
        let mut is_taken = vec![false; SLOTS];
        kept.iter().flatten().for_each(|&slot| is_taken[slot as usize] = true);
        let mut free = (0..).zip(is_taken).filter(|(_, is_taken)| !is_taken).map(|(slot, _)| slot);
        let slots = BTreeMap::from_iter(
            pages.into_iter().zip(kept).filter_map(|(key, slot)| Some((key, slot.or_else(|| free.next())?))),
        );

        let mut entries = vec![[0; 4]; size];
        let all = slots
            .iter()
            .map(|(&key, slot)| (key, slot + 1))
            .chain(divided.into_iter().map(|key| (key, CUT_IS_DIVIDED)));
        for ((tag, square), value) in all {
            let [x, y] = square.key(tag);
            directory::put(&mut entries, [x, y, value, 0]);
        }
        (slots, entries, level)
    }
}
