//! Paint on a mesh: samples on a grid in space, near the triangles that a brush has reached. It needs no UVs.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{IVec3, Vec2, Vec3, Vec4};

use super::MeshSurface;
use super::clusters::bounds;
use super::directory;
use super::grid::Grid;
use super::map::byte;
use crate::constants::PAINT_PLACE_BITS;
use crate::{Error, Result};

/// About 12,000 square metres, at four to the metre.
pub(crate) const MAX_SAMPLES: usize = 500_000;

/// As `sward_paint_sample` returns it. Zeros change nothing.
pub(crate) type Sample = [u32; 2];

/// What a brush has painted on a [`MeshSurface`]. Clones share their samples, and only those are equal.
#[derive(Clone)]
pub struct MeshPaint {
    /// In the mesh's units.
    pub(crate) spacing: f32,
    pub(crate) samples: Arc<BTreeMap<[i32; 3], Sample>>,
}

impl PartialEq for MeshPaint {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.samples, &other.samples)
    }
}

impl std::fmt::Debug for MeshPaint {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "MeshPaint({} samples)", self.samples.len())
    }
}

/// What a sample says.
#[derive(Clone, Copy)]
pub(crate) struct Coat {
    pub density: f32,
    pub stature: f32,
    /// Linear, with how much of it shows.
    pub color: Vec4,
}

impl Coat {
    fn of([shares, color]: Sample) -> Self {
        let [density, stature, ..] = shares.to_le_bytes().map(|byte| 1.0 + f32::from(byte as i8) / 127.0);
        let color = Vec4::from(color.to_le_bytes().map(f32::from)) / 255.0;
        Self { density, stature, color: color.truncate().powf(2.0).extend(color.w) }
    }

    fn sample(self) -> Sample {
        let shares =
            [self.density, self.stature, 1.0, 1.0].map(|share| (127.0 * (share - 1.0)).round() as i8 as u8);
        [shares, self.color.truncate().powf(0.5).extend(self.color.w).to_array().map(byte)]
            .map(u32::from_le_bytes)
    }
}

impl MeshPaint {
    /// The density and the stature that it multiplies by, near a point.
    pub(crate) fn shares_at(&self, point: Vec3) -> Vec2 {
        let place = (point / self.spacing).round().as_ivec3();
        let coat = Coat::of(self.samples.get(&place.to_array()).copied().unwrap_or_default());
        Vec2::new(coat.density, coat.stature)
    }

    /// The hash table of `sward_paint_sample`.
    pub(crate) fn table(&self) -> Grid<[u32; 4]> {
        let side = ((2 * self.samples.len()).isqrt() + 2).next_power_of_two();
        let mut entries = vec![[0; 4]; side * side];
        for (place, &[shares, color]) in self.samples.iter() {
            let [x, y, z] = place.map(|part| part as u32 & ((1 << PAINT_PLACE_BITS) - 1));
            directory::put(&mut entries, [x | y << 21, z | (y >> 11) << 21, shares | 1 << 31, color]);
        }
        Grid::from_fn([side as u32; 2], |column, row| entries[row as usize * side + column as usize])
    }
}

fn too_much() -> Error {
    let problem =
        format!("would have over {MAX_SAMPLES} samples: paint less, or raise patch_size and paint anew");
    Error::invalid("mesh.paint", problem)
}

impl MeshSurface {
    /// Changes the samples within `radius` of `center` by `change`, which is given `weight` of their distance from there and
    /// of the normal of a triangle beside them.
    pub(crate) fn dab(
        &mut self,
        (center, radius): (Vec3, f32),
        weight: impl Fn(f32, Vec3) -> f32,
        change: impl Fn(Coat, f32) -> Coat,
    ) -> Result<()> {
        let mut paint = self.paint.clone().unwrap_or_else(|| {
            let [least, greatest] = bounds(self.mesh.positions().iter().map(|&point| point.into()));
            let across = least.distance(greatest);
            let spacing = (self.patch_size / 8.0).max(across / 4096.0).min(across / 64.0).clamp(1e-6, 1e6);
            MeshPaint { spacing, samples: Arc::default() }
        });
        let (spacing, mut weights) = (paint.spacing, BTreeMap::<[i32; 3], f32>::new());
        for corners @ [a, b, c] in self.mesh.triangles().iter().map(|&triangle| self.mesh.corners(triangle)) {
            let [least, greatest] = bounds(corners.into_iter());
            let first = (least.max(center - radius) / spacing).floor().as_ivec3();
            let last = (greatest.min(center + radius) / spacing).ceil().as_ivec3();
            let normal = (b - a).cross(c - a).try_normalize().filter(|_| first.cmple(last).all());
            let Some(normal) = normal.filter(|&normal| weight(0.0, normal) > 0.0) else { continue };
            for (visited, place) in near_plane([first, last], normal, normal.dot(a) / spacing).enumerate() {
                let share = weight((place.as_vec3() * spacing).distance(center), normal);
                if share > 0.0 {
                    weights.entry(place.into()).and_modify(|most| *most = share.max(*most)).or_insert(share);
                }
                if weights.len() > MAX_SAMPLES || visited > 20 * MAX_SAMPLES {
                    return Err(too_much());
                }
            }
        }
        for (place, weight) in weights {
            let before = paint.samples.get(&place).copied().unwrap_or_default();
            match change(Coat::of(before), weight).sample() {
                same if same == before => None,
                [0, 0] => Arc::make_mut(&mut paint.samples).remove(&place),
                after => Arc::make_mut(&mut paint.samples).insert(place, after),
            };
        }
        if paint.samples.len() > MAX_SAMPLES {
            return Err(too_much());
        }
        self.paint = (!paint.samples.is_empty()).then_some(paint);
        Ok(())
    }
}

/// The places in a box that are corners of the cells which a plane passes through.
fn near_plane([first, last]: [IVec3; 2], normal: Vec3, offset: f32) -> impl Iterator<Item = IVec3> {
    let steep = normal.abs().max_position();
    let (across, down) = ((steep + 1) % 3, (steep + 2) % 3);
    let thickness = normal.abs().element_sum() / normal[steep].abs();
    let columns =
        (first[across]..=last[across]).flat_map(move |x| (first[down]..=last[down]).map(move |y| (x, y)));
    columns.flat_map(move |(x, y)| {
        let middle = (offset - normal[across] * x as f32 - normal[down] * y as f32) / normal[steep];
        let (low, high) = ((middle - thickness).ceil() as i32, (middle + thickness).floor() as i32);
        (low.max(first[steep])..=high.min(last[steep])).map(move |z| {
            let mut place = IVec3::ZERO;
            (place[across], place[down], place[steep]) = (x, y, z);
            place
        })
    })
}
