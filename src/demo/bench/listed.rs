//! What species cost that are listed in a field, and grow out of view.

use std::sync::Arc;

use anyhow::Result;
use serde_json::{Value, json};
use sward::{Field, Map, Species};

use super::cases::{Case, SIZE, TIME};
use super::clock::Clock;
use super::race::{Entrant, Track, quantile};
use crate::demo::vulkan::Context;

const IN_VIEW: u32 = 4;
const ROUNDS: usize = 21;

/// The first few mingle in the north. Each of the others has a strip of its own, far behind the camera.
fn species(index: u32) -> Result<Species> {
    let weight = |column: u32, row: u32| match index {
        0..IN_VIEW => f32::from(row < 192) * (0.25 + 0.2 * ((column + row * index) as f32).sin()),
        _ => f32::from(row >= 224 && column / 4 == index),
    };
    let mut species = Species::preset("meadow")?;
    species.weight_map = Some(Map::from_fn([256; 2], weight)?);
    Ok(species)
}

/// The median over the rounds of the ratio of whole frames, since the far ground must know the species too.
pub fn listed(context: &Arc<Context>, clock: Clock) -> Result<Value> {
    let timer = |count: u32| -> Result<_> {
        let mut scene = Case::named("world-1km")?.scene()?;
        scene.grass.fields[0].field.species = (0..count).map(species).collect::<Result<_>>()?;
        let (mut track, entrant) = (Track::new(context, clock, &scene, SIZE, 1)?, Entrant::sward(&scene));
        track.offscreen.draw(TIME)?;
        Ok(move || track.frame_ms(&entrant))
    };
    let (mut all, mut few) = (timer(Field::MAX_SPECIES as u32)?, timer(IN_VIEW)?);
    let ratios = (0..ROUNDS).map(|_| Ok(all()? / few()?));
    Ok(json!({ "frame_ms_ratio": quantile(ratios.collect::<Result<Vec<_>>>()?.into_iter(), 0.5) }))
}
