//! A view's counters, as the statistics that a host sees.

use crate::passes::structs::Counters;
use crate::{CommandCounts, Culled, Stats, constants};

impl Counters {
    pub(super) fn sum(&self, index: u32) -> u64 {
        u64::from(self.low[index as usize]) | u64::from(self.high[index as usize]) << 32
    }
}

pub fn stats_from(counters: Counters, unseen: u64, commands: CommandCounts) -> Stats {
    let wide = |index| counters.sum(index);
    let drawn_by_lod = counters.drawn_by_lod.map(u64::from);
    Stats {
        candidates: wide(constants::CANDIDATES) + unseen,
        generated: counters.generated.into(),
        drawn: drawn_by_lod.iter().sum(),
        drawn_by_lod,
        dropped: wide(constants::DROPPED),
        culled: Culled {
            density: wide(constants::CULLED_DENSITY),
            frustum: wide(constants::CULLED_FRUSTUM) + unseen,
            distance: wide(constants::CULLED_DISTANCE),
            occlusion: wide(constants::CULLED_OCCLUSION),
        },
        triangles: wide(constants::TRIANGLES),
        commands,
        ..Stats::default()
    }
}
