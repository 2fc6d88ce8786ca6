//! What acts on the grass: components that follow their entities, and resources for all of it.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::Extract;
use sward::{Clearing, Interactor, Lighting, Quality, Weather, Wind, WindSource};

use crate::Sward;
use crate::fields::Planted;

/// A capsule along its entity's Y, like `Capsule3d`, that parts the grass and leaves a trail.
#[derive(Component, Clone, Copy)]
#[require(Transform)]
pub struct GrassInteractor {
    /// In metres.
    pub radius: f32,
    /// Between the centers of its ends. With 0 it is a sphere.
    pub length: f32,
}

/// A shape in its entity's space, in which nothing grows.
#[derive(Component, Clone, Deref, DerefMut)]
#[require(Transform)]
pub struct GrassClearing(pub Clearing);

/// A blast, a downwash, a jet or a vortex in its entity's space. Its `time` is counted from when it is added.
#[derive(Component, Clone, Deref, DerefMut)]
#[require(Transform)]
pub struct GrassWindSource(pub WindSource);

/// The wind that blows everywhere.
#[derive(Resource, Clone, Default, Deref, DerefMut)]
pub struct GrassWind(pub Wind);

/// Wetness, snow and autumn.
#[derive(Resource, Clone, Default, Deref, DerefMut)]
pub struct GrassWeather(pub Weather);

/// How much grass each camera draws, and how far.
#[derive(Resource, Clone, Default, Deref, DerefMut)]
pub struct GrassQuality(pub Quality);

#[derive(Component)]
pub struct AddedAt(f64);

pub fn date_sources(mut commands: Commands, time: Res<Time>, new: Query<Entity, Added<GrassWindSource>>) {
    for entity in &new {
        commands.entity(entity).try_insert(AddedAt(time.elapsed_secs_f64()));
    }
}

fn point(transform: &GlobalTransform, own: [f64; 3]) -> [f64; 3] {
    transform.affine().as_daffine3().transform_point3(own.into()).into()
}

fn placed(own: &Clearing, transform: &GlobalTransform) -> Clearing {
    let (mut clearing, (scale, turn, _)) = (own.clone(), transform.to_scale_rotation_translation());
    let scale = scale.abs();
    (clearing.position, clearing.rotation) =
        (point(transform, own.position), (turn * Quat::from_array(own.rotation)).into());
    (clearing.size, clearing.radius) =
        ((scale * Vec3::from(own.size)).into(), own.radius * scale.max_element());
    clearing.points.iter_mut().for_each(|at| *at = (scale.as_dvec3() * bevy::math::DVec3::from(*at)).into());
    clearing
}

type Settings<'w> = (Res<'w, Time>, Res<'w, GrassWind>, Res<'w, GrassWeather>, Res<'w, GrassQuality>);
type Actors<'w, 's> = (
    Query<'w, 's, (Entity, &'static GrassInteractor, &'static GlobalTransform)>,
    Query<'w, 's, (&'static GrassClearing, &'static GlobalTransform)>,
    Query<'w, 's, (&'static Planted, &'static GlobalTransform)>,
    Query<'w, 's, (&'static GrassWindSource, &'static AddedAt, &'static GlobalTransform)>,
    Query<'w, 's, (&'static DirectionalLight, &'static GlobalTransform, &'static InheritedVisibility)>,
);

pub fn extract(
    sward: Res<Sward>,
    settings: Extract<Settings>,
    actors: Extract<Actors>,
    mut before: Local<HashMap<Entity, Vec3>>,
) {
    /// One that moves farther in a frame was put there, and leaves no trail on the way.
    const LEAP_METRES: f32 = 10.0;
    let ((time, wind, weather, quality), (bodies, clearings, planted, sources, suns)) =
        (&*settings, &*actors);
    before.retain(|&entity, _| bodies.contains(entity));
    let bodies = Vec::from_iter(bodies.iter().map(|(entity, own, transform)| {
        let step = before.insert(entity, transform.translation()).map(|last| transform.translation() - last);
        let velocity = step
            .filter(|step| step.length() < LEAP_METRES && time.delta_secs() > 0.0)
            .map(|step| step / time.delta_secs());
        let [start, end] = [-0.5, 0.5].map(|side| point(transform, [0.0, (side * own.length).into(), 0.0]));
        Interactor::capsule(start, end, own.radius * transform.scale().xz().abs().max_element())
            .moving(velocity.unwrap_or_default().into())
    }));
    let of_scenes =
        planted.iter().flat_map(|(own, transform)| own.clearings.iter().map(|each| placed(each, transform)));
    let clearings =
        Vec::from_iter(of_scenes.chain(clearings.iter().map(|(own, transform)| placed(own, transform))));
    let sources = Vec::from_iter(sources.iter().map(|(own, added, transform)| {
        let mut source = own.0.clone();
        (source.position, source.time) = (point(transform, own.position), own.time + added.0);
        source.direction = (transform.rotation() * Vec3::from(own.direction)).into();
        source
    }));
    // For the shade that plants give one another, and for `gbuffer.frag`.
    let mut lighting = Lighting::default();
    (lighting.sun_color, lighting.sky_color, lighting.ground_color) = ([1.0; 3], [0.0; 3], [0.0; 3]);
    let shining = suns.iter().filter(|(.., shows)| shows.get());
    let sun = shining.max_by(|first, second| first.0.illuminance.total_cmp(&second.0.illuminance));
    lighting.to_sun = sun.map_or(Vec3::Y, |(_, transform, _)| *transform.back()).into();

    sward.with(|gpu| {
        (gpu.seconds, gpu.quality) = (time.elapsed_secs_f64(), quality.0.clone());
        let renderer = &mut gpu.renderer;
        let outcomes = [
            renderer.set_wind(wind),
            renderer.set_weather(weather),
            renderer.set_lighting(&lighting),
            renderer.set_interactors(&bodies),
            renderer.set_clearings(&clearings),
            renderer.set_wind_sources(&sources),
        ];
        outcomes.into_iter().for_each(|outcome| gpu.report(outcome));
    });
}
