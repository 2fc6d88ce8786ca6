//! Point and spot lights, from the host's list to a view's table.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec4};

use super::slabs::{self, Nearest, Slabs};
use crate::constants::{LIGHT_SLABS_TEXEL, LIGHTS_TEXEL, MAX_LIGHTS, SLABS_PER_AXIS, SOURCE_SLABS_TEXEL};
use crate::passes::structs::View;
use crate::{Cull, Light, Shadows};

/// `SwardLight`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Texels {
    position: [f32; 3],
    inverse_range_squared: f32,
    color: [f32; 3],
    maps: u32,
    cone: [f32; 4],
}

const _: () = assert!(
    LIGHTS_TEXEL - LIGHT_SLABS_TEXEL == 2 * SLABS_PER_AXIS
        && SOURCE_SLABS_TEXEL - LIGHTS_TEXEL == 3 * MAX_LIGHTS
);

#[derive(Default)]
pub struct LightTable {
    lights: Vec<Texels>,
    slabs: Vec<Slabs>,
    nearest: Nearest,
}

fn cone(light: &Light) -> Vec4 {
    let Some(direction) = Vec3::from(light.direction).as_dvec3().try_normalize() else { return Vec4::W };
    let [whole, gone] = light.cone_degrees.map(|degrees| degrees.to_radians().cos());
    (-direction.as_vec3()).extend(-gone) / (whole - gone).max(1e-4)
}

impl LightTable {
    pub fn count(&self) -> usize {
        self.lights.len()
    }

    /// `tallest` is the most that any plant may measure.
    pub fn gather(&mut self, all: &[Light], cull: &Cull, view: &mut View, anchor: DVec3, tallest: f32) {
        let place = |light: &Light| (DVec3::from(light.position) - anchor).as_vec3();
        let seen = *view;
        let matters = |light: &&Light| {
            let is_seen = cull.drawn_by.is_some() || slabs::is_in_view(&seen, place(light), light.range);
            is_seen && cull.caster.is_none() && light.color != [0.0; 3]
        };
        let distances = all
            .iter()
            .map(|light| Some(light).filter(matters).map(|light| place(light).length() - light.range));
        let chosen = self.nearest.choose(distances, MAX_LIGHTS as usize);
        self.lights.clear();
        slabs::clear(&mut self.slabs, chosen.len());
        let maps = cull.shadows.map_or(&[][..], Shadows::maps);
        for (slot, index) in chosen.enumerate() {
            let light = &all[index];
            view.small_lights[slot / 32] |= u32::from(light.range < tallest) << (slot % 32);
            self.lights.push(Texels {
                position: place(light).into(),
                inverse_range_squared: light.range.powi(-2),
                color: light.color,
                maps: (0..).zip(maps).map(|(bit, map)| u32::from(map.light == Some(index)) << bit).sum(),
                cone: cone(light).into(),
            });
            slabs::mark(&mut self.slabs, slot, view, place(light), |_| light.range);
        }
    }

    /// Each table, after its first texel.
    pub fn texels(&self) -> [(u32, &[u8]); 2] {
        [
            (LIGHT_SLABS_TEXEL, bytemuck::cast_slice(&self.slabs)),
            (LIGHTS_TEXEL, bytemuck::cast_slice(&self.lights)),
        ]
    }
}
