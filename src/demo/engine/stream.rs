//! Streams a terrain's tiles around the camera: worker threads make them, and the render thread puts them in.

use std::collections::HashSet;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use sward::assets::TileSource;
use sward::{Camera, FieldId, Map, Renderer, Terrain, Tile, Tiling};

use super::ground::{Ground, tile_room};

type Place = [i32; 2];
/// Its heights are for the host's own ground.
type Made = (Place, Result<(Tile, Option<Map>)>);

/// How a frame takes its tiles.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    /// The few that are ready.
    Live,
    /// It waits for as many as that, as if the workers were never behind.
    Steady,
    /// It waits for all that it can see.
    Whole,
}

pub struct Stream {
    source: TileSource,
    tiling: Tiling,
    jobs: Sender<Place>,
    made: Receiver<Made>,
    asked: HashSet<Place>,
    /// Those that have been put in, or have failed.
    done: HashSet<Place>,
    /// How long the calls of Sward took in the last update.
    pub library_time: Duration,
}

fn make(source: &TileSource, terrain: &Terrain, place: Place) -> Result<(Tile, Option<Map>)> {
    let maps = source.load(place)?.unwrap_or_default();
    Ok((Tile::new(terrain, &maps)?, maps.heightmap))
}

impl Stream {
    /// The workers end when this is dropped.
    pub fn new(source: &TileSource, terrain: &Terrain) -> Result<Self> {
        let ((jobs, queue), (results, made)) = (channel(), channel());
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4)) {
            let (queue, results, source, terrain) =
                (queue.clone(), results.clone(), source.clone(), terrain.clone());
            let next = move || queue.lock().ok()?.recv().ok();
            std::thread::Builder::new().name("tiles".into()).spawn(move || {
                std::iter::from_fn(next)
                    .try_for_each(|place| results.send((place, make(&source, &terrain, place))).ok())
            })?;
        }
        let tiling = terrain.tiles.clone().context("the terrain has no tiles")?;
        Ok(Self {
            source: source.clone(),
            tiling,
            jobs,
            made,
            asked: HashSet::new(),
            done: HashSet::new(),
            library_time: Default::default(),
        })
    }

    pub fn resident(&self) -> usize {
        self.done.len()
    }

    /// Takes out the tiles that are left behind, and puts in those that have arrived, whose heights it returns.
    /// `range` is the camera's, and `is_in_view` says which tiles to make first.
    pub fn update(
        &mut self,
        (renderer, field, ground): (&mut Renderer, FieldId, &mut Ground),
        (camera, range): (&Camera, f32),
        is_in_view: impl Fn(Place) -> bool,
        pace: Pace,
    ) -> Result<Vec<(Place, Option<Map>)>> {
        const PER_FRAME: usize = 3;
        let start = Instant::now();
        let mut wanted =
            renderer.tiles_needed(field, camera, (tile_room(&self.tiling).0 - range).max(0.0))?;
        let needing = start.elapsed();
        // The ground has room for a square of them.
        let (nearest, half) =
            (wanted.first().copied().unwrap_or_default(), tile_room(&self.tiling).1 as i32 / 2);
        wanted.retain(|place| {
            self.source.has(*place)
                && (0..2).all(|axis| (-half..half).contains(&(place[axis] - nearest[axis])))
        });
        wanted.truncate(self.tiling.capacity as usize);
        let kept: HashSet<Place> = wanted.iter().copied().collect();
        let gone = Vec::from_iter(self.done.extract_if(|place| !kept.contains(place)));

        wanted.retain(|place| !self.done.contains(place) && !self.asked.contains(place));
        let (seen, unseen): (Vec<_>, Vec<_>) = wanted.into_iter().partition(|&place| is_in_view(place));
        let most = if pace == Pace::Whole { seen.len() } else { PER_FRAME.saturating_sub(self.asked.len()) };
        for place in seen.into_iter().chain(unseen).take(most) {
            self.jobs.send(place)?;
            self.asked.insert(place);
        }
        let made: Vec<Made> = match pace {
            Pace::Live => self.made.try_iter().collect(),
            _ => self.made.iter().take(self.asked.len()).collect(),
        };

        let (start, mut heights) = (Instant::now(), Vec::new());
        for place in gone {
            renderer.remove_tile(field, place)?;
            ground.remove_tile(place);
        }
        for (place, made) in made {
            self.asked.remove(&place);
            if !kept.contains(&place) {
                continue;
            }
            self.done.insert(place);
            match made {
                Ok((tile, heightmap)) => {
                    renderer.put_tile(field, place, &tile)?;
                    heights.push((place, heightmap));
                }
                Err(error) if pace == Pace::Live => crate::demo::console::say(format_args!("{error:#}")),
                Err(error) => return Err(error),
            }
        }
        self.library_time = needing + start.elapsed();
        Ok(heights)
    }
}
