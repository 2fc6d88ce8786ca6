//! The clearings that one view shows, in the cells of `sward/clearings.glsl`. A road has only the points that its pixels need.

use std::ops::Range;

use glam::{DVec3, Vec2, Vec3};
use half::f16;

use super::clearings::{Clearings, Placed, Shape};
use super::slabs;
use crate::Stage;
use crate::constants::{FIRST_OCTAVE_METRES, SLABS_PER_AXIS};
use crate::passes::structs::View;

const SIDE: usize = SLABS_PER_AXIS as usize;

/// How a view sees them.
#[derive(Clone, Copy)]
pub struct Seen {
    /// In the world as it began.
    pub anchor: DVec3,
    /// No plant gets farther from its root.
    pub reach: f32,
    /// Whether it is drawn by the camera that culls it.
    pub is_culled: bool,
}

#[derive(Default)]
pub struct ClearingTable {
    /// Each now, and a frame ago.
    shapes: Vec<[Shape; 2]>,
    /// A cell, and a shape that reaches into it.
    members: Vec<[u32; 2]>,
    first_texel: u32,
    words: Vec<u32>,
}

fn texels_of(shape: &Shape, anchor: DVec3) -> [u32; 8] {
    let turn = shape.turn.inverse().to_array().map(|part| (32767.0 * part).round() as i16 as u16);
    let size = shape.half_size.extend(shape.radius).to_array().map(|metres| f16::from_f32(metres).to_bits());
    let center = (shape.center - anchor).as_vec3().extend(1.0 / shape.edge);
    bytemuck::cast([center.to_array().map(f32::to_bits), bytemuck::cast([turn, size])])
}

impl ClearingTable {
    /// It lies within `texels`. Should that be too few, the smallest on screen are left out.
    pub fn gather(
        &mut self,
        [now, before]: [&Clearings; 2],
        seen: Seen,
        view: &mut View,
        texels: Range<u32>,
    ) {
        self.words.clear();
        if now.all.is_empty() || view.stages & Stage::Density.bit() == 0 {
            return;
        }
        self.first_texel = texels.start;
        let mut least_pixels = 0.25;
        loop {
            self.choose([now, before], seen, view, least_pixels);
            self.sort_into_cells(seen, view);
            self.write(seen.anchor, view);
            if self.words.len() <= 4 * texels.len() || self.shapes.is_empty() {
                return;
            }
            least_pixels *= 2.0;
        }
    }

    fn choose(&mut self, [now, before]: [&Clearings; 2], seen: Seen, view: &View, least_pixels: f32) {
        /// One that has moved farther in a frame is another.
        const FARTHEST_STEP: f64 = 10.0;
        /// A stretch that is longer than so many metres, and so many times what may be left out, would be rounded too much.
        const LONGEST: [f64; 2] = [16.0, 2000.0];
        let is_culled = seen.is_culled && view.stages & Stage::Frustum.bit() != 0;
        // What may be left out of a ball, in metres, if it shows.
        let tolerance = |(center, radius): (DVec3, f64), shape: &Shape| {
            let (center, radius) =
                ((center - seen.anchor).as_vec3(), radius as f32 + shape.margin(seen.reach));
            let distance = (center.distance(view.viewpoint.into()) - radius).max(0.0);
            let metres = least_pixels * (view.pixel_metres[0] * distance + view.pixel_metres[1]).max(1e-3);
            (metres < radius && (!is_culled || slabs::is_in_view(view, center, radius + 2.0 * seen.reach)))
                .then_some(f64::from(metres))
        };
        self.shapes.clear();
        for (index, placed @ Placed { shape, line }) in now.all.iter().enumerate() {
            let is_same = |old: &&Placed| {
                old.has_line_of(placed) && old.shape.center.distance(shape.center) < FARTHEST_STEP
            };
            let old = before
                .all
                .get(index)
                .filter(|_| view.motion_offset != 0)
                .filter(is_same)
                .unwrap_or(placed)
                .shape;
            let Some(line) = line else {
                self.shapes.extend(tolerance(placed.ball(), shape).map(|_| [*shape, old]));
                continue;
            };
            line.descend(|stretch| {
                let (center, radius) = stretch.ball();
                let Some(metres) = tolerance((shape.place(center), radius), shape) else { return false };
                let is_fine = stretch.bulge <= metres && 2.0 * radius <= LONGEST[0].max(LONGEST[1] * metres);
                self.shapes.extend(is_fine.then(|| [shape.along(&stretch), old.along(&stretch)]));
                !is_fine
            });
        }
    }

    fn sort_into_cells(&mut self, seen: Seen, view: &mut View) {
        /// Finer cells would only lengthen the lists.
        const MOST_PER_OCTAVE: f32 = 8.0;
        let farthest = self
            .shapes
            .iter()
            .map(|[shape, _]| (shape.center - seen.anchor).abs().max_element() as f32)
            .fold(1.0, f32::max);
        let per_octave =
            (0.5 * SIDE as f32 / (1.0 + farthest / FIRST_OCTAVE_METRES).log2()).clamp(1.0, MOST_PER_OCTAVE);
        view.clearing_cells_per_octave = per_octave;
        let edges: [f32; SIDE + 1] = std::array::from_fn(|edge| {
            let slabs = edge as f32 - 0.5 * SIDE as f32;
            slabs.signum() * FIRST_OCTAVE_METRES * ((slabs.abs() / per_octave).exp2() - 1.0)
        });
        let axes = [view.east, view.south].map(Vec3::from);
        let level = |vector: Vec3| Vec2::from(axes.map(|axis| axis.dot(vector)));
        self.members.clear();
        for (index, [shape, old]) in (0..).zip(&self.shapes) {
            let (center, turn) = (level((shape.center - seen.anchor).as_vec3()), shape.turn.as_quat());
            // All that it was a frame ago is within this of it.
            let moved = shape.center.distance(old.center) as f32
                + (shape.half_size - old.half_size).length()
                + shape.half_size.length() * shape.turn.angle_between(old.turn) as f32;
            let margin =
                shape.margin(seen.reach).max(old.margin(seen.reach)) + if shape == old { 0.0 } else { moved };
            let reach_along = |way: Vec2| {
                1.001
                    * ((turn.inverse() * (axes[0] * way.x + axes[1] * way.y)).abs().dot(shape.half_size)
                        + margin)
            };
            let [columns, rows] =
                [0, 1].map(|axis| slabs::reached(center[axis], reach_along(Vec2::AXES[axis]), per_octave));
            let aside = level(turn * Vec3::X).perp().normalize_or(Vec2::X);
            let width = reach_along(aside);
            for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
                let [low, high] = [0, 1].map(|end| Vec2::new(edges[column + end], edges[row + end]));
                let is_endless = column % (SIDE - 1) == 0 || row % (SIDE - 1) == 0;
                if is_endless
                    || (low.midpoint(high) - center).dot(aside).abs()
                        <= width + 0.52 * (high - low).dot(aside.abs())
                {
                    self.members.push([(row * SIDE + column) as u32, index]);
                }
            }
        }
    }

    /// Where each cell's list starts, and where the last ends; the lists; and the shapes.
    fn write(&mut self, anchor: DVec3, view: &mut View) {
        let (first_word, cells) = (4 * self.first_texel, SIDE * SIDE + 1);
        self.words.clear();
        self.words.resize((cells + self.members.len()).next_multiple_of(4), 0);
        self.members.iter().for_each(|&[cell, _]| self.words[cell as usize] += 1);
        let mut end = first_word + cells as u32;
        for word in &mut self.words[..cells] {
            end += *word;
            *word = end;
        }
        let first_shape = self.first_texel + self.words.len() as u32 / 4;
        for &[cell, shape] in &self.members {
            self.words[cell as usize] -= 1;
            let place = self.words[cell as usize] - first_word;
            self.words[place as usize] = first_shape + 2 * shape;
        }
        let has_moved = self.shapes.iter().any(|[now, before]| now != before);
        for moment in 0..=usize::from(has_moved) {
            self.words.extend(self.shapes.iter().flat_map(|shapes| texels_of(&shapes[moment], anchor)));
        }
        (view.has_clearings, view.first_clearing_word) = (1, first_word);
        view.clearings_before = if has_moved { 2 * self.shapes.len() as u32 } else { 0 };
    }

    /// After its first texel.
    pub fn texels(&self) -> (u32, &[u8]) {
        (self.first_texel, bytemuck::cast_slice(&self.words))
    }
}
