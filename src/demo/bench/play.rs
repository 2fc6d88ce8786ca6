//! What interactors, sources of wind, cuts and clearings add to `field`, and what cutting and asking cost the CPU: each at a usual
//! size, and at ten times that.

use std::hint::black_box;
use std::sync::Arc;

use anyhow::Result;
use glam::{DMat4, DVec3, Vec2};
use serde_json::{Value, json};
use sward::{Clearing, Cut, Field, Flow, Mesh, MeshSurface, Renderer, Species, WindSource};

use super::cases::{Case, SIZE, TIME};
use super::clock::Clock;
use super::race::{Entrant, Track, milliseconds, quantile};
use crate::demo::scene::{Roller, Scene};
use crate::demo::script::TimedCut;
use crate::demo::vulkan::Context;

const SIZES: [(&str, u32); 2] = [("usual", 1), ("tenfold", 10)];

/// 64 places in the nearest 40 m of the view, or `times` as many.
fn places(times: u32) -> impl Iterator<Item = [f32; 2]> {
    let side = (64.0 * times as f32).sqrt().ceil() as u32;
    (0..64 * times).map(move |index| {
        ((Vec2::new((index % side) as f32, (index / side) as f32) + 0.5) * 40.0 / side as f32
            + Vec2::new(-20.0, 8.5))
        .into()
    })
}

fn add_interactors(scene: &mut Scene, times: u32) {
    scene.rollers.extend(places(times).map(|at| Roller { path: vec![at], ..Roller::default() }));
}

fn add_sources(scene: &mut Scene, times: u32) {
    let flows = [Flow::Blast, Flow::Downwash, Flow::Jet, Flow::Vortex].into_iter().cycle();
    let source =
        |([x, z], flow): ([f32; 2], Flow)| WindSource::new(flow, [x.into(), 0.5, z.into()], 4.0, TIME - 0.5);
    scene.script.sources.extend(places(times).zip(flows).map(source));
}

fn add_cuts(scene: &mut Scene, times: u32) {
    scene.script.cuts.extend(places(times).map(|position| TimedCut {
        position,
        time: TIME,
        ..TimedCut::default()
    }));
}

/// 10 km for each, with a point every 2 m.
fn add_road(scene: &mut Scene, times: u32) {
    let point = |index: u32| [10.0 * (f64::from(index) / 9.0).sin(), 0.0, 50.0 - 2.0 * f64::from(index)];
    scene.grass.clearings.push(Clearing::road(&Vec::from_iter((0..5000 * times).map(point)), 2.5));
}

/// A rolling square of 100 m, in about so many triangles.
fn ground(triangles: u32) -> Result<Mesh> {
    let side = (0.5 * triangles as f32).sqrt() as u32;
    let position = |index: u32| {
        let [x, z] =
            [index % (side + 1), index / (side + 1)].map(|step| 100.0 * step as f32 / side as f32 - 50.0);
        [x, 0.3 * (0.3 * x).sin() * (0.2 * z).cos(), z]
    };
    let corners = (0..side * side).map(|cell| cell + cell / side);
    let indices =
        corners.flat_map(|corner| [0, side + 1, side + 2, 0, side + 2, 1].map(|step| corner + step));
    Ok(Mesh::new(&Vec::from_iter((0..(side + 1).pow(2)).map(position)), &Vec::from_iter(indices))?)
}

/// The median in microseconds, at places that were not asked about before.
fn timed<T>(mut call: impl FnMut([f64; 3]) -> T) -> Value {
    let mut each = |[x, z]: [f32; 2]| 1000.0 * milliseconds(|| black_box(call([x.into(), 0.0, z.into()]))).0;
    places(10).for_each(|at| _ = each(at));
    quantile(places(9).map(each), 0.5).into()
}

fn time_queries(renderer: &mut Renderer) -> Value {
    let cut = timed(|at| {
        renderer.clear_play();
        renderer.cut(&Cut::sphere(at, 1.5))
    });
    json!({ "cut": cut, "cover_at": timed(|at| renderer.cover_at(at)), "wind_at": timed(|at| renderer.wind_at(at)) })
}

/// On a terrain; with a mesh of a million triangles 5 km away; and on meshes.
fn queries(context: &Arc<Context>, terrain: &Field) -> Result<Value> {
    let mut desc = context.renderer_desc();
    desc.compiling = sward::Compiling::OnFirstUse;
    let (mut renderer, mut report) = (unsafe { Renderer::new(&desc) }?, json!({}));
    let on_terrain = renderer.add_field(terrain)?;
    report["terrain"] = time_queries(&mut renderer);
    for (name, triangles) in [("mesh_100k", 100_000), ("mesh_1m", 1_000_000)] {
        let mesh = ground(triangles)?;
        let id = renderer.add_field(&Field::new(MeshSurface::new(mesh.clone()), [Species::default()]))?;
        let move_away = |renderer: &mut Renderer, id, metres: f64| {
            renderer.move_field(id, DMat4::from_translation(DVec3::X * metres).to_cols_array())
        };
        move_away(&mut renderer, id, 5000.0)?;
        report["terrain_with_far_mesh"] = time_queries(&mut renderer);
        move_away(&mut renderer, id, 0.0).and(move_away(&mut renderer, on_terrain, 5000.0))?;
        report[name] = time_queries(&mut renderer);
        report[name]["raycast"] =
            timed(|[x, _, z]| mesh.raycast([x as f32, 9.0, z as f32], [0.3, -1.0, -0.2]));
        renderer.remove_field(id).and(move_away(&mut renderer, on_terrain, 0.0))?;
    }
    Ok(report)
}

pub fn play(context: &Arc<Context>, clock: Clock) -> Result<Value> {
    let plain = Case::named("field")?.scene()?;
    let ready = |scene: &Scene| -> Result<_> {
        let mut track = Track::new(context, clock, scene, SIZE, 1)?;
        track.offscreen.draw(TIME)?;
        Ok((track, Entrant::sward(scene)))
    };
    let ((mut without, entrant), mut report) = (ready(&plain)?, json!({}));
    let changes = [
        ("interactors", add_interactors as fn(&mut Scene, u32)),
        ("wind_sources", add_sources),
        ("cuts", add_cuts),
        ("road", add_road),
    ];
    for ((name, change), (size, times)) in changes.into_iter().flat_map(|each| SIZES.map(|size| (each, size)))
    {
        let mut scene = plain.clone();
        change(&mut scene, times);
        let (mut with, changed) = ready(&scene)?;
        let rounds = (0..11).map(|_| Ok([with.both_ms(&changed)?, without.both_ms(&entrant)?]));
        let rounds = rounds.collect::<Result<Vec<_>>>()?;
        for (index, ratio) in ["grass_ms_ratio", "compute_ms_ratio"].into_iter().enumerate() {
            report[ratio][name][size] =
                quantile(rounds.iter().map(|[with, without]| with[index] / without[index]), 0.5).into();
        }
    }
    report["microseconds"] = queries(context, &plain.grass.fields[0].field)?;
    Ok(report)
}
