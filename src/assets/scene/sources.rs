//! Turns the values of a scene's keys that name files, or describe what to generate, into assets.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::document::{Document, suggest};
use super::field::SceneField;
use super::generated::{Blotches, Scatter, Sphere, Track};
use super::heights::SIDES;
use super::keys::join;
use super::origin::{Asset, Basis, Origin};
use super::saved_files::fingerprint_of;
use crate::assets::paint::Stored;
use crate::assets::{FileError, MapFile, MapOptions, read_map, read_mesh, read_points};
use crate::field::grid::Grid;
use crate::{Map, Mesh, MeshPaint, Points, Terrain};

/// White in a stature map's file stands for this, so that mid grey leaves the grass as it is.
pub const FULL_STATURE: f32 = 2.0;

/// Reads the files that a document names.
pub struct Sources<'a> {
    pub document: &'a Document,
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    pub origins: Vec<Origin>,
    /// The files of the asset that is being read.
    pending: Vec<PathBuf>,
    /// The last map of layer numbers, which the next species is likely to name too.
    numbers: Option<((PathBuf, MapOptions), MapFile)>,
}

/// What a source table asks for.
pub enum Source {
    File(PathBuf, Table),
    Generated(&'static str, Value),
}

impl<'a> Sources<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            notes: Vec::new(),
            files: Vec::new(),
            origins: Vec::new(),
            pending: Vec::new(),
            numbers: None,
        }
    }

    /// A source is a path, or a table.
    pub fn table(&self, key: &str, value: Value) -> Result<Table, FileError> {
        match value {
            Value::String(_) => Ok(Table::from_iter([("path".to_owned(), value)])),
            _ => self.document.read(key, value, &[]),
        }
    }

    pub fn source(
        &mut self,
        key: &str,
        value: Value,
        generators: &[&'static str],
    ) -> Result<Source, FileError> {
        let mut table = self.table(key, value)?;
        match (table.remove("path"), table.remove("generate")) {
            (Some(Value::String(path)), None) => {
                let path = self.document.resolve(&path);
                self.depend_on([path.clone()]);
                Ok(Source::File(path, table))
            }
            (None, Some(Value::String(name))) => match generators.iter().find(|known| **known == name) {
                Some(known) => Ok(Source::Generated(known, table.into())),
                None => Err(self.document.error(
                    &join(key, "generate"),
                    format!("cannot be `{name}` here; {}", suggest(&name, generators)),
                )),
            },
            _ => Err(self.document.error(key, "needs a string for `path` or for `generate`, and not both")),
        }
    }

    pub fn remember(&mut self, key: &str, asset: Asset, value: Option<Value>, basis: Basis) {
        let files = self
            .pending
            .drain(..)
            .map(|file| (std::path::absolute(&file).unwrap_or(file.clone()), fingerprint_of(&file)));
        self.origins.push(Origin {
            role: key.rsplit('.').next().unwrap_or(key).into(),
            asset,
            is_written: value.as_ref().is_some_and(|value| self.document.has_written(value)),
            value,
            folder: self.document.absolute_folder(),
            files: files.collect(),
            basis,
        });
    }

    /// Notes files that the next asset to be remembered is made from.
    pub fn depend_on(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        for file in files {
            self.files.push(file.clone());
            self.pending.push(file);
        }
    }

    /// Reads a file that takes no options.
    fn plain<T>(
        &self,
        key: &str,
        path: &Path,
        options: &Table,
        read: fn(&Path) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        match options.keys().next() {
            Some(option) => Err(self
                .document
                .error(&join(key, option), "is not a key of this file's source, which takes only `path`")),
            None => read(path).map_err(|error| self.document.error(key, error)),
        }
    }

    pub fn generate<Recipe: serde::de::DeserializeOwned, T>(
        &self,
        key: &str,
        value: Value,
        make: impl FnOnce(&Recipe) -> crate::Result<T>,
    ) -> Result<T, FileError> {
        self.document.checked(key, make(&self.document.read(key, value, &[])?))
    }

    /// Takes out of a recipe the size of terrain that it is laid out for, if it has one.
    pub fn take_size(&self, key: &str, recipe: &mut Value) -> Result<Option<[f32; 2]>, FileError> {
        let (key, size) =
            (join(key, "for_size"), recipe.as_table_mut().and_then(|table| table.remove("for_size")));
        let size: Option<[f32; 2]> = size.map(|size| self.document.read(&key, size, &[])).transpose()?;
        match size.iter().flatten().all(|side| (SIDES[0]..=SIDES[1]).contains(side)) {
            true => Ok(size),
            false => Err(self.document.error(&key, format!("must be from {} to {}", SIDES[0], SIDES[1]))),
        }
    }

    pub fn note(&mut self, path: &Path, note: impl std::fmt::Display) {
        let note = format!("{}: {note}", path.display());
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Passes on a map's notes. `has_channel` says whether the scene chose one.
    pub fn note_map(&mut self, path: &Path, file: &MapFile, has_channel: bool) {
        file.notes.iter().for_each(|note| self.note(path, note));
        if file.is_colored && !has_channel && file.likely_encoding.is_none() {
            self.note(path, "is in colour, and only its red is read: `channel` chooses another");
        }
    }

    /// Any but heights and statures is a mask, unless the scene says which channel to take.
    pub fn map_options(&self, key: &str, mut options: Table) -> Result<MapOptions, FileError> {
        if !["heightmap", "stature_map"].iter().any(|role| key.ends_with(role))
            && !options.contains_key("channel")
        {
            options.entry("mask").or_insert(true.into());
        }
        self.document.read(key, options.into(), &["path"])
    }

    pub fn map_file(&mut self, key: &str, path: &Path, options: Table) -> Result<MapFile, FileError> {
        let has_channel = options.contains_key("channel");
        let options = self.map_options(key, options)?;
        let read = |options| read_map(path, options).map_err(|error| self.document.error(key, error));
        let file = match options.value {
            Some(value) => {
                let whole = (
                    path.to_owned(),
                    MapOptions { value: None, invert: false, mask: false, ..options.clone() },
                );
                let known = self.numbers.take_if(|(known, _)| *known == whole);
                let numbers = known.map_or_else(|| read(&whole.1), |(_, file)| Ok(file))?;
                self.numbers.insert((whole, numbers)).1.where_stored(value, options.invert)
            }
            None => read(&options)?,
        };
        self.note_map(path, &file, has_channel);
        Ok(file)
    }

    /// Takes `paint` out of a map's source, which may leave nothing.
    pub fn take_paint(value: &mut Option<Value>) -> Option<Value> {
        let table = value.as_mut()?.as_table_mut()?;
        let paint = table.remove("paint")?;
        value.take_if(|value| value.as_table().is_some_and(Table::is_empty));
        Some(paint)
    }

    /// `base` with the layers in the file that `paint` names, if it names one.
    pub fn painted<T: Stored>(
        &mut self,
        key: &str,
        base: Option<Grid<T>>,
        paint: Option<Value>,
        terrain: &Terrain,
    ) -> Result<Option<Grid<T>>, FileError> {
        let (Some(paint), key) = (paint, join(key, "paint")) else { return Ok(base) };
        let path = self.document.resolve(&self.document.read::<String>(&key, paint, &[])?);
        let painted = crate::assets::paint::read(&path, base, terrain.canvas());
        self.files.push(path);
        painted.map(Some).map_err(|error| self.document.error(&key, error))
    }

    /// A density, weight or stature map with its paint. Under that, it is 0 wherever `valid` is.
    pub fn mask(
        &mut self,
        key: &str,
        mut value: Option<Value>,
        terrain: &Terrain,
        valid: Option<Map>,
    ) -> Result<Option<Map>, FileError> {
        let paint = Self::take_paint(&mut value);
        let base = self.unpainted_mask(key, value, terrain, valid)?;
        Ok(self.painted(key, base.map(|map| map.0), paint, terrain)?.map(Map))
    }

    fn unpainted_mask(
        &mut self,
        key: &str,
        value: Option<Value>,
        terrain: &Terrain,
        valid: Option<Map>,
    ) -> Result<Option<Map>, FileError> {
        let mut basis = Basis::default();
        // Only the heightmap's own file has the gaps.
        let heights = self.origins.last().filter(|_| valid.is_some()).cloned();
        let mask =
            match value.clone().map(|value| self.source(key, value, &["blotches", "track"])).transpose()? {
                None => None,
                Some(Source::File(path, options)) => {
                    self.map_file(key, &path, options).map(|file| product(Some(file.map), file.valid))?
                }
                Some(Source::Generated(name, mut recipe)) => {
                    let size = *basis.size.insert(self.take_size(key, &mut recipe)?.unwrap_or(terrain.size));
                    Some(match name {
                        "track" => self.generate(key, recipe, |track: &Track| track.map(size))?,
                        _ => self.generate(key, recipe, |blotches: &Blotches| blotches.map(size))?,
                    })
                }
            };
        let Some(mut mask) = product(mask, valid) else { return Ok(None) };
        if key.ends_with("stature_map") {
            mask = Map(mask.0.converted(None, |value| value * FULL_STATURE));
        }
        if let Some(Origin { asset: Asset::Map(heights), files, .. }) = heights {
            basis.gaps = Some(heights);
            self.pending.extend(files.into_iter().map(|(file, _)| file));
        }
        self.remember(key, Asset::Map(mask.clone()), value, basis);
        Ok(Some(mask))
    }

    pub fn surface_mesh(&mut self, key: &str, table: Table) -> Result<Mesh, FileError> {
        let mesh = match self.source(key, table.clone().into(), &["sphere"])? {
            Source::File(path, options) => {
                let file = read_mesh(&path, &self.document.read(key, options.into(), &["path"])?)
                    .map_err(|error| self.document.error(key, error))?;
                file.notes.iter().for_each(|note| self.note(&path, note));
                self.depend_on(file.files);
                file.mesh
            }
            Source::Generated(_, recipe) => self.generate(key, recipe, Sphere::mesh)?,
        };
        self.remember(key, Asset::Meshes(vec![mesh.clone()]), Some(table.into()), Basis::default());
        Ok(mesh)
    }

    pub fn mesh_paint(&mut self, key: &str, value: Option<Value>) -> Result<Option<MeshPaint>, FileError> {
        let Some(value) = value else { return Ok(None) };
        let path = self.document.resolve(&self.document.read::<String>(key, value, &[])?);
        let paint =
            crate::assets::mesh_paint::read(&path).map_err(|error| self.document.error(key, error))?;
        self.files.push(path);
        Ok(Some(paint))
    }

    pub fn points(
        &mut self,
        key: &str,
        value: Option<Value>,
        ground: Option<&SceneField>,
    ) -> Result<Points, FileError> {
        let Some(value) = value.filter(|value| value.as_table().is_none_or(|table| !table.is_empty())) else {
            return Ok(Points::default());
        };
        let points = match self.source(key, value.clone(), &["scatter"])? {
            Source::File(path, options) => self.plain(key, &path, &options, read_points)?,
            Source::Generated(_, recipe) => self.generate(key, recipe, |scatter: &Scatter| {
                ground.map_or_else(|| scatter.points(|_| 0.0), |ground| scatter.points(ground.heights()))
            })?,
        };
        let ground = is_generated(&value)
            .then(|| ground.and_then(|ground| ground.field.surface.terrain()).cloned().unwrap_or_default());
        self.remember(key, Asset::Points(points.clone()), Some(value), Basis { ground, ..Basis::default() });
        Ok(points)
    }
}

fn is_generated(source: &Value) -> bool {
    source.get("generate").is_some()
}

pub fn product(first: Option<Map>, second: Option<Map>) -> Option<Map> {
    let (Some(a), Some(b)) = (&first, &second) else { return first.or(second) };
    let size = [0, 1].map(|axis| a.size()[axis].max(b.size()[axis]));
    let (a, b) = (a.resampled(size), b.resampled(size));
    Some(Map(Grid::from_fn(size, |column, row| a.at(column, row) * b.at(column, row))))
}
