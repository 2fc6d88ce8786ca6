//! Scene files.

mod document;
mod field;
mod generated;
mod habitats;
mod heights;
mod keys;
mod lists;
#[cfg(test)]
mod model_tests;
mod origin;
mod overrides;
mod plants;
mod save;
mod save_field;
mod saved_files;
mod settings_sync;
mod sources;
mod species;
mod textures;
mod tile_edges;
mod tile_names;
mod tiles;
mod toml_sync;
mod world;

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::{Table, Value};

pub(super) use document::resolve as resolve_path;
pub use field::SceneField;
pub use saved_files::unused_files;
pub use tiles::TileSource;

use super::{FileError, extension, identify};
use crate::settings::check_each;
use crate::{Clearing, Light, Lighting, Preset, Quality, Weather, Wind};
use document::{Document, starts_like_toml, suggest};
use origin::Origin;
use save::Seen;
use saved_files::fingerprint;
use sources::Sources;

/// Sections that the library leaves to its host, which reads them with [`Scene::section`].
const HOST_SECTIONS: [&str; 9] =
    ["camera", "sky", "render", "prop", "interactor", "cut", "blast", "wind_source", "scythe"];
const OWN_KEYS: [&str; 8] =
    ["version", "wind", "lighting", "weather", "quality", "field", "light", "clearing"];
const MAX_BYTES: u64 = 16 << 20;

/// Everything in a scene file that the renderer takes. `docs/settings.md` lists the keys.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The field at the top of the file, then each `[[field]]`.
    pub fields: Vec<SceneField>,
    /// `[wind]`.
    pub wind: Wind,
    /// `[lighting]`.
    pub lighting: Lighting,
    /// `[weather]`.
    pub weather: Weather,
    /// `[quality]`.
    pub quality: Quality,
    /// Each `[[light]]`.
    pub lights: Vec<Light>,
    /// Each `[[clearing]]`.
    pub clearings: Vec<Clearing>,
    /// What was assumed while reading, for the user to check.
    pub notes: Vec<String>,
    /// The files that the scene names.
    pub files: Vec<PathBuf>,
    document: Document,
    /// The fields that `document` describes.
    described: Vec<SceneField>,
    /// Of what was imported or generated, and of the files that the last save made or kept of its own.
    origins: Vec<Origin>,
    made: Vec<Origin>,
    seen: Seen,
}

impl Scene {
    /// The version of the format that this release saves. It reads every earlier one too.
    pub const VERSION: u32 = 3;

    /// Reads a scene file and the files that it names.
    ///
    /// Each override is a key, such as `species[0].height`, and a value in TOML or else a plain string.
    /// Paths in overrides are relative to the working directory.
    pub fn load(path: &Path, overrides: &[(String, String)]) -> Result<Self, FileError> {
        let (text, fingerprint) = read_text(path).map_err(|problem| FileError::new(path, problem))?;
        // A link in another folder has none of the scene's files beside it.
        let scene = Self::read(path, &text, overrides).or_else(|error| match path.is_symlink() {
            true => Self::read(&origin::real(path), &text, overrides),
            false => Err(error),
        });
        scene.inspect(|scene| scene.seen.note(path, Some(fingerprint)))
    }

    /// Reads a scene from `text`, as if it were the file at `path`.
    pub fn parse(path: &Path, text: &str, overrides: &[(String, String)]) -> Result<Self, FileError> {
        let scene = Self::read(path, text, overrides)?;
        if let Some((_, fingerprint)) = read_text(path).ok().filter(|(there, _)| there == text) {
            scene.seen.note(path, Some(fingerprint));
        }
        Ok(scene)
    }

    fn read(path: &Path, text: &str, overrides: &[(String, String)]) -> Result<Self, FileError> {
        let document = Document::parse(path, path.parent().unwrap_or(Path::new("")), text, overrides)?;
        let mut table = document.table.clone();
        // First of all, since a newer file may have keys that this release would call mistakes.
        let version: u32 =
            document.read("version", table.remove("version").unwrap_or(Value::Integer(1)), &[])?;
        if !(1..=Self::VERSION).contains(&version) {
            let problem = format!(
                "is {version}, and this Sward reads up to version {}: a newer file needs a newer Sward",
                Self::VERSION
            );
            return Err(document.error("version", problem));
        }
        let known = [&OWN_KEYS[..], &field::KEYS, &HOST_SECTIONS].concat();
        if let Some(key) = table.keys().find(|key| !known.contains(&key.as_str())) {
            return Err(document.error(key, format!("is not a key; {}", suggest(key, &known))));
        }

        let mut sources = Sources::new(&document);
        let mut wind_table = take_table(&document, &mut table, "", "wind")?;
        let wind_map = wind_table.remove("map");
        let wind = Wind {
            map: sources.texture("wind.map", wind_map)?,
            ..document.read("wind", wind_table.into(), &["map"])?
        };
        let lighting: Lighting =
            document.read("lighting", take_table(&document, &mut table, "", "lighting")?.into(), &[])?;
        let weather: Weather =
            document.read("weather", take_table(&document, &mut table, "", "weather")?.into(), &[])?;
        // A preset gives the keys that the table leaves out.
        let mut given = take_table(&document, &mut table, "", "quality")?;
        let preset: Preset = given
            .remove("preset")
            .map_or(Ok(Preset::High), |name| document.read("quality.preset", name, &[]))?;
        let mut quality = Table::try_from(Quality::from(preset)).unwrap_or_default();
        quality.extend(given);
        let quality: Quality = document.read("quality", quality.into(), &["preset"])?;
        document.checked("", wind.check().and(lighting.check()).and(weather.check()).and(quality.check()))?;

        let more = take_list(&document, &mut table, "", "field")?;
        table.retain(|key, _| field::KEYS.contains(&key));
        let mut fields = vec![field::read(&mut sources, "", table, None)?];
        for (index, table) in more.into_iter().enumerate() {
            fields.push(field::read(&mut sources, &format!("field[{index}]"), table, fields.first())?);
        }
        if text.contains(char::REPLACEMENT_CHARACTER) {
            sources.note(path, "has letters in a comment that are not UTF-8, which a save will replace");
        }
        let Sources { notes, files, origins, .. } = sources;
        let ((lights, clearings, made, seen), described) = (Default::default(), fields.clone());
        let mut scene = Self {
            fields,
            wind,
            lighting,
            weather,
            quality,
            lights,
            clearings,
            notes,
            files,
            document,
            described,
            origins,
            made,
            seen,
        };
        (scene.lights, scene.clearings) = (scene.section("light")?, scene.section("clearing")?);
        scene.document.checked("", scene.check_lists())?;
        Ok(scene)
    }

    fn check_lists(&self) -> crate::Result<()> {
        check_each("light", &self.lights, Light::check_ranges).and(check_each(
            "clearing",
            &self.clearings,
            Clearing::check,
        ))
    }

    /// Reads one of the sections that are the host's: `camera`, `sky`, `render`, `prop`, `interactor`, `cut`, `blast`,
    /// `wind_source` or `scythe`.
    pub fn section<T: DeserializeOwned + Default>(&self, name: &str) -> Result<T, FileError> {
        match self.document.table.get(name).cloned() {
            None => Ok(T::default()),
            Some(one @ Value::Table(_)) if keys::LISTS.contains(&name) => {
                self.document.read(name, Value::Array(vec![one]), &[])
            }
            Some(value) => self.document.read(name, value, &[]),
        }
    }

    /// An error at the line of `key`, for a host that finds fault with a value in its sections.
    pub fn error(&self, key: &str, problem: &str) -> FileError {
        self.document.error(key, problem)
    }
}

/// The text and the fingerprint of a file that may be a scene. Any other is refused as what it seems to be, whatever its size.
fn read_text(path: &Path) -> Result<(String, u64), String> {
    let start = identify::start(&mut super::open(path)?)?;
    let could_be =
        |text: &str| starts_like_toml(text) || (extension(path) == "toml" && identify::is_text(&start));
    let advice = "a heightmap or a mesh is known by its extension, such as .raw or .gltf";
    let mismatch = || identify::mismatch(&start, path, "a scene", advice);
    // An empty file is valid TOML, but it is what a failed export leaves.
    if start.is_empty()
        || identify::recognize(&start, path).is_some()
        || !could_be(&super::decode_text(&start))
    {
        return Err(mismatch());
    }
    let bytes = super::read(path, MAX_BYTES)?;
    Some((super::decode_text(&bytes).into_owned(), fingerprint(&bytes)))
        .filter(|(text, _)| could_be(text))
        .ok_or_else(mismatch)
}

fn take_table(document: &Document, from: &mut Table, parent: &str, key: &str) -> Result<Table, FileError> {
    match from.remove(key) {
        None => Ok(Table::new()),
        Some(Value::Table(table)) => Ok(table),
        Some(_) => {
            Err(document.error(&keys::join(parent, key), format!("must be one table, written [{key}]")))
        }
    }
}

/// A list of tables; `[species]` is taken for `[[species]]`.
fn take_list(
    document: &Document,
    from: &mut Table,
    parent: &str,
    key: &str,
) -> Result<Vec<Table>, FileError> {
    match from.remove(key) {
        None => Ok(Vec::new()),
        Some(Value::Table(table)) => Ok(vec![table]),
        Some(list) => document.read(&keys::join(parent, key), list, &[]),
    }
}
