//! Meshes, whatever their format.

mod gltf;
mod obj;
mod parts;
mod plant;
mod stance;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub use stance::{Pivot, Up};

use super::{FileError, extension, identify, open, read};
use crate::Mesh;
use parts::{Part, Parts};

const MAX_FILE_BYTES: u64 = 1 << 30;

pub(super) enum Format {
    Gltf,
    Obj,
}

impl Format {
    pub(super) fn named(extension: &str) -> Option<Self> {
        match extension {
            "gltf" | "glb" => Some(Self::Gltf),
            "obj" => Some(Self::Obj),
            _ => None,
        }
    }
}

/// How to read a mesh or a plant.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MeshOptions {
    /// Reads only the glTF nodes, or OBJ objects and groups, of this name, about their own origin. Letter case does not
    /// count, and `Fern` also chooses `Fern_LOD0` and `Fern_LOD1`.
    pub node: Option<String>,
    /// The file's axis that points up.
    pub up: Up,
    /// The point that comes to the origin.
    pub pivot: Pivot,
    /// Whether to keep the vertex colours. In many plants they are masks for another engine's wind.
    pub vertex_colors: bool,
}

impl Default for MeshOptions {
    fn default() -> Self {
        Self { node: None, up: Up::Y, pivot: Pivot::Origin, vertex_colors: true }
    }
}

/// A mesh as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshFile {
    /// All of the chosen triangles.
    pub mesh: Mesh,
    /// What was left out, for the user to check.
    pub notes: Vec<String>,
}

/// A plant as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlantFile {
    /// From one to three LODs, finest first, for [`Species::meshes`](crate::Species::meshes).
    pub meshes: Vec<Mesh>,
    /// What was left out or seems wrong, for the user to check.
    pub notes: Vec<String>,
}

/// Reads the triangles of a glTF, GLB or OBJ file as one mesh: for glTF, the whole default scene with its
/// nodes' transforms applied. Materials are not read.
pub fn read_mesh(path: &Path) -> Result<Mesh, FileError> {
    read_mesh_with(path, &MeshOptions::default()).map(|file| file.mesh)
}

/// As [`read_mesh`], with options and notes.
pub fn read_mesh_with(path: &Path, options: &MeshOptions) -> Result<MeshFile, FileError> {
    let whole = || {
        let (parts, notes) = decode(path, options, false)?;
        let mut all = Part::joined(parts.list.iter().map(|(_, part)| part));
        drop(parts);
        if options.pivot == Pivot::Base {
            let root = stance::base(&all);
            all.move_origin(root);
        }
        Ok(MeshFile { mesh: all.to_mesh()?, notes })
    };
    whole().map_err(|problem: String| FileError::new(path, problem))
}

/// Reads a glTF, GLB or OBJ file as a plant. Nodes whose names end in `_LOD0`, `_LOD1` and so on are its LODs.
pub fn read_plant(path: &Path, options: &MeshOptions) -> Result<PlantFile, FileError> {
    let plant = || {
        let (parts, mut notes) = decode(path, options, true)?;
        Ok(PlantFile { meshes: plant::meshes(&parts, options, &mut notes)?, notes })
    };
    plant().map_err(|problem: String| FileError::new(path, problem))
}

/// The first few of some names.
fn listed(names: &[&str]) -> String {
    const MOST: usize = 12;
    let more = if names.len() > MOST { format!(", and {} more", names.len() - MOST) } else { String::new() };
    names[..names.len().min(MOST)].join(", ") + &more
}

/// The chosen parts with Y up, of which there is at least one, and notes.
fn decode(path: &Path, options: &MeshOptions, is_plant: bool) -> Result<(Parts, Vec<String>), String> {
    let (start, format) = (identify::start(&mut open(path)?)?, Format::named(&extension(path)));
    let is_foreign =
        format.is_none() || identify::recognize(&start, path).is_some() || !identify::is_text(&start);
    if is_foreign && !start.starts_with(b"glTF") {
        return Err(identify::mismatch(
            &start,
            path,
            "a glTF, GLB or OBJ mesh",
            "export it as one, and name it so",
        ));
    }
    let bytes = read(path, MAX_FILE_BYTES)?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let mut parts = Parts::new(options.node.as_deref());
    match format {
        Some(Format::Obj) if !bytes.starts_with(b"glTF") => obj::read(bytes, &mut parts)?,
        _ => gltf::read(bytes, path, is_plant, &mut parts)?,
    }
    if parts.list.is_empty() {
        let names = Vec::from_iter(parts.names.iter().map(String::as_str));
        return Err(match &options.node {
            None => "has no triangles".into(),
            Some(_) if names.is_empty() => "has no names for its nodes: leave out `node`".into(),
            Some(node) => format!("has no triangles in a node `{node}`: `node` can be {}", listed(&names)),
        });
    }
    for (_, part) in &mut parts.list {
        options.up.turn(part);
        if !options.vertex_colors {
            part.colors.clear();
        }
    }
    let dropped = Vec::from_iter(parts.dropped.iter().copied());
    let notes =
        Vec::from_iter((!dropped.is_empty()).then(|| format!("these are not read: {}", listed(&dropped))));
    Ok((parts, notes))
}
