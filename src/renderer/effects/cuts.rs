//! The image by which `sward/cuts.glsl` knows of the cuts.

use std::sync::Arc;

use ash::vk;
use glam::{DVec3, Vec3Swizzles};

use crate::Result;
use crate::constants::{CUT_DIRECTORY_BITS, CUT_PAGE_SIDE, CUT_PAGES_ACROSS};
use crate::field::cut_map::{CutMap, locate, milliseconds};
use crate::field::directory;
use crate::gpu::upload::region;
use crate::gpu::{Gpu, Image, ImageDesc, Uploads};
use crate::passes::structs::View;

const WIDTH: u32 = CUT_PAGES_ACROSS * CUT_PAGE_SIDE;
const DIRECTORY_ROWS: u32 = (1 << CUT_DIRECTORY_BITS) / WIDTH;

pub fn image(gpu: &Arc<Gpu>, uploads: &mut Uploads) -> Result<Arc<Image>> {
    let mut desc = ImageDesc::sampled(vk::Format::R32G32B32A32_UINT, [WIDTH, WIDTH + DIRECTORY_ROWS]);
    desc.usage |= vk::ImageUsageFlags::STORAGE;
    uploads.image(gpu, "cuts", desc, &[])
}

/// Stages the pages that have changed, if any have.
pub fn stage(gpu: &Arc<Gpu>, map: &mut CutMap, image: &Arc<Image>) -> Result<Option<Uploads>> {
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
    for page in map.pages.values().filter(|page| page.is_changed) {
        let [column, row, _] = place(page.slot).map(|pages| pages * CUT_PAGE_SIDE);
        copy(bytemuck::bytes_of(&*page.samples), [column, row], [CUT_PAGE_SIDE; 2]);
    }
    if map.is_rearranged {
        let mut entries = vec![[0; 4]; 1 << CUT_DIRECTORY_BITS];
        for (&key, page) in &map.pages {
            directory::insert(&mut entries, key, place(page.slot), page.base);
        }
        copy(bytemuck::cast_slice(&entries), [0, WIDTH], [WIDTH, DIRECTORY_ROWS]);
    }
    if regions.is_empty() {
        return Ok(None);
    }
    let mut uploads = Uploads::default();
    uploads.update(gpu, image, &bytes, regions)?;
    map.is_rearranged = false;
    map.pages.values_mut().for_each(|page| page.is_changed = false);
    Ok(Some(uploads))
}

/// Tells a view that there are cuts. `anchor` is in metres east, up and south.
pub fn place_anchor(view: &mut View, anchor: DVec3, clock: f64) {
    let (page, within) = locate(anchor.xz());
    (view.has_cuts, view.cut_clock_ms) = (1, milliseconds(clock));
    (view.anchor_cut_page, view.anchor_in_cut_page) = (page.as_ivec2().into(), within.as_vec2().into());
}
