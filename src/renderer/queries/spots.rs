//! The samples and the pages of a field's marks that lie on its ground, within a region.

use glam::{DMat4, DVec2, DVec3, I64Vec2, IVec2, Vec2, Vec3, Vec3Swizzles};
use smallvec::SmallVec;

use super::World;
use crate::field::marks::lattice::{CELLS, FARTHEST_METRES, Face, PAGE_METRES, SAMPLE_METRES, locate};
use crate::field::pieces::Piece;
use crate::field::tree::{Box3, moved_box};
use crate::renderer::fields::placement::PlacedField;
use crate::{FieldId, Surface};

/// A part of some space.
pub struct Region<'a> {
    pub from_marks: DMat4,
    pub bounds: Box3,
    /// No more than a point's distance from it: as seen from above a terrain, and for any other surface.
    pub gap_from_above: &'a dyn Fn(DVec3) -> f64,
    pub gap: &'a dyn Fn(DVec3) -> f64,
}

/// A sample on the ground.
#[derive(Clone, Copy)]
pub struct Spot {
    pub face: Face,
    pub sample: I64Vec2,
    /// In the region's space, as the unit vector along which plants grow is.
    pub position: DVec3,
    pub up: DVec3,
    /// False where only the GPU knows a terrain's height, or will. It is then taken to be zero.
    pub is_known: bool,
    /// The square metres that it stands for. None if another spot does that too.
    pub area: Option<f32>,
}

impl Region<'_> {
    /// Visits the pages of a terrain that it may touch, with the least and the greatest of its place there.
    pub fn each_page(&self, placed: &PlacedField, mut visit: impl FnMut(IVec2, [DVec2; 2])) {
        let Some(terrain) = placed.gpu.field.surface.terrain() else { return };
        let half = match terrain.tiles {
            Some(_) => DVec2::splat(FARTHEST_METRES),
            None => 0.5 * Vec2::from(terrain.size).as_dvec2() + SAMPLE_METRES,
        };
        let [least, greatest] = moved_box(self.from_marks.inverse(), self.bounds).map(|corner| corner.xz());
        let within = [least.max(-half), greatest.min(half)];
        let mut open = SmallVec::<[_; 64]>::from_iter(
            within[0].cmple(within[1]).all().then(|| within.map(|at| locate(at).0)),
        );
        while let Some([first, last]) = open.pop() {
            let [low, high] = [first, last + 1].map(|page| page.as_dvec2() * PAGE_METRES);
            let middle = self.from_marks.transform_point3(Face::TERRAIN.lift(low.midpoint(high), 0.0));
            if (self.gap_from_above)(middle) > 0.5 * low.distance(high) {
                continue;
            }
            let axis = (last - first).max_position();
            let (mut end, mut start) = (last, first);
            end[axis] = first[axis] + (last[axis] - first[axis]) / 2;
            start[axis] = end[axis] + 1;
            if first == last { visit(first, within) } else { open.extend([[first, end], [start, last]]) }
        }
    }

    /// Makes `pieces` the ground of a mesh or of points that it may touch, in the space of their marks. None is larger than `size`.
    pub fn pieces(&self, placed: &PlacedField, scale: Vec3, size: f64, pieces: &mut Vec<Piece>) {
        pieces.clear();
        let scale = scale.as_dvec3();
        let from_own = self.from_marks * DMat4::from_scale(scale);
        let is_near = |own: Box3| {
            let [least, greatest] = moved_box(from_own, own);
            least.cmple(self.bounds[1]).all()
                && greatest.cmpge(self.bounds[0]).all()
                && (self.gap)(least.midpoint(greatest)) <= 0.5 * least.distance(greatest)
        };
        let is_small = |[least, greatest]: Box3| ((greatest - least) * scale).max_element() <= size;
        match &placed.gpu.field.surface {
            _ if !placed.own_box().is_some_and(is_near) => {}
            Surface::Points(points) => placed.gpu.maps.clusters.each_point(points, &is_near, |point| {
                pieces.extend(Some(Piece::from(point)).filter(|piece| is_near(piece.bounds)))
            }),
            _ => placed.gpu.maps.clusters.pieces(&is_near, &is_small, pieces),
        }
        for piece in pieces.iter_mut() {
            *piece = Piece {
                bounds: piece.bounds.map(|corner| corner * scale),
                point: piece.point * scale,
                normal: (piece.normal / scale).normalize_or(DVec3::Y),
                normals: piece.normals.map(|corner| corner / scale),
            };
        }
        pieces.retain(|piece| piece.point.abs().max_element() < FARTHEST_METRES);
    }

    /// Every sample that a plant on these pieces may read. Each lies in the plane of the piece that is nearest to it.
    pub fn spots_on(&self, pieces: &[Piece]) -> Vec<Spot> {
        let mut claims = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            for face in Face::all_of(piece.bounds, piece.normals) {
                let [low, high] = piece.bounds.map(|corner| face.flatten(corner) / SAMPLE_METRES);
                let (first, last) =
                    ((low - 0.01).floor().as_i64vec2(), (high + 0.01).floor().as_i64vec2() + 1);
                let middle = face.flatten(piece.point) / SAMPLE_METRES;
                let claim = |x, y| {
                    (
                        face,
                        [y, x],
                        (DVec2::new(x as f64, y as f64).distance_squared(middle) as f32).to_bits(),
                        index,
                    )
                };
                (first.y..=last.y).for_each(|y| claims.extend((first.x..=last.x).map(|x| claim(x, y))));
            }
        }
        claims.sort_unstable();
        claims.dedup_by_key(|&mut (face, sample, ..)| (face, sample));
        let for_normals = self.from_marks.inverse().transpose();
        let spot = |(face, [y, x], _, index): (Face, [i64; 2], u32, usize)| {
            let Piece { point, normal, .. } = pieces[index];
            let (sample, slope) = (I64Vec2::new(x, y), face.slope(normal));
            let flat = sample.as_dvec2() * SAMPLE_METRES;
            let own = face.lift(flat, point[face.axis()] + slope.dot(flat - face.flatten(point)));
            let [across, down] = [DVec2::X, DVec2::Y].map(|step| {
                self.from_marks.transform_vector3(face.lift(step, slope.dot(step)) * SAMPLE_METRES)
            });
            Spot {
                face,
                sample,
                position: self.from_marks.transform_point3(own),
                up: for_normals.transform_vector3(normal).normalize_or(DVec3::Y),
                is_known: true,
                area: (Face::of(own, normal) == face).then(|| across.cross(down).length() as f32),
            }
        };
        claims.into_iter().map(spot).collect()
    }
}

impl World<'_> {
    /// Those of a terrain, within a region as seen from above.
    pub fn terrain_spots(&self, id: FieldId, placed: &PlacedField, region: &Region) -> Vec<Spot> {
        let (mut spots, tiles, up) = (Vec::new(), self.tiles_of(id), region.from_marks.y_axis.truncate());
        region.each_page(placed, |page, [least, greatest]| {
            let corner = page.as_i64vec2() * CELLS;
            let first = (least / SAMPLE_METRES).ceil().as_i64vec2().max(corner);
            let last = (greatest / SAMPLE_METRES).floor().as_i64vec2().min(corner + (CELLS - 1));
            for sample in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| I64Vec2::new(x, z)))
            {
                let flat = sample.as_dvec2() * SAMPLE_METRES;
                let level = region.from_marks.transform_point3(DVec3::new(flat.x, 0.0, flat.y));
                if (region.gap_from_above)(level) <= 0.0 {
                    let height = placed.height_at(tiles, flat);
                    let (position, area) =
                        (level + up * f64::from(height.unwrap_or(0.0)), SAMPLE_METRES.powi(2) as f32);
                    spots.push(Spot {
                        face: Face::TERRAIN,
                        sample,
                        position,
                        up,
                        is_known: height.is_some(),
                        area: Some(area),
                    });
                }
            }
        });
        spots
    }
}
