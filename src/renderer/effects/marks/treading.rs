//! What the interactors do to each field in a frame, and the pages that this presses.

use glam::{DMat3, DMat4, DVec2, DVec3, IVec2, Vec3};

use crate::constants::{PRESS_FALLOFF, TRAIL_HEIGHT};
use crate::field::marks::lattice::{Face, PAGE_METRES, SAMPLE_METRES, Square, locate};
use crate::field::marks::trail_log::{LONGEST_METRES, Stroke};
use crate::field::pieces::Piece;
use crate::field::tree::{distance_to_box, moved_box};
use crate::passes::structs::Stroke as Press;
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::queries::World;
use crate::renderer::queries::spots::Region;
use crate::{FieldId, Interactor};

/// A stroke on a field, whose marks have this `scale`.
pub struct Tread {
    pub field: FieldId,
    pub scale: Vec3,
    pub interactor: usize,
    pub stroke: Stroke,
}

/// A body's velocity over a field's ground, in the world's axes.
fn over_ground(placed: &PlacedField, field_from_world: DMat4, body: &Interactor, seconds: f32) -> Vec3 {
    /// A field that outruns what stands on it by this much has been put in another place.
    const LEAP_SPEED: f32 = 100.0;
    let middle = field_from_world.transform_point3(DVec3::from(body.ends[0]).midpoint(body.ends[1].into()));
    let own = Vec3::from(body.velocity);
    let relative = own - (placed.velocity_of * middle.extend(1.0)).truncate().as_vec3();
    match relative.length() {
        speed if speed > own.length() + LEAP_SPEED => own,
        // What is left by rounding.
        speed if speed < 1e-3 * own.length() => Vec3::ZERO,
        // The step began on the field as that was turned a frame ago.
        _ => {
            let turning = DMat3::from_mat4(placed.velocity_of) * DMat3::from_mat4(field_from_world);
            let turned = (DMat3::IDENTITY - turning * f64::from(seconds)).inverse() * relative.as_dvec3();
            turned.as_vec3().normalize_or_zero() * relative.length()
        }
    }
}

impl World<'_> {
    /// Makes `treads` those of a frame that took `seconds`, field by field, and `velocities` each interactor's over the ground that
    /// carries it.
    pub fn tread(&self, seconds: f32, treads: &mut Vec<Tread>, velocities: &mut Vec<Vec3>) {
        let bodies = &self.effects.interactors;
        treads.clear();
        velocities.clear();
        velocities.resize(bodies.len(), Vec3::INFINITY);
        for (key, placed) in self.fields.iter().filter(|_| !bodies.is_empty()) {
            let (field, scale) = (FieldId(key), self.ledgers.scale_of(FieldId(key), placed));
            let spaces = [placed.world_from_field, placed.world_from_marks(self.axes, scale)]
                .map(|each| each.inverse());
            for (interactor, (body, slowest)) in bodies.iter().zip(velocities.iter_mut()).enumerate() {
                let velocity = over_ground(placed, spaces[0], body, seconds);
                if let Some(stroke) =
                    self.stroke(field, placed, (scale, spaces[1]), body, (velocity, seconds))
                {
                    treads.push(Tread { field, scale, interactor, stroke });
                    *slowest = if velocity.length() < slowest.length() { velocity } else { *slowest };
                }
            }
        }
        let aloft = bodies.iter().zip(velocities).filter(|(_, velocity)| !velocity.is_finite());
        aloft.for_each(|(body, velocity)| *velocity = body.velocity.into());
    }

    /// None if it is clear of the field.
    fn stroke(
        &self,
        id: FieldId,
        placed: &PlacedField,
        (scale, marks_from_world): (Vec3, DMat4),
        body: &Interactor,
        (velocity, seconds): (Vec3, f32),
    ) -> Option<Stroke> {
        let (units, tallest) = ((scale / placed.scale()).element_sum() / 3.0, placed.gpu.bounds.farthest());
        let velocity = marks_from_world.transform_vector3(velocity.as_dvec3()).as_vec3();
        let mut stroke = Stroke {
            time_ms: self.ledgers.clock.ms(),
            ends: body.ends.map(|end| marks_from_world.transform_point3(end.into())),
            velocity,
            seconds: seconds.min(LONGEST_METRES / velocity.length()),
            radius: body.radius * units,
            strength: body.strength,
            height: tallest * units,
            recovery: 0.0,
        };
        let mut ground = moved_box(DMat4::from_scale(scale.as_dvec3()), placed.own_box()?);
        if placed.gpu.host.heights.is_some() {
            (ground[0].y, ground[1].y) = (f64::MIN, f64::MAX);
        }
        let [least, greatest] = stroke.footprint().bounds(stroke.height.into());
        if distance_to_box(ground, least.midpoint(greatest)) > 0.5 * least.distance(greatest) {
            return None;
        }

        // A trail is made for the plants that grow under its maker.
        let [start, end] = body.ends.map(DVec3::from);
        let reach = f64::from(body.radius + tallest) + 0.5 * start.distance(end).min(4.0);
        let mut stands = self.stands_of(id, placed, start.midpoint(end), reach);
        stands
            .retain(|stand| stand.leaf_area > 0.0 && !stand.is_rigid && placed.gpu.host.leave_cover_known());
        let (species, area) =
            (&placed.gpu.field.species, stands.iter().map(|stand| stand.leaf_area).sum::<f32>());
        let (height, recovery) = match stands.is_empty() {
            true => {
                (species.iter().map(crate::Species::reach).fold(0.0, f32::max), placed.longest_recovery())
            }
            false => (
                stands.iter().map(|stand| stand.longest * stand.leaf_area / area).sum(),
                stands.iter().map(|stand| species[stand.species].recovery).fold(0.0, f32::max),
            ),
        };
        (stroke.height, stroke.recovery) = ((TRAIL_HEIGHT * height * units).min(1000.0), recovery);
        stroke.is_sound().then_some(stroke)
    }
}

impl PlacedField {
    pub fn longest_recovery(&self) -> f32 {
        self.gpu.field.species.iter().map(|species| species.recovery).fold(0.0, f32::max)
    }
}

/// Room for `each_press` to work in.
#[derive(Default)]
pub struct Underfoot {
    pieces: Vec<Piece>,
    /// A page, and a piece in it after its distance.
    planes: Vec<((Face, [i32; 2]), u64, usize)>,
}

/// Visits each page that a stroke may press. On a mesh or points, the ground there is taken to be the plane of its piece that is nearest.
pub fn each_press(
    placed: &PlacedField,
    scale: Vec3,
    stroke: &Stroke,
    clock_ms: i64,
    Underfoot { pieces, planes }: &mut Underfoot,
    mut visit: impl FnMut(Square, Press),
) {
    let (footprint, height) = (stroke.footprint(), f64::from(stroke.height));
    let from_above = footprint.outline(DVec3::Y);
    let farthest = footprint.radius.hypot(f64::from(stroke.radius) + height / f64::from(PRESS_FALLOFF));
    let is_terrain = placed.gpu.field.surface.terrain().is_some();
    let region = Region {
        from_marks: DMat4::IDENTITY,
        bounds: footprint.bounds(if is_terrain { 0.0 } else { farthest - footprint.radius }),
        gap_from_above: &|point| -from_above.depth_at(point),
        gap: &|point| footprint.distance_to(point) - farthest,
    };
    let mut press = |face: Face, page: IVec2, point: DVec3, normal: DVec3| {
        let (corner, slope) = (page.as_dvec2() * PAGE_METRES, face.slope(normal));
        let origin = face.lift(corner, point[face.axis()] + slope.dot(corner - face.flatten(point)));
        let [start, end] = stroke.ends.map(|end| (end - origin).as_vec3().into());
        let [across, down] = [DVec2::X, DVec2::Y]
            .map(|step| (face.lift(step, slope.dot(step)) * SAMPLE_METRES).as_vec3().into());
        let Stroke { radius, strength, seconds, height, recovery, .. } = *stroke;
        let (velocity, up, age) =
            (stroke.velocity.into(), normal.as_vec3().into(), (clock_ms - stroke.time_ms) as f32 / 1000.0);
        visit(
            Square::page(face, page),
            Press {
                start,
                radius,
                end,
                strength,
                velocity,
                seconds,
                up,
                age,
                across,
                height,
                down,
                recovery,
            },
        );
    };
    if is_terrain {
        return region.each_page(placed, |page, _| press(Face::TERRAIN, page, DVec3::ZERO, DVec3::Y));
    }
    region.pieces(placed, scale, f64::from(stroke.radius).clamp(0.5, 2.0), pieces);
    planes.clear();
    for (index, piece) in pieces.iter().enumerate() {
        let distance = footprint.distance_to(piece.point).to_bits();
        for face in Face::all_of(piece.bounds, piece.normals) {
            let [first, last] =
                [piece.bounds[0] - 0.01, piece.bounds[1] + 0.01].map(|corner| locate(face.flatten(corner)).0);
            let pages = (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| [x, y]));
            planes.extend(pages.map(|page| ((face, page), distance, index)));
        }
    }
    planes.sort_unstable();
    planes.dedup_by_key(|&mut (page, ..)| page);
    for &mut ((face, page), _, index) in planes {
        press(face, page.into(), pieces[index].point, pieces[index].normal);
    }
}
