//! Where a scene's assets came from, so that saving can name the unchanged ones again.

use std::path::{Component, Path, PathBuf};

use toml::Value;

use super::TileSource;
use super::document::resolve;
use super::keys::PATH_KEYS;
use super::saved_files::{fingerprint_of, is_saved_name};
use crate::{Map, Mesh, Points, Terrain, Texture};

#[derive(Clone, Debug, PartialEq)]
pub enum Asset {
    Map(Map),
    Texture(Texture),
    Meshes(Vec<Mesh>),
    Points(Points),
    Tiles(TileSource),
}

#[derive(Clone, Debug)]
pub struct Origin {
    /// The last part of its key.
    pub role: String,
    pub asset: Asset,
    /// What the key said, if the scene had it.
    pub value: Option<Value>,
    /// The absolute folder of the scene that said so.
    pub folder: PathBuf,
    /// Whether the absolute paths in `value` are as the user has written them there.
    pub is_written: bool,
    /// Each file that it was made from, with its fingerprint, or none if it was missing.
    pub files: Vec<(PathBuf, Option<u64>)>,
    pub basis: Basis,
}

/// What else an asset was made from. Once that changes, the same value may give another asset.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// The size of the terrain that it was generated for.
    pub size: Option<[f32; 2]>,
    /// The heightmap whose gaps are cut out of it.
    pub gaps: Option<Map>,
    /// The ground that it was scattered on.
    pub ground: Option<Terrain>,
    /// Where it has data, if it is a heightmap with gaps.
    pub valid: Option<Map>,
    /// Whether it is a plant that was read with its materials, and the pictures that they gave.
    pub has_materials: bool,
    pub texture: Option<Texture>,
    pub normal_map: Option<Texture>,
}

impl Basis {
    /// `own` is the terrain of the asset's field and `first` that of the first field, or else defaults.
    pub fn holds(&self, own: &Terrain, first: &Terrain) -> bool {
        let relief = |of: &Terrain| (of.size, of.height_range, of.sampling, of.heightmap.clone());
        (self.gaps.is_none() || self.gaps == own.heightmap)
            && self.ground.as_ref().is_none_or(|ground| relief(ground) == relief(first))
    }
}

/// A path with its links followed, as far as it exists: the pattern of a set of tiles is no file, but it is in a folder.
pub fn real(path: &Path) -> PathBuf {
    let known = path
        .ancestors()
        .find_map(|folder| Some((dunce::canonicalize(folder).ok()?, path.strip_prefix(folder).ok()?)));
    known.map_or(path.into(), |(folder, rest)| folder.join(rest).components().collect())
}

/// The way from a folder to a file, if they have more in common than a drive. The two are then likely to move together.
fn way_between(folder: &Path, file: &Path) -> Option<PathBuf> {
    let mut shared = folder.components().zip(file.components()).take_while(|(first, second)| first == second);
    let is_near = file.starts_with(folder) || shared.any(|(part, _)| matches!(part, Component::Normal(_)));
    pathdiff::diff_paths(file, folder).filter(|_| is_near)
}

impl Origin {
    /// Each of its files that is no longer as it was, and whether that is there at all.
    pub fn changed_files(&self) -> impl Iterator<Item = (&Path, bool)> {
        let now = self.files.iter().map(|(file, before)| (file, *before, fingerprint_of(file)));
        now.filter(|(_, before, now)| before != now).map(|(file, _, now)| (file.as_path(), now.is_some()))
    }

    /// Whether a save in another folder made its file. Tidying there would not know of a scene here.
    pub fn is_left_behind(&self, folder: &Path) -> bool {
        let is_beside = |file: &Path| file.ancestors().nth(2).is_some_and(|home| real(home) == real(folder));
        self.files.iter().any(|(file, _)| is_saved_name(file) && !is_beside(file))
    }

    /// Its value, with paths that lead to the same files from a scene in `folder`.
    pub fn value_from(&self, folder: &Path) -> Option<Value> {
        Some(self.rebased(&self.role, self.value.clone()?, folder))
    }

    fn rebased(&self, key: &str, value: Value, folder: &Path) -> Value {
        match value {
            Value::String(path) if PATH_KEYS.contains(&key) && !path.is_empty() => {
                let (named, is_relative) = (resolve(&self.folder, &path), Path::new(&path).is_relative());
                let file = real(&named);
                let is_kept = is_relative || (self.is_written && real(&self.folder) == real(folder));
                if is_kept && real(&resolve(folder, &path)) == file {
                    return path.into();
                }
                // The shorter way may be through a link in the project.
                let ways = [way_between(&real(folder), &file), way_between(folder, &named)];
                let ways = ways.into_iter().flatten().filter(|way| real(&folder.join(way)) == file);
                let way = ways.min_by_key(|way| way.components().count());
                way.unwrap_or(file).to_string_lossy().replace('\\', "/").into()
            }
            Value::Table(table) => Value::Table(
                table
                    .into_iter()
                    .map(|(key, value)| (key.clone(), self.rebased(&key, value, folder)))
                    .collect(),
            ),
            Value::Array(items) => {
                Value::Array(items.into_iter().map(|item| self.rebased(key, item, folder)).collect())
            }
            other => other,
        }
    }
}
