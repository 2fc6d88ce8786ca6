//! Sources of wind, from the host's list to a view's table.

use glam::{DVec3, Vec3};
use half::f16;

use super::slabs::{self, Nearest, Slabs};
use crate::WindSource;
use crate::constants::{
    GROUND_BLOCKS_TEXEL, MAX_WIND_SOURCES, SLAB_GROUP, SOURCE_SLABS_TEXEL, SOURCES_TEXEL,
};
use crate::passes::structs::View;
use crate::renderer::views::uniform::Conditions;

const _: () =
    assert!(MAX_WIND_SOURCES == SLAB_GROUP && GROUND_BLOCKS_TEXEL - SOURCES_TEXEL == 3 * MAX_WIND_SOURCES);

/// `sward_source_wind` describes it.
#[derive(Default)]
pub struct SourceTable {
    sources: Vec<[[u32; 4]; 3]>,
    slabs: Vec<Slabs>,
    nearest: Nearest,
}

impl SourceTable {
    /// Returns how many the view has.
    pub fn gather(&mut self, all: &[WindSource], conditions: &Conditions, view: &View, anchor: DVec3) -> u32 {
        let (time, axes) = (conditions.time.unwrap_or(0.0), conditions.axes.matrix().as_mat3());
        let place = |source: &WindSource| (DVec3::from(source.position) - anchor).as_vec3();
        // Not by what the view sees, so that a caster is the blade on screen.
        let distance =
            |source| WindSource::timing(source, time).map(|_| place(source).length() - source.radius);
        let chosen = self.nearest.choose(all.iter().map(distance), MAX_WIND_SOURCES as usize);
        self.sources.clear();
        slabs::clear(&mut self.slabs, chosen.len());
        for (slot, source) in chosen.map(|index| &all[index]).enumerate() {
            let [age, duration] = source.timing(time).unwrap_or_default().map(f32::to_bits);
            let [x, y, z] = source.velocity.map(|speed| u32::from(f16::from_f32(speed).to_bits()));
            let [center, aim] =
                [place(source).extend(source.radius), source.axis(axes).extend(source.strength)]
                    .map(|texel| texel.to_array().map(f32::to_bits));
            self.sources.push([center, aim, [age, duration, x | y << 16, z | (source.flow as u32) << 16]]);
            let moved = Vec3::from(source.velocity).length() * conditions.elapsed;
            slabs::mark(&mut self.slabs, slot, view, place(source), |axis| {
                source.reach_along(axes, axis) + moved
            });
        }
        self.sources.len() as u32
    }

    /// Each table, after its first texel.
    pub fn texels(&self) -> [(u32, &[u8]); 2] {
        [
            (SOURCE_SLABS_TEXEL, bytemuck::cast_slice(&self.slabs)),
            (SOURCES_TEXEL, bytemuck::cast_slice(&self.sources)),
        ]
    }
}
