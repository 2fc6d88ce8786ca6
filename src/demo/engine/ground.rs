//! A terrain's mesh: a quadtree of small grids, for the whole of it or for each tile. Where blades stand it has every
//! triangle of the heightmap that is large enough to see, and beyond that it coarsens.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, IVec2, UVec2, Vec2, Vec3Swizzles};
use sward::{Map, Sampling, Terrain, Tiling};

use crate::demo::scene::unit_tile;
use crate::gpu::upload::region;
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
    block: u32,
    soil_origin: [f32; 2],
}

pub struct Ground {
    pub terrain: Terrain,
    pub heights: Arc<Image>,
    pub indices: Arc<Buffer>,
    /// The least and greatest height in metres of each tile that it has. A whole terrain is one tile.
    spans: BTreeMap<[i32; 2], [f64; 2]>,
    /// The tiles' heights are blocks of one image, which wraps around after so many.
    across: u32,
}

/// How far from the eye the ground has room for tiles, and how many blocks a side that takes.
pub fn tile_room(tiling: &Tiling) -> (f32, u32) {
    const HORIZON_METRES: f32 = 2800.0;
    let across =
        (2 * (HORIZON_METRES / tiling.size).ceil() as u32 + 2).min(4096 / tiling.height_samples).clamp(3, 64);
    ((across - 2) as f32 * 0.5 * tiling.size, across)
}

fn span(terrain: &Terrain, values: &[f32]) -> [f64; 2] {
    let extremes =
        values.iter().fold([f32::MAX, f32::MIN], |[low, high], &value| [low.min(value), high.max(value)]);
    let [zero, one] = terrain.height_range;
    extremes.map(|value| f64::from(zero + value * (one - zero)))
}

impl Ground {
    pub fn new(gpu: &Arc<Gpu>, uploads: &mut Uploads, terrain: &Terrain) -> Result<Self> {
        let (values, size, across) = match (&terrain.tiles, &terrain.heightmap) {
            (Some(tiling), _) => {
                (Vec::new(), [tile_room(tiling).1 * tiling.height_samples; 2], tile_room(tiling).1)
            }
            (_, Some(map)) => (map.to_vec(), map.size(), 1),
            _ => (vec![0.0], [1, 1], 1),
        };
        let desc = ImageDesc::sampled(vk::Format::R32_SFLOAT, size);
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
        Ok(Self {
            terrain: terrain.clone(),
            heights: uploads.image(gpu, "heightmap", desc, bytemuck::cast_slice(&values))?,
            indices: uploads.buffer(
                gpu,
                "terrain indices",
                vk::BufferUsageFlags::INDEX_BUFFER,
                bytemuck::cast_slice(&indices),
            )?,
            spans: BTreeMap::from_iter((!values.is_empty()).then(|| ([0, 0], span(terrain, &values)))),
            across,
        })
    }

    fn block_samples(&self) -> UVec2 {
        UVec2::from(self.heights.desc.size) / self.across
    }

    fn block_of(&self, place: [i32; 2]) -> UVec2 {
        IVec2::from(place).rem_euclid(IVec2::splat(self.across as i32)).as_uvec2()
    }

    /// Stages the heights of tiles that have arrived.
    pub fn put_tiles(
        &mut self,
        gpu: &Arc<Gpu>,
        uploads: &mut Uploads,
        tiles: &[([i32; 2], Option<Map>)],
    ) -> Result<()> {
        let (samples, mut values, mut regions) = (self.block_samples(), Vec::new(), Vec::new());
        for (place, heightmap) in tiles {
            let unit = unit_tile(&self.terrain, heightmap.clone());
            let (first, corner) = (values.len(), (self.block_of(*place) * samples).as_ivec2());
            match heightmap.as_ref().filter(|map| map.size() == samples.to_array()) {
                Some(map) => values.extend(map.to_vec()),
                None => values.extend((0..samples.element_product()).map(|index| {
                    let at = UVec2::new(index % samples.x, index / samples.x).as_vec2()
                        / (samples - 1).as_vec2()
                        - 0.5;
                    unit.height_at(at.x, at.y)
                })),
            }
            regions.push(region(4 * first, 0, samples.into()).image_offset(vk::Offset3D {
                x: corner.x,
                y: corner.y,
                z: 0,
            }));
            self.spans.insert(*place, span(&self.terrain, &values[first..]));
        }
        Ok(uploads.update(gpu, &self.heights, bytemuck::cast_slice(&values), regions)?)
    }

    pub fn remove_tile(&mut self, place: [i32; 2]) {
        self.spans.remove(&place);
    }

    /// Calls `draw` with each grid that `clip_from_field` may see. The points are in field space. With `is_mirrored`, a whole
    /// terrain goes on past each edge in a mirror image.
    pub fn visit(
        &self,
        clip_from_field: DMat4,
        [eye, viewpoint]: [DVec3; 2],
        grass_range: f64,
        is_mirrored: bool,
        draw: &mut impl FnMut(Grid),
    ) {
        const IS_MIRROR_IMAGE: u32 = 1 << 28;
        /// The soil's pattern repeats after this many metres.
        const SOIL_PERIOD: f64 = 5120.0;
        let size =
            Vec2::from(self.terrain.tiles.as_ref().map_or(self.terrain.size, |tiling| [tiling.size; 2]))
                .as_dvec2();
        let origin = if self.terrain.tiles.is_some() { DVec2::ZERO } else { -0.5 * size };
        let reach = i32::from(is_mirrored && self.terrain.tiles.is_none());
        let images = (-reach..=reach).flat_map(|z| (-reach..=reach).map(move |x| IVec2::new(x, z)));
        for (image, (&place, &span)) in
            images.flat_map(|image| self.spans.iter().map(move |tile| (image, tile)))
        {
            // The tile's own space has its corner at the origin.
            let flip = DVec2::select(image.cmpeq(IVec2::ZERO), DVec2::ONE, DVec2::NEG_ONE);
            let corner = origin + (IVec2::from(place) + 2 * image.max(IVec2::ZERO)).as_dvec2() * size;
            let field_from_tile = DMat4::from_translation(DVec3::new(corner.x, 0.0, corner.y))
                * DMat4::from_scale(DVec3::new(flip.x, 1.0, flip.y));
            let has = |step: IVec2| self.spans.contains_key(&(IVec2::from(place) + step).to_array());
            let neighbours = [IVec2::NEG_X, IVec2::NEG_Y, IVec2::X, IVec2::Y].map(has);
            let neighbours: u32 = (24..).zip(neighbours).map(|(bit, has)| u32::from(has) << bit).sum();
            let block = self.block_of(place);
            let block = block.x
                | block.y << 8
                | self.across << 16
                | neighbours
                | if image == IVec2::ZERO { 0 } else { IS_MIRROR_IMAGE };
            let soil_origin = (eye.xz() - origin).rem_euclid(DVec2::splat(SOIL_PERIOD)).as_vec2().into();
            let tile = Piece {
                size,
                span,
                clip_from_tile: clip_from_field * field_from_tile,
                eye: field_from_tile.inverse().transform_point3(eye),
                viewpoint: field_from_tile.inverse().transform_point3(viewpoint),
            };
            self.visit_tile(&tile, grass_range, &mut |grid| {
                let [eye_rest, step_metres] =
                    [grid.eye_rest, grid.step_metres].map(|pair| (Vec2::from(pair) * flip.as_vec2()).into());
                draw(Grid { eye_rest, step_metres, block, soil_origin, ..grid })
            });
        }
    }

    fn visit_tile(
        &self,
        &Piece { size, span, clip_from_tile, eye, viewpoint }: &Piece,
        grass_range: f64,
        draw: &mut impl FnMut(Grid),
    ) {
        /// A quad is split while the eye is within this many of its sides; and where blades stand, within this many,
        /// by which it is a few pixels wide.
        const SIDES: [f64; 2] = [90.0, 400.0];
        let steps = (self.block_samples() - 1).max(UVec2::ONE) * STEPS_PER_CELL;
        let step_metres = size / steps.as_dvec2();
        let eye_steps = eye.xz() / step_metres;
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
            let [least, greatest] =
                [first, (first + stride * GRID).min(steps)].map(|step| step.as_dvec2() * step_metres);
            let (least, greatest) =
                (DVec3::new(least.x, span[0], least.y), DVec3::new(greatest.x, span[1], greatest.y));
            if first.cmpge(steps).any() || is_outside(clip_from_tile, least, greatest) {
                continue;
            }
            let distance = viewpoint.distance(viewpoint.clamp(least, greatest));
            let [far, near] = SIDES.map(|sides| sides * f64::from(stride) * step_metres.max_element());
            // Quads finer than a blade is wide hold no root any better.
            let is_coarse = far > SIDES[0] * 0.03;
            if stride > finest && is_coarse && distance < grass_range.min(near).max(far) {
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

/// A whole terrain or a tile, in its own space.
struct Piece {
    size: DVec2,
    span: [f64; 2],
    clip_from_tile: DMat4,
    eye: DVec3,
    viewpoint: DVec3,
}

fn is_outside(clip_from_field: DMat4, least: DVec3, greatest: DVec3) -> bool {
    let [x, y, w] = [0, 1, 3].map(|index| clip_from_field.row(index));
    [w + x, w - x, w + y, w - y].iter().any(|plane| {
        let innermost = DVec3::select(plane.truncate().cmpgt(DVec3::ZERO), greatest, least);
        plane.dot(innermost.extend(1.0)) < 0.0
    })
}
