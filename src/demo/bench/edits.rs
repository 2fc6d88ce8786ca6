//! What edits cost the CPU, at the usual size and at ten times that.

use std::sync::Arc;

use anyhow::Result;
use serde_json::{Value, json};
use sward::{
    Brush, Field, Map, Mesh, MeshSurface, Point, Points, Renderer, Species, Surface, Terrain, Tile, TileMaps,
    Tiling,
};

use super::race::{milliseconds, quantile};
use crate::demo::vulkan::{Context, Frames};

const METRES: f32 = 250.0;

fn map(side: u32, seed: u32) -> sward::Result<Map> {
    Map::from_fn([side; 2], |x, z| ((x * 7 + z * 13 + seed) % 256) as f32 / 255.0)
}

/// A surface with so many texels, points or vertices a side, which differs with `seed`.
fn surface(name: &str, side: u32, seed: u32) -> Result<Surface> {
    let along = |index: u32| (index as f32 / side as f32 - 0.5) * METRES;
    let positions =
        (0..side * side).map(|index| [along(index % side), 0.01 * seed as f32, along(index / side)]);
    Ok(match name {
        "terrain" => {
            let mut terrain = Terrain::new([METRES; 2]);
            (terrain.heightmap, terrain.density_map) = (Some(map(side, seed)?), Some(map(side, seed)?));
            terrain.into()
        }
        "points" => Points::new(&Vec::from_iter(positions.map(|at| Point::new(at, [0.0, 1.0, 0.0]))))?.into(),
        _ => {
            let cells = (0..side * (side - 1)).filter(|index| index % side != side - 1);
            let indices = cells.flat_map(|first| [0, side, 1, 1, side, side + 1].map(|step| first + step));
            MeshSurface::new(Mesh::new(&Vec::from_iter(positions), &Vec::from_iter(indices))?).into()
        }
    })
}

/// The median milliseconds of each edit.
pub fn edits(context: &Arc<Context>) -> Result<Value> {
    const ROUNDS: u32 = 5;
    let mut renderer = unsafe { Renderer::new(&context.renderer_desc()) }?;
    let mut frames = Frames::new(context, 1)?;
    let mut timed = |edit: &mut dyn FnMut(&mut Renderer) -> sward::Result<()>| -> Result<f64> {
        let (ms, result) = milliseconds(|| edit(&mut renderer));
        frames.run(|commands| Ok(unsafe { renderer.begin_frame(commands.buffer, 0.0) }?))?;
        unsafe { renderer.finish_frames() };
        Ok(result.map(|()| ms)?)
    };

    let mut report = json!({});
    let sizes = [("terrain", [1024, 3238]), ("points", [316, 1000]), ("mesh", [224, 708])];
    for (name, side) in sizes.into_iter().flat_map(|(name, sides)| sides.map(|side| (name, side))) {
        let mut times = [const { Vec::new() }; 5];
        for round in 0..ROUNDS {
            let (mut field, mut id) = (Field::new(surface(name, side, round)?, [Species::default()]), None);
            times[0].push(timed(&mut |renderer| renderer.add_field(&field).map(|added| id = Some(added)))?);
            let Some(id) = id else { continue };
            field.surface = surface(name, side, round + 1)?;
            times[1].push(timed(&mut |renderer| renderer.update_field(id, &field))?);
            if name != "mesh" {
                let mut brush = Brush::default();
                (brush.tool, brush.radius) = (sward::Tool::Remove, 2.0);
                let mut dab = |renderer: &mut Renderer| {
                    field.paint(&brush, [0.0; 3], None).and_then(|()| renderer.update_field(id, &field))
                };
                times[2].push(timed(&mut dab)?);
            }
            field.species[0].density += 1.0;
            times[3].push(timed(&mut |renderer| renderer.update_field(id, &field))?);
            times[4].push(timed(&mut |renderer| renderer.remove_field(id))?);
        }
        let named = ["add", "replace", "dab", "change_setting", "remove"].into_iter().zip(times);
        for (edit, times) in named.filter(|(_, times)| !times.is_empty()) {
            report[format!("{name}_{side}")][edit] = quantile(times.into_iter(), 0.5).into();
        }
    }

    let (mut terrain, mut tiling, mut maps) = (Terrain::default(), Tiling::default(), TileMaps::default());
    (tiling.capacity, tiling.height_samples, tiling.map_texels, tiling.has_density) = (4096, 257, 256, true);
    (terrain.tiles, maps.heightmap, maps.density_map) =
        (Some(tiling), Some(map(257, 0)?), Some(map(256, 0)?));
    let (preparing, tile) = milliseconds(|| Tile::new(&terrain, &maps));
    let (tile, field, mut id) = (tile?, Field::new(terrain, [Species::default()]), None);
    timed(&mut |renderer| renderer.add_field(&field).map(|added| id = Some(added)))?;
    // Eight to a frame, until all 4,096 are in.
    let mut times = Vec::new();
    for (first, id) in (0..4096).step_by(8).zip(id.iter().cycle()) {
        timed(&mut |renderer| {
            (first..first + 8).try_for_each(|index| {
                let (ms, result) = milliseconds(|| renderer.put_tile(*id, [index % 64, index / 64], &tile));
                times.push(ms);
                result
            })
        })?;
    }
    let [median, nearly_worst] = [0.5, 0.99].map(|share| quantile(times.iter().copied(), share));
    report["tile_257"] = json!({ "prepare": preparing, "put": median, "put_99th_percentile": nearly_worst });
    Ok(report)
}
