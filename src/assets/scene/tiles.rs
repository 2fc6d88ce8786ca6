//! `[terrain.tiles]`: where the tiles of a streamed terrain come from.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use toml::{Table, Value};

use super::heights::{eroded, own_height_range};
use super::keys::join;
use super::origin::{Asset, Basis};
use super::sources::{FULL_STATURE, Sources, product};
use super::tile_edges::{Edges, Seam, joined};
use super::tile_names::find;
use super::world::World;
use crate::assets::{FileError, MapFile, MapOptions, read_map, read_texture};
use crate::{Field, Map, Terrain, TileMaps, Tiling};

/// However many species tiles have weights for, few need more layers than this.
const USUAL_LAYERS: usize = 16;
const MAPS: [&str; 5] = ["heightmap", "density_map", "stature_map", "color_map", "weight_maps"];

/// The files of one of the tiles' maps.
#[derive(Debug, Default, PartialEq)]
struct Files {
    paths: BTreeMap<[i32; 2], PathBuf>,
    options: MapOptions,
}

impl Files {
    fn read(&self, place: [i32; 2]) -> Result<Option<MapFile>, FileError> {
        self.paths.get(&place).map(|path| read_map(path, &self.options)).transpose()
    }

    fn map_beside(&self, place: [i32; 2], step: [i32; 2]) -> Result<Option<Map>, FileError> {
        Ok(self.read([0, 1].map(|axis| place[axis].saturating_add(step[axis])))?.map(|file| file.map))
    }

    /// Where some of its heightmaps meet the next along X, and along Z; and along Z were the rows numbered the other way.
    fn seams(&self) -> Result<[Seam; 3], FileError> {
        let mut seams = [Seam::default(); 3];
        for place in self.sample(4) {
            let Some(own) = self.map_beside(place, [0; 2])? else { continue };
            let [east, south] = [self.map_beside(place, [1, 0])?, self.map_beside(place, [0, 1])?];
            let found = [
                east.and_then(|east| Seam::between(&own, &east, 0)),
                south.as_ref().and_then(|south| Seam::between(&own, south, 1)),
                south.and_then(|south| Seam::between(&south, &own, 1)),
            ];
            seams = std::array::from_fn(|index| seams[index].with(found[index].unwrap_or_default()));
        }
        Ok(seams)
    }

    fn mask(&self, place: [i32; 2]) -> Result<Option<Map>, FileError> {
        Ok(self.read(place)?.and_then(|file| product(Some(file.map), file.valid)))
    }

    /// Up to `most` places, from all over.
    fn sample(&self, most: usize) -> impl Iterator<Item = [i32; 2]> {
        self.paths.keys().step_by(self.paths.len().div_ceil(most).max(1)).copied()
    }
}

#[derive(Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "it is always behind an `Arc`")]
enum Origin {
    World(World),
    Files { places: BTreeSet<[i32; 2]>, maps: [Files; 4], weights: Vec<Files>, edges: Edges },
}

/// Where a scene's streamed terrain gets its tiles. Clones are cheap, and any thread may use one.
#[derive(Clone, Debug, PartialEq)]
pub struct TileSource(Arc<(Origin, Tiling)>);

impl TileSource {
    /// As it was read.
    pub(super) fn tiling(&self) -> &Tiling {
        &self.0.1
    }

    /// Whether there is a tile at this place, and not a hole.
    pub fn has(&self, place: [i32; 2]) -> bool {
        match &self.0.0 {
            Origin::World(world) => world.has(self.tiling(), place),
            Origin::Files { places, .. } => places.contains(&place),
        }
    }

    /// Reads or makes the maps for [`Tile::new`](crate::Tile::new). A hole has none.
    pub fn load(&self, place: [i32; 2]) -> Result<Option<TileMaps>, FileError> {
        let ([heights, density, stature, color], weights, edges) = match &self.0.0 {
            _ if !self.has(place) => return Ok(None),
            Origin::World(world) => return Ok(Some(world.tile(self.tiling(), place))),
            Origin::Files { maps, weights, edges, .. } => (maps, weights, *edges),
        };
        let (mut heightmap, valid) = heights.read(place)?.map(|file| (file.map, file.valid)).unzip();
        if let Some(own) = heightmap.as_mut().filter(|_| edges == Edges::Abutting) {
            let [east, south, corner] = [[1, 0], [0, 1], [1, 1]].map(|step| heights.map_beside(place, step));
            *own = joined(own, [east?, south?, corner?]);
        }
        let mut maps = TileMaps {
            heightmap,
            density_map: product(density.mask(place)?, valid.flatten().as_ref().map(eroded)),
            stature_map: stature
                .mask(place)?
                .map(|map| Map(map.0.converted(None, |value| value * FULL_STATURE))),
            color_map: color.paths.get(&place).map(|path| read_texture(path)).transpose()?,
            ..TileMaps::default()
        };
        for (map, files) in maps.weight_maps.iter_mut().zip(weights) {
            *map = files.mask(place)?;
        }
        Ok(Some(maps))
    }
}

fn files(sources: &mut Sources, key: &str, value: Option<Value>) -> Result<Files, FileError> {
    let Some(value) = value.filter(|value| value.as_str() != Some("")) else { return Ok(Files::default()) };
    let (document, mut table) = (sources.document, sources.table(key, value)?);
    let pattern: String = document.read(key, table.remove("path").unwrap_or("".into()), &[])?;
    if !["{x}", "{z}"].iter().all(|hole| pattern.to_lowercase().contains(hole)) {
        return Err(document.error(key, "needs a path with {x} and {z} in it, such as \"h_{x}_{z}.png\""));
    }
    let (path, options) = (document.resolve(&pattern), sources.map_options(key, table)?);
    let paths = find(&path);
    if paths.is_empty() {
        return Err(
            document.error(key, format!("{}: no file has such a name: check the path", path.display()))
        );
    }
    // Enough to notice that a set has been exported again.
    sources.files.extend(paths.values().take(256).cloned());
    Ok(Files { paths, options })
}

/// Gives `terrain` its tiling, and its height range if the terrain's `given` keys leave that to the tiles.
pub fn read(
    sources: &mut Sources,
    key: &str,
    value: Value,
    given: &Table,
    species: usize,
    terrain: &mut Terrain,
) -> Result<TileSource, FileError> {
    let document = sources.document;
    if let Some(other) = ["size"].iter().chain(&MAPS).find(|name| given.contains_key(**name)) {
        return Err(document.error(key, format!("takes the place of the terrain's `{other}`: remove that")));
    }
    let mut table: Table = document.read(key, value.clone(), &[])?;
    let mut tiling = Tiling::default();
    let has_size = table.contains_key("size");
    tiling.size =
        table.remove("size").map_or(Ok(tiling.size), |size| document.read(&join(key, "size"), size, &[]))?;
    let capacity: Option<u32> = table
        .remove("capacity")
        .map(|count| document.read(&join(key, "capacity"), count, &[]))
        .transpose()?;

    let layers: Option<u32> = table
        .remove("weight_layers")
        .map(|count| document.read(&join(key, "weight_layers"), count, &[]))
        .transpose()?;

    let (origin, height_range) = match table.remove("generate") {
        Some(name) if name.as_str() == Some("world") => {
            let world: World =
                document.read(key, table.into(), &["size", "capacity", "weight_layers", "generate"])?;
            document.checked(key, world.check())?;
            tiling = world.tiling(species, Tiling { capacity: capacity.unwrap_or(512), ..tiling });
            (Origin::World(world), Some([0.0, 1.0]))
        }
        Some(_) => return Err(document.error(&join(key, "generate"), "can only be `world` here")),
        None => {
            let given_range = given.contains_key("height_range").then_some(terrain.height_range);
            let (origin, height_range) =
                from_files(sources, key, table, (has_size, given_range), &mut tiling)?;
            tiling.capacity = capacity.unwrap_or(tiling.capacity);
            (origin, height_range)
        }
    };
    if let Some(height_range) = height_range.filter(|_| !given.contains_key("height_range")) {
        terrain.height_range = height_range;
    }
    tiling.weight_layers = layers.unwrap_or(tiling.weight_layers);
    document.checked(key, tiling.check(terrain.patch_size))?;
    terrain.tiles = Some(tiling.clone());
    let source = TileSource(Arc::new((origin, tiling)));
    sources.remember(key, Asset::Tiles(source.clone()), Some(value), Basis::default());
    Ok(source)
}

/// Says how the tiles meet, unless they share their edges. `metres` are those in a value of 1.
fn note_edges(
    sources: &mut Sources,
    key: &str,
    [across, down, up]: [Seam; 3],
    metres: f32,
    may_flip: bool,
) -> Edges {
    let is_apart = [across, down].iter().any(|seam| seam.edges() == Edges::Apart);
    let (all, way) =
        (across.with(down), if may_flip { "`flip_rows = true`" } else { "leaving out `flip_rows`" });
    let gap = format!("{key} has neighbours whose edges differ by up to {:.2} m", all.greatest * metres);
    sources.notes.extend(match all.edges() {
        _ if is_apart && across.with(up).edges() != Edges::Apart => {
            Some(format!("{gap}: their rows are numbered the other way, which {way} mends"))
        }
        _ if is_apart => {
            Some(format!("{gap}: export them with one range of heights, and check their order and flips"))
        }
        Edges::Abutting => {
            Some(format!("{key} share no edge samples, so each is joined to the first of the next"))
        }
        _ => None,
    });
    if is_apart { Edges::Apart } else { all.edges() }
}

/// Fits the tiling to a few of the files, and gives their height range if they are in metres.
fn from_files(
    sources: &mut Sources,
    key: &str,
    mut table: Table,
    (has_size, given_range): (bool, Option<[f32; 2]>),
    tiling: &mut Tiling,
) -> Result<(Origin, Option<[f32; 2]>), FileError> {
    let document = sources.document;
    let [heights, density, stature, color] =
        [0, 1, 2, 3].map(|index| files(sources, &join(key, MAPS[index]), table.remove(MAPS[index])));
    let (mut maps, weights_key) = ([heights?, density?, stature?, color?], join(key, MAPS[4]));
    let weights: Vec<Value> =
        table.remove(MAPS[4]).map_or(Ok(Vec::new()), |list| document.read(&weights_key, list, &[]))?;
    let mut weights = weights
        .into_iter()
        .map(|value| files(sources, &weights_key, Some(value)))
        .collect::<Result<Vec<_>, _>>()?;
    let flips_rows = table
        .remove("flip_rows")
        .map(|value| document.read(&join(key, "flip_rows"), value, &[]))
        .transpose()?;
    if let Some(other) = table.keys().next() {
        let known = [&MAPS[..], &["flip_rows", "size", "capacity", "weight_layers", "generate"]].concat();
        return Err(
            document.error(&join(key, other), format!("is not a key; {}", super::suggest(other, &known)))
        );
    }
    if weights.len() > Field::MAX_SPECIES {
        return Err(document.error(&weights_key, format!("has more than {} entries", Field::MAX_SPECIES)));
    }
    // The heights say where there is ground.
    let deciding = maps.iter().chain(&weights).take(if maps[0].paths.is_empty() { usize::MAX } else { 1 });
    let mut places = BTreeSet::from_iter(deciding.flat_map(|files| files.paths.keys().copied()));
    if places.is_empty() {
        return Err(document.error(key, "needs a `heightmap` or another map, or `generate`"));
    }

    if flips_rows == Some(true) {
        let rows = places.iter().map(|place| place[1]);
        let sum = rows.clone().min().unwrap_or(0).wrapping_add(rows.max().unwrap_or(0));
        let flipped = |[x, z]: [i32; 2]| [x, sum.wrapping_sub(z)];
        places = places.into_iter().map(flipped).collect();
        for files in maps.iter_mut().chain(&mut weights) {
            files.paths = std::mem::take(&mut files.paths)
                .into_iter()
                .map(|(place, path)| (flipped(place), path))
                .collect();
        }
    }

    let at_key = |error| document.error(key, error);
    let (mut height_range, mut has_gaps, mut is_noted, mut has_extent) = (None, false, false, false);
    (tiling.height_samples, tiling.map_texels) = (2, 1);
    for place in maps[0].sample(8) {
        let Some(file) = maps[0].read(place).map_err(at_key)? else { continue };
        // One file speaks for the set.
        if !is_noted {
            file.notes.iter().for_each(|note| sources.note(&maps[0].paths[&place], note));
            is_noted = !file.notes.is_empty();
        }
        if let Some([side, _]) = file.extent.filter(|[x, z]| !has_size && (x - z).abs() <= 0.001 * x) {
            (tiling.size, has_extent) = (side, true);
        }
        tiling.height_samples = file.map.size().into_iter().fold(tiling.height_samples, u32::max);
        height_range = height_range.or(own_height_range(&file));
        // Only floats and signed integers can mark a gap, and any tile of those may.
        has_gaps |= file.valid.is_some() || file.bits > 16 || height_range.is_some();
    }
    let seams = maps[0].seams().map_err(at_key)?;
    let range = given_range.or(height_range).unwrap_or(Terrain::default().height_range);
    let edges = note_edges(sources, key, seams, (range[1] - range[0]).abs(), flips_rows != Some(true));
    if edges == Edges::Abutting {
        // A file's own extent is between its outermost samples.
        tiling.size *=
            if has_extent { tiling.height_samples as f32 / (tiling.height_samples - 1) as f32 } else { 1.0 };
        tiling.height_samples += 1;
    }
    for files in maps[1..].iter().chain(&weights) {
        for map in files.sample(4).filter_map(|place| files.mask(place).transpose()) {
            tiling.map_texels = map.map_err(at_key)?.size().into_iter().fold(tiling.map_texels, u32::max);
        }
    }
    tiling.weight_layers =
        weights.iter().filter(|files| !files.paths.is_empty()).count().min(USUAL_LAYERS) as u32;
    let [_, has_density, has_stature, has_color] = maps.each_ref().map(|files| !files.paths.is_empty());
    *tiling = Tiling {
        capacity: places.len().min(1024) as u32,
        map_texels: if has_gaps && tiling.map_texels == 1 {
            tiling.height_samples - 1
        } else {
            tiling.map_texels
        },
        has_density: has_density || has_gaps,
        has_stature,
        has_color,
        ..tiling.clone()
    };
    Ok((Origin::Files { places, maps, weights, edges }, height_range))
}
