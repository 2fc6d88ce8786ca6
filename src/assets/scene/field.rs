//! The keys of one field of a scene.

use glam::{DMat4, DQuat, DVec3, EulerRot};
use serde::Deserialize;
use toml::Table;

use super::document::join;
use super::sources::{Sources, without_gaps};
use super::{take_list, take_table};
use crate::assets::FileError;
use crate::{Field, Species, Terrain};

pub const KEYS: [&str; 6] = ["terrain", "species", "seed", "age_size", "position", "rotation"];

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
}

impl SceneField {
    /// For [`Renderer::move_field`](crate::Renderer::move_field).
    pub fn world_from_field(&self) -> [f64; 16] {
        let [x, y, z] = self.rotation.map(f64::to_radians);
        DMat4::from_rotation_translation(
            DQuat::from_euler(EulerRot::YXZ, y, x, z),
            DVec3::from(self.position),
        )
        .to_cols_array()
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PlainKeys {
    seed: u32,
    age_size: Option<f32>,
    position: [f64; 3],
    rotation: [f64; 3],
}

pub fn read(sources: &mut Sources, key: &str, mut table: Table) -> Result<SceneField, FileError> {
    let document = sources.document;
    let terrain = take_table(document, &mut table, key, "terrain")?;
    let mut species = take_list(document, &mut table, key, "species")?;
    let PlainKeys { seed, age_size, position, rotation } = document.read(key, table.into(), &KEYS[..2])?;
    for (name, values) in [("position", position), ("rotation", rotation)] {
        if !values.iter().all(|value| value.abs() <= 1e9) {
            return Err(document.error(&join(key, name), "must be from -1e9 to 1e9"));
        }
    }

    let terrain = read_terrain(sources, &join(key, "terrain"), terrain)?;
    if species.is_empty() {
        species.push(Table::new());
    }
    let read =
        |(index, table)| read_species(sources, &join(key, &format!("species[{index}]")), table, terrain.size);
    let species: Vec<Species> = species.into_iter().enumerate().map(read).collect::<Result<_, _>>()?;
    let mut field = Field { seed, ..Field::new(terrain, species) };
    field.age_size = age_size.unwrap_or(field.age_size);
    document.checked(key, field.check())?;
    Ok(SceneField { field, position, rotation })
}

fn read_terrain(sources: &mut Sources, key: &str, mut table: Table) -> Result<Terrain, FileError> {
    const MAPS: [&str; 3] = ["heightmap", "density_map", "color_map"];
    let [heightmap, density_map, color_map] = MAPS.map(|name| table.remove(name));
    let mut terrain: Terrain = sources.document.read(key, table.clone().into(), &MAPS)?;
    sources.document.checked(key, terrain.check())?;
    let valid = heightmap
        .map(|value| sources.heightmap(&join(key, MAPS[0]), value, &table, &mut terrain))
        .transpose()?;
    terrain.density_map =
        without_gaps(sources.mask(&join(key, MAPS[1]), density_map, terrain.size)?, valid.flatten());
    terrain.color_map = sources.texture(&join(key, MAPS[2]), color_map)?;
    Ok(terrain)
}

fn read_species(
    sources: &mut Sources,
    key: &str,
    mut table: Table,
    size: [f32; 2],
) -> Result<Species, FileError> {
    const MAPS: [&str; 2] = ["weight_map", "texture"];
    let [weight_map, texture] = MAPS.map(|name| table.remove(name));
    let mut species: Species = sources.document.read(key, table.into(), &MAPS)?;
    species.weight_map = sources.mask(&join(key, MAPS[0]), weight_map, size)?;
    species.texture = sources.texture(&join(key, MAPS[1]), texture)?;
    Ok(species)
}
