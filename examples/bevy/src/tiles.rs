//! Streaming the tiles of a scene's terrain, around every camera.

use std::collections::{HashMap, HashSet};

use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};
use sward::assets::TileSource;
use sward::{FieldId, Renderer, Terrain, Tile};

use crate::Sward;

/// Beyond the range of the blades, for the far ground.
const MARGIN_METRES: f32 = 300.0;
const MOST_LOADING: usize = 8;

pub struct Streamed {
    pub source: TileSource,
    terrain: Terrain,
    /// Those that are in, or could not be read.
    settled: HashSet<[i32; 2]>,
    loading: HashMap<[i32; 2], Task<Result<Tile>>>,
}

impl Streamed {
    pub fn new(source: TileSource, terrain: &Terrain) -> Self {
        Self { source, terrain: terrain.clone(), settled: default(), loading: default() }
    }

    /// `needed` has the nearest first.
    fn follow(&mut self, renderer: &mut Renderer, id: FieldId, mut needed: Vec<[i32; 2]>) -> Result {
        let mut listed = HashSet::new();
        let capacity = self.terrain.tiles.as_ref().map_or(0, |tiling| tiling.capacity as usize);
        needed.retain(|&place| self.source.has(place) && listed.len() < capacity && listed.insert(place));
        self.loading.retain(|place, _| listed.contains(place));
        self.settled
            .extract_if(|place| !listed.contains(place))
            .try_for_each(|place| renderer.remove_tile(id, place).map(drop))?;
        for place in needed {
            if let Some(tile) = self.loading.get_mut(&place).and_then(check_ready) {
                self.loading.remove(&place);
                self.settled.insert(place);
                renderer.put_tile(id, place, &tile?)?;
            } else if self.loading.len() < MOST_LOADING
                && !self.settled.contains(&place)
                && !self.loading.contains_key(&place)
            {
                let (source, terrain) = (self.source.clone(), self.terrain.clone());
                let load = async move { Ok(Tile::new(&terrain, &source.load(place)?.unwrap_or_default())?) };
                self.loading.insert(place, AsyncComputeTaskPool::get().spawn(load));
            }
        }
        Ok(())
    }
}

pub fn stream(sward: Res<Sward>) {
    sward.try_with(|gpu| {
        for (id, tiles) in gpu.fields.values_mut().filter_map(|twin| twin.id.zip(twin.tiles.as_mut())) {
            let mut ranked = Vec::new();
            for own in gpu.cameras.values() {
                ranked.extend(
                    gpu.renderer.tiles_needed(id, &own.camera, MARGIN_METRES)?.into_iter().enumerate(),
                );
            }
            ranked.sort_unstable();
            tiles.follow(&mut gpu.renderer, id, ranked.into_iter().map(|(_, place)| place).collect())?;
        }
        Ok(())
    });
}
