//! A scene's species, with their plants.

use std::path::Path;

use toml::{Table, Value};

use super::Scene;
use super::keys::join;
use super::origin::{Asset, Basis};
use super::plants::{Fern, Flower, Stone, wheat};
use super::sources::{Source, Sources};
use super::textures::texture_faults;
use crate::assets::{FileError, FileKind, MeshOptions, PlantFile, read_plant};
use crate::{Error, Kind, Species, Terrain, Texture};

/// What a species' table starts from.
pub fn preset_of(table: &Table) -> crate::Result<Species> {
    let name = table.get("preset").map(|name| name.as_str().map_or_else(|| name.to_string(), str::to_owned));
    name.map_or(Ok(Species::default()), |name| Species::preset(&name))
}

/// `given`, with what it lacks from `defaults`.
fn over(mut defaults: Table, given: Table) -> Table {
    for (key, value) in given {
        let value = match (defaults.remove(&key), value) {
            (Some(Value::Table(under)), Value::Table(upper)) => over(under, upper).into(),
            (_, value) => value,
        };
        defaults.insert(key, value);
    }
    defaults
}

pub fn read(
    sources: &mut Sources,
    key: &str,
    mut table: Table,
    terrain: &Terrain,
) -> Result<Species, FileError> {
    const SOURCES: [&str; 5] = ["weight_map", "texture", "meshes", "normal_map", "preset"];
    let preset = sources.document.checked(key, preset_of(&table))?;
    let [weight_map, texture, meshes, normal_map, _] = SOURCES.map(|name| table.remove(name));
    // Meshes say what kind the species is, if nothing else does.
    if meshes.is_some() {
        table.entry("kind").or_insert("mesh".into());
    }
    let has_width = table.contains_key("width");
    let table = over(Table::try_from(preset).unwrap_or_default(), table);
    let mut species: Species = sources.document.read(key, table.into(), &SOURCES)?;
    species.weight_map = sources.mask(&join(key, SOURCES[0]), weight_map, terrain, None)?;
    species.shelves_meshes = meshes.is_some() && species.kind == Kind::Blade;
    sources.dress(key, &mut species, texture, meshes)?;
    species.normal_map = sources.texture(&join(key, "normal_map"), normal_map)?.or(species.normal_map.take());
    // A width that is given holds, even if it is the default.
    if has_width && species.proportions().is_some() {
        species.width[1] = species.width[1].next_up();
    }
    Ok(species)
}

impl Scene {
    /// Gives a species of a field the plant or the texture in a file, as its `meshes` or `texture` key would, so that
    /// [`save`](Self::save) can name the file. A plant replaces its texture too. This returns the notes on the file.
    pub fn load_into(&mut self, field: usize, species: usize, file: &Path) -> Result<Vec<String>, FileError> {
        let own = self.fields.get_mut(field).and_then(|placed| placed.field.species.get_mut(species));
        let own = own.ok_or_else(|| {
            FileError::new(
                file,
                format!("cannot go to species {species} of field {field}, which the scene lacks"),
            )
        })?;
        let path = std::path::absolute(file).map_err(|error| FileError::new(file, error))?;
        let (path, mut changed) = (Some(path.to_string_lossy().into_owned().into()), own.clone());
        let mut sources = Sources::new(&self.document);
        let dressed = if FileKind::of(file) == Some(FileKind::Mesh) {
            (changed.kind, changed.texture, changed.atlas) = (Kind::Mesh, None, [1, 1]);
            sources.dress("", &mut changed, None, path)
        } else {
            // Its plant is read again, since it may have UVs and colours that were made for its own materials.
            let meshes = Asset::Meshes(changed.meshes.clone());
            let plant = self.origins.iter().find(|origin| {
                origin.asset == meshes
                    && origin.basis.has_materials
                    && origin.changed_files().next().is_none()
            });
            let plant = plant.and_then(|plant| plant.value_from(&self.document.absolute_folder()));
            sources.dress("", &mut changed, path, plant)
        };
        dressed.map_err(|error| FileError { line: None, ..error })?;
        *own = changed;
        self.origins.extend(sources.origins);
        self.files.extend(sources.files);
        Ok(sources.notes)
    }
}

impl Sources<'_> {
    /// Gives a species what these two keys name. Unless it then has a texture, its plant's materials give it one.
    fn dress(
        &mut self,
        key: &str,
        species: &mut Species,
        texture: Option<Value>,
        meshes: Option<Value>,
    ) -> Result<(), FileError> {
        species.texture = self.texture(&join(key, "texture"), texture)?.or(species.texture.take());
        let earlier_notes = self.notes.len();
        if let Some(value) = meshes {
            let key = join(key, "meshes");
            let has_materials = species.texture.is_none();
            let plant = self.plant(&key, &value, has_materials)?;
            let basis = Basis {
                has_materials,
                texture: plant.texture.clone(),
                normal_map: plant.normal_map.clone(),
                ..Basis::default()
            };
            self.remember(&key, Asset::Meshes(plant.meshes.clone()), Some(value), basis);
            species.texture = plant.texture.or(species.texture.take());
            (species.meshes, species.normal_map) = (plant.meshes, plant.normal_map);
        }
        // A refusal ends the load, and the notes may say how to mend the plant.
        if let (Kind::Mesh, Err(Error::Invalid { name, problem })) = (species.kind, species.plant().check()) {
            let problems = [&[problem.to_string()], &self.notes[earlier_notes..]].concat();
            return Err(self.document.error(&join(key, &name), problems.join("; ")));
        }
        self.notes
            .extend(texture_faults(species).iter().map(|fault| format!("{} {fault}", join(key, "texture"))));
        Ok(())
    }

    /// A path, a generated plant, a list of those as LODs, or a table of variants.
    pub fn plant(&mut self, key: &str, value: &Value, with_materials: bool) -> Result<PlantFile, FileError> {
        if let Some(variants) = self.variants(key, value)? {
            let plants = variants.iter().map(|variant| self.plant(key, variant, with_materials));
            let plants = plants.collect::<Result<Vec<_>, _>>()?;
            if plants.iter().any(|plant| plant.meshes.is_empty()) {
                return Err(self.document.error(key, "has a variant that has no meshes"));
            }
            return self.document.checked(key, PlantFile::joined(plants));
        }
        let (entries, earlier_notes) =
            (value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice), self.notes.len());
        let lods = entries.iter().map(|entry| self.plant_file(key, entry, with_materials, entries.len() > 1));
        let lods = lods.collect::<Result<Vec<_>, _>>()?;
        let mut textures = Vec::from_iter(lods.iter().map(|lod| lod.texture.clone()));
        textures.dedup_by_key(|texture| texture.as_ref().map(Texture::contents));
        if textures.len() > 1 {
            self.notes.truncate(earlier_notes);
            self.notes.push(format!(
                "{key} are files with different textures: put the LODs in one file, or give `texture`"
            ));
            return self.plant(key, value, false);
        }
        let normal_map = lods.first().and_then(|lod| lod.normal_map.clone());
        let meshes = lods.into_iter().flat_map(|lod| lod.meshes).collect();
        Ok(PlantFile { meshes, texture: textures.pop().flatten(), normal_map, ..PlantFile::default() })
    }

    /// The sources that a table lists as `variants`, or by a list of names as `node`. They share its other keys.
    fn variants(&self, key: &str, value: &Value) -> Result<Option<Vec<Value>>, FileError> {
        let Some(mut shared) = value.as_table().cloned() else { return Ok(None) };
        let own: Vec<Value> = match (shared.remove("variants"), shared.get("node").and_then(Value::as_array))
        {
            (Some(list), _) => self.document.read(&join(key, "variants"), list, &[])?,
            (None, Some(names)) => {
                let node = |name: &Value| Table::from_iter([("node".to_owned(), name.clone())]).into();
                names.iter().map(node).collect()
            }
            (None, None) => return Ok(None),
        };
        if !(1..=16).contains(&own.len()) {
            return Err(self
                .document
                .error(key, format!("must have from 1 to 16 variants, not {}", own.len())));
        }
        let whole = |own: Value| match own {
            Value::Array(_) => Ok(own),
            _ => Ok(over(shared.clone(), self.table(key, own)?).into()),
        };
        own.into_iter().map(whole).collect::<Result<_, _>>().map(Some)
    }

    /// Its notes are passed on.
    fn plant_file(
        &mut self,
        key: &str,
        value: &Value,
        with_materials: bool,
        is_lod: bool,
    ) -> Result<PlantFile, FileError> {
        let meshes = match self.source(key, value.clone(), &["wheat", "flower", "fern", "stone"])? {
            Source::Generated("wheat", recipe) => self.generate(key, recipe, wheat)?,
            Source::Generated("fern", recipe) => self.generate(key, recipe, Fern::meshes)?,
            Source::Generated("stone", recipe) => self.generate(key, recipe, Stone::meshes)?,
            Source::Generated(_, recipe) => self.generate(key, recipe, Flower::meshes)?,
            Source::File(path, options) => {
                let mut options: MeshOptions =
                    self.document.read(key, options.into(), &["path", "variants"])?;
                (options.materials, options.lods) =
                    (options.materials && with_materials, options.lods && !is_lod);
                let mut file =
                    read_plant(&path, &options).map_err(|error| self.document.error(key, error))?;
                file.notes.drain(..).for_each(|note| self.note(&path, note));
                self.depend_on(file.files.drain(..));
                if is_lod && file.meshes.len() > 1 {
                    self.note(&path, "has LODs of its own, and in a list only its finest is used");
                    file.meshes.truncate(1);
                }
                return Ok(file);
            }
        };
        Ok(PlantFile { meshes, ..PlantFile::default() })
    }
}
