//! Where grass has been cut: pages of samples on the level plane, which exist only where there are cuts.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, I64Vec2, Vec3, Vec3Swizzles};
use half::f16;

use super::cut::{Cut, Footprint};
use super::noise::smoothstep;
use crate::constants::{
    CUT_PAGE_SIDE, CUT_PAGES_ACROSS, CUT_SAMPLES_PER_METRE, CUT_SLACK_METRES, LONGEST_GLOW_SECONDS,
};
use crate::{Error, Result};

pub(crate) const MAX_PAGES: usize = CUT_PAGES_ACROSS.pow(2) as usize;
const SIDE: usize = CUT_PAGE_SIDE as usize;
const CELLS: f64 = (SIDE - 1) as f64;
pub(crate) const SAMPLE_METRES: f64 = 1.0 / CUT_SAMPLES_PER_METRE as f64;
const MAGIC: &[u8; 8] = b"SWARDCUT";
const VERSION: u32 = 1;

/// As `sward_stubble` reads it. Zeros are uncut.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Sample {
    /// By the map's clock.
    time_ms: u32,
    /// Halves: the length that was left, which is not zero, and the seconds to grow back.
    cut: [u16; 2],
    /// Halves: the bottom and the top of what cut, above the page's base.
    heights: [u16; 2],
    /// The square root of the colour in 7, 7 and 6 bits; the scorch in 5; and the root of the glow's share of the longest in 7.
    look: u32,
}

fn halves(values: [f32; 2]) -> [u16; 2] {
    values.map(|value| f16::from_f32(value.clamp(-65_000.0, 65_000.0)).to_bits())
}

fn floats(halves: [u16; 2]) -> [f32; 2] {
    halves.map(|half| f16::from_bits(half).to_f32())
}

fn bits(share: f32, top: u8) -> u32 {
    (share * f32::from(top)).round() as u32
}

pub(crate) fn milliseconds(seconds: f64) -> u32 {
    (seconds * 1000.0).round() as i64 as u32
}

/// The page that a point of the level plane is in, and its place there in samples.
pub(crate) fn locate(at: DVec2) -> (I64Vec2, DVec2) {
    let place = (at / SAMPLE_METRES / CELLS).floor();
    (place.as_i64vec2(), at / SAMPLE_METRES - place * CELLS)
}

/// What is left of a cut at one sample.
#[derive(Clone, Copy)]
pub(crate) struct Stubble {
    height: f32,
    grown: f32,
    /// Of the bottom and the top of what cut.
    altitudes: [f64; 2],
}

impl Stubble {
    /// The greatest length of a species whose longest are `longest`.
    fn limit(self, longest: f32) -> f32 {
        self.height + (longest - self.height).max(0.0) * self.grown
    }

    /// Whether it touches a plant that is `tall` and stands at `altitude`.
    pub fn reaches(self, altitude: f64, tall: f32) -> bool {
        let [bottom, top] = self.altitudes.map(|end| (end - altitude) as f32);
        bottom <= tall && top >= -CUT_SLACK_METRES
    }

    /// What it leaves of such a plant.
    pub fn leaves(self, altitude: f64, tall: f32, longest: f32) -> f32 {
        if self.reaches(altitude, tall) { tall.min(self.limit(longest)) } else { tall }
    }

    pub fn of(cut: &Cut, footprint: &Footprint) -> Self {
        let grown = if cut.regrow > 0.0 { (cut.age / cut.regrow).min(1.0) } else { 0.0 };
        Self { height: cut.height, grown, altitudes: footprint.bounds().map(|corner| corner.y) }
    }
}

pub(crate) struct Page {
    pub slot: u32,
    /// The altitude that its heights are counted from.
    pub base: f32,
    pub samples: Box<[Sample; SIDE * SIDE]>,
    /// Whether the GPU lacks some of it.
    pub is_changed: bool,
    /// Which samples were cut since the last frame.
    fresh: Vec<u8>,
    /// By the map's clock.
    whole_at: f64,
    /// The number of the last cut that reached it.
    last_cut: u64,
}

impl Page {
    fn stubble(&self, index: usize, clock: f64) -> Option<Stubble> {
        let sample = self.samples[index];
        let [height, regrow] = floats(sample.cut);
        let age = milliseconds(clock).wrapping_sub(sample.time_ms) as f32 / 1000.0;
        let grown = if regrow > 0.0 { age / regrow } else { 0.0 };
        let altitudes = floats(sample.heights).map(|height| f64::from(self.base) + f64::from(height));
        (sample.cut != [0; 2] && grown < 1.0).then_some(Stubble { height, grown, altitudes })
    }

    /// Cuts one sample, unless that would take nothing from it. `depth` is its share of the way in from the cut's edge.
    fn cut(&mut self, index: usize, (cut, new): (&Cut, Stubble), depth: f32, clock: f64, longest: f32) {
        let old = self.stubble(index, clock);
        let altitudes = old.map_or(new.altitudes, |Stubble { altitudes: [bottom, top], .. }| {
            [bottom.min(new.altitudes[0]), top.max(new.altitudes[1])]
        });
        let sample = &mut self.samples[index];
        sample.heights = halves(altitudes.map(|altitude| (altitude - f64::from(self.base)) as f32));
        self.is_changed = true;

        let standing = old.map_or(f32::MAX, |old| old.limit(longest));
        let scorched =
            old.map_or(0.0, |old| 1.0 - smoothstep(0.1, 0.8, old.grown)) * (sample.look >> 20 & 31) as f32;
        let scorch = bits(cut.scorch * smoothstep(-0.1, 0.35, depth), 31);
        if new.limit(longest) >= standing && scorch == 0 {
            return;
        }
        let [red, green, blue] = Vec3::from(cut.color).powf(0.5).to_array();
        let glow = bits((cut.glow / LONGEST_GLOW_SECONDS).sqrt(), 127);
        let look = match scorch {
            0 => sample.look & 0xf_ffff | (scorched as u32) << 20,
            _ => {
                bits(red, 127)
                    | bits(green, 127) << 7
                    | bits(blue, 63) << 14
                    | scorch.max(scorched as u32) << 20
                    | glow << 25
            }
        };
        // A scorch that shortens nothing does not decide whether the stubble grows back.
        let regrow = if cut.height >= standing { floats(sample.cut)[1] } else { cut.regrow };
        let regrow = if regrow > 0.0 { regrow.max(1e-3) } else { 0.0 };
        // Beyond any glow, the age of what never grows back makes no difference.
        let made = clock - f64::from(cut.age.min(regrow.max(LONGEST_GLOW_SECONDS)));
        let lengths = halves([cut.height.min(standing).max(1e-4), regrow]);
        *sample = Sample { time_ms: milliseconds(made), cut: lengths, look, ..*sample };
        self.whole_at =
            self.whole_at.max(if regrow > 0.0 { made + 1.001 * f64::from(regrow) } else { f64::MAX });
        if let Err(place) = self.fresh.binary_search(&(index as u8)) {
            self.fresh.insert(place, index as u8);
        }
    }
}

/// A page in a save.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Saved {
    place: [u32; 2],
    base: f32,
    /// With ages in place of times.
    samples: [Sample; SIDE * SIDE],
}

/// A sample that a cut covers.
pub(crate) struct Covered {
    /// On the level plane.
    pub at: DVec2,
    /// False for the copy of a sample that a page shares with the next.
    pub is_own: bool,
    place: [u32; 2],
    index: usize,
    depth: f32,
}

#[derive(Default)]
pub(crate) struct CutMap {
    /// By their places, which wrap around.
    pub pages: BTreeMap<[u32; 2], Page>,
    /// Whether a page has come or gone since the GPU last heard.
    pub is_rearranged: bool,
    /// The seconds that have passed in frames. It never goes back, and so means the same in another run.
    pub clock: f64,
    free_slots: Vec<u32>,
    cuts: u64,
}

impl CutMap {
    /// Moves on to the next frame. The cuts since the last were made just before this one, however long that took.
    pub fn advance(&mut self, seconds: f64) {
        let step = milliseconds(self.clock + seconds).wrapping_sub(milliseconds(self.clock));
        self.clock += seconds;
        for page in self.pages.values_mut().filter(|page| !page.fresh.is_empty()) {
            page.whole_at += seconds;
            for index in page.fresh.drain(..).map(usize::from) {
                page.samples[index].time_ms = page.samples[index].time_ms.wrapping_add(step);
            }
        }
        for (_, page) in self.pages.extract_if(.., |_, page| page.whole_at <= self.clock) {
            self.free_slots.push(page.slot);
            self.is_rearranged = true;
        }
    }

    pub fn stubble_at(&self, at: DVec2) -> Option<Stubble> {
        let (place, within) = locate(at);
        let nearest = within.round().as_uvec2().min(glam::UVec2::splat(CUT_PAGE_SIDE - 1));
        let page = self.pages.get(&place.as_uvec2().to_array())?;
        page.stubble((nearest.y * CUT_PAGE_SIDE + nearest.x) as usize, self.clock)
    }

    /// The samples within a footprint, page by page.
    pub fn covered(footprint: &Footprint) -> Result<Vec<Covered>> {
        let [first, last] = footprint.bounds().map(|corner| locate(corner.xz()).0);
        let too_large = || {
            let area = MAX_PAGES as f64 * (CELLS * SAMPLE_METRES).powi(2);
            Error::invalid("ends", format!("span more than the {area} square metres that cuts have room for"))
        };
        if (last - first + 2).as_dvec2().element_product() > 256.0 * MAX_PAGES as f64 {
            return Err(too_large());
        }
        let places =
            (first.y - 1..=last.y).flat_map(|z| (first.x - 1..=last.x).map(move |x| I64Vec2::new(x, z)));
        let at = |place: I64Vec2, within: DVec2| (place.as_dvec2() * CELLS + within) * SAMPLE_METRES;
        let is_near = |&place: &I64Vec2| {
            footprint.depth_at(at(place, DVec2::splat(0.5 * CELLS))) > -0.71 * CELLS * SAMPLE_METRES
        };
        let near = Vec::from_iter(places.filter(is_near));
        if near.len() > MAX_PAGES {
            return Err(too_large());
        }
        let samples = near.into_iter().flat_map(|place| (0..SIDE * SIDE).map(move |index| (place, index)));
        let covered = samples.filter_map(|(place, index)| {
            let within = DVec2::new((index % SIDE) as f64, (index / SIDE) as f64);
            let (at, is_own) = (at(place, within), within.max_element() < CELLS);
            let depth = (footprint.depth_at(at) / footprint.radius) as f32;
            (depth >= 0.0).then(|| Covered { at, is_own, place: place.as_uvec2().into(), index, depth })
        });
        Ok(covered.collect())
    }

    /// No plant is longer than `longest`. A cut that `has_missed` all the grass leaves older cuts on other levels alone.
    pub fn cut(&mut self, (cut, new): (&Cut, Stubble), covered: &[Covered], longest: f32, has_missed: bool) {
        self.cuts += 1;
        let by_page = || covered.chunk_by(|first, second| first.place == second.place);
        for samples in by_page() {
            self.pages.entry(samples[0].place).and_modify(|page| page.last_cut = self.cuts);
        }
        let clock = self.clock;
        for samples in by_page() {
            let page = self.page(samples[0].place, new.altitudes[0].round() as f32);
            for &Covered { index, depth, .. } in samples {
                let is_apart = |Stubble { altitudes: [bottom, top], .. }| {
                    new.altitudes[0] > top || new.altitudes[1] < bottom
                };
                if !(has_missed && page.stubble(index, clock).is_some_and(is_apart)) {
                    page.cut(index, (cut, new), depth, clock, longest);
                }
            }
        }
    }

    /// Makes it if it is not there. When the map is full, the page that was cut longest ago gives way.
    fn page(&mut self, place: [u32; 2], base: f32) -> &mut Page {
        if self.pages.len() == MAX_PAGES && !self.pages.contains_key(&place) {
            let oldest = self.pages.iter().min_by_key(|(_, page)| page.last_cut).map(|(&place, _)| place);
            self.free_slots.extend(oldest.and_then(|place| self.pages.remove(&place)).map(|page| page.slot));
        }
        let unused = self.pages.len() as u32;
        self.pages.entry(place).or_insert_with(|| {
            self.is_rearranged = true;
            Page {
                slot: self.free_slots.pop().unwrap_or(unused),
                base,
                samples: Box::new(Zeroable::zeroed()),
                is_changed: true,
                fresh: Vec::new(),
                whole_at: f64::MIN,
                last_cut: self.cuts,
            }
        })
    }

    /// `docs/files.md` has the format.
    pub fn save(&self) -> Vec<u8> {
        let mut bytes =
            [&MAGIC[..], &VERSION.to_le_bytes(), &(self.pages.len() as u32).to_le_bytes()].concat();
        let mut pages = Vec::from_iter(&self.pages);
        pages.sort_by_key(|(_, page)| page.last_cut);
        for (&place, page) in pages {
            let samples = std::array::from_fn(|index| {
                let time_ms = milliseconds(self.clock).wrapping_sub(page.samples[index].time_ms);
                page.stubble(index, self.clock)
                    .map_or(Zeroable::zeroed(), |_| Sample { time_ms, ..page.samples[index] })
            });
            bytes.extend_from_slice(bytemuck::bytes_of(&Saved { place, base: page.base, samples }));
        }
        bytes
    }

    pub fn restored(bytes: &[u8]) -> Result<Self> {
        let invalid = |problem: String| Err(Error::invalid("cuts", problem));
        let mut map = Self { is_rearranged: true, ..Self::default() };
        if bytes.is_empty() {
            return Ok(map);
        }
        let Some((header, pages)) = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk::<8>) else {
            return invalid("are not bytes that save_cuts gave".into());
        };
        let [version, count]: [u32; 2] = bytemuck::cast(*header);
        if version != VERSION {
            return invalid(format!("are of version {version}, and this Sward reads version {VERSION}"));
        }
        if count as usize > MAX_PAGES || pages.len() != count as usize * size_of::<Saved>() {
            return invalid(format!(
                "are cut short or damaged: {} bytes do not make {count} pages",
                pages.len()
            ));
        }
        for saved in pages.chunks(size_of::<Saved>()).map(bytemuck::pod_read_unaligned::<Saved>) {
            let is_sound = |sample: &Sample| {
                floats(sample.cut).iter().all(|value| (0.0..65_504.0).contains(value))
                    && floats(sample.heights).iter().all(|value| value.is_finite())
            };
            if !(saved.base.is_finite() && saved.samples.iter().all(is_sound)) {
                return invalid("are damaged: a page has a length or a height that is not a number".into());
            }
            map.cuts += 1;
            let page = map.page(saved.place, saved.base);
            *page.samples =
                saved.samples.map(|sample| Sample { time_ms: sample.time_ms.wrapping_neg(), ..sample });
            page.fresh = (0..=u8::MAX).collect();
            let left = |sample: &Sample| match floats(sample.cut)[1] {
                0.0 => f64::MAX,
                regrow => f64::from(regrow) - f64::from(sample.time_ms) / 1000.0,
            };
            page.whole_at =
                saved.samples.iter().filter(|sample| sample.cut != [0; 2]).map(left).fold(f64::MIN, f64::max);
        }
        Ok(map)
    }
}
