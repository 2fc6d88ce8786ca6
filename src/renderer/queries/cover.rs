//! What grows at a point, worked out on the CPU by the laws of `growth.glsl`.

use glam::{DVec2, DVec3, FloatExt, Quat, Vec2, Vec3, Vec3Swizzles};

use super::World;
use super::ground::Ground;
use crate::constants::{
    AGE_FINE, AGE_MEDIUM, AGE_PARTS, EDGE_SCATTER, EDGE_STATURE, LEAST_LIFT, LEAST_ROOM_USED, LONE_TALLNESS,
};
use crate::field::noise::smoothstep;
use crate::renderer::fields::uniform::noise_uv;
use crate::{Clearing, Field, FieldId};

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
}

/// One species at one spot.
pub struct Stand {
    pub field: FieldId,
    pub species: usize,
    pub ground: DVec3,
    pub density: f32,
    /// The mean length of its plants, and what that would be without cuts.
    pub length: f32,
    pub whole: f32,
    pub longest: f32,
    pub is_rigid: bool,
    leaf_area: f32,
}

/// `sward_room_at`: the metres to the nearest clearing, and how far through the soft edges.
fn room_at(clearings: &[Clearing], point: DVec3) -> (f32, f32) {
    clearings.iter().fold((f32::MAX, 1.0), |(nearest, share), clearing| {
        let offset = (point - DVec3::from(clearing.position)).as_vec3();
        let past = (Quat::from_array(clearing.rotation).normalize().inverse() * offset).abs()
            - 0.5 * Vec3::from(clearing.size);
        let metres = past.max(Vec3::ZERO).length() + past.max_element().min(0.0) - clearing.radius;
        (nearest.min(metres), (metres / clearing.edge.max(1e-3)).clamp(0.0, share))
    })
}

impl World<'_> {
    pub fn cover_at(&self, position: [f64; 3]) -> Option<Cover> {
        const SAME_GROUND_METRES: f64 = 0.5;
        let point =
            Some(DVec3::from(position)).filter(|point| point.abs().cmplt(DVec3::splat(1e11)).all())?;
        let mut stands = self.stands_at(point, 2.0);
        let nearest = stands.iter().map(|stand| stand.ground.distance(point)).fold(f64::MAX, f64::min);
        stands.retain(|stand| {
            stand.ground.distance(point) < nearest + SAME_GROUND_METRES && stand.density > 0.0
        });
        let main = stands.iter().max_by(|first, second| first.leaf_area.total_cmp(&second.leaf_area))?;
        let density: f32 = stands.iter().map(|stand| stand.density).sum();
        let height = stands.iter().map(|stand| stand.length * stand.density).sum::<f32>() / density;
        Some(Cover { height, density, field: main.field, species: main.species, ground: main.ground.into() })
    }

    /// Every species of each terrain above or below a point, and of any other surface within `reach`.
    pub fn stands_at(&self, point: DVec3, reach: f64) -> Vec<Stand> {
        let mut stands = Vec::new();
        for (key, placed) in self.fields.iter() {
            let (id, field) = (FieldId(key), &placed.gpu.field);
            let tiles = self.tile_caches.iter().find(|(known, _)| *known == id).map(|(_, tiles)| tiles);
            let Some(ground) = Ground::near(placed, tiles, self.axes, point, reach) else {
                continue;
            };
            let (age, (room, edge)) =
                (self.age_at(field, ground.flattened), room_at(&self.effects.clearings, ground.position));
            let level = self.level(ground.position);
            let stubble = self.effects.cuts.stubble_at(level.xz());
            stands.extend(field.species.iter().enumerate().map(|(index, species)| {
                let (plant, [least, greatest]) = (species.plant(), species.height);
                let (share, stature) = (ground.shares[index], ground.statures[index]);
                let tallness = (0.5 + (age - 0.5) * species.age_height)
                    * FloatExt::lerp(LONE_TALLNESS, 1.0, ground.crowding);
                let size = stature * plant.size()[0].midpoint(plant.size()[1]);
                let lift = LEAST_LIFT.midpoint(1.0) * plant.lift();
                let grown = (least + (greatest - least) * tallness) * size + lift;
                let used = room * LEAST_ROOM_USED.midpoint(1.0) / (grown + species.width[1]);
                let whole = grown * used.clamp(0.0, FloatExt::lerp(EDGE_STATURE, 1.0, edge));
                let longest = species.reach() * stature;
                let length = stubble
                    .filter(|_| !species.rigid)
                    .map_or(whole, |stubble| stubble.leaves(level.y, whole, longest));
                let share = if length > 1e-3 + lift * whole / grown.max(1e-6) {
                    share * (edge / EDGE_SCATTER).min(1.0)
                } else {
                    0.0
                };
                let leaf_area = share * species.leaf_area() * length / grown.max(1e-6);
                let density = share * species.density.max(1e-3);
                Stand {
                    field: id,
                    species: index,
                    ground: ground.position,
                    density,
                    length,
                    whole,
                    longest,
                    is_rigid: species.rigid,
                    leaf_area,
                }
            }));
        }
        stands
    }

    /// `sward_age`.
    fn age_at(&self, field: &Field, flattened: DVec2) -> f32 {
        let (noise, uv) = (self.noise, noise_uv(field, flattened));
        let turned = |by: Vec2| noise.blotches(by.rotate(uv));
        let blotches = Vec3::new(noise.blotches(uv).x, turned(AGE_MEDIUM).w, turned(AGE_FINE).y);
        smoothstep(-1.0, 1.0, AGE_PARTS.dot(blotches))
    }
}
