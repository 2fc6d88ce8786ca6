//! Turns the values of a scene's map keys into maps.

use std::path::PathBuf;

use toml::{Table, Value};

use super::document::{Document, join, suggest};
use super::generated::{Blotches, Hills, Track};
use crate::assets::{FileError, MapFile, read_map, read_texture};
use crate::{Map, Terrain, Texture};

/// Reads the files that a document names.
pub struct Sources<'a> {
    pub document: &'a Document,
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
}

impl Sources<'_> {
    /// A source is a path, or a table.
    fn table(&self, key: &str, value: Value) -> Result<Table, FileError> {
        match value {
            Value::String(_) => Ok(Table::from_iter([("path".to_owned(), value)])),
            _ => self.document.read(key, value, &[]),
        }
    }

    fn take_path(&mut self, key: &str, table: &mut Table) -> Result<PathBuf, FileError> {
        let Some(Value::String(path)) = table.remove("path") else {
            return Err(self.document.error(key, "needs a `path`, as a string"));
        };
        let path = self.document.resolve(&path);
        self.files.push(path.clone());
        Ok(path)
    }

    pub fn texture(&mut self, key: &str, value: Option<Value>) -> Result<Option<Texture>, FileError> {
        let Some(value) = value else { return Ok(None) };
        let path = self.document.read::<String>(key, value, &[])?;
        let path = self.take_path(key, &mut self.table(key, path.into())?)?;
        read_texture(&path).map(Some).map_err(|error| self.document.error(key, error))
    }

    fn file(&mut self, key: &str, mut table: Table) -> Result<MapFile, FileError> {
        let path = table.contains_key("path").then(|| self.take_path(key, &mut table));
        let options = self.document.read(key, table.into(), &["path", "generate"])?;
        let path = path.unwrap_or_else(|| Err(self.document.error(key, "needs a `path`, or `generate`")))?;
        let file = read_map(&path, &options).map_err(|error| self.document.error(key, error))?;
        self.notes.extend(file.notes.iter().map(|note| format!("{}: {note}", path.display())));
        Ok(file)
    }

    fn unknown_generator(&self, key: &str, name: &Value, known: &[&str]) -> FileError {
        let problem = format!("cannot be {name} here; {}", suggest(name.as_str().unwrap_or_default(), known));
        self.document.error(&join(key, "generate"), problem)
    }

    pub fn mask(
        &mut self,
        key: &str,
        value: Option<Value>,
        size: [f32; 2],
    ) -> Result<Option<Map>, FileError> {
        let Some(value) = value else { return Ok(None) };
        let mut table = self.table(key, value)?;
        let document = self.document;
        let map = match table.remove("generate") {
            None => {
                let file = self.file(key, table)?;
                return Ok(without_gaps(Some(file.map), file.valid));
            }
            Some(name) if name.as_str() == Some("blotches") => {
                document.read::<Blotches>(key, table.into(), &[])?.map(size)
            }
            Some(name) if name.as_str() == Some("track") => {
                document.read::<Track>(key, table.into(), &[])?.map(size)
            }
            Some(name) => return Err(self.unknown_generator(key, &name, &["blotches", "track"])),
        };
        document.checked(key, map).map(Some)
    }

    /// Sets the terrain's heightmap, and its size and height range if the scene's `given` keys leave them
    /// to the map. Returns where the map has data, if it has gaps.
    pub fn heightmap(
        &mut self,
        key: &str,
        value: Value,
        given: &Table,
        terrain: &mut Terrain,
    ) -> Result<Option<Map>, FileError> {
        let mut table = self.table(key, value)?;
        let (map, valid, is_in_metres) = match table.remove("generate") {
            Some(name) if name.as_str() == Some("hills") => {
                let hills: Hills = self.document.read(key, table.into(), &[])?;
                if !given.contains_key("size") {
                    terrain.size = [hills.extent; 2];
                }
                (self.document.checked(key, hills.map(terrain.size))?, None, true)
            }
            Some(name) => return Err(self.unknown_generator(key, &name, &["hills"])),
            None => {
                let file = self.file(key, table)?;
                if file.bits <= 8 {
                    self.notes.push(format!("{key} has 8-bit heights, which will terrace: export 16 bits"));
                }
                let is_in_metres = file.map.values().iter().any(|value| value.abs() > 2.0);
                if is_in_metres && !given.contains_key("height_range") {
                    self.notes.push(format!("{key} has values far outside 0..1, so they are taken as metres; `height_range` overrides that"));
                }
                (file.map, file.valid, is_in_metres)
            }
        };
        if is_in_metres && !given.contains_key("height_range") {
            terrain.height_range = [0.0, 1.0];
        }
        terrain.heightmap = Some(map);
        Ok(valid.map(|valid| eroded(&valid)))
    }
}

/// Widens the gaps by two samples, so that no blade stands on the cliff that leads down into one.
fn eroded(valid: &Map) -> Map {
    let least = |column: u32, row: u32| {
        let near = |at: u32| at.saturating_sub(2)..=at + 2;
        near(row).flat_map(|row| near(column).map(move |column| valid.at(column, row))).fold(1.0, f32::min)
    };
    Map::from_fn(valid.size(), least).unwrap_or_else(|_| valid.clone())
}

/// A mask that is 0 where `valid` is.
pub fn without_gaps(mask: Option<Map>, valid: Option<Map>) -> Option<Map> {
    let (Some(mask), Some(valid)) = (&mask, &valid) else { return mask.or(valid) };
    let size = [0, 1].map(|axis| mask.size()[axis].max(valid.size()[axis]));
    let bytes = mask.mask(size).bytes.into_iter().zip(valid.mask(size).bytes);
    Map::new(
        size,
        bytes.map(|(value, valid)| f32::from(value) * f32::from(valid) / (255.0 * 255.0)).collect(),
    )
    .ok()
}
