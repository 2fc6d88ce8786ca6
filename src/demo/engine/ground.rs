//! A terrain's mesh: a quadtree of small grids. Wherever blades stand it has every triangle of the
//! heightmap, and beyond that it coarsens.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, UVec2, Vec2, Vec3Swizzles};
use sward::{Map, Sampling, Terrain};

use crate::gpu::{Buffer, Gpu, Image, ImageDesc, Uploads};

/// Quads along a side of a grid, and steps in a cell of the heightmap: as in `terrain.vert`.
const GRID: u32 = 32;
const STEPS_PER_CELL: u32 = 4;
/// With a ring of skirt, which hides the cracks between grids of different strides.
const VERTICES_PER_SIDE: u32 = GRID + 3;
pub const INDEX_COUNT: u32 = 6 * (VERTICES_PER_SIDE - 1).pow(2);

/// `Grid` of `terrain.vert`, after its matrix.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Grid {
    first_step: [i32; 2],
    eye_step: [i32; 2],
    eye_rest: [f32; 2],
    step_metres: [f32; 2],
    height_mapping: [f32; 2],
    stride: i32,
    unused: u32,
}

pub struct Ground {
    pub terrain: Terrain,
    pub heights: Arc<Image>,
    pub indices: Arc<Buffer>,
    /// The least and greatest height, in metres.
    span: [f64; 2],
}

impl Ground {
    pub fn new(gpu: &Arc<Gpu>, uploads: &mut Uploads, terrain: &Terrain) -> Result<Self> {
        let map = terrain.heightmap.clone().map_or_else(|| Map::new([1, 1], &[0.0]), Ok)?;
        let values = map.to_vec();
        let desc = ImageDesc::sampled(vk::Format::R32_SFLOAT, map.size());
        let corners = match terrain.sampling {
            Sampling::AntiDiagonal => [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]],
            _ => [[0, 0], [0, 1], [1, 1], [0, 0], [1, 1], [1, 0]],
        };
        let quads = (0..VERTICES_PER_SIDE - 1)
            .flat_map(|row| (0..VERTICES_PER_SIDE - 1).map(move |column| [column, row]));
        let indices: Vec<u16> = quads
            .flat_map(|[column, row]| {
                corners.map(|[x, z]| ((row + z) * VERTICES_PER_SIDE + column + x) as u16)
            })
            .collect();
        let extremes =
            values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
        let [zero, one] = terrain.height_range;
        Ok(Self {
            terrain: terrain.clone(),
            heights: uploads.image(gpu, "heightmap", desc, bytemuck::cast_slice(&values))?,
            indices: uploads.buffer(
                gpu,
                "terrain indices",
                vk::BufferUsageFlags::INDEX_BUFFER,
                bytemuck::cast_slice(&indices),
            )?,
            span: extremes.map(|value| f64::from(zero + value * (one - zero))),
        })
    }

    /// Calls `draw` with each grid that `clip_from_field` may see. `eye` is in field space.
    pub fn visit(&self, clip_from_field: DMat4, eye: DVec3, grass_range: f64, draw: &mut impl FnMut(Grid)) {
        let steps = (UVec2::from(self.heights.desc.size) - 1).max(UVec2::ONE) * STEPS_PER_CELL;
        let size = Vec2::from(self.terrain.size).as_dvec2();
        let step_metres = size / steps.as_dvec2();
        let eye_steps = (eye.xz() + 0.5 * size) / step_metres;
        let eye_step = eye_steps.round().clamp(DVec2::ZERO, steps.as_dvec2());
        let [zero, one] = self.terrain.height_range;
        let shared = Grid {
            eye_step: eye_step.as_ivec2().into(),
            eye_rest: ((eye_steps - eye_step) * step_metres).as_vec2().into(),
            step_metres: step_metres.as_vec2().into(),
            height_mapping: [one - zero, (f64::from(zero) - eye.y) as f32],
            ..Zeroable::zeroed()
        };
        // A bilinear cell is curved, so it takes several triangles.
        let finest = if self.terrain.sampling == Sampling::Bilinear { 1 } else { STEPS_PER_CELL };

        let mut pending =
            vec![(UVec2::ZERO, steps.max_element().div_ceil(GRID).next_power_of_two().max(finest))];
        while let Some((first, stride)) = pending.pop() {
            let [least, greatest] = [first, (first + stride * GRID).min(steps)]
                .map(|step| step.as_dvec2() * step_metres - 0.5 * size);
            let (least, greatest) = (
                DVec3::new(least.x, self.span[0], least.y),
                DVec3::new(greatest.x, self.span[1], greatest.y),
            );
            if first.cmpge(steps).any() || is_outside(clip_from_field, least, greatest) {
                continue;
            }
            let distance = eye.distance(eye.clamp(least, greatest));
            let quad_metres = f64::from(stride) * step_metres.max_element();
            if stride > finest && distance < grass_range.max(90.0 * quad_metres) {
                pending.extend(
                    [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                        .map(|child| (first + child * (stride * GRID / 2), stride / 2)),
                );
            } else {
                draw(Grid { first_step: first.as_ivec2().into(), stride: stride as i32, ..shared });
            }
        }
    }
}

fn is_outside(clip_from_field: DMat4, least: DVec3, greatest: DVec3) -> bool {
    let [x, y, w] = [0, 1, 3].map(|index| clip_from_field.row(index));
    [w + x, w - x, w + y, w - y].iter().any(|plane| {
        let innermost = DVec3::select(plane.truncate().cmpgt(DVec3::ZERO), greatest, least);
        plane.dot(innermost.extend(1.0)) < 0.0
    })
}
