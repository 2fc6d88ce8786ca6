//! What grows at a point, worked out on the CPU by the laws of `growth.glsl`.

use glam::{DVec2, DVec3, FloatExt, Vec2, Vec3};
use smallvec::SmallVec;

use super::World;
use super::ground::Ground;
use crate::constants::{
    AGE_FINE, AGE_MEDIUM, AGE_PARTS, EDGE_SCATTER, EDGE_STATURE, LEAST_LIFT, LEAST_ROOM_USED, LONE_TALLNESS,
};
use crate::field::marks::lattice::{Face, sample_at};
use crate::field::marks::stubble::Stubble;
use crate::field::noise::smoothstep;
use crate::renderer::fields::placement::PlacedField;
use crate::renderer::fields::uniform::noise_uv;
use crate::{Field, FieldId};

/// The grass at a point: see [`Renderer::cover_at`](crate::Renderer::cover_at).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cover {
    /// The mean length of the plants, in metres. Clumps differ from it, and wind and interactors do not change it.
    pub height: f32,
    /// The plants on a square metre, whether or not any view draws them.
    pub density: f32,
    /// The field of the species that has the most leaf there.
    pub field: FieldId,
    /// Its index in that field.
    pub species: usize,
    /// Where that grows from, in world space.
    pub ground: [f64; 3],
    /// False if a field there has [images of the host's](crate::HostMaps) that decide this, which the CPU cannot read. The rest is then
    /// what the field's own maps would grow, even if that is nothing.
    pub is_known: bool,
}

/// One species at one spot.
pub struct Stand {
    pub field: FieldId,
    pub species: usize,
    pub ground: DVec3,
    /// Of a terrain's ground, in its own space.
    pub altitude: f64,
    pub density: f32,
    /// The mean length of its plants, and what that would be without cuts.
    pub length: f32,
    pub whole: f32,
    pub longest: f32,
    pub is_rigid: bool,
    pub leaf_area: f32,
    is_known: bool,
}

impl World<'_> {
    pub fn cover_at(&self, position: [f64; 3]) -> Option<Cover> {
        const SAME_GROUND_METRES: f64 = 0.5;
        let point =
            Some(DVec3::from(position)).filter(|point| point.abs().cmplt(DVec3::splat(1e11)).all())?;
        let each = self.fields.iter().map(|(key, placed)| self.stands_of(FieldId(key), placed, point, 2.0));
        let mut stands = Vec::from_iter(each.flatten());
        // A terrain whose heights are the host's may be at any of them.
        let distance = |stand: &Stand| stand.ground.distance(point);
        let is_anywhere =
            |stand: &Stand| self.fields.get(stand.field.0).is_ok_and(|own| own.gpu.host.heights.is_some());
        let nearest = stands.iter().map(distance).fold(f64::MAX, f64::min);
        let is_near = |stand: &Stand| distance(stand) < nearest + SAME_GROUND_METRES;
        let is_known = stands.iter().all(|stand| stand.is_known || !(is_near(stand) || is_anywhere(stand)));
        stands.retain(|stand| is_near(stand) && (stand.density > 0.0 || !is_known));
        let main = stands.iter().max_by(|first, second| first.leaf_area.total_cmp(&second.leaf_area))?;
        let density: f32 = stands.iter().map(|stand| stand.density).sum();
        let height =
            stands.iter().map(|stand| stand.length * stand.density).sum::<f32>() / density.max(1e-30);
        Some(Cover {
            height,
            density,
            field: main.field,
            species: main.species,
            ground: main.ground.into(),
            is_known,
        })
    }

    /// Every species of a terrain above or below a point, or of any other surface within `reach`.
    pub fn stands_of(
        &self,
        id: FieldId,
        placed: &PlacedField,
        point: DVec3,
        reach: f64,
    ) -> SmallVec<[Stand; Field::MAX_SPECIES]> {
        let Some(ground) = Ground::near(placed, self.tiles_of(id), self.axes, point, reach) else {
            return SmallVec::new();
        };
        let (field, is_known) = (&placed.gpu.field, placed.gpu.host.leave_cover_known());
        let (age, stubbles) = (self.age_at(field, ground.flattened), self.stubbles_on(id, field, &ground));
        let (room, edge) =
            self.effects.clearings.room_at(ground.position + self.origin, placed.gpu.bounds.farthest());
        let stand = |(index, species): (usize, &crate::Species)| {
            let (plant, [least, greatest]) = (species.plant(), species.height);
            let (share, stature) = (ground.shares[index], ground.statures[index]);
            let tallness = (0.5 + (age - 0.5) * species.age_height)
                * FloatExt::lerp(LONE_TALLNESS, 1.0, ground.crowding);
            let size = stature * plant.size()[0].midpoint(plant.size()[1]);
            let lift = LEAST_LIFT.midpoint(1.0) * plant.lift();
            let grown = (least + (greatest - least) * tallness) * size + lift;
            let used = room * LEAST_ROOM_USED.midpoint(1.0) / (grown + species.stand().width[1]);
            let whole = grown * used.clamp(0.0, FloatExt::lerp(EDGE_STATURE, 1.0, edge));
            let longest = species.reach() * stature;
            let left =
                |stubble: &Stubble| stubble.leaves(ground.own.y, whole, longest, self.ledgers.clock.ms());
            let length = stubbles.iter().filter(|_| !species.rigid).map(left).fold(whole, f32::min);
            let is_there = length > 1e-3 + lift * whole / grown.max(1e-6);
            let share = if is_there { share * (edge / EDGE_SCATTER).min(1.0) } else { 0.0 };
            Stand {
                field: id,
                species: index,
                ground: ground.position,
                altitude: ground.own.y,
                density: share * species.density.max(1e-3),
                length,
                whole,
                longest,
                is_rigid: species.rigid,
                leaf_area: share * species.leaf_area() * length / grown.max(1e-6),
                is_known,
            }
        };
        field.species.iter().enumerate().map(stand).collect()
    }

    fn stubbles_on(&self, id: FieldId, field: &Field, ground: &Ground) -> SmallVec<[Stubble; 8]> {
        let Some(marks) = self.ledgers.of(id) else { return SmallVec::new() };
        let point = ground.own * marks.scale.as_dvec3();
        let face = match field.surface.terrain() {
            Some(_) => Face::TERRAIN,
            None => Face::of(point, (ground.normal / marks.scale).as_dvec3()),
        };
        marks.cuts.stubbles_at(face, sample_at(face.flatten(point)), self.ledgers.clock.ms()).collect()
    }

    /// `sward_age`.
    fn age_at(&self, field: &Field, flattened: DVec2) -> f32 {
        let (noise, uv) = (self.noise, noise_uv(field, flattened));
        let turned = |by: Vec2| noise.blotches(by.rotate(uv));
        let blotches = Vec3::new(noise.blotches(uv).x, turned(AGE_MEDIUM).w, turned(AGE_FINE).y);
        smoothstep(-1.0, 1.0, AGE_PARTS.dot(blotches))
    }
}
