//! How many blades a view has room for, and how far it thins them to fit. It steers by frames that have finished.

use glam::DVec3;

use super::sight::Sight;
use crate::constants::{BUDGET_FADE, MAX_BUDGET};
use crate::renderer::snapshot::Frame;
use crate::{Cull, Error, Result, Stage, Stats, ViewDesc};

const LEAST: u32 = 256;
/// The room that a budget makes, and the least that it puts up with, as multiples of what is wanted. What lies between is
/// for the frames that it takes to hear of more.
const ROOMY: f32 = 1.6;
const SNUG: f32 = 1.3;
/// It halves once it has been too large for so many frames.
const PATIENCE: u32 = 300;
/// With nothing to go by it makes room for this many blades for each unit of `load`: 1.5 million at 1920x1080, which holds a lawn.
const GUESS: f32 = 27.5;
/// And for at least so many where nothing is thinned, since pixels then say nothing.
const UNTHINNED_GUESS: f32 = 600_000.0;
/// It keeps this share of `GUESS`, for grass that comes into range.
const RESERVE: f32 = 0.16;
/// A full budget thins until it is this full, give or take `TOLERANCE`; but to no less than `LEAST_THRIFT` of the blades.
const FULL: f32 = 0.96 * (1.0 - BUDGET_FADE);
const TOLERANCE: f32 = 0.035;
const LEAST_THRIFT: f32 = 1.0 / 64.0;
/// How fast blades come back, as a share in a second.
const RECOVERY: f32 = 2.0;
/// A change by less than the first of these is made in steps of the second, which do not show.
const GENTLE: [f32; 2] = [0.1, 0.012];

/// What a view was given in one frame.
#[derive(Clone, Copy, Default)]
pub struct Allowance {
    pub slots: u32,
    /// The share of the blades that it keeps.
    pub thrift: f32,
    /// What the number of blades is proportional to, for a given view of given grass.
    load: f32,
    can_thin: bool,
    /// The share of all directions along the ground that it shows, or 0 if no turn changes what it needs.
    sector: f32,
    /// Counts the times that all earlier frames stopped saying anything of later ones.
    era: u32,
}

pub struct Budget {
    now: Allowance,
    greatest: u32,
    is_fixed: bool,
    /// Slots for each unit of load, unless it has to guess.
    demand: Option<f32>,
    is_guess: bool,
    spare_frames: u32,
    wanted_thrift: f32,
    /// The viewpoint, and the number of species in the world.
    seen: (DVec3, usize),
}

impl Budget {
    pub fn new(desc: &ViewDesc) -> Result<Self> {
        let (greatest, is_fixed) = (MAX_BUDGET >> u32::from(desc.motion), desc.budget != 0);
        if is_fixed && !(LEAST..=greatest).contains(&desc.budget) {
            return Err(Error::invalid(
                "budget",
                format!("must be 0, or from {LEAST} to {greatest}, not {}", desc.budget),
            ));
        }
        Ok(Self {
            now: Allowance { slots: desc.budget, thrift: 1.0, ..Allowance::default() },
            greatest: if is_fixed { desc.budget } else { greatest },
            is_fixed,
            demand: None,
            is_guess: true,
            spare_frames: 0,
            wanted_thrift: 1.0,
            seen: (DVec3::ZERO, 0),
        })
    }

    pub fn for_frame(&mut self, frame: &Frame, cull: &Cull, sight: Sight) -> Allowance {
        let (camera, viewport) = (cull.camera, cull.camera.raster.viewport);
        let casting = if cull.caster.is_some() { 0.5 } else { 1.0 };
        let load =
            (viewport.width * viewport.height).abs().powf(0.75) * camera.quality.detail.min(4.0) * casting;
        let species = frame.fields.iter().map(|(_, placed)| placed.gpu.field.species.len()).sum();
        let has_jumped = sight.viewpoint.distance(self.seen.0) > 0.25 * f64::from(sight.range).max(40.0);
        if has_jumped || species > self.seen.1 || load > 2.0 * self.now.load {
            (self.demand, self.now.era) = (None, self.now.era.wrapping_add(1));
        }
        self.seen = (sight.viewpoint, species);
        (self.now.load, self.now.can_thin) = (load, camera.disabled_stages & Stage::Distance.bit() == 0);
        if !self.is_fixed {
            self.now.slots = (self.room(load) as u32).clamp(LEAST, self.greatest);
        }
        // While time stands still there is nobody to see a change.
        let step =
            if frame.conditions.elapsed > 0.0 { 1.0 + RECOVERY * frame.conditions.elapsed } else { f32::MAX };
        let change = self.wanted_thrift / self.now.thrift - 1.0;
        self.now.thrift = match change.abs() {
            _ if !self.now.can_thin => 1.0,
            small if (GENTLE[1]..GENTLE[0]).contains(&small) => {
                self.now.thrift * (1.0 + GENTLE[1].copysign(change))
            }
            _ => self.wanted_thrift.min(self.now.thrift * step),
        };
        let turns = cull.caster.is_none() && !camera.is_orthographic();
        self.now.sector = f32::from(turns) * (0.5 * viewport.width * camera.pixel_metres()[0]).atan()
            / std::f32::consts::PI;
        self.now
    }

    fn room(&mut self, load: f32) -> f32 {
        let slots = self.now.slots as f32;
        let Some(demand) = self.demand else {
            self.is_guess = true;
            return slots.max(GUESS * load).max(f32::from(!self.now.can_thin) * UNTHINNED_GUESS);
        };
        let fitting = load * (ROOMY * demand).max(RESERVE * GUESS);
        self.spare_frames = if slots > 1.5 * fitting { self.spare_frames + 1 } else { 0 };
        if std::mem::take(&mut self.is_guess) || SNUG * demand * load > slots {
            fitting
        } else if self.spare_frames > PATIENCE {
            self.spare_frames = 0;
            fitting.max(0.5 * slots)
        } else {
            slots
        }
    }

    /// Hears that a frame asked for `wanted` slots, and would have for `around` with all in view. Of fields that it did not see at
    /// all it knows nothing. Returns whether it had all that it will get.
    pub fn learn(&mut self, then: Allowance, stats: &Stats, wanted: u32, around: Option<u64>) -> bool {
        if then.era == self.now.era {
            // A turn of the head or a door that opens can bring grass into view faster than it can hear of that.
            let turned =
                around.map_or(self.demand.unwrap_or(0.0), |around| around as f32 * then.sector / then.load);
            self.demand = Some(turned.max((stats.generated + stats.dropped) as f32 / then.load));
        }
        let can_grow = then.slots < self.greatest;
        let fullness = wanted as f32 / self.greatest as f32;
        let is_steady = (fullness / FULL - 1.0).abs() < TOLERANCE || !then.can_thin;
        // The nearest blades are the last to go, so the number falls more slowly than the share.
        let steered = then.thrift * (FULL / fullness.max(1e-3)).powf(1.2);
        self.wanted_thrift = if is_steady { then.thrift } else { steered.clamp(LEAST_THRIFT, 1.0) };
        self.wanted_thrift == then.thrift
            && !(can_grow && wanted as f32 > (1.0 - BUDGET_FADE) * then.slots as f32)
    }
}
