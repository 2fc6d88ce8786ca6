//! The calls that cut grass, and the image by which `sward/cuts.glsl` knows of the cuts.

use std::sync::Arc;

use ash::vk;
use glam::{DVec3, Vec3Swizzles};

use super::{Clippings, Renderer, directory};
use crate::constants::{CUT_DIRECTORY_BITS, CUT_PAGE_SIDE, CUT_PAGES_ACROSS};
use crate::field::cut_map::{CutMap, Stubble, locate, milliseconds};
use crate::gpu::upload::region;
use crate::gpu::{Image, ImageDesc, Uploads};
use crate::passes::structs::View;
use crate::passes::variants::Effects;
use crate::{Cut, Result};

const WIDTH: u32 = CUT_PAGES_ACROSS * CUT_PAGE_SIDE;
const DIRECTORY_ROWS: u32 = (1 << CUT_DIRECTORY_BITS) / WIDTH;

impl Renderer {
    /// Cuts or scorches the plants that `cut` reaches, in every field, and says what it took. This waits for nothing.
    /// The next frame to begin shows it, and [`cover_at`](Self::cover_at) knows at once.
    ///
    /// There is room for 14,400 square metres of cuts, anywhere in the world. Past that the oldest are forgotten.
    /// The first call takes 16 MB and makes pipelines, unless [`prepare`](Self::prepare) has.
    pub fn cut(&mut self, cut: &Cut) -> Result<Vec<Clippings>> {
        cut.check()?;
        let footprint = cut.footprint(|point| self.level(point));
        let covered = CutMap::covered(&footprint)?;
        self.start_cutting()?;
        // As it will be stored, so that the same height twice compares as equal.
        let cut = &Cut { height: half::f16::from_f32(cut.height).to_f32(), ..*cut };
        let stubble = Stubble::of(cut, &footprint);
        let survey = self.survey(stubble, footprint.bounds().map(|corner| corner.y), &covered);
        // A swing through the air must not take room, or lend its height to a later cut.
        if survey.longest.is_some() || !survey.is_sure {
            let longest = survey.longest.unwrap_or(self.farthest_reach());
            self.cuts.cut((cut, stubble), &covered, longest, survey.longest.is_none());
        }
        Ok(survey.clippings)
    }

    /// All the cuts, with their ages, in about 1.2 KB for each square metre. Their places are those from before any
    /// [`shift_origin`](Self::shift_origin).
    pub fn save_cuts(&self) -> Vec<u8> {
        self.cuts.save()
    }

    /// Replaces all the cuts by those that [`save_cuts`](Self::save_cuts) gave, in this run or another. No bytes are no cuts.
    pub fn restore_cuts(&mut self, bytes: &[u8]) -> Result<()> {
        let cuts = CutMap::restored(bytes)?;
        if !cuts.pages.is_empty() {
            self.start_cutting()?;
        }
        self.cuts = cuts;
        Ok(())
    }

    pub(super) fn start_cutting(&mut self) -> Result<()> {
        if self.cut_image.is_some() {
            return Ok(());
        }
        let mut desc = ImageDesc::sampled(vk::Format::R32G32B32A32_UINT, [WIDTH, WIDTH + DIRECTORY_ROWS]);
        desc.usage |= vk::ImageUsageFlags::STORAGE;
        let mut uploads = Uploads::default();
        let image = uploads.image(&self.shared.gpu, "cuts", desc, &[])?;
        self.start(Effects { play: true, ..Effects::default() })?;
        self.uploads.push(uploads);
        self.cut_image = Some(image);
        Ok(())
    }

    /// Stages the pages that have changed, and returns what a frame knows of the cuts.
    pub(super) fn stage_cuts(&mut self, seconds: f64) -> Result<Option<(Arc<Image>, f64)>> {
        self.cuts.advance(seconds);
        let Some(image) = self.cut_image.clone().filter(|_| !self.cuts.pages.is_empty()) else {
            return Ok(None);
        };
        let (mut bytes, mut regions) = (Vec::new(), Vec::new());
        let mut copy = |texels: &[u8], [x, y]: [u32; 2], size| {
            regions.push(region(bytes.len(), 0, size).image_offset(vk::Offset3D {
                x: x as i32,
                y: y as i32,
                z: 0,
            }));
            bytes.extend_from_slice(texels);
        };
        let place = |slot| directory::slot_place(slot, CUT_PAGES_ACROSS);
        for page in self.cuts.pages.values().filter(|page| page.is_changed) {
            let [column, row, _] = place(page.slot).map(|pages| pages * CUT_PAGE_SIDE);
            copy(bytemuck::bytes_of(&*page.samples), [column, row], [CUT_PAGE_SIDE; 2]);
        }
        if self.cuts.is_rearranged {
            let mut entries = vec![[0; 4]; 1 << CUT_DIRECTORY_BITS];
            for (&key, page) in &self.cuts.pages {
                directory::insert(&mut entries, key, place(page.slot), page.base);
            }
            copy(bytemuck::cast_slice(&entries), [0, WIDTH], [WIDTH, DIRECTORY_ROWS]);
        }
        if !regions.is_empty() {
            let mut uploads = Uploads::default();
            uploads.update(&self.shared.gpu, &image, &bytes, regions)?;
            self.uploads.push(uploads);
            self.cuts.is_rearranged = false;
            self.cuts.pages.values_mut().for_each(|page| page.is_changed = false);
        }
        Ok(Some((image, self.cuts.clock)))
    }
}

/// Tells a view that there are cuts. `anchor` is in metres east, up and south.
pub fn place_anchor(view: &mut View, anchor: DVec3, clock: f64) {
    let (page, within) = locate(anchor.xz());
    (view.has_cuts, view.cut_clock_ms) = (1, milliseconds(clock));
    (view.anchor_cut_page, view.anchor_in_cut_page) = (page.as_ivec2().into(), within.as_vec2().into());
}
