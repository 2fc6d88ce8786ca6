//! What a cut does to each field's samples.

use glam::{DVec3, Vec3};

use crate::constants::CUT_SLACK_METRES;
use crate::field::marks::Marks;
use crate::field::marks::cut_map::{Edit, chunk_of};
use crate::field::marks::footprint::{Footprint, Outline};
use crate::field::marks::lattice::{Face, SAMPLE_METRES, sample_at};
use crate::field::marks::stubble::{Reach, Stubble};
use crate::field::pieces::Piece;
use crate::field::tree::{box_around, distance_to_box, moved_box};
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::queries::World;
use crate::renderer::queries::clippings::Covered;
use crate::renderer::queries::spots::{Region, Spot};
use crate::{Clippings, Cut, FieldId, Result, Surface};

/// A mesh is cut in pieces of this size. A cut on one reaches no farther than that past its edge.
const PIECE_METRES: f64 = 0.5;

/// What is to be written into one field's cuts.
pub struct FieldCut {
    pub field: FieldId,
    pub scale: Vec3,
    pub edits: Vec<Edit>,
    /// Of the plants there.
    pub longest: f32,
}

/// Of a cut between these heights above a spot.
fn reach_over(is_known: bool, heights: [f64; 2], longest: f32) -> Option<Reach> {
    if is_known { Reach::above_ground(heights, longest) } else { Some(Reach::between_altitudes(heights)) }
}

impl World<'_> {
    fn spots_in(
        &self,
        id: FieldId,
        placed: &PlacedField,
        scale: Vec3,
        region: &Region,
    ) -> (Vec<Spot>, Vec<Piece>) {
        if placed.gpu.field.surface.terrain().is_some() {
            return (self.terrain_spots(id, placed, region), Vec::new());
        }
        let mut pieces = Vec::new();
        region.pieces(placed, scale, PIECE_METRES, &mut pieces);
        (region.spots_on(&pieces), pieces)
    }

    pub fn plan_cut(&self, cut: &Cut) -> Result<(Vec<FieldCut>, Vec<Clippings>)> {
        let scales = self
            .fields
            .iter()
            .map(|(key, placed)| self.ledgers.scale_of(FieldId(key), placed) / placed.scale());
        let footprint = cut.footprint(scales.map(Vec3::max_element).fold(1.0, f32::max).into())?;
        let (stubble, mut clippings) = (Stubble::of(cut, self.ledgers.clock.ms()), Vec::new());
        let fields = self.fields.iter().filter(|_| stubble.aged(self.ledgers.clock.ms()).is_some());
        let each = fields
            .map(|(key, placed)| self.cut_field(FieldId(key), placed, footprint, stubble, &mut clippings));
        Ok((each.filter(|field| !field.edits.is_empty()).collect(), clippings))
    }

    fn cut_field(
        &self,
        field: FieldId,
        placed: &PlacedField,
        footprint: Footprint,
        stubble: Stubble,
        clippings: &mut Vec<Clippings>,
    ) -> FieldCut {
        let (scale, longest) = (self.ledgers.scale_of(field, placed), placed.gpu.bounds.farthest());
        let from_marks = placed.world_from_marks(self.axes, scale);
        let from_above = footprint.outline(from_marks.y_axis.truncate().normalize());
        // From the quadrilateral to the farthest root that it may take.
        let farthest = footprint.radius.hypot(footprint.radius + f64::from(longest.max(CUT_SLACK_METRES)))
            + SAMPLE_METRES;
        let is_terrain = placed.gpu.field.surface.terrain().is_some();
        let region = Region {
            from_marks,
            bounds: footprint.bounds(if is_terrain { 0.0 } else { farthest - footprint.radius }),
            gap_from_above: &|point| -from_above.depth_at(point),
            gap: &|point| footprint.distance_to(point) - farthest,
        };
        let (spots, pieces) = self.spots_in(field, placed, scale, &region);

        let mut outline: Option<Outline> = None;
        let mut stubble_at = |position: DVec3, up: DVec3, is_known: bool| {
            outline.take_if(|outline| outline.up() != up);
            let outline = outline.get_or_insert_with(|| footprint.outline(up));
            let depth = Some(outline.depth_at(position) / footprint.radius).filter(|&depth| depth >= 0.0)?;
            Some(stubble.at(reach_over(is_known, outline.heights_over(position), longest)?, depth as f32))
        };
        let (mut edits, mut covered) = (Vec::with_capacity(spots.len()), Vec::with_capacity(spots.len()));
        let is_points = matches!(placed.gpu.field.surface, Surface::Points(_));
        for Spot { face, sample, position, up, is_known, area } in spots {
            let Some(stubble) = stubble_at(position, up, is_known) else { continue };
            edits.push(Edit { face, sample, stubble });
            covered.extend((area.is_some() && !is_points).then_some(Covered { position, area, stubble }));
        }
        for piece in pieces.iter().filter(|_| is_points) {
            let up = from_marks.inverse().transpose().transform_vector3(piece.normal).normalize_or(DVec3::Y);
            let position = from_marks.transform_point3(piece.point);
            covered.extend(stubble_at(position, up, true).map(|stubble| Covered {
                position,
                area: None,
                stubble,
            }));
        }
        let longest = self.survey(field, &covered, clippings).unwrap_or(longest);
        FieldCut { field, scale, edits, longest }
    }

    /// What the cuts of format 1 do to a field. They lie on the level plane of the world as it began, counted from `corner`.
    pub fn plan_loose(
        &self,
        field: FieldId,
        placed: &PlacedField,
        (loose, corner): (&Marks, DVec3),
    ) -> FieldCut {
        let (scale, longest, clock_ms) =
            (placed.scale(), placed.gpu.bounds.farthest(), self.ledgers.clock.ms());
        let level_from_world = glam::DMat4::from_mat3(self.axes.matrix().transpose())
            * glam::DMat4::from_translation(self.origin - corner);
        let from_marks = level_from_world * placed.world_from_marks(self.axes, scale);
        let mut edits = Vec::new();
        for (square, [bottom, top]) in loose.cuts.extents().filter(|(square, _)| square.layer == 0) {
            let half = 0.5 * square.metres() + SAMPLE_METRES;
            let ends =
                [(-half, bottom - f64::from(longest)), (half, top.min(1e7) + f64::from(CUT_SLACK_METRES))];
            let bounds = box_around(ends.map(|(aside, height)| (square.middle() + aside).with_y(height)));
            let own = moved_box(from_marks.inverse(), bounds);
            if (own[1] - own[0]).with_y(0.0).max_element() > 1e3 {
                continue;
            }
            let region = Region {
                from_marks,
                bounds,
                gap_from_above: &|_| 0.0,
                gap: &|point| distance_to_box(bounds, point),
            };
            for Spot { face, sample, position, is_known, .. } in
                self.spots_in(field, placed, scale, &region).0
            {
                let old = sample_at(Face::TERRAIN.flatten(position));
                let is_own = chunk_of(Face::TERRAIN, 0, old).0 == square;
                let moved = loose.cuts.stubbles_at(Face::TERRAIN, old, clock_ms).filter(|_| is_own).find_map(
                    |mut stubble| {
                        stubble.reach = reach_over(
                            is_known,
                            stubble.reach.heights().map(|end| end - position.y),
                            longest,
                        )?;
                        Some(stubble)
                    },
                );
                edits.extend(moved.map(|stubble| Edit { face, sample, stubble }));
            }
        }
        FieldCut { field, scale, edits, longest }
    }
}
