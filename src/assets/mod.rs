//! Readers for scenes, heightmaps, masks, textures, meshes and points. `docs/files.md` describes the formats.

mod identify;
mod maps;
mod mesh_paint;
mod meshes;
mod paint;
mod points;
mod points_csv;
mod scene;

use std::fmt;
use std::path::{Path, PathBuf};

pub use maps::{
    ByteOrder, Encoding, MapFile, MapOptions, Sample, parse_map, parse_texture, read_map, read_texture,
};
pub use meshes::{
    MeshFile, MeshOptions, Pivot, PlantFile, Up, parse_mesh, parse_plant, read_mesh, read_plant,
};
pub use points::read_points;
pub use scene::{Scene, SceneField, TileSource, unused_files};

/// Which reader a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// [`read_map`].
    Map,
    /// [`read_mesh`].
    Mesh,
}

impl FileKind {
    /// What the file's name says that it holds, if that is a map or a mesh.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = extension(path);
        let mesh = meshes::Format::named(&extension).map(|_| Self::Mesh);
        mesh.or(maps::is_extension(&extension).then_some(Self::Map))
    }
}

/// Why a file could not be used. It prints as `file:line: key: problem`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub file: PathBuf,
    /// The line, counted from 1, if the file is text.
    pub line: Option<usize>,
    /// The scene key, such as `species[0].height`.
    pub key: Option<String>,
    /// The cause, and where possible what to do.
    pub problem: String,
    /// Whether it is a save that was refused so as to lose nothing, and that [`Scene::save_anyway`] would carry out.
    pub is_conflict: bool,
}

impl FileError {
    fn new(file: &Path, problem: impl ToString) -> Self {
        Self { file: file.into(), line: None, key: None, problem: problem.to_string(), is_conflict: false }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.file.display())?;
        self.line.iter().try_for_each(|line| write!(formatter, ":{line}"))?;
        self.key.iter().try_for_each(|key| write!(formatter, ": {key}"))?;
        write!(formatter, ": {}", self.problem)
    }
}

impl std::error::Error for FileError {}

/// Opens a file, with an error that says what to do. Devices and pipes are refused: they may never end.
fn open(path: &Path) -> Result<std::fs::File, String> {
    let explain = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => "there is no such file: check the path".to_owned(),
        _ => format!("cannot be read: {error}"),
    };
    if !std::fs::metadata(path).map_err(explain)?.is_file() {
        return Err("is not a file: check the path".into());
    }
    let mut file = std::fs::File::open(path).map_err(explain)?;
    identify::start(&mut file)?;
    Ok(file)
}

/// The whole of a file of at most `limit` bytes.
fn read(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    let length = open(path)?.metadata().map_err(|error| error.to_string())?.len();
    if length > limit {
        return Err(format!("has {length} bytes, and a file of this kind may have at most {limit}"));
    }
    std::fs::read(path).map_err(|error| format!("cannot be read: {error}"))
}

/// Takes so many numbers off the front of a binary file, if it has them.
fn take<T, const N: usize>(bytes: &mut &[u8], count: usize, number: fn([u8; N]) -> T) -> Option<Vec<T>> {
    Some(bytes.split_off(..count.checked_mul(N)?)?.as_chunks().0.iter().copied().map(number).collect())
}

fn too_new(version: u32, newest: u32) -> String {
    format!("is version {version}, and this Sward reads version {newest}: a newer file needs a newer Sward")
}

/// UTF-8, or UTF-16 by its byte-order mark. Any other byte becomes the replacement character.
fn decode_text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// The extension in lower case, or an empty string.
fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
