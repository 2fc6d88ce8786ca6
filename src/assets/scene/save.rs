//! Saving a scene.
//!
//! Edited maps and points go to new files that are named by their contents, and the scene file is then
//! replaced by one rename. Until that rename the last save is whole, and no file that exists is written to.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use serde::Serialize;
use toml::{Table, Value};

use super::document::{Document, resolve};
use super::field::PlainKeys;
use super::keys::{MESH_SOURCE_KEYS, PATH_KEYS};
use super::origin::{Asset, Basis, Origin};
use super::settings_sync::{
    entry_at, put_list, put_section, put_settings, put_settings_over, put_table, shortest, table_at,
};
use super::sources::FULL_STATURE;
use super::species::preset_of;
use super::toml_sync::synced;
use super::{Scene, SceneField};
use crate::assets::paint::{self, Stored};
use crate::assets::{FileError, extension, mesh_paint, points};
use crate::field::grid::Grid;
use crate::{Map, Preset, Surface, Terrain, Texture};

impl Scene {
    /// Changes one of the host's sections, for the next [`save`](Self::save).
    pub fn set_section<T: Serialize + Default>(&mut self, name: &str, section: &T) {
        put_section(&mut self.document.table, name, section);
    }

    /// Writes the scene as TOML, keeping the comments and layout that it was read with.
    ///
    /// Maps and points that have been edited go into a folder beside it, named as the file with `-files`
    /// added. The files that the scene was read from are never written to. If this fails or the process
    /// dies, the last save is whole.
    pub fn save(&mut self, path: &Path) -> Result<(), FileError> {
        let mut saving = Saving {
            scene: self,
            path,
            terrain: Terrain::default(),
            is_terrain: false,
            has_paint: false,
            written: Vec::new(),
            origins: Vec::new(),
        };
        match saving.write() {
            Ok(document) => {
                // An undo may bring back a plant, and Sward writes no meshes.
                let earlier = Vec::from_iter(
                    self.origins
                        .iter()
                        .filter(|old| {
                            matches!(old.asset, Asset::Meshes(_))
                                && saving.origins.iter().all(|new| new.asset != old.asset)
                        })
                        .map(|old| Origin {
                            value: old.value.clone().map(|value| saving.rebased(&old.role, value)),
                            ..old.clone()
                        }),
                );
                let Saving { mut origins, written, .. } = saving;
                origins.extend(earlier);
                (self.document, self.origins) = (document, origins);
                self.files.retain(|file| file.exists());
                self.files.extend(written);
                Ok(())
            }
            Err(problem) => {
                saving.written.iter().for_each(|file| drop(fs::remove_file(file)));
                Err(FileError::new(path, format!("was not saved: {problem}")))
            }
        }
    }
}

struct Saving<'a> {
    scene: &'a Scene,
    path: &'a Path,
    /// That of the field that is being written, or a default one.
    terrain: Terrain,
    is_terrain: bool,
    has_paint: bool,
    /// The files that this save has made.
    written: Vec<PathBuf>,
    origins: Vec<Origin>,
}

fn png(size: [u32; 2], bytes: &[u8], color: ExtendedColorType) -> Result<Vec<u8>, String> {
    let mut encoded = Vec::new();
    PngEncoder::new(&mut encoded)
        .write_image(bytes, size[0], size[1], color)
        .map_err(|error| error.to_string())?;
    Ok(encoded)
}

/// Puts `bytes` at `path` whole or not at all, and on the disk before it returns.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(format!(".{}.partial", std::process::id()));
    let write = || {
        let mut file = fs::File::create(&partial)?;
        if let Ok(old) = fs::metadata(path) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(bytes).and_then(|()| file.sync_all())?;
        fs::rename(&partial, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&partial)))?;
    // Not every system can sync a folder, and the file is in place by now.
    let _ = path.parent().map(|folder| fs::File::open(folder).and_then(|folder| folder.sync_all()));
    Ok(())
}

impl Saving<'_> {
    fn folder(&self) -> PathBuf {
        std::path::absolute(self.path)
            .ok()
            .and_then(|path| path.parent().map(Path::to_owned))
            .unwrap_or_default()
    }

    fn files_folder(&self) -> String {
        format!("{}-files", self.path.file_stem().unwrap_or_default().to_string_lossy())
    }

    fn write(&mut self) -> Result<Document, String> {
        let scene = self.scene;
        if extension(self.path) != "toml" {
            return Err("a scene's name must end in .toml".into());
        }
        let checks = scene.fields.iter().try_for_each(SceneField::check);
        checks
            .and(scene.wind.check())
            .and(scene.lighting.check())
            .and(scene.quality.check())
            .and(scene.check_lists())
            .map_err(|error| error.to_string())?;
        let (first, more) = scene.fields.split_first().ok_or("a scene needs a field")?;

        let mut table = scene.document.table.clone();
        let [mut wind, mut lighting, mut quality] =
            ["wind", "lighting", "quality"].map(|key| table_at(&table, key));
        put_settings(&mut wind, &scene.wind);
        self.put_texture(&mut wind, "map", &scene.wind.map)?;
        put_settings(&mut lighting, &scene.lighting);
        let preset: Option<Preset> = quality.get("preset").and_then(|name| name.clone().try_into().ok());
        put_settings_over(&mut quality, &scene.quality, &preset.unwrap_or_default().into());
        [("wind", wind), ("lighting", lighting), ("quality", quality)]
            .into_iter()
            .for_each(|(key, section)| put_table(&mut table, key, section));
        put_list(&mut table, "light", &scene.lights);
        put_list(&mut table, "clearing", &scene.clearings);
        let more = more
            .iter()
            .enumerate()
            .map(|(index, placed)| self.field(entry_at(&table, "field", index), placed).map(Value::Table));
        let more = more.collect::<Result<Vec<_>, _>>()?;
        table.remove("field");
        table.extend((!more.is_empty()).then(|| ("field".to_owned(), more.into())));
        table.insert("version".into(), 1.into());
        let mut table = self.field(table, first)?;
        table.insert("version".into(), i64::from(if self.has_paint { Scene::VERSION } else { 1 }).into());
        let text = synced(&scene.document.text, &table)?;

        let document =
            Document::parse(self.path, &self.folder(), &text, &[]).map_err(|error| error.to_string())?;
        // Through any link, so that the link stays one.
        let target =
            self.path.canonicalize().unwrap_or(self.folder().join(self.path.file_name().unwrap_or_default()));
        let before = fs::read(&target).unwrap_or_default();
        replace(&target, &super::text::encode(&text)).map_err(|error| error.to_string())?;
        self.remove_superseded(&String::from_utf8_lossy(&before));
        Ok(document)
    }

    /// Removes the files that the last save made, unless a scene in this folder still names them.
    fn remove_superseded(&self, last_save: &str) {
        let listed =
            |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let scenes = listed(self.folder()).filter(|path| extension(path) == "toml");
        let Ok(scenes) = scenes
            .map(|path| {
                super::super::read(&path, super::MAX_BYTES).and_then(|bytes| super::decode_text(&bytes))
            })
            .collect::<Result<Vec<_>, _>>()
        else {
            return;
        };
        for file in listed(self.folder().join(self.files_folder())) {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            if last_save.contains(&*name)
                && !scenes.iter().any(|scene| scene.contains(&*name))
                && is_saved_file(&file)
            {
                let _ = fs::remove_file(&file);
            }
        }
    }

    fn field(&mut self, mut table: Table, placed: &SceneField) -> Result<Table, String> {
        self.terrain = placed.field.surface.terrain().cloned().unwrap_or_default();
        self.is_terrain = placed.field.surface.terrain().is_some();
        put_settings(&mut table, &PlainKeys::from(placed));
        let mut surfaces = ["terrain", "mesh", "points"]
            .map(|key| table.remove(key).and_then(|value| value.as_table().cloned()).unwrap_or_default());
        match &placed.field.surface {
            Surface::Terrain(terrain) => {
                let section = &mut surfaces[0];
                if terrain.heightmap.is_some() {
                    // Left out, these two would follow the heightmap and not the defaults.
                    for (key, pair) in [("size", terrain.size), ("height_range", terrain.height_range)] {
                        section.entry(key).or_insert(shortest(pair.to_vec().into()));
                    }
                }
                match section.remove("tiles").filter(|_| terrain.tiles.is_some()) {
                    Some(tiles) => {
                        section
                            .entry("height_range")
                            .or_insert(shortest(terrain.height_range.to_vec().into()));
                        section.insert("tiles".into(), self.rebased("tiles", tiles));
                    }
                    None if terrain.tiles.is_some() => {
                        return Err("it has tiles that came from no file, and Sward writes none".into());
                    }
                    None => {}
                }
                put_settings(section, terrain);
                self.put_map(section, "heightmap", &terrain.heightmap)?;
                self.put_map(section, "density_map", &terrain.density_map)?;
                self.put_map(section, "stature_map", &terrain.stature_map)?;
                self.put_texture(section, "color_map", &terrain.color_map)?;
                table.insert("terrain".into(), section.clone().into());
            }
            Surface::Mesh(mesh) => {
                let section = &mut surfaces[1];
                section.retain(|key, _| key != "vertex_mask" && !MESH_SOURCE_KEYS.contains(&key));
                section.extend(
                    self.value_of("mesh", Asset::Meshes(vec![mesh.mesh.clone()]))?
                        .and_then(|shape| shape.as_table().cloned())
                        .unwrap_or_default(),
                );
                put_settings(section, mesh);
                self.put_map(section, "density_map", &mesh.density_map)?;
                self.put_texture(section, "color_map", &mesh.color_map)?;
                section.remove("paint");
                if let Some(paint) = &mesh.paint {
                    section.insert(
                        "paint".into(),
                        self.write_file("mesh", &mesh_paint::encode(paint), "paint")?.into(),
                    );
                    self.has_paint = true;
                }
                table.insert("mesh".into(), section.clone().into());
            }
            Surface::Points(points) => self.put(&mut table, "points", Some(Asset::Points(points.clone())))?,
        }

        let mut entries = Vec::new();
        for (index, species) in placed.field.species.iter().enumerate() {
            let mut entry = entry_at(&table, "species", index);
            if !species.meshes.is_empty() {
                entry.entry("kind").or_insert("mesh".into());
            }
            let preset = preset_of(&entry).unwrap_or_default();
            put_settings_over(&mut entry, species, &preset);
            self.put_map(&mut entry, "weight_map", &species.weight_map)?;
            self.put_texture(&mut entry, "texture", &species.texture)?;
            // A texture that came with the meshes needs a file of its own once they are gone.
            let meshes = Asset::Meshes(species.meshes.clone());
            if let Some(texture) = &species.texture
                && !entry.contains_key("texture")
                && !self.scene.origins.iter().any(|origin| origin.role == "meshes" && origin.asset == meshes)
            {
                let asset = Asset::Texture(texture.clone());
                let file = self.write_asset("texture", &asset)?;
                entry.insert("texture".into(), file.clone());
                self.origins.insert(
                    0,
                    Origin { role: "texture".into(), asset, value: Some(file), basis: Basis::default() },
                );
            }
            self.put(
                &mut entry,
                "meshes",
                (!species.meshes.is_empty()).then(|| Asset::Meshes(species.meshes.clone())),
            )?;
            entries.push(Value::Table(entry));
        }
        table.insert("species".into(), entries.into());
        Ok(table)
    }

    fn put_map(&mut self, table: &mut Table, key: &str, map: &Option<Map>) -> Result<(), String> {
        self.put_painted(table, key, map.as_ref().map(|map| &map.0), |grid| Asset::Map(Map(grid)))
    }

    fn put_texture(&mut self, table: &mut Table, key: &str, texture: &Option<Texture>) -> Result<(), String> {
        self.put_painted(table, key, texture.as_ref().map(|texture| &texture.0), |grid| {
            Asset::Texture(Texture(grid))
        })
    }

    /// A map that has pages of paint is saved as what is under them, and those.
    fn put_painted<T: Stored>(
        &mut self,
        table: &mut Table,
        key: &str,
        grid: Option<&Grid<T>>,
        asset: fn(Grid<T>) -> Asset,
    ) -> Result<(), String> {
        let is_paintable =
            self.is_terrain && ["density_map", "stature_map", "color_map", "weight_map"].contains(&key);
        let paint = grid.and_then(|grid| grid.paint_on(self.terrain.size)).filter(|_| is_paintable);
        let Some(paint) = paint else { return self.put(table, key, grid.cloned().map(asset)) };
        self.put(table, key, paint.base.clone().map(asset))?;
        if paint.pages.is_empty() {
            return Ok(());
        }
        let mut source = match table.remove(key) {
            Some(Value::Table(source)) => source,
            path => Table::from_iter(path.map(|path| ("path".to_owned(), path))),
        };
        source.insert("paint".into(), self.write_file(key, &paint::encode(&paint.pages)?, "paint")?.into());
        table.insert(key.into(), source.into());
        self.has_paint = true;
        Ok(())
    }

    fn put(&mut self, table: &mut Table, key: &str, asset: Option<Asset>) -> Result<(), String> {
        match asset.map(|asset| self.value_of(key, asset)).transpose()?.flatten() {
            Some(value) => table.insert(key.into(), value),
            None => table.remove(key),
        };
        Ok(())
    }

    /// What a key should say for an asset: where it came from if it is unchanged, or else a new file.
    fn value_of(&mut self, key: &str, asset: Asset) -> Result<Option<Value>, String> {
        let scene = self.scene;
        let first = scene.fields[0].field.surface.terrain().cloned().unwrap_or_default();
        let is_unchanged = |origin: &&Origin| {
            origin.role == key && origin.asset == asset && origin.basis.holds(&self.terrain, &first)
        };
        let known = scene.origins.iter().find(is_unchanged).and_then(|origin| {
            let value = origin.value.clone().map(|value| self.rebased(key, value));
            // A later save in the old folder would remove a file that a save made there, so it is copied.
            let is_left_behind =
                value != origin.value && origin.value.as_ref().is_some_and(|old| self.names_saved_file(old));
            (!is_left_behind).then(|| (value, origin.basis.clone()))
        });
        let (value, basis) = match known {
            Some(known) => known,
            None => (Some(self.write_asset(key, &asset)?), Basis::default()),
        };
        self.origins.push(Origin { role: key.into(), asset, value: value.clone(), basis });
        Ok(value)
    }

    fn names_saved_file(&self, source: &Value) -> bool {
        let path = source.get("path").unwrap_or(source).as_str();
        path.is_some_and(|path| is_saved_file(&self.scene.document.resolve(path)))
    }

    /// Makes the paths in a value lead to the same files from the new folder.
    fn rebased(&self, key: &str, value: Value) -> Value {
        let real = |path: &Path| {
            // The pattern of a set of tiles is no file, but it is in a folder.
            let known = path.ancestors().find_map(|folder| {
                Some((Path::new(".").join(folder).canonicalize().ok()?, path.strip_prefix(folder).ok()?))
            });
            known.map_or(path.into(), |(folder, rest)| folder.join(rest).components().collect::<PathBuf>())
        };
        match value {
            Value::String(path) if PATH_KEYS.contains(&key) && !path.is_empty() => {
                let file = real(&self.scene.document.resolve(&path));
                if Path::new(&path).is_relative() && real(&resolve(&self.folder(), &path)) == file {
                    return path.into();
                }
                file.strip_prefix(real(&self.folder()))
                    .unwrap_or(&file)
                    .to_string_lossy()
                    .replace('\\', "/")
                    .into()
            }
            Value::Table(table) => table
                .into_iter()
                .map(|(key, value)| (key.clone(), self.rebased(&key, value)))
                .collect::<Table>()
                .into(),
            Value::Array(items) => {
                items.into_iter().map(|item| self.rebased(key, item)).collect::<Vec<_>>().into()
            }
            other => other,
        }
    }

    fn write_asset(&mut self, key: &str, asset: &Asset) -> Result<Value, String> {
        let full = if key == "stature_map" { FULL_STATURE } else { 1.0 };
        let mut options = Table::new();
        let (bytes, ending) = match asset {
            // No PNG holds heights in metres.
            Asset::Map(map)
                if key == "heightmap" && map.to_vec().iter().any(|value| !(0.0..=1.0).contains(value)) =>
            {
                options = toml::toml! { sample = "f32" byte_order = "little" };
                options.insert("size".into(), map.size().to_vec().into());
                (map.to_vec().iter().flat_map(|value| value.to_le_bytes()).collect(), "r32")
            }
            Asset::Map(map) => {
                let samples: Vec<u16> =
                    map.to_vec().iter().map(|value| (value / full * 65535.0).round() as u16).collect();
                (png(map.size(), bytemuck::cast_slice(&samples), ExtendedColorType::L16)?, "png")
            }
            Asset::Texture(texture) => {
                (png(texture.size(), texture.to_vec().as_flattened(), ExtendedColorType::Rgba8)?, "png")
            }
            Asset::Points(list) => (points::encode(list), "points"),
            Asset::Meshes(_) => {
                return Err("it has a mesh that came from no file, and Sward writes none".into());
            }
        };

        let name = self.write_file(key, &bytes, ending)?;
        options.insert("path".into(), name.clone().into());
        Ok(if options.len() == 1 { name.into() } else { options.into() })
    }

    /// Returns its name, from the scene's folder.
    fn write_file(&mut self, key: &str, bytes: &[u8], ending: &str) -> Result<String, String> {
        // If a file of this name has other contents, somebody has edited it, and it stays as it is.
        let name = |copy: u32| {
            format!(
                "{}/{}-{}{}.{ending}",
                self.files_folder(),
                key.replace('_', "-"),
                fingerprint(bytes),
                "x".repeat(copy as usize)
            )
        };
        let is_free =
            |name: &String| fs::read(self.folder().join(name)).ok().is_none_or(|there| there == bytes);
        let name = (0..100).map(name).find(is_free).unwrap_or_default();
        let file = self.folder().join(&name);
        if !file.exists() {
            let made = fs::create_dir(self.folder().join(self.files_folder())).or_else(|error| {
                if error.kind() == io::ErrorKind::AlreadyExists { Ok(()) } else { Err(error) }
            });
            made.and_then(|()| replace(&file, bytes))
                .map_err(|error| format!("{}: {error}", file.display()))?;
            self.written.push(file);
        }
        Ok(name)
    }
}

/// A file whose name still matches its contents was made by a save, and nobody has edited it since.
fn is_saved_file(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    file.parent().is_some_and(|folder| folder.to_string_lossy().ends_with("-files"))
        && fs::read(file).is_ok_and(|bytes| name.contains(&fingerprint(&bytes)))
}

/// Another release may hash differently, which only means that it leaves this one's files in place.
fn fingerprint(bytes: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    format!("{:012x}", hasher.finish() >> 16)
}
