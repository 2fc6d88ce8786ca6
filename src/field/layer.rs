//! One layer of paint: samples at places on the ground, in pages that exist only where a brush has been.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, IVec2, UVec2, Vec4};

use super::grid::{BRICK_AREA, Region};
use super::texture::{encoded, linear};
use crate::constants::{BRICK_SIDE, PAGE_METRES};

/// A sample of paint, as its `Texel` packs it. Zeros are clear.
pub(crate) type Coat = [u8; 4];
/// By column and row. A page shares the samples on its edge with its neighbours.
pub(crate) type Pages = BTreeMap<[i32; 2], Arc<[Coat]>>;
/// The least and greatest X and Z of a box, in the field's space.
pub(crate) type Area = [DVec2; 2];

const CELLS: f64 = (BRICK_SIDE - 1) as f64;
/// Paint that covers no more than this is clear, but has a colour. A GPU filters a clear texel's colour with its neighbour's.
pub(crate) const TRACE: f32 = 1e-6;

/// A value of a map that can be painted. Paint is worked with as a `Vec4`: a value times how much it covers, and that cover.
pub(crate) trait Texel: Copy + PartialEq {
    /// What a terrain without such a map is like.
    const BLANK: Self;

    fn toward(self, other: Self, share: f32) -> Self;
    fn unpacked(coat: Coat) -> Vec4;
    fn packed(paint: Vec4) -> Coat;
    /// What shows of this value with paint over it.
    fn under(self, paint: Vec4) -> Self;
}

pub(crate) fn over(upper: Vec4, lower: Vec4) -> Vec4 {
    upper + lower * (1.0 - upper.w)
}

/// A mask's paint is two 16-bit numbers: a value from 0 to 2, in which 1 is exact, and its cover.
impl Texel for f32 {
    const BLANK: Self = 1.0;

    fn toward(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }

    fn unpacked(coat: Coat) -> Vec4 {
        let [value, cover] = bytemuck::cast::<_, [u16; 2]>(coat).map(f32::from);
        Vec4::new(value / 32767.0, 0.0, 0.0, cover / 65535.0)
    }

    fn packed(paint: Vec4) -> Coat {
        bytemuck::cast([paint.x * 32767.0, paint.w * 65535.0].map(|part| part.round() as u16))
    }

    fn under(self, paint: Vec4) -> Self {
        if paint.w == 0.0 { self } else { paint.x + self.clamp(0.0, 2.0) * (1.0 - paint.w) }
    }
}

/// A colour map's paint is a texel like its own.
impl Texel for [u8; 4] {
    const BLANK: Self = [0; 4];

    fn toward(self, other: Self, share: f32) -> Self {
        if self == other { self } else { encoded(linear(self).lerp(linear(other), share)) }
    }

    fn unpacked(coat: Coat) -> Vec4 {
        if coat == [0; 4] {
            return Vec4::ZERO;
        }
        let color = linear(coat);
        color.with_w(1.0) * color.w.max(TRACE)
    }

    fn packed(paint: Vec4) -> Coat {
        if paint.w > 0.0 { encoded((paint / paint.w).with_w(paint.w)) } else { [0; 4] }
    }

    fn under(self, paint: Vec4) -> Self {
        if paint.w == 0.0 { self } else { Self::packed(over(paint, Self::unpacked(self))) }
    }
}

/// Where a layer's samples are, in the field's XZ plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    /// Of the first sample of page 0, 0.
    pub origin: DVec2,
    pub spacing: DVec2,
}

impl Lattice {
    /// That of the pages that the GPU reads.
    pub const FINE: Self = Self { origin: DVec2::ZERO, spacing: DVec2::splat(PAGE_METRES as f64 / CELLS) };

    /// Whether it has four samples to the metre, or more.
    pub fn is_fine(self) -> bool {
        self.spacing.max_element() < 1.01 * Self::FINE.spacing.x
    }

    /// The first and the last page that reach into an area.
    fn span(self, area: Area) -> [IVec2; 2] {
        area.map(|corner| ((corner - self.origin) / self.spacing / CELLS).floor().as_ivec2())
    }

    pub fn places(self, area: Area) -> impl Iterator<Item = [i32; 2]> {
        let [first, last] = self.span(area);
        (first.x..=last.x).flat_map(move |x| (first.y..=last.y).map(move |z| [x, z]))
    }

    fn point(self, place: [i32; 2], sample: [u32; 2]) -> DVec2 {
        self.origin + (IVec2::from(place).as_dvec2() * CELLS + UVec2::from(sample).as_dvec2()) * self.spacing
    }

    pub fn area_of(self, place: [i32; 2]) -> Area {
        [0, BRICK_SIDE - 1].map(|sample| self.point(place, [sample; 2]))
    }

    /// Where the samples of a page are, row by row.
    pub fn samples(self, place: [i32; 2]) -> impl Iterator<Item = DVec2> {
        Region { first: [0; 2], end: [BRICK_SIDE; 2] }.cells().map(move |sample| self.point(place, sample))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layer {
    pub lattice: Lattice,
    pub pages: Pages,
}

impl Layer {
    /// The places of the pages that it has in an area.
    pub fn places_in(&self, area: Area) -> impl Iterator<Item = [i32; 2]> {
        let [first, last] = self.lattice.span(area);
        let columns = self.pages.range(first.to_array()..=last.max(first).to_array());
        columns.map(|(&place, _)| place).filter(move |[_, z]| (first.y..=last.y).contains(z))
    }

    pub fn at<T: Texel>(&self, point: DVec2) -> Vec4 {
        // Rounded, so that a point on a sample is not blended with the next.
        let position = ((point - self.lattice.origin) / self.lattice.spacing * 4096.0).round() / 4096.0;
        let place = (position / CELLS).floor();
        let Some(page) = self.pages.get(&place.as_ivec2().to_array()) else { return Vec4::ZERO };
        let within = position - place * CELLS;
        let (cell, shares) = (within.as_uvec2().min(UVec2::splat(BRICK_SIDE - 2)), within.fract().as_vec2());
        let mix = |share: f32, of: &dyn Fn(u32) -> Vec4| {
            if share == 0.0 { of(0) } else { of(0).lerp(of(1), share) }
        };
        mix(shares.y, &|down| {
            mix(shares.x, &|across| {
                T::unpacked(page[((cell.y + down) * BRICK_SIDE + cell.x + across) as usize])
            })
        })
    }

    /// Changes each sample of a page by `change`, which is given its paint and its weight, unless that is zero.
    pub fn change<T: Texel>(
        &mut self,
        place: [i32; 2],
        weight: impl Fn(DVec2) -> f32,
        change: impl Fn(Vec4, f32) -> Vec4,
    ) {
        let old = self.pages.get(&place).map_or(&[[0; 4]; BRICK_AREA][..], |page| page);
        let changed = |(&coat, at): (&Coat, DVec2)| match weight(at) {
            0.0 => coat,
            weight => T::packed(change(T::unpacked(coat), weight)),
        };
        let new: Arc<[Coat]> = old.iter().zip(self.lattice.samples(place)).map(changed).collect();
        if *new != *old {
            self.pages.insert(place, new);
        }
    }
}
