//! The keys of one field of a scene.

use std::collections::BTreeMap;

use glam::{DMat4, DQuat, DVec3, EulerRot, Vec2};
use serde::Deserialize;
use toml::{Table, Value};

use super::keys::{MESH_SOURCE_KEYS, choose_source, join};
use super::sources::Sources;
use super::species;
use super::tiles::{self, TileSource};
use super::{take_list, take_table};
use crate::assets::FileError;
use crate::{Error, FarGround, Field, MeshSurface, Species, Surface, Terrain, Texture};

pub const KEYS: [&str; 10] = [
    "terrain",
    "mesh",
    "points",
    "species",
    "seed",
    "age_size",
    "far_ground",
    "position",
    "rotation",
    "scale",
];

/// A field of a scene, and where it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneField {
    /// For [`Renderer::add_field`](crate::Renderer::add_field).
    pub field: Field,
    /// Its origin in the world.
    pub position: [f64; 3],
    /// Degrees about X, Y and Z. It turns about Z first, then X, then Y.
    pub rotation: [f64; 3],
    /// Its scale along its own axes. A terrain cannot be scaled.
    pub scale: [f64; 3],
    /// If its terrain is streamed, where the tiles come from.
    pub tiles: Option<TileSource>,
}

impl SceneField {
    /// A field at the world's origin.
    pub fn new(field: Field) -> Self {
        Self { field, position: [0.0; 3], rotation: [0.0; 3], scale: [1.0; 3], tiles: None }
    }

    /// For [`Renderer::move_field`](crate::Renderer::move_field).
    pub fn world_from_field(&self) -> [f64; 16] {
        let [x, y, z] = self.rotation.map(f64::to_radians);
        DMat4::from_scale_rotation_translation(
            self.scale.into(),
            DQuat::from_euler(EulerRot::YXZ, y, x, z),
            DVec3::from(self.position),
        )
        .to_cols_array()
    }

    /// Gives the height of its terrain at a point, and reads the tiles that this takes. In a hole it is the lowest.
    pub(super) fn heights(&self) -> impl FnMut(Vec2) -> f32 {
        let mut known = BTreeMap::new();
        move |at| match (self.field.surface.terrain(), &self.tiles) {
            (Some(terrain), Some(source)) => {
                let at = at / source.tiling().size;
                if known.len() > 64 {
                    known.clear();
                }
                // A file that cannot be read is reported when it is streamed.
                let tile = known.entry(at.floor().as_ivec2().to_array()).or_insert_with_key(|&place| {
                    let heightmap = source.load(place).ok().flatten().and_then(|maps| maps.heightmap);
                    Terrain { heightmap, size: [1.0; 2], tiles: None, ..terrain.clone() }
                });
                tile.height_at(at.fract_gl().x - 0.5, at.fract_gl().y - 0.5)
            }
            (terrain, _) => terrain.map_or(0.0, |terrain| terrain.height_at(at.x, at.y)),
        }
    }

    pub(super) fn check(&self) -> crate::Result<()> {
        for (name, values) in [("position", self.position), ("rotation", self.rotation)] {
            if !values.iter().all(|value| value.abs() <= 1e9) {
                return Err(Error::invalid(name, "must be from -1e9 to 1e9"));
            }
        }
        if !self.scale.iter().all(|factor| (1e-4..=1e4).contains(&factor.abs()))
            || (self.field.surface.terrain().is_some() && self.scale != [1.0; 3])
        {
            return Err(Error::invalid("scale", "must be from 0.0001 to 10,000, and 1 for a terrain"));
        }
        self.field.check()
    }
}

/// The keys of a field that are plain values.
#[derive(Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct PlainKeys {
    seed: u32,
    age_size: f32,
    far_ground: FarGround,
    position: [f64; 3],
    rotation: [f64; 3],
    scale: [f64; 3],
}

impl From<&SceneField> for PlainKeys {
    fn from(&SceneField { ref field, position, rotation, scale, .. }: &SceneField) -> Self {
        Self {
            seed: field.seed,
            age_size: field.age_size,
            far_ground: field.far_ground,
            position,
            rotation,
            scale,
        }
    }
}

impl Default for PlainKeys {
    fn default() -> Self {
        Self::from(&SceneField::new(Field::new(Terrain::default(), [])))
    }
}

/// `ground` is the first field, on whose terrain generated points stand.
pub fn read(
    sources: &mut Sources,
    key: &str,
    mut table: Table,
    ground: Option<&SceneField>,
) -> Result<SceneField, FileError> {
    let document = sources.document;
    let (mut species, mut tiles) = (take_list(document, &mut table, key, "species")?, None);
    let surface: Surface =
        match KEYS[..3].iter().filter(|name| table.contains_key(**name)).collect::<Vec<_>>()[..] {
            [] | [&"terrain"] => {
                let table = take_table(document, &mut table, key, "terrain")?;
                let terrain;
                (terrain, tiles) = read_terrain(sources, &join(key, "terrain"), table, species.len().max(1))?;
                terrain.into()
            }
            [&"mesh"] => read_mesh_surface(sources, &join(key, "mesh"), table.remove("mesh"))?.into(),
            [_] => sources.points(&join(key, "points"), table.remove("points"), ground)?.into(),
            [first, second, ..] => {
                return Err(document.error(
                    &join(key, second),
                    format!("cannot go with `{first}`: a field has one surface, so put it in a [[field]]"),
                ));
            }
        };
    if let Some(even @ (Value::Float(_) | Value::Integer(_))) = table.get_mut("scale") {
        *even = Value::Array(vec![even.clone(); 3]);
    }
    let PlainKeys { seed, age_size, far_ground, position, rotation, scale } =
        document.read(key, table.into(), &KEYS[..4])?;

    if species.is_empty() {
        species.push(Table::new());
    }
    // On a mesh, a generated map is laid out as if the UVs' unit square were a default terrain.
    let terrain = surface.terrain().cloned().unwrap_or_default();
    let read =
        |(index, table)| species::read(sources, &join(key, &format!("species[{index}]")), table, &terrain);
    let species: Vec<Species> = species.into_iter().enumerate().map(read).collect::<Result<_, _>>()?;
    let field = Field { seed, age_size, far_ground, ..Field::new(surface, species) };
    let placed = SceneField { field, position, rotation, scale, tiles };
    document.checked(key, placed.check())?;
    Ok(placed)
}

fn read_terrain(
    sources: &mut Sources,
    key: &str,
    mut table: Table,
    species: usize,
) -> Result<(Terrain, Option<TileSource>), FileError> {
    const MAPS: [&str; 5] = ["heightmap", "density_map", "stature_map", "color_map", "tiles"];
    let given = table.clone();
    let [heightmap, density_map, stature_map, mut color_map, tiles] = MAPS.map(|name| table.remove(name));
    let mut terrain: Terrain = sources.document.read(key, table.clone().into(), &MAPS)?;
    sources.document.checked(key, terrain.check())?;
    let tiles = tiles
        .map(|value| tiles::read(sources, &join(key, MAPS[4]), value, &given, species, &mut terrain))
        .transpose()?;
    let valid = heightmap
        .map(|value| sources.heightmap(&join(key, MAPS[0]), value, &table, &mut terrain))
        .transpose()?;
    terrain.density_map = sources.mask(&join(key, MAPS[1]), density_map, &terrain, valid.flatten())?;
    terrain.stature_map = sources.mask(&join(key, MAPS[2]), stature_map, &terrain, None)?;
    let (key, paint) = (join(key, MAPS[3]), Sources::take_paint(&mut color_map));
    let base = sources.texture(&key, color_map)?.map(|map| map.0);
    terrain.color_map = sources.painted(&key, base, paint, &terrain)?.map(Texture);
    Ok((terrain, tiles))
}

fn read_mesh_surface(
    sources: &mut Sources,
    key: &str,
    value: Option<Value>,
) -> Result<MeshSurface, FileError> {
    const MAPS: [&str; 3] = ["density_map", "color_map", "paint"];
    let mut table = sources.table(key, value.unwrap_or(Table::new().into()))?;
    let [density_map, color_map, paint] = MAPS.map(|name| table.remove(name));
    if table.contains_key("path") {
        choose_source("path", "mesh", &mut table);
    }
    let shape: Table = MESH_SOURCE_KEYS.iter().filter_map(|name| table.remove_entry(*name)).collect();
    let settings = sources.document.read(key, table.into(), &[&MESH_SOURCE_KEYS[..], &MAPS].concat())?;
    Ok(MeshSurface {
        mesh: sources.surface_mesh(key, shape)?,
        density_map: sources.mask(&join(key, MAPS[0]), density_map, &Terrain::default(), None)?,
        color_map: sources.texture(&join(key, MAPS[1]), color_map)?,
        paint: sources.mesh_paint(&join(key, MAPS[2]), paint)?,
        ..settings
    })
}
